"""Reads and writes iMOPSE ``.def`` files: free text and counts, then two tables."""

import re
from collections.abc import Callable, Iterable
from functools import cache, lru_cache

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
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
# What spreadsheets make of a rule of equals signs, which they take for a formula.
_BROKEN_RULES = ("#name?", "#error!", "err:510")

_HEADINGS = {
    "resource": "ResourceID Salary Skills",
    "task": "TaskID Duration Skill Predecessor IDs",
}

_DIGITS = f"[0-9]{{1,{limits.MAX_DIGITS}}}"
# Nearly every task row. Matching it whole saves a sixth of the time to read a large file.
_PLAIN_TASK = re.compile(f"({_DIGITS}) ({_DIGITS}) (q{_DIGITS}: ?{_DIGITS})((?: {_DIGITS})*+)")


def parse_def(text: str, name: str) -> Instance:
    reader = _Reader(_rows(text))
    try:
        return reader.read(name)
    except RowError as error:
        raise InputError(error.cause, line=reader.line_of(error.row)) from None
    except InputError as error:
        if reader.line is None:
            raise InputError(error.cause, line=text.rstrip().count("\n") + 1) from None
        cut = reader.line == len(reader.rows)
        hint = "; the file ends in this row, and may be cut" if cut else ""
        raise InputError(error.cause + hint, line=reader.line) from None


def format_def(instance: Instance) -> str:
    """The text of a ``.def`` file, laid out like the official ones."""
    rule = "=" * 58
    types = {skill.type for r in instance.resources for skill in r.skills}
    rows = [
        rule,
        f"File name: {printable(instance.name)}.def",
        rule,
        "General characteristics:",
        f"Tasks: {len(instance.tasks)}",
        f"Resources: {len(instance.resources)}",
        f"Precedence relations: {sum(len(t.predecessors) for t in instance.tasks)}",
        f"Number of skill types: {len(types)}",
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


class _Reader:
    """Sorts the rows into their tables, and then reads each table.

    ``line`` is the line at work, or None for a fault of the whole file.
    """

    def __init__(self, rows: list[str]) -> None:
        self.rows = rows
        self.line: int | None = None
        self.tables: dict[str, dict[int, str]] = {}
        self.stated: dict[str, int] = {}
        self.ruled = False
        self.remarks: list[int] = []
        self.tasks: dict[int, Task] = {}
        self.resources: dict[int, Resource] = {}

    def read(self, name: str) -> Instance:
        self._sort_rows()
        self._require_headings()
        relations = self._read_tables()
        self.line = None
        notes = [f"{name}: {note}" for note in self._compare_counts(relations)]
        if self.ruled and (len(self.rows) in self.tasks or len(self.rows) in self.resources):
            raise InputError("the file is cut: it ends inside a row, without the closing rule")
        if self.remarks:
            notes.append(f"{name}: {passed_over(self.remarks)}")
        return Instance(self.tasks.values(), self.resources.values(), name, notes, format=".def")

    def line_of(self, row: Task | Resource) -> int:
        rows = self.tasks if isinstance(row, Task) else self.resources
        return max(line for line, other in rows.items() if other.id == row.id)

    def _sort_rows(self) -> None:
        table = None
        last = next((k for k in range(len(self.rows), 0, -1) if self._is_data(k)), 0)
        for line, row in enumerate(self.rows, 1):
            self.line = line
            if row[:1].isdigit() and table is not None:
                table[line] = row
            elif not row.strip("=-_' ") or row in _BROKEN_RULES:
                self.ruled |= "=" in row
            elif heading := _heading(row):
                table = self.tables.setdefault(heading, {})
            elif table is None:
                self._read_count(row)
            elif self._is_data(line):
                table[line] = row
            elif row[0] == "#" or (line > last and self.tables.get("task")):
                self.remarks.append(line)
            else:
                table[line] = row

    def _is_data(self, line: int) -> bool:
        row = self.rows[line - 1]
        return row[:1].isdigit() or (bool(row.strip("=")) and _could_be_data(row))

    def _read_count(self, row: str) -> None:
        noun, _, count = map(str.strip, row.partition(":"))
        count = count.removesuffix(".0").removesuffix(",0")
        if noun in _LIMITS and count.isdecimal():
            self.stated[noun] = _within_limit(noun, whole(count, "a count"))

    def _require_headings(self) -> None:
        self.line = None
        for table, heading in _HEADINGS.items():
            if table not in self.tables:
                self.line = self._place_of_heading(table)
                if self.line is None:
                    short = " ".join(heading.split()[:2])
                    raise InputError(f"no '{short}' table: the file is cut, or is no .def file")
                found = quoted(self.rows[self.line - 1])
                raise InputError(f"expected the heading '{heading}', found {found}")

    def _place_of_heading(self, table: str) -> int | None:
        """The line where a table begins whose heading is missing or worded otherwise."""
        filled = [(k, row) for k, row in enumerate(self.rows, 1) if row]
        is_row = [bool(re.match(r"\d+ \d\S* [a-z]", row)) for _, row in filled]
        firsts = [k for k, row in enumerate(is_row) if row and not (k and is_row[k - 1])]
        if len(firsts) <= (nth := list(_HEADINGS).index(table)):
            return None
        line_above, above = filled[max(0, firsts[nth] - 1)]
        is_heading = above.strip("=- ") and not _heading(above)
        return line_above if is_heading else filled[firsts[nth]][0]

    def _read_tables(self) -> int:
        """Returns the number of precedence relations."""
        resources, tasks = self.tables["resource"], self.tables["task"]
        salary_mark = _decimal_mark(resources.values())
        for self.line, row in resources.items():
            self.resources[self.line] = _resource(row, salary_mark)
            _within_limit("resources", len(self.resources))
        duration_mark = cache(lambda: _decimal_mark(tasks.values()))
        relations = 0
        for self.line, row in tasks.items():
            task = self.tasks[self.line] = _task(row, duration_mark)
            relations += len(task.predecessors)
            _within_limit("tasks", len(self.tasks))
            _within_limit("precedence relations", relations)
        return relations

    def _compare_counts(self, relations: int) -> list[str]:
        found = dict(zip(_LIMITS, (len(self.resources), len(self.tasks), relations), strict=True))
        notes = []
        for noun, stated in self.stated.items():
            mismatch = f"the header counts {stated} {noun}, but {found[noun]} are listed"
            # One official file miscounts its relations.
            if found[noun] < stated and noun != "precedence relations":
                raise InputError(f"the file is cut: {mismatch}")
            if found[noun] != stated:
                notes.append(mismatch)
        return notes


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


def _heading(row: str) -> str | None:
    """``resource`` or ``task``, if the row opens that table."""
    letters = "".join(filter(str.isalnum, row[:80]))
    if letters.startswith("resourceidsalary"):
        return "resource"
    return "task" if letters.startswith("taskidduration") else None


def _could_be_data(row: str) -> bool:
    """Whether it could be a resource or a task, even a damaged one."""
    return bool(re.match(r"\W*\d", row) or re.search(r"\bq ?\d+ ?:", row))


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
