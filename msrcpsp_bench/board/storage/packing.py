"""A schedule on one short line: ``1:4 17 22@57|3:9@5 2``.

Each resource lists its tasks in order. A task starts when the one before it ends, the first at
hour 0, unless ``@`` gives its hour. This takes half the room of a ``.sol`` file, and stays text.
A task that needs a team stands in the list of each member.

A schedule gets its scores from the validator as it is packed, and again whenever it is unpacked.
No score on a board comes from anywhere else.
"""

import re
from fractions import Fraction

from msrcpsp_bench.board.entry import Scored
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.text import quoted
from msrcpsp_validator import Schedule, Verdict, validate
from msrcpsp_validator.diagnosis import single_reason
from msrcpsp_validator.five import score_five
from msrcpsp_validator.modes import FIVE
from msrcpsp_validator.teams import staffed

_TASK = "[0-9]{1,30}(?:@[0-9]{1,30})?"
_HOUR = re.compile("@[0-9]+")
_RESOURCE = re.compile(f" *([0-9]{{1,30}}): *({_TASK}(?: +{_TASK})*) *")


def score_and_pack(instance: Instance, schedule: Schedule, mode: str) -> Scored:
    """Scores and packs a submitted schedule. Raises ``InputError`` if it is infeasible."""
    verdict = validate(instance, schedule)
    if reason := single_reason(verdict, schedule):
        raise InputError(f"infeasible as written: {reason}")
    values = _values(verdict, schedule, mode == FIVE)
    schedule = staffed(instance, schedule)
    if verdict.instance is not instance:
        # Some instances circulate in two numberings. A board keeps one.
        own, used = (sorted(task.id for task in i.tasks) for i in (instance, verdict.instance))
        ids = dict(zip(used, own, strict=True))
        schedule = Schedule((ids[task], resource, start) for task, resource, start in schedule)
    return Scored(values, pack(instance, schedule))


def revalidate(instance: Instance, packed: str, five: bool) -> Scored:
    """Scores a stored schedule. Raises ``InputError`` if it is damaged or infeasible."""
    schedule = unpack(instance, packed)
    values = _values(validate(instance, schedule), schedule, five)
    return Scored(values, pack(instance, schedule))  # A line has many spellings, and pack has one.


def _values(verdict: Verdict, schedule: Schedule, five: bool) -> tuple[int | Fraction, ...]:
    if verdict.scores is None:
        first, *others = verdict.violations
        more = f" (and {len(others)} more)" if others else ""
        raise InputError(f"infeasible: {first.message}{more}", line=first.line)
    if five:
        return score_five(verdict.instance, schedule)
    return verdict.scores.duration, verdict.scores.cost


def pack(instance: Instance, schedule: Schedule) -> str:
    """The line of a feasible schedule, with hours from 0."""
    first, hours = schedule.assignments[0].start, _hours(instance)
    words: dict[int, list[str]] = {resource.id: [] for resource in sorted(instance.resources)}
    free = dict.fromkeys(words, first)
    for task, resource, start in schedule:
        words[resource].append(f"{task}" if start == free[resource] else f"{task}@{start - first}")
        free[resource] = start + hours[task]
    return "|".join([f"{resource}:{' '.join(own)}" for resource, own in words.items() if own])


def _hours(instance: Instance) -> dict[int, int]:
    return {task.id: task.duration for task in instance.tasks}


def sequences(packed: str) -> str:
    """A line of ``pack`` without its hours: who does which tasks, in which order."""
    return _HOUR.sub("", packed)


def sequences_of_line(instance: Instance, line: str) -> str:
    """The same for a line of a shipped record, which numbers tasks and resources by position."""
    if (ids := sorted(task.id for task in instance.tasks)) != list(range(1, len(ids) + 1)):
        line = re.sub("[0-9]+", lambda number: str(ids[int(number[0]) - 1]), line)
    parts = zip(sorted(instance.resources), line.split("|"), strict=True)
    return "|".join(f"{resource.id}:{tasks}" for resource, tasks in parts if tasks)


def unpack(instance: Instance, packed: str) -> Schedule:
    """The schedule of a line. Whether it is feasible is for the validator to say."""
    hours, rows = _hours(instance), []
    for part in packed.split("|"):
        if not (match := _RESOURCE.fullmatch(part)):
            raise InputError(f"expected RESOURCE:TASK TASK@HOUR ..., found {quoted(part)}")
        resource, free = int(match[1]), 0
        for word in match[2].split():
            name, _, hour = word.partition("@")
            task, start = int(name), int(hour) if hour else free
            rows.append((task, resource, start))
            free = start + hours.get(task, 0)
    return Schedule(rows)
