"""Reads and writes a schedule as a CSV table of task, resource, start, finish and cost."""

import re

from msrcpsp_instances import InputError, Instance, limits
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.files.numbers import decimal_mark, number, whole
from msrcpsp_instances.files.tables import parse_table
from msrcpsp_instances.text import decimal, passed_over
from msrcpsp_validator.formats.sol_format import format_schedule, written_shift
from msrcpsp_validator.formats.stated_scores import claims_in
from msrcpsp_validator.schedule import UNASSIGNED, Assignment, Schedule, Stated

_OPTIONAL = ("resource", "finish", "cost")
_SYNONYMS = {
    f"{word}{end}": name
    for name, words, ends in (
        ("task", ("task", "job", "activity"), ("id", "nr")),
        ("resource", ("resource",), ("id",)),
        ("start", ("start",), ("hour", "time")),
        ("finish", ("finish", "end"), ("hour", "time")),
    )
    for word in words
    for end in ("", *ends, *(f"_{end}" for end in ends))
}


def format_table(schedule: Schedule, instance: Instance) -> str:
    """A row for each assignment, with hours from 0. Without costs, there is no such column."""
    if schedule.starts_only:
        return format_schedule(schedule)
    shift = written_shift(schedule)
    rows = ["task,resource,start,finish" + (",cost" if instance.has_costs else "")]
    for task, resource, start in schedule:
        try:
            hours, salary = instance.task(task).duration, instance.resource(resource).salary
        except KeyError:
            raise InputError(f"{instance.name} lacks task {task} or resource {resource}") from None
        cost = f",{decimal(hours * salary)}" if instance.has_costs else ""
        rows.append(f"{task},{resource},{start - shift},{start - shift + hours}{cost}")
    return "\n".join(rows) + "\n"


def parse_schedule_table(text: str) -> Schedule:
    """Without a resource column, it has start times alone.

    The finish and cost columns are optional. ``validate`` compares them with the instance.
    """
    lines = split_lines(text)
    # Beside a column of tasks, one of jobs or activities is somebody's own.
    has_tasks = re.search(r"(?im)^(?=.*start).*\btask", text[:4000])
    synonyms = {w: n for w, n in _SYNONYMS.items() if not has_tasks or n != "task" or n in w}
    titles, rows = parse_table(_delimited(text), ("task", "start"), None, _OPTIONAL, synonyms)
    if early := [title for title in titles if sum(cell.isdigit() for cell in title.cells) > 2]:
        raise InputError("a row of numbers stands above the header", line=early[0].line)
    remarks = [title.line for title in titles]
    mark = decimal_mark(row[name] for _, row in rows for name in ("start", "finish"))
    costs = [row["cost"] for _, row in rows]
    cost_mark = "." if all("." in cost for cost in costs) else decimal_mark(costs)
    starts_only = not any(row["resource"] for _, row in rows)
    stated: list[Stated] = []
    for line, row in rows:
        # A comment or a row of totals names no task, and no resource or start unless in a claim.
        if not row["task"][:1].isdigit() and (
            not re.search(r"\d", row["resource"] + row["start"]) or claims_in(lines, [line])
        ):
            remarks.append(line)
            continue
        with located(line=line):
            task = whole(row["task"], "a task ID")
            resource = UNASSIGNED if starts_only else whole(row["resource"], "a resource ID")
            start = whole(row["start"], "a whole start hour", mark)
            finish = whole(row["finish"], "a whole finish hour", mark) if row["finish"] else None
            cost = number(row["cost"], "a cost", cost_mark) if row["cost"] else None
        stated.append(Stated(Assignment(task, resource, start), line, finish, cost))
        if len(stated) > limits.MAX_TASKS:
            raise InputError(f"more than the limit of {limits.MAX_TASKS:,} tasks", line=line)
    if not stated:
        raise InputError("the file is empty: it lists no task")
    assignments, read = [row.assignment for row in stated], [row.line for row in stated]
    notes = [passed_over(remarks)] if remarks else []
    return Schedule(assignments, read, notes, stated, claims_in(lines, remarks), starts_only)


def _delimited(text: str) -> str:
    """With tabs between the columns of a table that was printed with bars or with spaces."""
    if re.search(r"(?im)^(?=.*start).*\|.*$", text[:4000]) and not re.match('(?i)"?sep=', text):
        return text.replace("|", "\t")
    if not re.search(r"(?im)^ *(?:task|job|activity)[^\d,;\t\n]*start[^\d,;\t\n]*$", text[:4000]):
        return text
    text = re.sub(r"(?i)(?<=[a-z]) (?=(?:id|nr|time|hour)\b)", "_", text)
    rows = (row.split() for row in text.split("\n"))
    # Other lines of text stay one cell, however many words they have.
    return "\n".join(
        ("\t" if re.match(r"(?i)\d|task|job|activity", "".join(row[:1])) else " ").join(row)
        for row in rows
    )
