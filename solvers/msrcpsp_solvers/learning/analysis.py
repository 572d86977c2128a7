"""Conflict analysis: traces a conflict back to its first unique implication point.

A prover calls ``begin``, and then explains each entry that ``next_to_explain`` gives, by calling
``require`` for its premises. Unless the ``outcome`` ends the search, ``learn`` makes a nogood of
the clause that is left. The loop is each prover's own, because numba cannot cache a kernel that is
handed another.
"""

import math

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.learner import ASSERTING, CONFLICTS, EXPLAINED, PREMISES, Learner
from msrcpsp_solvers.learning.nogoods import Nogoods
from msrcpsp_solvers.learning.trail import Trail, source, upper


@inlined_kernel
def has_room(trail: Trail, nogoods: Nogoods, learner: Learner) -> bool:
    """Whether the trail is whole, and the log can take the root's new entries and a nogood."""
    unexplained = 0 if trail.counts[tr.DEPTH] else trail.counts[tr.SIZE] - learner.counts[EXPLAINED]
    return bool(
        not trail.counts[tr.FULL]
        and nogoods.counts[ng.RECORDS] + unexplained + 2 < len(nogoods.records)
        and nogoods.counts[ng.LITERALS] + len(trail.value) < len(nogoods.literals)
        and nogoods.counts[ng.EVENTS] <= len(nogoods.events)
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
def next_to_explain(
    trail: Trail, nogoods: Nogoods, learner: Learner, below: int
) -> tuple[int, int]:
    """The next entry and how much of its value is needed. That is 0 once the clause is complete.

    ASSERTING is then the variable that the clause asserts, or -1 if the conflict is at the root.
    """
    _mark_premises(trail, nogoods, learner)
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
def close_root_entry(trail: Trail, nogoods: Nogoods, learner: Learner) -> None:
    """Gives a record to the root's next entry, which the prover has just explained."""
    _mark_premises(trail, nogoods, learner)
    trail.entries[learner.counts[EXPLAINED], tr.RECORD] = ng.close_record(nogoods)
    learner.counts[EXPLAINED] += 1


@inlined_kernel
def explain(nogoods: Nogoods, learner: Learner, entry: Ints, needed: int) -> bool:
    """Explains an entry that precedence or a nogood made. False if it is of the prover's rules."""
    variable, cause = entry[tr.VARIABLE], entry[tr.CAUSE]
    if entry[tr.REASON] == tr.PRECEDENCE:
        require(learner, cause, needed - learner.duration[cause >> 1])
    elif entry[tr.REASON] == tr.NOGOOD:
        ng.log(nogoods, ng.USED, cause)
        ng.renew(nogoods, cause)
        records = nogoods.records
        for k in range(records[cause, ng.LITERALS], records[cause + 1, ng.LITERALS]):
            if nogoods.literals[k, 0] != variable ^ 1:
                require(learner, nogoods.literals[k, 0], nogoods.literals[k, 1])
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
def next_unsupported(trail: Trail, nogoods: Nogoods, learner: Learner) -> tuple[int, int]:
    """A premise that neither the root nor the clause has, as its entry and value; or else -1."""
    while learner.counts[PREMISES]:
        count = learner.counts[PREMISES] = learner.counts[PREMISES] - 1
        variable, value = learner.premises[count, 0], learner.premises[count, 1]
        k = -1 if learner.clause[variable, 0] >= value else source(trail, variable, value)
        if k >= learner.counts[EXPLAINED]:
            return k, value
        if k >= 0:
            ng.log(nogoods, ng.RELIED, trail.entries[k, tr.RECORD])
    return -1, 0


@inlined_kernel
def outcome(nogoods: Nogoods, learner: Learner) -> int:
    """The search's status once a conflict is explained. One at the root completes the proof."""
    if nogoods.counts[ng.EVENTS] > len(nogoods.events):
        return ln.GAVE_UP
    if learner.counts[ASSERTING] >= 0:
        return ln.UNDECIDED
    ng.close_record(nogoods)
    return ln.REFUTED


@inlined_kernel
def learn(trail: Trail, nogoods: Nogoods, learner: Learner) -> bool:
    """Stores the nogood, jumps back to where it first applies, and applies it.

    It lives the longer, the fewer levels its literals are from (the LBD of Audemard and Simon).
    """
    asserting = learner.counts[ASSERTING]
    clause, literals, first = learner.clause, nogoods.literals, nogoods.counts[ng.LITERALS]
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
    nogoods.counts[ng.LITERALS] = end
    record = ng.close_record(nogoods)
    lifetime = int(learner.lifetime * math.sqrt(record + 1000) / levels**2) + 100
    nogoods.records[record, ng.LIFETIME] = lifetime
    nogoods.records[record, ng.EXPIRES] = record + lifetime
    for watch in range(2 * record, 2 * record + (2 if end > first + 1 else 0)):
        ng.add_watch(nogoods, watch)
    ln.decay(learner)
    learner.counts[CONFLICTS] += 1
    tr.backtrack(trail, level)
    consistent = ng.deny(trail, nogoods, record, first)
    if consistent and learner.counts[CONFLICTS] % learner.restart_every == 0:
        tr.backtrack(trail, 0)
    return consistent


@inlined_kernel
def _mark_premises(trail: Trail, nogoods: Nogoods, learner: Learner) -> None:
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
            ln.bump(trail, learner, variable, value)
        # A root entry's NEEDED is free to note the last record that relied on it.
        elif entry[tr.NEEDED] != nogoods.counts[ng.RECORDS] + 1:
            entry[tr.NEEDED] = nogoods.counts[ng.RECORDS] + 1
            ng.log(nogoods, ng.RELIED, entry[tr.RECORD])
    learner.counts[PREMISES] = 0
