"""Reads start times as solvers of the classic RCPSP print them, outside a table or an array.

That is with words, as in ``job 3 starts at 8``, ``S[3] = 8`` or ``{"task": 3, "start": 8}``, or as
bare numbers: one list in the order of the tasks, or a task and its start on each line.
"""

import re

from msrcpsp_instances import InputError, limits
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.files.numbers import is_number, whole
from msrcpsp_instances.text import passed_over
from msrcpsp_validator.formats.stated_scores import claims_in
from msrcpsp_validator.schedule import UNASSIGNED, Schedule

_HOUR = r"(-?\d+(?:\.\d+)?)"
# The two groups of each form are the task and its start.
_WORDED = (
    # job 3 starts at 8; task 3: start=8; {"task": 3, "start": 8}
    rf"\b(?:task|job|activity)(?:_?id)?\W{{0,4}}(\d+)\D{{0,30}}?\bstart\D{{0,15}}?{_HOUR}",
    # {3: {"start_time": 8, "end_time": 12}}
    rf"\b(\d+)\W?:\s*\{{\s*\Wstart\D{{0,15}}?{_HOUR}",
    # S[3] = 8; S_3:8; job 3: 8
    rf"\b(?:s|start|task|job|activity)[ _\[(]?(\d+)[\])]? ?[:=] ?{_HOUR}",
)
_MAPPED = rf"\b(\d+)\W?: ?{_HOUR}"
_LABEL = r"(?im)^[^\w\n]*(?:starts?|start(?:ing)?[ _]?times?) *[:=]"

_Found = list[tuple[int, str, str]]  # The line, the task and the start of each.


def names_start_times(text: str) -> bool:
    """Whether words in a text in lower case say that its numbers are start times."""
    labelled = re.search(rf"{_LABEL} *\d+[ ,]+\d", text)
    return bool(labelled) or len(re.findall("|".join(_WORDED), text[:4000])) > 1


def parse_start_times(text: str) -> Schedule | None:
    """None if the text has none of the forms."""
    lines = split_lines(text)
    text = "\n".join(lines).lower()
    forms = [*_WORDED, _MAPPED] if text.lstrip().startswith("{") else _WORDED
    found = max((_worded(form, text) for form in forms), key=len)
    if not found[1:] and not (found := _bare(lines)):
        return None
    if len(found) > limits.MAX_TASKS:
        raise InputError(f"more than the limit of {limits.MAX_TASKS:,} tasks")
    rows = []
    for line, task, start in found:
        with located(line=line):
            rows.append((whole(task, "a task ID"), UNASSIGNED, whole(start, "a whole start hour")))
    read = [line for line, _, _ in found]
    others = {k for k, row in enumerate(lines, 1) if re.search(r"\w", row)}.difference(read)
    remarks = [] if text.lstrip()[0] in "[{" else sorted(others)
    notes = [passed_over(remarks)] if remarks else []
    claims = claims_in(lines, sorted(others))
    return Schedule(rows, read, notes, claims=claims, starts_only=True)


def _worded(form: str, text: str) -> _Found:
    found, line, position = [], 1, 0
    for pair in re.finditer(form, text):
        line += text.count("\n", position, pair.start())
        position = pair.start()
        found.append((line, pair[1], pair[2]))
    return found


def _bare(lines: list[str]) -> _Found:
    rows = []
    for line, row in enumerate(lines, 1):
        words = re.sub(r"""[][(){},;:|"]""", " ", re.sub(_LABEL, "", row)).split()
        if words and re.match(r"-?\d", words[0]):
            rows.append((line, words))
    if not all(is_number(word) for _, words in rows for word in words):
        return []
    widths = [len(words) for _, words in rows]
    if widths[:1] == [1] and min(widths[1:], default=1) > 1:  # A count or a makespan on top.
        rows, widths = rows[1:], widths[1:]
    if set(widths) == {2} and rows[1:]:
        return [(line, task, start) for line, (task, start) in rows]
    bracketed = sum(row.count("[") for row in lines) == 1
    if sum(widths) < 3 or not (bracketed or len(rows) == 1 or set(widths) == {1}):
        return []
    starts = ((line, word) for line, words in rows for word in words)
    return [(line, str(task), start) for task, (line, start) in enumerate(starts, 1)]
