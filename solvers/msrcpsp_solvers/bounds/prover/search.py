"""The prover's main loop, and how it explains its deductions by their weakest premises."""

from msrcpsp_solvers.bounds.prover import propagation as pr
from msrcpsp_solvers.bounds.prover.propagation import ALLOWED, Problem, Scratch, least_inside
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.learner import CONFLICTS, EXPLAINED, Learner, require
from msrcpsp_solvers.learning.nogoods import Log
from msrcpsp_solvers.learning.trail import Trail, upper

# The counters in ``Scratch``: the size of the trail in its ``root``, the cause of the last ENERGY
# step in the open record or -1, decisions and conflicts so far, the next group to propagate, the
# size of the trail when this pass over the groups began, and whether a conflict awaits analysis.
ROOT_SIZE, LAST_WINDOW, NODES, GROUP, PASS_BEGAN, FAILED = range(6)

# A group that had no part in so many conflicts is propagated only at the root and at some nodes.
IDLE_CONFLICTS = 90
_ALL_GROUPS_EVERY = 16


@lean_kernel
def take_turns(
    problem: Problem, trail: Trail, log: Log, learner: Learner, scratch: Scratch, turns: int
) -> int:
    """Gives one of the statuses in ``learner``, and can be called again if still UNDECIDED.

    A turn propagates one group, explains one entry at the root, or is one decision or conflict.
    """
    counts = scratch.counts
    for _ in range(turns):
        if not counts[FAILED] and counts[GROUP] < len(problem.groups):
            counts[FAILED] = not _propagate_group(problem, trail, log, learner, scratch)
            continue
        if not ln.has_room(trail, log, learner):
            return ln.GAVE_UP
        counts[LAST_WINDOW], k = -1, learner.counts[EXPLAINED]
        if not trail.counts[tr.DEPTH] and k < trail.counts[tr.SIZE]:
            _explain(problem, trail, log, learner, scratch, k, trail.entries[k, tr.VALUE])
            ln.close_root_entry(trail, log, learner)
            continue
        counts[NODES], counts[GROUP] = counts[NODES] + 1, 0
        if not counts[FAILED]:
            if not _decide(problem, trail, learner, scratch):
                return ln.SATISFIED
            continue
        k = ln.begin(trail, learner)
        while True:
            k, needed = ln.next_to_explain(trail, log, learner, k)
            if not needed:
                break
            _explain(problem, trail, log, learner, scratch, k, needed)
        status = ln.outcome(log, learner)
        if status != ln.UNDECIDED:
            return status
        for variable in range(len(learner.clause)):
            droppable = learner.clause[variable, 0] and variable != learner.counts[ln.ASSERTING]
            if droppable and ln.implier(learner, variable) >= 0:
                learner.clause[variable, 0] = 0
        counts[FAILED] = not ln.learn(trail, log, learner)
    return ln.UNDECIDED


@inlined_kernel
def _propagate_group(
    problem: Problem, trail: Trail, log: Log, learner: Learner, scratch: Scratch
) -> bool:
    """Passes over the groups repeat until one deduces nothing."""
    counts, group = scratch.counts, scratch.counts[GROUP]
    if not pr.follow(problem, trail, log):
        return False
    if group == 0:
        counts[PASS_BEGAN] = trail.counts[tr.SIZE]
    if (
        group < problem.singles
        or learner.counts[CONFLICTS] - scratch.used[group] < IDLE_CONFLICTS
        or not trail.counts[tr.DEPTH]
        or counts[NODES] % _ALL_GROUPS_EVERY == 0
    ):
        for side in range(2):
            consistent = pr.propagate_energy(problem, trail, scratch, side, group)
            if not (consistent and pr.follow(problem, trail, log)):
                return False
        for side in range(2):
            if not pr.propagate_queue(problem, trail, log, scratch, side, group):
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


