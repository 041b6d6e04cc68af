"""From two values of a function to a whole curve."""
