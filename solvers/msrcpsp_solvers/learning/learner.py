"""Conflict analysis: traces a conflict back to its first unique implication point.

A prover calls ``begin``, and then explains each entry that ``next_to_explain`` gives, by calling
``require`` for its premises. Unless the ``outcome`` ends the search, ``learn`` makes a nogood of
the clause that is left. The loop is each prover's own, because numba cannot cache a kernel that is
handed another.

Each conflict also raises the activities by which the next decision is chosen.
"""

import math
from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.nogoods import Log
from msrcpsp_solvers.learning.trail import Trail, source, upper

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
    restart_every: int = 1000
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
    tuning: Tuning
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
        tuning,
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
def has_room(trail: Trail, log: Log, learner: Learner) -> bool:
    """Whether the trail is whole, and the log can take the root's new entries and a nogood."""
    unexplained = 0 if trail.counts[tr.DEPTH] else trail.counts[tr.SIZE] - learner.counts[EXPLAINED]
    return bool(
        not trail.counts[tr.FULL]
        and log.counts[ng.RECORDS] + unexplained + 2 < len(log.records)
        and log.counts[ng.LITERALS] + len(trail.value) < len(log.literals)
        and log.counts[ng.EVENTS] <= len(log.events)
    )


@inlined_kernel
def require(learner: Learner, variable: int, value: int) -> None:
    """Notes a premise of what is being explained."""
    count = learner.counts[PREMISES]
    learner.premises[count, 0], learner.premises[count, 1] = variable, value
    learner.counts[PREMISES] = count + 1


@inlined_kernel
def begin(trail: Trail, learner: Learner) -> int:
    """Requires both sides of the conflict in the last entry, and gives the size of the trail."""
    size = trail.counts[tr.SIZE]
    variable = trail.entries[size - 1, tr.VARIABLE]
    require(learner, variable, upper(trail, variable) + 1)
    require(learner, variable ^ 1, trail.value[variable ^ 1])
    learner.counts[ASSERTING] = -1
    return int(size)


@inlined_kernel
def next_to_explain(trail: Trail, log: Log, learner: Learner, below: int) -> tuple[int, int]:
    """The next entry and how much of its value is needed. That is 0 once the clause is complete.

    ASSERTING is then the variable that the clause asserts, or -1 if the conflict is at the root.
    """
    _mark_premises(trail, log, learner)
    for k in range(below - 1, learner.counts[EXPLAINED] - 1, -1):
        entry = trail.entries[k]
        needed, level, variable = entry[tr.NEEDED], entry[tr.LEVEL], entry[tr.VARIABLE]
        if not needed:
            continue
        entry[tr.NEEDED] = 0
        learner.marked[level] -= 1
        if learner.counts[ASSERTING] < 0:
            if k == trail.counts[tr.SIZE] - 1 or learner.marked[level]:
                return k, needed
            learner.counts[ASSERTING] = variable
        if not learner.clause[variable, 0]:
            learner.clause[variable, 0], learner.clause[variable, 1] = needed, level
            learner.in_clause[level] = learner.counts[CONFLICTS] + 1
    return 0, 0


@inlined_kernel
def close_root_entry(trail: Trail, log: Log, learner: Learner) -> None:
    """Gives a record to the root's next entry, which the prover has just explained."""
    _mark_premises(trail, log, learner)
    trail.entries[learner.counts[EXPLAINED], tr.RECORD] = ng.close_record(log)
    learner.counts[EXPLAINED] += 1


@inlined_kernel
def explain(log: Log, learner: Learner, entry: Ints, needed: int) -> bool:
    """Explains an entry that precedence or a nogood made. False if it is of the prover's rules."""
    variable, cause = entry[tr.VARIABLE], entry[tr.CAUSE]
    if entry[tr.REASON] == tr.PRECEDENCE:
        require(learner, cause, needed - learner.duration[cause >> 1])
    elif entry[tr.REASON] == tr.NOGOOD:
        ng.note(log, ng.USED, cause)
        ng.renew(log, cause)
        records = log.records
        for k in range(records[cause, ng.LITERALS], records[cause + 1, ng.LITERALS]):
            if log.literals[k, 0] != variable ^ 1:
                require(learner, log.literals[k, 0], log.literals[k, 1])
    return bool(entry[tr.REASON] < tr.FIRST_RULE)


@inlined_kernel
def implier(learner: Learner, variable: int) -> int:
    """Another variable of the clause from whose literal precedence leads to this one's, or -1."""
    clause, side, margins = learner.clause, variable & 1, 2 * len(learner.duration)
    for other in range(side, margins if variable < margins else 0, 2):
        if clause[other, 0]:
            distance = learner.distance[side, other >> 1, variable >> 1]
            if distance >= 0 and clause[other, 0] + distance >= clause[variable, 0]:
                return other
    return -1


