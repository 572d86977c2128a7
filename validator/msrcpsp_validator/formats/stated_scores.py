"""The duration and the cost that a schedule's file states in its remarks, true or false."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files.numbers import number
from msrcpsp_instances.text import decimal
from msrcpsp_validator.schedule import Claim, Schedule
from msrcpsp_validator.scores import Scores

# Any other word in front, or a unit behind, may mean something else: a mean, a bound, a run time.
_CLAIM = r"""(?ix) (?: ^ | [^\w\s-] | \d\s | \b(?:hours|and|with)\s ) [\s-]{0,9}+
    (?: (?:the|total|best|final|optimal|project|schedule)[ _] ){0,3}
    (?P<score> duration | make[ -]?span | c_?max | cost )
    (?: \s?[(\[](?:h|hours)[)\]] )? (?: \s(?:is|of) )? [\s:=;,"']{1,9}+
    (?P<value> \d++ (?:[.,]\d++)*+ (?:e[-+]?\d++)?+ )
    (?! \s?(?:%|ms\b|s\b|sec|min) | [:/]\d | [ '_]\d{3}\b )"""


class FalseValue(NamedTuple):
    """A duration or a cost that a feasible schedule's file states, and that it does not have."""

    quantity: str
    line: int
    stated: Fraction
    found: Fraction

    def __str__(self) -> str:
        quantity, line, *_ = self
        stated, found = (decimal(value).removesuffix(".0") for value in (self.stated, self.found))
        return f"line {line} states a {quantity} of {stated}, which is false: it is {found}"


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


def false_values(
    instance: Instance, schedule: Schedule, scores: Scores, first_hour: int
) -> Iterator[FalseValue]:
    """A duration may also be stated as the last finish, and a cost may be rounded."""
    _, duration, cost = scores
    for score, value, places, line in schedule.claims:
        if score == "duration" and value not in (duration, first_hour + duration):
            yield FalseValue(score, line, value, Fraction(duration))
        # A sum of floats may be off in its seventh digit.
        slack = Fraction(10) ** -places / 2 + cost / 10**6
        if score == "cost" and instance.has_costs and abs(value - cost) > slack:
            yield FalseValue(score, line, value, cost)
