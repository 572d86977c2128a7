"""The rules for what a submitter says, which hold on the command line and in ``entry.json``."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Any

from msrcpsp_bench.board.entry import About
from msrcpsp_instances import InputError
from msrcpsp_instances.files.json_text import AMOUNT, OBJECT, checked, object_of
from msrcpsp_instances.text import printable, quoted

MAX_NAME, MAX_TEXT = 80, 1000
_OBJECTS = {"details": OBJECT, "limits": object_of(AMOUNT)}
_DEVICES = re.compile("con|prn|aux|nul|com[0-9]|lpt[0-9]")


def checked_about(given: Mapping[str, Any], path: Path | None = None) -> About:
    """Takes ``About``'s fields from a mapping, each as one printable line."""
    names = [field.name for field in fields(About) if field.type is str]
    texts = {name: one_line(name, given.get(name), path) for name in names}
    if not 0 < len(texts["name"]) <= MAX_NAME:
        raise InputError(f"the name must have 1 to {MAX_NAME} characters", path)
    web_address("link", texts["link"], path)
    stated = checked({key: given.get(key) or {} for key in _OBJECTS}, _OBJECTS, path)
    details = {printable(key): one_line(key, text, path) for key, text in stated["details"].items()}
    return About(**texts, details=details, limits=stated["limits"])


def web_address(field: str, text: object, path: Path | None) -> str:
    """Nothing, or an address that is safe to link to."""
    address = one_line(field, text, path)
    if address and not re.fullmatch(r"https?://\S+", address, re.IGNORECASE):
        cause = f"the {field} must be an http or https address, not {quoted(address)}"
        raise InputError(cause, path)
    return address


def slug_of(name: str) -> str:
    """A folder name that is safe on every system and in a URL.

    If letters are lost, as those of a Chinese name are, a checksum stands in for them. Otherwise
    such entries would take the same folder in their authors' forks.
    """
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = "-".join(re.findall("[a-z0-9]+", letters.encode("ascii", "ignore").decode()))
    slug = words[:40].strip("-") or "entry"
    if slug != words or any(letter.isalnum() and not letter.isascii() for letter in letters):
        return f"{slug}-{sha256(ascii(letters).encode()).hexdigest()[:6]}"
    return f"{slug}-entry" if _DEVICES.fullmatch(slug) else slug


def one_line(field: str, text: object, path: Path | None) -> str:
    """Text in one spelling, so that equal names are equal, and safe to print."""
    if not isinstance(text, str | None):
        raise InputError(f"{quoted(field)} must be text", path)
    line = printable(" ".join(unicodedata.normalize("NFC", text or "").split()))
    if len(line) > MAX_TEXT:
        raise InputError(f"{quoted(field)} is longer than {MAX_TEXT} characters", path)
    return line
