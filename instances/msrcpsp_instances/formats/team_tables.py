"""What the formats with teams share: tables whose rows are numbered by their position."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError, located
from msrcpsp_instances.files.numbers import whole
from msrcpsp_instances.model import Instance, Resource, Skill, Task
from msrcpsp_instances.rules import RowError

Rows = Sequence[tuple[int, Sequence[int]]]
"""The line and the values of each row."""

_MOST = {"tasks": limits.MAX_TASKS, "resources": limits.MAX_RESOURCES}


class TeamTables(NamedTuple):
    """``head_counts`` is tasks by skills. ``staff`` holds the line and the skills of each resource.

    ``relations`` holds the line, the predecessor and the successor of each. ``levels`` has, for
    each task, the level of each of its places, skill by skill.
    """

    durations: Sequence[tuple[int, int]]
    head_counts: Rows
    staff: Sequence[tuple[int, tuple[Skill, ...]]]
    relations: Sequence[tuple[int, int, int]]
    levels: Rows | None = None

    def instance(self, name: str, suffix: str, notes: Sequence[str] = ()) -> Instance:
        """Tasks, resources and skill types are numbered from 1."""
        self._check_head_counts()
        tasks = [
            Task(k + 1, self.durations[k][1], self._places(k), tuple(sorted(before)))
            for k, before in enumerate(self._predecessors())
        ]
        resources = [Resource(k, Fraction(0), own) for k, (_, own) in enumerate(self.staff, 1)]
        try:
            return Instance(tasks, resources, name, notes, teams=True, format=suffix)
        except RowError as error:
            raise InputError(error.cause, line=self._line_of(error)) from None

    def _check_head_counts(self) -> None:
        """Before they are spelled out as places, which could take any amount of memory."""
        places = 0
        for k, (line, counts) in enumerate(self.head_counts, 1):
            duration = self.durations[k - 1][1]
            places += sum(counts) if duration else 0
            if min(counts, default=0) < 0:
                raise InputError(f"task {k} has a negative head count", line=line)
            if duration > 0 and not any(counts):
                raise InputError(f"task {k} takes {duration} hours, but needs nobody", line=line)
            if places > limits.MAX_TASKS:
                cause = f"the teams have more than the limit of {limits.MAX_TASKS:,} places in all"
                raise InputError(cause, line=line)

    def _places(self, index: int) -> tuple[Skill, ...]:
        if not self.durations[index][1]:
            return ()
        places = skills_counted(self.head_counts[index][1])
        if self.levels is None:
            return places
        line, levels = self.levels[index]
        if len(levels) != len(places):
            cause = f"task {index + 1} has {len(places)} places, but {len(levels)} levels"
            raise InputError(cause, line=line)
        return tuple(Skill(place.type, level) for place, level in zip(places, levels, strict=True))

    def _predecessors(self) -> list[list[int]]:
        before: list[list[int]] = [[] for _ in self.durations]
        for line, earlier, later in self.relations:
            if not (1 <= earlier <= len(before) and 1 <= later <= len(before)):
                cause = f"the relation {earlier} -> {later} names an unknown task"
                raise InputError(f"{cause}: tasks count from 1 to {len(before)}", line=line)
            before[later - 1].append(earlier)
        return before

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


def check_count(noun: str, count: int) -> None:
    """Raises ``InputError`` for a stated number of tasks, resources or skills beyond its limits."""
    most = _MOST.get(noun, limits.MAX_SKILL_TYPES)
    if not 1 <= count <= most:
        raise InputError(f"the number of {noun} must be 1 to the limit of {most:,}, not {count:,}")


def without_delimiters(text: str) -> str:
    """With spaces for whatever a spreadsheet put between and around the cells."""
    # A comma is a decimal mark, as in 8,0, unless it parts three numbers somewhere.
    return re.sub('[;",]' if re.search('[0-9]"?, ?"?[0-9]+"?,', text) else '[;"]', " ", text)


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
            raise InputError(
                f"a {suffix} file needs {noun} IDs 1 to {len(rows)}; {instance.name} has others"
            )
    types = [skill.type for resource in instance.resources for skill in resource.skills]
    if not 1 <= min(types) <= max(types) <= limits.MAX_SKILL_TYPES:
        cause = f"a {suffix} file needs skill types from 1 to {limits.MAX_SKILL_TYPES:,}"
        raise InputError(f"{cause}; {instance.name} has others")
    return range(1, max(types) + 1)


def by_type(values: dict[int, int], types: Iterable[int]) -> list[int]:
    return [values.get(skill_type, 0) for skill_type in types]


def successors_counted(instance: Instance, task: Task) -> list[int]:
    return [len(instance.successors(task)), *sorted(instance.successors(task))]
