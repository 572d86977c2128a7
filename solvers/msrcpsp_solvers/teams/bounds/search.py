"""The team prover's main loop, and how it explains its deductions.

An explanation logs a rule of the validator's ``certificates.nogoods``: its place in ``RULES``, its
variable, its group if it has one, and then its other variables.
"""

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.learner import EXPLAINED, Learner, require
from msrcpsp_solvers.learning.nogoods import Log
from msrcpsp_solvers.learning.trail import Trail, source, upper, value_before
from msrcpsp_solvers.teams.bounds import propagation as pr
from msrcpsp_solvers.teams.bounds.formulation import Problem, Staffing

RULES = "path", "wait", "share", "sum"
_PATH, _WAIT, _SHARE, _SUM = range(4)
# The columns of a crowd: a task, how many members it takes, and the last entry that put it there.
_TASK, _TAKES, _SINCE = range(3)


@lean_kernel
def search(
    problem: Problem,
    staffing: Staffing | None,
    trail: Trail,
    log: Log,
    learner: Learner,
    table: pr.Timetable,
    phase: Ints,
    conflicts: int,
) -> int:
    """Goes on until that many conflicts in all, or until the log is half full.

    If it is still UNDECIDED, the next call goes on exactly as this one would have. A pair's
    ``phase`` is its value when it was last fixed, or the nearest that it could have since.
    """
    consistent = True
    for variable in range(0 if trail.counts[tr.SIZE] else 2 * len(problem.duration)):
        consistent = consistent and pr.propagate_rivals(problem, trail, variable)
    while not consistent or (learner.counts[ln.CONFLICTS] < conflicts and not ng.is_half_full(log)):
        consistent = consistent and pr.propagate(problem, staffing, trail, log, table)
        if not ln.has_room(trail, log, learner):
            return ln.GAVE_UP
        while not trail.counts[tr.DEPTH] and learner.counts[EXPLAINED] < trail.counts[tr.SIZE]:
            k = learner.counts[EXPLAINED]
            _explain(problem, staffing, trail, log, learner, k, trail.entries[k, tr.VALUE])
            ln.close_root_entry(trail, log, learner)
        if consistent:
            if not _decide(trail, learner, phase):
                return ln.SATISFIED
            continue
        k = ln.begin(trail, learner)
        while True:
            k, needed = ln.next_to_explain(trail, log, learner, k)
            if not needed:
                break
            _explain(problem, staffing, trail, log, learner, k, needed)
        _shorten(problem, staffing, trail, log, learner)
        status = ln.outcome(log, learner)
        if status != ln.UNDECIDED:
            return status
        for pair in range(len(phase)):
            phase[pair] = min(max(phase[pair], trail.value[2 * pair]), upper(trail, 2 * pair))
        consistent = ln.learn(trail, log, learner)
    return ln.UNDECIDED


@inlined_kernel
def _decide(trail: Trail, learner: Learner, phase: Ints) -> bool:
    """Splits the busiest pair, and takes the half with its ``phase``. False if all are fixed.

    Failing that, the earliest task starts at once. Last of all, a count is as high as it can be.
    """
    pair, value = ln.busiest(trail, learner)
    variable, margins = 2 * pair, 2 * len(learner.duration)
    if pair >= 0 and phase[pair] < value:
        variable, value = variable + 1, trail.span[pair] - value + 1
    elif pair < 0:
        for head in range(0, margins, 2):
            sooner = variable < 0 or trail.value[head] < trail.value[variable - 1]
            if sooner and trail.value[head] < upper(trail, head):
                variable = head + 1
        for count in range(margins, len(trail.value), 2):
            if variable < 0 and trail.value[count] < upper(trail, count):
                variable = count
        if variable < 0:
            return False
        value = upper(trail, variable)
    tr.decide(trail, variable, value)
    return True


@inlined_kernel
def _shorten(
    problem: Problem, staffing: Staffing | None, trail: Trail, log: Log, learner: Learner
) -> None:
    """Drops each literal of the clause that follows from those that are left, and logs how."""
    clause, conflict = learner.clause, learner.counts[ln.CONFLICTS] + 1
    for variable in range(len(clause)):
        value, logged = clause[variable, 0], log.counts[ng.EVENTS]
        if not value or variable == learner.counts[ln.ASSERTING]:
            continue
        earlier = ln.implier(learner, variable)
        clause[variable, 0] = 0
        if earlier >= 0:
            ng.note_rule(log, 4 * variable + _PATH, (earlier,))
            continue
        require(learner, variable, value)
        for explained in range(learner.tuning.shortening + 1):
            k, needed = ln.next_unsupported(trail, log, learner)
            if k < 0:
                break
            if (
                explained == learner.tuning.shortening
                or trail.entries[k, tr.REASON] == tr.DECISION
                or learner.in_clause[trail.entries[k, tr.LEVEL]] != conflict
            ):
                clause[variable, 0], log.counts[ng.EVENTS] = value, logged
                learner.counts[ln.PREMISES] = 0
                break
            _explain(problem, staffing, trail, log, learner, k, needed)


