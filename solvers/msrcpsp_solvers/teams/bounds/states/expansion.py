"""The search over states, as ``certificates/states.py`` repeats it, in resumable slices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel
from msrcpsp_solvers.kernels.priorities import heap_push, heap_replace_top
from msrcpsp_solvers.teams.bounds.states.concurrent import Tasks
from msrcpsp_solvers.teams.kernels.arrays import Words, fits

Small = NDArray[np.int32]

# The columns of a state's row. From RUNNING on, each task in progress is finish × 64 + task, in
# ascending order and closed by 0. BEGAN is the hour at which the state's newest tasks started.
HOUR, PARENT, BEGAN, LINK, RUNNING = range(5)
# The counters. FREE begins the list of rows that can be used again. LAST is the last row kept.
ROWS, FREE, WAITING, LAST, TAKEN, COMPARED, EXPANDED, CHOICES = range(8)

_ROW_BITS = 27
_HASH = 0x2545F4914F6CDD1D


class Store(NamedTuple):
    """A state is a row of ``started`` and of ``rows``. Row 0 stands for none.

    ``heap`` has the waiting states, and ``kept`` is a hash table of chains of the expanded ones.
    """

    started: Ints
    rows: Small
    heap: Ints
    kept: Small
    counts: Ints


class Tables(NamedTuple):
    """The tasks in ``due[h]`` must start before hour h, and ``room[h]`` must hold the work left.

    The columns of ``weights`` and ``room`` are the weightings. The rest is work space. ``spare``
    and ``load`` have a row for each number of tasks chosen, and ``path`` a column.
    """

    due: Ints
    weights: Small
    room: Small
    finish: Ints
    ready: Ints
    path: Ints
    spare: Words
    load: Small
    work: Small


@lean_kernel
def search(tasks: Tasks, store: Store, tables: Tables, most: int, margin: int) -> bool:
    """Whether a state is complete. It pauses at ``most`` expansions, or ``margin`` unused rows."""
    counts, rows, heap = store.counts, store.rows, store.heap
    while counts[WAITING] and counts[EXPANDED] < most and counts[ROWS] + margin <= len(rows):
        state, counts[WAITING] = heap[0] & (1 << _ROW_BITS) - 1, counts[WAITING] - 1
        heap_replace_top(heap, counts[WAITING], heap[counts[WAITING]])
        counts[TAKEN] += 1
        if store.started[state] == (1 << len(tasks.duration)) - 1:
            counts[LAST] = state
            return True
        if _is_dominated(tasks, store, tables, state):
            rows[state, LINK], counts[FREE] = counts[FREE], state
            continue
        slot = _slot(store, store.started[state])
        rows[state, LINK], store.kept[slot] = store.kept[slot], state
        counts[EXPANDED] += 1
        counts[LAST] = state
        _expand(tasks, store, tables, state)
    return False


@inlined_kernel
def _is_dominated(tasks: Tasks, store: Store, tables: Tables, state: int) -> bool:
    """Whether a kept state has started the same tasks, or one more, and ends none of them later."""
    finish, started, rows = tables.finish, store.started[state], store.rows
    for task in range(len(finish)):
        finish[task] = rows[state, HOUR]
    column = RUNNING
    while rows[state, column]:
        finish[rows[state, column] & 63] = rows[state, column] >> 6
        column += 1
    for extra in range(-1, len(finish)):
        wanted = started
        if extra >= 0:
            if started >> extra & 1 or tasks.ancestors[extra] & ~started:
                continue
            wanted |= 1 << extra
        other = store.kept[_slot(store, wanted)]
        while other:
            if store.started[other] == wanted:
                store.counts[COMPARED] += 1
                column, running = RUNNING, rows[other, RUNNING]
                while running and running >> 6 <= finish[running & 63]:
                    column += 1
                    running = rows[other, column]
                if not running:
                    return True
            other = rows[other, LINK]
    return False


@inlined_kernel
def _expand(tasks: Tasks, store: Store, tables: Tables, state: int) -> None:
    """Starts tasks at the state's hour, or else at one of the finishes that follow."""
    rows, started, size = store.rows, store.started[state], len(tasks.duration)
    spare, load, work, weights = tables.spare, tables.load, tables.work, tables.weights
    hour, done, passed = int(rows[state, HOUR]), started, started
    for w in range(len(tasks.guard)):
        spare[0, w] = tasks.capacity[w]
    for v in range(len(work)):
        work[v] = load[0, v] = 0
    for task in range(size):
        left = tables.finish[task] - hour if started >> task & 1 else tasks.duration[task]
        if left:
            for v in range(len(work)):
                work[v] += np.int32(left) * weights[task, v]
            if started >> task & 1:
                done ^= 1 << task
                _add(tasks, tables, 0, 0, task, 1)
    first = RUNNING
    while _may_go_on(tables, started, 0, hour, hour):
        count = 0
        for task in range(size):
            waits = passed >> task & 1 or tasks.ancestors[task] & ~done
            if not waits and fits(tasks.guard, spare, 0, tasks.demand, task):
                tables.ready[count] = task
                count, passed = count + 1, passed | 1 << task
        if not rows[state, first]:  # A task that must run alone may as well run now.
            for k in range(count):
                if not tasks.partners[tables.ready[k]] & ~started:
                    tables.ready[0], count = tables.ready[k], 1
                    break
        _choose(tasks, store, tables, state, first, hour, count)
        if not rows[state, first]:
            return
        following = rows[state, first] >> 6
        for v in range(len(work)):
            work[v] -= np.int32(following - hour) * load[0, v]
        hour = following
        while rows[state, first] >> 6 == hour:
            task = rows[state, first] & 63
            done, first = done | 1 << task, first + 1
            _add(tasks, tables, 0, 0, task, -1)


