"""Pictures of schedules, convergence and fronts. A path's suffix chooses SVG, PNG or PDF."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from msrcpsp_bench.plots import charts
from msrcpsp_bench.plots.gantt import gantt
from msrcpsp_bench.plots.saving import save
from msrcpsp_instances import Instance
from msrcpsp_instances.files import StrPath
from msrcpsp_solvers.result import Improvement
from msrcpsp_validator import Schedule, validate

__all__ = ["save_convergence", "save_front", "save_gantt"]


def save_gantt(
    instance: Instance, schedule: Schedule, path: StrPath, *, title: str | None = None
) -> None:
    """Draws a schedule with a row per resource, and marks its violations."""
    save(gantt(schedule, validate(instance, schedule), title or instance.name), path)


def save_convergence(
    traces: Mapping[str, Sequence[Improvement]],
    path: StrPath,
    *,
    title: str,
    lower_bound: Fraction | float | None = None,
) -> None:
    """Draws the best evaluation so far: over evaluations if all runs count them, else seconds."""
    counted = all(trace[-1].evaluations for trace in traces.values() if trace)
    curves = {
        name: [
            (max(1, p.evaluations) if counted else p.seconds, float(p.evaluation)) for p in trace
        ]
        for name, trace in traces.items()
    }
    labels = "Schedules evaluated" if counted else "Seconds", "Best evaluation so far"
    bound = None if lower_bound is None else ("lower bound", float(lower_bound))
    save(charts.convergence(curves, title, labels, bound), path)


def save_front(
    fronts: Mapping[str, Sequence[tuple[int, Fraction]]],
    path: StrPath,
    *,
    title: str,
    bound: Sequence[tuple[int, Fraction]] | None = None,
) -> None:
    """Draws ``(duration, cost)`` points, against the least cost that each deadline allows."""
    save(charts.front(fronts, title, bound), path)
