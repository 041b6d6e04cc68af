"""The languages that the site's own words can be shown in, from gettext catalogues.

An entry is one label or one sentence, found by its English. `{0}` and `{1}` stand for what varies.
The build translates a page's fixed words, and `static/host/translator.js` all that come later.
"""

from __future__ import annotations

import io
import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html import escape, unescape
from itertools import pairwise
from pathlib import Path

from babel.core import get_global, parse_locale
from babel.messages.catalog import Catalog
from babel.messages.pofile import PoFileError, read_po, write_po

from gp_explainer._assets import PACKAGE
from gp_explainer._site import BuildError, cache
from gp_explainer._site.cache import Files
from gp_explainer._site.tags import replaced, tags_in

SHIPPED = PACKAGE / "catalogues"
PLACEHOLDER = re.compile(r"\{\d\}")

Catalogues = dict[str, dict[str, str]]
"""By a language's tag, its translations by their English."""


@dataclass(frozen=True)
class Language:
    tag: str = "en"
    messages: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __call__(self, english: str, *values: object) -> str:
        """All of these are HTML."""
        whole = unescape(english)
        parts = [whole] if whole in self.messages else re.split(r"(?<=[.!?]) ", whole)
        is_known = all(part in self.messages for part in parts)
        text = escape(" ".join(self.messages[part] for part in parts)) if is_known else english
        return (
            PLACEHOLDER.sub(lambda place: str(values[int(place[0][1])]), text) if values else text
        )

    def _changes(self, html: str) -> Iterator[tuple[int, int, str]]:
        for before, after in pairwise(tags_in(html)):
            text = html[before.end : after.start]
            if text.strip() and before.name not in ("pre", "code", "style", "x-tex"):
                yield before.end, after.start, text.replace(text.strip(), self(text.strip()))

    def in_html(self, html: str) -> str:
        """A lab's frame with its labels translated, so that it does not change as it starts."""
        return replaced(html, self._changes(html)) if self.messages else html


ENGLISH = Language()


def _written_as(tag: str) -> tuple[str, str | None]:
    """The language and its script, such as zh and Hant for `zh-TW`."""
    language, territory, script, *_ = parse_locale(tag, sep="-")
    likely = get_global("likely_subtags")
    usual = likely.get(f"{language}_{territory}") or likely[language]
    return language, script or parse_locale(usual)[2]


def read_tag(text: str) -> str:
    """A tag as HTML spells it, such as `es-MX` for `es_mx`."""
    try:
        language, territory, script, *_ = parse_locale(text.strip().replace("_", "-"), sep="-")
        _written_as(language)
    except (ValueError, KeyError):
        raise BuildError(f"“{text}” is not a language's code, such as es, pt-BR or zh.") from None
    return "-".join(filter(None, (language, script, territory)))


def find(tag: str, known: Catalogues) -> Language:
    """With the catalogue of that very tag, or else one of the same language and script."""
    alike = (each for each in known if _written_as(each) == _written_as(tag))
    return Language(tag, known.get(tag) or known.get(next(alike, ""), {}))


def read(file: Path) -> Catalog:
    try:
        return read_po(io.StringIO(file.read_text("utf-8-sig")), abort_invalid=True)
    except PoFileError as error:
        raise BuildError(f"{file}:{error.lineno + 1}: this is no line of a catalogue.") from None
    except (ValueError, LookupError) as error:
        raise BuildError(f"{file} cannot be read as a catalogue in UTF-8: {error}") from None


def _translations(file: Path) -> Iterator[tuple[str, str]]:
    for entry in read(file):
        english, text = entry.id, entry.string
        if not (english and text and isinstance(english, str) and isinstance(text, str)):
            continue
        if set(PLACEHOLDER.findall(text)) != set(PLACEHOLDER.findall(english)):
            wanted = " and ".join(PLACEHOLDER.findall(english)) or "no number in braces"
            raise BuildError(f"{file}:{entry.lineno}: “{text}” must have {wanted}.")
        if not entry.fuzzy:
            yield english, text


def catalogues(folder: Path | None = None) -> Catalogues:
    """A teacher's, such as `fr.po`, may be of a new language or change entries of a shipped one."""
    found: Catalogues = {}
    for file in [*sorted(SHIPPED.glob("*.po")), *sorted(folder.glob("[!.]*.po") if folder else ())]:
        try:
            tag = read_tag(file.stem)
        except BuildError as error:
            raise BuildError(f"{file} must be named after its language: {error}") from None
        same = (each for each in found if "-" not in tag and _written_as(each) == _written_as(tag))
        tag = next(same, tag)
        found[tag] = {**find(tag, found).messages, **dict(_translations(file))}
    return found


def as_files(known: Catalogues) -> Files:
    return {
        f"languages/{tag}.json": json.dumps(messages, ensure_ascii=False).encode()
        for tag, messages in known.items()
    }


def save(file: Path, catalogue: Catalog) -> None:
    """Without the lines of its header that Babel fills with stand-ins."""
    contents = io.BytesIO()
    write_po(contents, catalogue, width=0, no_location=True)
    stand_ins = rb'(?m)^"[\w-]+: .*(EMAIL@ADDRESS|YEAR-MO-DA|LL@li\.org).*\n'
    cache.store(file, re.sub(stand_ins, b"", contents.getvalue()))


def write(file: Path, english: Mapping[str, str], known: Mapping[str, str]) -> int:
    """Give a catalogue the entries that it lacks, and count those that are still empty.

    `english` says where each entry is used. `known` has translations to begin with.
    """
    comment = "# GP Explainer's own words. An empty msgstr stays English."
    new = Catalog(header_comment=comment, project="GP Explainer", version="", fuzzy=False)
    catalogue = read(file) if file.exists() else new
    for text, place in english.items():
        if text not in catalogue:
            catalogue.add(text, known.get(text, ""), auto_comments=[place] if place else [])
    save(file, catalogue)
    return sum(not entry.string for entry in catalogue if entry.id)


def start_catalogue(language: str, folder: Path) -> tuple[Path, int]:
    """What `gp-explainer catalogue` does. It gives the file, and how many entries are empty."""
    if not folder.is_dir():
        raise BuildError(f"--lessons needs a folder, and {folder} is not one.")
    tag = read_tag(language)
    entries = (entry for entry in read(SHIPPED / "es.po") if entry.id)
    english = {str(entry.id): " ".join(entry.auto_comments) for entry in entries}
    file = folder / f"{tag}.po"
    return file, write(file, english, find(tag, catalogues()).messages)
