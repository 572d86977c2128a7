"""Finds the runs that repeat each other, or whose schedules were known before.

Two schedules *match* if every resource does the same tasks in the same order, whatever the hours.
A match says nothing of its cause: the same solver with the same seed gives one, as copying does.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import methodcaller
from typing import NamedTuple

from msrcpsp_bench.board.entry import Entry, Scored, SubmittedRun
from msrcpsp_bench.board.storage.packing import sequences, sequences_of_line
from msrcpsp_instances import Instance
from msrcpsp_instances.facts import cost_range
from msrcpsp_validator.records.fronts import record_lines

TINY = 15
"""Up to this many tasks, different solvers often end on the same schedule."""
# A front is a match, or a repeat, if more than this share of its schedules are.
_MATCH_SHARE, _REPEAT_SHARE = Fraction(1, 10), Fraction(1, 2)


class Match(NamedTuple):
    """Whose schedule a run has: that of an ``entry``, or a shipped record if that is None.

    Independent methods are likely to share an ``obvious`` schedule.
    """

    entry: Entry | None
    obvious: bool = False


PointMatches = Mapping[Scored, Match | None]
"""For each schedule of a run."""


def find_matches(
    name: str, instance: Instance, entered: Mapping[Entry, Sequence[SubmittedRun]], mode: str
) -> dict[Entry, list[PointMatches]]:
    """For each run in this mode on an instance. ``entered`` has the runs of all modes on it.

    A reference entry has none. It is known to be its solver's work, which no submitter can show.
    """
    if not (submitted := [entry for entry in entered if not entry.reference]):
        return {}
    shipped = {sequences_of_line(instance, line) for line in record_lines(instance)}
    least_cost = cost_range(instance)[0] if instance.has_costs else None
    holders, of_rules = defaultdict(list), set()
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
            return Match(None, obvious)
        others = (other for other, hours in holders[key] if hours <= point.duration)
        first = min((e for e in others if e is not entry), key=arrival, default=None)
        if first is None or arrival(first) > arrival(entry):
            return None
        # The least cost takes no search: each task goes to its cheapest resource.
        return Match(first, obvious or point.cost == least_cost)

    arrival = methodcaller("arrival", name)
    return {
        entry: [{p: match(entry, p) for p in r.points} for r in entered[entry] if r.mode == mode]
        for entry in submitted
    }


def counted(runs: Mapping[str, Sequence[PointMatches]]) -> dict[str, list[PointMatches]]:
    """Of an entry's matches, by instance and run, those that mark it.

    An obvious schedule does only if most of the entry's other runs match too.
    """
    every = [match_of(own) for on_instance in runs.values() for own in on_instance if own]
    telling = [match for match in every if not (match and match.obvious)]
    mostly = 2 * sum(map(bool, telling)) > len(telling)

    def kept(match: Match | None) -> Match | None:
        return Match(match.entry) if match and (mostly or not match.obvious) else None

    return {
        name: [{point: kept(match) for point, match in own.items()} for own in on_instance]
        for name, on_instance in runs.items()
    }


def match_of(run: PointMatches) -> Match | None:
    """The source of most of a run's known schedules, if they are enough to count."""
    found = Counter(filter(None, run.values()))
    return found.most_common(1)[0][0] if found.total() > _MATCH_SHARE * len(run) else None


def distinct(runs: Sequence[SubmittedRun]) -> tuple[int, ...]:
    """The positions of the runs that repeat no earlier one, failed runs among them.

    A repeat matches and is worth the same: as long, or in CO as cheap.
    """
    seen: set[object] = set()
    kept = []
    for k, run in enumerate(runs):
        keys = [_repeat_key(run.mode, point) for point in run.points]
        if sum(key in seen for key in keys) <= _REPEAT_SHARE * len(keys):
            kept.append(k)
        seen.update(keys)
    return tuple(kept)


def _repeat_key(mode: str, point: Scored) -> object:
    if not point.packed:  # An unverified front has only values.
        return point.values
    return sequences(point.packed), None if mode == "co" else point.duration
