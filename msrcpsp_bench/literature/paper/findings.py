"""What the rerun shows: the paper's counts, the colonies over the budget, and how close it comes.

The paper's main claim, that HAntCO beats ACO, holds at some budgets and not at others.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple

from msrcpsp_bench.literature.paper.experiment import ARMS, BUDGETS, budget_arm
from msrcpsp_bench.literature.paper.results import ACO, HANTCO, Results, figure_for, letter_of
from msrcpsp_bench.literature.paper.tables import deviations, iterations
from msrcpsp_bench.plots import charts
from msrcpsp_bench.plots.drawing import Drawing
from msrcpsp_bench.tables.table import Datum, Table, number, table
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.facts import facts_of
from msrcpsp_validator import Objective
from msrcpsp_validator.records import record_for

_RIVALS = ("tabu", "ga-classic", "ga-specific")
_COLONIES = (*ACO, *HANTCO)
_ACO_ALL, _ACO_ELITE, _ACO_DIFF = ([arm] for arm in ACO)
_, _HANTCO_ELITE, _HANTCO_DIFF = ([arm] for arm in HANTCO)

# Each claim counts the instances on which, by a statistic and in a mode, the best of the first arms
# strictly beats the best of the second. The last number is the paper's count.
_CLAIMS: dict[str, tuple[str, str, Sequence[str], Sequence[str], int]] = {
    "ACO, DO: ELITE has the best mean": ("mean", "do", _ACO_ELITE, _ACO_ALL + _ACO_DIFF, 30),
    "ACO, BO: DIFF has the best mean": ("mean", "bo", _ACO_DIFF, _ACO_ALL + _ACO_ELITE, 22),
    "ACO, CO: ELITE has the best mean": ("mean", "co", _ACO_ELITE, _ACO_ALL + _ACO_DIFF, 14),
    "ACO, CO: DIFF has the best mean": ("mean", "co", _ACO_DIFF, _ACO_ALL + _ACO_ELITE, 21),
    "HAntCO, DO: ELITE's mean beats DIFF's": ("mean", "do", _HANTCO_ELITE, _HANTCO_DIFF, 25),
    "HAntCO, CO: DIFF's mean beats ELITE's": ("mean", "co", _HANTCO_DIFF, _HANTCO_ELITE, 14),
    "DO: ACO's mean beats HAntCO's": ("mean", "do", ACO, HANTCO, 3),
    "CO: ACO's mean beats HAntCO's": ("mean", "co", ACO, HANTCO, 0),
    "DO: the heuristic beats ACO's best": ("best", "do", ["sls"], ACO, 9),
    "CO: the heuristic beats ACO's best": ("best", "co", ["rs"], ACO, 18),
    "DO: HAntCO's best beats the heuristic and ACO": ("best", "do", HANTCO, ["sls", *ACO], 32),
}
# Likewise on D1 to D6, from the paper's tables 8 and 9 and its text.
_CLAIMS_ON_RIVALS: dict[str, tuple[str, str, Sequence[str], Sequence[str], int]] = {
    "DO: a colony's mean beats tabu and both GAs": ("mean", "do", _COLONIES, _RIVALS, 5),
    "BO: ACO's best beats tabu and both GAs": ("best", "bo", ACO, _RIVALS, 5),
    "CO: a colony's mean beats tabu and both GAs": ("mean", "co", _COLONIES, _RIVALS, 4),
}
# How many standard deviations in the paper's table 4 exceed 10% of their mean.
_UNSTABLE = {"do": 0, "bo": 3, "co": 7}

_TITLE = "HAntCO against ACO over the budget"


def claims_table(results: Results) -> Table:
    everywhere, d_series = list(results.instances), results.d_series
    rows = []
    for claims, names, of in ((_CLAIMS, everywhere, 36), (_CLAIMS_ON_RIVALS, d_series, 6)):
        for claim, (statistic, mode, winners, losers, printed) in claims.items():
            wins = sum(
                results.leaders(statistic, winners, name, mode)[0]
                < results.leaders(statistic, losers, name, mode)[0]
                for name in names
            )
            rows.append(_row(claim, wins, len(names), printed, of))
    quicker = sum(iterations(results, HANTCO, n) < iterations(results, ACO, n) for n in d_series)
    rows.append(_row("HAntCO stops sooner than ACO", quicker, len(d_series), 6, 6))
    for mode, printed in _UNSTABLE.items():
        wide = sum(
            deviation > 0.1
            for name in everywhere
            for leader in results.leaders("mean", ACO, name, mode)[1][:1]
            for deviation in deviations(results, leader, name, mode)
        )
        claim = f"ACO, {mode.upper()}: deviations above 10% in table 4"
        rows.append(_row(claim, wide, 2 * len(everywhere), printed, 72))
    return table("The paper's conclusions", rows, ["Ties are decided by the mode's tie rule."])


def _row(claim: str, ours: int, of: int, theirs: int, their_total: int) -> dict[str, Datum | str]:
    return {
        "Cases in which": claim,
        "Here": number(ours),
        "Of": number(of),
        "Paper": number(theirs),
        "Paper of": number(their_total),
    }


class BudgetPoint(NamedTuple):
    """The two colonies at one budget, in DO.

    A gap is the mean duration's excess over the optimum, as a share, averaged over the instances.
    Wins count the instances on which that colony has the shorter mean duration.
    """

    evaluations: int
    hantco_gap: float
    aco_gap: float
    hantco_wins: int
    aco_wins: int


def budget_curve(results: Results) -> list[BudgetPoint]:
    optimum = {name: _optimum(instance) for name, instance in results.instances.items()}

    def gaps(arm: str) -> list[float]:
        return [
            float(results.summary("mean", arm, n, "do").duration / optimum[n]) - 1 for n in optimum
        ]

    curve = []
    for evaluations in BUDGETS:
        hantco, aco = (gaps(budget_arm(solver, evaluations)) for solver in ("hantco", "aco"))
        pairs = list(zip(hantco, aco, strict=True))
        wins = sum(h < a for h, a in pairs), sum(a < h for h, a in pairs)
        curve.append(BudgetPoint(evaluations, fmean(hantco), fmean(aco), *wins))
    return curve


def budget_table(curve: list[BudgetPoint], instances: int) -> Table:
    rows: list[dict[str, Datum | str]] = [
        {
            "Evaluations": number(point.evaluations),
            "HAntCO gap": number(point.hantco_gap, ".1%"),
            "ACO gap": number(point.aco_gap, ".1%"),
            "HAntCO wins": number(point.hantco_wins),
            "ACO wins": number(point.aco_wins),
            "Of": number(instances),
        }
        for point in curve
    ]
    note = (
        "DO, with the update ELITE. A gap is the mean duration above the optimum. A win is an "
        "instance on which that colony's mean duration is the shorter."
    )
    return table(_TITLE, rows, [note])


def budget_chart(curve: list[BudgetPoint]) -> Drawing:
    lines = {
        "HAntCO": [(point.evaluations, 100 * point.hantco_gap) for point in curve],
        "ACO": [(point.evaluations, 100 * point.aco_gap) for point in curve],
    }
    return charts.lines(
        lines, _TITLE, ("Schedules evaluated", "Mean duration above the optimum, %")
    )


def _optimum(instance: Instance) -> int:
    """The record's duration. Those of d36 are all certified optimal."""
    record = record_for(instance, Objective("do"))
    if record is None:
        raise InputError(f"the record of {instance.name} is missing: install the package again")
    return record.scores.duration


