"""The critical-difference diagram of Demšar (2006), which compares methods by their mean ranks."""

from collections.abc import Mapping, Sequence

from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import INK, MUTED
from msrcpsp_bench.plots.drawing import Dots, Drawing, Label, Stroke, fitted, text_width

_AXIS_WIDTH, _LONGEST_NAME = 340, 260
_ROW, _BAR_GAP, _MARGIN = 20, 8, 12


def critical_difference(ranks: Mapping[str, float], difference: float, title: str) -> Drawing:
    """The best is on the left. A bar joins methods that differ by less than ``difference``."""
    methods = sorted(ranks.items(), key=lambda method: method[1])
    texts = [f"{fitted(name, 12, _LONGEST_NAME)} ({rank:.2f})" for name, rank in methods]
    half = (len(methods) + 1) // 2
    left, right = (
        3 * _MARGIN + max((text_width(text, 12) for text in side), default=0)
        for side in (texts[:half], texts[half:])
    )
    drawing = Drawing(title, left + _AXIS_WIDTH + right, 4)
    if title:
        drawing.add_line(title, 14, bold=True)
    # With few instances, the critical difference is longer than the range of the ranks.
    last = max(2, len(methods))
    axis = Axis(1, max(last, 1 + difference), left, left + _AXIS_WIDTH, "whole")
    top = _scale(drawing, axis, last, difference)
    groups = groups_within([rank for _, rank in methods], difference)
    first_row = top + _BAR_GAP * len(groups) + _ROW
    for place, (text, (_, rank)) in enumerate(zip(texts, methods, strict=True)):
        x, on_left = axis.at(rank), place < half
        y = first_row + _ROW * (place if on_left else len(methods) - 1 - place)
        end = axis.start - _MARGIN if on_left else axis.at(last) + _MARGIN
        name = Label(end - 5, y, text, anchor="end") if on_left else Label(end + 5, y, text)
        drawing.add(Stroke([(x, top), (x, y), (end, y)], MUTED), Dots([(x, top)], INK, 5), name)
    for number, (low, high) in enumerate(groups, 1):
        y = top + 2 + _BAR_GAP * number
        drawing.add(Stroke([(axis.at(low) - 4, y), (axis.at(high) + 4, y)], INK, 3.5))
    drawing.height = first_row + _ROW * half
    return drawing


def groups_within(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """The ends of each maximal group of two or more sorted ranks that lie within the difference."""
    groups, reached = [], 0
    for first, low in enumerate(ranks):
        last = sum(rank - low < difference for rank in ranks) - 1
        if last > max(first, reached):
            groups.append((low, ranks[last]))
            reached = last
    return groups


def _scale(drawing: Drawing, axis: Axis, last: int, difference: float) -> float:
    """Draws a ruler of the critical difference above the axis of ranks. Returns that axis's y."""
    y, start, end = drawing.height + 26, axis.start, axis.at(1 + difference)
    drawing.add(Label(start, y - 13, f"critical difference = {difference:.2f}"))
    drawing.add(Stroke([(start, y), (end, y)], INK, 1.5))
    drawing.add(*(Stroke([(x, y - 4), (x, y + 4)], INK, 1.5) for x in (start, end)))
    y += 36
    drawing.add(Stroke([(start, y), (axis.at(last), y)], INK))
    drawing.add(Label(start - _MARGIN - 5, y - 15, "mean rank", 12, MUTED, "end"))
    labelled = range(1, last + 1, 1 + int(20 * (axis.high - 1) / _AXIS_WIDTH))
    for rank in range(1, last + 1):
        x = axis.at(rank)
        drawing.add(Stroke([(x, y - 6), (x, y)], INK))
        if rank in labelled:
            drawing.add(Label(x, y - 15, str(rank), anchor="middle"))
    return y
