"""Words and file names for the modes that give a front. The table of modes is the validator's."""

from collections import Counter
from collections.abc import Iterable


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
