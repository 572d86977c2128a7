"""Measures runs against the best known on each instance, and ranks entries by their mean gap."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from operator import methodcaller

from msrcpsp_bench.board.entry import Entry, SubmittedRun
from msrcpsp_bench.board.ranking.matches import mark_matches
from msrcpsp_bench.board.ranking.model import (
    SHARED,
    BestFront,
    BestKnown,
    Indicators,
    Ranking,
    RankingRow,
    RunsByEntry,
    Summary,
    gap,
)
from msrcpsp_bench.board.ranking.sets import TRACKS
from msrcpsp_bench.board.storage.packing import unpack
from msrcpsp_bench.literature.reported import baseline
from msrcpsp_bench.statistics.imopse_analyzer import analyzer_figures
from msrcpsp_bench.statistics.indicators import FrontIndicators, Values, hypervolume, igd_plus
from msrcpsp_instances import Instance
from msrcpsp_instances.text import listed
from msrcpsp_validator import Objective, Scores
from msrcpsp_validator.certificates import Bounds, check_certificate
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, WEIGHTED
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records import record_for
from msrcpsp_validator.records.fronts import five_front, reference_front
from msrcpsp_validator.standing import reported_within


def rank(
    entries: Iterable[Entry],
    instances: Mapping[str, Instance],
    set_name: str,
    names: Sequence[str],
    mode: str,
) -> Ranking:
    """A row for each entry that has a run on one of the instances ``names``, in a mode.

    The ``SHARED`` instances of a comparison differ from a board's set in three ways. All methods
    ran them all, so each has a rank. A bound is computed where there is no record. And no run is
    marked for matching another: variants of one solver would all be.
    """
    comparison = set_name == SHARED
    every: dict[str, dict[Entry, list[SubmittedRun]]] = {name: defaultdict(list) for name in names}
    for entry in entries:
        for run in entry.runs:
            if run.instance in every:
                every[run.instance][entry].append(run)
    entered = {name: own for name in names if (own := _in_mode(every[name], name, mode))}
    best, fronts = {}, {}
    summaries: dict[Entry, dict[str, Summary]] = defaultdict(dict)
    for name, own in entered.items():
        if mode in FRONTS and (measured := _front_summaries(instances[name], mode, own)):
            fronts[name], scored = measured
        elif mode in WEIGHTED and (found := _summaries(instances[name], mode, own, comparison)):
            best[name], scored = found
        else:
            continue
        for entry, summary in scored.items():
            summaries[entry][name] = summary
    if not comparison:
        mark_matches(summaries, every, instances)
    rows = []
    for entry in sorted(summaries, key=lambda entry: entry.about.name.casefold()):
        runs = {name: own[entry] for name, own in entered.items() if entry in own}
        rows.append(row := RankingRow(entry, names, runs, summaries[entry]))
        row.lacks = "" if comparison else _lacks(row, set_name, len(names))
    ranked = sorted((row for row in rows if not row.lacks), key=_sort_key)
    keys = list(map(_sort_key, ranked))
    for row in ranked:
        row.rank = keys.index(_sort_key(row)) + 1
    apart = [row for row in rows if row.lacks]  # They stay by name: their gaps do not compare.
    return Ranking(set_name, mode, tuple(names), (*ranked, *apart), best, fronts)


def _in_mode(entered: RunsByEntry, name: str, mode: str) -> RunsByEntry:
    """Earliest submission first."""
    by_arrival = sorted(entered, key=methodcaller("arrival", name))
    runs = {entry: [run for run in entered[entry] if run.mode == mode] for entry in by_arrival}
    return {entry: own for entry, own in runs.items() if own}


def _lacks(row: RankingRow, set_name: str, size: int) -> str:
    parts = []
    if row.missing:
        parts.append(f"a valid run on {len(row.missing):,} of {size:,} instances")
        parts[0] += f" ({listed(row.missing, 3)})"
    if (track := TRACKS.get(set_name)) and not all(a.within(track.limit) for a in row.allowances):
        parts.append(f"a stated limit of at most {track.limit.limits}")
    return ", and ".join(parts)


def _sort_key(row: RankingRow) -> tuple[bool, Fraction, float]:
    """No gap makes up for an instance without a valid run. IGD+ parts fronts without a volume."""
    return bool(row.missing), row.gap, row.indicators.igd_plus or 0


def _summaries(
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
    bound = _proven_bound(instance, objective) if prove and not record else None
    bound = record.evaluation_bound if record else bound
    known = BestKnown(
        value=best,
        scores=scores,
        schedule=schedule,
        source=source,
        has_costs=instance.has_costs,
        bound=None if bound is None else objective.figure(instance, bound),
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


def _proven_bound(instance: Instance, objective: Objective) -> Fraction:
    from msrcpsp_solvers.bounds import find_certificate  # It loads numba, which is slow.

    return check_certificate(instance, find_certificate(instance, objective)).evaluation(objective)


def _front_summaries(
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
