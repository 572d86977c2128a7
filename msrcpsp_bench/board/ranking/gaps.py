"""Scores the runs of all entries on one instance against the best that is known."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache

from msrcpsp_bench.board.entry import Entry, SubmittedRun
from msrcpsp_bench.board.ranking.matches import distinct
from msrcpsp_bench.board.ranking.model import BestKnown, Summary
from msrcpsp_bench.board.storage.packing import unpack
from msrcpsp_bench.literature.reported.psplib import baseline
from msrcpsp_instances import Instance
from msrcpsp_validator import Objective, Scores
from msrcpsp_validator.certificates import Bounds, check_certificate
from msrcpsp_validator.records import record_for

RunsByEntry = Mapping[Entry, Sequence[SubmittedRun]]
"""Earliest submission first."""


def mode_summaries(
    instance: Instance, mode: str, entered: RunsByEntry, prove: bool
) -> tuple[BestKnown, dict[Entry, Summary]] | None:
    """The best known schedule, and each entry's runs measured against it. None if there is none.

    With ``prove``, a bound is computed if there is no record.
    """
    value, objective = value_function(instance, mode), Objective(mode)
    # A failed run counts as doing one task after another, all at the highest salary.
    highest_salary = max(resource.salary for resource in instance.resources)
    serial = value(instance.total_duration, instance.total_duration * highest_salary)
    keys = {
        entry: [(value(*r.points[0].values), *r.points[0].values) if r.points else () for r in runs]
        for entry, runs in entered.items()
    }
    least = {entry: min(filter(None, own), default=()) for entry, own in keys.items()}
    bests = {entry: runs[keys[entry].index(least[entry])] for entry, runs in entered.items()}
    finder = min(filter(least.get, least), key=least.__getitem__, default=None)
    record = record_for(instance, objective)
    shipped = record and (value(*record.scores[1:]), *record.scores[1:])
    if finder and (shipped is None or least[finder] < shipped):
        (duration, cost), packed = bests[finder].points[0]
        scores = Scores(objective.evaluate(instance, duration, cost), duration, cost)
        schedule, source = unpack(instance, packed), finder.about.name
    elif record:
        scores, schedule, source = record.scores, record.schedule, record.solver
    else:
        return None
    best = value(scores.duration, scores.cost)
    bounds = record.bounds if record else _proven_bounds(instance, objective) if prove else None
    bound = None if bounds is None else _bound(instance, mode, bounds)

    gap_of, summaries = cache(lambda own: gap(own, best)), {}
    for entry, runs in entered.items():
        worst = max([serial, *(key[0] for key in keys[entry] if key)])
        values = [key[0] if key else worst for key in keys[entry]]
        summary = summary_of(runs, values, list(map(gap_of, values)), bests[entry])
        new = shipped is not None and () < least[entry] < shipped
        summaries[entry] = summary._replace(new_record=new)
    return BestKnown(
        *(best, scores, schedule, source, bound),
        new=any(summary.new_record for summary in summaries.values()),
        teams=not instance.has_costs,
        record=shipped[0] if shipped else None,
        long_bound=Fraction(record.long_bound) if record and record.long_bound else None,
        baseline=baseline(instance, best),
    ), summaries


def value_function(instance: Instance, mode: str) -> Callable[[int, Fraction], Fraction]:
    """From duration and cost to what a mode ranks by: hours, the evaluation in BO, or cost."""
    if mode != "bo":
        return lambda duration, cost: Fraction(duration) if mode == "do" else cost
    per_hour, per_cost, constant = Objective(mode).coefficients(instance)
    return lambda duration, cost: per_hour * duration + per_cost * cost + constant


def gap(value: Fraction, best: Fraction) -> Fraction:
    """The share by which a value exceeds the best, or the difference if the best cost is 0."""
    return (value - best) / (best or 1)


def mean(values: Sequence[Fraction]) -> Fraction:
    """Over a common denominator the sum is in integers, which add far faster than fractions."""
    scale = math.lcm(*(value.denominator for value in values))
    return Fraction(
        sum(v.numerator * (scale // v.denominator) for v in values), scale * len(values)
    )


def deviation(values: Sequence[Fraction]) -> float | None:
    """The sample's standard deviation: exactly 0 for equal values, and None for a single one."""
    if len(values) < 2:
        return None
    shifted = [float(value) - float(values[0]) for value in values]
    middle = math.fsum(shifted) / len(values)
    return math.sqrt(math.fsum((x - middle) ** 2 for x in shifted) / (len(values) - 1))


def summary_of(
    runs: Sequence[SubmittedRun],
    values: Sequence[Fraction],
    gaps: Sequence[Fraction],
    best_run: SubmittedRun,
) -> Summary:
    position = runs.index(best_run)
    return Summary(
        runs=tuple(runs),
        values=tuple(values),
        gaps=tuple(gaps),
        best_run=best_run,
        best=values[position],
        mean=mean(values),
        deviation=deviation(values),
        gap=mean(gaps),
        best_gap=gaps[position],
        distinct=distinct(runs),
        matches=(None,) * len(runs),
    )


def _proven_bounds(instance: Instance, objective: Objective) -> Bounds:
    from msrcpsp_solvers.bounds import find_certificate  # It loads numba, which is slow.

    return check_certificate(instance, find_certificate(instance, objective))


def _bound(instance: Instance, mode: str, bounds: Bounds) -> Fraction | None:
    if mode == "do":
        return Fraction(bounds.duration)
    if mode == "bo":
        return bounds.evaluation(Objective(mode))
    return bounds.cost_at(instance.total_duration)
