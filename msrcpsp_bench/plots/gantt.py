"""Lays out a Gantt chart. It needs only the validator, so that it also runs in a browser."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import BAND, GRID, INK, MUTED, VIOLATION, WHITE
from msrcpsp_bench.plots.drawing import Area, Box, Dots, Drawing, Label, Stroke, stairs, text_width
from msrcpsp_bench.plots.gantt_rows import Bar, GanttChart, GanttRow, Load, RowsFor, gantt_chart
from msrcpsp_instances.text import decimal, plural
from msrcpsp_validator import Schedule, Verdict

_LANE, _TASK_LANE, _LOAD, _FONT = 26, 15, 44, 10
_NARROWEST, _WIDEST = 960, 2800
_MAX_LISTED = 12


def gantt(schedule: Schedule, verdict: Verdict, title: str, rows: RowsFor | None = None) -> Drawing:
    """``verdict`` is the validator's on this schedule."""
    chart = gantt_chart(schedule, verdict, rows)
    bars = [bar for row in chart.rows for bar in row.bars]
    first = min((bar.start for bar in bars), default=0)
    hours = max(1, max((bar.finish for bar in bars), default=1) - first)
    names = [row.name for row in chart.rows] + [load.caption for load in chart.loads]
    left = 20 + max((text_width(name, 11) for name in names), default=0)
    width = _NARROWEST if chart.by_task else _width_for_ids(bars, hours)
    drawing = Drawing(title, left + width + 24, 4, source=chart)
    drawing.add_line(title, 15, bold=True)
    drawing.add_line(_summary(verdict), 12, MUTED if verdict.feasible else VIOLATION)
    axis = Axis(first, first + hours, left, drawing.width - 24, "whole")
    lane = _TASK_LANE if chart.by_task else _LANE
    tops, bottom = _grid(drawing, chart, axis, lane)
    placed = []
    for row, top in zip(chart.rows, tops, strict=True):
        for bar in row.bars:
            x, y = axis.at(bar.start), top + bar.lane * lane + 2
            tip = f"task {bar.task}: hours {bar.start} to {bar.finish}{bar.about}"
            box = Box(x, y, max(axis.at(bar.finish) - x, 1.5), lane - 4, bar.colour, MUTED, tip)
            placed.append((bar, box))
        if row.note:
            drawing.add(_note(row, top + lane / 2, axis))
    _draw_bars(drawing, chart, placed)
    for number, load in enumerate(chart.loads, 1):
        _draw_load(drawing, load, bottom + number * _LOAD, axis)
    _draw_legend(drawing, chart)
    return drawing


