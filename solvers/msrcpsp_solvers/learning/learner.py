"""The state of conflict analysis, and the activities by which the next decision is chosen."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL
from msrcpsp_solvers.learning.trail import Trail, upper

# What a search can answer.
UNDECIDED, REFUTED, SATISFIED, GAVE_UP = range(4)
# The counters: conflicts so far, the root entries that the log explains, the variable that the new
# nogood asserts, and the premises that wait.
CONFLICTS, EXPLAINED, ASSERTING, PREMISES = range(4)


class Tuning(NamedTuple):
    """A task has at most ``buckets`` activities. Each conflict shrinks them all by ``decay``.

    ``lifetime`` scales how long an unused nogood is kept. Up to ``shortening`` entries are
    explained to show that a nogood can do without one of its literals.
    """

    buckets: int
    decay: float
    restart_every: int
    lifetime: float = 1e12
    shortening: int = 0


class Learner(NamedTuple):
    """``activity[pair, bucket]`` is that of ``literal[pair, bucket]``: a variable and a value.

    A bucket is an hour, or several if the deadline is long. ``total[pair]`` is the sum of its
    activities, and ``bump[0]`` what the next conflict adds.

    ``marked`` counts the entries of each level that the analysis still depends on. ``clause`` holds
    the new nogood's value and level for each variable, and ``in_clause[level]`` is the conflict's
    number if the level is among those.
    """

    activity: Floats
    total: Floats
    literal: Ints
    bump: Floats
    hours_per_bucket: int
    decay: float
    restart_every: int
    lifetime: float
    shortening: int
    duration: Ints
    distance: Ints
    premises: Ints
    marked: Ints
    in_clause: Ints
    clause: Ints
    counts: Ints


def new_learner(
    trail: Trail, duration: Ints, distance: Ints, highest: int, tuning: Tuning
) -> Learner:
    """No variable ever exceeds ``highest``."""
    pairs, buckets = len(trail.span), min(tuning.buckets, highest + 1)
    return Learner(
        np.zeros((pairs, buckets)),
        np.zeros(pairs),
        np.zeros((pairs, buckets, 2), np.int64),
        np.ones(1),
        highest // buckets + 1,
        tuning.decay,
        tuning.restart_every,
        tuning.lifetime,
        tuning.shortening,
        duration,
        distance,
        np.zeros((2 * pairs * (tuning.shortening + 2), 2), np.int64),
        np.zeros(len(trail.levels), np.int64),
        np.zeros(len(trail.levels), np.int64),
        np.zeros((2 * pairs, 2), np.int64),
        np.zeros(4, np.int64),
    )


def distances(duration: Ints, before_at: Indices, before: Indices, order: list[int]) -> Ints:
    """``[side, a, b]`` is by how much b's margin exceeds a's, or negative if precedence is silent.

    The arrays are those of a ``Network``, and ``order`` is topological.
    """
    into = np.full((2, len(order), len(order)), -(2**62))
    for side, sequence in ((HEAD, order), (TAIL, order[::-1])):
        for task in sequence:
            if len(others := before[side, before_at[side, task] : before_at[side, task + 1]]):
                through = into[side, others]
                through[np.arange(len(others)), others] = 0
                into[side, task] = (through + duration[others, None]).max(axis=0)
    return np.ascontiguousarray(into.transpose(0, 2, 1))


@inlined_kernel
def bump(trail: Trail, learner: Learner, variable: int, value: int) -> None:
    """Raises the activity of a literal that a conflict depends on."""
    pair = variable >> 1
    start = trail.span[pair] - value + 1 if variable & 1 else value
    if 0 < start <= trail.span[pair]:
        bucket = start // learner.hours_per_bucket
        learner.activity[pair, bucket] += learner.bump[0]
        learner.total[pair] += learner.bump[0]
        learner.literal[pair, bucket, 0], learner.literal[pair, bucket, 1] = variable, value


@inlined_kernel
def decay(learner: Learner) -> None:
    learner.bump[0] /= learner.decay
    if learner.bump[0] > 1e100:
        for pair in range(learner.activity.shape[0]):
            learner.total[pair] /= learner.bump[0]
            for bucket in range(learner.activity.shape[1]):
                learner.activity[pair, bucket] /= learner.bump[0]
        learner.bump[0] = 1


@inlined_kernel
def most_active(trail: Trail, learner: Learner) -> tuple[int, int]:
    """The open literal that was most active in recent conflicts. Its variable is -1 if none was."""
    variable, value, most, width = -1, 0, 0.0, learner.hours_per_bucket
    for pair in range(len(trail.span)):
        if learner.total[pair] <= most:
            continue
        low, high = trail.value[2 * pair], upper(trail, 2 * pair)
        for bucket in range((low + 1) // width, high // width + 1 if low < high else 0):
            if learner.activity[pair, bucket] > most:
                about, least = learner.literal[pair, bucket, 0], learner.literal[pair, bucket, 1]
                if trail.value[about] < least <= upper(trail, about):
                    variable, value, most = about, least, learner.activity[pair, bucket]
    return variable, value


@inlined_kernel
def busiest(trail: Trail, learner: Learner) -> tuple[int, int]:
    """The open pair with most activity, or -1, and the value that halves that activity.

    A pair's score is its most active open literal, 0.3 of all the open ones, and 0.1 of all.
    """
    chosen, most, half, width = -1, 0.0, 0.0, learner.hours_per_bucket
    for pair in range(len(trail.span)):
        if 1.4 * learner.total[pair] > most and trail.value[2 * pair] < upper(trail, 2 * pair):
            best = inside = 0.0
            first, last = (trail.value[2 * pair] + 1) // width, upper(trail, 2 * pair) // width
            for bucket in range(first, last + 1):
                best = max(best, learner.activity[pair, bucket])
                inside += learner.activity[pair, bucket]
            score = best + 0.3 * inside + 0.1 * learner.total[pair]
            if inside and score > most:
                chosen, most, half = pair, score, inside / 2
    if chosen < 0:
        return -1, 0
    low, high = trail.value[2 * chosen] + 1, upper(trail, 2 * chosen)
    bucket = low // width
    while half > learner.activity[chosen, bucket] and bucket < high // width:
        half, bucket = half - learner.activity[chosen, bucket], bucket + 1
    return chosen, (max(low, bucket * width) + min(high, bucket * width + width - 1)) // 2
