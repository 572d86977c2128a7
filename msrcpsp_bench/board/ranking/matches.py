"""Marks the runs whose schedules were known before.

Two schedules *match* if every resource does the same tasks in the same order, whatever the hours.
A match says nothing of its cause: the same solver with the same seed gives one, as copying does.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from operator import methodcaller
from typing import NamedTuple, TypeVar

from msrcpsp_bench.board.entry import Entry, Scored
from msrcpsp_bench.board.ranking.model import SHIPPED_RECORD, RunsByEntry, Summary
from msrcpsp_bench.board.storage.packing import sequences, sequences_of_line
from msrcpsp_instances import Instance
from msrcpsp_instances.facts import cost_range
from msrcpsp_validator.records.fronts import record_lines

T = TypeVar("T")
TINY = 15
"""Up to this many tasks, different solvers often end on the same schedule."""
_MATCH_SHARE = Fraction(1, 10)
"""A front is a match if more than this share of its schedules are."""


class Match(NamedTuple):
    """Independent methods are likely to share an ``obvious`` schedule."""

    source: Entry
    obvious: bool = False


def mark_matches(
    summaries: Mapping[Entry, Mapping[str, Summary]],
    entered: Mapping[str, RunsByEntry],
    instances: Mapping[str, Instance],
) -> None:
    """``entered`` has each instance's runs in all modes.

    An obvious schedule marks an entry only if most of its other runs match too. A reference entry
    is never marked: it is known to be its solver's work, which no submitter's word can show.
    """
    found: dict[Entry, dict[Summary, list[dict[Scored, Match | None]]]] = defaultdict(dict)
    for name, on_it in entered.items():
        submitted = [e for e in on_it if not e.reference and name in summaries.get(e, ())]
        if not submitted:
            continue
        match = _finder(name, instances[name], on_it)
        for entry in submitted:
            summary = summaries[entry][name]
            found[entry][summary] = [{p: match(entry, p) for p in r.points} for r in summary.runs]
    for own in found.values():
        every = [_commonest(run.values()) for runs in own.values() for run in runs if run]
        telling = [m for m in every if not (m and m.obvious)]
        mostly = 2 * sum(map(bool, telling)) > len(telling)
        for summary, runs in own.items():
            kept = [
                {p: m.source if m and (mostly or not m.obvious) else None for p, m in run.items()}
                for run in runs
            ]
            summary.matches = [_commonest(run.values()) for run in kept]
            summary.matched_points = frozenset(p for run in kept for p in run if run[p])


def _finder(
    name: str, instance: Instance, entered: RunsByEntry
) -> Callable[[Entry, Scored], Match | None]:
    shipped = {sequences_of_line(instance, line) for line in record_lines(instance)}
    least_cost = cost_range(instance)[0] if instance.has_costs else None
    holders, of_rules, arrival = defaultdict(list), set(), methodcaller("arrival", name)
    for entry, runs in entered.items():
        for run in runs:
            for point in run.points:
                holders[key := sequences(point.packed)].append((entry, point.duration))
                if entry.reference and run.evaluations == 1:
                    of_rules.add(key)

    def match(entry: Entry, point: Scored) -> Match | None:
        """None for a schedule that this entry was the first to have."""
        key = sequences(point.packed)
        obvious = len(instance.tasks) <= TINY or key in of_rules
        if key in shipped:
            return Match(SHIPPED_RECORD, obvious)
        others = (other for other, hours in holders[key] if hours <= point.duration)
        first = min((e for e in others if e is not entry), key=arrival, default=None)
        if first is None or arrival(first) > arrival(entry):
            return None
        # The least cost takes no search: each task goes to its cheapest resource.
        return Match(first, obvious or point.cost == least_cost)

    return match


def _commonest(matches: Collection[T | None]) -> T | None:
    """That of most of a run's known schedules, if they are enough to count."""
    found = Counter(filter(None, matches))
    return found.most_common(1)[0][0] if found.total() > _MATCH_SHARE * len(matches) else None
