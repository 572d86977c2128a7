"""Priority rules for teams: each task in turn starts as soon as any team is free for it."""

import numpy as np

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.kernels.network import HEAD
from msrcpsp_solvers.methods.rules.priority_rule import PriorityRule
from msrcpsp_solvers.teams.kernels.arrays import (
    kinds_of,
    to_schedule,
    to_team_arrays,
    workforce_of,
)
from msrcpsp_solvers.teams.kernels.generation import (
    generate_rows,
    new_profile,
    new_staffing,
    start_hours,
)
from msrcpsp_validator import Schedule


def team_schedule(instance: Instance, rule: PriorityRule) -> Schedule:
    """The members are chosen by their scarcity (``start``), or by their number of skills."""
    if rule.resources not in ("start", "skill"):
        raise InputError(f"with teams, resources must be start or skill, not {rule.resources}")
    arrays = to_team_arrays(instance)
    workforce = workforce_of(instance, arrays.skill_sets)
    profile, staffing = new_profile(arrays.relaxation, workforce), new_staffing(workforce)
    keys = workforce.scarcity
    if rule.resources == "skill":
        keys = np.array(list(map(len, kinds_of(instance))), np.float64)
    staffing.ranking[:] = np.argsort(keys if rule.resource_order == "asc" else -keys, kind="stable")
    orders, rankings = rule.order(arrays.tasks)[None], staffing.ranking[None]
    generate_rows(arrays.relaxation, profile, staffing, orders, rankings, np.empty(1, np.int64))
    return to_schedule(instance, start_hours(profile, HEAD), staffing.team)
