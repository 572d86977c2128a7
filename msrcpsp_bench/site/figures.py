"""The site's charts, as SVG to put into a page. Each is empty if there is nothing to draw."""

from collections.abc import Sequence
from functools import partial

from markupsafe import Markup

from msrcpsp_bench.board.anytime import Anytime, Curve, gap_steps
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow, Standings, gap
from msrcpsp_bench.board.reports.figures import EFFORT_AXES, MEAN_GAP, REACHED, in_percent
from msrcpsp_bench.board.reports.wording import label
from msrcpsp_bench.plots import charts, line_chart
from msrcpsp_bench.plots.colours import palette
from msrcpsp_bench.plots.drawing import Drawing
from msrcpsp_bench.plots.gantt import gantt
from msrcpsp_bench.plots.line_chart import SHORTEST, Curves, LineChart, Measure, Size, Style
from msrcpsp_bench.plots.strip_chart import Strip, strip_chart
from msrcpsp_bench.plots.svg import as_svg
from msrcpsp_bench.site.records.record_sets import RecordSet, tally_of
from msrcpsp_bench.site.tables import LEADING, short_title
from msrcpsp_bench.tables.table import RECONSTRUCTED
from msrcpsp_instances import Instance
from msrcpsp_validator import validate
from msrcpsp_validator.modes import MODES

# A phone gets a layout of its own, because the text of a wide one would shrink with it.
_HALF, _FULL, _FLAT, _PHONE = (590, 300), (1200, 460), (1200, 300), (350, 260)
_BOUND_STEPS = 250
_GAP = Measure("Gap to the best known, %", "gap")


