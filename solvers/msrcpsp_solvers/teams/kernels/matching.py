"""Builds one task's team, a kind of resource at a time, by augmenting paths over its skills.

The sets of resources that can each take a place form a transversal matroid. So offering the kinds
in order of preference, and taking all that fit, gives the most preferred team if there is any.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel
from msrcpsp_solvers.teams.kernels.arrays import Counts, Words, Workforce

ONE = np.uint64(1)
# The entries of ``Matching.skills``, which are bit masks.
OPEN, CLOSED = 0, 1


class Matching(NamedTuple):
    """A team in the making. ``filled[kind, s]`` of a kind's ``taken`` members fill skill ``s``.

    OPEN skills still have places, ``wanted`` of them. No augmenting path leads from a CLOSED skill
    to an open one, and none ever will. ``via`` and ``source`` record the current search for a path.
    """

    taken: Counts
    filled: Counts
    wanted: Counts
    skills: Words
    via: NDArray[np.int64]
    source: NDArray[np.int64]
    queue: NDArray[np.int64]


def new_matching(workforce: Workforce) -> Matching:
    kinds, skills = len(workforce.size), workforce.head_count.shape[1]
    return Matching(
        np.zeros(kinds, np.int16),
        np.zeros((kinds, skills), np.int16),
        np.zeros(skills, np.int16),
        np.zeros(2, np.uint64),
        *np.zeros((3, skills), np.int64),
    )


@inlined_kernel
def begin(matching: Matching, workforce: Workforce, task: Int64) -> None:
    """Starts an empty team for the task."""
    for kind in range(len(matching.taken)):
        matching.taken[kind] = 0
    matching.skills[OPEN] = matching.skills[CLOSED] = 0
    for s in range(len(matching.wanted)):
        matching.wanted[s] = workforce.head_count[task, s]
        if matching.wanted[s]:
            matching.skills[OPEN] |= ONE << np.uint64(s)


@inlined_kernel
def is_complete(matching: Matching) -> bool:
    return bool(matching.skills[OPEN] == 0)


@inlined_kernel
def may_help(matching: Matching, offers: Words, kind: Int64) -> bool:
    """False once it is known that no further member of the kind can get a place."""
    return bool(offers[kind] & ~matching.skills[CLOSED])


@inlined_kernel
def take(matching: Matching, offers: Words, kind: Int64, most: Int64) -> None:
    """Adds as many members of the kind as can get a place, up to ``most``."""
    while most > 0 and not is_complete(matching) and may_help(matching, offers, kind):
        direct = offers[kind] & matching.skills[OPEN]
        if direct:
            end = 0
            while not direct >> np.uint64(end) & ONE:
                end += 1
            matching.source[end] = -1
        else:
            end = _search(matching, offers, kind)
            if end < 0:
                return
        amount = min(most, matching.wanted[end])
        s = end
        while matching.source[s] >= 0:
            amount = min(amount, matching.filled[matching.via[s], matching.source[s]])
            s = matching.source[s]
        if not matching.taken[kind]:
            for other in range(len(matching.wanted)):
                matching.filled[kind, other] = 0
        s = end
        while matching.source[s] >= 0:
            matching.filled[matching.via[s], s] += amount
            matching.filled[matching.via[s], matching.source[s]] -= amount
            s = matching.source[s]
        matching.filled[kind, s] += amount
        matching.taken[kind] += amount
        matching.wanted[end] -= amount
        if not matching.wanted[end]:
            matching.skills[OPEN] ^= ONE << np.uint64(end)
        most -= amount


@inlined_kernel
def _search(matching: Matching, offers: Words, kind: Int64) -> int:
    """An open skill to which members can move over to make room for the kind, or else -1."""
    reached, queued, done = matching.skills[CLOSED], 0, 0
    for s in range(len(matching.wanted)):
        if (offers[kind] & ~reached) >> np.uint64(s) & ONE:
            matching.source[s], matching.queue[queued] = -1, s
            queued += 1
    reached |= offers[kind]
    while done < queued:
        full = matching.queue[done]
        done += 1
        for other in range(len(offers)):
            fresh = offers[other] & ~reached
            if fresh and matching.taken[other] and matching.filled[other, full]:
                reached |= fresh
                for s in range(len(matching.wanted)):
                    if fresh >> np.uint64(s) & ONE:
                        matching.source[s], matching.via[s] = full, other
                        if matching.wanted[s]:
                            return s
                        matching.queue[queued] = s
                        queued += 1
    matching.skills[CLOSED] = reached
    return -1