class Target(NamedTuple):
    """A mean ratio over ``instances`` instances, and the range that it must lie in."""

    what: str
    instances: int
    ratio: Fraction | float
    low: float
    high: float

    @property
    def met(self) -> bool:
        return self.low <= self.ratio <= self.high


def targets(results: Results) -> list[Target]:
    names = results.comparable
    if not names:
        return []
    costs = [
        results.summary("best", "rs", name, "co").cost
        / facts_of(results.instances[name]).minimum_cost
        for name in names
    ]
    return [
        Target("rs over the minimum cost", len(names), sum(costs, Fraction()) / len(names), 1, 1),
        Target(
            "sls over table 2", len(names), _ratio(results, "best", "sls", "do", names), 0.9, 1.1
        ),
        *_colony_targets(results),
    ]


def targets_table(found: list[Target]) -> Table:
    rows: list[dict[str, Datum | str]] = [
        {
            "Mean ratio of": target.what,
            "Instances": number(target.instances),
            "Measured": number(target.ratio, ".3f"),
            "Target": _range(target),
            "Met": "yes" if target.met else "NO",
        }
        for target in found
    ]
    note = (
        "On the instances without a D suffix. Table 4 gives only the best update's figure, so "
        "each update is compared with all of it, and with the rows that name that update."
    )
    return table("Targets", rows, [note])


def _colony_targets(results: Results) -> Iterator[Target]:
    for arm in (*ACO[1:], *HANTCO[1:]):
        for mode in ARMS[arm].modes:
            printed = [figure_for("mean", arm, name, mode) for name in results.comparable]
            what = f"{arm}, {mode.upper()}, over table {printed[0].table}"
            groups = {what: results.comparable}
            if arm in ACO:
                own = [figure.instance for figure in printed if figure.update == letter_of(arm)]
                groups[f"{what}, rows marked {letter_of(arm)}"] = own
            for title, names in groups.items():
                if names:
                    ratio = _ratio(results, "mean", arm, mode, names)
                    yield Target(title, len(names), ratio, 0, 1.03)


def _ratio(results: Results, statistic: str, arm: str, mode: str, names: list[str]) -> float:
    keys = [(statistic, arm, name, mode) for name in names]
    return fmean(results.ratio(results.summary(*key), figure_for(*key)) for key in keys)


def _range(target: Target) -> str:
    if target.low == target.high:
        return f"exactly {target.high:g}"
    return f"{target.low:g} to {target.high:g}" if target.low else f"at most {target.high:g}"
