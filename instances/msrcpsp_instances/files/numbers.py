"""Reads numbers as people, spreadsheets and other programs write them, and guesses none.

A point or a comma marks the decimals. Thousands separators are never read. ``1,200`` and
``117.611`` could hold either, so they are an error unless the decimal mark is known.
"""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from msrcpsp_instances.errors import InputError, StrPath
from msrcpsp_instances.limits import MAX_DIGITS
from msrcpsp_instances.text import quoted

# These are compiled when first used: a file as we write it needs none of them.
_DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
_NUMBER = f"[-+]?(?:{_DIGITS}(?:[.,](?:{_DIGITS})?)?|[.,]{_DIGITS})(?:[eE][-+]?[0-9]{{1,2}})?"
_AMBIGUOUS = "[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}"
_GROUPED = "[-+]?[0-9]{1,3}(?:[.,' _][0-9]{3})+(?:[.,][0-9]+)?"


def is_number(word: str) -> bool:
    """Whether the word is written like a number, even an ambiguous one."""
    simple = len(word) <= MAX_DIGITS and word.isascii() and word.replace(".", "", 1).isdigit()
    return simple or re.fullmatch(_NUMBER, word) is not None


def number(word: str, what: str, mark: str | None = None) -> Fraction:
    """The exact value of a word. ``what`` names it in an error, as in "a cost".

    ``mark`` is the decimal mark, if the format or ``decimal_mark`` tells it.
    """
    if not is_number(word):
        hint = ": write it without thousands separators" if re.fullmatch(_GROUPED, word) else ""
        raise InputError(f"expected {what}, found {quoted(word) if word else 'nothing'}{hint}")
    if _is_ambiguous(word) and word[-4] != mark:
        units, tail = word[:-4], word[-3:]
        raise InputError(
            f"{quoted(word)} is ambiguous as {what}: its '{word[-4]}' may be a thousands "
            f"separator or a decimal mark. Write {units}{tail} or {units}.{tail}0"
        )
    return Fraction(word.replace(",", "."))


def whole(word: str, what: str, mark: str | None = None) -> int:
    """Like ``number``, for a whole one: ``8.0`` is 8, and ``8.5`` is an error."""
    if word.isdigit() and word.isascii() and len(word) <= MAX_DIGITS:
        return int(word)
    value = number(word, what, mark)
    if value.denominator != 1 or abs(value) >= 10**MAX_DIGITS:
        raise InputError(f"expected {what}, found {quoted(word)}")
    return value.numerator


def typed(text: str, what: str = "a number", mark: str | None = ".") -> Fraction:
    """A number in a command line. Scripts print ``1.500`` seconds, so a point marks decimals.

    Pass no ``mark`` where thousands are usual, as in a cost. Python's ``50_000`` is read too.
    """
    word = _without_underscores(text)
    is_tiny = re.fullmatch(r"[0-9](\.[0-9]{1,20})?e-[0-9]{3}", word)  # Too small for any file.
    return Fraction(word) if is_tiny else number(word, what, mark)


def typed_whole(text: str, what: str = "a whole number") -> int:
    """Like ``typed``, with any number of digits that a seed may have."""
    word = _without_underscores(text)
    return int(word) if re.fullmatch("[0-9]{1,100}", word) else whole(word, what)


def _without_underscores(text: str) -> str:
    return re.sub("(?<=[0-9])_(?=[0-9])", "", text.strip())


def decimal_mark(words: Iterable[str]) -> str | None:
    """The decimal mark that the unambiguous numbers use. None if they use none, or both."""
    clear = (word for word in words if not word.isdigit() and is_number(word))
    marks = {mark for word in clear if not _is_ambiguous(word) for mark in ".," if mark in word}
    return marks.pop() if len(marks) == 1 else None


def column(
    cells: Sequence[tuple[int, str]], what: str, path: StrPath | None = None
) -> list[Fraction]:
    """The values of a column of like figures, given as ``(line, word)``.

    An ambiguous one is read as a decimal if the others use that mark, and are nearer in size to
    that reading than to the one a thousand times as large.
    """
    words = [word for _, word in cells]
    mark = decimal_mark(words)
    sizes = (abs(number(w, what)) for w in words if is_number(w) and not _is_ambiguous(w))
    smallest = min(filter(None, sizes), default=0)
    values = []
    for line, word in cells:
        try:
            value = number(word, what, mark)
            values.append(value if 1000 * value**2 >= smallest**2 else number(word, what))
        except InputError as error:
            raise InputError(error.cause, path, line) from None
    return values


def _is_ambiguous(word: str) -> bool:
    return word[-4:-3] in (".", ",") and re.fullmatch(_AMBIGUOUS, word) is not None
