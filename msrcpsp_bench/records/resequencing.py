"""Gives the schedules of a front similar orders of tasks, so that they compress better."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import from_schedule, to_schedule
from msrcpsp_solvers.kernels.network import TAIL, fixed_to, to_network
from msrcpsp_solvers.kernels.rng import new_rng_state
from msrcpsp_solvers.methods.anneal.annealing import Energy, Episode
from msrcpsp_solvers.methods.anneal.construction import forward_backward
from msrcpsp_solvers.methods.anneal.episode import run_episode
from msrcpsp_validator import Schedule

_REPAIR_MOVES = 600
_COLD = 0.01


def resequenced(instance: Instance, schedules: Iterable[Schedule]) -> Iterator[Schedule]:
    """Each keeps its assignment, and so its cost, and is no longer than it was.

    Annealing leaves a random order on each resource. List scheduling by the tasks' tails, with a
    few moves on the critical path, is mostly as short and takes a third fewer bytes.
    """
    network, eligibility = to_network(instance)
    no_prices = np.zeros(len(network.rate))
    for schedule in schedules:
        resource, start = from_schedule(instance, schedule)
        fixed, duration = fixed_to(eligibility, resource), int((start + network.duration).max())
        repair = Episode(
            start=forward_backward(network, fixed, network.margin[TAIL], passes=1),
            eligibility=fixed,
            energy=Energy(duration, no_prices, no_prices),
            moves=_REPAIR_MOVES,
            initial_temperature=_COLD,
            final_temperature=_COLD,
            target_cost=math.inf,
            critical_share=1.0,
            pool=np.arange(len(resource), dtype=np.uint32),
            rng_state=new_rng_state(np.random.default_rng(0)),
        )
        found = run_episode(network, repair, lambda: False).best
        if found.duration <= duration:
            start = found.finish - network.duration
        yield to_schedule(instance, resource.tolist(), start.tolist())
