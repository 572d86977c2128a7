"""What the tests of pictures share."""

from pathlib import Path
from xml.etree import ElementTree

from msrcpsp_bench import load_instance

EXAMPLES = Path(__file__).parents[2] / "examples"
NAME = r"$\frac{$ <b>&amp; 調度"
SMALL = load_instance("sample_10")


def texts(path):
    return [element.text for element in ElementTree.parse(path).findall("{*}text")]


def shapes(drawing, kind):
    return [shape for shape in drawing.shapes if isinstance(shape, kind)]
