"""A prover's variables, and the trail of why each was raised.

Variable ``2 * task + side`` is the task's head or tail, so ``variable ^ 1`` is the other one.
Variables only rise. A *literal* says that one is at least some value. Further pairs may follow the
tasks': a count and what it lacks of its span, or with a span of 1 a statement and its negation.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel

# The columns of an entry. PREVIOUS is the entry that set its OLD value, or -1. Conflict analysis
# notes in NEEDED how much of the VALUE it depends on. RECORD is a root entry's place in the log.
VARIABLE, VALUE, OLD, PREVIOUS, LEVEL, REASON, CAUSE, NEEDED, RECORD = range(9)
# The reasons. CAUSE is then the predecessor's variable, or a nogood. A prover numbers its own rules
# from FIRST_RULE, and their CAUSE may be a position in ``causes``.
DECISION, PRECEDENCE, NOGOOD, FIRST_RULE = range(4)
# The counters: the sizes of ``entries`` and ``causes``, and the first entry not yet propagated.
SIZE, CAUSES, PROPAGATED, DEPTH, FULL = range(5)

_ENTRIES = 50_000


class Trail(NamedTuple):
    """A task's head and tail may add up to its ``span``: the deadline less its duration.

    ``latest`` is the entry that set a variable's ``value``. ``causes`` holds what the rules need
    to explain their entries. ``levels`` has the sizes of ``entries`` and ``causes`` before each
    decision.
    """

    value: Ints
    latest: Ints
    span: Ints
    entries: Ints
    causes: Ints
    levels: Ints
    counts: Ints


def new_trail(value: Ints, span: Ints) -> Trail:
    return Trail(
        value,
        np.full_like(value, -1),
        span,
        np.zeros((_ENTRIES, 9), np.int64),
        np.zeros(4 * _ENTRIES, np.int64),
        np.zeros((_ENTRIES, 2), np.int64),
        np.zeros(5, np.int64),
    )


@inlined_kernel
def upper(trail: Trail, variable: int) -> int:
    """The most that the variable can still be. For a head, that is the task's latest start."""
    return int(trail.span[variable >> 1] - trail.value[variable ^ 1])


@inlined_kernel
def source(trail: Trail, variable: int, value: int) -> int:
    """The first entry that made a literal hold, or -1 if it held from the start."""
    k = trail.latest[variable]
    while k >= 0 and trail.entries[k, OLD] >= value:
        k = trail.entries[k, PREVIOUS]
    return int(k)


@inlined_kernel
def value_before(trail: Trail, variable: int, size: int) -> int:
    """The variable's value when the trail had that size."""
    value, k = trail.value[variable], trail.latest[variable]
    while k >= size:
        value, k = trail.entries[k, OLD], trail.entries[k, PREVIOUS]
    return int(value)


@inlined_kernel
def push(trail: Trail, variable: int, value: int, why: tuple[int, int]) -> bool:
    """Raises a variable, for a reason and cause. False at a conflict, or if the trail is FULL."""
    size = trail.counts[SIZE]
    entry = trail.entries[size]
    entry[VARIABLE], entry[VALUE] = variable, value
    entry[OLD], entry[PREVIOUS] = trail.value[variable], trail.latest[variable]
    entry[LEVEL], entry[NEEDED] = trail.counts[DEPTH], 0
    entry[REASON], entry[CAUSE] = why
    trail.value[variable], trail.latest[variable], trail.counts[SIZE] = value, size, size + 1
    room = len(trail.causes) - trail.counts[CAUSES] - len(trail.value)
    if size + 3 >= len(trail.entries) or room < 10:
        trail.counts[FULL] = 1
    return value <= upper(trail, variable) and not trail.counts[FULL]


@inlined_kernel
def decide(trail: Trail, variable: int, value: int) -> None:
    """Supposes an open literal, on a new level."""
    depth = trail.counts[DEPTH]
    trail.levels[depth, 0], trail.levels[depth, 1] = trail.counts[SIZE], trail.counts[CAUSES]
    trail.counts[DEPTH] = depth + 1
    push(trail, variable, value, (DECISION, 0))


@inlined_kernel
def propagate_precedence(
    trail: Trail, before_at: Indices, before: Indices, duration: Ints, variable: int
) -> bool:
    """Passes a head or tail on to the tasks behind it. The arrays are those of a ``Network``."""
    task, side = variable >> 1, variable & 1
    finish = trail.value[variable] + duration[task]
    for k in range(before_at[1 - side, task], before_at[1 - side, task + 1]):
        later = 2 * int(before[1 - side, k]) + side
        if finish > trail.value[later] and not push(trail, later, finish, (PRECEDENCE, variable)):
            return False
    return True


@inlined_kernel
def backtrack(trail: Trail, level: int) -> None:
    """Undoes all that followed the first ``level`` decisions."""
    if level < trail.counts[DEPTH]:
        size = trail.levels[level, 0]
        for k in range(trail.counts[SIZE] - 1, size - 1, -1):
            variable = trail.entries[k, VARIABLE]
            trail.value[variable] = trail.entries[k, OLD]
            trail.latest[variable] = trail.entries[k, PREVIOUS]
        trail.counts[SIZE] = trail.counts[PROPAGATED] = size
        trail.counts[CAUSES], trail.counts[DEPTH] = trail.levels[level, 1], level
