"""Reads and writes the classic RCPSP: PSPLIB's ``.sm`` files, and Patterson's ``.rcp``.

Each of their resources is a skill here, and a capacity of 12 is 12 resources with that one skill.
These units are numbered from 1, all of the first skill before those of the second.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice, repeat

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.facts import critical_path
from msrcpsp_instances.formats.team_tables import (
    NumberRows,
    Relations,
    TeamTables,
    by_type,
    check_count,
    skill_types,
    skills_counted,
    split_rows,
    successors_counted,
    whole_numbers,
)
from msrcpsp_instances.model import Instance, Task
from msrcpsp_instances.text import listed, plural, printable

_TITLES = "PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES"
_RELATIONS, _REQUESTS, _CAPACITIES = _TITLES
_COUNT = r"(?i)\W*(projects|jobs|renewable|non-?renewable|doubly)\b[^:]*:\s*(\S+)"
_ANOTHER = "That is another problem than the single-mode RCPSP with renewable resources"


def parse_sm(text: str, name: str) -> Instance:
    counts, sections = _sort_lines(lines := split_rows(text))
    _refuse_other_problems(counts, sections.get(_RELATIONS, []))
    missing = [f"count of {noun}" for noun in ("jobs", "renewable") if noun not in counts]
    if missing := missing + [title for title in _TITLES if not sections.get(title)]:
        raise InputError(f"no {listed(missing)}: the file is cut, or is no PSPLIB .sm file")
    (jobs_line, jobs), (types_line, types) = counts["jobs"], counts["renewable"]
    check_count("tasks", jobs, jobs_line)
    check_count("renewable resources", types, types_line)
    line = sections[_CAPACITIES][-1][0]
    capacities = [value for _, values in sections[_CAPACITIES] for value in values]
    if len(capacities) != types:
        raise InputError(f"expected {types} capacities, found {len(capacities)}", line=line)
    if line == len(lines) and "***" in text:
        raise InputError("the file is cut: it ends inside a row, without the closing rule")
    relations = []
    for job, (at, values) in enumerate(_by_job(sections[_RELATIONS], jobs, _RELATIONS), 1):
        if len(values) < 3 or values[1] != 1 or values[2] != len(values) - 3:
            cause = f"expected job {job}, its 1 mode, a count, and that many successors"
            raise InputError(cause, line=at)
        relations += [(at, job, successor) for successor in values[3:]]
    work = _by_job(sections[_REQUESTS], jobs, _REQUESTS)
    for at, values in work:
        if len(values) != 3 + types or values[1] != 1:
            cause = f"expected job {values[0]}, mode 1, a duration and {plural(types, 'request')}"
            raise InputError(cause, line=at)
    work = [(at, values[2:]) for at, values in work]
    return _instance(name, ".sm", work, relations, line, capacities)


def parse_rcp(text: str, name: str) -> Instance:
    """The numbers follow one another, and lines may wrap anywhere."""
    numbers = ((k, n) for k, row in enumerate(split_rows(text), 1) for n in whole_numbers(row, k))

    def take(count: int, what: str) -> tuple[int, list[int]]:
        """The line of the next number, and the next ``count`` numbers."""
        taken = list(islice(numbers, count))
        if len(taken) < count:
            raise InputError(f"the file is cut: it ends before {what}")
        return taken[0][0] if taken else 0, [value for _, value in taken]

    line, (tasks, types) = take(2, "the numbers of tasks and resources")
    check_count("tasks", tasks, line)
    check_count("renewable resources", types, line)
    capacities = take(types, "the capacities")
    work = []
    relations: Relations = []
    for task in range(1, tasks + 1):
        line, (*values, count) = take(types + 2, f"the end of task {task} of {tasks}")
        if not 0 <= count <= min(tasks, limits.MAX_RELATIONS - len(relations)):
            raise InputError(f"task {task} of {tasks} cannot have {count:,} successors", line=line)
        work.append((line, values))
        relations += [(line, task, k) for k in take(count, f"the successors of task {task}")[1]]
    if extra := next(numbers, None):
        raise InputError(f"the file counts {tasks} tasks, but more numbers follow", line=extra[0])
    return _instance(name, ".rcp", work, relations, *capacities)


def format_sm(instance: Instance) -> str:
    """The sections of PSPLIB's files, on their lines and in their columns."""
    capacities, tasks = _classic(instance, ".sm")
    names = "".join(f"  R {k}" for k in range(1, len(capacities) + 1))
    shortest, real = critical_path(instance), sum(task.duration > 0 for task in tasks)
    relations = ([task.id, 1, *successors_counted(instance, task)] for task in tasks)
    work = ([task.id, 1, task.duration, *requests] for task, requests in tasks.items())
    rule = "*" * 72
    return f"""{rule}
file with basedata            : {printable(instance.name)}
initial value random generator: 0
{rule}
projects                      :  1
jobs (incl. supersource/sink ):  {len(tasks)}
horizon                       :  {instance.total_duration}
RESOURCES
  - renewable                 :  {len(capacities)}   R
  - nonrenewable              :  0   N
  - doubly constrained        :  0   D
{rule}
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
{_columns([[1, real, 0, shortest, 0, shortest]], [5, 6, 6, 8])}
{rule}
{_RELATIONS}:
jobnr.    #modes  #successors   successors
{_columns(relations, [4, 8, 10, 11, 3])}
{rule}
{_REQUESTS}:
jobnr. mode duration{names}
{"-" * 72}
{_columns(work, [3, 6, 5, 7, 4])}
{rule}
{_CAPACITIES}:
{names}
{_columns([capacities], [5, 4])}
{rule}
"""


