"""The layout of the charts of measured figures."""

from itertools import combinations, pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from msrcpsp_bench import InputError
from msrcpsp_bench.plots import Plot, charts, plot_front
from msrcpsp_bench.plots.axis import Axis
from msrcpsp_bench.plots.colours import COLOURS, palette
from msrcpsp_bench.plots.critical_difference import critical_difference, groups_within
from msrcpsp_bench.plots.drawing import Area, Box, Dots, Label, Stroke, text_width
from msrcpsp_bench.plots.strip_chart import Strip, strip_chart
from msrcpsp_solvers.registry import _BUILT_IN
from msrcpsp_solvers.result import Improvement
from tests.plots.drawings import BAND, FIVE, gaps, labels, shapes


def drawn(drawing, kind):
    return {shape.tip: shape for shape in shapes(drawing, kind) if shape.tip}


def convergence(curves, bound=None):
    traces = {name: [Improvement(x, 0, y, 1, 1) for x, y in own] for name, own in curves.items()}
    return charts.convergence(traces, "", bound)


def holds(drawing, others=()):
    pixels = [*others, *(xy for shape in shapes(drawing, Stroke | Dots) for xy in shape.points)]
    return all(0 <= x <= drawing.width and 0 <= y <= drawing.height for x, y in pixels)


@given(st.lists(st.tuples(st.floats(0, 1e18), st.floats(0, 1e18)), max_size=4))
def test_any_values_fit_their_chart(points):
    assert holds(convergence({"a": sorted(points)}, 0))
    assert holds(convergence({"a": sorted(points), "b": [(1, 2), (3, 1)]}))
    assert holds(gaps({"a": sorted((1 + x, y) for x, y in points)}))
    assert holds(charts.front({"a": points}, "", points[:2], known=points[1:]))
    assert holds(strip_chart([Strip("a", [gap for gap, _ in points], "")], "", 350))


def test_a_point_of_a_front_lies_at_the_ticks_of_its_values():
    drawing = charts.front({"a": [(100, 9000), (200, 7000), (400, 5000)]}, "")
    ticks = labels(drawing, "middle")["200"].x, labels(drawing, "end")["7,000"].y
    assert shapes(drawing, Dots)[0].points[1] == ticks


def test_a_logarithmic_axis_ends_at_the_power_of_ten_that_the_data_reach():
    ticks = Axis.around([100, 10_000], 0, 500, "log").ticks(56)
    assert [text for _, text in ticks] == ["100", "1,000", "10,000"]


def test_a_band_runs_from_the_low_to_the_high_values():
    drawing = gaps(BAND)
    x, y = labels(drawing, "middle"), labels(drawing, "end")
    [band] = shapes(drawing, Area)
    corners = [("10", "10"), ("10", "100"), ("1,000", "0"), ("1,000", "10"), ("1,000", "100")]
    assert set(band.points) == {(x[effort].x, y[gap].y) for effort, gap in corners}


def test_a_colour_does_not_depend_on_the_order_or_on_the_kind_of_chart():
    trace = [(1, 9), (5, 3)]
    first = gaps({"mine": trace, "hantco": trace, "other": trace})
    second = charts.front({"other": trace, "mine": trace, "hantco": trace}, "")
    colours = {name: line.colour for name, line in drawn(first, Stroke).items()}
    assert colours == {name: dots.colour for name, dots in drawn(second, Dots).items()}
    assert len(set(colours.values())) == 3


def test_each_built_in_solver_has_a_colour_of_its_own_in_any_company():
    alone = {name: palette([name])[name] for name in _BUILT_IN}
    assert len(set(alone.values())) == len(alone)
    assert palette(["A", "HAntCO"])["HAntCO"] == alone["hantco"]
    assert len(set(palette(["hantco", "HAntCO"]).values())) == 2


def test_among_more_names_than_colours_those_of_one_chart_differ():
    names = [f"entry {k:03}" for k in range(100)]
    groups = [names[k :: len(COLOURS)] + names[k + 1 :: len(COLOURS)] for k in range(0, 20, 2)]
    colours = palette(names, groups)
    assert all(len({colours[name] for name in group}) == len(group) for group in groups)


TRACES = {"a": [(1, 110), (9, 100)], "b": [(1, 120), (9, 104)], "c": [(1, 125), (9, 108)]}


@pytest.mark.parametrize("last", [2000, 105])
def test_an_outlier_does_not_flatten_the_other_traces(last):
    drawing = convergence(TRACES | {"far": [(1, 3000), (9, last)]})
    ends, without = drawn(drawing, Dots), drawn(convergence(TRACES), Dots)
    assert [ends[name].points for name in TRACES] == [without[name].points for name in TRACES]
    assert ("far" in ends) != ("far (off the chart, at 2,000)" in labels(drawing, "start"))
    low, high = Plot(drawing).draw(Figure().subplots()).get_ylim()
    assert 95 < low < 100 < 125 < high < 130


