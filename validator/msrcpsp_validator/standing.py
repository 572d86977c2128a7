"""How a feasible schedule compares with what is known: checked bounds, and the record."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from msrcpsp_instances import Instance, catalogue
from msrcpsp_instances.text import decimal, percent
from msrcpsp_validator.modes import MODES
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.scores import Scores

if TYPE_CHECKING:
    from msrcpsp_validator.certificates import Bounds
    from msrcpsp_validator.records import StoredProof


class Standing(NamedTuple):
    """``evaluation_bound`` bounds the evaluation, and ``record`` is the best known result.

    Gaps are relative, in the figure that is minimised: hours in DO, cost in CO, and otherwise
    the evaluation. A gap to zero is None. The record's ``long_proof`` plays no part in them.
    """

    instance: Instance
    objective: Objective
    scores: Scores
    evaluation_bound: Fraction
    record: Scores | None = None
    long_proof: StoredProof | None = None

    @property
    def lower_bound(self) -> Fraction:
        """The bound in the figure that is minimised."""
        return self._figure(self.evaluation_bound)

    @property
    def optimal(self) -> bool:
        return self.scores.evaluation == self.evaluation_bound

    @property
    def new_record(self) -> bool:
        return self.record is not None and self.scores < self.record

    @property
    def gap(self) -> Fraction | None:
        return self._gap(self.evaluation_bound)

    @property
    def record_gap(self) -> Fraction | None:
        return None if self.record is None else self._gap(self.record.evaluation)

    @property
    def reported(self) -> int | None:
        """The hours that others report, if they beat the record, and this does not beat them."""
        if self.record is None:
            return None
        at_most = self.scores.duration if self.new_record else self.record.duration - 1
        return reported_within(self.instance, at_most)

    def bound_in_words(self) -> str:
        if self.optimal:
            return "optimal: it meets a checked lower bound"
        reached = self.record is not None and self.record.evaluation == self.evaluation_bound
        what = "the optimum" if reached else "the checked lower bound"
        return f"{_above(self.gap)} {what}, {self._spelled(self.lower_bound)}"

    def long_proof_in_words(self) -> str | None:
        """None unless the record has a long proof that gives more than has been checked."""
        proof = self.long_proof
        if proof is None or proof.bound <= self.lower_bound:
            return None
        meets = proof.bound == self.scores.duration
        gives = "shows it optimal" if meets else f"gives {proof.bound} hours"
        name = (catalogue.entry_of(self.instance) or self.instance).name
        command = f"msrcpsp records {name} --check"
        seconds = wait_in_words(proof.seconds)
        return f"a long proof, not checked now, {gives}; `{command}` checks it in {seconds}"

    def record_in_words(self) -> str | None:
        """None if there is no record, or if ``bound_in_words`` already names its value."""
        if self.record is None:
            return None
        tied = self.scores.evaluation == self.record.evaluation
        reported = as_reported(self.reported)
        both = scores_in_words(self.instance, self.record) + reported
        if self.new_record:
            return f"new record{' by the tie rule' if tied else ''}! The best known was {both}"
        if self.scores == self.record:
            return f"equals the best known schedule{reported}"
        if tied:
            return f"the best known schedule wins the tie, with {both}"
        if self.record.evaluation == self.evaluation_bound:
            return None
        return f"{_above(self.record_gap)} the best known schedule, {both}"

    def improvement_in_words(self) -> str:
        """Of a new record: its figure, and that of the old one."""
        assert self.record is not None
        new, old = (float(self._figure(own.evaluation)) for own in (self.scores, self.record))
        unit = MODES[str(self.objective.mode)].unit
        return f"{unit} {new:.10g}, was {old:.10g}{as_reported(self.reported)}"

    def _figure(self, evaluation: Fraction) -> Fraction:
        return self.objective.figure(self.instance, evaluation)

    def _gap(self, evaluation: Fraction) -> Fraction | None:
        if evaluation == self.scores.evaluation:
            return Fraction(0)
        base = self._figure(evaluation)
        return self._figure(self.scores.evaluation) / base - 1 if base else None

    def _spelled(self, figure: Fraction) -> str:
        if self.objective.mode == "do":
            return f"{figure} hours"
        if self.objective.mode == "co":
            return f"cost {decimal(figure)}"
        return f"evaluation {float(figure):.6f}"


def standing_of(
    instance: Instance, objective: Objective, scores: Scores, bounds: Iterable[Bounds] = ()
) -> Standing | None:
    """Compares with the record and with ``bounds``, whichever proves more. None without either."""
    from msrcpsp_validator.records import record_for  # An infeasible schedule never needs it.

    # The BO records were optimised with the paper's cost term. DO and CO rank alike under both.
    comparable = objective.cost_term == "range" or objective.mode != "bo"
    record = record_for(instance, objective) if comparable else None
    proven = [record.evaluation_bound] if record else []
    proven += (own.evaluation(objective) for own in bounds)
    if not proven:
        return None
    known = (record.scores, record.long_proof) if record else (None, None)
    return Standing(instance, objective, scores, max(proven), *known)


def scores_in_words(instance: Instance, scores: Scores) -> str:
    cost = f" at cost {decimal(scores.cost)}" if instance.has_costs else ""
    return f"{scores.duration} hours{cost}"


def reported_within(instance: Instance, hours: Fraction | int) -> int | None:
    """The duration that others report for the instance, if it is at most so many hours."""
    entry = catalogue.entry_of(instance)
    reported = entry.reported_duration if entry else None
    return reported if reported is not None and reported <= hours else None


def as_reported(hours: int | None) -> str:
    """Ends a sentence on a record."""
    return "" if hours is None else f"; but others report {hours} hours"


def wait_in_words(seconds: float) -> str:
    """An estimate of a time to wait."""
    if seconds < 150:
        return f"about {max(1, round(seconds))} s"
    return f"about {round(seconds / 60)} minutes"


def _above(gap: Fraction | None) -> str:
    return "above" if gap is None else f"{percent(gap)} above"
