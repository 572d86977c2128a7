"""As much of MiniZinc's data, in its own syntax or as JSON, as instances and logs need."""

import re
from collections.abc import Callable
from math import prod
from typing import NamedTuple, TypeVar

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.files.numbers import whole
from msrcpsp_instances.text import quoted

T = TypeVar("T")
_FLAGS = {"true": True, "false": False, "1": True, "0": False}
_STRING = r'"(?:[^"\\\n]++|\\.)*+"'
_COMMENT = r"%[^\n]*|/\*(?s:.*?)(?:\*/|\Z)"
_INDEX = r"-?\d{1,9}"

ARRAY = r"\[(?:[^\[\]=]++|\[(?:[^\[\]=]++|\[[^\[\]=]*+\])*+\])*+\]"
"""A pattern for an array of up to three dimensions, which JSON nests."""


class Field(NamedTuple):
    """``name = text``, where the text begins on ``line``. It is read only when asked for."""

    name: str
    text: str
    line: int

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.name}: {cause}", line=line or self.line)

    def whole(self) -> int:
        try:
            return integer(self.text.strip())
        except InputError as error:
            raise self.error(error.cause) from None

    def values(self, convert: Callable[[str], T]) -> list[T]:
        """All values of an array, row after row."""
        return [value for _, row in self.rows(convert) for value in row]

    @property
    def flat(self) -> bool:
        """Whether the array lists all its values as one row, as ``array2d(..., [...])`` does."""
        return "|" not in self.text and not re.search(r"\[\s*\[", self.text)

    def rows(self, convert: Callable[[str], T]) -> list[tuple[int, list[T]]]:
        """The line and the values of each row of ``[| 1, 2 | 3, 4 |]`` or ``[[1, 2], [3, 4]]``."""
        body, line = self._body()
        rows = []
        for part in body.split("|"):
            if re.fullmatch(rf"(?:\s*{_INDEX}\s*:)++\s*", part):  # The indices of the columns.
                self._require_ascending(re.findall(_INDEX, part))
            elif part.strip():
                rows.append((_first_line(part, line), self._row(part, line, convert)))
            line += part.count("\n")
        self._require_ascending(re.findall(rf"\|\s*({_INDEX})\s*:(?!\s*(?:{_INDEX}\s*:|\|))", body))
        return rows

    def _body(self) -> tuple[str, int]:
        """What stands between the outer brackets, with a bar between rows, and its line."""
        if span := re.fullmatch(rf"\s*({_INDEX})\s*\.\.\s*({_INDEX})\s*", self.text):
            values = range(int(span[1]), int(span[2]) + 1)
            return ",".join(map(str, values[: limits.MAX_RELATIONS])), self.line
        joined = re.sub(r"\](\s*)\+\+(\s*)\[", r"\1,\2", self.text)
        head, opened, rest = joined.partition("[")
        body, closed, tail = rest.rpartition("]")
        if not opened or not re.fullmatch(r"\s*(array\dd\s*\([^\[]*)?", head):
            raise self.error(f"expected an array in [ ], found {quoted(self.text.strip())}")
        if not closed or body.count("[") != body.count("]"):
            raise self.error("the array has no closing ]: the file may be cut")
        if stray := tail.strip().removeprefix(")").strip():
            raise self.error(f"expected ; after the array, found {quoted(stray)}")
        body = re.sub(r"\](\s*),?", r"|\1", body).replace("[", "")
        return body, self.line + head.count("\n")

    def _row(self, part: str, line: int, convert: Callable[[str], T]) -> list[T]:
        """All values may have an index, as in ``2: 8`` or ``(1, 2): 8``, or the first alone."""
        indexed = ":" in part
        if indexed:
            part = re.sub(r"\([^()]*+\)", lambda index: index[0].replace(",", " "), part)
        words = part.rstrip().removesuffix(",").split(",")
        values: list[T] = []
        try:
            for word in words:
                values.append(convert(word.rpartition(":")[2].strip()))
        except InputError as error:
            line += sum(word.count("\n") for word in words[: len(values)])
            raise self.error(error.cause, _first_line(words[len(values)], line)) from None
        if not indexed or part.count(":") == words[0].count(":") == 1:
            return values
        indices = [tuple(map(int, re.findall(_INDEX, word.rpartition(":")[0]))) for word in words]
        sizes = (max(axis) - min(axis) + 1 for axis in zip(*indices, strict=False))
        if len(set(map(len, indices))) > 1 or not prod(sizes) == len(set(indices)) == len(values):
            raise self.error("its indices have a gap, or one is repeated", line)
        return [values[k] for k in sorted(range(len(values)), key=indices.__getitem__)]

    def _require_ascending(self, indices: list[str]) -> None:
        if len({int(index) - k for k, index in enumerate(indices)}) > 1:
            raise self.error("the indices of its rows and columns must count up one by one")


def parse_fields(text: str) -> dict[str, Field]:
    """The items of a data file, by their name in lower case."""
    text = "\n".join(split_lines(text))
    fields: dict[str, Field] = {}
    for field in _json_items(text) if text.lstrip().startswith("{") else _items(text):
        if fields.setdefault(field.name.lower(), field) is not field:
            raise field.error("it is given twice")
    return fields


def _without_comments(text: str) -> str:
    """With its lines in place, and its strings emptied, since they may hold any sign."""

    def blank(found: re.Match[str]) -> str:
        return f'{found[1]}""' if found[1] else " " + "\n" * found[0].count("\n")

    return re.sub(rf"([=,\[({{+]\s*+){_STRING}|{_COMMENT}", blank, text)


def flag(word: str) -> bool:
    if (value := _FLAGS.get(word.lower().removesuffix(".0"))) is None:
        raise InputError(f"expected true or false, or 1 or 0, found {quoted(word)}")
    return value


def integer(word: str) -> int:
    return whole(word, "a whole number", ".")


def _items(text: str) -> list[Field]:
    fields = []
    line = 1
    for item in _without_comments(text).split(";"):
        name, equals, value = item.partition("=")
        if item.strip():
            if not equals or not re.fullmatch(r"\s*(\w+|'[^']+')\s*", name):
                found = quoted(item.strip().partition("\n")[0])
                cause = f"expected NAME = VALUE; found {found}"
                raise InputError(cause, line=_first_line(item, line))
            fields.append(Field(name.strip().strip("'"), value, line + name.count("\n")))
            if re.search("(?<![<>=!])=(?!=)", value):
                raise fields[-1].error("its closing ; is missing")
        line += item.count("\n")
    return fields


def _json_items(text: str) -> list[Field]:
    """The decoder finds where each value ends. Its text is then read like any other."""
    import json

    key = re.compile(rf"\s*[{{,]\s*({_STRING})\s*:\s*")
    fields, position, line = [], 0, 1
    try:
        json.loads(text, parse_int=str)
        while found := key.match(text, position):
            line += found[0].count("\n")
            _, position = json.JSONDecoder(parse_int=str).raw_decode(text, found.end())
            fields.append(Field(found[1][1:-1], text[found.end() : position], line))
            line += fields[-1].text.count("\n")
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is damaged or cut: {error.msg}", line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    return fields


def _first_line(text: str, line: int) -> int:
    """Where the first word of a text stands, if the text begins on ``line``."""
    return line + text[: len(text) - len(text.lstrip())].count("\n")
