"""Announces results that beat the records which ship with the package."""

from collections.abc import Iterator

from msrcpsp_bench.board.ranking.model import Ranking
from msrcpsp_bench.board.reports.wording import scores_text, value_text
from msrcpsp_instances import catalogue
from msrcpsp_instances.text import percent, plural
from msrcpsp_validator.reports.standing import as_reported


def new_records(ranking: Ranking, name: str | None = None) -> Iterator[str]:
    """One line for each, of all submitted entries or only of the one with this name."""
    submitted = {row.entry.about.name for row in ranking.rows if not row.entry.reference}
    names = submitted if name is None else submitted & {name}
    for instance, best in ranking.best.items():
        if best.new and best.source in names:
            scores = scores_text(best)
            line = f"new record on {instance} in {ranking.mode.upper()} by {best.source}: {scores}"
            line += as_reported(catalogue.by_name(instance), best.scores.duration)
            if best.optimal:
                line += ", which is optimal"
            elif best.value == best.long_bound:
                line += ", which meets the bound of a long proof that was not checked here"
            elif best.bound:
                above = percent(best.value / best.bound - 1)
                line += f", {above} above the bound of {value_text(ranking.mode, best.bound)}"
            yield line
    for instance, front in ranking.fronts.items():
        for row in ranking.rows:
            summary, who = row.summaries.get(instance), row.entry.about.name
            if summary and front.novel and who in names:
                points = {p for run in summary.runs for p in run.points} - summary.matched_points
                if own := front.novel.intersection(point.values for point in points):
                    count = plural(len(own), "point")
                    yield f"new record on the front of {instance} by {who}: {count}"
