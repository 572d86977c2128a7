from collections import defaultdict
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.image import imread

from msrcpsp_bench import InputError, Instance, Resource, Schedule, Skill, Task, generate, validate
from msrcpsp_bench.plots import Plot
from msrcpsp_bench.plots.colours import VIOLATION
from msrcpsp_bench.plots.critical_difference import critical_difference
from msrcpsp_bench.plots.drawing import Area, Box, Label, Stroke
from msrcpsp_bench.plots.gantt import gantt
from msrcpsp_bench.plots.svg import as_svg
from msrcpsp_instances import load_instance, write_instance
from msrcpsp_validator import read_schedule, write_schedule
from msrcpsp_validator.records import record_for
from tests.plots.drawings import EXAMPLES, NAME, SCHEDULE, SMALL, shapes, texts

GOOD, BROKEN = EXAMPLES / "sample_10.sol", EXAMPLES / "sample_10.broken.sol"


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def chart_of(instance, rows, by=None):
    schedule = Schedule(rows)
    return gantt(schedule, validate(instance, schedule), "any\0\ud800", by)


def bars_of(drawing):
    return [box for box in shapes(drawing, Box) if box.tip]


def test_gantt_marks_exactly_the_tasks_that_break_a_rule(msrcpsp):
    assert msrcpsp("gantt", BROKEN, "-o", "a.svg").returncode == 1
    boxes = ElementTree.parse("a.svg").findall("{*}rect[{*}title]")
    marked = {box[0].text.partition(":")[0] for box in boxes if box.get("fill") == VIOLATION}
    violations = validate(SMALL, read_schedule(BROKEN)).violations
    assert marked == {f"task {v.task}" for v in violations if v.start is not None}
    assert {f"{v.kind}: {v.message}" for v in violations} < set(texts("a.svg"))


@pytest.mark.parametrize(("file", "status"), [(GOOD, 0), (BROKEN, 1)])
def test_a_png_is_red_only_if_there_are_violations(msrcpsp, file, status):
    done = msrcpsp("gantt", file, "--title", NAME, "-o", "a.PNG")
    red = (imread("a.PNG")[..., :3] * 255).round() == list(bytes.fromhex(VIOLATION[1:]))
    assert (done.returncode, red.all(axis=2).any()) == (status, status == 1)


def test_the_rows_can_be_chosen_and_unknown_rows_or_formats_are_refused(msrcpsp):
    msrcpsp("gantt", GOOD, "--rows", "tasks", "-o", "a.svg")
    assert {f"T{task.id}" for task in SMALL.tasks} < set(texts("a.svg"))
    with pytest.raises(InputError, match="tasks or for resources"):
        chart_of(SMALL, [], "skills")
    done = msrcpsp("gantt", GOOD, "-o", "a.gif")
    assert (done.returncode, ".svg, .png or .pdf" in done.stderr) == (2, True)


def test_200_tasks_on_40_resources_all_show_their_number_on_their_row():
    instance = generate(200, 40, 130, 15)
    choice = {t.id: instance.capable(t)[t.id % len(instance.capable(t))].id for t in instance.tasks}
    labels = shapes(chart_of(instance, Schedule.from_assignment(instance, choice)), Label)
    row_at = {label.y: label.text for label in labels if label.anchor == "end"}
    drawn = {int(x.text): row_at[x.y] for x in labels if x.y in row_at and x.anchor == "middle"}
    assert drawn == {task: f"R{resource}" for task, resource in choice.items()}


HOURS = st.integers(-5, 60) | st.integers(0, 10**29)


@pytest.mark.parametrize("by", ["tasks", "resources"])
@given(
    st.sampled_from([SMALL, load_instance("team_10")]),
    st.lists(st.tuples(st.integers(0, 12), st.integers(-1, 5), HOURS), max_size=25),
)
def test_any_schedule_has_all_its_bars_inside_the_picture(by, instance, rows):
    bars = bars_of(drawing := chart_of(instance, rows, by))
    assert len(bars) == len(rows if by == "resources" else {(t, s) for t, _, s in rows})
    assert all(0 < b.x < b.x + b.width < drawing.width and 0 < b.y < drawing.height for b in bars)
    ElementTree.fromstring(as_svg(drawing))


