"""The MS-RCPSP as a constraint program, with one resource for each task or with teams."""

import math
from fractions import Fraction

import numpy as np
from ortools.sat.python import cp_model

from msrcpsp_instances import InputError, Instance, Task
from msrcpsp_solvers.teams.kernels.arrays import from_schedule, kinds_of, to_schedule
from msrcpsp_solvers.teams.kernels.skill_sets import tightest_skill_sets
from msrcpsp_validator import Objective, Schedule

_LARGEST = 2**60
_MOST_SKILL_SETS = 32


class _Timing:
    """The duration and the starts. The evaluation is the objective × ``_step`` + ``_constant``."""

    _step: Fraction
    _constant = Fraction(0)

    def __init__(self, instance: Instance, shortest: int, hinted: int, horizon: int) -> None:
        self.model = model = cp_model.CpModel()
        self._instance = instance
        self._duration = model.new_int_var(shortest, horizon, "duration")
        model.add_hint(self._duration, hinted)
        self._start = {t.id: model.new_int_var(0, horizon - t.duration, "") for t in instance.tasks}

    def bound(self, solver: cp_model.CpSolver) -> Fraction:
        """The solver's bound on the evaluation."""
        return math.floor(solver.best_objective_bound) * self._step + self._constant

    def _precede_successors(self, task: Task) -> None:
        for later in [self._start[s] for s in self._instance.successors(task)] or [self._duration]:
            self.model.add(self._start[task.id] + task.duration <= later)


class Model(_Timing):
    """An optional interval for each task and capable resource, and each resource's load.

    The load constraints are redundant, but they give the linear relaxation its strength.
    """

    def __init__(
        self, instance: Instance, objective: Objective, shortest: int, hint: Schedule, hours: int
    ) -> None:
        per_hour, per_cost, self._constant = objective.coefficients(instance)
        super().__init__(instance, shortest, hours, instance.total_duration if per_cost else hours)
        model, duration = self.model, self._duration
        self._on = {
            (task.id, resource.id): model.new_bool_var("")
            for task in instance.tasks
            for resource in instance.capable(task)
        }
        for task_id, resource_id, hour in hint:
            task = instance.task(task_id)
            model.add_hint(self._start[task_id], hour)
            for resource in instance.capable(task):
                model.add_hint(self._on[task_id, resource.id], resource.id == resource_id)
            model.add_exactly_one(self._on[task_id, r.id] for r in instance.capable(task))
            self._precede_successors(task)
        cost = sum(
            int(r.salary / instance.cost_unit) * self._load(r.id) for r in instance.resources
        )

        # The evaluation less its constant, in whole multiples of one step.
        per_unit = per_cost * instance.cost_unit
        self._step = Fraction(
            math.gcd(per_hour.numerator, per_unit.numerator) or 1,
            math.lcm(per_hour.denominator, per_unit.denominator),
        )
        dearest = max(r.salary for r in instance.resources) * len(instance.resources)
        if (per_hour + per_cost * dearest) * instance.total_duration / self._step > _LARGEST:
            raise InputError("these durations, salaries and weight overflow CP-SAT's integers")
        model.minimize(int(per_hour / self._step) * duration + int(per_unit / self._step) * cost)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        chosen = [pair for pair, on in self._on.items() if solver.boolean_value(on)]
        return Schedule((task, r, solver.value(self._start[task])) for task, r in chosen)

    def _load(self, resource: int) -> cp_model.LinearExpr:
        """Keeps the resource to one task at a time, and returns its hours of work."""
        tasks = [task for task in self._instance.tasks if (task.id, resource) in self._on]
        on = [self._on[task.id, resource] for task in tasks]
        self.model.add_no_overlap(
            self.model.new_optional_fixed_size_interval_var(self._start[t.id], t.duration, here, "")
            for t, here in zip(tasks, on, strict=True)
        )
        load = cp_model.LinearExpr.weighted_sum(on, [task.duration for task in tasks])
        self.model.add(load <= self._duration)
        return load


class TeamModel(_Timing):
    """Counts each team's members by kind, which leaves no symmetry between resources.

    Each kind is a cumulative resource. Those of the tightest skill sets are redundant, but they
    propagate before any team is chosen.
    """

    def __init__(self, instance: Instance, shortest: int, hint: Schedule, hours: int) -> None:
        super().__init__(instance, shortest, hours, horizon=hours)
        self._kinds, self._step = kinds_of(instance), Fraction(1, instance.total_duration)
        model, tasks, (starts, teams) = self.model, instance.tasks, from_schedule(instance, hint)
        self._members = [self._team(task) for task in tasks]
        intervals = []
        for task, members, hour, team in zip(tasks, self._members, starts, teams, strict=True):
            start = self._start[task.id]
            intervals.append(model.new_fixed_size_interval_var(start, task.duration, ""))
            for variable, value in zip([start, *members], [hour, *team], strict=True):
                model.add_hint(variable, int(value))
            self._precede_successors(task)
        for k, resources in enumerate(self._kinds.values()):
            model.add_cumulative(intervals, [team[k] for team in self._members], len(resources))
        _, capacities, demands = tightest_skill_sets(instance)
        for k, capacity in enumerate(capacities[:_MOST_SKILL_SETS].tolist()):
            model.add_cumulative(intervals, demands[:, k].tolist(), capacity)
        model.minimize(self._duration)

    def schedule(self, solver: cp_model.CpSolver) -> Schedule:
        start = np.array(list(map(solver.value, self._start.values())), np.int64)
        team = np.array([list(map(solver.value, team)) for team in self._members], np.int16)
        return to_schedule(self._instance, start, team)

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
