"""The one rule for reading a trace, which is only the solver's word."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

_Step = TypeVar("_Step", bound=tuple[Any, ...])


def held_to(steps: Sequence[_Step], final: Mapping[str, Any], key: str = "value") -> list[_Step]:
    """The steps that can be true of a run whose validated schedule has the ``final`` values.

    Steps are named tuples, and ``key`` is the field that is minimised. A step that beats the
    schedule is dropped, as is one that is worse than the one before. If the last one beats it, the
    trace ends there at the schedule's own values.
    """
    kept: list[Any] = []
    for number, step in enumerate(steps, 1):
        value = getattr(step, key)
        if value < final[key]:
            if number == len(steps):
                kept.append(step._replace(**final))  # type: ignore[attr-defined]
        elif not kept or value <= getattr(kept[-1], key):
            kept.append(step)
    return kept
