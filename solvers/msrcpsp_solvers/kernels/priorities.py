"""The two halves of a priority rule: putting the tasks in order, and choosing their resources."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Indices, Ints
from msrcpsp_solvers.kernels.evaluator import ready_at
from msrcpsp_solvers.kernels.jit import inlined_kernel, lean_kernel

# What a resource is chosen by: the hour from which it is free, the hour at which it could start
# the task, the hours it has been given so far, or a fixed number per kind and resource.
FREE, START, LOAD, FIXED = range(4)


def order_by(arrays: Arrays, priority: Floats | Ints) -> Indices:
    """For each row of priorities, the order that always takes the lowest of the ready tasks.

    Ties go by position.
    """
    sorted_tasks = np.argsort(priority, kind="stable").astype(np.uint32, order="C")
    orders = np.empty_like(sorted_tasks)
    tasks = len(arrays.duration)
    scratch = np.empty((3, tasks), np.int64)
    _order_rows(arrays, sorted_tasks.reshape(-1, tasks), orders.reshape(-1, tasks), scratch)
    return orders


def assign(
    arrays: Arrays, orders: Indices, rule: int, sign: int = 1, fixed: Floats | None = None
) -> Indices:
    """For each order, gives each task in turn the capable resource lowest in ``sign`` × ``rule``.

    Ties go to the resource that is free first, then to the cheaper. ``fixed`` runs parallel to
    ``arrays.capable``.
    """
    resources, tasks = np.empty_like(orders), len(arrays.duration)
    choice = rule, sign, np.empty(0) if fixed is None else fixed
    scratch = np.empty((3, max(tasks, len(arrays.rate))), np.int64)
    _assign_rows(arrays, orders.reshape(-1, tasks), choice, resources.reshape(-1, tasks), scratch)
    return resources


@lean_kernel
def _order_rows(arrays: Arrays, sorted_tasks: Indices, orders: Indices, scratch: Ints) -> None:
    """Takes the tasks from a binary heap of the ranks of those whose predecessors are done."""
    rank, waiting, heap = scratch[0], scratch[1], scratch[2]
    for row in range(len(sorted_tasks)):
        by_priority, size = sorted_tasks[row], 0
        for position, task in enumerate(by_priority):
            rank[task] = position
            waiting[task] = arrays.pred_at[task + 1] - arrays.pred_at[task]
            if waiting[task] == 0:
                # Ranks arrive in ascending order, so appending keeps the heap valid.
                heap[size] = position
                size += 1
        for position in range(len(by_priority)):
            task = orders[row, position] = by_priority[heap[0]]
            size -= 1
            heap_replace_top(heap, size, heap[size])
            for k in range(arrays.succ_at[task], arrays.succ_at[task + 1]):
                successor = arrays.succ[k]
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    heap_push(heap, size, rank[successor])
                    size += 1


@inlined_kernel
def heap_push(heap: Ints, size: int, value: int) -> None:
    hole = size
    while hole > 0 and value < heap[(hole - 1) >> 1]:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = value


@inlined_kernel
def heap_replace_top(heap: Ints, size: int, value: int) -> None:
    """Like ``heapq``, it sinks the hole to a leaf and lets the value rise from there."""
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += (child + 1 < size) & (heap[child + 1] < heap[child])
        heap[hole], hole = heap[child], child
    heap_push(heap, hole, value)


@lean_kernel
def _assign_rows(
    arrays: Arrays, orders: Indices, choice: tuple[int, int, Floats], chosen: Indices, scratch: Ints
) -> None:
    rule, sign, fixed = choice
    finish, free, load = scratch[0], scratch[1], scratch[2]
    for row in range(len(orders)):
        for r in range(len(arrays.rate)):
            free[r] = load[r] = 0
        for task in orders[row]:
            ready = ready_at(arrays, task, finish)
            lowest, best = (np.inf, 0, 0.0), np.uint32(0)
            kind = arrays.kind[task]
            for k in range(arrays.capable_at[kind], arrays.capable_at[kind + 1]):
                other = arrays.capable[k]
                if rule == FIXED:
                    value = fixed[k]
                elif rule == LOAD:
                    value = load[other]
                else:
                    value = max(free[other], ready if rule == START else 0)
                key = (sign * value, free[other], arrays.rate[other])
                if key < lowest:
                    lowest, best = key, other
            chosen[row, task] = best
            finish[task] = free[best] = max(free[best], ready) + arrays.duration[task]
            load[best] += arrays.duration[task]
