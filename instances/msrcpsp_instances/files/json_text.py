"""Reads and checks the JSON files that users keep, and may have edited."""

import json
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from msrcpsp_instances.errors import InputError, StrPath
from msrcpsp_instances.files.reading import plain, read_text
from msrcpsp_instances.text import listed, quoted


class Check(NamedTuple):
    """What a value must be: as a test, and in words."""

    fits: Callable[[Any], object]
    words: str


TEXT = Check(lambda value: isinstance(value, str), "text")
COUNT = Check(lambda value: type(value) is int and value >= 0, "a whole number from 0 up")
AMOUNT = Check(lambda v: type(v) in (int, float) and 0 <= v < 1e300, "a number from 0 up")
OBJECT = Check(lambda value: isinstance(value, dict), "an object")


def one_of(choices: Collection[str]) -> Check:
    return Check(lambda v: isinstance(v, str) and v in choices, f"one of {listed([*choices])}")


def or_null(check: Check) -> Check:
    return Check(lambda value: value is None or check.fits(value), f"{check.words}, or null")


def list_of(item: Check) -> Check:
    words = f"a list, each item {item.words}"
    return Check(lambda value: isinstance(value, list) and all(map(item.fits, value)), words)


def object_of(item: Check) -> Check:
    words = f"an object, each value {item.words}"
    return Check(lambda v: isinstance(v, dict) and all(map(item.fits, v.values())), words)


def checked(
    data: Mapping[str, Any], checks: Mapping[str, Check], path: StrPath | None = None
) -> dict[str, Any]:
    """The values of these keys, and no others. Give defaults as ``defaults | data``."""
    for key, check in checks.items():
        if key not in data:
            raise InputError(f'"{key}" is missing: it must be {check.words}', path)
        if not check.fits(data[key]):
            found = quoted(json.dumps(data[key]))
            raise InputError(f'"{key}" must be {check.words}, not {found}', path)
    return {key: data[key] for key in checks}


def version_of(data: Mapping[str, Any], name: str, newest: int, path: StrPath | None = None) -> int:
    """The version of a document, which must be of the format ``name`` and not too new."""
    if data.get("format") != name:
        raise InputError(f"its format must be {name}", path)
    version = data.get("version")
    if type(version) is not int or version < 1:
        raise InputError("its version must be a whole number from 1 up", path)
    if version > newest:
        cause = f"it has format version {version}, and this msrcpsp-bench reads up to version"
        raise InputError(f"{cause} {newest}: upgrade it", path)
    return version


def read_object(path: StrPath) -> dict[str, Any]:
    """The JSON object in a file. Its strings are kept, so a legacy code page is an error."""
    return parse_object(read_text(path, strict=True), path)


def parse_object(text: str, path: StrPath | None = None) -> dict[str, Any]:
    """The JSON object in a text. ``path`` only appears in errors."""
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"this is not valid JSON: {_cause(error)}", path, error.lineno) from None
    except InputError as error:
        raise InputError(error.cause, path) from None
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deeply, or a number is too long", path) from None
    if not isinstance(data, dict):
        raise InputError("expected a JSON object", path)
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The json module would silently keep the last of two values."""
    data = dict(pairs)
    if len(data) < len(pairs):
        twice = min(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
        raise InputError(f"the key {quoted(twice)} is given twice")
    return data


def _cause(error: json.JSONDecodeError) -> str:
    found = error.doc[error.pos : error.pos + 1]
    if not error.doc.strip():
        return "the file is empty"
    if plain(found) != found:
        return f"{error.msg}, found the typographic character {found!a}: use a plain text editor"
    return error.msg
