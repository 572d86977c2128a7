"""Reads and writes iMOPSE ``.def`` files: free text and counts, then two tables."""

import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError, located
from msrcpsp_instances.facts import counts_of
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.files.numbers import decimal_mark, number, whole
from msrcpsp_instances.model import Instance, Resource, Skill, Task
from msrcpsp_instances.rules import RowError
from msrcpsp_instances.text import decimal, passed_over, printable, quoted

_LIMITS = {
    "resources": limits.MAX_RESOURCES,
    "tasks": limits.MAX_TASKS,
    "precedence relations": limits.MAX_RELATIONS,
}
_HEADINGS = {
    "resource": "ResourceID Salary Skills",
    "task": "TaskID Duration Skill Predecessor IDs",
}

_DIGITS = f"[0-9]{{1,{limits.MAX_DIGITS}}}"
# Nearly every task row. Matching it whole saves a sixth of the time to read a large file.
_PLAIN_TASK = re.compile(f"({_DIGITS}) ({_DIGITS}) (q{_DIGITS}: ?{_DIGITS})((?: {_DIGITS})*+)")

_Tables = dict[str, dict[int, str]]
"""The rows of each table, by their line."""


def parse_def(text: str, name: str) -> Instance:
    resources, tasks, notes = _read(_rows(text))
    notes = [f"{name}: {note}" for note in notes]
    try:
        return Instance(tasks.values(), resources.values(), name, notes, format=".def")
    except RowError as error:
        table = tasks if isinstance(error.row, Task) else resources
        line = max(line for line, other in table.items() if other.id == error.row.id)
        raise InputError(error.cause, line=line) from None


def format_def(instance: Instance) -> str:
    """The text of a ``.def`` file, laid out like the official ones."""
    rule, counts = "=" * 58, counts_of(instance)
    rows = [
        rule,
        f"File name: {printable(instance.name)}.def",
        rule,
        "General characteristics:",
        f"Tasks: {counts['tasks']}",
        f"Resources: {counts['resources']}",
        f"Precedence relations: {counts['relations']}",
        f"Number of skill types: {counts['skill_types']}",
        rule,
        "ResourceID \t Salary \t Skills",
        *(_written(r.id, decimal(r.salary), r.skills) for r in instance.resources),
        rule,
        "TaskID \t Duration \t Skill \t Predecessor IDs",
        *(_written(t.id, t.duration, t.skills, *t.predecessors) for t in instance.tasks),
        rule,
    ]
    return "\n".join(rows) + "\n"


def _written(row_id: int, amount: object, skills: tuple[Skill, ...], *predecessors: int) -> str:
    cells = (row_id, amount, *(f"Q{s.type}: {s.level}" for s in skills), *predecessors)
    return "\t".join(map(str, cells))


def _read(rows: list[str]) -> tuple[dict[int, Resource], dict[int, Task], list[str]]:
    """The resources and the tasks by their line, and the notes."""
    tables, stated, remarks = _sort_rows(rows)
    _require_headings(rows, tables)
    resources, tasks, relations = {}, {}, 0
    salary_mark = _decimal_mark(tables["resource"].values())
    duration_mark = cache(lambda: _decimal_mark(tables["task"].values()))
    try:
        for line, row in tables["resource"].items():
            resources[line] = _resource(row, salary_mark)
            _within_limit("resources", len(resources))
        for line, row in tables["task"].items():
            task = tasks[line] = _task(row, duration_mark)
            _within_limit("tasks", len(tasks))
            relations = _within_limit("precedence relations", relations + len(task.predecessors))
    except InputError as error:
        hint = "; the file ends in this row, and may be cut" if line == len(rows) else ""
        raise InputError(error.cause + hint, line=line) from None
    found, notes = dict(zip(_LIMITS, (len(resources), len(tasks), relations), strict=True)), []
    for noun, count in stated.items():
        mismatch = f"the header counts {count} {noun}, but {found[noun]} are listed"
        # One official file miscounts its relations.
        if found[noun] < count and noun != "precedence relations":
            raise InputError(f"the file is cut: {mismatch}")
        if found[noun] != count:
            notes.append(mismatch)
    ends_in_a_row = len(rows) in tasks or len(rows) in resources
    if ends_in_a_row and any("=" in row and _is_rule(row) for row in rows):
        raise InputError("the file is cut: it ends inside a row, without the closing rule")
    return resources, tasks, [*notes, passed_over(remarks)] if remarks else notes


def _sort_rows(rows: list[str]) -> tuple[_Tables, dict[str, int], list[int]]:
    """The tables, the counts that the header states, and the lines of remarks."""
    tables: _Tables = {}
    table, stated, remarks = None, {}, []
    last = next((k for k in range(len(rows), 0, -1) if _could_be_data(rows[k - 1])), 0)
    for line, row in enumerate(rows, 1):
        if row[:1].isdigit() and table is not None:
            table[line] = row
        elif _is_rule(row):
            continue
        elif heading := _heading(row):
            table = tables.setdefault(heading, {})
        elif table is None:
            noun, _, count = map(str.strip, row.partition(":"))
            if noun in _LIMITS and re.fullmatch(r"\d+([.,]0)?", count):
                with located(line=line):
                    stated[noun] = _within_limit(noun, whole(count, "a count"))
        elif (row[0] == "#" and not _could_be_data(row)) or (line > last and tables.get("task")):
            remarks.append(line)
        else:
            table[line] = row
    return tables, stated, remarks


