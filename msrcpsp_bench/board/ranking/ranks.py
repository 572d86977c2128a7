"""Ranks the entries that cover a whole list of instances by their mean gap, and lists the rest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from operator import methodcaller

from msrcpsp_bench.board.entry import Entry, SubmittedRun
from msrcpsp_bench.board.ranking.gaps import RunsByEntry, front_summaries, mode_summaries
from msrcpsp_bench.board.ranking.matches import PointMatches, counted, find_matches, match_of
from msrcpsp_bench.board.ranking.model import SHARED, Ranking, RankingRow, Summary
from msrcpsp_bench.board.ranking.sets import TRACKS
from msrcpsp_instances import Instance
from msrcpsp_instances.text import listed
from msrcpsp_validator.modes import FRONTS, WEIGHTED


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
    matches: dict[Entry, dict[str, list[PointMatches]]] = defaultdict(dict)
    for name, own in entered.items():
        if mode in FRONTS and (measured := front_summaries(instances[name], mode, own)):
            fronts[name], scored = measured
        elif mode in WEIGHTED and (found := mode_summaries(instances[name], mode, own, comparison)):
            best[name], scored = found
        else:
            continue
        marks = {} if comparison else find_matches(name, instances[name], every[name], mode)
        for entry, summary in scored.items():
            summaries[entry][name] = summary
            if entry in marks:
                matches[entry][name] = marks[entry]
    for entry, by_instance in matches.items():
        for name, kept in counted(by_instance).items():
            summary = summaries[entry][name]
            summary.matches = list(map(match_of, kept))
            summary.matched_points = frozenset(p for run in kept for p in run if run[p])
    rows = []
    for entry in sorted(summaries, key=lambda entry: entry.about.name.casefold()):
        runs = {name: own[entry] for name, own in entered.items() if entry in own}
        rows.append(row := RankingRow(entry, names, runs, summaries[entry]))
        row.lacks = "" if comparison else _lacks(row, set_name, len(names))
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
    """Gives the ranks. The other rows follow as they are, since their gaps do not compare."""
    ranked = sorted((row for row in rows if not row.lacks), key=_sort_key)
    keys = list(map(_sort_key, ranked))
    for row in ranked:
        row.rank = keys.index(_sort_key(row)) + 1
    return (*ranked, *(row for row in rows if row.lacks))


def _sort_key(row: RankingRow) -> tuple[bool, Fraction, float]:
    """No gap makes up for an instance without a valid run. IGD+ parts fronts without a volume."""
    return bool(row.missing), row.gap, row.indicators.igd_plus or 0
