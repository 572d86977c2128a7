"""Finds the duration and the cost that a schedule's file states in its titles and comments."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

from msrcpsp_instances import InputError
from msrcpsp_instances.files.numbers import number
from msrcpsp_validator.schedule import Claim

# Any other word in front, or a unit behind, may mean something else: a mean, a bound, a run time.
_CLAIM = r"""(?ix) (?: ^ | [^\w\s-] | \d\s | \b(?:hours|and|with)\s ) [\s-]{0,9}+
    (?: (?:the|total|best|final|optimal|project|schedule)[ _] ){0,3}
    (?P<score> duration | make[ -]?span | c_?max | cost )
    (?: \s?[(\[](?:h|hours)[)\]] )? (?: \s(?:is|of) )? [\s:=;,"']{1,9}+
    (?P<value> \d++ (?:[.,]\d++)*+ (?:e[-+]?\d++)?+ )
    (?! \s?(?:%|ms\b|s\b|sec|min) | [:/]\d | [ '_]\d{3}\b )"""


def claims_in(lines: Sequence[str], remarks: Iterable[int]) -> list[Claim]:
    """The last that the ``remarks`` among the lines, counted from 1, state of each score."""
    claims = {}
    for line in remarks:
        for found in re.finditer(_CLAIM, lines[line - 1][:1000]):
            score = "cost" if found["score"].lower() == "cost" else "duration"
            with suppress(InputError):  # An ambiguous number states nothing that we could refute.
                value = number(found["value"], "a value")
                digits, _, power = found["value"].lower().replace(",", ".").partition("e")
                places = len(digits.partition(".")[2]) - int(power or 0)
                claims[score] = Claim(score, value, places, line)
    return list(claims.values())
