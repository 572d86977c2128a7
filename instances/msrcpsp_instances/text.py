"""Formats numbers, lists and users' text for messages and files."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby


def decimal(value: Fraction) -> str:
    """Writes a terminating fraction exactly, with at least one decimal: ``12367.0``."""
    places = max(1, value.denominator.bit_length())
    scaled, remainder = divmod(abs(value.numerator) * 10**places, value.denominator)
    if remainder:
        raise ValueError(f"{value} has no finite decimal form")
    whole, tail = divmod(scaled, 10**places)
    digits = f"{tail:0{places}d}".rstrip("0") or "0"
    return f"{'-' if value < 0 else ''}{whole}.{digits}"


def percent(share: Fraction | float) -> str:
    """With two decimals. A share above 0 is never shown as 0.00%."""
    return "<0.01%" if 0 < share < 0.0001 else f"{float(share):.2%}"


def printable(text: str) -> str:
    """Escapes control characters, so that a name cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def quoted(text: str, most: int = 40) -> str:
    """A piece of input, short and safe enough to stand in a message."""
    return f"'{printable(text[:most])}{'...' if len(text) > most else ''}'"


def listed(items: Sequence[object], most: int = 10) -> str:
    """Joins the first items with commas, and counts the rest."""
    head = ", ".join(map(str, items[:most]))
    return head if len(items) <= most else f"{head} and {len(items) - most} more"


def plural(count: int, noun: str) -> str:
    """``1 task`` or ``2,000 tasks``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def natural_key(name: str) -> str:
    """Sorts ``run-2`` before ``run-10``."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(40), name)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """``; did you mean d36?``, to end a message with, or nothing if no name is near."""
    from difflib import get_close_matches

    names = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower()[:200], names, n=1)
    return f"; did you mean {printable(names[nearest[0]])}?" if nearest else ""


def passed_over(lines: Sequence[int]) -> str:
    """A reader's note on the lines, in ascending order, that it did not read as data."""
    consecutive = groupby(enumerate(lines), lambda pair: pair[1] - pair[0])
    runs = ([line for _, line in run] for _, run in consecutive)
    spans = listed([f"{run[0]} to {run[-1]}" if len(run) > 2 else listed(run) for run in runs])
    return f"passed over text on line{'s' if len(lines) > 1 else ''} {spans}"
