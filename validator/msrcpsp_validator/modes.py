"""The table of modes: what each scores, needs, stores and is called."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.text import listed, quoted

PARETO, FIVE = "pareto", "five"
_TWO = ("duration", "cost")


class Mode(NamedTuple):
    """One way to run and rank solvers."""

    name: str
    title: str
    short_title: str
    unit: str
    """What its value is, which a table shows with ``decimals`` places."""
    decimals: int
    weight: Fraction
    """The weight on duration that a solver is handed."""
    scores: tuple[str, ...] = _TWO
    """What is scored of each schedule. A front minimises all of them at once."""
    front: bool = False
    """Whether a run gives, and stores, a front of schedules and not just one."""
    bounded: bool = True
    """Whether certificates bound it, so that a result has a proven gap."""
    fixed_scale: bool = False
    """Whether fronts are measured on the instance's own scale, not against the best known."""
    format_version: int = 1
    """The first version of boards and baselines that can store it."""

    @property
    def objectives(self) -> int:
        """How many values are minimised at once."""
        return len(self.scores) if self.front else 1

    @property
    def needs_costs(self) -> bool:
        return self.weight != 1

    def fits(self, instance: Instance) -> bool:
        return instance.has_costs or not self.needs_costs

    def require_fit(self, instance: Instance) -> None:
        if self.needs_costs:
            require_costs(instance, f"the mode {self.name}")

    def labels(self, durations: Iterable[int]) -> list[str]:
        """What tells the files ``NAME.LABEL.sol`` of a front apart: the duration.

        In more than two objectives points may share one, and are counted: ``112.1``, ``112.2``.
        """
        seen: Counter[int] = Counter()
        labels = []
        for duration in durations:
            seen[duration] += 1
            labels.append(f"{duration}.{seen[duration]}" if self.objectives > 2 else str(duration))
        return labels

    def undeclared_by(self, solver: str) -> str:
        """The note on a solver that runs in this mode, and lacks the trait of its name."""
        return (
            f"{solver} does not declare @traits({self.name}=True): its schedules are ranked on "
            f"{self.title}, but it may search for only two"
        )


_HALF = Fraction(1, 2)
MODES = {
    mode.name: mode
    for mode in (
        Mode("do", "duration (DO)", "DO", "duration in hours", 1, Fraction(1)),
        Mode("bo", "balanced (BO)", "BO", "evaluation", 5, _HALF),
        Mode("co", "cost (CO)", "CO", "cost", 1, Fraction(0)),
        Mode(PARETO, "Pareto front", "Pareto fronts", "hypervolume ratio", 4, _HALF, front=True),
        Mode(
            FIVE,
            "five objectives",
            "five objectives",
            "hypervolume",
            4,
            _HALF,
            scores=(*_TWO, "cash_flow", "skill_overuse", "resource_use"),
            front=True,
            bounded=False,
            fixed_scale=True,
            format_version=2,
        ),
    )
}
WEIGHTED = {name: mode for name, mode in MODES.items() if not mode.front}
FRONTS = {name: mode for name, mode in MODES.items() if mode.front}


def mode_named(name: object) -> Mode:
    """The mode that a user named, in any case."""
    if mode := MODES.get(str(name).lower()):
        return mode
    raise InputError(f"there is no mode {quoted(str(name))}; choose from {listed([*MODES])}")


def require_costs(instance: Instance, wanted: str) -> None:
    """Refuses what needs costs, named as in "--deadline" or "a front", if the instance has none."""
    if not instance.has_costs:
        raise no_costs(instance.name, wanted)


def no_costs(subject: str, wanted: str) -> InputError:
    """The refusal itself, for where there is no instance yet to ask."""
    return InputError(
        f"{subject} has no salaries, so there is no cost to weigh, which {wanted} needs: "
        "only its duration can be minimised (mode do)"
    )