class Charts:
    """Draws the leading entries of a ranking, each in the one colour that it has on this site."""

    def __init__(self, standings: Standings) -> None:
        drawn = [[row.entry.about.name for row in r.rows[:LEADING]] for r in standings.rankings]
        self.colours = palette(set().union(*drawn), drawn)
        rows = (row for ranking in standings.rankings for row in ranking.rows[:LEADING])
        self._by_name = {_name(row): self.colours[row.entry.about.name] for row in rows}

    def profile(self, ranking: Ranking) -> Markup:
        """That of Dolan and Moré. An instance without a gap is never reached."""
        rows, size = ranking.ranked[:LEADING], len(ranking.instances)
        end = max(1, 140 * max(float(own.gap) for row in rows for own in row.summaries.values()))
        curves = {}
        for row in rows:
            gaps = sorted(float(own.gap) for own in row.summaries.values())
            steps = [(100 * gap, 100 * k / size) for k, gap in enumerate(gaps, 1)]
            curves[_name(row)] = [(0.0, 0.0), *steps, (end, 100 * len(gaps) / size)]
        within = Measure("Instances within that gap, %", covers=(0, 100))
        return self._chart("Performance profile", curves, "steps", _GAP, within)

    def anytime(self, view: Anytime, curves: Sequence[Curve]) -> tuple[Markup, Markup]:
        """The gaps at fixed budgets, and the targets reached."""
        gaps = {_name(curve.row): in_percent(view, curve.gaps) for curve in curves}
        reached = {_name(curve.row): in_percent(view, curve.reached) for curve in curves}
        effort = EFFORT_AXES[view.effort]
        return (
            self._chart(f"Fixed budgets of {view.effort}", gaps, "trace", effort, MEAN_GAP),
            self._chart(f"Targets reached over {view.effort}", reached, "trace", effort, REACHED),
        )

    @staticmethod
    def leading(ranking: Ranking, view: Anytime) -> list[Curve]:
        leaders = {row.entry for row in ranking.rows[:LEADING]}
        return [curve for curve in view.curves if curve.row.entry in leaders]

    def of_one_paper(self, view: Anytime) -> list[list[Curve]]:
        """Reconstructions from the same paper, whose claims are about how these compare."""
        papers: dict[str, list[Curve]] = {}
        for curve in view.curves:
            if curve.row.entry.reconstruction and _name(curve.row) in self._by_name:
                papers.setdefault(curve.row.entry.paper, []).append(curve)
        return [curves[:LEADING] for curves in papers.values() if len(curves) > 1]

    def convergence(self, ranking: Ranking, name: str, effort: str) -> Markup:
        """A best run that does not state this effort is left out."""
        traces = {}
        for row in ranking.rows[:LEADING]:
            if (own := row.summaries.get(name)) and own.best_run.trace:
                steps = gap_steps(ranking, row, name, effort)[own.runs.index(own.best_run)]
                least = 1 if effort == "evaluations" else SHORTEST
                traces[_name(row)] = [(max(least, spent), 100 * gap) for spent, gap in steps]
        title = f"Each best run over {effort}"
        return self._chart(title, traces, "trace", EFFORT_AXES[effort], _GAP)

    def front(self, ranking: Ranking, name: str) -> Markup:
        fronts, best = _best_fronts(ranking, name), ranking.fronts[name]
        draw = partial(charts.front, fronts, "Front of each best run", colours=self._by_name)
        if not fronts:
            return Markup()
        if MODES[ranking.mode].objectives > 2:
            return _inline(draw())
        # The bound is drawn at every known point, so that those which meet it can be told.
        bound = charts.cost_bound(best.bounds, [p[0] for p in best.points], _BOUND_STEPS)
        return _both(*(draw(bound, known=best.points, size=size) for size in (_FULL, _PHONE)))

    def excess(self, ranking: Ranking, name: str) -> Markup:
        """The cost above the bound tells close fronts apart."""
        if (bounds := ranking.fronts[name].bounds) is None:
            return Markup()
        fronts = {
            entry: [(d, 100 * float(gap(cost, bounds.cost_at(d) or cost))) for d, cost in points]
            for entry, points in _best_fronts(ranking, name).items()
        }
        title = "The same points, above the bound"
        above = Measure("Cost above the bound, %", "gap", covers=(0,))
        return self._chart(title, fronts, "dots", charts.DURATION, above, _FLAT)

    @staticmethod
    def schedule(ranking: Ranking, instance: Instance) -> Markup:
        best = ranking.best[instance.name].schedule
        title = f"Best known schedule in {ranking.mode.upper()}"
        return _inline(gantt(best, validate(instance, best), title))

    @staticmethod
    def open_gaps(sets: Sequence[RecordSet]) -> Markup:
        """A dot for each open instance."""
        strips = [
            Strip(
                short_title(own.name, own.mode),
                [100 * gap for gap in own.open_gaps],
                f"{len(own.open_gaps):,} of {tally_of([own]).checked:,} open",
            )
            for own in sets
        ]
        caption = "Gap of the best known to the proven bound, %"
        brief = [strip._replace(note=f"{len(strip.gaps):,}") for strip in strips]
        return _both(strip_chart(strips, caption, 760), strip_chart(brief, caption, _PHONE[0]))

    def _chart(
        self, title: str, curves: Curves, style: Style, x: Measure, y: Measure, size: Size = _HALF
    ) -> Markup:
        chart = LineChart(title, line_chart.coloured(curves, style, self._by_name), x, y)
        wide, narrow = (line_chart.laid_out(chart, own) for own in (size, _PHONE))
        return _both(wide, narrow) if chart.series else Markup()


def _name(row: RankingRow) -> str:
    return label(row) + (RECONSTRUCTED if row.entry.reconstruction else "")


def _best_fronts(ranking: Ranking, name: str) -> dict[str, charts.Front]:
    rows = (row for row in ranking.rows[:LEADING] if name in row.summaries)
    return {_name(row): [p.values for p in row.summaries[name].best_run.points] for row in rows}


def _both(wide: Drawing, narrow: Drawing) -> Markup:
    pair = Markup('<div class="wide">{}</div><div class="narrow">{}</div>')
    return pair.format(_inline(wide), _inline(narrow))


def _inline(drawing: Drawing) -> Markup:
    return Markup(as_svg(drawing))  # It escapes every text itself.
