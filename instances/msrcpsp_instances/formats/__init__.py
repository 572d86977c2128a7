"""Reads and writes instances in the formats of iMOPSE, MSPSP, MSLIB, PSPLIB and Patterson.

Each is imported when it is needed, to keep the validator's start-up short.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from msrcpsp_instances.errors import InputError, located
from msrcpsp_instances.files import StrPath, plain, read_text, write_atomic
from msrcpsp_instances.model import Instance

# For each suffix, the module that has its parse_ and its format_ function.
_MODULES = {".def": "def_format", ".dzn": "dzn_format", ".msrcp": "msrcp_format"}
_MODULES |= dict.fromkeys([".sm", ".rcp"], "rcpsp_formats")
SUFFIXES = tuple(_MODULES)

_BLANK = ' \t\r\n;,"'  # All that a spreadsheet writes for an empty row.
_FORMATS_READ = (
    "the formats that are read are iMOPSE's .def, MSPSP's .dzn (or its MiniZinc JSON), "
    "MSLIB's .msrcp, PSPLIB's .sm and Patterson's .rcp"
)
_OF_A_SCHEDULE = (
    r"\s*((hour|time)\W*resource|-?\d+\s+-?\d+-\d+\b|task\W+(resource|start)\b|makespan =)"
)


def read_instance(path: StrPath, *, levels: bool = False) -> Instance:
    """Reads a ``.def``, ``.dzn``, ``.msrcp``, ``.sm`` or ``.rcp`` file, and takes the file's name.

    With ``levels``, an ``.msrcp`` file is read with its skill levels. Raises ``InputError``, with
    the file, the line and the cause, if it cannot be read or solved.
    """
    return parse_instance(read_text(path), Path(path).stem, path, levels=levels)


def parse_instance(
    text: str, name: str = "unnamed", path: StrPath | None = None, *, levels: bool = False
) -> Instance:
    """Reads the text of an instance file, whose content tells its format.

    ``path`` appears in errors. Its suffix decides the format only where the content does not.
    """
    text = plain(text)
    if not text.strip():
        raise InputError("the file is empty", path)
    named, recognised = Path(path or "").suffix.lower(), suffix_by_content(text)
    suffix = recognised or named
    if suffix not in SUFFIXES:
        suffix = ".rcp" if re.fullmatch(r"[0-9\s]++", text) else ".def"
    parse = _function("parse", suffix)
    try:
        instance: Instance = parse(text, name, levels) if suffix == ".msrcp" else parse(text, name)
    except InputError as error:
        # A fault of the whole file, as when it is cut, is placed on its last line with content.
        fault = InputError(error.cause, path, error.line or text.rstrip(_BLANK).count("\n") + 1)
        raise fault if recognised else _unrecognised(text, suffix, suffix == named, fault) from None
    return instance


def format_instance(instance: Instance, suffix: str | None = None) -> str:
    """The text of the instance's file, in the format that ``suffix`` names.

    The default is ``.def`` without teams, ``.msrcp`` for teams with skill levels, ``.sm`` or
    ``.rcp`` if it came in one of these, and else ``.dzn``.
    """
    suffix = suffix or suffix_of(instance)
    if suffix not in (fitting := _suffixes_for(instance)):
        levels = " and skill levels" if fitting == [".msrcp"] else ""
        kind = f"an instance with teams{levels}" if instance.teams else "an instance without teams"
        raise InputError(f"{kind} is written as {' or '.join(fitting)}: name it so")
    text: str = _function("format", suffix)(instance)
    return text


def write_instance(instance: Instance, path: StrPath) -> None:
    """Writes the instance atomically, in the format of the path's suffix if that names one."""
    write_atomic(path, text_for(instance, path))


def text_for(instance: Instance, path: StrPath) -> str:
    suffix = Path(path).suffix.lower()
    with located(path):
        return format_instance(instance, suffix if suffix in SUFFIXES else None)


def suffix_of(instance: Instance) -> str:
    """The format that an instance is written in, and that a program for its problem knows."""
    fitting = _suffixes_for(instance)
    return instance.format if instance.format in fitting else fitting[0]


def suffix_by_content(text: str) -> str | None:
    """The suffix of the instance format whose keywords the text has, if any."""
    text = text.lower()
    as_def = "taskid" in text and "resourceid" in text
    # A comment may hold any word, so the headings of a .def file must begin their lines.
    if as_def and re.search(r'(?m)^[ \t"]*resourceid\W*salary', text):
        return ".def"
    if re.search(r"""\b(nacts|sreq|mastery|has_skills)('?\s*=|"\s*:)""", text):
        return ".dzn"
    if re.search(r"\*\s*(project|workforce)\s+module", text):
        return ".msrcp"
    if "supersource" in text or "#successors" in text or "resourceavailabilities" in text:
        return ".sm"
    if as_def:
        return ".def"
    # Patterson's has none. It opens with two counts, as many capacities, and a longer row.
    rows = [row.split() for row in text[:100_000].split("\n") if row.strip()][:3]
    if len(rows) == 3 and all(word.isdecimal() for row in rows for word in row):
        counts, capacities, first = rows
        if counts[1:] == [str(len(capacities))] and len(first) > len(capacities) + 1:
            return ".rcp"
    return None


def _function(verb: str, suffix: str) -> Any:
    return getattr(import_module(f"{__name__}.{_MODULES[suffix]}"), f"{verb}_{suffix[1:]}")


def _suffixes_for(instance: Instance) -> list[str]:
    """The formats that can hold the instance, the usual one first."""
    if not instance.teams:
        return [".def"]
    if instance.has_levels:
        return [".msrcp"]
    return [".dzn", ".sm", ".rcp"] if instance.capacities else [".dzn"]


def _unrecognised(text: str, suffix: str, named: bool, error: InputError) -> InputError:
    """The error for a text without any format's keywords, on which a reader has failed."""
    for line, row in enumerate(text.split("\n", 20)[:20], 1):
        if re.match(_OF_A_SCHEDULE, row, re.IGNORECASE):
            cause = f"this is a schedule (.sol), not an instance ({suffix})"
            return InputError(f"{cause}: are the arguments swapped?", error.path, line)
    if suffix == ".def" and re.search(r"(?i)resource ?id|task ?id|\bq\d+ ?:", text):
        return error
    cause = error.cause if named else "this is no instance, or one that is cut short"
    return InputError(f"{cause}; {_FORMATS_READ}", error.path, error.line if named else None)
