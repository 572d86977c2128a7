"""Copies a certificate into plain tuples and whole numbers, and refuses anything else.

The checker's reasoning holds for whole numbers only, and reads its input more than once. So
every certificate passes through here, whether it comes from a file or from a solver's memory.
"""

from collections.abc import Callable
from operator import index
from typing import Any, TypeVar

from msrcpsp_instances import InputError
from msrcpsp_instances.text import quoted
from msrcpsp_validator.certificates.model import (
    OPPOSITE,
    Case,
    Certificate,
    Clash,
    Count,
    Energy,
    Hourly,
    Knapsack,
    Lemma,
    Line,
    Margins,
    Multiplier,
    Nogood,
    Nogoods,
    Overload,
    Packing,
    Queue,
    Refutation,
    Rule,
    Side,
    Stage,
    Stages,
    States,
    Step,
    Use,
    Weights,
    Window,
)

MAX_DEPTH = 100
MAX_DIGITS = 100
_TOO_LARGE = 10**MAX_DIGITS

T = TypeVar("T")


class Form:
    """Takes the model's tuples, or their JSON values. Raises ``InputError`` for a wrong shape.

    ``count(claims, items)`` hears of each step and refutation, and of each list's length,
    before they are copied. It may raise: tuples that share their parts can stand for any size.
    """

    def __init__(self, count: Callable[[int, int], None] = lambda claims, items: None) -> None:
        self._count = count

    def certificate(self, data: Any) -> Certificate:
        if not isinstance(data, Certificate):
            raise _expected("a Certificate", data)
        instance, fingerprint, refutations, lines = data
        return Certificate(
            str(instance),
            str(fingerprint),
            self._each(self._refutation, refutations),
            self._each(self._line, lines),
        )

    def _refutation(self, data: Any) -> Refutation:
        self._count(1, 0)
        match data:
            case {"deadline": deadline, "cost": cost, "proof": proof} | (deadline, cost, proof):
                cost = None if cost is None else _number(cost)
                return Refutation(_number(deadline), cost, self._proof(proof, 0, whole=True))
        raise _expected("a refutation with deadline, cost and proof", data)

    def _line(self, data: Any) -> Line:
        return self._each(lambda item: Multiplier(*self._numbers(item, 2, 4)), data)

    def _proof(self, data: Any, depth: int, whole: bool = False) -> tuple[Step, ...]:
        """``depth`` counts the suppositions around it. A refutation's own proof is ``whole``."""
        if depth > MAX_DEPTH:
            raise InputError(f"cases are nested deeper than the limit of {MAX_DEPTH}")
        return self._each(lambda step: self._step(step, depth, whole), data)

    def _step(self, data: Any, depth: int, whole: bool) -> Step:
        self._count(1, 0)
        match [type(data).__name__.lower(), *data] if isinstance(data, Step) else data:
            case ["overload", windows]:
                return Overload(self._each(lambda w: Window(*self._numbers(w, 3)), windows))
            case ["queue", side, task, resources, since]:
                return Queue(_side(side), _number(task), self._numbers(resources), _number(since))
            case ["energy", resources, since, until, tasks]:
                hours = _number(since), _number(until)
                return Energy(self._numbers(resources), *hours, self._numbers(tasks))
            case ["packing", weights]:
                return Packing(self._numbers(weights))
            case ["case", "resource", task, value, proof]:
                inner = self._proof(proof, depth + 1)
                return Case("resource", _number(task), _number(value), inner)
            case ["case", side, task, value, proof]:
                inner = self._proof(proof, depth + 1)
                return Case(_side(side), _number(task), _number(value), inner)
            case ["clash", side, task, others]:
                return Clash(_side(side), _number(task), self._numbers(others))
            case ["weights", weights, skill_sets]:
                return Weights(self._numbers(weights), self._each(self._numbers, skill_sets))
            case ["states", side, weightings, skill_sets]:
                rows = self._each(self._numbers, weightings)
                return States(_side(side), rows, self._each(self._numbers, skill_sets))
            case ["knapsack", resources, prices]:
                return Knapsack(self._numbers(resources), self._numbers(prices))
            case ["hourly", scale, prices, successors]:
                rows = self._each(self._numbers, prices)
                return Hourly(_number(scale), rows, self._numbers(successors))
            # A lemma that was proven within a case would not hold outside it.
            case ["lemma", margins, proof] if depth == 0:
                return Lemma(self._each(self._margins, margins), self._proof(proof, depth + 1))
            case ["use", lemma]:
                return Use(_number(lemma))
            case ["stages", stages] if whole:
                return Stages(self._each(self._stage, stages))
            case ["nogoods", groups, counts, rules, nogoods]:
                return Nogoods(
                    self._each(self._numbers, groups),
                    self._each(self._counted, counts),
                    self._each(self._rule, rules),
                    self._each(self._nogood, nogoods),
                )
        raise _expected("a step of a proof", data)

    def _counted(self, data: Any) -> Count:
        match data:
            case (task, resources):
                return Count(_number(task), self._numbers(resources))
        raise _expected("a task and a list of resources", data)

    def _rule(self, data: Any) -> Rule:
        match data:
            case ("path", variable, (earlier,)) | ("path", variable, (earlier,), None):
                return Rule("path", _number(variable), (_number(earlier),))
            case ("wait", variable, members, group):
                return Rule("wait", _number(variable), self._many(members), _number(group))
            case ("share", variable, members, group):
                return Rule("share", _number(variable), self._many(members), _number(group))
            case ("sum", variable, terms) | ("sum", variable, terms, None):
                return Rule("sum", _number(variable), self._many(terms))
        raise _expected("a rule", data)

    def _nogood(self, data: Any) -> Nogood:
        match data:
            case (variables, values, hints):
                nogood = Nogood(self._many(variables), self._many(values), self._many(hints))
                if len(nogood.variables) == len(nogood.values):
                    return nogood
        raise _expected("a nogood with variables, as many values, and hints", data)

    def _many(self, data: Any) -> tuple[int, ...]:
        """As ``_numbers``, but far quicker where they are plain already: there may be millions."""
        if type(data) is tuple or type(data) is list:
            self._count(0, 2 + len(data) // 16)
            if set(map(type, data)) == {int} and max(map(abs, data)) < _TOO_LARGE:
                return tuple(data)
        return self._numbers(data)

    def _margins(self, data: Any) -> Margins:
        match data:
            case (task, head, tail):
                return Margins(_number(task), _number(head), _number(tail))
            case (task, head, tail, off):
                return Margins(_number(task), _number(head), _number(tail), self._numbers(off))
        raise _expected("a task, its head and tail, and perhaps a list of resources", data)

    def _stage(self, data: Any) -> Stage:
        match data:
            case (tasks, deadline, proof):
                return Stage(self._numbers(tasks), _number(deadline), self._proof(proof, 0))
        raise _expected("a stage with tasks, deadline and proof", data)

    def _numbers(self, data: Any, *lengths: int) -> tuple[int, ...]:
        numbers = self._each(_number, data)
        if lengths and len(numbers) not in lengths:
            raise _expected(f"{' or '.join(map(str, lengths))} whole numbers", data)
        return numbers

    def _each(self, copy: Callable[[Any], T], data: Any) -> tuple[T, ...]:
        if not isinstance(data, list | tuple):
            raise _expected("a list", data)
        self._count(0, len(data))
        return tuple(map(copy, data))


def _number(data: Any) -> int:
    """A Python integer. Those of numpy are converted, since they would overflow."""
    try:
        number = index(data)
    except TypeError:
        number = None
    if number is None or isinstance(data, bool):
        raise _expected("a whole number", data)
    if abs(number) >= _TOO_LARGE:
        raise InputError(f"a number is longer than the limit of {MAX_DIGITS} digits")
    return number


def _side(data: Any) -> Side:
    for side in OPPOSITE:
        if isinstance(data, str) and data == side:
            return side
    raise _expected("head or tail", data)


def _expected(what: str, data: Any) -> InputError:
    """Names what was found without printing all of it, which could take any time."""
    if isinstance(data, str | float | bool | None):
        found = quoted(str(data))
    elif isinstance(data, list | tuple):
        start = f" that begins with {quoted(data[0])}" if data and isinstance(data[0], str) else ""
        found = f"a list of {len(data)}{start}"
    else:
        found = f"a value of type {type(data).__name__}"
    return InputError(f"expected {what}, found {found}")
