"""``compare`` as a function, what it returns, and the files that it writes for a paper."""

import math
import os
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msrcpsp_bench.board.comparing.methods import NOTHING_SHARED, Comparer, NamedSource
from msrcpsp_bench.board.entry import slug_of
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.board.reports import figures
from msrcpsp_bench.board.reports.fields import (
    Fields,
    anytime_fields,
    row_fields,
    run_fields,
    summary_fields,
)
from msrcpsp_bench.board.reports.tables import ANYTIME, tables_of
from msrcpsp_bench.board.reports.wording import label
from msrcpsp_bench.board.statistics import pair_tests
from msrcpsp_bench.board.storage.board_folder import DEFAULT_BOARD
from msrcpsp_bench.plots import Plot
from msrcpsp_bench.plots.drawing import Drawing
from msrcpsp_bench.tables import render
from msrcpsp_bench.tables.table import Table
from msrcpsp_instances import InputError
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.text import listed, quoted
from msrcpsp_validator.modes import FRONTS, MODES

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Comparison:
    """What ``compare`` found. In Jupyter it shows its tables.

    Each ``rows`` method gives a list of dicts for ``pandas.DataFrame``, with NaN for a missing
    number. Values are hours in DO, the evaluation in BO and the cost in CO. Gaps are shares:
    0.01 is 1% above the best known value. ``problems`` names the invalid runs, and ``notes`` what
    was assumed or left out. Where a method takes a ``mode``, the default is the first of ``modes``.
    """

    def __init__(
        self, rankings: Sequence[Ranking], problems: Sequence[str], notes: Sequence[str]
    ) -> None:
        self._rankings = {ranking.mode: ranking for ranking in rankings}
        self._params = dict.fromkeys(key for row in rankings[0].rows for key in row.entry.params)
        self.problems = tuple(problems)
        self.notes = tuple(notes)

    @property
    def modes(self) -> tuple[str, ...]:
        """The modes in which all methods have runs."""
        return tuple(self._rankings)

    def rows(self) -> list[dict[str, Any]]:
        """A row for each ``method``, ``mode`` and ``instance``.

        It has ``runs``, ``failed``, ``best``, ``mean``, ``deviation``, ``gap``, ``best_known``,
        ``bound``, the shipped ``record`` with its unchecked ``long_bound``, ``new_record`` (0 or
        1), the ``published`` duration, and PSPLIB's ``excess``. For fronts it has ``igd_plus``,
        ``purity``, ``hypervolume`` and ``fixed_igd_plus`` (on the fixed scale), and the iMOPSE
        analyzer's figures, whose keys begin with ``imopse_``. Here and in the other rows of a
        method, each parameter of a run folder's solver is under ``param_NAME``.
        """
        return self._rows(summary_fields, "budget", "reconstruction")

    def run_rows(self) -> list[dict[str, Any]]:
        """A row for each run: ``value``, ``gap``, ``failed``, ``seconds`` and ``evaluations``."""
        return self._rows(run_fields)

    def ranking_rows(self) -> list[dict[str, Any]]:
        """A row for each ``method`` and ``mode``, with its ``rank``, mean ``gap`` and counts."""
        return self._rows(lambda ranking: ((r, row_fields(ranking, r)) for r in ranking.rows))

    def anytime_rows(self) -> list[dict[str, Any]]:
        """A row for each ``method``, ``mode``, ``effort`` (evaluations or seconds) and ``spent``.

        It has the mean gap by then and the share of targets reached, as ``self_reported_gap`` and
        ``self_reported_targets``: they come from traces, which cannot be verified.
        """
        return self._rows(anytime_fields)

    def pair_rows(self) -> list[dict[str, Any]]:
        """Wilcoxon's signed-rank test for each ``mode`` and pair of methods ``a`` and ``b``.

        It has ``a``'s ``wins``, ``ties`` and ``losses``, ``p``, ``holm`` (the corrected p),
        ``effect``, and in ``better`` the significantly better method or an empty text.
        """
        return [
            _plain(
                {"mode": mode, "a": label(pair.a), "b": label(pair.b)}
                | {"wins": pair.wins, "ties": pair.ties, "losses": pair.losses}
                | {"p": pair.wilcoxon.p, "holm": pair.wilcoxon.holm, "effect": pair.wilcoxon.effect}
                | {"better": label(pair.better) if pair.better else ""}
            )
            for mode, ranking in self._rankings.items()
            for pair in pair_tests(ranking.rows)
        ]

    def table(self, format: str = "latex", mode: str | None = None) -> str:
        """The table of results for a paper, as "latex", "markdown" or "csv"."""
        if format not in ("latex", "markdown", "csv"):
            raise InputError(f"the format must be latex, markdown or csv, not {quoted(format)}")
        return render.as_text(tables_of(self._ranking(mode), ["results"], most=None), format)

    def plot_convergence(self, mode: str | None = None, *, ax: "Axes | None" = None) -> Plot:
        """The mean gap over the effort spent, in a band from the best run to the worst."""
        return Plot(figures.convergence_figure(self._ranking(mode)), ax)

    def plot_targets(self, mode: str | None = None, *, ax: "Axes | None" = None) -> Plot:
        """The share of targets reached over the effort spent, as COCO and IOHprofiler draw it."""
        return Plot(figures.targets_figure(self._ranking(mode)), ax)

    def plot_critical_difference(
        self, mode: str | None = None, *, ax: "Axes | None" = None
    ) -> Plot:
        """The mean ranks. A bar joins the methods that Nemenyi's test does not tell apart."""
        return Plot(figures.critical_difference_figure(self._ranking(mode)), ax)

    def plot_fronts(
        self, instance: str, mode: str | None = None, *, ax: "Axes | None" = None
    ) -> Plot:
        """The front of each method's best run on an instance, as ``plot_front`` draws them."""
        ranking = self._ranking(mode or next((m for m in self.modes if m in FRONTS), None))
        if instance not in ranking.fronts:
            cause = f"no fronts were compared on {quoted(str(instance))} in {ranking.mode}"
            raise InputError(cause)
        return Plot(figures.front_figure(ranking, instance), ax)

    def save(self, folder: StrPath, *, replace: bool = False) -> list[Path]:
        """Writes the tables and figures as ``msrcpsp compare -o`` does, and returns their paths.

        A file that an earlier call did not write is replaced only with ``replace``.
        """
        return write_comparison([*self._rankings.values()], folder, replace)[0]

    def __repr__(self) -> str:
        methods = listed([label(row) for row in self._ranking(None).rows])
        return f"<Comparison of {methods} in {listed(self.modes)}>"

    def _repr_html_(self) -> str:
        tables = []
        for ranking in self._rankings.values():
            tests = ["pairs"] if len(ranking.rows) > 1 else []
            tables += tables_of(ranking, ["results", "excess", "indicators", *tests], most=None)
        remarks = Table("Notes", notes=(*self.problems, *self.notes))
        return render.as_text([*tables, remarks] if remarks.notes else tables, "html")

    def _rows(
        self, fields_of: Callable[[Ranking], Iterable[tuple[RankingRow, Fields]]], *without: str
    ) -> list[dict[str, Any]]:
        found = []
        for ranking in self._rankings.values():
            for row, fields in fields_of(ranking):
                params = {f"param_{key}": row.entry.params.get(key) for key in self._params}
                found.append(_plain({"method": label(row), **params, **fields}, without))
        return found

    def _ranking(self, mode: str | None) -> Ranking:
        return self._rankings[_one_of(self.modes, mode or self.modes[0])]


