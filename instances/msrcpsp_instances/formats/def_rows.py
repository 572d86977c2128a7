"""Single rows of a ``.def`` file, in lower case and with single spaces."""

import re
from collections.abc import Callable
from functools import lru_cache

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.files.numbers import number, whole
from msrcpsp_instances.limits import MAX_DIGITS
from msrcpsp_instances.model import Resource, Skill, Task
from msrcpsp_instances.text import quoted

HEADINGS = {
    "resource": "ResourceID Salary Skills",
    "task": "TaskID Duration Skill Predecessor IDs",
}

_DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
# Nearly every task row. Matching it whole saves a sixth of the time to read a large file.
_PLAIN_TASK = re.compile(f"({_DIGITS}) ({_DIGITS}) (q{_DIGITS}: ?{_DIGITS})((?: {_DIGITS})*+)")


def heading(row: str) -> str | None:
    """``resource`` or ``task``, if the row opens that table."""
    letters = "".join(filter(str.isalnum, row[:80]))
    if letters.startswith("resourceidsalary"):
        return "resource"
    return "task" if letters.startswith("taskidduration") else None


def could_be_data(row: str) -> bool:
    """Whether it could be a resource or a task, even a damaged one."""
    return bool(re.match(r"\W*\d", row) or re.search(r"\bq ?\d+ ?:", row))


def resource(row: str, mark: str | None) -> Resource:
    """``mark`` is the decimal mark of the salaries."""
    words = _words(row)
    resource_id = whole(words[0], "a resource ID")
    what = f"a finite salary for resource {resource_id}"
    salary = number(words[1] if words[1:] else "", what, mark)
    return Resource(resource_id, salary, tuple(map(_skill, words[2:])))


def task(row: str, mark: Callable[[], str | None]) -> Task:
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
