"""Reads and writes MSLIB's ``.msrcp`` files.

The basic problem takes three modules: the project, the workforce and the skill requirements. Two
more give the skill levels. The others serve variants with costs, and are not read.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from msrcpsp_instances import catalogue
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.formats.team_tables import (
    NumberRows,
    TeamTables,
    by_type,
    check_count,
    skill_types,
    skills_counted,
    split_rows,
    successors_counted,
    whole_numbers,
)
from msrcpsp_instances.model import Instance, Skill

_PROJECT, _WORKFORCE = "Project Module", "Workforce Module"
_HELD_LEVELS = "Workforce Module with Skill Levels"
_REQUIREMENTS, _ASKED_LEVELS = "Skill Requirements Module", "Skill Level Requirements Module"
_NOTE = "an .msrcp file is read as MSLIB's basic problem, without its skill levels and costs"


class _Module(NamedTuple):
    """The lines below a header, which stands on ``line``. They are read only when asked for."""

    title: str
    line: int
    lines: list[str]

    def rows(self) -> NumberRows:
        numbered = enumerate(self.lines, self.line + 1)
        return [(line, whole_numbers(row, line)) for line, row in numbered if row.strip()]

    def table(self, height: int, noun: str, width: int = 0, skip: int = 0) -> NumberRows:
        rows = self.rows()
        if (found := len(rows) - skip) != height:
            cut = "the file is cut: " if found < height else ""
            cause = f"{cut}the project counts {height} {noun}, but the {self.title} lists {found}"
            raise InputError(cause, line=rows[-1][0] if rows else self.line)
        for line, values in rows:
            if width and len(values) != width:
                cause = f"expected {width} values, one a skill, found {len(values)}"
                raise InputError(cause, line=line)
        return rows[skip:]


def parse_msrcp(text: str, name: str, levels: bool) -> Instance:
    # The catalogue's name says which variant is meant, as in MSLIB_Set1_1_levels.
    if (entry := catalogue.by_name(name, levels=levels)) and entry.levels:
        name, levels = entry.name, True
    lines = split_rows(text)
    project, workforce, needs = (_module(lines, t) for t in (_PROJECT, _WORKFORCE, _REQUIREMENTS))
    (line, counts), *below = project.rows() or [(project.line, [])]
    if len(counts) not in (3, 4):
        cause = "expected the numbers of tasks, resources, skills and skill levels"
        raise InputError(cause, line=line)
    for noun, count in zip(("tasks", "resources", "skills"), counts, strict=False):
        check_count(noun, count, line)
    tasks, resources, skills = counts[:3]
    # The two reported makespans stand alone on their lines, and are no part of the problem.
    alone = sum(len(values) == 1 for _, values in below[:2])
    activities, staff = project.table(tasks, "tasks", skip=1 + alone), []
    for line, values in workforce.table(resources, "resources", skills):
        if not set(values) <= {0, 1}:
            raise InputError("expected 0 or 1 for each skill of a resource", line=line)
        staff.append((line, skills_counted(values)))
    durations = [(line, values[0]) for line, values in activities]
    tables = durations, needs.table(tasks, "tasks", skills), _relations(activities)
    if not levels:
        return TeamTables(*tables, staff).instance(name, ".msrcp", [_NOTE])
    held = _module(lines, _HELD_LEVELS).table(resources, "resources", skills)
    staff = [(at, _with_levels(staff[k][1], at, row)) for k, (at, row) in enumerate(held)]
    asked = _module(lines, _ASKED_LEVELS).table(tasks, "tasks")
    return TeamTables(*tables, staff, asked).instance(name, ".msrcp")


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


def _module(lines: list[str], title: str) -> _Module:
    # A header's closing mark may be missing.
    headers = {
        line: re.findall("[a-z]+", row.lower())
        for line, row in enumerate(lines, 1)
        if "*" in row and re.match(r"(?i)\W*\*.*module", row)
    }
    found = [line for line, words in headers.items() if words == title.lower().split()]
    if not found:
        reason = "has no skill levels" if "Level" in title else "is no .msrcp file"
        raise InputError(f"no '{title}': the file is cut, or {reason}")
    if found[1:]:
        raise InputError(f"a second '{title}'", line=found[1])
    end = next((line - 1 for line in headers if line > found[0]), len(lines))
    return _Module(title, found[0], lines[found[0] : end])


def _with_levels(skills: tuple[Skill, ...], line: int, row: Iterable[int]) -> tuple[Skill, ...]:
    levels = dict(enumerate(row, 1))
    held = tuple(Skill(skill.type, levels.pop(skill.type)) for skill in skills)
    if lacked := [skill_type for skill_type, level in levels.items() if level]:
        cause = f"a level in skill {lacked[0]}, which the {_WORKFORCE} does not give this resource"
        raise InputError(cause, line=line)
    return held


def _relations(activities: NumberRows) -> list[tuple[int, int, int]]:
    relations = []
    for task_id, (line, values) in enumerate(activities, 1):
        if len(values) < 2 or values[1] != len(values) - 2:
            cause = f"expected the duration of task {task_id}, a count, and that many successors"
            raise InputError(cause, line=line)
        relations += [(line, task_id, successor) for successor in values[2:]]
    return relations