def _width_for_ids(bars: list[Bar], hours: int) -> float:
    """Wide enough for a rotated task ID on all but the very shortest tasks."""
    lengths = sorted(max(1, bar.finish - bar.start) for bar in bars) or [1]
    return min(max(_NARROWEST, (_FONT + 1) * hours / lengths[len(lengths) // 50]), _WIDEST)


def _summary(verdict: Verdict) -> str:
    instance, scores = verdict.instance, verdict.scores
    resources = len(instance.capacities or instance.resources)
    size = f"{plural(len(instance.tasks), 'task')}, {plural(resources, 'resource')}"
    if scores:
        cost = f", cost {decimal(scores.cost)}" if instance.has_costs else ""
        return f"{size}; duration (makespan) {scores.duration} h{cost}"
    return f"{size}; infeasible: {plural(len(verdict.violations), 'violation')}"


def _grid(drawing: Drawing, chart: GanttChart, axis: Axis, lane: int) -> tuple[list[float], float]:
    """Draws the rows and the hours. Returns the top of each row, and that of the loads."""
    y = top = drawing.height + 22
    tops = []
    for number, row in enumerate(chart.rows):
        height = row.lanes * lane
        if number % 2 == 0:
            drawing.add(Box(8, y, axis.end - 8, height, BAND))
        drawing.add(Label(axis.start - 6, y + height / 2, row.name, 11, INK, "end"))
        tops.append(y)
        y += height
    loads = y + 6
    y = loads + _LOAD * len(chart.loads) if chart.loads else y
    caption = "Hour"
    if abs(axis.low) > 10**9:  # The ticks would have too many digits to differ.
        caption = f"Hours after hour {axis.low}"
        axis = axis._replace(low=0, high=axis.high - axis.low)
    for x, text in axis.ticks(max(60, text_width(f" {axis.high:,.10g} ", 11))):
        drawing.add(Stroke([(x, top), (x, y)], GRID))
        drawing.add(*(Label(x, at, text, 11, MUTED, "middle") for at in (top - 10, y + 11)))
    drawing.add(Label((axis.start + axis.end) / 2, y + 28, caption, 12, INK, "middle"))
    drawing.height = y + 38
    return tops, loads


def _note(row: GanttRow, y: float, axis: Axis) -> Label:
    """On the side of the row's bars that has room for it."""
    if not row.bars:
        return Label(axis.start + 4, y, row.note, _FONT, VIOLATION)
    start, finish = axis.at(row.bars[0].start), axis.at(row.bars[-1].finish)
    width = text_width(row.note, _FONT) + 7
    if finish + width <= axis.end:
        return Label(finish + 7, y, row.note, _FONT, MUTED)
    x = start - 7 if start - width >= axis.start else axis.end
    return Label(x, y, row.note, _FONT, MUTED, "end")


def _draw_bars(drawing: Drawing, chart: GanttChart, placed: list[tuple[Bar, Box]]) -> None:
    teams = defaultdict(list)
    for bar, box in placed:
        teams[bar.task, bar.start].append(box)
    for first, *others in teams.values():
        if others:  # The bars of a team are threaded on one line, which they will cover.
            x = first.x + first.width / 2
            drawing.add(Stroke([(x, first.y + first.height), (x, others[-1].y)], MUTED, 1.5))
    drawing.add(*(box for _, box in placed))
    if not chart.by_task:
        drawing.add(*(_frame(box) for bar, box in placed if bar.task in chart.chain))
        drawing.add(*(label for bar, box in placed for label in _task_label(bar, box)))
    boxes = {bar.task: box for bar, box in placed}
    if len(boxes) == len(placed):  # Between the many bars of two teams, no one line is right.
        for one, other in pairwise(chart.chain):
            before, after = boxes[one], boxes[other]
            ends = [(after.x, box.y + box.height / 2) for box in (before, after)]
            drawing.add(Stroke(ends, INK, 1.4, dashed=chart.chain[other] == "resource"))
    for violation in chart.verdict.violations:
        awaited = violation.other_task
        if violation.kind == "precedence" and violation.task in boxes and awaited in boxes:
            before, after = boxes[awaited], boxes[violation.task]
            ends = [(before.x + before.width, before.y + before.height), (after.x, after.y)]
            drawing.add(Stroke(ends, VIOLATION, 1.2, dashed=True), Dots(ends, VIOLATION, 6))


def _frame(box: Box) -> Stroke:
    left, top, right, bottom = box.x, box.y, box.x + box.width, box.y + box.height
    corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    return Stroke([*corners, *corners[:2]], INK, 1.8)


def _task_label(bar: Bar, box: Box) -> list[Label]:
    text = str(bar.task)
    width = text_width(text, _FONT)
    rotated = width + 2 > box.width
    if rotated and (box.width < _FONT - 1 or width > _LANE):
        return []
    x, y = box.x + box.width / 2, box.y + box.height / 2
    colour = WHITE if bar.colour == VIOLATION else INK
    return [Label(x, y, text, _FONT, colour, "middle", rotated=rotated)]


def _draw_load(drawing: Drawing, load: Load, base: float, axis: Axis) -> None:
    """Steps that stand on ``base``, under a dashed line at the capacity, and red above that."""
    peak = max(count for _, count in load.steps)
    up = Axis(0, max(peak, load.capacity, 1), base, base - _LOAD + 8)
    level = up.at(load.capacity)
    outline = stairs([(axis.at(hour), up.at(count)) for hour, count in load.steps])
    outline.insert(0, (outline[0][0], base))
    drawing.add(Area(outline, load.colour, 1))
    if peak > load.capacity:
        drawing.add(Area([(x, min(y, level)) for x, y in outline], VIOLATION, 1))
    drawing.add(
        Stroke(outline, MUTED, 0.8, tip=f"{load.name}: up to {peak} of {load.capacity} in use"),
        Stroke([(axis.start, base), (axis.end, base)], MUTED, 0.6),
        Stroke([(axis.start, level), (axis.end, level)], INK, 0.8, dashed=True),
        Label(axis.start - 6, base - _LOAD / 2 + 4, load.caption, 11, INK, "end"),
    )


def _draw_legend(drawing: Drawing, chart: GanttChart) -> None:
    violations = chart.verdict.violations
    drawing.add_legend(chart.legend, 12)
    for line in _explanation(chart):
        drawing.add_line(line, 11, MUTED)
    for violation in violations[:_MAX_LISTED]:
        drawing.add_line(f"{violation.kind}: {violation.message}", 11, VIOLATION)
    if (more := len(violations) - _MAX_LISTED) > 0:
        drawing.add_line(f"and {more} more, which msrcpsp-validate lists", 11, VIOLATION)
    drawing.height += 6


def _explanation(chart: GanttChart) -> Iterator[str]:
    if chart.verdict.instance.teams and not chart.by_task:
        yield "A line joins the bars of a task's team, which all carry its ID."
    if chart.chain:
        yield (
            "A task of the chain waits for a predecessor (solid line) or for a resource (dashed)."
            if chart.by_task
            else "The framed tasks fix the makespan: each waits for a predecessor or a resource."
        )
        first = next(iter(chart.chain))
        start = next(bar.start for row in chart.rows for bar in row.bars if bar.task == first)
        if start != chart.verdict.first_hour:
            yield f"The chain begins with task {first}, which could start earlier."
    if chart.loads:
        yield "Beneath the tasks: how many resources they need, and how many there are."
