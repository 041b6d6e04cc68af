"""Prior and posterior."""
