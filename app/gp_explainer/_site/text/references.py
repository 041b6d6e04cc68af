"""What a page links to and shows: other pages, places on them, and the files beside it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qs, unquote, urlsplit

from markdown_it.token import Token

from gp_explainer import labs
from gp_explainer._engine import links
from gp_explainer._site import BuildError
from gp_explainer._site.rendering import figures
from gp_explainer._site.rendering.element import Figure
from gp_explainer._site.tags import replaced, tags_in, written
from gp_explainer._site.text import attachments
from gp_explainer._site.text.mistakes import Mistake, at_line
from gp_explainer._site.text.syntax import with_lines

_ADDRESSES = ("href", "src", "poster", "data")
_CONTAINERS = ("div", "details", "section", "figure", "table", "script", "style", "textarea")
"""If one of these is left open, it takes the rest of the page with it."""


@dataclass(frozen=True)
class Folder:
    """The lessons' folder, and the site that it becomes."""

    path: Path
    lessons: Mapping[str, str]
    """Each lesson's page, by its file's name."""
    pages: Collection[str]


class Link(NamedTuple):
    line: int
    address: str
    """Of a page of the site, or of a place on the same page."""


def _within_site(address: str, folder: Folder) -> str:
    """While a teacher writes, Share gives addresses on their own machine."""
    parts = urlsplit(address)
    if parts.hostname in ("127.0.0.1", "localhost") and parts.path[1:] in folder.pages:
        return parts._replace(scheme="", netloc="", path=parts.path[1:]).geturl()
    return address


def _resolved(attributes: dict[str, str], is_link: bool, folder: Folder) -> dict[str, str]:
    """The attributes, with each lesson named by its page and each other file written out."""
    found = dict(attributes)
    if re.search(r"(^|,\s+)(?![a-z]+:|/)\S", found.get("srcset", "")):
        raise BuildError("a file beside a lesson cannot be in a srcset. Name it in src.")
    for name in (each for each in _ADDRESSES if each in attributes):
        try:
            found[name] = _within_site(attributes[name].strip(), folder)
        except ValueError:
            raise BuildError(f"{attributes[name]} is not an address.") from None
        parts = urlsplit(found[name])
        file = unquote(parts.path).removeprefix("./")
        if parts.scheme == "file" or re.match(r"[A-Za-z]:([\\/]|%5C)", found[name]):
            raise BuildError(f"{unquote(found[name])} is on your disk. Copy it into {folder.path}.")
        if parts.scheme or parts.netloc or not file or file.startswith("/"):
            continue
        if file in folder.pages or file in folder.lessons:
            found[name] = parts._replace(path=folder.lessons.get(file, file)).geturl()
        elif file.endswith(".html"):
            raise BuildError(f"this site has no page {file}.")
        else:
            found[name] = attachments.as_address(folder.path, file)
            if is_link:
                found["download"] = Path(file).name
    return found


class _Page:
    def __init__(self, folder: Folder | None) -> None:
        self.links: list[Link] = []
        self.open: list[tuple[int, str]] = []
        self._folder = folder

    def attributes(self, line: int, name: str, given: dict[str, str]) -> dict[str, str]:
        with at_line(line):
            found = _resolved(given, name == "a", self._folder) if self._folder else given
        address = found.get({"a": "href", "iframe": "src"}.get(name, ""), "")
        if address and not re.match(r"[a-zA-Z][\w+.-]*:|/", address):
            self.links.append(Link(line, address))
        return found

    def changes(self, first_line: int, html: str) -> Iterator[tuple[int, int, str]]:
        tags = tags_in(html)
        if html.lstrip().startswith("<!--") and "-->" not in html:
            raise Mistake(first_line, "this comment lacks its closing “-->”.")
        for tag, following in zip(tags, [*tags[1:], *tags[-1:]], strict=True):
            line = first_line + tag.line
            self._nest(line, tag.name)
            if tag.name == "script" and tag.attributes.get("src", "").endswith("/gp-lab.js"):
                yield tag.start, following.end, ""  # Share gives it, and the page has its own
            elif re.match(r"#.*\?", tag.attributes.get("href", "")):
                raise Mistake(line, "this is no phrase in HTML. Write [words](#id?name=value).")
            elif (new := self.attributes(line, tag.name, tag.attributes)) != tag.attributes:
                yield tag.start, tag.end, f"<{tag.name} {written(new)}>"

    def _nest(self, line: int, name: str) -> None:
        if name in _CONTAINERS:
            self.open.append((line, name))
        elif name[1:] in _CONTAINERS and name[0] == "/":
            if not self.open:
                raise Mistake(line, f"this <{name}> closes nothing.")
            if self.open[-1][1] != name[1:]:
                self.refuse_open()
            self.open.pop()

    def refuse_open(self) -> None:
        for line, name in self.open[-1:]:
            raise Mistake(line, f"this <{name}> lacks its </{name}>.")


def resolve(tokens: Sequence[Token], folder: Folder | None) -> list[Link]:
    """Change the tokens' addresses, and give the links that `check` is to follow."""
    page = _Page(folder)
    for line, token in with_lines(tokens):
        if token.type in ("link_open", "image") and token.attrs.get("class") != "phrase":
            given = {name: str(value) for name, value in token.attrs.items()}
            token.attrs = {**page.attributes(line, token.tag, given)}
        elif token.type.startswith("html_") and not token.meta.get("own"):
            depth = len(page.open)
            token.content = replaced(token.content, page.changes(line, token.content))
            token.meta["nesting"] = len(page.open) - depth
    page.refuse_open()
    return page.links


def _check_state(lab: str, query: str, fragment: str) -> None:
    ignored: list[str] = []
    controls = " ".join(parse_qs(query).get("controls", []))
    texts = links.read_fragment(fragment, ignored)
    if ignored:
        raise BuildError(f"the link to {lab} would ignore {ignored[0]}.")
    figures.verify(Figure(lab, "", texts, controls.split(), {}))


def check(link: Link, own_path: str, ids: Mapping[str, Collection[str]]) -> None:
    """`ids` has the anchors of each page that is not a lab's."""
    parts = urlsplit(link.address)
    path, anchor = parts.path or own_path, unquote(parts.fragment)
    lab = path.removeprefix("lab/").removesuffix(".html")
    with at_line(link.line):
        if path.startswith("lab/") and lab in labs.ids():
            _check_state(lab, parts.query, parts.fragment)
        elif anchor not in ("", "top", *ids.get(path, ())):
            known = ", ".join(f"#{each}" for each in ids.get(path, ())) or "none"
            raise BuildError(f"{path} has no place #{anchor}. It has {known}.")
