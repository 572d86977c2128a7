"""Single rows of a ``.def`` file, in lower case and with single spaces."""

import re
from fractions import Fraction
from functools import lru_cache

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.limits import MAX_DIGITS
from msrcpsp_instances.model import Resource, Skill, Task
from msrcpsp_instances.text import quoted

_DIGITS = f"[0-9]{{1,{MAX_DIGITS}}}"
# Nearly every task row, which is then read in half the time.
_PLAIN_TASK = re.compile(f"({_DIGITS}) ({_DIGITS}) (q{_DIGITS}: ?{_DIGITS})((?: {_DIGITS})*+)")
_SALARY = re.compile(f"[-+]?{_DIGITS}([.,]{_DIGITS})?(e[-+]?[0-9]{{1,2}})?")


def heading(row: str) -> str | None:
    """``resource`` or ``task``, if the row opens that table."""
    packed = row.replace(" ", "")
    if packed.startswith("resourceidsalary"):
        return "resource"
    return "task" if packed.startswith("taskidduration") else None


def is_of_a_schedule(row: str) -> bool:
    return bool(re.match(r"\s*((hour|time)\W*resource|-?\d+\s+-?\d+-\d+\b)", row))


def resource(row: str) -> Resource:
    words = _words(row)
    resource_id = whole(words[0], "a resource ID")
    if len(words) < 2 or not _SALARY.fullmatch(words[1]):
        found = quoted(words[1]) if words[1:] else "nothing"
        raise InputError(f"expected a finite salary for resource {resource_id}, found {found}")
    salary = Fraction(words[1].replace(",", "."))
    return Resource(resource_id, salary, tuple(map(_skill, words[2:])))


def task(row: str) -> Task:
    if plain := _PLAIN_TASK.fullmatch(row):
        number, hours, skill, rest = plain.groups()
        needs = (_skill(skill.replace(" ", "")),)
        return Task(int(number), int(hours), needs, tuple(map(int, rest.split())))
    words = _words(row)
    task_id = whole(words[0], "a task ID")
    if len(words) < 3:
        raise InputError(f"task {task_id} needs a duration and a skill")
    duration = whole(words[1], "a duration in whole hours")
    if words[2].isdecimal() and "q" in row:
        raise InputError(
            f"task {task_id} has several durations. That is another problem than the MS-RCPSP, "
            "where a task takes the same time on every resource"
        )
    skills = [_skill(words[2])]
    before: list[int] = []
    for word in words[3:]:
        if word[0] == "q" and not before:
            skills.append(_skill(word))
        else:
            before.append(whole(word, "a predecessor ID"))
    return Task(task_id, duration, tuple(skills), tuple(before))


def whole(word: str, what: str) -> int:
    digits = word[1:] if word[0] in "-+" else word
    if not (digits.isdigit() and digits.isascii() and len(digits) <= MAX_DIGITS):
        raise InputError(f"expected {what}, found {quoted(word)}")
    return int(word)


def _words(row: str) -> list[str]:
    return row.replace(" :", ":").replace(": ", ":").split()


@lru_cache(maxsize=4096)
def _skill(word: str) -> Skill:
    kind, _, level = word[1:].partition(":")
    if not (word[0] == "q" and kind.isdecimal() and level.isdecimal()):
        raise InputError(f"expected a skill such as 'Q4: 1', found {quoted(word)}")
    return Skill(whole(kind, "a skill type"), whole(level, "a skill level"))
