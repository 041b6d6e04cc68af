"""The algebra of conditioning, in live numbers."""
