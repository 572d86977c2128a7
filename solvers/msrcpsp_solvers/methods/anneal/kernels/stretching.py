"""Stretches a schedule to a later deadline, and spends the time gained on cheaper resources."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Indices, Ints
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.network import HEAD, Eligibility, Network
from msrcpsp_solvers.methods.anneal.kernels.graph import Candidate


def stretched(
    network: Network,
    eligibility: Eligibility,
    model: Candidate,
    deadline: int,
    rates: Floats,
) -> Candidate:
    """One pass of list scheduling, in the model's order, which may miss the deadline.

    Each task is due at its finish in the model, scaled from the model's duration to the deadline.
    """
    due = model.finish.astype(np.float64) * (deadline / model.duration)
    order = np.argsort(model.finish - network.duration, kind="stable")
    resource, finish = np.empty_like(model.resource), np.empty_like(model.finish)
    free = np.zeros(len(rates), np.int64)
    _assign(network, eligibility, order, due, rates, free, resource, finish)
    cost = float((network.rate[resource] * network.duration).sum())
    return Candidate(int(finish.max()), cost, resource, finish)


@lean_kernel
def _assign(
    network: Network,
    eligibility: Eligibility,
    order: Ints,
    due: Floats,
    rates: Floats,
    free: Ints,
    resource: Indices,
    end: Ints,
) -> None:
    """Appends each task to the resource that is least late, then cheapest, then soonest."""
    for task in order:
        ready = 0
        for edge in range(network.before_at[HEAD, task], network.before_at[HEAD, task + 1]):
            ready = max(ready, end[network.before[HEAD, edge]])
        kind, least, lowest = eligibility.kind[task], np.inf, np.inf
        for k in range(eligibility.choice_at[kind], eligibility.choice_at[kind + 1]):
            who = eligibility.choice[k]
            finish = max(ready, free[who]) + network.duration[task]
            late = max(0.0, finish - due[task])
            cheaper = rates[who] < lowest or (rates[who] == lowest and finish < end[task])
            if late < least or (late == least and cheaper):
                least, lowest, resource[task], end[task] = late, rates[who], who, finish
        free[resource[task]] = end[task]
