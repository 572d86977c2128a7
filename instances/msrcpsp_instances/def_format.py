"""Reads and writes iMOPSE ``.def`` files."""

from pathlib import Path

from msrcpsp_instances import def_rows, limits
from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files import StrPath, read_text, split_lines, write_atomic
from msrcpsp_instances.model import Instance, Resource, Skill, Task
from msrcpsp_instances.rules import RowError
from msrcpsp_instances.text import decimal, printable

_LIMITS = {
    "resources": limits.MAX_RESOURCES,
    "tasks": limits.MAX_TASKS,
    "precedence relations": limits.MAX_RELATIONS,
}


def read_instance(path: StrPath) -> Instance:
    """Reads a ``.def`` file. The instance is named after the file."""
    return parse_instance(read_text(path), Path(path).stem, path)


def parse_instance(text: str, name: str = "unnamed", path: StrPath | None = None) -> Instance:
    """Reads the text of a ``.def`` file. ``path`` only appears in errors."""
    rows = split_lines(text.lower(), path)
    if not text.strip():
        raise InputError("the file is empty", path)
    reader = _Reader()
    try:
        for reader.line, row in enumerate(rows, 1):
            reader.take(row)
    except InputError as error:
        hint = "; the file ends in this row, and may be cut" if reader.line == len(rows) else ""
        raise InputError(error.cause + hint, path, reader.line) from None
    try:
        return reader.finish(name, rows)
    except RowError as error:
        raise InputError(error.cause, path, reader.line_of(error.row)) from None
    except InputError as error:
        raise InputError(error.cause, path, text.rstrip().count("\n") + 1) from None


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
        self.tables: list[str] = []
        self.ruled = False
        self.stated: dict[str, int] = {}
        self.relations = 0
        self.tasks: dict[int, Task] = {}
        self.resources: dict[int, Resource] = {}

    def take(self, row: str) -> None:
        row = " ".join(row.split())
        if not row.strip("= "):
            self.ruled |= bool(row)
        elif not row[0].isdigit() and (table := def_rows.heading(row)):
            self.tables.append(table)
        elif not self.tables:
            noun, _, count = map(str.strip, row.partition(":"))
            if noun in _LIMITS and count.isdecimal():
                self.stated[noun] = _within_limit(noun, def_rows.whole(count, "a count"))
        elif self.tables[-1] == "task":
            task = self.tasks[self.line] = def_rows.task(row)
            self.relations += len(task.predecessors)
            _within_limit("tasks", len(self.tasks))
            _within_limit("precedence relations", self.relations)
        else:
            self.resources[self.line] = def_rows.resource(row)
            _within_limit("resources", len(self.resources))

    def finish(self, name: str, rows: list[str]) -> Instance:
        if not self.tables and any(map(def_rows.is_of_a_schedule, rows[:20])):
            raise InputError(
                "this is a schedule (.sol), not an instance (.def): are the arguments swapped?"
            )
        for table, heading in (("resource", "ResourceID Salary"), ("task", "TaskID Duration")):
            if table not in self.tables:
                raise InputError(f"no '{heading}' table: the file is cut, or is no .def file")
        found = dict(
            zip(_LIMITS, (len(self.resources), len(self.tasks), self.relations), strict=True)
        )
        notes = []
        for noun, stated in self.stated.items():
            mismatch = f"the header counts {stated} {noun}, but {found[noun]} are listed"
            # One official file miscounts its relations.
            if found[noun] < stated and noun != "precedence relations":
                raise InputError(f"the file is cut: {mismatch}")
            if found[noun] != stated:
                notes.append(f"{name}: {mismatch}")
        if self.ruled and (len(rows) in self.tasks or len(rows) in self.resources):
            raise InputError("the file is cut: it ends inside a row, without the closing rule")
        return Instance(self.tasks.values(), self.resources.values(), name, notes)

    def line_of(self, row: Task | Resource) -> int:
        rows = self.tasks if isinstance(row, Task) else self.resources
        return max(line for line, other in rows.items() if other.id == row.id)


def _within_limit(noun: str, count: int) -> int:
    if count > _LIMITS[noun]:
        raise InputError(f"more than the limit of {_LIMITS[noun]:,} {noun}")
    return count


def _row(row_id: int, amount: object, skills: tuple[Skill, ...], *predecessors: int) -> str:
    cells = (row_id, amount, *(f"Q{s.type}: {s.level}" for s in skills), *predecessors)
    return "\t".join(map(str, cells))
