"""Logs the step behind a deduction, and requires the weakest premises from which it follows."""

from msrcpsp_solvers.bounds.prover.problem import (
    ALLOWED,
    Problem,
    Scratch,
    least_inside,
    list_confined,
    take_snapshot,
)
from msrcpsp_solvers.bounds.prover.propagation import ENERGY, ON_ANOTHER, ONLY_ONE_LEFT, QUEUE
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.learning import analysis
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.analysis import require
from msrcpsp_solvers.learning.learner import CONFLICTS, EXPLAINED, Learner
from msrcpsp_solvers.learning.nogoods import Nogoods
from msrcpsp_solvers.learning.trail import Trail

# Counters in ``Scratch``: the size of the trail in its ``root``, and the cause of the last ENERGY
# step in the open record, or -1.
ROOT_SIZE, LAST_WINDOW = range(2)


@lean_kernel
def explain(
    problem: Problem,
    trail: Trail,
    nogoods: Nogoods,
    learner: Learner,
    scratch: Scratch,
    claim: tuple[int, int],
) -> None:
    """The claim is the position of an entry, and how much of its value is needed."""
    size, needed = claim
    entry = trail.entries[size]
    if analysis.explain(nogoods, learner, entry, needed):
        return
    variable, reason, cause = entry[tr.VARIABLE], entry[tr.REASON], entry[tr.CAUSE]
    task = problem.task_of[variable >> 1]
    if reason == ON_ANOTHER:
        require(learner, cause, 1)
        return
    if reason == ONLY_ONE_LEFT:
        for on in range(2 * problem.options_at[task], 2 * problem.options_at[task + 1], 2):
            if on != cause:
                require(learner, on + 1, 1)
        return
    group, size = (
        (cause, size) if reason == QUEUE else (trail.causes[cause], trail.causes[cause + 3])
    )
    scratch.used[group] = learner.counts[CONFLICTS]
    take_snapshot(problem, trail, size, scratch.known)
    if scratch.counts[ROOT_SIZE] != learner.counts[EXPLAINED]:
        scratch.counts[ROOT_SIZE] = learner.counts[EXPLAINED]
        take_snapshot(problem, trail, learner.counts[EXPLAINED], scratch.root)
    # The rule writes its premises like a snapshot: heads, tails, and 1 for "confined to the group".
    premises = scratch.rows
    for row in range(3):
        for other in range(len(problem.duration)):
            premises[row, other] = 0
    if reason == QUEUE:
        _queue(problem, trail, nogoods, scratch, (variable, needed, group))
    else:
        _energy(problem, trail, nogoods, scratch, (variable, needed, cause))
    for other in range(len(problem.duration)):
        for side in range(2):
            if premises[side, other] > 0:
                require(learner, 2 * other + side, premises[side, other])
        first, end = problem.options_at[other], problem.options_at[other + 1]
        for pair in range(first, end if premises[ALLOWED, other] else first):
            if problem.bit[pair] == problem.groups[group] and 0 <= trail.latest[2 * pair] < size:
                first, end = pair, pair + 1  # One "on" says as much as all the others' "off".
        for pair in range(first, end if premises[ALLOWED, other] else first):
            inside = problem.bit[pair] & problem.groups[group] != 0
            if not inside or end == first + 1:
                require(learner, 2 * pair + (not inside), 1)


