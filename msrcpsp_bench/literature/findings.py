"""Sets the rerun of the HAntCO paper beside its tables and claims, and says how close it comes.

The paper's main claim, that HAntCO beats ACO, holds at some budgets and not at others.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from operator import lt
from statistics import fmean, mean, pstdev

from msrcpsp_bench.literature.experiment import ARMS, BUDGETS, Runs
from msrcpsp_bench.literature.reported import (
    HOURS_PER_DAY,
    PAPER,
    SCALE,
    Figure,
    comparable,
    figures,
)
from msrcpsp_bench.plots.drawing import Drawing
from msrcpsp_bench.plots.line_chart import LineChart, Measure, coloured, laid_out
from msrcpsp_bench.tables.table import Cell, Table, number, table, titled
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.facts import cost_range
from msrcpsp_solvers.registry import find_solver
from msrcpsp_validator import Objective, Scores
from msrcpsp_validator.records import record_for

ACO = ("aco-all", "aco-elite", "aco-diff")
HANTCO = ("hantco-all", "hantco-elite", "hantco-diff")
_NOTES = (
    f"Days are hours/{HOURS_PER_DAY}. The paper's figures stand as printed, and are unverified. "
    f"Ratio is ours over the paper's/{SCALE}, in what the mode minimises; D1 to D6 have none, "
    "as the paper's MS Project files for them have precedence links that the .def files lack.",
    f"The paper: {PAPER}.",
)
# Table 6 by (method, update): instances without deviation in DO days, DO cost, CO days, CO cost.
_STEADY = {
    "aco-elite": (3, 0, 5, 4),
    "aco-diff": (3, 0, 4, 1),
    "hantco-elite": (2, 0, 24, 21),
    "hantco-diff": (3, 0, 25, 16),
}
# Table 7 by method: our arms, and the paper's thousands of operations on D1 to D6.
_OPERATIONS = {
    "TS": (("tabu",), (200.3, 38.3, 22.7, 234.5, 159.6, 72.0)),
    "EA C": (("ga-classic",), (80.3, 38.3, 22.7, 234.5, 159.6, 72.0)),
    "ACO": (ACO, (1287.9, 472.8, 205.9, 3038.4, 2221.4, 1063.4)),
    "HAntCO": (HANTCO, (423.9, 212.5, 86.2, 1925.5, 1481.2, 323.3)),
    "H": (("sls", "rs"), (0.803, 0.383, 0.227, 2.345, 1.596, 0.72)),
}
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
    # Those on the rivals are of D1 to D6, from the paper's tables 8 and 9 and its text.
    "DO: a colony's mean beats tabu and both GAs": ("mean", "do", _COLONIES, _RIVALS, 5),
    "BO: ACO's best beats tabu and both GAs": ("best", "bo", ACO, _RIVALS, 5),
    "CO: a colony's mean beats tabu and both GAs": ("mean", "co", _COLONIES, _RIVALS, 4),
}
# How many standard deviations in the paper's table 4 exceed 10% of their mean.
_UNSTABLE = {"do": 0, "bo": 3, "co": 7}
_ABOVE = "Mean duration above the optimum, %"
_TOLERANCES = {"exactly 1": (1, 1), "0.9 to 1.1": (0.9, 1.1), "at most 1.03": (0, 1.03)}


class Results:
    """All runs. ``d_series`` names the instances D1 to D6, and ``comparable`` the others."""

    def __init__(self, instances: Sequence[Instance], runs: Runs) -> None:
        self.instances = {instance.name: instance for instance in instances}
        self.comparable = [name for name in self.instances if comparable(name)]
        self.d_series = sorted(set(self.instances) - set(self.comparable), key=lambda n: n[-1])
        self.runs = runs

    def summary(self, statistic: str, arm: str, instance: str, mode: str) -> Scores:
        """``statistic`` is ``best`` or ``mean``. It is exact, so the duration is a fraction."""
        scores = [run.scores for run in self.runs[arm, instance, mode]]
        if statistic == "best":
            scores = [min(scores)]
        return Scores._make(Fraction(sum(own), len(own)) for own in zip(*scores, strict=True))

    def leaders(
        self, statistic: str, arms: Sequence[str], instance: str, mode: str
    ) -> tuple[Scores, list[str]]:
        """The best summary among the arms, and the arms that reach it."""
        found = {arm: self.summary(statistic, arm, instance, mode) for arm in arms}
        best = min(found.values())
        return best, [arm for arm in arms if found[arm] == best]

    def ratio(self, ours: Scores, theirs: Figure) -> float:
        """Ours over the paper's, in what the mode minimises, on the scale of the files."""
        if theirs.mode == "do":
            return float(ours.duration) / theirs.hours
        if theirs.mode == "co":
            return float(ours.cost) / theirs.scaled_cost
        a, b, c = map(float, Objective("bo").coefficients(self.instances[theirs.instance]))
        return float(ours.evaluation) / (a * theirs.hours + b * theirs.scaled_cost + c)