@lean_kernel
def _explain(
    problem: Problem,
    staffing: Staffing | None,
    trail: Trail,
    log: Log,
    learner: Learner,
    k: int,
    needed: int,
) -> None:
    """Logs why entry ``k`` has at least the ``needed`` value, and requires the weakest premises."""
    entry, duration = trail.entries[k], problem.duration
    variable, reason, cause = entry[tr.VARIABLE], entry[tr.REASON], entry[tr.CAUSE]
    if reason == tr.PRECEDENCE:
        ng.note_rule(log, 4 * variable + _PATH, (cause,))
    if ln.explain(log, learner, entry, needed):
        return
    if reason == pr.RIVAL:
        task, rival = variable >> 1, 2 * cause + (variable & 1)
        # By this hour the rival must have started, and the task cannot have finished.
        latest = trail.span[cause] - value_before(trail, rival ^ 1, k)
        hour = max(latest, min(needed, entry[tr.OLD] + duration[task]) - 1)
        group = problem.scarce[task, cause]
        ng.note_rule(log, 4 * variable + _WAIT, (group, 2 * task, 2 * cause))
        require(learner, variable, hour + 1 - duration[task])
        require(learner, rival, needed - duration[cause])
        require(learner, rival ^ 1, trail.span[cause] - hour)
    elif reason != pr.SUM:
        _explain_crowd(problem, trail, log, learner, k, needed)
    elif staffing is not None:
        _explain_sum(staffing, trail, log, learner, k, needed)


@inlined_kernel
def _explain_crowd(
    problem: Problem, trail: Trail, log: Log, learner: Learner, k: int, needed: int
) -> None:
    """Of the tasks that fill the group at one hour, takes few, and those that were there first."""
    entry, duration, crowd = trail.entries[k], problem.duration, problem.crowd
    variable, cause, share = entry[tr.VARIABLE], entry[tr.CAUSE], entry[tr.REASON] == pr.SHARE
    since, group, task = trail.causes[cause], trail.causes[cause + 1], trail.causes[cause + 2]
    if share:
        side, hour, until = 0, since, 0
        takes = trail.span[variable >> 1] - needed + 1  # One too many.
    else:
        side, hour, until = variable & 1, min(needed, entry[tr.OLD] + duration[task]) - 1, needed
        takes = _taken(problem, trail, task, group, k)
    crowd[0, _TASK], crowd[0, _TAKES] = task, takes
    count, excess, within = 1, takes - problem.size[group] - 1, max(since, hour)
    for other in range(len(duration)):
        near = 2 * other + side
        head, tail = max(until, within + 1) - duration[other], trail.span[other] - within
        if trail.value[near] < head or trail.value[near ^ 1] < tail or other == task:
            continue
        takes = _taken(problem, trail, other, group, k)
        last = max(source(trail, near, head), source(trail, near ^ 1, tail))
        if takes and last < k:
            slot, count, excess = count, count + 1, excess + takes
            while slot > 1 and crowd[slot - 1, _SINCE] < last:
                for column in range(3):
                    crowd[slot, column] = crowd[slot - 1, column]
                slot -= 1
            crowd[slot, _TASK], crowd[slot, _TAKES], crowd[slot, _SINCE] = other, takes, last
    for slot in range(1, count):
        other = crowd[slot, _TASK]
        if crowd[slot, _TAKES] <= excess:
            excess, crowd[slot, _TAKES] = excess - crowd[slot, _TAKES], 0
        else:
            hour = max(hour, trail.span[other] - value_before(trail, 2 * other + 1 - side, k))
    ng.note_rule(log, 4 * variable + (_SHARE if share else _WAIT), (group,))
    for slot in range(count):
        other, takes = crowd[slot, _TASK], crowd[slot, _TAKES]
        if not takes:
            continue
        near, member, own = 2 * other + side, 2 * other, other == task
        if own and not share:
            require(learner, near, hour + 1 - duration[other])
        else:
            require(learner, near, max(until, hour + 1) - duration[other])
            require(learner, near ^ 1, trail.span[other] - hour)
        spared = min(excess, takes - problem.least[other, group])
        if own and share:
            member = variable ^ 1
        elif takes - spared > problem.least[other, group]:
            member, excess = problem.count_of[other, group], excess - spared
            require(learner, member, takes - spared)
        else:
            excess -= spared
        ng.note(log, ng.ARGUMENT, member)


@inlined_kernel
def _taken(problem: Problem, trail: Trail, task: int, group: int, size: int) -> int:
    """The least that the task took from the group when the trail had that size."""
    count = problem.count_of[task, group]
    return int(problem.least[task, group]) if count < 0 else value_before(trail, count, size)


@inlined_kernel
def _explain_sum(
    staffing: Staffing, trail: Trail, log: Log, learner: Learner, k: int, needed: int
) -> None:
    """The variable is its own span, less the row's total, plus the opposites of the others."""
    variable, row = trail.entries[k, tr.VARIABLE], trail.entries[k, tr.CAUSE]
    terms, first, end = staffing.terms, staffing.terms_at[row], staffing.terms_at[row + 1]
    flip, excess = 1, staffing.total[row] - needed
    for at in range(first, end):
        if terms[at] == variable ^ 1:
            flip, excess = 0, trail.span[variable >> 1] - staffing.total[row] - needed
    for at in range(first, end):
        if terms[at] >> 1 != variable >> 1:
            excess += value_before(trail, terms[at] ^ flip, k) - flip * trail.span[terms[at] >> 1]
    ng.note(log, ng.APPLIED, 4 * variable + _SUM)
    for at in range(first, end):
        if terms[at] >> 1 != variable >> 1:
            other = terms[at] ^ flip
            value = value_before(trail, other, k)
            spared = min(excess, value - value_before(trail, other, learner.counts[EXPLAINED]))
            excess -= spared
            require(learner, other, value - spared)
            ng.note(log, ng.ARGUMENT, other)
