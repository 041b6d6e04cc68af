"""The site builder."""


class BuildError(Exception):
    """A build cannot go on. The message says why, and what to do."""
