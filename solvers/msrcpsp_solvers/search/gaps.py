"""Gap-filling decoding, and the forward-backward improvement that makes first plans."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Hours
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.search.archive import Candidate, candidate_of
from msrcpsp_solvers.search.network import HEAD, Network, Staffing
from msrcpsp_solvers.search.plan import Plan, arrange, attach, clear, new_plan, readiness

_IDLE_WEIGHT = 0.1
_LEARNING_RATE = 0.3


def forward_backward(
    network: Network, staffing: Staffing, urgency: Hours, passes: int
) -> Candidate:
    """The shortest of some passes in alternating directions (Li and Willis, 1992).

    The first takes the most urgent task first, and the others go by the one before.
    Resources that got more
    than their share grow reluctant, which saves them for the tasks that only they can do.
    """
    plan, tasks = new_plan(network), len(network.duration)
    reluctance = np.zeros(len(network.rate))
    plans = []
    for turn in range(passes):
        side = turn % 2
        _fill_gaps(network, staffing, plan, side, np.argsort(-urgency, kind="stable"), reluctance)
        urgency = plan.end[side, :tasks].copy()
        plans.append(
            (urgency.max(), turn, plan.resource.copy(), urgency if side == HEAD else -urgency)
        )
        reluctance += _LEARNING_RATE * (plan.load - plan.load.mean()) / urgency.max()
    _, _, resource, finish = min(plans)
    arrange(network, plan, resource, np.argsort(finish, kind="stable"))
    return candidate_of(network, plan)


@lean_kernel
def _fill_gaps(
    network: Network, staffing: Staffing, plan: Plan, side: int, order: Hours, reluctance: Floats
) -> None:
    """Places the tasks in turn, each in the first gap that holds it. Times ``side`` only.

    A task goes where it starts first, counting the resource's reluctance per hour of work, and
    a little for the idle time that it would leave behind.
    """
    tasks, end, link = len(order), plan.end, plan.link
    clear(plan)
    for task in order:
        ready, hours = readiness(network, plan, side, task), network.duration[task]
        least, where, slot, when = np.inf, 0, 0, 0
        kind = staffing.kind[task]
        for k in range(staffing.choice_at[kind], staffing.choice_at[kind + 1]):
            resource = staffing.choice[k]
            behind = node = link[side, tasks + resource]
            while node < tasks:
                latest = end[side, node] - network.duration[node] - hours
                if latest < ready:
                    break
                node = link[side, node]
                if end[side, node] <= latest:
                    behind = node
            start = max(ready, end[side, behind])
            merit = (
                start + reluctance[resource] * hours + _IDLE_WEIGHT * (start - end[side, behind])
            )
            if merit < least:
                least, where, slot, when = merit, resource, behind, start
        attach(network, plan, side, task, where, slot)
        end[side, task] = when + hours
