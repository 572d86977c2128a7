"""Writes a drawing as SVG, fit to stand alone or inside an HTML page."""

from collections.abc import Sequence
from html import escape

from msrcpsp_bench.plots.colours import WHITE
from msrcpsp_bench.plots.drawing import XY, Area, Box, Dots, Drawing, Label, Shape, Stroke
from msrcpsp_instances.text import printable


def as_svg(drawing: Drawing) -> str:
    width, height = round(drawing.width), round(drawing.height)
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" role="img" aria-label="{_text(drawing.title)}" '
        'font-family="system-ui, Helvetica, Arial, sans-serif">'
    )
    shapes = [Box(0, 0, width, height, WHITE), *drawing.shapes]
    return "\n".join([head, *map(_element, shapes), "</svg>\n"])


def _element(shape: Shape) -> str:
    match shape:
        case Box(x, y, width, height, fill, edge, tip):
            outline = f' stroke="{edge}" stroke-width=".6"' if edge else ""
            place = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
            return _tag("rect", f'{place} fill="{fill}"{outline}', tip)
        case Area(points, colour, opacity):
            return f'<path d="{_path(points)}Z" fill="{colour}" fill-opacity="{opacity}"/>'
        case Stroke(points, colour, width, dashed, tip):
            dashes = ' stroke-dasharray="5 3"' if dashed else ""
            pen = f'stroke="{colour}" stroke-width="{width}"{dashes}'
            return _tag("path", f'd="{_path(points)}" fill="none" {pen}', tip)
        case Dots(points, colour, diameter, tip):
            path = "".join(f"M{x:.1f} {y:.1f}h.01" for x, y in points)
            pen = f'stroke="{colour}" stroke-width="{diameter}" stroke-linecap="round"'
            return _tag("path", f'd="{path}" {pen}', tip)
        case Label(x, y, text, size, colour, anchor, bold, rotated):
            style = f' text-anchor="{anchor}"'
            if bold:
                style += ' font-weight="600"'
            if rotated:
                style += f' transform="rotate(-90 {x:.1f} {y:.1f})"'
            return (
                f'<text x="{x:.1f}" y="{y:.1f}" dy=".35em" font-size="{size}" fill="{colour}"'
                f'{style} pointer-events="none">{_text(text)}</text>'
            )


def _tag(name: str, attributes: str, tip: str) -> str:
    return f"<{name} {attributes}" + (f"><title>{_text(tip)}</title></{name}>" if tip else "/>")


def _path(points: Sequence[XY]) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _text(text: str) -> str:
    return escape(printable(text))  # XML has no way to write most control characters.