def test_a_gap_of_500_percent_leaves_small_gaps_apart():
    traces = {str(gap): [(1, gap), (9, gap)] for gap in (0, 0.4, 4, 9, 500)}
    heights = [dots.points[0][1] for dots in drawn(gaps(traces), Dots).values()]
    assert min(abs(a - b) for a, b in pairwise(heights)) > 15


@pytest.mark.parametrize("values", [(0, 0), (0, 0.3), (0, 500), (8, 40), (9, 9), (-2, 1e7)])
def test_an_axis_of_gaps_has_ticks_that_do_not_crowd(values):
    pixels = [pixel for pixel, _ in Axis.around(values, 0, 270, "gap").ticks(36)]
    assert len(pixels) > 1
    assert all(b - a > 20 for a, b in pairwise(pixels))


def test_the_bound_lies_beneath_the_points_and_those_that_meet_it_have_a_ring():
    mine, known = [(10, 90), (20, 75), (28, 50)], [(10, 90), (20, 71), (28, 50)]
    # Hour 28 is not listed, and the bound of hour 30 holds there too.
    drawing = charts.front({"mine": mine}, "", [(10, 90), (20, 70), (30, 50)], known=known)
    dots, [floor] = drawn(drawing, Dots), shapes(drawing, Area)
    assert dots["proven optimal"].points == dots["mine"].points[::2]
    assert len(dots["best known, not proven"].points) == 1
    layers = floor, drawn(drawing, Stroke)["lower bound"], dots["proven optimal"], dots["mine"]
    assert sorted(layers, key=drawing.shapes.index) == list(layers)
    assert dots["proven optimal"].diameter > dots["mine"].diameter
    # The bound of an earlier deadline proves nothing.
    assert list(drawn(charts.front({"a": [(15, 90)]}, "", [(10, 90), (20, 70)]), Dots)) == ["a"]


def test_the_dots_of_a_strip_never_overlap_and_stay_in_their_row():
    strips = [Strip("few", [1, 1, 2], ""), Strip("many", [1] * 900 + [9], "")]
    few, many = drawn(strip_chart(strips, "", 600), Dots).values()
    assert len(set(few.points)) == 3
    assert max(y for _, y in few.points) < min(y for _, y in many.points)
    for (x, y), (u, v) in combinations(many.points, 2):
        assert max(abs(x - u), abs(y - v)) >= many.diameter


def test_bars_join_the_maximal_groups_within_the_critical_difference():
    assert groups_within([1, 1.5, 2, 3.2, 5, 5], 1.25) == [(1, 2), (2, 3.2), (5, 5)]
    assert groups_within([1, 2], 1) == []


@given(st.lists(st.floats(0, 1), min_size=2, max_size=20), st.floats(0.01, 40), st.integers(0, 90))
def test_any_ranks_fit_their_diagram_in_order(shares, difference, length):
    ranks = {f"{k}{'m' * length}": 1 + s * (len(shares) - 1) for k, s in enumerate(shares)}
    drawing = critical_difference(ranks, difference, "")
    ends = []
    for label in shapes(drawing, Label):
        width = text_width(label.text, label.size)
        ends.append((label.x + (width if label.anchor == "start" else -width), label.y))
    assert holds(drawing, ends)
    xs = [dot.points[0][0] for dot in shapes(drawing, Dots)]
    assert (len(xs), xs) == (len(ranks), sorted(xs))


def test_each_pair_of_objectives_has_a_panel_with_its_points_in_order():
    drawing = charts.front({"mine": FIVE}, "")
    panels, clouds = [box for box in shapes(drawing, Box) if box.edge], shapes(drawing, Dots)
    for (x, y), panel, dots in zip(combinations(range(5), 2), panels, clouds, strict=True):
        across, down = (np.array(dots.points) - panel[:2]).T
        assert 0 < min(*across, *down) < max(*across, *down) < panel.width
        assert list(np.argsort(across)) == list(np.argsort([point[x] for point in FIVE]))
        assert list(np.argsort(-down)) == list(np.argsort([point[y] for point in FIVE]))


def test_a_huge_front_gives_a_bounded_picture_and_names_stay_text():
    points = np.random.default_rng(0).normal(100, 5, (10_000, 5))
    svg = plot_front({"<b>": points, "one": FIVE[:1]}).to_bytes()
    assert len(svg) < 500_000
    assert "<b>" in ElementTree.fromstring(svg).itertext()


def test_a_bound_belongs_to_two_objectives():
    with pytest.raises(InputError, match="duration and cost alone"):
        plot_front({"mine": FIVE}, bound=[(10, 800)])