@inlined_kernel
def next_unsupported(trail: Trail, log: Log, learner: Learner) -> tuple[int, int]:
    """A premise that neither the root nor the clause has, as its entry and value; or else -1."""
    while learner.counts[PREMISES]:
        count = learner.counts[PREMISES] = learner.counts[PREMISES] - 1
        variable, value = learner.premises[count, 0], learner.premises[count, 1]
        k = -1 if learner.clause[variable, 0] >= value else source(trail, variable, value)
        if k >= learner.counts[EXPLAINED]:
            return k, value
        if k >= 0:
            ng.note(log, ng.RELIED, trail.entries[k, tr.RECORD])
    return -1, 0


@inlined_kernel
def outcome(log: Log, learner: Learner) -> int:
    """The search's status once a conflict is explained. One at the root completes the proof."""
    if log.counts[ng.EVENTS] > len(log.events):
        return GAVE_UP
    if learner.counts[ASSERTING] >= 0:
        return UNDECIDED
    ng.close_record(log)
    return REFUTED


@inlined_kernel
def learn(trail: Trail, log: Log, learner: Learner) -> bool:
    """Stores the nogood, jumps back to where it first applies, and applies it.

    It lives the longer, the fewer levels its literals are from (the LBD of Audemard and Simon).
    """
    asserting = learner.counts[ASSERTING]
    clause, literals, first = learner.clause, log.literals, log.counts[ng.LITERALS]
    literals[first, 0], literals[first, 1] = asserting, clause[asserting, 0]
    end, level, levels = first + 1, 0, 1
    for variable in range(len(clause)):
        if clause[variable, 0] and variable != asserting:
            # The literal of the highest level goes second, to be watched.
            slot = first + 1 if clause[variable, 1] > level else end
            literals[end, 0], literals[end, 1] = literals[slot, 0], literals[slot, 1]
            literals[slot, 0], literals[slot, 1] = variable, clause[variable, 0]
            end, level = end + 1, max(level, clause[variable, 1])
            if learner.in_clause[clause[variable, 1]]:
                learner.in_clause[clause[variable, 1]], levels = 0, levels + 1
        clause[variable, 0] = 0
    log.counts[ng.LITERALS] = end
    record = ng.close_record(log)
    lifetime = int(learner.tuning.lifetime * math.sqrt(record + 1000) / levels**2) + 100
    log.records[record, ng.LIFETIME] = lifetime
    log.records[record, ng.EXPIRES] = record + lifetime
    for watch in range(2 * record, 2 * record + (2 if end > first + 1 else 0)):
        ng.add_watch(log, watch)
    _decay(learner)
    learner.counts[CONFLICTS] += 1
    tr.backtrack(trail, level)
    consistent = ng.deny(trail, log, record, first)
    if consistent and learner.counts[CONFLICTS] % learner.tuning.restart_every == 0:
        tr.backtrack(trail, 0)
    return consistent


@inlined_kernel
def _mark_premises(trail: Trail, log: Log, learner: Learner) -> None:
    """Marks the first entry that made each premise hold, unless it held from the start."""
    for premise in range(learner.counts[PREMISES]):
        variable, value = learner.premises[premise, 0], learner.premises[premise, 1]
        k = source(trail, variable, value)
        if k < 0:
            continue
        entry = trail.entries[k]
        if entry[tr.LEVEL]:
            learner.marked[entry[tr.LEVEL]] += not entry[tr.NEEDED]
            entry[tr.NEEDED] = max(entry[tr.NEEDED], value)
            _bump(trail, learner, variable, value)
        # A root entry's NEEDED is free to note the last record that relied on it.
        elif entry[tr.NEEDED] != log.counts[ng.RECORDS] + 1:
            entry[tr.NEEDED] = log.counts[ng.RECORDS] + 1
            ng.note(log, ng.RELIED, entry[tr.RECORD])
    learner.counts[PREMISES] = 0


@inlined_kernel
def _bump(trail: Trail, learner: Learner, variable: int, value: int) -> None:
    """Raises the activity of a literal that a conflict depends on."""
    pair = variable >> 1
    start = trail.span[pair] - value + 1 if variable & 1 else value
    if 0 < start <= trail.span[pair]:
        bucket = start // learner.hours_per_bucket
        learner.activity[pair, bucket] += learner.bump[0]
        learner.total[pair] += learner.bump[0]
        learner.literal[pair, bucket, 0], learner.literal[pair, bucket, 1] = variable, value


@inlined_kernel
def _decay(learner: Learner) -> None:
    learner.bump[0] /= learner.tuning.decay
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
