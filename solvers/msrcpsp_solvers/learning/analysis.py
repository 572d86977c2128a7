"""Conflict analysis: traces a conflict back to its first unique implication point.

A prover calls ``begin``, and then explains each entry that ``next_to_explain`` gives, by calling
``require`` for its premises. Unless the ``outcome`` ends the search, ``learn`` makes a nogood of
the clause that is left. The loop is each prover's own, because numba cannot cache a kernel that is
handed another.
"""

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.learner import ASSERTING, CONFLICTS, EXPLAINED, Learner, bump, decay
from msrcpsp_solvers.learning.nogoods import Nogoods
from msrcpsp_solvers.learning.trail import Trail, upper


@inlined_kernel
def has_room(trail: Trail, nogoods: Nogoods, learner: Learner) -> bool:
    """Whether the trail is whole, and the log can take the root's new entries and a nogood."""
    unexplained = 0 if trail.counts[tr.DEPTH] else trail.counts[tr.SIZE] - learner.counts[EXPLAINED]
    return bool(
        not trail.counts[tr.FULL]
        and nogoods.counts[ng.RECORDS] + unexplained + 2 < len(nogoods.offsets)
        and nogoods.counts[ng.LITERALS] + len(trail.value) < len(nogoods.literals)
        and nogoods.counts[ng.EVENTS] <= len(nogoods.events)
    )


@inlined_kernel
def begin(trail: Trail, nogoods: Nogoods, learner: Learner) -> int:
    """Requires both sides of the conflict in the last entry, and gives the size of the trail."""
    size = trail.counts[tr.SIZE]
    variable = trail.entries[size - 1, tr.VARIABLE]
    require(trail, nogoods, learner, variable, upper(trail, variable) + 1)
    require(trail, nogoods, learner, variable ^ 1, trail.value[variable ^ 1])
    learner.counts[ASSERTING] = -1
    return int(size)


@inlined_kernel
def next_to_explain(trail: Trail, learner: Learner, below: int) -> tuple[int, int]:
    """The next entry and how much of its value is needed. That is 0 once the clause is complete.

    ASSERTING is then the variable that the clause asserts, or -1 if the conflict is at the root.
    """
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
    return 0, 0


@inlined_kernel
def explain(trail: Trail, nogoods: Nogoods, learner: Learner, entry: Ints, needed: int) -> bool:
    """Explains an entry that precedence or a nogood made. False if it is of the prover's rules."""
    variable, cause = entry[tr.VARIABLE], entry[tr.CAUSE]
    if entry[tr.REASON] == tr.PRECEDENCE:
        require(trail, nogoods, learner, cause, needed - learner.duration[cause >> 1])
    elif entry[tr.REASON] == tr.NOGOOD:
        ng.log(nogoods, (ng.USED, cause))
        first, end = nogoods.offsets[cause, ng.LITERALS], nogoods.offsets[cause + 1, ng.LITERALS]
        for k in range(first, end):
            if nogoods.literals[k, 0] != variable ^ 1:
                require(trail, nogoods, learner, nogoods.literals[k, 0], nogoods.literals[k, 1])
    return bool(entry[tr.REASON] < tr.FIRST_RULE)


@inlined_kernel
def require(trail: Trail, nogoods: Nogoods, learner: Learner, variable: int, value: int) -> None:
    """Marks the first entry that made the literal hold, unless it held from the start."""
    k = trail.latest[variable]
    while k >= 0 and trail.entries[k, tr.OLD] >= value:
        k = trail.entries[k, tr.PREVIOUS]
    if k < 0:
        return
    entry = trail.entries[k]
    if not entry[tr.LEVEL]:
        # A root entry's NEEDED is free to note the last record that relied on it.
        if entry[tr.NEEDED] != nogoods.counts[ng.RECORDS] + 1:
            entry[tr.NEEDED] = nogoods.counts[ng.RECORDS] + 1
            ng.log(nogoods, (ng.RELIED, entry[tr.RECORD]))
        return
    learner.marked[entry[tr.LEVEL]] += not entry[tr.NEEDED]
    entry[tr.NEEDED] = max(entry[tr.NEEDED], value)
    bump(trail, learner, variable, value)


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
    """Stores the nogood, jumps back to where it first applies, and applies it."""
    asserting = learner.counts[ASSERTING]
    clause, literals, first = learner.clause, nogoods.literals, nogoods.counts[ng.LITERALS]
    literals[first, 0], literals[first, 1] = asserting, clause[asserting, 0]
    end, level = first + 1, 0
    for variable in range(len(clause)):
        if clause[variable, 0] and variable != asserting and not _implied(learner, variable):
            # The literal of the highest level goes second, to be watched.
            slot = first + 1 if clause[variable, 1] > level else end
            literals[end, 0], literals[end, 1] = literals[slot, 0], literals[slot, 1]
            literals[slot, 0], literals[slot, 1] = variable, clause[variable, 0]
            end, level = end + 1, max(level, clause[variable, 1])
    for variable in range(len(clause)):
        clause[variable, 0] = 0
    nogoods.counts[ng.LITERALS] = end
    record = ng.close_record(nogoods)
    for watch in range(2 * record, 2 * record + (2 if end > first + 1 else 0)):
        ng.add_watch(nogoods, watch)
    decay(learner)
    learner.counts[CONFLICTS] += 1
    tr.backtrack(trail, level)
    consistent = ng.deny(trail, nogoods, record, first)
    if consistent and learner.counts[CONFLICTS] % learner.restart_every == 0:
        tr.backtrack(trail, 0)
    return consistent


@inlined_kernel
def _implied(learner: Learner, variable: int) -> bool:
    """Whether precedence takes another of the clause's literals to this one."""
    clause, side, margins = learner.clause, variable & 1, 2 * len(learner.duration)
    for other in range(side, margins if variable < margins else 0, 2):
        if clause[other, 0]:
            distance = learner.distance[side, other >> 1, variable >> 1]
            if distance >= 0 and clause[other, 0] + distance >= clause[variable, 0]:
                return True
    return False
