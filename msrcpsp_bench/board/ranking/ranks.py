"""Ranks the entries that cover a whole list of instances by their mean gap, and lists the rest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from operator import methodcaller
from statistics import fmean

from msrcpsp_bench.board.entry import Entry, SubmittedRun
from msrcpsp_bench.board.ranking.fronts import front_summaries
from msrcpsp_bench.board.ranking.gaps import RunsByEntry, deviation, gap, mean, mode_summaries
from msrcpsp_bench.board.ranking.matches import KnownSchedules, PointMatches, counted, match_of
from msrcpsp_bench.board.ranking.model import (
    SHARED,
    BestFront,
    BestKnown,
    Indicators,
    Ranking,
    RankingRow,
    Summary,
)
from msrcpsp_bench.board.ranking.tracks import TRACKS
from msrcpsp_instances import Instance
from msrcpsp_instances.text import listed
from msrcpsp_validator.modes import FRONTS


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
    best: dict[str, BestKnown] = {}
    fronts: dict[str, BestFront] = {}
    runs: dict[Entry, dict[str, Sequence[SubmittedRun]]] = defaultdict(dict)
    summaries: dict[Entry, dict[str, Summary]] = defaultdict(dict)
    matches: dict[Entry, dict[str, list[PointMatches]]] = defaultdict(dict)
    for name, in_any_mode in every.items():
        entered = _in_mode(in_any_mode, name, mode)
        for entry, own in entered.items():
            runs[entry][name] = own
        scored: Mapping[Entry, Summary] = {}
        if entered and mode in FRONTS:
            if measured := front_summaries(instances[name], mode, entered):
                fronts[name], scored = measured
        elif entered and (found := mode_summaries(instances[name], mode, entered, comparison)):
            best[name], scored = found
        for entry, summary in scored.items():
            summaries[entry][name] = summary
        if scored and not comparison:
            known = KnownSchedules(name, instances[name], in_any_mode)
            for entry, own in entered.items():
                matches[entry][name] = [{p: known.match(entry, p) for p in r.points} for r in own]
    for entry, on_instances in matches.items():
        for name, marks in counted(on_instances).items():
            summaries[entry][name] = _marked(summaries[entry][name], marks)
    rows = [_row(e, runs[e], own, names, best) for e, own in summaries.items()]
    if not comparison:
        rows = [row._replace(lacks=_lacks(row, set_name, len(names))) for row in rows]
    return Ranking(set_name, mode, tuple(names), _in_order(rows), best, fronts)


def _in_mode(entered: RunsByEntry, name: str, mode: str) -> RunsByEntry:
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


def _in_order(rows: Sequence[RankingRow]) -> tuple[RankingRow, ...]:
    """The ranked rows, and then the others by name, since their gaps do not compare."""
    by_name = sorted(rows, key=lambda row: row.entry.about.name.casefold())
    ranked = sorted((row for row in by_name if not row.lacks), key=_sort_key)
    keys = list(map(_sort_key, ranked))
    return (
        *(row._replace(rank=keys.index(_sort_key(row)) + 1) for row in ranked),
        *(row for row in by_name if row.lacks),
    )


def _sort_key(row: RankingRow) -> tuple[bool, Fraction, float]:
    """No gap makes up for an instance without a valid run. IGD+ parts fronts without a volume."""
    return bool(row.missing), row.gap, row.indicators.igd_plus or 0


def _marked(summary: Summary, found: Sequence[PointMatches]) -> Summary:
    return summary._replace(
        matches=tuple(map(match_of, found)),
        matched_points=frozenset(point for own in found for point, match in own.items() if match),
    )


def _row(
    entry: Entry,
    runs: Mapping[str, Sequence[SubmittedRun]],
    summaries: Mapping[str, Summary],
    names: Sequence[str],
    best: Mapping[str, BestKnown],
) -> RankingRow:
    own, every = summaries.values(), [run for name in runs for run in runs[name]]
    unsolved = {n: len(runs[n]) for n in runs if not any(run.points for run in runs[n])}
    bounds = {n: bound for n in summaries if n in best and (bound := best[n].bound) is not None}
    to_bounds = [gap(summaries[name].mean, bound) for name, bound in bounds.items()]
    return RankingRow(
        rank=None,
        entry=entry,
        summaries=summaries,
        gap=mean([summary.gap for summary in own]),
        best_gap=mean([summary.best_gap for summary in own]),
        deviation=_average(deviation(summary.gaps) for summary in own),
        bound_gap=mean(to_bounds) if len(to_bounds) == len(summaries) else None,
        runs=len(every),
        failed=sum(not run.points for run in every),
        records=sum(summary.record for summary in own),
        optima=sum(summaries[name].credits(bound) for name, bound in bounds.items()),
        seconds=_average(run.seconds for run in every),
        indicators=Indicators.mean([summary.indicators for summary in own]),
        distinct_runs=len(every) - sum(len(s.runs) - len(s.distinct) for s in own),
        unsolved=unsolved,
        missing=tuple(name for name in names if name in unsolved or name not in runs),
        allowances=tuple(dict.fromkeys(map(entry.allowance, runs))),
    )


def _average(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