def compare(
    *methods: StrPath | Mapping[str, StrPath],
    mode: str | None = None,
    instances: str | Iterable[str] = (),
    board: StrPath = DEFAULT_BOARD,
    levels: bool = False,
) -> Comparison:
    """Compares methods on the instances and modes that all have, as ``msrcpsp compare`` does.

    A method is a ``RunFolder``, the path of a folder or zip file of schedules or of run folders,
    the name of an entry of ``board``, or that of a reference entry such as "hantco". A grid is a
    method for each variant. A dict gives methods their names. The others are tested against the
    first. ``mode`` keeps one mode, and ``instances`` some sets or instances, by name. ``levels``
    takes loose files for those of MSLIB's instances with skill levels. Every schedule is
    validated. An invalid one counts as a failed run, and raises a warning.
    """
    named: list[NamedSource] = []
    for method in methods:
        named += method.items() if isinstance(method, Mapping) else [("", method)]
    wrong = [type(m).__name__ for _, m in named if not isinstance(m, str | os.PathLike)]
    if wrong or not named:
        cause = "compare takes run folders, paths or names of entries, each as one argument"
        raise InputError(f"{cause}, not a {wrong[0]}" if wrong else cause)
    chosen = [instances] if isinstance(instances, str) else list(instances)
    mode = None if mode is None else _one_of(MODES, mode)
    comparer = Comparer(Path(board), mode, list(map(str, chosen)), levels)
    rankings, problems, notes = comparer.rankings(named), comparer.problems, comparer.notes
    if problems:
        warnings.warn(f"invalid runs: {listed(problems, 3)}", stacklevel=2)
    if not rankings:
        raise InputError("; ".join([NOTHING_SHARED, *notes]))
    return Comparison(rankings, problems, notes)