def format_rcp(instance: Instance) -> str:
    capacities, tasks = _classic(instance, ".rcp")
    rows = [[t.duration, *tasks[t], *successors_counted(instance, t)] for t in tasks]
    head = [len(tasks), len(capacities)], capacities
    return "".join("\t".join(map(str, row)) + "\n" for row in (*head, *rows))


def _sort_lines(lines: list[str]) -> tuple[dict[str, tuple[int, int]], dict[str, NumberRows]]:
    """The line and value of each count in the header, and the rows of numbers in each section."""
    titles = {re.sub("[^A-Z]", "", title): title for title in _TITLES}
    counts: dict[str, tuple[int, int]] = {}
    sections: dict[str, NumberRows] = {}
    rows: list[tuple[int, Sequence[int]]] | None = None
    for line, row in enumerate(lines, 1):
        if title := titles.get(re.sub("[^A-Z]", "", row.upper())):
            if title in sections:
                raise InputError(f"a second section {title}", line=line)
            rows = sections[title] = []
        elif rows is None:
            if count := re.match(_COUNT, row):
                counts[count[1].lower().replace("-", "")] = line, whole_numbers(count[2], line)[0]
        elif re.match(r"\s*[-+]?\d", row):  # The rest is rules and the names of columns.
            rows.append((line, whole_numbers(row, line)))
    return counts, sections


def _refuse_other_problems(counts: dict[str, tuple[int, int]], relations: NumberRows) -> None:
    for line, values in relations:
        if len(values) > 2 and values[1] > 1 and values[2] == len(values) - 3:
            cause = f"this is a multi-mode instance: job {values[0]} has {values[1]} modes"
            raise InputError(f"{cause}. {_ANOTHER}", line=line)
    for key, most, noun in (
        ("nonrenewable", 0, "nonrenewable resource"),
        ("doubly", 0, "doubly constrained resource"),
        ("projects", 1, "project"),
    ):
        line, count = counts.get(key, (0, 0))
        if count > most:
            raise InputError(f"the instance has {plural(count, noun)}. {_ANOTHER}", line=line)


def _by_job(rows: NumberRows, jobs: int, title: str) -> NumberRows:
    """A section's rows in the order of the jobs, if it has one for each."""
    found: dict[int, tuple[int, Sequence[int]]] = {}
    for line, values in rows:
        if values[0] in found:
            raise InputError(f"job {values[0]} is listed twice in {title}", line=line)
        if not 1 <= values[0] <= jobs:
            raise InputError(f"there is no job {values[0]}: they count from 1 to {jobs}", line=line)
        found[values[0]] = line, values
    if missing := [job for job in range(1, jobs + 1) if job not in found]:
        cause = f"the header counts {jobs} jobs, but {title} lacks job {listed(missing, 5)}"
        raise InputError(cause, line=rows[-1][0])
    return [found[job] for job in range(1, jobs + 1)]


def _instance(
    name: str, suffix: str, work: NumberRows, relations: Relations, line: int, capacities: list[int]
) -> Instance:
    """``work`` has each task's duration and requests. The capacities stand on ``line``."""
    if min(capacities) < 0:
        raise InputError("a capacity is negative", line=line)
    for task, (at, (duration, *requests)) in enumerate(work, 1):
        for k, (request, capacity) in enumerate(zip(requests, capacities, strict=True), 1):
            if request < 0 or (duration and request > capacity):
                cause = f"task {task} requests {request} of resource {k}, of capacity {capacity}"
                raise InputError(cause, line=at)
    # A schedule places a task by its members. So each task that takes time and requests nothing
    # gets a unit of one more resource, which has a unit for each and constrains nothing.
    idle = [row[0] > 0 and not any(row[1:]) for _, row in work]
    capacities = [*capacities, sum(idle)]
    if sum(capacities) > limits.MAX_RESOURCES:
        cause = f"the capacities sum to more than the limit of {limits.MAX_RESOURCES:,} units"
        raise InputError(cause, line=line)
    note = (
        f"{name}: resource {len(capacities)} was added, with a unit for each task that takes time "
        "and requests nothing; it constrains no schedule"
    )
    return TeamTables(
        durations=[(at, row[0]) for at, row in work],
        head_counts=[(at, [*row[1:], int(own)]) for (at, row), own in zip(work, idle, strict=True)],
        relations=relations,
        staff=[(line, (skill,)) for skill in skills_counted(capacities)],
    ).instance(name, suffix, [note] if any(idle) else [])


def _classic(instance: Instance, suffix: str) -> tuple[list[int], dict[Task, list[int]]]:
    """The capacities, and the tasks in order with their requests. An added resource is left out."""
    types = skill_types(instance, suffix)
    capacities = by_type(instance.capacities or {}, types)
    units = [(skill,) for skill in skills_counted(capacities)]
    if units != [resource.skills for resource in sorted(instance.resources)]:
        cause = "resources with one skill each, and numbered skill by skill"
        raise InputError(f"a {suffix} file needs {cause}; {instance.name} has others")
    tasks = sorted(instance.tasks)
    users = [task.skills for task in tasks if units[-1][0] in task.skills]
    if types[1:] and users == [units[-1]] * capacities[-1]:
        types, capacities = types[:-1], capacities[:-1]
    return capacities, {task: by_type(task.head_counts, types) for task in tasks}


def _columns(rows: Iterable[list[int]], widths: list[int]) -> str:
    """The last width serves all further values."""
    padded = (map(str.rjust, map(str, row), chain(widths, repeat(widths[-1]))) for row in rows)
    return "\n".join(map(" ".join, padded))
