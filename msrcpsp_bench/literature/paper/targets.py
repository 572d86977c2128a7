"""How close the rerun must come to the paper to count as a reproduction."""

from collections.abc import Iterator
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple

from msrcpsp_bench.literature.paper.experiment import ARMS
from msrcpsp_bench.literature.paper.results import ACO, HANTCO, Results, figure_for, letter_of
from msrcpsp_bench.tables.table import Datum, Table, number, table
from msrcpsp_instances.facts import facts_of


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
