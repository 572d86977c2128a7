"""Pictures of schedules, convergence and fronts.

Each ``plot_`` function returns a ``Plot``, and its ``save_`` twin writes that plot at once.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from msrcpsp_bench.plots import charts
from msrcpsp_bench.plots.gantt import gantt
from msrcpsp_bench.plots.gantt_rows import RowsFor
from msrcpsp_bench.plots.plot import Destination, Plot
from msrcpsp_instances import Instance
from msrcpsp_solvers.result import Improvement
from msrcpsp_validator import Schedule, validate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = [
    "Plot",
    "plot_convergence",
    "plot_front",
    "plot_gantt",
    "save_convergence",
    "save_front",
    "save_gantt",
]


def plot_gantt(
    instance: Instance,
    schedule: Schedule,
    *,
    title: str | None = None,
    rows: RowsFor | None = None,
    ax: "Axes | None" = None,
) -> Plot:
    """A Gantt chart, with the chain of tasks that fixes the makespan, or the violations in red.

    ``rows`` is "tasks", with the load on each skill beneath them, or "resources". The default is
    "tasks" for teams. The title is the instance's name unless given. With ``ax``, it is drawn on
    those axes.
    """
    return Plot(gantt(schedule, validate(instance, schedule), title or instance.name, rows), ax)


def plot_convergence(
    traces: Mapping[str, Sequence[Improvement]],
    *,
    title: str = "",
    lower_bound: Fraction | float | None = None,
    ax: "Axes | None" = None,
) -> Plot:
    """The best evaluation so far, for each named ``Result.trace``.

    It runs over the schedules evaluated if all runs count them, and else over seconds.
    ``lower_bound`` bounds the evaluation, and is drawn as a dashed line. A trace that lies far
    above the others is cut off.
    """
    return Plot(charts.convergence(traces, title, lower_bound), ax)


def plot_front(
    fronts: Mapping[str, charts.Front],
    *,
    title: str = "",
    bound: charts.Front | None = None,
    ax: "Axes | None" = None,
) -> Plot:
    """Named fronts, each a ``FrontResult.points`` or a list of ``(duration, cost)``.

    ``bound`` lists the least cost that each deadline allows, and is drawn as dashed steps
    beneath the points. Those that meet it get a ring.
    Fronts of five objectives give a scatter-plot matrix, with a panel for each pair of them.
    """
    return Plot(charts.front(fronts, title, bound), ax)


def save_gantt(
    instance: Instance,
    schedule: Schedule,
    path: Destination,
    *,
    title: str | None = None,
    rows: RowsFor | None = None,
    format: str | None = None,
) -> None:
    """Writes ``plot_gantt`` to a path or an open file; see ``Plot.save``."""
    plot_gantt(instance, schedule, title=title, rows=rows).save(path, format)


def save_convergence(
    traces: Mapping[str, Sequence[Improvement]],
    path: Destination,
    *,
    title: str = "",
    lower_bound: Fraction | float | None = None,
    format: str | None = None,
) -> None:
    """Writes ``plot_convergence`` to a path or an open file; see ``Plot.save``."""
    plot_convergence(traces, title=title, lower_bound=lower_bound).save(path, format)


def save_front(
    fronts: Mapping[str, charts.Front],
    path: Destination,
    *,
    title: str = "",
    bound: charts.Front | None = None,
    format: str | None = None,
) -> None:
    """Writes ``plot_front`` to a path or an open file; see ``Plot.save``."""
    plot_front(fronts, title=title, bound=bound).save(path, format)