def _require_headings(rows: list[str], tables: _Tables) -> None:
    """Names the line where a table begins whose heading is missing or worded otherwise."""
    for nth, (table, heading) in enumerate(_HEADINGS.items()):
        if table in tables:
            continue
        filled = [(k, row) for k, row in enumerate(rows, 1) if row]
        is_row = [bool(re.match(r"\d+ \d\S* [a-z]", row)) for _, row in filled]
        firsts = [k for k, row in enumerate(is_row) if row and not (k and is_row[k - 1])]
        if len(firsts) <= nth:
            short = " ".join(heading.split()[:2])
            raise InputError(f"no '{short}' table: the file is cut, or is no .def file")
        line, found = filled[max(0, firsts[nth] - 1)]
        if not found.strip("=- ") or _heading(found):  # Above the table stands no heading for it.
            line, found = filled[firsts[nth]]
        raise InputError(f"expected the heading '{heading}', found {quoted(found)}", line=line)


def _rows(text: str) -> list[str]:
    """The lines in lower case, with single spaces for whatever a spreadsheet put between cells."""
    text = text.lower()
    if "," in text and re.search(r'id[ \t"]*,[ \t"]*salary', text):
        text = re.sub('("[^"\n]*")|,', lambda found: found[1] or " ", text)
    lines = split_lines(text.replace(";", " ").replace('"', " "))
    return [" ".join(line.split()).rstrip(", ") for line in lines]


def _decimal_mark(rows: Iterable[str]) -> str | None:
    """Of the second column. The format's own mark is the point, if every figure has one."""
    words = [word for row in rows for word in row.split(" ", 2)[1:2]]
    return "." if all("." in word for word in words) else decimal_mark(words)


def _within_limit(noun: str, count: int) -> int:
    if count > _LIMITS[noun]:
        raise InputError(f"more than the limit of {_LIMITS[noun]:,} {noun}")
    return count


def _is_rule(row: str) -> bool:
    """Spreadsheets take a rule of equals signs for a formula, and put an error in its place."""
    return not row.strip("=-_' ") or row in ("#name?", "#error!", "err:510")


def _heading(row: str) -> str | None:
    """``resource`` or ``task``, if the row opens that table."""
    letters = "".join(filter(str.isalnum, row[:80]))
    if letters.startswith("resourceidsalary"):
        return "resource"
    return "task" if letters.startswith("taskidduration") else None


def _could_be_data(row: str) -> bool:
    """Whether it could be a resource or a task, even a damaged one."""
    return bool(row[:1].isdigit() or re.match(r"\W*\d", row) or re.search(r"\bq ?\d+ ?:", row))


def _resource(row: str, mark: str | None) -> Resource:
    """``mark`` is the decimal mark of the salaries."""
    words = _words(row)
    resource_id = whole(words[0], "a resource ID")
    what = f"a finite salary for resource {resource_id}"
    salary = number(words[1] if words[1:] else "", what, mark)
    return Resource(resource_id, salary, tuple(map(_skill, words[2:])))


def _task(row: str, mark: Callable[[], str | None]) -> Task:
    """``mark`` finds the decimal mark of the durations, which few files need."""
    if plain := _PLAIN_TASK.fullmatch(row):
        task_id, hours, skill, rest = plain.groups()
        needs = (_skill(skill.replace(" ", "")),)
        return Task(int(task_id), int(hours), needs, tuple(map(int, rest.split())))
    first, *words = _words(row)
    own_id = whole(first, "a task ID")
    if len(words) < 2:
        raise InputError(f"task {own_id} needs a duration and a skill")
    duration = whole(words[0], "a duration in whole hours", mark())
    if words[1].isdecimal() and "q" in row:
        raise InputError(
            f"task {own_id} has several durations. That is another problem than the MS-RCPSP, "
            "where a task takes the same time on every resource"
        )
    skills = [_skill(words[1])]
    before: list[int] = []
    for word in words[2:]:
        if word[0] == "q" and not before:
            skills.append(_skill(word))
        elif "," in word:  # 3,0 could be task 3, or tasks 3 and 0.
            raise InputError(f"expected predecessor IDs between spaces, found {quoted(word)}")
        else:
            before.append(whole(word, "a predecessor ID"))
    return Task(own_id, duration, tuple(skills), tuple(before))


def _words(row: str) -> list[str]:
    return row.replace(", ", " ").replace(" :", ":").replace(": ", ":").split()


@lru_cache(maxsize=4096)
def _skill(word: str) -> Skill:
    kind, _, level = word[1:].partition(":")
    if not (word[0] == "q" and kind.isdecimal() and level[:1].isdecimal()):
        raise InputError(f"expected a skill such as 'Q4: 1', found {quoted(word)}")
    return Skill(whole(kind, "a skill type"), whole(level, "a skill level"))
