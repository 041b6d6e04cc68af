"""From a file's bytes to named columns, and from those to the inputs and the output."""
