"""How good the entries of a ranking are before their runs end, as COCO and IOHprofiler show it.

All of this rests on traces, and so on the submitter's word. Only a run's last value is verified.
``gap_steps`` is the one reader of a trace, for tables, figures and the site.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_bench.board.entry import checkpoints
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.runner.traces import held_to

TARGETS = 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0
"""A run reaches a target when its gap is at most this."""
LEAST = {"evaluations": 1, "seconds": 0.001}
"""The two efforts, each with its smallest budget."""
_MOST_WAITING = 0.05
_ROUNDING = 1e-6  # A stored trace has seven digits.

Floats = NDArray[np.float64]


class Curve(NamedTuple):
    """One entry at each budget: its mean gap, and the share of (instance, target) pairs reached.

    A gap is None until 95% of the runs have a schedule, and the others then count with their first.
    Otherwise one slow start would hide the early part. A run that has ended keeps its last value.
    """

    row: RankingRow
    gaps: tuple[float | None, ...]
    reached: tuple[float, ...]


class Anytime(NamedTuple):
    """``effort`` is the unit of the ``budgets``: 1, 2, 3, 5, 7, 10, ..."""

    effort: str
    budgets: tuple[float, ...]
    curves: Sequence[Curve]
    """Of the ranked rows whose valid runs all state that effort, by rank."""


@lru_cache(maxsize=1)
def views(ranking: Ranking) -> list[Anytime]:
    """One for each effort that some entry states. Fronts have no traces, and so no views."""
    rows, found = sorted(ranking.ranked if ranking.best else (), key=lambda row: row.rank or 0), []
    for effort, least in LEAST.items():
        ends = {row: [getattr(run, effort) for run in row.valid_runs] for row in rows}
        if stated := {row: max(own) for row, own in ends.items() if own and None not in own}:
            budgets = checkpoints(least, max(stated.values()))
            curves = [_curve(ranking, row, effort, np.array(budgets)) for row in stated]
            found.append(Anytime(effort, budgets, curves))
    return found


def gap_steps(
    ranking: Ranking, row: RankingRow, name: str, effort: str
) -> list[list[tuple[float, float]]]:
    """For each run on an instance, the effort and the gap at each improvement and at its end.

    No step is better than the validated schedule. A failed run has its gap from the start, and a
    run that does not state this effort has no steps.
    """
    summary, best = row.summaries[name], float(ranking.best[name].value)
    found = []
    for run, exact in zip(summary.runs, summary.values, strict=True):
        value, end = float(exact), getattr(run, effort)
        steps: list[tuple[float, float]] = [] if run.points else [(0, value)]
        if run.points and end is not None:
            noise = _ROUNDING * abs(value)
            for step in held_to(run.trace, {"value": value - noise}):
                reached = step.value if step.value > value + noise else value
                steps.append((min(getattr(step, effort), end), reached))
            steps.append((end, value))
        found.append([(spent, (own - best) / (best or 1)) for spent, own in steps])
    return found


def gaps_at(ranking: Ranking, row: RankingRow, name: str, effort: str, budgets: Floats) -> Floats:
    """The gap of each run on an instance within each budget: infinite before its first step."""
    runs = gap_steps(ranking, row, name, effort)
    numbers = np.repeat(np.arange(len(runs)), list(map(len, runs)))
    spent, gaps = np.reshape([step for steps in runs for step in steps], (-1, 2)).T
    table = np.full((len(runs), len(budgets) + 1), np.inf)
    np.minimum.at(table, (numbers, budgets.searchsorted(spent)), gaps)
    return np.minimum.accumulate(table[:, :-1], axis=1)


def _curve(ranking: Ranking, row: RankingRow, effort: str, budgets: Floats) -> Curve:
    """Means over an instance's runs, then over the instances, as in the ranking."""
    gaps, reached, waiting = [], [], []
    for name, summary in row.summaries.items():
        own = gaps_at(ranking, row, name, effort, budgets)
        waiting.append(np.isinf(own))
        first = np.where(waiting[-1], 0, own).max(axis=1, keepdims=True)
        gaps.append(np.minimum(own, first).mean(axis=0))
        valid = own[[bool(run.points) for run in summary.runs]]
        reached.append((valid[..., None] <= TARGETS).mean(axis=2).sum(axis=0) / len(own))
    early = np.concatenate(waiting).mean(axis=0) > _MOST_WAITING
    means = np.where(early, np.inf, np.mean(gaps, axis=0)).tolist()
    shares = np.sum(reached, axis=0) / len(ranking.instances)
    return Curve(row, tuple(g if g < np.inf else None for g in means), tuple(shares.tolist()))
