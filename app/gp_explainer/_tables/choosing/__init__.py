"""Which of a table's columns are the inputs and the output, and the rows that they give."""
