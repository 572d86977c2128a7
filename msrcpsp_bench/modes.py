"""The modes in which solvers are run and ranked: three for one schedule, and two for a front."""

from collections import Counter
from collections.abc import Iterable

from msrcpsp_validator import modes
from msrcpsp_validator.modes import FIVE as FIVE
from msrcpsp_validator.modes import PARETO as PARETO
from msrcpsp_validator.objective import objective_of as objective_of

# Until their callers have moved to msrcpsp_validator.modes.
FRONTS = {name: mode.objectives for name, mode in modes.FRONTS.items()}
MODES = tuple(modes.MODES)


def not_for_five(solver: str) -> str:
    """The note on a solver that runs in the mode five, and lacks the trait of that name."""
    return (
        f"{solver} does not declare @traits(five=True): its schedules are ranked on five "
        "objectives, but it may search for only two"
    )


def point_labels(durations: Iterable[int], five: bool) -> list[str]:
    """What tells the files ``NAME.LABEL.sol`` of a front apart: the duration.

    Points of five objectives may share a duration, so they are also counted: ``112.1``, ``112.2``.
    """
    seen: Counter[int] = Counter()
    labels = []
    for duration in durations:
        seen[duration] += 1
        labels.append(f"{duration}.{seen[duration]}" if five else str(duration))
    return labels
