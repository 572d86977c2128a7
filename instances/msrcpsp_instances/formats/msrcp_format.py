"""Reads and writes MSLIB's ``.msrcp`` files.

The basic problem takes three modules: the project, the workforce and the skill requirements. Two
more give the skill levels. The others serve variants with costs, and are not read.
"""

import re
from collections.abc import Iterable

from msrcpsp_instances.errors import InputError, located
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.formats.team_tables import (
    Rows,
    TeamTables,
    by_type,
    check_count,
    skill_types,
    skills_counted,
    successors_counted,
    whole_numbers,
    without_delimiters,
)
from msrcpsp_instances.model import Instance, Skill

_PROJECT, _WORKFORCE = "Project Module", "Workforce Module"
_HELD_LEVELS = "Workforce Module with Skill Levels"
_REQUIREMENTS, _ASKED_LEVELS = "Skill Requirements Module", "Skill Level Requirements Module"
_NOTE = "an .msrcp file is read as MSLIB's basic problem, without its skill levels and costs"


def parse_msrcp(text: str, name: str, levels: bool) -> Instance:
    modules = _Modules(split_lines(without_delimiters(text)))
    for title in (_PROJECT, _WORKFORCE, _REQUIREMENTS):
        modules.header(title)
    project = modules.rows(_PROJECT)
    line, counts = project[0] if project else (modules.header(_PROJECT), [])
    with located(line=line):
        if len(counts) not in (3, 4):
            raise InputError("expected the numbers of tasks, resources, skills and skill levels")
        for noun, count in zip(("tasks", "resources", "skills"), counts, strict=False):
            check_count(noun, count)
    tasks, resources, skills = counts[:3]
    # The two reported makespans stand alone on their lines, and are no part of the problem.
    alone = sum(len(values) == 1 for _, values in project[1:3])
    activities = modules.table(_PROJECT, tasks, "tasks", skip=1 + alone)
    mastery = modules.table(_WORKFORCE, resources, "resources", skills)
    for line, values in mastery:
        if not set(values) <= {0, 1}:
            raise InputError("expected 0 or 1 for each skill of a resource", line=line)
    tables = TeamTables(
        durations=[(line, values[0]) for line, values in activities],
        head_counts=modules.table(_REQUIREMENTS, tasks, "tasks", skills),
        staff=[(line, skills_counted(values)) for line, values in mastery],
        relations=_relations(activities),
    )
    if not levels:
        return tables.instance(name, ".msrcp", [_NOTE])
    held = modules.table(_HELD_LEVELS, resources, "resources", skills)
    return tables._replace(
        staff=[_with_levels(own, *row) for (_, own), row in zip(tables.staff, held, strict=True)],
        levels=modules.table(_ASKED_LEVELS, tasks, "tasks"),
    ).instance(name, ".msrcp")


def format_msrcp(instance: Instance) -> str:
    """The five modules that are read. For its two makespans it states the tasks one by one."""
    types = skill_types(instance, ".msrcp")
    tasks, held = sorted(instance.tasks), [dict(r.skills) for r in sorted(instance.resources)]
    top = max(skill.level for skill in instance.roles)
    modules: dict[str, Iterable[Iterable[int]]] = {
        _PROJECT: [
            (len(tasks), len(held), len(types), top),
            *([], [instance.total_duration]) * 2,
            [],
            *([task.duration, *successors_counted(instance, task)] for task in tasks),
        ],
        _WORKFORCE: (by_type(dict.fromkeys(own, 1), types) for own in held),
        _HELD_LEVELS: (by_type(own, types) for own in held),
        _REQUIREMENTS: (by_type(task.head_counts, types) for task in tasks),
        _ASKED_LEVELS: ([place.level for place in task.skills] or [-1] for task in tasks),
    }
    return "\n".join(
        f"\\* {title} *\\\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)
        for title, rows in modules.items()
    )


class _Modules:
    """Finds a file's modules by their titles, and reads only those that are asked for."""

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines
        # A header's closing mark may be missing.
        self._titles = {
            line: " ".join(re.findall("[a-z]+", row.lower()))
            for line, row in enumerate(lines, 1)
            if "*" in row and re.match(r"(?i)\W*\*.*module", row)
        }

    def header(self, title: str) -> int:
        """The line of the module's header."""
        found = [line for line, other in self._titles.items() if other == title.lower()]
        if not found:
            last = max((k for k, row in enumerate(self._lines, 1) if row.strip()), default=1)
            reason = "has no skill levels" if "Level" in title else "is no .msrcp file"
            raise InputError(f"no '{title}': the file is cut, or {reason}", line=last)
        if found[1:]:
            raise InputError(f"a second '{title}'", line=found[1])
        return found[0]

    def rows(self, title: str) -> Rows:
        first = self.header(title) + 1
        end = next((line for line in self._titles if line >= first), len(self._lines) + 1)
        rows = enumerate(self._lines[first - 1 : end - 1], first)
        return [(line, whole_numbers(row, line)) for line, row in rows if row.strip()]

    def table(self, title: str, height: int, noun: str, width: int = 0, skip: int = 0) -> Rows:
        rows = self.rows(title)
        if (found := len(rows) - skip) != height:
            cut = "the file is cut: " if found < height else ""
            cause = f"{cut}the project counts {height} {noun}, but the {title} lists {found}"
            raise InputError(cause, line=rows[-1][0] if rows else self.header(title))
        for line, values in rows:
            if width and len(values) != width:
                cause = f"expected {width} values, one a skill, found {len(values)}"
                raise InputError(cause, line=line)
        return rows[skip:]


def _with_levels(
    skills: tuple[Skill, ...], line: int, row: Iterable[int]
) -> tuple[int, tuple[Skill, ...]]:
    levels = dict(enumerate(row, 1))
    held = tuple(Skill(skill.type, levels.pop(skill.type)) for skill in skills)
    if lacked := [skill_type for skill_type, level in levels.items() if level]:
        cause = f"a level in skill {lacked[0]}, which the {_WORKFORCE} does not give this resource"
        raise InputError(cause, line=line)
    return line, held


def _relations(activities: Rows) -> list[tuple[int, int, int]]:
    relations = []
    for task_id, (line, values) in enumerate(activities, 1):
        if len(values) < 2 or values[1] != len(values) - 2:
            cause = f"expected the duration of task {task_id}, a count, and that many successors"
            raise InputError(cause, line=line)
        relations += [(line, task_id, successor) for successor in values[2:]]
    return relations
