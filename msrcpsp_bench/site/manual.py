"""The toolkit's README and manual as pages of the site."""

import posixpath
import re
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from msrcpsp_bench.site.addresses import MANUAL, TOOLKIT

_IN_WHEEL = Path(__file__).with_name("project")
_PROJECT = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2]
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class ManualPage(NamedTuple):
    title: str
    body: Markup


class Manual(NamedTuple):
    """Pages and pictures by address. ``contents`` lists the pages under the index's headings."""

    pages: Mapping[str, ManualPage]
    pictures: Mapping[str, bytes]
    contents: Mapping[str, Mapping[str, ManualPage]]


@cache
def manual() -> Manual:
    sources = ["README.md", *(f"docs/{file.name}" for file in sorted(_PROJECT.glob("docs/*.md")))]
    addresses = {source: f"manual/{Path(source).stem}.html" for source in sources}
    addresses |= {"README.md": TOOLKIT, "docs/README.md": MANUAL}
    pictures: dict[str, bytes] = {}
    tokens = {addresses[source]: _parsed(source, addresses, pictures) for source in sources}
    pages = {address: _page(own) for address, own in tokens.items()}
    contents: dict[str, dict[str, ManualPage]] = {}
    heading = ""
    for before, token in pairwise(tokens.get(MANUAL, [])):
        if before.type == "heading_open" and before.tag == "h2":
            heading = _plain(token)
        for part in token.children or ():
            if heading and (address := f"manual/{part.attrs.get('href')}") in pages:
                contents.setdefault(heading, {})[address] = pages[address]
    return Manual(pages, pictures, contents)


def _parsed(source: str, addresses: Mapping[str, str], pictures: dict[str, bytes]) -> list[Token]:
    """With GitHub's anchors, and with links that lead to pages. Adds the ``pictures`` it shows."""
    text = (_PROJECT / source).read_text("utf-8")
    tokens = _MARKDOWN.parse(re.sub(r"(?m)^<!--.*-->$", "", text))
    for before, token in pairwise(tokens):
        if before.type == "heading_open":
            before.attrSet("id", re.sub(r"[^\w -]", "", _plain(token).lower()).replace(" ", "-"))
        for part in token.children or ():
            link = str(part.attrs.get("href", part.attrs.get("src", "")))
            path, mark, anchor = link.partition("#")
            if not path or "://" in path:
                continue
            target = posixpath.normpath(posixpath.join(posixpath.dirname(source), path))
            if part.type == "image" and (_PROJECT / target).is_file():
                pictures[f"manual/{Path(target).name}"] = (_PROJECT / target).read_bytes()
                part.attrSet("src", Path(target).name)
            elif target in addresses:
                part.attrSet("href", posixpath.basename(addresses[target]) + mark + anchor)
            else:  # A file of the source, which the site does not have.
                part.attrs = {}
    return tokens


def _page(tokens: list[Token]) -> ManualPage:
    """The first three tokens are its title."""
    body = _MARKDOWN.renderer.render(tokens[3:], _MARKDOWN.options, {})
    body = re.sub("(?s)<table>.*?</table>", r'<div class="scroll">\g<0></div>', body)
    return ManualPage(_plain(tokens[1]), Markup(body))  # The renderer escapes every text.


def _plain(inline: Token) -> str:
    return "".join(part.content for part in inline.children or ())
