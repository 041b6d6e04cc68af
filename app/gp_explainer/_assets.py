"""Where the contents of `static/` are, in an installed package and in a clone."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
STATIC = PACKAGE / "static" if (PACKAGE / "static").is_dir() else PACKAGE.parents[1] / "static"


def stylesheet(*names: str) -> str:
    return "\n".join((STATIC / "css" / f"{name}.css").read_text("utf-8") for name in names)
