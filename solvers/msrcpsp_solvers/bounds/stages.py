"""Cuts a project at the points that every task must precede or follow.

No two stages overlap in time, so the shortest duration is the sum of theirs.
"""

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.network import HEAD, Eligibility, Network, eligibility_of, to_network

_MOST_STAGES_TIMES_RESOURCES = 50_000  # The validator reads all resources for each stage.


def split_into_stages(network: Network) -> list[Ints]:
    """The tasks of each stage, in order of time. A chain of single tasks makes one stage."""
    tasks, order = len(network.duration), np.argsort(network.margin[HEAD], kind="stable")
    position = np.argsort(order)
    earlier = position[network.before[HEAD]]
    later = np.repeat(position, np.diff(network.before_at[HEAD]).astype(np.int64))
    first_successor, last_predecessor = np.full(tasks, tasks), np.full(tasks, -1)
    np.minimum.at(first_successor, earlier, later)
    np.maximum.at(last_predecessor, later, earlier)

    def at_each_cut(above: Ints, up_to: Ints) -> Ints:
        """How many of these ranges hold each cut. Cut k lies before position k."""
        opened, closed = (np.bincount(ends + 1, minlength=tasks + 2) for ends in (above, up_to))
        return (opened - closed).cumsum()[1:tasks]

    # A cut is such a point if each last task before it directly precedes each first one after it.
    own = np.arange(tasks)
    pairs = at_each_cut(own, first_successor) * at_each_cut(last_predecessor, own)
    above = last_predecessor[later]
    relations = at_each_cut(above, np.maximum(above, first_successor[earlier]))
    cuts = np.concatenate([[0], np.flatnonzero(relations == pairs) + 1, [tasks]])
    cuts = cuts[1:-1][cuts[2:] - cuts[:-2] > 2]
    every = len(cuts) * len(network.rate) // _MOST_STAGES_TIMES_RESOURCES + 1
    return [np.sort(stage) for stage in np.split(order, cuts[every - 1 :: every])]


def stage_alone(
    instance: Instance, eligibility: Eligibility, stage: Ints
) -> tuple[Instance, Network, Eligibility]:
    """The stage as a project of its own."""
    tasks = [instance.tasks[task] for task in stage]
    ids = {task.id for task in tasks}
    tasks = [
        task._replace(predecessors=tuple(ids.intersection(task.predecessors))) for task in tasks
    ]
    alone = Instance(tasks, instance.resources)
    kinds, kind = np.unique(eligibility.kind[stage], return_inverse=True)
    own = eligibility_of(kind.astype(np.uint32), eligibility.allowed[kinds])
    return alone, to_network(alone)[0], own
