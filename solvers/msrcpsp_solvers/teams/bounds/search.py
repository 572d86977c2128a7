"""The clause-learning search on the cumulative relaxation, and how it explains a clash."""

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.learning import analysis
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.analysis import require
from msrcpsp_solvers.learning.learner import EXPLAINED, Learner
from msrcpsp_solvers.learning.nogoods import Nogoods
from msrcpsp_solvers.learning.trail import Trail, upper
from msrcpsp_solvers.teams.bounds.propagation import Timetable, propagate, propagate_pairs
from msrcpsp_solvers.teams.kernels.arrays import Relaxation


@lean_kernel
def search(
    relaxation: Relaxation,
    trail: Trail,
    nogoods: Nogoods,
    table: Timetable,
    learner: Learner,
    conflicts: int,
) -> int:
    """Goes on until that many conflicts in all. It can be called again if still UNDECIDED."""
    consistent = True
    for variable in range(0 if trail.counts[tr.SIZE] else len(trail.value)):
        consistent = consistent and propagate_pairs(relaxation, trail, table, variable)
    while not consistent or learner.counts[ln.CONFLICTS] < conflicts:
        consistent = consistent and propagate(relaxation, trail, nogoods, table)
        if not analysis.has_room(trail, nogoods, learner):
            return ln.GAVE_UP
        while not trail.counts[tr.DEPTH] and learner.counts[EXPLAINED] < trail.counts[tr.SIZE]:
            entry = trail.entries[learner.counts[EXPLAINED]]
            _explain(trail, nogoods, learner, entry, entry[tr.VALUE])
            entry[tr.RECORD] = ng.close_record(nogoods)
            learner.counts[EXPLAINED] += 1
        if consistent:
            if not _decide(trail, learner):
                return ln.SATISFIED
            continue
        k = analysis.begin(trail, nogoods, learner)
        while True:
            k, needed = analysis.next_to_explain(trail, learner, k)
            if not needed:
                break
            _explain(trail, nogoods, learner, trail.entries[k], needed)
        status = analysis.outcome(nogoods, learner)
        if status != ln.UNDECIDED:
            return status
        consistent = analysis.learn(trail, nogoods, learner)
    return ln.UNDECIDED


@inlined_kernel
def _decide(trail: Trail, learner: Learner) -> bool:
    """Supposes the most active open literal, or else fixes the earliest task. False if all are."""
    variable, value = ln.most_active(trail, learner)
    if variable < 0:
        earliest = -1
        for head in range(0, len(trail.value), 2):
            sooner = earliest < 0 or trail.value[head] < trail.value[earliest]
            if sooner and trail.value[head] < upper(trail, head):
                earliest = head
        if earliest < 0:
            return False
        variable, value = earliest + 1, upper(trail, earliest + 1)
    tr.decide(trail, variable, value)
    return True


@lean_kernel
def _explain(trail: Trail, nogoods: Nogoods, learner: Learner, entry: Ints, needed: int) -> None:
    """Logs why the entry's variable is at least ``needed``, and requires the weakest premises."""
    if analysis.explain(trail, nogoods, learner, entry, needed):
        return
    variable, cause, duration = entry[tr.VARIABLE], entry[tr.CAUSE], learner.duration
    # At this hour all the others must have started, and the task cannot have finished.
    hour = max(trail.causes[cause + 1], min(needed, trail.causes[cause]) - 1)
    count = trail.causes[cause + 2]
    finish = needed if count == 1 else max(needed, hour + 1)
    ng.log(nogoods, (ng.APPLIED, variable))
    require(trail, nogoods, learner, variable, hour + 1 - duration[variable >> 1])
    for k in range(count):
        task = trail.causes[cause + 3 + k]
        other = 2 * task + (variable & 1)
        ng.log(nogoods, (ng.ARGUMENT, task))
        require(trail, nogoods, learner, other, finish - duration[task])
        require(trail, nogoods, learner, other ^ 1, trail.span[task] - hour)