@inlined_kernel
def _queue(
    problem: Problem, trail: Trail, nogoods: Nogoods, scratch: Scratch, claim: tuple[int, int, int]
) -> None:
    """Takes the fewest tasks whose work raises the head or tail as far as needed."""
    variable, needed, group = claim
    task, side, size, premises = (
        variable >> 1,
        variable & 1,
        problem.group_size[group],
        scratch.rows,
    )
    duration, near, far = problem.duration, scratch.known[side], scratch.known[1 - side]
    shares_resource = size == 1 and scratch.known[ALLOWED, task] == problem.groups[group]
    queue, count, work, since = scratch.rows[3], 0, 0, 0
    for k in range(list_confined(problem, scratch.known, side, group, queue)):
        other = queue[k]
        if not problem.ahead[side, other, task]:
            # It counts only if both are on one resource, and it has no room after the task.
            spare = near[task] + duration[other] + far[other] - trail.span[task] - 1
            if other == task or not shares_resource or spare < 0:
                continue
            # The spare hours weaken one of the two premises to what the root knows, or else both.
            own = spare // 2
            if near[task] - spare <= scratch.root[side, task]:
                own = spare
            elif far[other] - spare <= scratch.root[1 - side, other]:
                own = 0
            premises[side, task] = max(premises[side, task], near[task] - own)
            premises[1 - side, other], premises[ALLOWED, task] = far[other] - (spare - own), 1
        queue[count] = other
        count, work = count + 1, work + duration[other]
        since = needed - (work + size - 1) // size
        if near[other] >= since:
            break
    for k in range(count):
        premises[side, queue[k]], premises[ALLOWED, queue[k]] = since, 1
    ng.log(nogoods, ng.APPLIED, QUEUE)
    for argument in (group, variable, since):
        ng.log(nogoods, ng.ARGUMENT, argument)


@inlined_kernel
def _energy(
    problem: Problem, trail: Trail, nogoods: Nogoods, scratch: Scratch, claim: tuple[int, int, int]
) -> None:
    """Supposes that the claim fails, and spends the window's excess on dropping premises."""
    variable, needed, at = claim
    group, head, tail = trail.causes[at], trail.causes[at + 1], trail.causes[at + 2]
    duration, known, root, premises = problem.duration, scratch.known, scratch.root, scratch.rows
    length, outside = trail.span[0] + duration[0] - head - tail, ~problem.groups[group]
    moved, side, by_margin = (
        problem.task_of[variable >> 1],
        variable & 1,
        variable < 2 * len(duration),
    )
    if by_margin:
        known[1 - side, moved] = trail.span[moved] - needed + 1
    # `part` is a task's work in the window, and `gain` how much of that the root does not know.
    counted, part, gain = scratch.rows[3], scratch.rows[4], scratch.rows[5]
    count, spare = 0, -problem.group_size[group] * length - 1
    for task in range(len(duration)):
        hours = least_inside(duration[task], length, known[0, task] - head, known[1, task] - tail)
        if hours and (task == moved or not known[ALLOWED, task] & outside):
            part[task], gain[task], spare = hours, hours, spare + hours
            if task != moved and not root[ALLOWED, task] & outside:
                sure = least_inside(
                    duration[task], length, root[0, task] - head, root[1, task] - tail
                )
                gain[task] = max(0, hours - sure)
            slot, count = count, count + 1
            while slot and gain[counted[slot - 1]] > gain[task]:
                counted[slot] = counted[slot - 1]
                slot -= 1
            counted[slot] = task
    for k in range(count):
        task = counted[k]
        if gain[task] <= spare:
            part[task], spare = part[task] - gain[task], spare - gain[task]
        elif part[task] - duration[task] > min(root[0, task] - head, root[1, task] - tail):
            part[task], spare = part[task] - spare, 0
        if part[task]:
            jutting = duration[task] - part[task]
            premises[0, task], premises[1, task] = head - jutting, tail - jutting
            premises[ALLOWED, task] = by_margin or task != moved
    if by_margin:
        premises[1 - side, moved] = 0
    # All that was deduced from one count of a window makes one step.
    if scratch.counts[LAST_WINDOW] != at:
        scratch.counts[LAST_WINDOW] = at
        ng.log(nogoods, ng.APPLIED, ENERGY)
        for argument in (group, head, tail):
            ng.log(nogoods, ng.ARGUMENT, argument)
    if moved >= 0:
        ng.log(nogoods, ng.ARGUMENT, moved)