def team_chart(rows, by="resources"):
    """Task 1 needs a Q1 and a Q2, and then task 2 needs two Q1. Resource 3 has only Q1."""
    q1, q2 = Skill(1, 0), Skill(2, 0)
    tasks = [Task(1, 4, (q1, q2)), Task(2, 3, (q1, q1), (1,)), Task(3, 0, ())]
    resources = [Resource(1, 0, (q1, q2)), Resource(2, 0, (q2,)), Resource(3, 0, (q1,))]
    return chart_of(Instance(tasks, resources, teams=True), rows, by)


def test_a_teams_bars_are_joined_and_coloured_by_the_place_that_each_fills():
    drawing = team_chart([(1, 1, 0), (1, 3, 0), (2, 1, 4), (2, 3, 4)])
    legend = {key.name: key.colour for key in drawing.source.legend}
    bars = bars_of(drawing)
    assert [box.fill for box in bars] == [legend[f"works as Q{q}"] for q in (2, 1, 1, 1)]
    top, bottom = bars[0], bars[2]
    middle = top.x + top.width / 2
    line = [(middle, top.y + top.height), (middle, bottom.y)]
    assert line in [stroke.points for stroke in shapes(drawing, Stroke)]
    assert "cost" not in as_svg(drawing)


@pytest.mark.parametrize(
    ("rows", "red"),
    [
        ([(1, 1, 0), (1, 2, 0), (2, 2, 4), (2, 3, 4)], ["task 2"] * 2),  # short of a skill
        ([(1, 1, 9), (1, 2, 9), (2, 1, 0), (2, 3, 0)], ["task 2"] * 2),  # too early
        ([(3, 1, 0)], ["task 3"]),  # a task of no duration
    ],
)
def test_a_violation_by_a_team_marks_all_its_members(rows, red):
    bars = bars_of(team_chart(rows))
    assert [box.tip.partition(":")[0] for box in bars if box.fill == VIOLATION] == red


def test_gantt_names_the_single_reason_for_many_violations(msrcpsp):
    Path("zero.sol").write_text("".join(f"{h} {r - 1}-{t - 1}\n" for t, r, h in SCHEDULE))
    done = msrcpsp("gantt", "zero.sol", "--instance", "sample_10", "-o", "a.svg")
    assert done.returncode == 1
    assert "count from 1" in done.stderr.splitlines()[0]


def capacity(units, *tasks):
    """Of one skill. A task is its duration, its head count and its predecessors."""
    skill = Skill(1, 0)
    work = [Task(k, hours, (skill,) * n, before) for k, (hours, n, before) in enumerate(tasks, 1)]
    return Instance(work, [Resource(k + 1, 0, (skill,)) for k in range(units)], teams=True)


def test_teams_get_a_row_for_each_task_with_the_load_on_each_skill_beneath():
    chart = team_chart([(1, 1, 0), (1, 3, 0), (2, 1, 4), (2, 3, 4)], None).source
    assert [(row.name, row.note) for row in chart.rows] == [("T1", "1×Q1, 1×Q2"), ("T2", "2×Q1")]
    assert [load[:3] for load in chart.loads] == [
        ("Q1", [(0, 1), (4, 2), (7, 0)], 2),
        ("Q2", [(0, 1), (4, 0)], 2),
        ("all", [(0, 2), (4, 2), (7, 0)], 3),
    ]


def test_an_overload_and_a_missing_task_are_red():
    instance = capacity(2, (2, 2, ()), (2, 1, ()), (1, 1, ()))
    drawing = chart_of(instance, [(1, 1, 0), (1, 2, 0), (2, 1, 1)])
    assert [area.colour == VIOLATION for area in shapes(drawing, Area)] == [False, True]
    assert [row.note for row in drawing.source.rows][-1] == "missing"
    assert not drawing.source.chain