def _one_of(modes: Collection[str], mode: str) -> str:
    if str(mode).lower() not in modes:
        raise InputError(f"the mode must be one of {listed([*modes])}, not {quoted(str(mode))}")
    return mode.lower()


def _plain(fields: Mapping[str, object], without: Iterable[str] = ()) -> dict[str, Any]:
    return {
        key: math.nan if value is None else float(value) if isinstance(value, Fraction) else value
        for key, value in fields.items()
        if key not in ("set", "entry", *without)
    }


def write_comparison(
    rankings: Sequence[Ranking], path: StrPath, replace: bool, inputs: Iterable[StrPath] = ()
) -> tuple[list[Path], list[str]]:
    """The files written, and notes on what the figures lack.

    It replaces an earlier comparison in these modes as a whole, and leaves those in other modes.
    """
    folder = OutputFolder(path, "compare", inputs=inputs, replace=replace)
    files: dict[str, str | bytes] = {}
    notes = []
    for ranking in rankings:
        files |= _table_files(ranking)
        for name, figure in _figures(ranking):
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


def _figures(ranking: Ranking) -> Iterator[tuple[str, Callable[[Ranking], Drawing]]]:
    if ranking.best:
        yield "convergence", figures.convergence_figure
        yield "targets", figures.targets_figure
    yield "critical-difference", figures.critical_difference_figure
    for name in ranking.fronts:
        stem = name if re.fullmatch(r"[\w-]+", name, re.ASCII) else slug_of(name)
        yield f"fronts-{stem}", partial(figures.front_figure, name=name)


def _table_files(ranking: Ranking) -> dict[str, str]:
    """The results, and whichever other tables the ranking has."""
    files = {}
    for kind in "results", "excess", "indicators", "anytime":
        stem = ranking.mode if kind == "results" else f"{ranking.mode}-{kind}"
        if tables := tables_of(ranking, ANYTIME if kind == "anytime" else [kind], most=None):
            for suffix, form in ("tex", "latex"), ("md", "markdown"), ("csv", "csv"):
                files[f"{stem}.{suffix}"] = render.as_text(tables, form)
    # Unlike the tables, this has every budget.
    if curves := [fields | {"entry": label(row)} for row, fields in anytime_fields(ranking)]:
        files[f"{ranking.mode}-anytime.csv"] = render.csv_text(curves)
    return files
