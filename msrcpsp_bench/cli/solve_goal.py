"""What ``msrcpsp solve`` minimises, and under which constraint."""

import argparse
from fractions import Fraction
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files.numbers import typed
from msrcpsp_instances.text import quoted
from msrcpsp_solvers import Result
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import Bounds
from msrcpsp_validator.command import objective_from


class Goal(NamedTuple):
    """An objective, and at most one constraint: a deadline or a cost limit."""

    objective: Objective
    deadline: int | None = None
    max_cost: Fraction | None = None

    @classmethod
    def of(cls, args: argparse.Namespace) -> "Goal":
        if args.deadline is None and args.max_cost is None:
            return cls(objective_from(args))
        if args.mode or args.weight is not None:
            raise InputError("--deadline and --max-cost choose the objective: omit the mode")
        if args.deadline is not None:
            return cls(Objective("co", args.cost_term), deadline=args.deadline)
        amount = typed(args.max_cost, "a cost from 0 up", mark=None)
        if amount < 0:
            raise InputError(f"--max-cost takes a number from 0 up, not {quoted(args.max_cost)}")
        return cls(Objective("do", args.cost_term), max_cost=amount)

    @property
    def params(self) -> dict[str, object]:
        """The parameters by which a solver is told of the constraint."""
        if self.max_cost is not None:
            return {"max_cost": float(self.max_cost)}
        return {} if self.deadline is None else {"deadline": self.deadline}

    @property
    def option(self) -> str | None:
        """The option that set the constraint, if there is one."""
        return next((f"--{name.replace('_', '-')}" for name in self.params), None)

    def is_met(self, result: Result) -> bool:
        if self.deadline is not None:
            return result.duration <= self.deadline
        return self.max_cost is None or result.cost <= self.max_cost

    def bound(self, instance: Instance, bounds: Bounds) -> Fraction | None:
        """The lower bound on the evaluation. None if no schedule can keep to the constraint."""
        objective, deadline, max_cost = self
        if deadline is not None:
            cost = bounds.cost_at(deadline)
            return None if cost is None else objective.evaluate(instance, deadline, cost)
        if max_cost is not None:
            hours = bounds.duration_at(max_cost)
            return None if hours is None else objective.evaluate(instance, hours, max_cost)
        return bounds.evaluation(objective)
