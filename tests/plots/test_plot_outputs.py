"""Plots as objects: files, the user's axes, and the figures that compare methods."""

import io
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from msrcpsp_bench import InputError, read_schedule
from msrcpsp_bench.plots import Plot, charts, plot_front, plot_gantt, save_gantt
from msrcpsp_bench.plots.critical_difference import critical_difference, groups_within
from msrcpsp_bench.plots.drawing import Area, Dots, Label, Stroke, text_width
from tests.plots.drawings import EXAMPLES, SMALL, shapes

NAME = r"_$\frac{$ <b>&amp;"
SCHEDULE = read_schedule(EXAMPLES / "sample_10.sol")
BANDS = {NAME: [(10, 10, 30, 100), (1000, 0, 5, 10)], "empty": []}


@pytest.mark.parametrize(
    ("suffix", "mark"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_a_path_and_an_open_file_get_the_same_bytes(tmp_path, suffix, mark):
    plot = Plot(charts.convergence_band(BANDS, NAME, ("x", "y")))
    plot.save(memory := io.BytesIO(), suffix)
    with (tmp_path / f"a.{suffix}").open("wb") as file:
        plot.save(file)
    assert memory.getvalue() == (tmp_path / f"a.{suffix}").read_bytes()
    assert memory.getvalue().startswith(mark)
    assert b"/Type3" not in memory.getvalue()


def test_a_text_file_takes_svg_in_any_encoding(tmp_path):
    with (tmp_path / "a").open("w", encoding="cp1252") as file:
        save_gantt(SMALL, SCHEDULE, file, title="調度")
    assert ElementTree.parse(tmp_path / "a").find("{*}text").text == "調度"
    with pytest.raises(InputError, match="binary"):
        plot_front({}).save(io.StringIO(), "png")
    with pytest.raises(InputError, match="svg, png or pdf"):
        plot_front({}).to_bytes("gif")


def test_on_the_users_axes_charts_are_in_their_own_units():
    figure = Figure()
    bars, front, band, diagram = figure.subplots(2, 2).flat
    assert plot_gantt(SMALL, SCHEDULE, title=NAME, ax=bars)._repr_svg_() is None
    plot_front({NAME: [(5, 90), (8, 70)]}, ax=front)
    Plot(charts.convergence_band(BANDS, NAME, ("x", "y"))).draw(band)
    Plot(critical_difference({NAME: 1.2, "b": 1.8}, 0.3, NAME)).draw(diagram)
    figure.savefig(io.BytesIO())  # Text that was taken for mathematics would fail here.
    rows = [label.get_text() for label in bars.get_yticklabels()]
    extents = [path.get_extents() for row in bars.collections for path in row.get_paths()]
    assert {(rows[round(box.y0 + 0.4)], box.x0, box.width) for box in extents} == {
        (f"R{resource}", start, SMALL.task(task).duration) for task, resource, start in SCHEDULE
    }
    assert front.lines[0].get_xydata().tolist() == [[5, 90], [8, 70]]
    assert [text.get_text() for text in front.get_legend().get_texts()] == [NAME]
    assert (band.get_xscale(), band.dataLim.intervaly.tolist()) == ("log", [0, 100])
    assert f"{NAME} (1.20)" in [text.get_text() for text in diagram.texts]


def test_a_band_runs_from_the_low_to_the_high_values():
    drawing = charts.convergence_band(BANDS, "", ("x", "y"))
    labels = shapes(drawing, Label)
    x = {label.text: label.x for label in labels if label.anchor == "middle"}
    y = {label.text: label.y for label in labels if label.anchor == "end"}
    [band] = shapes(drawing, Area)
    corners = [("10", "10"), ("10", "100"), ("1,000", "0"), ("1,000", "10"), ("1,000", "100")]
    assert set(band.points) == {(x[effort], y[gap]) for effort, gap in corners}


def test_bars_join_the_maximal_groups_within_the_critical_difference():
    assert groups_within([1, 1.5, 2, 3.2, 5, 5], 1.25) == [(1, 2), (2, 3.2), (5, 5)]
    assert groups_within([1, 2], 1) == []


@given(st.lists(st.floats(0, 1), min_size=2, max_size=20), st.floats(0.01, 40), st.integers(0, 90))
def test_any_ranks_fit_their_diagram_in_order(shares, difference, length):
    ranks = {f"{k}{'m' * length}": 1 + s * (len(shares) - 1) for k, s in enumerate(shares)}
    drawing = critical_difference(ranks, difference, "")
    pixels = [xy for shape in shapes(drawing, Stroke) for xy in shape.points]
    for label in shapes(drawing, Label):
        width = text_width(label.text, label.size)
        pixels.append((label.x + (width if label.anchor == "start" else -width), label.y))
    assert all(0 <= x <= drawing.width and 0 <= y <= drawing.height for x, y in pixels)
    xs = [dot.points[0][0] for dot in shapes(drawing, Dots)]
    assert (len(xs), xs) == (len(ranks), sorted(xs))
