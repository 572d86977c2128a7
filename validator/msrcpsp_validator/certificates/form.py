"""Copies a certificate into plain tuples and whole numbers, and refuses anything else.

The checker's reasoning holds for whole numbers only, and reads its input more than once. So
every certificate passes through here, whether it comes from a file or from a solver's memory.
"""

from collections.abc import Callable
from operator import index
from typing import Any, TypeVar

from msrcpsp_instances import InputError
from msrcpsp_instances.text import quoted
from msrcpsp_validator.certificates import model
from msrcpsp_validator.certificates.model import SIDES, Certificate, Margins, Rule, Side, Step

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
        claims, lines = self._each(self._refutation, refutations), self._each(self._line, lines)
        return Certificate(str(instance), str(fingerprint), claims, lines)

    def _refutation(self, data: Any) -> model.Refutation:
        self._count(1, 0)
        match data:
            case {"deadline": deadline, "cost": cost, "proof": proof} | (deadline, cost, proof):
                cost = None if cost is None else _number(cost)
                return model.Refutation(_number(deadline), cost, self._proof(proof, 0, whole=True))
        raise _expected("a refutation with deadline, cost and proof", data)

    def _line(self, data: Any) -> model.Line:
        return self._each(lambda item: model.Multiplier(*self._numbers(item, 2, 4)), data)

    def _proof(self, data: Any, depth: int, whole: bool = False) -> model.Proof:
        """``depth`` counts the suppositions around it. A refutation's own proof is ``whole``."""
        if depth > MAX_DEPTH:
            raise InputError(f"cases are nested deeper than the limit of {MAX_DEPTH}")
        return self._each(lambda step: self._step(step, depth, whole), data)

    def _step(self, data: Any, depth: int, whole: bool) -> Step:
        self._count(1, 0)
        numbers, rows = self._numbers, self._rows
        match [type(data).__name__.lower(), *data] if isinstance(data, Step) else data:
            case ["use", lemma]:
                return model.Use(_number(lemma))
            case ["overload", windows]:
                return model.Overload(self._each(lambda w: model.Window(*numbers(w, 3)), windows))
            case ["queue", side, task, resources, since]:
                return model.Queue(_side(side), _number(task), numbers(resources), _number(since))
            case ["energy", group, since, until, tasks]:
                return model.Energy(numbers(group), _number(since), _number(until), numbers(tasks))
            case ["packing", weights]:
                return model.Packing(numbers(weights))
            case ["clash", side, task, others]:
                return model.Clash(_side(side), _number(task), numbers(others))
            case ["weights", weights, skill_sets]:
                return model.Weights(numbers(weights), rows(skill_sets))
            case ["states", side, weightings, skill_sets]:
                return model.States(_side(side), rows(weightings), rows(skill_sets))
            case ["knapsack", resources, prices]:
                return model.Knapsack(numbers(resources), numbers(prices))
            case ["hourly", scale, prices, successors]:
                return model.Hourly(_number(scale), rows(prices), numbers(successors))
            case ["nogoods", groups, counts, rules, nogoods]:
                named = rows(groups), self._each(self._counted, counts)
                reasons = self._each(self._rule, rules), self._each(self._nogood, nogoods)
                return model.Nogoods(*named, *reasons)
            case ["case", "resource", task, value, proof]:
                inner = self._proof(proof, depth + 1)
                return model.Case("resource", _number(task), _number(value), inner)
            case ["case", side, task, value, proof]:
                inner = self._proof(proof, depth + 1)
                return model.Case(_side(side), _number(task), _number(value), inner)
            # A lemma that was proven within a case would not hold outside it.
            case ["lemma", margins, proof] if depth == 0:
                supposed = self._each(self._margins, margins)
                return model.Lemma(supposed, self._proof(proof, depth + 1))
            case ["stages", stages] if whole:
                return model.Stages(self._each(self._stage, stages))
        raise _expected("a step of a proof", data)

    def _counted(self, data: Any) -> model.Count:
        match data:
            case (task, resources):
                return model.Count(_number(task), self._numbers(resources))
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

    def _nogood(self, data: Any) -> model.Nogood:
        match data:
            case (variables, values, hints):
                nogood = model.Nogood(self._many(variables), self._many(values), self._many(hints))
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

    def _stage(self, data: Any) -> model.Stage:
        match data:
            case (tasks, deadline, proof):
                return model.Stage(self._numbers(tasks), _number(deadline), self._proof(proof, 0))
        raise _expected("a stage with tasks, deadline and proof", data)

    def _rows(self, data: Any) -> tuple[tuple[int, ...], ...]:
        return self._each(self._numbers, data)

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
    for side in SIDES:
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