def figure_for(statistic: str, arm: str, instance: str, mode: str) -> Figure:
    """The paper's figure. For ACO it gives one for all updates: that of the best."""
    variant = "ACO" if arm in ACO else arm.partition("-")[2].upper() or "Heuristic"
    return _figures()[statistic, variant, instance, mode]


def _letter(arm: str) -> str:
    """The paper's letter for a colony's update."""
    return arm.partition("-")[2][:1].upper()


@cache
def _figures() -> dict[tuple[str, ...], Figure]:
    return {(f.statistic, f.variant, f.instance, f.mode): f for f in figures()}


def paper_tables(results: Results) -> list[Table]:
    """Our versions of its tables 2 to 7."""
    aco = [(ACO, mode) for mode in ("do", "bo", "co")]
    hantco = [([arm], mode) for mode in ("do", "co") for arm in HANTCO[1:]]
    best = [*aco, (["sls"], "do"), (["rs"], "co"), *hantco]
    return [
        *(_beside(results, "best", arms, mode) for arms, mode in best),
        *(_beside(results, "mean", arms, mode) for arms, mode in (*aco, *hantco)),
        _steady_table(results),
        _operations_table(results),
    ]


def _deviations(results: Results, arm: str, name: str, mode: str) -> tuple[float, float]:
    """The standard deviations of duration and cost, as shares of their means."""
    runs = results.runs[arm, name, mode]
    days, costs = ([float(run.scores[k]) for run in runs] for k in (1, 2))
    return pstdev(days) / fmean(days), pstdev(costs) / fmean(costs)


def _iterations(results: Results, arms: Sequence[str], name: str) -> float:
    """The mean over all modes and runs: of a colony's iterations, tabu steps or generations."""
    return fmean(
        run.evaluations / _evaluations_per_iteration(arm)
        for arm in arms
        for mode in ARMS[arm].modes
        for run in results.runs[arm, name, mode]
    )


def _beside(results: Results, statistic: str, arms: Sequence[str], mode: str) -> Table:
    rows = []
    for name in results.instances:
        ours, leaders = results.leaders(statistic, arms, name, mode)
        theirs = figure_for(statistic, arms[0], name, mode)
        row: dict[str, Cell] = {"Instance": name}
        if len(arms) > 1:
            row["Update"] = "*" if len(leaders) == len(arms) else "/".join(map(_letter, leaders))
        row |= {"Days": number(ours.duration / HOURS_PER_DAY, ".1f"), "Cost": number(ours.cost)}
        if statistic == "mean":
            days, cost = _deviations(results, leaders[0], name, mode)
            row |= {"SD days": number(days, ".1%"), "SD cost": number(cost, ".1%")}
        if len(arms) > 1:
            row["Paper update"] = theirs.update
        elif arms[0] == "rs":
            row["Paper rule"] = theirs.method
        row |= {"Paper days": number(theirs.days, "g"), "Paper cost": number(theirs.cost)}
        row["Ratio"] = number(results.ratio(ours, theirs) if comparable(name) else None, ".3f")
        rows.append(row)
    method = "aco" if len(arms) > 1 else arms[0]
    return table(f"Table {theirs.table}: {method}, {mode.upper()}, {statistic}", rows, _NOTES)


def _steady_table(results: Results) -> Table:
    measures: dict[str, Callable[[Scores], object]] = {
        "days": lambda scores: math.ceil(scores.duration / HOURS_PER_DAY),
        "cost": lambda scores: scores.cost,
    }
    rows = []
    for arm, printed in _STEADY.items():
        row: dict[str, Cell] = {"Method": arm}
        for (mode, figure), theirs in zip(product(("do", "co"), measures), printed, strict=True):
            runs = (results.runs[arm, name, mode] for name in results.instances)
            ours = sum(len({measures[figure](run.scores) for run in own}) == 1 for own in runs)
            title = f"{mode.upper()} {figure}"
            row |= {title: ours, f"Paper {title}": theirs}
        rows.append(row)
    note = f"Of {len(results.instances)} instances here, and 36 in the paper. Days are rounded up."
    return table("Table 6: instances on which all runs agree", rows, [note])


def _operations_table(results: Results) -> Table:
    rows = []
    for name in results.d_series:
        instance = results.instances[name]
        pairs = sum(len(instance.capable(task)) for task in instance.tasks)
        row: dict[str, Cell] = {"Instance": name}
        for method, (arms, printed) in _OPERATIONS.items():
            spec = ".3f" if method == "H" else ".1f"
            row[method] = number(_iterations(results, arms, name) * pairs / 1000, spec)
            row[f"Paper {method}"] = number(printed[int(name[-1]) - 1], spec)
        rows.append(row)
    note = "Mean iterations × possible assignments, in thousands, on D1 to D6."
    return table("Table 7: dominant operations", rows, [note])


def _evaluations_per_iteration(arm: str) -> int:
    settings = find_solver(ARMS[arm].solver).settings(ARMS[arm].params)
    if "neighbours" in settings:
        return int(str(settings["neighbours"])) + 1
    return int(str(settings.get("ants") or settings.get("population") or 1))


