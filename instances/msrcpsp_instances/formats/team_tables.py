"""What the formats with teams share: tables whose rows are numbered by their position."""

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError, located
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.files.numbers import whole
from msrcpsp_instances.model import Instance, Resource, Skill, Task
from msrcpsp_instances.rules import RowError

NumberRows = Sequence[tuple[int, Sequence[int]]]
"""The line and the values of each row."""

Relations = list[tuple[int, int, int]]
"""The line, the predecessor and the successor of each."""

_MOST = {"tasks": limits.MAX_TASKS, "resources": limits.MAX_RESOURCES}


class TeamTables(NamedTuple):
    """``head_counts`` is tasks by skills. ``staff`` holds the line and the skills of each resource.

    ``levels`` has, for each task, the level of each of its places, skill by skill.
    """

    durations: Sequence[tuple[int, int]]
    head_counts: NumberRows
    relations: Relations
    staff: Sequence[tuple[int, tuple[Skill, ...]]]
    levels: NumberRows = ()

    def instance(self, name: str, suffix: str, notes: Sequence[str] = ()) -> Instance:
        """Tasks, resources and skill types are numbered from 1."""
        teams, before = list(self._teams()), self._predecessors()
        tasks = [
            Task(k + 1, hours, teams[k], before[k]) for k, (_, hours) in enumerate(self.durations)
        ]
        resources = [Resource(k, Fraction(0), own) for k, (_, own) in enumerate(self.staff, 1)]
        try:
            return Instance(tasks, resources, name, notes, teams=True, format=suffix)
        except RowError as error:
            raise InputError(error.cause, line=self._line_of(error)) from None

    def _teams(self) -> Iterator[tuple[Skill, ...]]:
        """Each task's places. They are counted first, as they could fill any memory."""
        total = 0
        for k, (line, counts) in enumerate(self.head_counts, 1):
            duration = self.durations[k - 1][1]
            total += sum(counts) if duration else 0
            if min(counts, default=0) < 0:
                raise InputError(f"task {k} has a negative head count", line=line)
            if duration > 0 and not any(counts):
                raise InputError(f"task {k} takes {duration} hours, but needs nobody", line=line)
            if total > limits.MAX_TASKS:
                cause = f"the teams have more than the limit of {limits.MAX_TASKS:,} places in all"
                raise InputError(cause, line=line)
            places = skills_counted(counts) if duration else ()
            if self.levels and duration:
                line, levels = self.levels[k - 1]
                if len(levels) != len(places):
                    cause = f"task {k} has {len(places)} places, but {len(levels)} levels"
                    raise InputError(cause, line=line)
                places = tuple(map(Skill, (place.type for place in places), levels))
            yield places

    def _predecessors(self) -> list[tuple[int, ...]]:
        before: list[list[int]] = [[] for _ in self.durations]
        for line, earlier, later in self.relations:
            if not (1 <= earlier <= len(before) and 1 <= later <= len(before)):
                cause = f"the relation {earlier} -> {later} names an unknown task"
                raise InputError(f"{cause}: tasks count from 1 to {len(before)}", line=line)
            before[later - 1].append(earlier)
        return [tuple(sorted(ids)) for ids in before]

    def _line_of(self, error: RowError) -> int:
        index = error.row.id - 1
        if isinstance(error.row, Resource):
            return self.staff[index][0]
        if error.field == "predecessors":
            return next(line for line, earlier, _ in self.relations if earlier == error.row.id)
        if error.field == "duration":
            return self.durations[index][0]
        return (self.levels or self.head_counts)[index][0]


def skills_counted(counts: Sequence[int]) -> tuple[Skill, ...]:
    """Each skill type, from 1, as often as it is counted."""
    return tuple(chain(*([Skill(k, 0)] * count for k, count in enumerate(counts, 1) if count)))


def check_count(noun: str, count: int, line: int, field: str = "") -> None:
    """Refuses a number of tasks, resources or skills beyond its limits. ``field`` states it."""
    most = _MOST.get(noun, limits.MAX_SKILL_TYPES)
    if not 1 <= count <= most:
        cause = f"the number of {noun} must be 1 to the limit of {most:,}, not {count:,}"
        raise InputError(f"{field}: {cause}" if field else cause, line=line)


def split_rows(text: str) -> list[str]:
    """The lines, with spaces for whatever a spreadsheet put between and around the cells."""
    # A comma is a decimal mark, as in 8,0, unless it parts three numbers somewhere.
    delimiters = '[;",]' if re.search('[0-9]"?, ?"?[0-9]+"?,', text) else '[;"]'
    return split_lines(re.sub(delimiters, " ", text))


def whole_numbers(row: str, line: int) -> list[int]:
    words = row.split()
    if re.fullmatch(r"(?:\s*+[0-9]{1,9}+\b)*+\s*", row):
        return list(map(int, words))
    with located(line=line):
        return [whole(word, "a whole number") for word in words]


def skill_types(instance: Instance, suffix: str) -> range:
    """The columns of a table by skills, for an instance whose IDs are its positions.

    Other IDs would be lost, and a schedule made from the file would not fit the instance.
    """
    for noun, rows in (("task", instance.tasks), ("resource", instance.resources)):
        if sorted(row.id for row in rows) != list(range(1, len(rows) + 1)):
            cause = f"a {suffix} file needs {noun} IDs 1 to {len(rows)}"
            raise InputError(f"{cause}; {instance.name} has others")
    types = [skill.type for resource in instance.resources for skill in resource.skills]
    if not 1 <= min(types) <= max(types) <= limits.MAX_SKILL_TYPES:
        cause = f"a {suffix} file needs skill types from 1 to {limits.MAX_SKILL_TYPES:,}"
        raise InputError(f"{cause}; {instance.name} has others")
    return range(1, max(types) + 1)


def by_type(values: dict[int, int], types: Iterable[int]) -> list[int]:
    return [values.get(skill_type, 0) for skill_type in types]


def successors_counted(instance: Instance, task: Task) -> list[int]:
    return [len(instance.successors(task)), *sorted(instance.successors(task))]
