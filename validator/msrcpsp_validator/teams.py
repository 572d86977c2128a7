"""The rules for a team: its members start together, and a matching gives each one place."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate

from msrcpsp_instances import Instance, Task
from msrcpsp_instances.matching import match
from msrcpsp_instances.text import listed
from msrcpsp_validator.schedule import UNASSIGNED
from msrcpsp_validator.violation import Row, Violation


def places_of(instance: Instance, task: Task, members: Iterable[int]) -> dict[int, int]:
    """The skill type that each member fills, in one largest matching. Others are left out."""
    known = {resource.id for resource in instance.resources}
    kinds = {
        member: instance.kind(instance.resource(member)) for member in members if member in known
    }
    filled = match(instance.head_counts(task), Counter(kinds.values())).filled
    places = {kind: sorted(skills.elements(), reverse=True) for kind, skills in filled.items()}
    roles = {member: places[kind].pop() for member, kind in sorted(kinds.items()) if places[kind]}
    return {member: instance.skills_by_role[role].type for member, role in roles.items()}


class TeamCheck:
    """Checks the teams of one schedule, whose rows come in order of time."""

    def __init__(self, instance: Instance, rows: list[Row]) -> None:
        self._instance = instance
        self._kinds = {resource.id: instance.kind(resource) for resource in instance.resources}
        self._rows = rows

    def violations(self) -> Iterator[Violation]:
        teams: dict[int, list[Row]] = {}
        for row in self._rows:
            teams.setdefault(row.task.id, []).append(row)
        for team in teams.values():
            if team[0].task.duration:
                yield from self._membership(team)
                yield from self._staffing(team)
            else:
                yield team[0].breaks("assignment", "has no duration and needs nobody: leave it out")

    def _membership(self, team: list[Row]) -> Iterator[Violation]:
        first, last = team[0], team[-1]
        if first.start != last.start:
            words = f"starts at hour {first.start} and at hour {last.start}; a team starts together"
            yield last.breaks("assignment", words)
        seen: set[int] = set()
        for row in team:
            if row.resource == UNASSIGNED:
                yield row.breaks("assignment", "has a place without a resource")
            elif row.resource not in self._kinds:
                words = f"has resource {row.resource}, which is not in the instance"
                yield row.breaks("unknown", words)
            elif row.resource in seen:
                yield row.breaks("assignment", f"lists resource {row.resource} more than once")
            seen.add(row.resource)

    def _staffing(self, team: list[Row]) -> Iterator[Violation]:
        row = team[0]
        head_counts = self._instance.head_counts(row.task)
        members = {row.resource for row in team} & self._kinds.keys()
        if len(members) > len(row.task.skills):
            words = f"needs a team of {len(row.task.skills)}, but has {len(members)} members"
            yield row.breaks("assignment", words)._replace(resource=None)
        _, open_places, short = match(head_counts, Counter(self._kinds[r] for r in members))
        if not open_places:
            return
        named = self._instance.role_name
        needs = " and ".join(f"{head_counts[role]} for {named(role)}" for role in sorted(short))
        present = sum(head_counts[skill] for skill in short) - open_places
        others = [r for r, kind in self._kinds.items() if kind & short and r not in members]
        free = [r for r in others if self._is_free(r, row)]
        words = (
            f"is {open_places} short: it needs {needs}, but {present} of its members can fill "
            f"those places; could fill in: {listed(others)}; free then: {listed(free) or 'none'}"
        )
        yield row.breaks("skill", words, capable=tuple(others))._replace(resource=None)

    def _is_free(self, resource: int, during: Row) -> bool:
        starts, latest_finishes = self._work.get(resource, ([], []))
        begun = bisect_left(starts, during.finish)
        return not begun or latest_finishes[begun - 1] <= during.start

    @cached_property
    def _work(self) -> dict[int, tuple[list[int], list[int]]]:
        """For each resource, the starts of its tasks, and the latest finish up to each."""
        work: dict[int, list[Row]] = {}
        for row in self._rows:
            work.setdefault(row.resource, []).append(row)
        return {
            resource: ([r.start for r in rows], list(accumulate((r.finish for r in rows), max)))
            for resource, rows in work.items()
        }