def claims_table(results: Results) -> Table:
    everywhere, d_series = list(results.instances), results.d_series
    rows = []
    for claim, (statistic, mode, winners, losers, printed) in _CLAIMS.items():
        names, of = (d_series, 6) if losers == _RIVALS else (everywhere, 36)
        wins = sum(
            results.leaders(statistic, winners, name, mode)[0]
            < results.leaders(statistic, losers, name, mode)[0]
            for name in names
        )
        rows.append((claim, wins, len(names), printed, of))
    quicker = sum(_iterations(results, HANTCO, n) < _iterations(results, ACO, n) for n in d_series)
    rows.append(("HAntCO stops sooner than ACO", quicker, len(d_series), 6, 6))
    for mode, printed in _UNSTABLE.items():
        leaders = {name: results.leaders("mean", ACO, name, mode)[1][0] for name in everywhere}
        shares = [x for name, arm in leaders.items() for x in _deviations(results, arm, name, mode)]
        claim = f"ACO, {mode.upper()}: deviations above 10% in table 4"
        rows.append((claim, sum(share > 0.1 for share in shares), len(shares), printed, 72))
    cells = titled(("Cases in which", "Here", "Of", "Paper", "Paper of"), rows)
    return table("The paper's conclusions", cells, ["Ties are decided by the mode's tie rule."])


def over_the_budget(results: Results) -> tuple[Table, Drawing]:
    """The two colonies at equal budgets, in DO."""
    optimum = {name: _optimum(instance) for name, instance in results.instances.items()}

    def gaps(arm: str) -> list[float]:
        means = {name: results.summary("mean", arm, name, "do").duration for name in optimum}
        return [float(hours / optimum[name]) - 1 for name, hours in means.items()]

    rows, curves = [], defaultdict(list)
    for evaluations in BUDGETS:
        hantco, aco = (gaps(f"{solver}-elite-{evaluations}") for solver in ("hantco", "aco"))
        curves["HAntCO"].append((evaluations, 100 * fmean(hantco)))
        curves["ACO"].append((evaluations, 100 * fmean(aco)))
        means = number(fmean(hantco), ".1%"), number(fmean(aco), ".1%")
        wins = sum(map(lt, hantco, aco)), sum(map(lt, aco, hantco))
        rows.append((evaluations, *means, *wins, len(optimum)))
    cells = titled(("Evaluations", "HAntCO gap", "ACO gap", "HAntCO wins", "ACO wins", "Of"), rows)
    note = (
        "DO, with the update ELITE. A gap is the mean duration above the optimum. A win is an "
        "instance on which that colony's mean duration is the shorter."
    )
    title = "HAntCO against ACO over the budget"
    x, y = Measure("Schedules evaluated", "log"), Measure(_ABOVE, covers=(0,))
    return table(title, cells, [note]), laid_out(LineChart(title, coloured(curves, "line"), x, y))


def _optimum(instance: Instance) -> int:
    """The record's duration. Those of d36 are all certified optimal."""
    record = record_for(instance, Objective("do"))
    if record is None:
        raise InputError(f"the record of {instance.name} is missing: install the package again")
    return record.scores.duration


def targets(results: Results) -> tuple[Table, list[str]]:
    """The mean ratios by which a reproduction is judged, and those that leave their tolerance."""
    rows, missed = [], []
    for what, count, ratio, tolerance in _ratios(results) if results.comparable else ():
        low, high = _TOLERANCES[tolerance]
        if not (met := low <= ratio <= high):
            missed.append(what)
        rows.append((what, count, number(ratio, ".3f"), tolerance, "yes" if met else "NO"))
    cells = titled(("Mean ratio of", "Instances", "Measured", "Target", "Met"), rows)
    note = (
        "On the instances without a D suffix. Table 4 gives only the best update's figure, so "
        "each update is compared with all of it, and with the rows that name that update."
    )
    return table("Targets", cells, [note]), missed


def _ratios(results: Results) -> Iterator[tuple[str, int, Fraction | float, str]]:
    """What each is of, over how many instances, its mean, and its key in ``_TOLERANCES``."""

    def over(arm: str, printed: Sequence[Figure]) -> tuple[int, float]:
        ours = (results.summary(f.statistic, arm, f.instance, f.mode) for f in printed)
        return len(printed), fmean(map(results.ratio, ours, printed))

    names = results.comparable
    least = {name: cost_range(results.instances[name])[0] for name in names}
    costs = [results.summary("best", "rs", name, "co").cost / least[name] for name in names]
    yield "rs over the minimum cost", len(names), mean(costs), "exactly 1"
    printed = [figure_for("best", "sls", name, "do") for name in names]
    yield "sls over table 2", *over("sls", printed), "0.9 to 1.1"
    for arm in (*ACO[1:], *HANTCO[1:]):
        for mode in ARMS[arm].modes:
            printed = [figure_for("mean", arm, name, mode) for name in names]
            what = f"{arm}, {mode.upper()}, over table {printed[0].table}"
            yield what, *over(arm, printed), "at most 1.03"
            if arm in ACO and (own := [f for f in printed if f.update == _letter(arm)]):
                yield f"{what}, rows marked {_letter(arm)}", *over(arm, own), "at most 1.03"
