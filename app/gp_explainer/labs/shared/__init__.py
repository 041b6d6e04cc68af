"""What several labs are made of. Every other package here is one lab."""
