"""The Panel host: a lab in Jupyter or under `panel serve`, with its model in this Python."""