@lean_kernel
def _explain(
    problem: Problem,
    trail: Trail,
    log: Log,
    learner: Learner,
    scratch: Scratch,
    size: int,
    needed: int,
) -> None:
    """Logs why the entry at position ``size`` has the ``needed`` value, and requires premises."""
    entry = trail.entries[size]
    if ln.explain(log, learner, entry, needed):
        return
    variable, reason, cause = entry[tr.VARIABLE], entry[tr.REASON], entry[tr.CAUSE]
    task = problem.task_of[variable >> 1]
    if reason == pr.ON_ANOTHER:
        require(learner, cause, 1)
        return
    if reason == pr.ONLY_ONE_LEFT:
        for on in range(2 * problem.options_at[task], 2 * problem.options_at[task + 1], 2):
            if on != cause:
                require(learner, on + 1, 1)
        return
    group = cause
    if reason == pr.ENERGY:
        group, size = trail.causes[cause], trail.causes[cause + 3]
    scratch.used[group] = learner.counts[CONFLICTS]
    pr.take_snapshot(problem, trail, size, scratch.known)
    if scratch.counts[ROOT_SIZE] != learner.counts[EXPLAINED]:
        scratch.counts[ROOT_SIZE] = learner.counts[EXPLAINED]
        pr.take_snapshot(problem, trail, learner.counts[EXPLAINED], scratch.root)
    # The rule writes its premises like a snapshot: heads, tails, and 1 for "confined to the group".
    premises = scratch.rows
    for row in range(3):
        for other in range(len(problem.duration)):
            premises[row, other] = 0
    if reason == pr.QUEUE:
        _queue(problem, trail, log, scratch, (variable, needed, group))
    else:
        _energy(problem, trail, log, scratch, (variable, needed, cause))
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
    problem: Problem, trail: Trail, log: Log, scratch: Scratch, claim: tuple[int, int, int]
) -> None:
    """Takes the fewest tasks whose work raises the head or tail as far as needed."""
    variable, needed, group = claim
    task, side, size = variable >> 1, variable & 1, problem.group_size[group]
    duration, near, far = problem.duration, scratch.known[side], scratch.known[1 - side]
    shares_resource = size == 1 and scratch.known[ALLOWED, task] == problem.groups[group]
    premises, queue, count, work, since = scratch.rows, scratch.rows[3], 0, 0, 0
    for k in range(pr.list_confined(problem, scratch.known, side, group, queue)):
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
    ng.note_rule(log, pr.QUEUE, (group, variable, since))


@inlined_kernel
def _energy(
    problem: Problem, trail: Trail, log: Log, scratch: Scratch, claim: tuple[int, int, int]
) -> None:
    """Supposes that the claim fails, and spends the window's excess on dropping premises."""
    variable, needed, at = claim
    group, head, tail = trail.causes[at], trail.causes[at + 1], trail.causes[at + 2]
    duration, known, root, premises = problem.duration, scratch.known, scratch.root, scratch.rows
    length, outside = trail.span[0] + duration[0] - head - tail, ~problem.groups[group]
    moved, side = problem.task_of[variable >> 1], variable & 1
    by_margin = variable < 2 * len(duration)
    if by_margin:
        known[1 - side, moved] = trail.span[moved] - needed + 1
    # `part` is a task's work in the window, and `gain` how much of that the root does not know.
    counted, part, gain = scratch.rows[3], scratch.rows[4], scratch.rows[5]
    count, spare = 0, -problem.group_size[group] * length - 1
    for task in range(len(duration)):
        own = duration[task]
        hours = least_inside(own, length, known[0, task] - head, known[1, task] - tail)
        if hours and (task == moved or not known[ALLOWED, task] & outside):
            part[task], gain[task], spare = hours, hours, spare + hours
            if task != moved and not root[ALLOWED, task] & outside:
                sure = least_inside(own, length, root[0, task] - head, root[1, task] - tail)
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
        ng.note_rule(log, pr.ENERGY, (group, head, tail))
    if moved >= 0:
        ng.note(log, ng.ARGUMENT, moved)
