"""Scores a schedule on two objectives or five inside a kernel, in floats."""

from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import (
    Arrays,
    Floats,
    Indices,
    Ints,
    capable_table,
    surplus_levels,
)
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel

DURATION, COST, CASH_FLOW, SKILL_OVERUSE, RESOURCE_USE = range(5)
_DIGIT_BITS = 6  # Two passes of the radix sort then cover 4,096 hours.


class Scorer(NamedTuple):
    """What ``score`` reads, and its scratch arrays.

    An *event* is a task's start or finish: event ``2 * task`` or ``2 * task + 1``. ``hour`` has
    each one's time, ``events`` two rows between which they are sorted, and ``bucket`` the counts.
    """

    overuse: Floats
    load: Ints
    hour: Ints
    events: Indices
    bucket: Indices


def new_overuse(instance: Instance, arrays: Arrays) -> Floats:
    """Kinds × resources: the skill overuse of that choice, infinite where it is not capable."""
    return capable_table(arrays, surplus_levels(instance, arrays))


def new_scorer(arrays: Arrays, overuse: Floats | None) -> Scorer:
    """Without ``overuse``, it can only score two objectives."""
    events = 2 * len(arrays.duration)
    return Scorer(
        np.zeros((0, 0)) if overuse is None else overuse,
        np.zeros(len(arrays.rate), np.int64),
        np.zeros(events, np.int64),
        np.zeros((2, events), np.uint32),
        np.zeros(1 << _DIGIT_BITS, np.uint32),
    )


@lean_kernel
def score(arrays: Arrays, scorer: Scorer, resource: Indices, finish: Ints, point: Floats) -> None:
    """Fills ``point``, of length 2 or 5, for a schedule that begins at hour 0.

    The cost and the cash flow are in cost units.
    """
    duration, cost = 0, 0.0
    for task in range(len(resource)):
        duration = max(duration, finish[task])
        cost += arrays.duration[task] * arrays.rate[resource[task]]
    point[DURATION], point[COST] = duration, cost
    if len(point) == 2:
        return
    load, total, overuse = scorer.load, 0, 0.0
    load[:] = 0
    for task in range(len(resource)):
        total += arrays.duration[task]
        load[resource[task]] += arrays.duration[task]
        overuse += scorer.overuse[arrays.kind[task], resource[task]]
        scorer.hour[2 * task] = finish[task] - arrays.duration[task]
        scorer.hour[2 * task + 1] = finish[task]
    # Each deviation is multiplied by its mean's denominator. The sums are then of whole numbers,
    # so that rounding cannot tell two equal schedules apart.
    use = cash_flow = at_work = 0.0
    for hours in load:
        use += abs(float(hours) * len(load) - total)
    now = 0
    for event in scorer.events[_sort_events(scorer, duration)]:
        cash_flow += (scorer.hour[event] - now) * abs(at_work * duration - cost)
        at_work += arrays.rate[resource[event >> 1]] * (1.0 - 2.0 * (event & 1))
        now = scorer.hour[event]
    point[CASH_FLOW], point[SKILL_OVERUSE] = cash_flow / duration, overuse
    point[RESOURCE_USE] = use / len(load)


@inlined_kernel
def _sort_events(scorer: Scorer, last: int) -> int:
    """Sorts by hour, and returns the row that has the result. A radix sort allocates nothing."""
    hour, bucket = scorer.hour, scorer.bucket
    source, target = scorer.events[0], scorer.events[1]
    for event in range(len(source)):
        source[event] = event
    shift, mask = 0, (1 << _DIGIT_BITS) - 1
    while shift < 63 and last >> shift:
        bucket[:] = 0
        for event in range(len(hour)):
            bucket[np.uint64((hour[event] >> shift) & mask)] += 1
        before = 0
        for digit in range(len(bucket)):
            bucket[digit], before = before, before + bucket[digit]
        for entry in source:
            own = np.uint64((hour[entry] >> shift) & mask)
            target[bucket[own]] = entry
            bucket[own] += 1
        source, target, shift = target, source, shift + _DIGIT_BITS
    return shift // _DIGIT_BITS % 2