@inlined_kernel
def _choose(
    tasks: Tasks, store: Store, tables: Tables, state: int, first: int, hour: int, count: int
) -> None:
    """Makes a child of each subset of the ``count`` ready tasks that fits."""
    ready, path, rows = tables.ready, tables.path, store.rows
    # The path has the position of the next task to try, the started tasks, and the next finish.
    depth, path[0, 0], path[1, 0] = 0, 0, store.started[state]
    path[2, 0] = rows[state, first] >> 6 or len(tables.due)
    while depth >= 0:
        if path[0, depth] == count:
            depth -= 1
            continue
        task = ready[path[0, depth]]
        path[0, depth] += 1
        if not fits(tasks.guard, tables.spare, depth, tasks.demand, task):
            continue
        _add(tasks, tables, depth, depth + 1, task, 1)
        started = path[1, depth] | 1 << task
        following = min(path[2, depth], hour + tasks.duration[task])
        depth += 1
        path[0, depth], path[1, depth], path[2, depth] = path[0, depth - 1], started, following
        store.counts[CHOICES] += 1
        if not _may_go_on(tables, started, depth, hour, following):
            continue
        child = store.counts[FREE]
        if child:
            store.counts[FREE] = rows[child, LINK]
        else:
            child = store.counts[ROWS]
            store.counts[ROWS] += 1
        store.started[child] = started
        rows[child, HOUR], rows[child, PARENT], rows[child, BEGAN] = following, state, hour
        end, column = RUNNING, first
        while rows[state, column]:
            if rows[state, column] >> 6 > following:
                rows[child, end] = rows[state, column]
                end += 1
            column += 1
        for level in range(depth):
            task = ready[path[0, level] - 1]
            if hour + tasks.duration[task] > following:
                running, column = (hour + tasks.duration[task]) << 6 | task, end
                while column > RUNNING and rows[child, column - 1] > running:
                    rows[child, column] = rows[child, column - 1]
                    column -= 1
                rows[child, column], end = running, end + 1
        rows[child, end] = 0
        _push(tasks, store, child)


@inlined_kernel
def _add(tasks: Tasks, tables: Tables, before: int, after: int, task: int, sign: int) -> None:
    for w in range(len(tasks.guard)):
        tables.spare[after, w] = tables.spare[before, w] - np.uint64(sign) * tasks.demand[task, w]
    for v in range(len(tables.work)):
        tables.load[after, v] = tables.load[before, v] + np.int32(sign) * tables.weights[task, v]


@inlined_kernel
def _may_go_on(tables: Tables, started: int, depth: int, since: int, until: int) -> bool:
    """Whether the deadline is still in reach, once the tasks at this depth have run ``until``."""
    if tables.due[until] & ~started:
        return False
    signs, hours = np.int32(0), np.int32(until - since)
    for v in range(len(tables.work)):
        slack = tables.room[until, v] - tables.work[v] + hours * tables.load[depth, v]
        signs = np.int32(signs | np.int32(slack))
    return bool(signs >= 0)


@inlined_kernel
def _slot(store: Store, started: int) -> int:
    return (started ^ started >> 29) * _HASH >> 32 & len(store.kept) - 1


@inlined_kernel
def _push(tasks: Tasks, store: Store, state: int) -> None:
    """In the order of the heap, a state follows all that dominate it."""
    hour, column, left, missing = int(store.rows[state, HOUR]), RUNNING, 0, 0
    while store.rows[state, column]:
        left, column = left + (store.rows[state, column] >> 6) - hour, column + 1
    for task in range(len(tasks.duration)):
        missing += ~store.started[state] >> task & 1
    key = ((hour << 6 | missing) << 16 | min(left, 65535)) << _ROW_BITS | state
    heap_push(store.heap, store.counts[WAITING], key)
    store.counts[WAITING] += 1


@lean_kernel
def rehash(store: Store, old: Small) -> None:
    for state in old:
        while state:
            following, slot = store.rows[state, LINK], _slot(store, store.started[state])
            store.rows[state, LINK], store.kept[slot] = store.kept[slot], state
            state = following
