from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import (
    read_schedule,
)
from msrcpsp_bench.plots import charts, save_convergence, save_front, save_gantt
from msrcpsp_bench.plots.drawing import Dots, Label, Stroke
from msrcpsp_bench.plots.strip_chart import Strip, strip_chart
from msrcpsp_solvers.result import Improvement
from tests.plots.drawings import EXAMPLES, NAME, SMALL, shapes, texts

POINTS = st.lists(st.tuples(st.floats(0, 1e18), st.floats(0, 1e18)), max_size=4)


@given(POINTS)
def test_any_values_fit_their_chart(points):
    for drawing in (
        charts.convergence({"a": sorted(points)}, "", ("", ""), ("bound", 0)),
        charts.convergence({"a": sorted(points), "b": [(1, 2), (3, 1)]}, "", ("", "")),
        charts.gaps({"a": sorted(points)}, "", ("", "")),
        charts.front({"a": points}, "", points[:2], known=points[1:]),
        strip_chart([Strip("a", [gap for gap, _ in points], "", "#000000")], "", 350),
        charts.profile({"a": [gap for gap, _ in points]}, 4, ""),
    ):
        pixels = [xy for shape in shapes(drawing, Stroke | Dots) for xy in shape.points]
        assert all(0 <= x <= drawing.width and 0 <= y <= drawing.height for x, y in pixels)


def test_a_point_of_a_front_lies_at_the_ticks_of_its_values():
    drawing = charts.front({"a": [(100, 9000), (200, 7000), (400, 5000)]}, "")
    ticks = {label.text: label for label in shapes(drawing, Label)}
    assert shapes(drawing, Dots)[0].points[1] == (ticks["200"].x, ticks["7,000"].y)


def test_a_profile_never_reaches_the_instances_that_an_entry_left_out():
    drawing = charts.profile({"a": [0.01, 0, 0.5]}, 5, "")
    ticks = {label.text: label for label in shapes(drawing, Label) if label.anchor == "end"}
    assert shapes(drawing, Stroke)[-1].points[-1][1] == ticks["60"].y


@pytest.mark.parametrize(("count", "axis"), [(50, "Schedules evaluated"), (0, "Seconds")])
def test_names_stay_text_and_convergence_counts_what_the_runs_count(tmp_path, count, axis):
    trace = [Improvement(0, 0, Fraction(1), 9, 9), Improvement(2, count, Fraction(1, 2), 5, 9)]
    for suffix in ("svg", "pdf"):
        save_convergence({NAME: trace}, tmp_path / f"c.{suffix}", title=NAME, lower_bound=0.25)
    save_front({NAME: [(5, 9)]}, tmp_path / "f.svg", title=NAME, bound=[(4, 9), (6, 8)])
    save_gantt(SMALL, read_schedule(EXAMPLES / "sample_10.sol"), tmp_path / "g.svg", title=NAME)
    assert [texts(tmp_path / f"{name}.svg").count(NAME) for name in "cfg"] == [2, 2, 1]
    assert {axis, "lower bound"} < set(texts(tmp_path / "c.svg"))
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")


def test_a_logarithmic_axis_ends_at_the_power_of_ten_that_the_data_reach():
    drawing = charts.lines({"a": [(100, 1), (10_000, 2)]}, "", ("", ""))
    ticks = [label.text for label in shapes(drawing, Label) if label.anchor == "middle"]
    assert list(filter(None, ticks)) == ["100", "1,000", "10,000"]
