"""Finds lower bounds. Nothing here is trusted: the validator checks each certificate."""

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.bounds.evidence import Evidence
from msrcpsp_solvers.search.network import to_network
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import Certificate

__all__ = ["find_certificate"]


def find_certificate(
    instance: Instance,
    objective: Objective | None = None,
    *,
    deadline: int | None = None,
    nodes: int = 0,
) -> Certificate:
    """Bounds for an objective or, without one, for the duration and the whole cost curve.

    ``deadline`` adds the bound on the cost of ending by then.
    With ``nodes``, the prover searches that many nodes for each bound on a duration. Without,
    only linear programs are solved, and no kernel is loaded.
    """
    evidence = Evidence(instance, *to_network(instance), np.random.default_rng(0))
    bounds = [evidence.shortest]
    if objective is None or objective.weight == 0:
        bounds.append(evidence.shortest_cheapest)
    for bound in bounds if nodes else ():
        bound.strengthen(instance.total_duration, nodes, lambda: False)
    if objective is None:
        evidence.curve.refine(evidence.shortest.value)
    else:
        evidence.refine_for(objective)
    if deadline is not None and evidence.shortest.value <= deadline < instance.total_duration:
        evidence.curve.tighten(deadline)
    return evidence.certificate()
