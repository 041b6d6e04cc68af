"""A chapter's exercises, as folds that `course/exercises.js` fills. See `docs/writing.md`."""

from __future__ import annotations

import re
import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from html import escape

from gp_explainer._engine import programs
from gp_explainer._figures.markup import tag
from gp_explainer._site import BuildError
from gp_explainer.labs.exercises import written
from gp_explainer.labs.exercises.catalogue import EXERCISES

_LISTED = re.compile(r"^!exercise\b *(.*?) *$", re.MULTILINE)
_WRITTEN = re.compile(r"^::: exercise ([^\n]+)\n(.*?)^:::$", re.MULTILINE | re.DOTALL)
_SOLUTION = re.compile(r"^```python\n((?:(?!```).)*)^```\s*\Z", re.MULTILINE | re.DOTALL)
_OWN_KEY = re.compile(r'( data-solution="[^"]*" data-key=")([^"]*)("><summary>.*?</summary>)')


def _opening(title: str, **data: str) -> str:
    """On one line, for a blank one would end the block of HTML."""
    attributes = "".join(f' data-{name}="{escape(text)}"' for name, text in data.items())
    summary = tag("span", "Optional exercise", class_="eyebrow") + " " + tag("span", title)
    start = f'<details class="exercise" data-lab="exercises"{attributes}>{tag("summary", summary)}'
    return start.replace("\n", "&#10;")


def expand(markdown: str, inline: Callable[[str], str]) -> str:
    """The Markdown with each exercise as HTML, but for its statement."""

    def listed(match: re.Match[str]) -> str:
        task = match[1]
        if task not in EXERCISES:
            raise BuildError(f"there is no exercise “{task}”. There are {', '.join(EXERCISES)}.")
        return f"\n{_opening(escape(EXERCISES[task].title), task=task, key=task)}</details>\n"

    def own(match: re.Match[str]) -> str:
        solution = _SOLUTION.search(match[2])
        if solution is None:
            raise BuildError(f"the exercise “{match[1]}” must end with its solution, in ```python.")
        exercise = written.read(solution[1], programs.run_own)  # a lesson's author is trusted
        opening = _opening(inline(match[1]), solution=solution[1], key=written.key(exercise))
        return f"{opening}\n\n{match[2][: solution.start()]}\n\n</details>\n"

    return _LISTED.sub(listed, _WRITTEN.sub(own, markdown))


def told_apart(pages: Mapping[str, str]) -> dict[str, str]:
    """The pages' HTML, by their paths, with a key of its own for each exercise.

    Those that begin alike would share a stored answer, so their page and title are added.
    """
    uses = Counter(found[2] for html in pages.values() for found in _OWN_KEY.finditer(html))
    seen: Counter[str] = Counter()

    def with_own_key(path: str, found: re.Match[str]) -> str:
        before, key, title = found.groups()
        if uses[key] > 1:
            key += f"/{zlib.crc32(f'{path}{title}'.encode()):08x}"
            seen[key] += 1
            key += f"-{seen[key]}" if seen[key] > 1 else ""
        return before + key + title

    return {path: _OWN_KEY.sub(partial(with_own_key, path), html) for path, html in pages.items()}
