"""The site's charts, as SVG to put into a page. Each is empty if there is nothing to draw."""

from collections.abc import Sequence
from fractions import Fraction

from markupsafe import Markup

from msrcpsp_bench.board.anytime import Anytime, Curve, gap_steps
from msrcpsp_bench.board.entry import SubmittedRun
from msrcpsp_bench.board.ranking.gaps import gap
from msrcpsp_bench.board.ranking.model import BestFront, Ranking, RankingRow, Standings
from msrcpsp_bench.board.reports.figures import EFFORT_LABELS, in_percent
from msrcpsp_bench.board.reports.wording import label
from msrcpsp_bench.plots import charts
from msrcpsp_bench.plots.colours import palette
from msrcpsp_bench.plots.drawing import Drawing
from msrcpsp_bench.plots.gantt import gantt
from msrcpsp_bench.plots.line_chart import LineChart, laid_out
from msrcpsp_bench.plots.strip_chart import Strip, strip_chart
from msrcpsp_bench.plots.svg import as_svg
from msrcpsp_bench.site.records.record_sets import RecordSet
from msrcpsp_bench.site.tables import LEADING, short_title
from msrcpsp_bench.tables.table import RECONSTRUCTED
from msrcpsp_instances import Instance
from msrcpsp_validator import validate
from msrcpsp_validator.modes import MODES

# The width of a chart and the height of its axes. A phone gets a layout of its own, because the
# text of a wide one would shrink with it.
_HALF, _FULL, _PHONE = (590, 300), (1200, 460), (350, 260)
_BOUND_STEPS = 250
_OPEN = "#c2410c"


class Figures:
    """Draws the leading entries of a ranking, each in the one colour that it has on this site."""

    def __init__(self, standings: Standings) -> None:
        drawn = [[row.entry.about.name for row in r.rows[:LEADING]] for r in standings.rankings]
        self.colours = palette(set().union(*drawn), drawn)
        rows = (row for ranking in standings.rankings for row in ranking.rows[:LEADING])
        self._by_name = {_name(row): self.colours[row.entry.about.name] for row in rows}

    def profile(self, ranking: Ranking) -> Markup:
        gaps = {
            _name(row): [float(summary.gap) for summary in row.summaries.values()]
            for row in ranking.ranked[:LEADING]
        }
        size, title = len(ranking.instances), "Performance profile"
        return _responsive(charts.profile(gaps, size, title, colours=self._by_name))

    def anytime(self, view: Anytime, curves: Sequence[Curve]) -> tuple[Markup, Markup]:
        """The gaps at fixed budgets, and the targets reached."""
        effort, colours = view.effort, self._by_name
        gaps = {_name(curve.row): in_percent(view, curve.gaps) for curve in curves}
        reached = {_name(curve.row): in_percent(view, curve.reached) for curve in curves}
        labels = EFFORT_LABELS[effort], "Mean gap to the best known, %"
        left = charts.gaps(gaps, f"Fixed budgets of {effort}", labels, colours=colours)
        labels = EFFORT_LABELS[effort], "Targets reached, %"
        right = charts.shares(reached, f"Targets reached over {effort}", labels, colours=colours)
        return _responsive(left), _responsive(right)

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
                least = 1 if effort == "evaluations" else 0
                traces[_name(row)] = [(max(least, spent), 100 * gap) for spent, gap in steps]
        labels = EFFORT_LABELS[effort], "Gap to the best known, %"
        title = f"Each best run over {effort}"
        return _responsive(charts.gaps(traces, title, labels, colours=self._by_name))

    def front(self, ranking: Ranking, name: str) -> Markup:
        runs, best = _best_runs(ranking, name), ranking.fronts[name]
        fronts = {entry: [point.values for point in run.points] for entry, run in runs.items()}
        title, colours = "Front of each best run", self._by_name
        if not fronts:
            return Markup()
        if MODES[ranking.mode].objectives > 2:
            return _inline(charts.front(fronts, title, colours=colours))
        drawing = charts.front(fronts, title, _bound(best), known=best.points, colours=colours)
        return _responsive(drawing, _FULL)

    def excess(self, ranking: Ranking, name: str) -> Markup:
        if (bounds := ranking.fronts[name].bounds) is None:
            return Markup()
        fronts = {
            entry: [
                (float(p.duration), 100 * float(gap(p.cost, bounds.cost_at(p.duration) or p.cost)))
                for p in run.points
            ]
            for entry, run in _best_runs(ranking, name).items()
        }
        drawing = charts.excess(fronts, "The same points, above the bound", colours=self._by_name)
        return _responsive(drawing, (_FULL[0], _HALF[1]))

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
                f"{len(own.open_gaps):,} of {own.tally.checked:,} open",
                _OPEN,
            )
            for own in sets
        ]
        caption = "Gap of the best known to the proven bound, %"
        brief = [strip._replace(note=f"{len(strip.gaps):,}") for strip in strips]
        return _both(strip_chart(strips, caption, 760), strip_chart(brief, caption, _PHONE[0]))


def _name(row: RankingRow) -> str:
    return label(row) + (RECONSTRUCTED if row.entry.reconstruction else "")


def _best_runs(ranking: Ranking, name: str) -> dict[str, SubmittedRun]:
    rows = (row for row in ranking.rows[:LEADING] if name in row.summaries)
    return {_name(row): row.summaries[name].best_run for row in rows}


def _bound(best: BestFront) -> list[tuple[int, Fraction]]:
    """At every known point, so that those which meet it can be told, and evenly between them."""
    if best.bounds is None:
        return []
    first, last = best.bounds.duration, best.points[-1][0]
    evenly = range(first, last, 1 + (last - first) // _BOUND_STEPS)
    costs = {d: best.bounds.cost_at(d) for d in {*evenly, *(point[0] for point in best.points)}}
    return [(deadline, cost) for deadline, cost in costs.items() if cost is not None]


def _responsive(drawing: Drawing, size: tuple[int, int] = _HALF) -> Markup:
    chart = drawing.source
    assert isinstance(chart, LineChart)
    if not chart.series:
        return Markup()
    return _both(laid_out(chart._replace(size=size)), laid_out(chart._replace(size=_PHONE)))


def _both(wide: Drawing, narrow: Drawing) -> Markup:
    pair = Markup('<div class="wide">{}</div><div class="narrow">{}</div>')
    return pair.format(_inline(wide), _inline(narrow))


def _inline(drawing: Drawing) -> Markup:
    return Markup(as_svg(drawing))  # It escapes every text itself.
