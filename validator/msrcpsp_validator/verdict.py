"""Validates a schedule: the checks, and then the scores."""

from typing import NamedTuple

from msrcpsp_instances import Instance, display
from msrcpsp_instances.errors import require
from msrcpsp_instances.store import InstanceLike, as_instance
from msrcpsp_validator.checks import Violation, find_violations
from msrcpsp_validator.formats.stated_scores import false_values
from msrcpsp_validator.numbering import in_numbering_of, starts_in_numbering_of
from msrcpsp_validator.objective import Objective, ObjectiveLike, as_objective
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.scores import Scores, first_hour, score

_DURATION_ONLY = Objective("do")


class Verdict(NamedTuple):
    """What the validator found. Only a feasible schedule has ``scores`` and a ``first_hour``.

    ``instance`` is the one that was checked against, in the schedule's task numbering.
    """

    instance: Instance
    objective: Objective
    violations: tuple[Violation, ...]
    notes: tuple[str, ...]
    scores: Scores | None = None
    first_hour: int | None = None

    @property
    def feasible(self) -> bool:
        """Whether the schedule breaks no rule."""
        return not self.violations

    def _repr_html_(self) -> str | None:
        return display.html(self)

    def __bool__(self) -> bool:
        """So that ``assert validate(...)`` can fail."""
        return self.feasible


def validate(
    instance: InstanceLike, schedule: Schedule, objective: ObjectiveLike = _DURATION_ONLY
) -> Verdict:
    """Checks every rule, and scores the schedule if it keeps them all."""
    instance, objective = as_instance(instance), as_objective(objective)
    require("schedule", schedule, Schedule, "a Schedule, such as read_schedule gives")
    objective.require_fit(instance)
    if schedule.starts_only:
        schedule = starts_in_numbering_of(instance, schedule)
    instance, renumbered = in_numbering_of(schedule, instance)
    notes = [*schedule.notes, *instance.notes, *filter(None, [renumbered])]
    if violations := find_violations(instance, schedule):
        return Verdict(instance, objective, tuple(violations), tuple(notes))
    scores, first = score(instance, schedule, objective), first_hour(instance, schedule)
    if first != 0:
        note = f"the schedule begins at hour {first}, and its duration counts from there"
        if not instance.teams:
            note += f"; the Java validator would print its last finish, {first + scores.duration}"
        notes.append(note)
    notes += map(str, false_values(instance, schedule, scores, first))
    return Verdict(instance, objective, (), tuple(notes), scores, first)
