"""What the tests of pictures share."""

from pathlib import Path
from xml.etree import ElementTree

from msrcpsp_bench import load_instance, read_schedule
from msrcpsp_bench.plots.drawing import Label
from msrcpsp_bench.plots.line_chart import LineChart, Measure, coloured, laid_out

EXAMPLES = Path(__file__).parents[2] / "examples"
NAME = r"_$\frac{$ <b>&amp; 調度"
SMALL = load_instance("sample_10")
SCHEDULE = read_schedule(EXAMPLES / "sample_10.sol")
BAND = {NAME: [(10, 30, 10, 100), (1000, 5, 0, 10)], "empty": []}
FIVE = [(10, 900, 5, 0, 2), (20, 500, 9, 1, 1), (30, 100, 1, 2, 3)]


def gaps(curves):
    axes = Measure("effort", "log"), Measure("gap", "gap")
    return laid_out(LineChart(NAME, coloured(curves, "trace"), *axes))


def texts(path):
    return [element.text for element in ElementTree.parse(path).findall("{*}text")]


def shapes(drawing, kind):
    return [shape for shape in drawing.shapes if isinstance(shape, kind)]


def labels(drawing, anchor):
    return {label.text: label for label in shapes(drawing, Label) if label.anchor == anchor}
