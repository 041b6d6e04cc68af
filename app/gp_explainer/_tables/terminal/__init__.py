"""The work of the two commands that only a terminal needs. The browser is not sent it."""
