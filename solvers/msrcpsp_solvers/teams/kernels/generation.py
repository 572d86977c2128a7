"""The serial schedule generation scheme: each task in turn starts as early as it can.

Time is a linked list of segments between finishes, so the work does not grow with the hours. On
the TAIL side, hours count from the end of the project.
"""

from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Indices, Ints
from msrcpsp_solvers.kernels.evaluator import copy
from msrcpsp_solvers.kernels.jit import Int64, inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.teams.kernels.arrays import (
    NEVER,
    Counts,
    Relaxation,
    Words,
    Workforce,
    fits,
    to_schedule,
)
from msrcpsp_solvers.teams.kernels.matching import Matching, begin, is_complete, new_matching, take
from msrcpsp_validator import Schedule

# Segment 0 begins at hour 0, and segment 1 closes the list.
FIRST, LAST = 0, 1


class Profile(NamedTuple):
    """The schedule generated last. Task ``t`` runs from segment ``first[t]`` up to ``end[t]``.

    A segment begins at ``hour``. It has ``spare`` capacity of the skill sets, packed as in
    ``Relaxation``, and ``free`` resources of each kind.
    """

    hour: Ints
    following: Indices
    spare: Words
    free: Counts
    first: Indices
    end: Indices
    slot: Indices


class Scheme(NamedTuple):
    """A team gets the members of ``kept`` if they are free, and then others by ``ranking``.

    ``profile`` and ``team`` receive the result. ``available`` and ``matching`` are work space.
    """

    relaxation: Relaxation
    workforce: Workforce
    profile: Profile
    kept: Counts
    ranking: Indices
    team: Counts
    available: Counts
    matching: Matching


def new_scheme(relaxation: Relaxation, workforce: Workforce) -> Scheme:
    """Keeps nobody, and prefers the kinds that are least scarce."""
    tasks, kinds = workforce.offers.shape
    profile = Profile(
        np.zeros(tasks + 2, np.int64),
        np.zeros(tasks + 2, np.uint32),
        np.zeros((tasks + 2, len(relaxation.guard)), np.uint64),
        np.zeros((tasks + 2, kinds), np.int16),
        np.zeros(tasks, np.uint32),
        np.zeros(tasks, np.uint32),
        np.zeros(tasks + 2, np.uint32),
    )
    kept, team = np.zeros((2, tasks, kinds), np.int16)
    ranking = np.tile(np.argsort(workforce.scarcity, kind="stable").astype(np.uint32), (tasks, 1))
    available, matching = np.zeros_like(workforce.size), new_matching(workforce)
    return Scheme(relaxation, workforce, profile, kept, ranking, team, available, matching)


def last_schedule(instance: Instance, scheme: Scheme) -> Schedule:
    """That of the last row of ``generate_rows``."""
    return to_schedule(instance, scheme.profile.hour[scheme.profile.first], scheme.team)


@lean_kernel
def generate_rows(scheme: Scheme, orders: Indices, rankings: Indices, makespans: Ints) -> None:
    """Generates each order with its ranking of the kinds. The last ranking serves for the rest."""
    for row in range(len(orders)):
        for task in range(rankings.shape[1] if row < len(rankings) else 0):
            copy(scheme.ranking[task], rankings[row, task])
        makespans[row] = generate(scheme, orders[row], HEAD)


@inlined_kernel
def generate_relaxed(
    relaxation: Relaxation, profile: Profile, order: Indices, side: int, longest: int
) -> int:
    """The makespan under the cumulative relaxation, or NEVER if it would exceed ``longest``."""
    segments, makespan = _clear(relaxation, profile), 0
    for task in order:
        first = _first_fit(relaxation, profile, task, _release(relaxation, profile, task, side))
        finish = profile.hour[first] + relaxation.duration[task]
        if finish + relaxation.margin[1 - side, task] > longest:
            return NEVER
        segments = _occupy(relaxation, profile, task, first, segments, 0)
        makespan = max(makespan, finish)
    return makespan


