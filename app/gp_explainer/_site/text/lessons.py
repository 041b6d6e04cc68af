"""A teacher's own Markdown files. They are converted as chapters are, and checked more closely."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import yaml

from gp_explainer import labs
from gp_explainer._site import BuildError, languages
from gp_explainer._site.languages import Catalogues
from gp_explainer._site.rendering import typeset
from gp_explainer._site.tags import tags_in
from gp_explainer._site.text import course, exercises, prose, references, syntax
from gp_explainer._site.text.course import Text
from gp_explainer._site.text.facts import Facts
from gp_explainer._site.text.mistakes import Mistake, at_line, in_file
from gp_explainer._tables.door import TableError, decode

_SITE_PAGES = ("licences.html", "404.html")


def _decode(file: Path) -> str:
    contents = file.read_bytes()
    try:
        return decode(contents, "utf-8", []).rstrip() + "\n"
    except TableError:
        line = contents.decode(errors="replace").partition("\ufffd")[0].count("\n")
        raise Mistake(line, "this is not UTF-8. Save the file as that.") from None


def _language_in(markdown: str) -> str | None:
    """The `lang` of its front matter. Other keys, which other tools may need, are passed over."""
    tokens = syntax.parser().parse(markdown)
    if not tokens or tokens[0].type != "front_matter":
        return None
    try:
        settings = yaml.compose(tokens[0].content, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        raise Mistake(line + 1, f"the front matter is not YAML: {error.problem}.") from None
    if settings and not isinstance(settings, yaml.MappingNode):
        raise Mistake(1, "front matter has lines such as “lang: es”, with a space after the colon.")
    pairs = settings.value if settings else []
    for key, value in pairs:
        if str(key.value).lower() in ("lang", "language"):
            with at_line(key.start_mark.line + 1):
                return languages.read_tag(str(value.value))
    for key, value in pairs:
        if re.fullmatch(r"[a-z]{2}(-\w+)?", str(value.value)):
            cause = f"write “lang: {value.value}”, if {key.value} is the language."
            raise Mistake(key.start_mark.line + 1, cause)
    return None


def _check(known: Facts, text: Text) -> None:
    """The course's claims and formulas are left to its tests, but a lesson has none."""
    for line, claim in known.claims:
        with at_line(line):
            if not known.holds(claim):
                raise BuildError(f"this check is false: {' '.join(claim.split())}")
    for source, cause in typeset.faults(text.title + text.summary + text.body):
        line = text.formulas.get(source.strip(), 0)
        raise Mistake(line, f"in the formula “{source.strip()}”: {cause}")


def check_links(texts: Sequence[Text], files: Mapping[str, Path]) -> None:
    """Follow the links of the pages that `files` has, by their paths."""
    ids = {}
    for text in texts:
        tags = tags_in(text.summary + text.body)
        ids[text.path] = [tag.attributes["id"] for tag in tags if "id" in tag.attributes]
    ids["index.html"] += prose.FRONT_PAGE_IDS
    for text in (each for each in texts if each.path in files):
        with in_file(files[text.path]):
            for link in text.links:
                references.check(link, text.path, ids)


def _files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise BuildError(f"--lessons needs a folder of Markdown files, and {folder} is not one.")
    found = [file for file in course.in_order(folder) if file.name.lower() != "readme.md"]
    has_more = labs.ADDED or any(folder.glob("*.po"))
    if not has_more and all(course.path_of(file) == "index.html" for file in found):
        raise BuildError(
            f"{folder} has no lesson. Write one in a file such as 1-first.md, or a figure in a "
            "file such as first.py."
        )
    return found


def _by_path(files: list[Path], taken: Collection[str]) -> dict[str, Path]:
    """With the front page first."""
    found: dict[str, Path] = {}
    for file in sorted(files, key=lambda file: course.path_of(file) != "index.html"):
        path = course.path_of(file)
        if path in (*taken, *found):
            raise BuildError(f"{file} would become {path}, as another page does. Rename it.")
        found[path] = file
    return found


def with_course(folder: Path, catalogues: Catalogues | None = None) -> list[Text]:
    """The lessons after the course, or in its place if they have a front page of their own."""
    catalogues = catalogues or languages.catalogues(folder)
    found = _files(folder)
    stands_alone = any(course.path_of(file) == "index.html" for file in found)
    texts = [] if stands_alone else course.texts()
    taken = [*(text.path for text in texts), *_SITE_PAGES]
    files = _by_path(found, taken)
    pages = {*taken, *files, *(f"lab/{lab}.html" for lab in labs.ids())}
    site = references.Folder(folder, {file.name: path for path, file in files.items()}, pages)
    usual = "en"
    own: list[Text] = []
    for path, file in files.items():
        with in_file(file):
            markdown = _decode(file)
            tag = _language_in(markdown) or usual
            known = Facts(markdown, folder)
            language = languages.find(tag, catalogues)
            if not language.messages and not tag.startswith("en"):
                print(f"{file}: the buttons stay English. See `gp-explainer catalogue --help`.")
            text = course.read(file, known, language, site, has_glossary=not stands_alone)
            _check(known, text)
        usual = tag if path == "index.html" else usual
        number = None if path == "index.html" else len(own) + (not stands_alone)
        own.append(replace(text, series="Lesson", number=number))
    check_links(texts + own, files)
    bodies = exercises.told_apart({text.path: text.body for text in own})
    return texts + [replace(text, body=bodies[text.path]) for text in own]
