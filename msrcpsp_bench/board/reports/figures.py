"""The figures of a ranking that a paper prints: convergence, targets, mean ranks and fronts."""

from collections.abc import Sequence

import numpy as np

from msrcpsp_bench.board.anytime import LEAST, Anytime, gap_steps, gaps_at, views
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.board.reports.wording import label, scope
from msrcpsp_bench.board.statistics import LEVEL, friedman_test
from msrcpsp_bench.plots import charts
from msrcpsp_bench.plots.colours import Palette, palette
from msrcpsp_bench.plots.critical_difference import critical_difference
from msrcpsp_bench.plots.drawing import XY, Drawing
from msrcpsp_bench.plots.line_chart import LineChart, Measure, coloured, laid_out
from msrcpsp_bench.statistics import significance
from msrcpsp_instances import InputError

EFFORT_AXES = {
    "evaluations": Measure("Schedules evaluated (self-reported)", "log"),
    "seconds": Measure("Seconds (self-reported)", "log"),
}
MEAN_GAP = Measure("Mean gap to the best known, %", "gap")
REACHED = Measure("Targets reached, %", covers=(0, 100))
_POINTS = 150


def convergence_figure(ranking: Ranking) -> Drawing:
    """Over evaluations if every method counts them, and else over seconds."""
    if not (traced := list(filter(has_traces, ranking.rows))):
        raise InputError("there is no convergence figure: no method has a trace on every instance")
    counted = all(run.evaluations for row in traced for run in row.valid_runs)
    effort = "evaluations" if counted else "seconds"
    bands = {_cited(r): band(ranking, r, effort) if has_traces(r) else [] for r in ranking.rows}
    title = f"Convergence on {scope(ranking)}: mean and range"
    series = coloured(bands, "trace", _colours(ranking))
    return laid_out(LineChart(title, series, EFFORT_AXES[effort], MEAN_GAP))


def targets_figure(ranking: Ranking) -> Drawing:
    """Over evaluations if every method with a curve counts them, and else over seconds."""
    if not (view := max(views(ranking), key=lambda view: len(view.curves), default=None)):
        raise InputError("there is no figure of targets: no method states its effort on schedules")
    curves = {_cited(curve.row): in_percent(view, curve.reached) for curve in view.curves}
    title = f"Targets reached on {scope(ranking)}"
    series = coloured(curves, "trace", _colours(ranking))
    return laid_out(LineChart(title, series, EFFORT_AXES[view.effort], REACHED))


def in_percent(view: Anytime, shares: Sequence[float | None]) -> list[XY]:
    """A curve's shares over the view's budgets, where it has them."""
    return [(x, 100 * y) for x, y in zip(view.budgets, shares, strict=True) if y is not None]


def has_traces(row: RankingRow) -> bool:
    """On each solved instance. A run without one counts from its end, so it must state that."""
    traced = [any(run.trace for run in own.runs) for own in row.summaries.values() if own.solved]
    return bool(traced) and all(traced) and all(run.seconds is not None for run in row.valid_runs)


def band(ranking: Ranking, row: RankingRow, effort: str) -> list[list[float]]:
    """Each effort, with the mean, the lowest and the highest gap among the runs, in percent.

    The k-th runs on all instances make one curve, that of their mean gap.
    It begins when every run has a schedule, and ends with the longest run, at the table's mean gap.
    """
    runs = [steps for name in row.summaries for steps in gap_steps(ranking, row, name, effort)]
    first, last = (max(LEAST[effort], *(steps[k][0] for steps in runs)) for k in (0, -1))
    grid = np.unique(np.geomspace(first, last, _POINTS).clip(first, last))
    gaps = [100 * gaps_at(ranking, row, name, effort, grid) for name in row.summaries]
    middle = np.mean([own.mean(axis=0) for own in gaps], axis=0)
    # Where an instance has fewer runs than another, its runs are used in turn.
    repetitions = np.arange(max(map(len, gaps)))
    curves = np.mean([own[repetitions % len(own)] for own in gaps], axis=0)
    return list(np.column_stack([grid, middle, curves.min(0), curves.max(0)]).tolist())


def critical_difference_figure(ranking: Ranking) -> Drawing:
    """The mean ranks by mean gap. A bar joins methods that Nemenyi's test does not tell apart."""
    _, ranks = friedman_test(ranking.ranked)
    instances = len(ranking.best or ranking.fronts)
    if len(ranks) < 2 or instances < 2:
        raise InputError("there is no critical difference: it needs two methods and two instances")
    difference = significance.critical_difference(len(ranks), instances, LEVEL)
    title = f"Mean ranks on {scope(ranking)}; Nemenyi, α = {LEVEL}"
    return critical_difference(
        {_cited(row): rank for row, rank in ranks.items()}, difference, title
    )


def front_figure(ranking: Ranking, name: str) -> Drawing:
    """The front of each entry's best run on an instance."""
    best = {_cited(r): r.summaries[name].best_run for r in ranking.rows if name in r.summaries}
    fronts = {own: [p.values for p in run.points] for own, run in best.items() if run.points}
    return charts.front(fronts, name, colours=_colours(ranking))


def _cited(row: RankingRow) -> str:
    """A figure may be printed without the notes of its table, so it spells out their caveats."""
    caveats = ["reconstruction"] if row.entry.reconstruction else []
    if row.failed:
        caveats.append(f"{row.failed:,} of {row.runs:,} runs failed")
    return f"{label(row)} ({', '.join(caveats)})" if caveats else label(row)


def _colours(ranking: Ranking) -> Palette:
    """From the methods' names alone, so that they are the same in every mode and figure."""
    colours = palette(map(label, ranking.rows))
    return {_cited(row): colours[label(row)] for row in ranking.rows}
