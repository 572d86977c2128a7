"""Writes the tables and the figures of each mode, ready to go into a paper."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from msrcpsp_bench.board.about import slug_of
from msrcpsp_bench.board.ranking.model import Ranking
from msrcpsp_bench.board.reports import figures
from msrcpsp_bench.board.reports.fields import anytime_fields
from msrcpsp_bench.board.reports.tables import ANYTIME, tables_of
from msrcpsp_bench.board.reports.wording import label
from msrcpsp_bench.plots import Plot
from msrcpsp_bench.plots.drawing import Drawing
from msrcpsp_bench.tables import render
from msrcpsp_instances import InputError
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.text import listed

_TABLES = {
    "": ["results"],
    "-excess": ["excess"],
    "-indicators": ["indicators"],
    "-anytime": ANYTIME,
}


def comparison_folder(path: StrPath, replace: bool, inputs: Iterable[StrPath] = ()) -> OutputFolder:
    return OutputFolder(path, "compare", inputs=inputs, replace=replace)


def write_comparison(
    rankings: Sequence[Ranking], folder: OutputFolder
) -> tuple[list[Path], list[str]]:
    """The files written, and notes on what the figures lack.

    It replaces an earlier comparison in these modes as a whole, and leaves those in other modes.
    """
    files: dict[str, str | bytes] = {}
    notes = []
    for ranking in rankings:
        files |= _table_files(ranking)
        for name, figure in _figures(ranking).items():
            try:
                files[f"{ranking.mode}-{name}.pdf"] = Plot(figure(ranking)).to_bytes("pdf")
            except InputError as error:
                notes.append(f"in {ranking.mode}, {error}")
        untraced = [label(row) for row in ranking.rows if not figures.has_traces(row)]
        if 0 < len(untraced) < len(ranking.rows):
            notes.append(f"in {ranking.mode}, no trace shows the convergence of {listed(untraced)}")
    folder.declare(files)
    beginnings = tuple(ranking.mode + mark for ranking in rankings for mark in ".-")
    place = folder.write(files, [name for name in folder.earlier() if name.startswith(beginnings)])
    return [place / name for name in files], notes


def _figures(ranking: Ranking) -> dict[str, Callable[[Ranking], Drawing]]:
    found: dict[str, Callable[[Ranking], Drawing]] = {}
    if ranking.best:
        found = {"convergence": figures.convergence_figure, "targets": figures.targets_figure}
    found["critical-difference"] = figures.critical_difference_figure
    for name in ranking.fronts:
        stem = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else slug_of(name)
        found[f"fronts-{stem}"] = partial(figures.front_figure, name=name)
    return found


def _table_files(ranking: Ranking) -> dict[str, str]:
    """The results, and whichever other tables the ranking has."""
    files = {}
    for ending, kinds in _TABLES.items():
        if tables := tables_of(ranking, kinds, most=None):
            rows = [row for table in tables for row in render.csv_rows(table)]
            if kinds is ANYTIME:
                rows = [fields | {"entry": label(row)} for row, fields in anytime_fields(ranking)]
            files[f"{ranking.mode}{ending}.tex"] = render.as_text(tables, "latex")
            files[f"{ranking.mode}{ending}.md"] = render.as_text(tables, "markdown")
            files[f"{ranking.mode}{ending}.csv"] = render.csv_text(rows)
    return files
