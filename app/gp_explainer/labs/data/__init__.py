"""Your own data: fit a table, and plan experiments."""
