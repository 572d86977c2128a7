"""What ``msrcpsp solve`` minimises, and what it says of a result, as text or JSON."""

import argparse
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files.numbers import typed
from msrcpsp_instances.text import decimal, percent, plural, quoted
from msrcpsp_solvers import Result
from msrcpsp_solvers.registry import DEFAULT_SOLVER
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate, seconds_for
from msrcpsp_validator.certificates.json_format import spread, to_json
from msrcpsp_validator.command import objective_from
from msrcpsp_validator.records import Record, record_for
from msrcpsp_validator.reports.fields import score_fields, standing_fields
from msrcpsp_validator.standing import Standing, wait_in_words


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


class SolveReport:
    """A result beside the best checked bound at hand, and the certificate of that bound.

    It is the solver's own if that settles the goal. Otherwise the record's is tried too, after the
    run, so that the solver never sees it. Where neither exists, the prover finds one.
    """

    def __init__(self, instance: Instance, goal: Goal, result: Result) -> None:
        self.result = result
        self._instance = instance
        self._goal = goal
        self.met = goal.is_met(result)
        self._record: Record | None = None
        best: Fraction | None = Fraction(-1)
        for certificate, bounds in self._proofs():
            bound = goal.bound(instance, bounds)
            if bound is None or (best is not None and bound > best):
                best, self._certificate, self._bounds = bound, certificate, bounds
            if bound is None or (self.met and bound == result.evaluation):
                break
        self.impossible = best is None
        record, bound = self._record, best or Fraction(0)
        known = record.scores if record and not goal.params else None
        self.standing = Standing(instance, goal.objective, result.scores, bound, known)
        # A long proof bounds the duration, and matters only beyond what has been checked.
        hours = max(filter(None, [result.long_bound, record and record.long_bound]), default=0)
        matters = goal.objective.mode == "do" and hours > self.standing.lower_bound
        self._long_bound = hours if matters and not self.impossible else None

    def certificate_text(self) -> str:
        """The checked certificate, with the solver's long proof under a key of its own."""
        document = to_json(self._certificate)
        if self.result.long_proof:
            document["long_proof"] = to_json(self.result.long_proof.certificate)
        return spread(document)

    def _proofs(self) -> Iterator[tuple[Certificate, Bounds]]:
        instance, result, objective = self._instance, self.result, self._goal.objective
        if own := result.certificate:
            yield own, result.bounds or check_certificate(instance, own)
        self._record = record = record_for(instance, objective)
        if record:
            yield record.certificate, record.bounds
        if not own and not (record and record.optimal):
            from msrcpsp_solvers.bounds import find_certificate  # scipy is slow to load.

            found = find_certificate(instance, objective)
            yield found, check_certificate(instance, found)

    def fields(self) -> dict[str, object]:
        result, goal, reported = self.result, self._goal, self.result.reported_bound
        claimed = None if reported is None else goal.objective.figure(self._instance, reported)
        no_cost = {} if self._instance.has_costs else {"cost": None}
        return {
            "instance": result.instance,
            "solver": result.solver,
            "params": result.params,
            "seed": result.seed,
            "weight": goal.objective.weight,
            "deadline": goal.deadline,
            "max_cost": goal.max_cost,
            "met": self.met,
            "proven_impossible": self.impossible,
            **score_fields(result.scores if self.met else None, self._instance),
            "seconds": result.seconds,
            "evaluations": result.evaluations,
            **standing_fields(self.standing if self.met else None),
            "long_bound": self._long_bound,
            "solver_reported_bound": claimed,
            "trace": [step._asdict() | no_cost for step in result.trace] if self.met else [],
        }

    def lines(self, certificate: Path | None) -> Iterator[str]:
        """``certificate`` is where that was written, if anywhere."""
        result, standing = self.result, self.standing
        if self.met:
            costs = f", cost {decimal(result.cost)}, evaluation {float(result.evaluation):.6f}"
            hours = f"{result.instance}: {result.duration} hours"
            yield hours + costs if self._instance.has_costs else hours
            yield from self._optimum_in_words() if standing.optimal else [standing.bound_in_words()]
            if self._long_bound:
                yield from self._long_proof_in_words(certificate)
            if result.reported_bound is not None and not standing.optimal:
                gap = standing._replace(evaluation_bound=result.reported_bound).gap
                claim = "optimal" if gap == 0 else f"within {percent(gap)}" if gap else "no bound"
                yield f"solver-reported, without a certificate: {claim}"
        else:
            yield f"{result.instance}: {self._unmet_in_words()}"
        effort = f"{result.seconds:.2f} s, {plural(result.evaluations, 'evaluation')}"
        yield f"{result.solver}, seed {result.seed}: {effort}"

    def _optimum_in_words(self) -> list[str]:
        objective, deadline, max_cost = self._goal
        if objective.mode == "do":
            figure = "duration (makespan)"
            figure += "" if max_cost is None else f" at a cost of at most {decimal(max_cost)}"
        elif objective.mode == "co":
            figure = "cost" if deadline is None else f"cost within {deadline} hours"
        else:
            figure = f"evaluation at weight {float(objective.weight):g}"
        return [f"optimal in {figure}: it meets a checked lower bound", *self._tie_in_words()]

    def _long_proof_in_words(self, certificate: Path | None) -> list[str]:
        hours, own, record = self._long_bound, self.result.long_proof, self._record
        if record and record.long_bound == hours:
            return [str(self.standing._replace(long_proof=record.long_proof).long_proof_in_words())]
        assert own is not None
        gives = "shows it optimal" if hours == self.result.duration else f"gives {hours} hours"
        command = f"msrcpsp-validate SOLUTION --certificate {certificate or 'FILE'} --long"
        check = f"`{command}` checks it in {wait_in_words(seconds_for(own.work))}"
        return [
            f"the solver's long proof, not checked now, {gives}",
            check if certificate else f"keep it with --certificate FILE; then {check}",
        ]

    def _tie_in_words(self) -> list[str]:
        """An optimum in duration says nothing of the cost, nor the other way round."""
        result, mode, bounds = self.result, self._goal.objective.mode, self._bounds
        if mode == "do" and self._instance.has_costs:
            better, same, option = "cheaper", "length", f"--deadline {result.duration}"
            proven = bounds.cost_at(result.duration) == result.cost
        elif mode == "co":
            better, same, option = "shorter", "cost", f"--max-cost {decimal(result.cost)}"
            proven = bounds.duration_at(result.cost) == result.duration
        else:
            return []
        if proven:
            return [f"no schedule of the same {same} is {better}"]
        if self._goal.params:
            advice = f"solve with {option} instead"
        elif result.params.get("ties"):
            advice = "give the search more time"
        elif "ties" in result.params:
            advice = "add --param ties=true"
        else:
            advice = f"use --solver {DEFAULT_SOLVER} --param ties=true"
        return [f"a {better} schedule of the same {same} may exist: to look for it, {advice}"]

    def _unmet_in_words(self) -> str:
        result, (_, deadline, max_cost) = self.result, self._goal
        if max_cost is None:
            wish, found = f"ends within {deadline} hours", f"takes {result.duration} hours"
            floor = f"{self._bounds.duration} hours"
        else:
            wish, found = f"costs at most {decimal(max_cost)}", f"costs {decimal(result.cost)}"
            floor = decimal(self._bounds.least_cost)
        if self.impossible:
            return f"no schedule {wish}. That is proven: the checked lower bound is {floor}"
        return (
            f"no schedule was found that {wish}; the best {found}. That is not proven: try longer"
        )