@pytest.mark.parametrize("name", ["sample_50", "team_20", "team_40"])
@pytest.mark.parametrize("seed", range(3))
def test_the_chain_runs_without_a_pause_through_a_schedule_in_which_no_task_dawdles(name, seed):
    instance = load_instance(name)
    teams = defaultdict(list)
    for task, resource, _ in record_for(instance).schedule:
        teams[task].append(resource)
    rng, depth = Random(seed), {}
    for task in instance.topological_order:
        depth[task.id] = max((depth[p] for p in task.predecessors), default=0) + rng.random()
    schedule = Schedule.from_assignment(instance, teams, sorted(depth, key=depth.get))
    chart = chart_of(instance, schedule).source
    starts, hour = {task: start for task, _, start in schedule}, 0
    for before, (task, cause) in zip([None, *chart.chain], chart.chain.items(), strict=False):
        assert starts[task] == hour
        if before and cause == "resource":
            assert set(teams[task]) & set(teams[before])
        elif before:
            assert before in instance.task(task).predecessors
        hour += instance.task(task).duration
    assert hour == chart.verdict.scores.duration


@pytest.mark.parametrize(
    ("instance", "chain", "cause"),
    [
        (capacity(2, (2, 1, ()), (3, 1, (3,)), (0, 0, (1,))), [1, 2], "predecessor"),
        (capacity(1, (2, 1, ()), (3, 1, ())), [1, 2], "resource"),
        (capacity(2, (2, 1, ()), (3, 1, ())), [2], None),
    ],
)
def test_a_task_waits_through_a_dummy_or_for_a_capacity_that_was_used_up(instance, chain, cause):
    drawing = chart_of(instance, [(1, 1, 0), (2, 1, 2)])
    assert (list(drawing.source.chain), drawing.source.chain[2]) == (chain, cause)
    assert ("task 2, which could start earlier" in as_svg(drawing)) == (chain == [2])


@pytest.mark.parametrize("name", ["noted.svg", "mine.pdf"])
def test_a_picture_with_the_users_own_work_is_never_lost(msrcpsp, tmp_path, name):
    picture = tmp_path / name
    for title in ("first", "second"):
        msrcpsp("gantt", GOOD, "--title", title, "-o", picture)
    assert list(tmp_path.iterdir()) == [picture]
    if picture.suffix == ".svg":
        picture.write_bytes(picture.read_bytes().replace(b"</svg>", b"<text>note</text></svg>"))
    else:
        figure = Figure()
        Plot(critical_difference({"a": 1, "b": 2}, 0.5, "")).draw(figure.subplots(1, 2)[0])
        with rc_context({"pdf.fonttype": 42}):
            figure.savefig(picture)
    own = picture.read_bytes()
    done = msrcpsp("gantt", GOOD, "-o", picture)
    (kept,) = (file for file in tmp_path.iterdir() if file.read_bytes() == own)
    assert kept.name in done.stderr


def test_start_times_are_drawn_with_each_capacitys_use(msrcpsp):
    instance = load_instance("rcpsp_10")
    file = Path("rcpsp_10.csv")
    file.write_text("task,start\n" + "".join(f"{task.id},0\n" for task in instance.tasks))
    for rows in ("resources", "tasks"):
        assert msrcpsp("gantt", file, "--rows", rows, "-o", "a.svg").returncode == 1
    captions = {f"R{skill} ≤ {units}" for skill, units in instance.capacities.items()}
    assert {text for text in texts("a.svg") if "≤" in text} == captions
    assert ElementTree.parse("a.svg").findall(f"{{*}}path[@fill='{VIOLATION}']")


def test_levels_are_drawn_if_asked_for(msrcpsp):
    write_instance(load_instance("team_10_levels"), "own.msrcp")
    write_schedule(record_for("team_10_levels").schedule, "own.sol")
    for flags in ([], ["--levels"]):
        assert not msrcpsp("gantt", "own.sol", *flags, "-o", "a.svg").returncode
        needs = [text for text in texts("a.svg") if "×" in text]
        assert {":" in text for text in needs} == {bool(flags)}