@inlined_kernel
def generate(scheme: Scheme, order: Indices, side: Int64) -> int:
    """The makespan with real teams. A matching is tried only where the relaxation has room."""
    relaxation, profile, taken = scheme.relaxation, scheme.profile, scheme.matching.taken
    segments, makespan, kinds = _clear(relaxation, profile), 0, len(taken)
    copy(profile.free[FIRST], scheme.workforce.size)
    for task in order:
        first = _release(relaxation, profile, task, side)
        while True:
            first = _first_fit(relaxation, profile, task, first)
            finish = profile.hour[first] + relaxation.duration[task]
            if _find_team(scheme, task, first, finish):
                break
            first = profile.following[first]
        segments = _occupy(relaxation, profile, task, first, segments, kinds)
        copy(scheme.team[task], taken)
        while first != profile.end[task]:
            for kind in range(kinds):
                profile.free[first, kind] -= taken[kind]
            first = profile.following[first]
        makespan = max(makespan, finish)
    return makespan


@inlined_kernel
def reverse(profile: Profile, order: Indices, result: Indices) -> None:
    """The order that justifies the schedule in the other direction: the latest finish first."""
    segment = np.uint32(FIRST)
    while segment != LAST:
        profile.slot[segment] = 0
        segment = profile.following[segment]
    for task in order:
        profile.slot[profile.end[task]] += 1
    segment, slot = np.uint32(FIRST), len(order)
    while segment != LAST:
        slot, profile.slot[segment] = slot - profile.slot[segment], slot
        segment = profile.following[segment]
    # Of tasks that finish together, the later one in ``order`` goes first: it may be a successor.
    for task in order:
        profile.slot[profile.end[task]] -= 1
        result[profile.slot[profile.end[task]]] = task


@inlined_kernel
def _clear(relaxation: Relaxation, profile: Profile) -> int:
    profile.hour[FIRST], profile.hour[LAST], profile.following[FIRST] = 0, NEVER, LAST
    copy(profile.spare[FIRST], relaxation.capacity)
    return 2


@inlined_kernel
def _release(relaxation: Relaxation, profile: Profile, task: int, side: int) -> int:
    """The segment that begins when the last of the task's predecessors finishes."""
    segment = np.uint32(FIRST)
    for k in range(relaxation.before_at[side, task], relaxation.before_at[side, task + 1]):
        end = profile.end[relaxation.before[side, k]]
        if profile.hour[end] > profile.hour[segment]:
            segment = end
    return segment  # type: ignore[return-value]  # Unsigned, which indexes faster.


@inlined_kernel
def _first_fit(relaxation: Relaxation, profile: Profile, task: int, first: int) -> int:
    """The first segment from ``first`` on where the relaxation has room for the whole task."""
    segment, finish = first, profile.hour[first] + relaxation.duration[task]
    while profile.hour[segment] < finish:
        following = profile.following[segment]
        if not fits(relaxation.guard, profile.spare, segment, relaxation.demand, task):
            first, finish = following, profile.hour[following] + relaxation.duration[task]
        segment = following
    return first


@inlined_kernel
def _find_team(scheme: Scheme, task: int, segment: int, finish: int) -> bool:
    profile, available, matching = scheme.profile, scheme.available, scheme.matching
    copy(available, profile.free[segment])
    segment = profile.following[segment]
    while profile.hour[segment] < finish:
        for kind in range(len(available)):
            available[kind] = min(available[kind], profile.free[segment, kind])
        segment = profile.following[segment]
    begin(matching, scheme.workforce, task)
    offers = scheme.workforce.offers[task]
    for keeping in (True, False):
        for kind in scheme.ranking[task]:
            most = available[kind] - matching.taken[kind]
            if keeping:
                most = min(most, scheme.kept[task, kind])
            take(matching, offers, kind, most)
        if is_complete(matching):
            return True
    return False


@inlined_kernel
def _occupy(
    relaxation: Relaxation, profile: Profile, task: int, first: int, segments: int, kinds: int
) -> int:
    """Books the task's demand, splits the segment in which it finishes, and counts the segments."""
    segment, finish = first, profile.hour[first] + relaxation.duration[task]
    while profile.hour[segment] < finish:
        if profile.hour[profile.following[segment]] > finish:
            profile.hour[segments] = finish
            profile.following[segments] = profile.following[segment]
            profile.following[segment] = segments
            for w in range(len(relaxation.guard)):
                profile.spare[segments, w] = profile.spare[segment, w]
            for kind in range(kinds):
                profile.free[segments, kind] = profile.free[segment, kind]
            segments += 1
        for w in range(len(relaxation.guard)):
            profile.spare[segment, w] -= relaxation.demand[task, w]
        segment = profile.following[segment]
    profile.first[task], profile.end[task] = first, segment
    return segments
