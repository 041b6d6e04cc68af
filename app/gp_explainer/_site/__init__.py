"""The site builder.

`text/` turns Markdown into HTML, `rendering/` draws the labs and the formulas, and `runtime/` packs
the libraries. `lesson_figures/` makes labs of a teacher's Python. `parts.py` collects their
results, which `build.py` lays out in folders and `bundle.py` puts in one file.
"""


class BuildError(Exception):
    """A build cannot go on. The message says why, and what to do."""
