"""The prover's main loop: it propagates, decides, and learns a nogood from each conflict."""

from msrcpsp_solvers.bounds.prover.explanation import LAST_WINDOW, explain
from msrcpsp_solvers.bounds.prover.problem import Problem, Scratch
from msrcpsp_solvers.bounds.prover.propagation import follow, propagate_energy, propagate_queue
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.learning import analysis
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.learner import EXPLAINED, Learner
from msrcpsp_solvers.learning.nogoods import Nogoods
from msrcpsp_solvers.learning.trail import Trail, upper

# Further counters in ``Scratch``: decisions and conflicts so far, the next group to propagate, the
# size of the trail when this pass over the groups began, and whether a conflict awaits analysis.
NODES, GROUP, PASS_BEGAN, FAILED = range(LAST_WINDOW + 1, LAST_WINDOW + 5)

# A group that had no part in so many conflicts is propagated only at the root and at some nodes.
IDLE_CONFLICTS = 90
_ALL_GROUPS_EVERY = 16


@lean_kernel
def search(
    problem: Problem, trail: Trail, nogoods: Nogoods, learner: Learner, scratch: Scratch, turns: int
) -> int:
    """Gives one of the statuses in ``learner``, and can be called again if still UNDECIDED.

    A turn propagates one group, explains one entry at the root, or is one decision or conflict.
    """
    counts = scratch.counts
    for _ in range(turns):
        if not counts[FAILED] and counts[GROUP] < len(problem.groups):
            counts[FAILED] = not _propagate_group(problem, trail, nogoods, learner, scratch)
            continue
        if not analysis.has_room(trail, nogoods, learner):
            return ln.GAVE_UP
        counts[LAST_WINDOW], k = -1, learner.counts[EXPLAINED]
        if not trail.counts[tr.DEPTH] and k < trail.counts[tr.SIZE]:
            explain(problem, trail, nogoods, learner, scratch, (k, trail.entries[k, tr.VALUE]))
            analysis.close_root_entry(trail, nogoods, learner)
            continue
        counts[NODES], counts[GROUP] = counts[NODES] + 1, 0
        if not counts[FAILED]:
            if not _decide(problem, trail, learner, scratch):
                return ln.SATISFIED
            continue
        k = analysis.begin(trail, learner)
        while True:
            k, needed = analysis.next_to_explain(trail, nogoods, learner, k)
            if not needed:
                break
            explain(problem, trail, nogoods, learner, scratch, (k, needed))
        status = analysis.outcome(nogoods, learner)
        if status != ln.UNDECIDED:
            return status
        for variable in range(len(learner.clause)):
            droppable = learner.clause[variable, 0] and variable != learner.counts[ln.ASSERTING]
            if droppable and analysis.implier(learner, variable) >= 0:
                learner.clause[variable, 0] = 0
        counts[FAILED] = not analysis.learn(trail, nogoods, learner)
    return ln.UNDECIDED


@inlined_kernel
def _propagate_group(
    problem: Problem, trail: Trail, nogoods: Nogoods, learner: Learner, scratch: Scratch
) -> bool:
    """Passes over the groups repeat until one deduces nothing."""
    counts, group = scratch.counts, scratch.counts[GROUP]
    if not follow(problem, trail, nogoods):
        return False
    if group == 0:
        counts[PASS_BEGAN] = trail.counts[tr.SIZE]
    if (
        group < problem.singles
        or learner.counts[ln.CONFLICTS] - scratch.used[group] < IDLE_CONFLICTS
        or not trail.counts[tr.DEPTH]
        or counts[NODES] % _ALL_GROUPS_EVERY == 0
    ):
        for side in range(2):
            consistent = propagate_energy(problem, trail, scratch, side, group)
            if not (consistent and follow(problem, trail, nogoods)):
                return False
        for side in range(2):
            if not propagate_queue(problem, trail, nogoods, scratch, side, group):
                return False
    # Larger groups take longer and deduce less, so they wait for the single resources' fixed point.
    ended = group + 1 == problem.singles or group + 1 == len(problem.groups)
    counts[GROUP] = 0 if ended and trail.counts[tr.SIZE] > counts[PASS_BEGAN] else group + 1
    return True


@inlined_kernel
def _decide(problem: Problem, trail: Trail, learner: Learner, scratch: Scratch) -> bool:
    """Supposes the most active open literal. False if every task is fixed.

    Failing that, a task with little slack gets a resource, or else the first half of its window.
    """
    variable, value = ln.most_active(trail, learner)
    least = 0.0
    for task in range(len(problem.duration) if variable < 0 else 0):
        slack = upper(trail, 2 * task) - trail.value[2 * task]
        if variable < 0 or slack * scratch.noise[task] < least:
            about, bound = 2 * task + 1, trail.value[2 * task + 1] + (slack + 1) // 2
            for pair in range(problem.options_at[task + 1] - 1, problem.options_at[task] - 1, -1):
                if not trail.value[2 * pair] and not trail.value[2 * pair + 1]:
                    about, bound = 2 * pair, 1
            if bound > trail.value[about]:
                variable, value, least = about, bound, slack * scratch.noise[task]
    if variable >= 0:
        tr.decide(trail, variable, value)
    return variable >= 0
