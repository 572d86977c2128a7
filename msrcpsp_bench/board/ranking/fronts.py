"""Scores the fronts of all entries on one instance, in two objectives or in five."""

from collections.abc import Sequence
from fractions import Fraction

from msrcpsp_bench.board.entry import Entry
from msrcpsp_bench.board.ranking.gaps import RunsByEntry, summary_of
from msrcpsp_bench.board.ranking.model import BestFront, Indicators, Summary
from msrcpsp_bench.statistics.imopse_analyzer import analyzer_figures
from msrcpsp_bench.statistics.indicators import FrontIndicators, Values, hypervolume, igd_plus
from msrcpsp_instances import Instance
from msrcpsp_validator.certificates import Bounds
from msrcpsp_validator.modes import FIVE, MODES, Mode
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records import reference_front
from msrcpsp_validator.records.five_fronts import five_front


def front_summaries(
    instance: Instance, mode: str, entered: RunsByEntry
) -> tuple[BestFront, dict[Entry, Summary]] | None:
    """The best known front, and each entry's fronts measured against it. None if there is none."""
    objectives = MODES[mode].objectives
    fronts = {
        entry: [non_dominated((p.values for p in run.points), objectives) for run in runs]
        for entry, runs in entered.items()
    }
    shipped, bounds = shipped_front(instance, mode)
    found = (point for own in fronts.values() for front in own for point in front)
    if not (points := non_dominated([*shipped, *found], objectives)):
        return None
    # A shipped front that nothing bounds is a sample, so a point that it lacks is no record.
    novel = frozenset(points).difference(shipped) if shipped and MODES[mode].bounded else ()
    best = BestFront(tuple(points), bounds, frozenset(novel), hypervolume(instance, points))
    scorer = _FrontScorer(instance, MODES[mode], best, shipped)
    listed = [
        [run.listed or front for run, front in zip(runs, fronts[entry], strict=True) if front]
        for entry, runs in entered.items()
    ]
    summaries = {}
    for (entry, runs), theirs in zip(entered.items(), analyzer_figures(listed), strict=True):
        scored = [scorer.scored(front) for front in fronts[entry]]
        values = [value for value, _ in scored]
        valid = [k for k, run in enumerate(runs) if run.points]
        best_run = runs[max(valid, key=values.__getitem__, default=0)]
        summary = summary_of(runs, values, list(map(scorer.gap, values)), best_run)
        summaries[entry] = summary._replace(
            indicators=Indicators.mean([indicators for _, indicators in scored])._replace(**theirs)
        )
    return best, summaries


class _FrontScorer:
    """Holds what a front is measured against: the best known front, and the shipped one."""

    def __init__(
        self, instance: Instance, mode: Mode, best: BestFront, shipped: Sequence[Values]
    ) -> None:
        self._instance, self._best, self._shipped = instance, best, shipped
        self._members = frozenset(best.points)
        self._relative = None if mode.fixed_scale else FrontIndicators(best.points)

    def scored(self, front: Sequence[Values]) -> tuple[Fraction, Indicators]:
        """The value by which a front ranks, and its indicators. A failed run has no volume."""
        if not front:
            return Fraction(0), Indicators(hypervolume=0)
        value = volume = hypervolume(self._instance, front)
        fixed = igd_plus(self._instance, front, self._shipped) if self._shipped else None
        if self._relative:
            value = self._relative.hypervolume_ratio(front)
            distance = self._relative.igd_plus(front)
        elif fixed is None:
            distance = igd_plus(self._instance, front, self._best.points)
        else:
            distance = fixed
        purity = len(self._members.intersection(front)) / len(front)
        return Fraction(value), Indicators(distance, purity, volume, fixed)

    def gap(self, value: Fraction) -> Fraction:
        """A front without a volume has the whole gap, even if the best known has none either."""
        best = Fraction(1 if self._relative else self._best.hypervolume)
        return max(1 - value / best, Fraction(0)) if value else Fraction(1)


def shipped_front(instance: Instance, mode: str) -> tuple[Sequence[Values], Bounds | None]:
    if mode == FIVE:
        return [point[:5] for point in five_front(instance) or ()], None
    reference = reference_front(instance)
    return (reference.points, reference.bounds) if reference else ((), None)
