"""Scores the runs of all entries on one instance against the best that is known."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache

from msrcpsp_bench.board.entry import Entry, SubmittedRun
from msrcpsp_bench.board.ranking.model import BestFront, BestKnown, Indicators, Summary, gap
from msrcpsp_bench.board.storage.packing import unpack
from msrcpsp_bench.literature.reported import baseline
from msrcpsp_bench.statistics.imopse_analyzer import analyzer_figures
from msrcpsp_bench.statistics.indicators import FrontIndicators, Values, hypervolume, igd_plus
from msrcpsp_instances import Instance
from msrcpsp_validator import Objective, Scores
from msrcpsp_validator.certificates import Bounds, check_certificate
from msrcpsp_validator.modes import FIVE, MODES
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records import record_for
from msrcpsp_validator.records.fronts import five_front, reference_front
from msrcpsp_validator.standing import reported_within

RunsByEntry = Mapping[Entry, Sequence[SubmittedRun]]
"""Earliest submission first."""


def mode_summaries(
    instance: Instance, mode: str, entered: RunsByEntry, prove: bool
) -> tuple[BestKnown, dict[Entry, Summary]] | None:
    """The best known schedule, and each entry's runs measured against it. None if there is none.

    With ``prove``, a bound is computed if there is no record.
    """
    value, objective = value_function(instance, mode), Objective(mode)
    # Schedules compare by their value, then by duration and cost. A failed run has no key.
    keys = {
        entry: [(value(*r.points[0].values), *r.points[0].values) if r.points else () for r in runs]
        for entry, runs in entered.items()
    }
    least = {entry: min(filter(None, own), default=()) for entry, own in keys.items()}
    finder = min(filter(least.get, least), key=least.__getitem__, default=None)
    record = record_for(instance, objective)
    shipped = record and (value(*record.scores[1:]), *record.scores[1:])
    ahead = [entry for entry in entered if shipped and () < least[entry] < shipped]
    if finder and (ahead or not record):
        (duration, cost), packed = entered[finder][keys[finder].index(least[finder])].points[0]
        scores = Scores(objective.evaluate(instance, duration, cost), duration, cost)
        schedule, source = unpack(instance, packed), finder.about.name
    elif record:
        scores, schedule, source = record.scores, record.schedule, record.solver
    else:
        return None
    best = value(scores.duration, scores.cost)
    bounds = record.bounds if record else _proven_bounds(instance, objective) if prove else None
    known = BestKnown(
        *(best, scores, schedule, source, instance.has_costs),
        bound=None if bounds is None else _bound(mode, bounds),
        long_bound=Fraction(record.long_bound) if record and record.long_bound else None,
        record=shipped[0] if shipped else None,
        new=bool(ahead),
        reported=reported_within(instance, scores.duration),
        baseline=baseline(instance, best),
    )
    # A failed run counts as doing one task after another, all at the highest salary.
    serial = value(instance.total_duration, instance.total_duration * instance.salary_range[1])
    gap_of, summaries = cache(lambda own: gap(own, best)), {}
    for entry, own in keys.items():
        worst = max([serial, *(key[0] for key in own if key)])
        values = [key[0] if key else worst for key in own]
        gaps, position = list(map(gap_of, values)), own.index(least[entry])
        summaries[entry] = Summary(entered[entry], values, gaps, position, known)
        summaries[entry].new_record = entry in ahead
    return known, summaries


def value_function(instance: Instance, mode: str) -> Callable[[int, Fraction], Fraction]:
    """From duration and cost to what a mode ranks by: hours, the evaluation in BO, or cost."""
    if mode != "bo":
        return lambda duration, cost: Fraction(duration) if mode == "do" else cost
    per_hour, per_cost, constant = Objective(mode).coefficients(instance)
    return lambda duration, cost: per_hour * duration + per_cost * cost + constant


def _proven_bounds(instance: Instance, objective: Objective) -> Bounds:
    from msrcpsp_solvers.bounds import find_certificate  # It loads numba, which is slow.

    return check_certificate(instance, find_certificate(instance, objective))


def _bound(mode: str, bounds: Bounds) -> Fraction:
    if mode == "bo":
        return bounds.evaluation(Objective(mode))
    return Fraction(bounds.duration) if mode == "do" else bounds.least_cost


def front_summaries(
    instance: Instance, mode: str, entered: RunsByEntry
) -> tuple[BestFront, dict[Entry, Summary]] | None:
    """The best known front, and each entry's fronts measured against it. None if there is none."""
    objectives = MODES[mode].objectives
    fronts = {
        entry: [non_dominated((p.values for p in run.points), objectives) for run in runs]
        for entry, runs in entered.items()
    }
    shipped, bounds = shipped_front(instance, mode)
    found = (point for own in fronts.values() for front in own for point in front)
    if not (points := non_dominated([*shipped, *found], objectives)):
        return None
    # A shipped front that nothing bounds is a sample, so a point that it lacks is no record.
    novel = frozenset(points).difference(shipped) if shipped and MODES[mode].bounded else ()
    best = BestFront(tuple(points), bounds, frozenset(novel), hypervolume(instance, points))
    relative = None if MODES[mode].fixed_scale else FrontIndicators(points)
    members, whole = set(points), Fraction(1 if relative else best.hypervolume)

    def scored(front: Sequence[Values]) -> tuple[Fraction, Indicators]:
        """The value by which a front ranks, and its indicators. A failed run has no volume."""
        if not front:
            return Fraction(0), Indicators(hypervolume=0)
        value = volume = hypervolume(instance, front)
        distance = fixed = igd_plus(instance, front, shipped) if shipped else None
        if relative:
            value, distance = relative.hypervolume_ratio(front), relative.igd_plus(front)
        elif not shipped:
            distance = igd_plus(instance, front, points)
        purity = len(members.intersection(front)) / len(front)
        return Fraction(value), Indicators(distance, purity, volume, fixed)

    listed = [
        [run.listed or front for run, front in zip(runs, fronts[entry], strict=True) if front]
        for entry, runs in entered.items()
    ]
    summaries = {}
    for (entry, runs), theirs in zip(entered.items(), analyzer_figures(listed), strict=True):
        values, indicators = zip(*map(scored, fronts[entry]), strict=True)
        # A front without a volume has the whole gap, even if the best known has none either.
        gaps = [max(1 - value / whole, Fraction(0)) if value else Fraction(1) for value in values]
        position = max(range(len(runs)), key=lambda k: (bool(runs[k].points), values[k]))
        summaries[entry] = Summary(runs, values, gaps, position)
        summaries[entry].indicators = Indicators.mean(indicators)._replace(**theirs)
    return best, summaries


def shipped_front(instance: Instance, mode: str) -> tuple[Sequence[Values], Bounds | None]:
    if mode == FIVE:
        return [point[:5] for point in five_front(instance) or ()], None
    reference = reference_front(instance)
    return (reference.points, reference.bounds) if reference else ((), None)
