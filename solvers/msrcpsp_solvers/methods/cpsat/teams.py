"""A team instance as a constraint program."""

import math
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model

from msrcpsp_instances import Instance, Task
from msrcpsp_solvers.teams.kernels.arrays import from_schedule, kinds_of, to_schedule
from msrcpsp_solvers.teams.kernels.skill_sets import tightest_skill_sets
from msrcpsp_validator import Schedule

_MOST_SKILL_SETS = 32


class TeamModel:
    """Counts each team's members by kind, which leaves no symmetry between resources.

    Each kind is a cumulative resource. Those of the tightest skill sets are redundant, but they
    propagate before any team is chosen.
    """

    def __init__(self, instance: Instance, shortest: int, hint: Schedule) -> None:
        self.model = model = cp_model.CpModel()
        self._instance, self._kinds = instance, kinds_of(instance)
        tasks, (hours, teams) = instance.tasks, from_schedule(instance, hint)
        horizon = max(
            hour + task.duration for hour, task in zip(hours.tolist(), tasks, strict=True)
        )
        duration = model.new_int_var(shortest, horizon, "duration")
        model.add_hint(duration, horizon)
        self._start = {t.id: model.new_int_var(0, horizon - t.duration, "") for t in tasks}
        self._members = [self._team(task) for task in tasks]
        intervals = []
        for task, members, hour, team in zip(tasks, self._members, hours, teams, strict=True):
            start = self._start[task.id]
            intervals.append(model.new_fixed_size_interval_var(start, task.duration, ""))
            for variable, value in zip([start, *members], [hour, *team], strict=True):
                model.add_hint(variable, int(value))
            for later in [self._start[s] for s in instance.successors(task)] or [duration]:
                model.add(start + task.duration <= later)
        for k, resources in enumerate(self._kinds.values()):
            model.add_cumulative(intervals, [team[k] for team in self._members], len(resources))
        _, capacities, demands = tightest_skill_sets(instance)
        for k, capacity in enumerate(capacities[:_MOST_SKILL_SETS].tolist()):
            model.add_cumulative(intervals, demands[:, k].tolist(), capacity)
        model.minimize(duration)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        start = np.array(list(map(solver.value, self._start.values())), np.int64)
        team = np.array([list(map(solver.value, team)) for team in self._members], np.int16)
        return to_schedule(self._instance, start, team)

    def bound(self, solver: cp_model.CpSolver) -> Fraction:
        """The solver's bound on the evaluation."""
        return Fraction(math.floor(solver.best_objective_bound), self._instance.total_duration)

    def _team(self, task: Task) -> list[cp_model.IntVar]:
        """The members of each kind, who between them fill every place."""
        model, head_counts, members = self.model, self._instance.head_counts(task), []
        filling: dict[int, list[cp_model.IntVar]] = {skill: [] for skill in head_counts}
        for kind, resources in self._kinds.items():
            skills = sorted(kind & head_counts.keys())
            places = [model.new_int_var(0, head_counts[skill], "") for skill in skills]
            members.append(model.new_int_var(0, len(resources), ""))
            model.add(sum(places) == members[-1])
            for skill, place in zip(skills, places, strict=True):
                filling[skill].append(place)
        for skill, count in head_counts.items():
            model.add(sum(filling[skill]) == count)
        return members
