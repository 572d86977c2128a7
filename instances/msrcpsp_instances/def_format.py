"""Reads and writes iMOPSE ``.def`` files."""

import re
from fractions import Fraction
from pathlib import Path

from msrcpsp_instances import limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import StrPath, read_text, write_atomic
from msrcpsp_instances.model import Instance, Resource, Skill, Task
from msrcpsp_instances.rules import RowError
from msrcpsp_instances.text import decimal, printable, quoted

_DIGITS = f"[0-9]{{1,{limits.MAX_DIGITS}}}"
_WHOLE = re.compile(f"[-+]?{_DIGITS}")
_SALARY = re.compile(f"[-+]?{_DIGITS}([.,]{_DIGITS})?(e[-+]?[0-9]{{1,2}})?")
_SKILL = re.compile(f"q({_DIGITS}):({_DIGITS})")
_COLON = re.compile(r"(?<!\s)\s*:\s*")
_TABLE = re.compile(r"(resource|task) ?id\s+(?:salary|duration)\b")
_COUNT = re.compile(rf"(tasks|resources|precedence relations) ?: ?({_DIGITS})")


def read_instance(path: StrPath) -> Instance:
    """Reads a ``.def`` file. The instance is named after the file."""
    return parse_instance(read_text(path), Path(path).stem, path)


def parse_instance(text: str, name: str = "unnamed", path: StrPath | None = None) -> Instance:
    """Reads the text of a ``.def`` file. ``path`` only appears in errors."""
    reader = _Reader()
    try:
        for reader.line, row in enumerate(text.lower().split("\n"), 1):
            reader.take(row)
        return reader.finish(name, text)
    except RowError as error:
        raise InputError(error.cause, path, reader.line_of(error.row)) from None
    except InputError as error:
        raise InputError(error.cause, path, reader.line) from None


def format_instance(instance: Instance) -> str:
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
        *(_row(r.id, decimal(r.salary), r.skills) for r in instance.resources),
        rule,
        "TaskID \t Duration \t Skill \t Predecessor IDs",
        *(_row(t.id, t.duration, t.skills, *t.predecessors) for t in instance.tasks),
        rule,
    ]
    return "\n".join(rows) + "\n"


def write_instance(instance: Instance, path: StrPath) -> None:
    """Writes a ``.def`` file atomically."""
    write_atomic(path, format_instance(instance))


class _Reader:
    """Takes the lines of a file one by one: free text and counts, then the two tables."""

    def __init__(self) -> None:
        self.line = 0
        self.table: str | None = None
        self.closed = False
        self.counts: dict[str, int] = {}
        self.tasks: dict[int, Task] = {}
        self.resources: dict[int, Resource] = {}

    def take(self, row: str) -> None:
        words = row.split()
        if not words:
            return
        row = " ".join(words)
        self.closed = not row.strip("= ")
        if self.closed:
            return
        if heading := _TABLE.match(row):
            self.table = heading[1]
        elif self.table == "task":
            self.tasks[self.line] = _task(_COLON.sub(":", row).split())
        elif self.table == "resource":
            self.resources[self.line] = _resource(_COLON.sub(":", row).split())
        elif count := _COUNT.fullmatch(row):
            self.counts[count[1]] = int(count[2])
        if len(self.tasks) > limits.MAX_TASKS:
            raise InputError(f"more than the limit of {limits.MAX_TASKS:,} tasks")

    def finish(self, name: str, text: str) -> Instance:
        if not text.strip():
            raise InputError("the file is empty")
        if self.table is None:
            raise InputError("no 'ResourceID Salary Skills' table: this is not a whole .def file")
        notes = []
        relations = sum(len(task.predecessors) for task in self.tasks.values())
        for noun, found in (
            ("resources", len(self.resources)),
            ("tasks", len(self.tasks)),
            ("precedence relations", relations),
        ):
            said = self.counts.get(noun, found)
            mismatch = f"the header counts {said} {noun}, but {found} are listed"
            # One official file miscounts its relations.
            if found < said and noun != "precedence relations":
                raise InputError(f"the file is cut: {mismatch}")
            if found != said:
                notes.append(f"{name}: {mismatch}")
        if not self.closed and not text.endswith("\n") and "===" in text:
            raise InputError("the file is cut: it ends inside a row, without the closing rule")
        return Instance(self.tasks.values(), self.resources.values(), name, notes)

    def line_of(self, row: Task | Resource) -> int:
        rows = self.tasks if isinstance(row, Task) else self.resources
        return max(line for line, other in rows.items() if other.id == row.id)


def _resource(words: list[str]) -> Resource:
    resource_id = _whole(words[0], "a resource ID")
    if len(words) < 2 or not _SALARY.fullmatch(words[1]):
        found = quoted(words[1]) if words[1:] else "nothing"
        raise InputError(f"expected a finite salary for resource {resource_id}, found {found}")
    salary = Fraction(words[1].replace(",", "."))
    return Resource(resource_id, salary, tuple(map(_skill, words[2:])))


def _task(words: list[str]) -> Task:
    task_id = _whole(words[0], "a task ID")
    if len(words) < 3:
        raise InputError(f"task {task_id} needs a duration and a skill")
    duration = _whole(words[1], "a duration in whole hours")
    if words[2].isdecimal() and any(_SKILL.fullmatch(word) for word in words[3:]):
        raise InputError(
            f"task {task_id} has several durations. That is another problem than the MS-RCPSP, "
            "where a task takes the same time on every resource"
        )
    end = 3
    while end < len(words) and words[end].startswith("q"):
        end += 1
    before = tuple([_whole(word, "a predecessor ID") for word in words[end:]])
    return Task(task_id, duration, tuple(map(_skill, words[2:end])), before)


def _whole(word: str, what: str) -> int:
    if not _WHOLE.fullmatch(word):
        raise InputError(f"expected {what}, found {quoted(word)}")
    return int(word)


def _skill(word: str) -> Skill:
    if not (match := _SKILL.fullmatch(word)):
        raise InputError(f"expected a skill such as 'Q4: 1', found {quoted(word)}")
    return Skill(int(match[1]), int(match[2]))


def _row(row_id: int, amount: object, skills: tuple[Skill, ...], *predecessors: int) -> str:
    cells = (row_id, amount, *(f"Q{s.type}: {s.level}" for s in skills), *predecessors)
    return "\t".join(map(str, cells))
