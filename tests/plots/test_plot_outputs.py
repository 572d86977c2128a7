"""Plots as objects: in files, and on the user's axes."""

import io
from fractions import Fraction

import pytest
from matplotlib.figure import Figure

from msrcpsp_bench import InputError, plots
from msrcpsp_bench.plots import Plot, plot_front, plot_gantt
from msrcpsp_bench.plots.critical_difference import critical_difference
from msrcpsp_solvers.result import Improvement
from tests.plots.drawings import BAND, FIVE, NAME, SCHEDULE, SMALL, gaps, texts


@pytest.mark.parametrize(
    ("suffix", "mark"), [("svg", b"<svg"), ("png", b"\x89PNG"), ("pdf", b"%PDF")]
)
def test_a_path_and_an_open_file_get_the_same_bytes(tmp_path, suffix, mark):
    plot = Plot(gaps(BAND))
    plot.save(memory := io.BytesIO(), suffix)
    with (tmp_path / f"a.{suffix}").open("wb") as file:
        plot.save(file)
    plot.save(tmp_path / f"b.{suffix}")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [memory.getvalue()] * 2
    assert memory.getvalue().startswith(mark)
    assert b"/Type3" not in memory.getvalue()


def test_a_text_file_takes_svg_in_any_encoding(tmp_path):
    with (tmp_path / "a").open("w", encoding="cp1252") as file:
        plots.save_gantt(SMALL, SCHEDULE, file, title="調度")
    assert texts(tmp_path / "a")[0] == "調度"
    with pytest.raises(InputError, match="binary"):
        plot_front({}).save(io.StringIO(), "png")
    with pytest.raises(InputError, match="svg, png or pdf"):
        plot_front({}).to_bytes("gif")


def test_on_the_users_axes_charts_are_in_their_own_units():
    figure = Figure()
    bars, front, band, diagram = figure.subplots(2, 2).flat
    assert plot_gantt(SMALL, SCHEDULE, title=NAME, ax=bars)._repr_svg_() is None
    plot_front({NAME: [(5, 90), (8, 70)]}, ax=front)
    Plot(gaps(BAND)).draw(band)
    Plot(critical_difference({NAME: 1.2, "b": 1.8}, 0.3, NAME)).draw(diagram)
    with pytest.warns(match="Glyph"):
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


def test_on_axes_the_panels_have_the_objectives_own_units():
    ax = Figure().subplots()
    plot_front({"$mine": FIVE, "none": []}, ax=ax)
    assert ax.child_axes[0].lines[0].get_xydata().tolist() == [[10, 900], [20, 500], [30, 100]]
    assert (len(ax.child_axes), ax.child_axes[-1].get_xlabel()) == (10, "Skill overuse")


@pytest.mark.parametrize(("count", "axis"), [(50, "Schedules evaluated"), (0, "Seconds")])
def test_names_stay_text_and_convergence_counts_what_the_runs_count(tmp_path, count, axis):
    trace = [Improvement(0, 0, Fraction(1), 9, 9), Improvement(2, count, Fraction(1, 2), 5, 9)]
    plots.save_convergence({NAME: trace}, tmp_path / "c.svg", title=NAME, lower_bound=0.25)
    plots.save_front({NAME: [(5, 9)]}, tmp_path / "f.svg", title=NAME, bound=[(4, 9), (6, 8)])
    plots.save_gantt(SMALL, SCHEDULE, tmp_path / "g.svg", title=NAME)
    assert [texts(tmp_path / f"{name}.svg").count(NAME) for name in "cfg"] == [2, 2, 1]
    assert {axis, "lower bound"} < set(texts(tmp_path / "c.svg"))
