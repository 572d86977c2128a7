"""How instances, schedules, verdicts, results and fronts show themselves in Jupyter."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from itertools import groupby, islice

from msrcpsp_bench.plots import Plot, plot_front, plot_gantt
from msrcpsp_bench.plots.charts import cost_bound
from msrcpsp_bench.plots.gantt_rows import needs, skill_names
from msrcpsp_bench.tables.html import html as as_html
from msrcpsp_bench.tables.html import html_text
from msrcpsp_bench.tables.table import Column, Datum, Table
from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal, listed, plural
from msrcpsp_solvers import FrontResult, Result
from msrcpsp_validator import Schedule, Scores, Verdict
from msrcpsp_validator.standing import Standing

# A notebook stores what it shows, so large objects are cut short.
_MAX_ROWS, _MAX_CHARACTERS = 12, 300
_MAX_BARS, _MAX_RESOURCES = 1000, 100


def html(value: object) -> str:
    match value:
        case Instance():
            parts = _instance(value)
        case Schedule():
            parts = _schedule(value)
        case Verdict():
            parts = _verdict(value)
        case Result():
            parts = _result(value)
        case FrontResult():
            parts = _front(value)
        case _:
            raise TypeError(f"{type(value).__name__} has no HTML")
    # These classes keep MathJax from reading a user's dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _instance(instance: Instance) -> list[str]:
    tasks, resources = instance.tasks, instance.resources
    relations = sum(len(task.predecessors) for task in tasks)
    counts = {"task": len(tasks), "resource": len(resources), "precedence relation": relations}
    size = ", ".join(plural(count, noun) for noun, count in counts.items())
    work = ((t.id, t.duration, needs(instance, t), listed(t.predecessors)) for t in tasks)
    columns = ["resource", "skills", "salary"][: 3 if instance.has_costs else 2]
    staff = (
        (r.id, listed(skill_names(instance, r.skills)), decimal(r.salary))[: len(columns)]
        for r in resources
    )
    return [
        _line(instance.name, size),
        *_notes(instance.notes),
        _table(["task", "hours", "needs", "predecessors"], work, len(tasks)),
        _table(columns, staff, len(resources)),
    ]


def _schedule(schedule: Schedule) -> list[str]:
    """A schedule knows no durations, so its bars cannot be drawn: ``plot_gantt`` can."""
    by_resource = groupby(sorted(schedule, key=lambda a: a.resource), key=lambda a: a.resource)
    rows = [(who, listed([f"{a.task} at {a.start}" for a in own])) for who, own in by_resource]
    size = f"{plural(len({a.task for a in schedule}), 'task')} on {plural(len(rows), 'resource')}"
    return [
        _line("Schedule", size),
        _table(["resource", "tasks, at their start hours"], rows, len(rows)),
    ]


def _verdict(verdict: Verdict) -> list[str]:
    instance, count = verdict.instance, len(verdict.violations)
    if verdict.scores:
        summary = f"feasible; {_scores(instance, verdict.scores)}"
        return [_line(instance.name, summary), *_notes(verdict.notes)]
    rows = ((violation.kind, violation.message) for violation in verdict.violations)
    return [
        _line(instance.name, f"infeasible; {plural(count, 'violation')}"),
        *_notes(verdict.notes),
        _table(["kind", "violation"], rows, count),
    ]


def _result(result: Result) -> list[str]:
    instance = result.problem
    parts = [_line(result.instance, _scores(instance, result.scores))]
    if instance and result.evaluation_bound is not None:
        standing = Standing(instance, result.objective, result.scores, result.evaluation_bound)
        figure = {"do": "duration", "co": "cost"}.get(result.objective.mode or "", "evaluation")
        parts.append(_line(figure.capitalize(), standing.bound_in_words()))
    parts.append(_run(result))
    if instance and len(result.schedule) <= _MAX_BARS and len(instance.resources) <= _MAX_RESOURCES:
        return [*parts, _image(plot_gantt(instance, result.schedule), "Gantt chart")]
    return parts + _schedule(result.schedule)


def _front(result: FrontResult) -> list[str]:
    points, bound = result.points, None
    front = f"a front of {plural(len(points), 'schedule')}"
    if result.five:
        summary, shown = f"{front} in five objectives", "Each pair of the five objectives"
    else:
        ends = (f"{p.duration} hours at cost {decimal(p.cost)}" for p in (points[0], points[-1]))
        summary, shown = f"{front}, from {' to '.join(ends)}", "Duration against cost"
        bound = cost_bound(result.bounds, [points[-1].duration])
    plot = plot_front({result.solver: points}, bound=bound)
    return [_line(result.instance, summary), _run(result), _image(plot, shown)]


def _scores(instance: Instance | None, scores: Scores) -> str:
    duration = f"duration (makespan) {scores.duration} hours"
    if instance and not instance.has_costs:
        return duration
    return f"{duration}, cost {decimal(scores.cost)}, evaluation {float(scores.evaluation):.6f}"


def _run(result: Result | FrontResult) -> str:
    effort = f"seed {result.seed}, {result.seconds:.2f} s, {result.evaluations:,} evaluations"
    return _line(result.solver, effort)


def _notes(notes: Sequence[str]) -> list[str]:
    return [_line("Note", note) for note in notes[:_MAX_ROWS]]


def _line(heading: str, text: str) -> str:
    return f"<div><b>{html_text(_short(heading))}</b>: {html_text(_short(text))}</div>"


def _table(columns: Sequence[str], rows: Iterable[Sequence[object]], count: int) -> str:
    shown = tuple(tuple(Datum(_short(cell)) for cell in row) for row in islice(rows, _MAX_ROWS))
    grid = as_html(Table("", tuple(Column(title, numeric=False) for title in columns), shown))
    more = f"and {count - _MAX_ROWS:,} more" if count > _MAX_ROWS else ""
    style = "display:inline-block;vertical-align:top;margin:0.5em 2em 0 0"
    return f'<div style="{style}">{grid}{more}</div>'


def _image(plot: Plot, description: str) -> str:
    """Viewers strip an inline SVG from a notebook that they do not trust, but keep an image."""
    source = f"data:image/svg+xml;base64,{b64encode(plot.to_bytes('svg')).decode()}"
    return f'<img src="{source}" alt="{description}" style="max-width:100%">'


def _short(value: object) -> str:
    text = str(value)
    return text if len(text) <= _MAX_CHARACTERS else f"{text[:_MAX_CHARACTERS]}…"
