"""python scripts/catalogues.py: give each shipped catalogue an entry for every word that needs one.

The labs and scripts mark nothing for translation. Their words are found here, in three ways: in the
views of the labs, among the strings of the files listed below, and in the build's calls of `_`.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from html import unescape
from pathlib import Path

from gp_explainer import labs
from gp_explainer._assets import PACKAGE, STATIC
from gp_explainer._engine.controls import Choice, InputError, Toggle
from gp_explainer._engine.session import REPLACED, Reply, Session
from gp_explainer._site import languages
from gp_explainer._site.tags import Tag, tags_in
from gp_explainer._views.frame import assemble
from gp_explainer.labs.exercises.catalogue import EXERCISES

SCRIPTS = (
    "course/*.js",
    "tools/share.js",
    "tools/present.js",
    "parts/*.js",
    "parts/code/*.js",
    "parts/stored/*.js",
    "parts/tables/*.js",
    "host/python/*.js",
    "host/input/keyboard.js",
    "site/offline.js",
    "host/input/widgets.js",
)
MODULES = (
    "_engine/programs.py",
    "labs/exercises/marking.py",
    "labs/exercises/lab.py",
    "labs/exercises/written.py",
    "labs/shared/workbench.py",
    "labs/playground/lab.py",
)
OTHERS = (
    REPLACED,
    *("more of Python", "more of the labs", "the table readers", "the workbook reader"),
    *("the further methods", "the figure", "your work", "your answers", "the code that you type"),
    *("{0} of {1} right", "{0} of {1} right, {2} wrong", "{0} of {1} right, {2} revealed"),
    "{0} of {1} right, {2} wrong, {3} revealed",
    *("more of SciPy", "the rest of SciPy", "Ignored: {0}.", "Python is not running: {0}."),
    *("The lab could not start: {0}.", "That could not be computed: {0}."),
    "It works without a network only after “Save for offline”.",
    *("your plans", "the example", "your last run", "1 line", "{0} lines", "against"),
    *("opens this lab as it is now", "for a page that allows scripts", "gives the same numbers"),
    *("for a page that allows only frames", "Open", "Download", "Copy {0}"),
    *("input", "result", "run", "full", "unavailable", "table", "Prior mean"),
)
"""What the searches below would miss."""
KEYS = re.compile(r"[A-Z][a-z]+([A-Z]\w+|-Enter)|Enter|Escape|Tab|Shift|Backspace|Home|End")
"""Names in code that look like words."""
NUMBER = re.compile(r"(?<![\w/])(?:\d[\d,.]*\d|\d(?![/\w]))")
"""In a label that the source does not have whole, it varies."""
VARIES = "\0"
NEVER = {"x-tex", "pre", "code", "statement"}
PROSE = {"p", "text", "formula", "formulas", "equation", "unseen", "findings", "hint"}
SPOKEN = ("aria-label", "placeholder", "title")


def _sentences(text: str) -> Iterator[str]:
    """As `host/translator.js` parts them, with a placeholder for each thing that varies."""
    for sentence in re.split(r"(?<=[.!?])\s+", " ".join(text.split())):
        first, *others = re.sub(f"^{VARIES} (?=[A-Z])", "", sentence).split(VARIES)
        if re.search(r"[A-Za-z]{2}", sentence) and not re.search(r"\{[a-z]", sentence):
            yield first + "".join(f"{{{number}}}{rest}" for number, rest in enumerate(others))


def _stays_english(tag: Tag, later: list[str]) -> bool:
    """Code does, and so does a sentence that has a formula or a number inside it."""
    kinds = {tag.name, *tag.attributes.get("class", "").split()}
    is_plain = later[:1] == [f"/{tag.name}"] or later == ["span", "/span", f"/{tag.name}"]
    return bool(kinds & NEVER) or (bool(kinds & PROSE) and not is_plain)


def _in_html(html: str) -> Iterator[str]:
    tags = tags_in(html)
    skipping: list[bool] = []
    for place, tag in enumerate(tags):
        later = tags[place + 1 : place + 4]
        if tag.name.startswith("/"):
            skipping = skipping[:-1]
        elif tag.name != "input" and not html[: tag.end].endswith("/>"):
            skipping.append(_stays_english(tag, [each.name for each in later]))
        if "data-root" not in tag.attributes and tag.attributes.get("role") != "table":
            yield from (tag.attributes.get(name, "") for name in SPOKEN)
        if later and (tag.name == "button" or not any(skipping)):
            yield unescape(html[tag.end : later[0].start])


def _in_strings(strings: Iterator[str]) -> Iterator[str]:
    for text in strings:
        if "</" in text:
            yield from _in_html(text)
        elif re.match(f"{VARIES}? ?[A-Z](?:[a-z]| [a-z])", text) and not KEYS.fullmatch(text):
            yield text


def _javascript_strings(source: str) -> Iterator[str]:
    """Templates are taken from the innermost outwards, since one may hold another."""
    source = re.sub(r"(?s)/\*.*?\*/|(?<![:\w])// [^\n]*", "", source)
    source = re.sub(r"""(["`]) \+\n\s*\1""", "", source)
    yield from re.findall(r'"([^"\n`]*)"', source)
    inner = re.compile(r"\$\{[^{}]*\}")
    while places := inner.findall(source):
        yield from (text for place in places for text in place.split("`")[1::2])
        source = inner.sub(VARIES, source)
    yield from source.split("`")[1::2]


def _python_strings(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    if isinstance(node, ast.JoinedStr):
        yield "".join(str(e.value) if isinstance(e, ast.Constant) else VARIES for e in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    else:
        children = node.values if isinstance(node, ast.Dict) else ast.iter_child_nodes(node)
        for child in children:
            if not (isinstance(child, ast.keyword) and child.arg in ("about", "summary", "help")):
                yield from _python_strings(child)


def _replies(lab: str) -> Iterator[Reply]:
    """As it opens, and with each other choice."""
    model = labs.model(lab)
    yield Session(model).reply()
    for control in model.controls:
        others = list(control.options) if isinstance(control, Choice) else []
        for value in [str(not control.default)] if isinstance(control, Toggle) else others:
            with suppress(InputError):
                yield Session(model, {control.name: value}).reply()


def _in_lab(lab: str) -> Iterator[str]:
    model, view = labs.model(lab), labs.view(lab)
    yield from (model.title, model.summary)
    yield from _in_html(assemble(model, view)[0])
    for control in model.controls:
        yield from control.options.values() if isinstance(control, Choice) else ()
        yield control.label if any(control.name in each for each in view.controls.values()) else ""
    for plot in view.plots():
        yield from (*(plot.x.names or {}).values(), *(plot.y.names or {}).values())
    for reply in _replies(lab):
        yield from reply["labels"].values() if lab != "data" else ()
        yield from (text for id, text in reply["texts"].items() if re.search(r"\d[le]-", id))
        for columns in reply["sources"].values():
            yield from (each for each in columns.get("text", ()) if isinstance(each, str))


def _marked(file: Path) -> list[str]:
    """Babel's own search cannot look inside an f-string."""
    return [text for _, text in re.findall(r"""\b_\((["'])(.+?)\1[,)]""", file.read_text("utf-8"))]


def english() -> dict[str, str]:
    """Every entry, with where it is first used."""
    places: dict[str, list[str]] = {}
    for file in sorted([*PACKAGE.glob("_site/templates/*"), *PACKAGE.glob("_site/text/*.py")]):
        places.setdefault("A page", []).extend(_marked(file))
    for file in sorted(each for pattern in SCRIPTS for each in STATIC.glob(pattern)):
        strings = _javascript_strings(file.read_text("utf-8"))
        places[file.relative_to(STATIC).as_posix()] = list(_in_strings(strings))
    for name in MODULES:
        tree = ast.parse((PACKAGE / name).read_text("utf-8"))
        places[name] = list(_in_strings(_python_strings(tree)))
    places["An exercise"] = [slip.reply for each in EXERCISES.values() for slip in each.slips]
    source = " ".join(file.read_text("utf-8") for file in PACKAGE.glob("labs/**/*.py"))
    for lab in labs.LABS:
        places[f"The lab {lab}"] = [
            text if text.strip() in source else NUMBER.sub(VARIES, text) for text in _in_lab(lab)
        ]
    places["A message, or a part of one"] = list(OTHERS)
    found: dict[str, str] = {}
    for place, texts_there in places.items():
        for text in texts_there:
            for sentence in [text] if place == "A page" else _sentences(text):
                found.setdefault(sentence, place)
    return found


def main() -> None:
    wanted = english()
    for file in sorted(languages.SHIPPED.glob("*.po")):
        catalogue = languages.read(file)
        for unused in [str(entry.id) for entry in catalogue if entry.id and entry.id not in wanted]:
            catalogue.delete(unused)
        languages.save(file, catalogue)
        print(f"{file.name}: {languages.write(file, wanted, {})} entries are empty")


if __name__ == "__main__":
    main()
