"""What each acquisition makes of one input."""
