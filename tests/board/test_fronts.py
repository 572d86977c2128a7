"""Fronts of two objectives or five, with schedules or without, in `compare` and on a board."""

import csv
import json
import shutil
from fractions import Fraction

import numpy as np
import pytest

from msrcpsp_bench import Schedule, compare, load_instance, write_schedule
from msrcpsp_bench.board.ranking import ranks
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.statistics.indicators import hypervolume, igd_plus
from msrcpsp_validator.five import five_scores
from msrcpsp_validator.records.fronts import five_front
from tests.board.helpers import FROZEN, INSTANCES, drawn, lasting

SAMPLE = INSTANCES["sample_15"]


def non_dominated(schedules):
    points = {five_scores(SAMPLE, schedule) for schedule in schedules}
    beaten = {p for p in points for q in points - {p} if all(map(lambda a, b: a <= b, q, p))}
    return sorted(points - beaten)


@pytest.fixture
def files(files):
    return lambda name, schedules, inner="five/sample_15": files(name, schedules, inner)


@pytest.fixture
def values(tmp_path):
    def write(name, text):
        (tmp_path / name / "sample_15").mkdir(parents=True)
        (tmp_path / name / "sample_15/results.csv").write_bytes(text.encode())
        return tmp_path / name

    return write


def test_a_board_ranks_five_objectives_by_hypervolume(files, submit, rows, board, sample_of):
    sample_of("sample_15")
    many, few = drawn(40, 0), drawn(4, 1)
    assert "five objectives" in submit(files("many", many), "many").stdout
    assert submit(files("few", few, "sample_15"), "few", "--mode", "five").returncode == 0
    best = non_dominated(many + few)
    for rank, (name, schedules) in enumerate([("many", many), ("few", few)], 1):
        row, front = rows()[name], non_dominated(schedules)
        volume, shared = hypervolume(SAMPLE, front), len(set(front) & set(best))
        assert (row["mode"], row["rank"], row["runs"]) == ("five", rank, 1)
        assert (row["imopse_pfs"], row["imopse_nd"]) == (len(front), shared)
        assert (row["hypervolume"], row["fixed_igd_plus"]) == (pytest.approx(volume), None)
        assert row["gap"] == pytest.approx(1 - volume / hypervolume(SAMPLE, best))
        assert row["igd_plus"] == pytest.approx(igd_plus(SAMPLE, front, best))
        assert row["purity"] == shared / len(front)
    assert len(non_dominated(many)) > len({point.duration for point in non_dominated(many)})


def test_figures_on_the_fixed_scale_do_not_depend_on_the_rival(files, monkeypatch):
    reference = non_dominated(drawn(30, 9))
    monkeypatch.setattr(ranks, "shipped_front", lambda instance, mode: (reference, None))
    mine = files("mine", drawn(10, 0))
    weak, strong = (compare(mine, files(f"r{n}", drawn(n, n))).rows()[0] for n in (2, 60))
    assert weak["mean"] == weak["hypervolume"] == strong["hypervolume"]
    assert weak["igd_plus"] == strong["igd_plus"] == weak["fixed_igd_plus"]
    assert weak["igd_plus"] == igd_plus(SAMPLE, non_dominated(drawn(10, 0)), reference)
    assert weak["imopse_igd"] != strong["imopse_igd"]


def test_a_failed_run_has_no_volume(files):
    folder = files("mine", drawn(5, 0), "five/sample_15/1")
    files("mine", [Schedule([(1, 1, 0)])], "five/sample_15/2")
    with pytest.warns(UserWarning, match="invalid runs"):
        (row,) = compare(folder).rows()
    assert row["hypervolume"] == row["mean"] == row["best"] / 2
    assert row["gap"] == 0.5


def test_a_front_folder_is_ranked_in_its_own_mode_or_the_other(msrcpsp, tmp_path):
    options = "--mode", "five", "--solver", "tests.runner.subjects:spread", "--json"
    done = msrcpsp("front", "sample_15", *options, "-o", tmp_path / "f")
    comparison, made = compare(tmp_path / "f"), json.loads(done.stdout)
    (row,) = comparison.rows()
    assert (row["mode"], row["runs"], comparison.notes) == ("five", 1, ())
    assert (row["hypervolume"], row["imopse_pfs"]) == (made["hypervolume"], made["points"])
    assert b"Cash flow" in comparison.plot_fronts("sample_15").to_bytes()
    assert compare(tmp_path / "f", mode="pareto").rows()[0]["imopse_pfs"] < made["points"]


def test_five_in_a_longer_name_is_no_mode(files):
    assert compare(files("five_seeds", drawn(5, 0), "sample_15")).modes == ("do",)
    assert compare(files("five", drawn(5, 0), "sample_15")).modes == ("five",)


def test_the_tables_for_a_paper_have_both_kinds_of_indicator(files, msrcpsp, tmp_path):
    words = "compare", files("a", drawn(9, 0)), files("b", drawn(9, 1))
    assert "ND/TPFS" in msrcpsp(*words, "--format", "markdown").stdout
    assert [msrcpsp(*words, "-o", tmp_path / "paper").returncode for _ in "12"] == [0, 0]
    with (tmp_path / "paper/five-indicators.csv").open(encoding="utf-8") as file:
        first, _ = csv.DictReader(file)
    volume = hypervolume(SAMPLE, non_dominated(drawn(9, 0)))
    assert float(first["Fixed scale HV"]) == pytest.approx(volume, abs=1e-4)
    assert f"{volume:.4f}" in (tmp_path / "paper/five.tex").read_text(encoding="utf-8")
    assert (tmp_path / "paper/five-fronts-sample_15.pdf").read_bytes().startswith(b"%PDF")
    done = msrcpsp("compare", files("c", drawn(1, 0), "do/sample_15"), "--table", "indicators")
    assert (done.returncode, "only fronts" in done.stderr) == (2, True)


PLAIN = "300;9000.5;800.25;3;17.6\n400;8000;900;2;20\n"
TWO = [
    ("1000;1.25e+06;3\n1100;900.5;4\n", ""),
    ('duration,cost\r\n"1000","1250000"\r\n1100,900.5\r\n,\r\n', ""),
    ("1000;1250000\n1100;900,5\n", ""),
    ("\ufeffMy front;;\r\n\r\nCost;Makespan (h)\r\n1,25E+06;1000,0\r\n900,5;1100\r\n", ""),
    ("1000;1250000\n1100;900.500\n", "csv:2: '900.500' is ambiguous as a cost"),
    ("1000;1250000\n1100.5;900\n", "csv:2: expected whole hours"),
    ("1O00;1250000\n1100;900.5\n", "csv:1: expected whole hours"),
    ("1000;1250000\n1100\n", "csv:2: expected whole hours and a cost"),
    ("1000,1250000\n1100,900,5\n", "csv:2: expected 2 fields"),
    ("cost;time\n1250000;1000\n", "csv:1: the header must name"),
]
FIVE = [
    (PLAIN.replace("\n", ";\r\n") + "500;9001;901;3;21;\r\n", ""),
    (PLAIN.replace(".", ","), ""),
    (
        "Cost,Resource use,Makespan,Skill overuse,Cash flow\n"
        "9000.5,17.6,300,3,800.25\n8000,20,400,2,900\n",
        "",
    ),
    (PLAIN + "350;8500;850\n", "csv:3: expected five values"),
    (PLAIN + "350;8500;-nan;1;2\n", "csv:3: expected a cash flow"),
    (PLAIN + "350;8500;850;-1;2\n", "csv:3: a duration must be positive, and no other"),
    *(
        (f"300;9000;{cell};3;17\n{PLAIN}", "csv:1: expected a cash flow")
        for cell in ("", "NaN", "#DIV/0!")
    ),
    ("300;9000;800;3;\n" + PLAIN, "csv:1: expected five values"),
    ("300;9000.5\n", "csv:1: the mode five needs five columns"),
    ("0.15;0.15;0.43;0.05;0.35;0.09\n", "csv:1: these are the normalised values"),
]


@pytest.mark.parametrize(("text", "error"), TWO + FIVE)
def test_values_are_read_as_a_spreadsheet_saves_them(text, error, values, msrcpsp):
    plain, *mode = (
        (PLAIN, "--mode=five") if (text, error) in FIVE else ("1000;1250000\n1100;900.5",)
    )
    done = msrcpsp("compare", values("a", text), values("b", plain), *mode, "--json")
    if error:
        assert (done.returncode, error in done.stderr) == (2, True), done.stderr
    else:
        found = [(r["gap"], r["imopse_nd"], r["verified"]) for r in json.loads(done.stdout)["rows"]]
        assert found == [(0, 2, False)] * 2


def test_five_columns_still_compare_with_a_front_of_two(values, files):
    five, two = values("five-columns", PLAIN), values("two-columns", "300;9000.5\n400;8000\n")
    assert [(r["mode"], r["gap"]) for r in compare(five, two).rows()] == [("pareto", 0)] * 2
    assert compare(five, files("mine", drawn(3, 0))).modes == ("five",)


def test_a_bad_cell_never_turns_five_objectives_into_two(values, msrcpsp):
    done = msrcpsp("compare", values("a", "300;9000;NaN;3;17\n" + PLAIN))
    assert (done.returncode, "csv:1: expected a cash flow" in done.stderr) == (2, True)
    done = msrcpsp("compare", values("b", "300;9000;800;3\n"))
    assert "only duration and cost are read, of its 4 columns" in done.stderr


def test_fronts_beyond_the_reference_point_are_told_apart(values, msrcpsp):
    near, far = (values(str(k), f"300;9000;800;3;{k}00000\n") for k in (1, 2))
    words = "compare", far, near, "--mode=five"
    rows = json.loads(msrcpsp(*words, "--json").stdout)["rows"]
    found = [(row["hypervolume"], row["gap"], row["records"], row["rank"]) for row in rows]
    assert found == [(0, 1, 0, 2), (0, 1, 0, 1)]
    table = msrcpsp(*words, "--format=markdown", "--table=results").stdout
    assert "Wholly beyond the reference point" in table
    assert "**0.0000**" not in table


def test_the_cpp_front_of_five_compares_as_unverified_and_enters_no_board(shared, submit):
    file = shared / "field/cpp-five/bntga/100_20_65_15/results.csv"
    comparison = compare(file, shared / "field/cpp-five/ga", mode="five")
    cpp, single = comparison.rows()
    points = np.loadtxt(file, delimiter=";")
    assert cpp["hypervolume"] == pytest.approx(hypervolume(load_instance("100_20_65_15"), points))
    assert (cpp["method"], single["imopse_pfs"]) == ("results.csv (unverified)", 1)
    assert submit(file, "cpp").returncode == 2


def test_teams_have_no_five_objectives(submit, msrcpsp, values, tmp_path):
    folder = values("cpp", PLAIN)
    (folder / "sample_15").rename(folder / "team_10")
    assert "no salaries" in msrcpsp("compare", folder).stderr
    write_schedule(Schedule([(2, 1, 0)]), tmp_path / "runs/five/team_10.sol")
    done = submit(tmp_path / "runs", "mine")
    assert (done.returncode, "no salaries" in done.stderr) == (2, True)


def test_only_an_entry_with_five_objectives_has_version_2(files, submit, board):
    submit(files("a", drawn(2, 0)), "a")
    submit(files("b", drawn(2, 0), "pareto/sample_15"), "b")
    documents = [(board / f"entries/{name}/entry.json").read_text("utf-8") for name in "ab"]
    assert [json.loads(text)["version"] for text in documents] == [2, 1]


def test_the_frozen_entry_of_version_2_opens_and_an_edit_shows(tmp_path):
    standings = build_standings(frozen := FROZEN / "board-v1-entry-v2")
    (run,) = standings.entries[0].runs
    assert not standings.problems
    assert [point.values for point in run.points] == non_dominated(drawn(6, 0))
    file = shutil.copytree(frozen, tmp_path / "board") / "entries/frozen/sample_15.csv"
    file.write_text(file.read_text().replace(f",{run.points[0].duration},", ",1,", 1))
    assert "edited after submission" in build_standings(tmp_path / "board").problems[0]


def test_the_shipped_front_is_the_reference(files, submit, monkeypatch):
    monkeypatch.undo()
    shipped = [point.schedule for point in five_front(SAMPLE)]
    whole, part = compare(files("whole", shipped), files("part", shipped[:3])).rows()
    assert (whole["gap"], whole["fixed_igd_plus"], part["purity"]) == (0, 0, 1)
    assert part["igd_plus"] == part["fixed_igd_plus"] > 0
    assert "new record" not in submit(files("drawn", drawn(200, 0)), "drawn").stdout


def front(files, name, *points):
    return files(name, [lasting("sample_10", *point) for point in points], "pareto/sample_10")


def test_fronts_rank_by_hypervolume_against_the_merged_front(files, submit, rows, sample_of):
    sample_of("sample_10")
    submit(front(files, "whole", (1000, max), (1100, min), (1200, min)), "whole")
    part = front(files, "part", (1100, min), (1050, max))
    (part / "pareto/sample_10/bad.sol").write_text("0 1-1\n")
    assert submit(part, "part").returncode == 1
    whole, part = rows()["whole"], rows()["part"]
    assert [whole[key] for key in ("mode", "runs", "gap", "purity")] == ["pareto", 1, 0, 1]
    assert (part["rank"], part["purity"]) == (2, 0.5)
    assert (part["gap"], part["igd_plus"]) == pytest.approx((0.05 / 0.21, 0.25))


def test_the_reference_front_is_merged_in(files, submit, board, monkeypatch):
    reference = ((900, Fraction(10**6)), (1200, Fraction(1))), None
    monkeypatch.setattr(ranks, "shipped_front", lambda instance, mode: reference)
    done = submit(front(files, "mine", (1000, min)), "mine")
    assert "new record on the front of sample_10 by mine" in done.stdout
    (ranking,) = build_standings(board).rankings
    assert [hours for hours, _ in ranking.fronts["sample_10"].points] == [900, 1000, 1200]
    assert ranking.rows[0].gap > 0


def test_a_run_folder_of_fronts_goes_in(run, submit, board, tmp_path):
    options = "sample_10 --solver nsga2 --mode pareto --runs 2 --evaluations 300"
    runs = run("runs", *options.split())
    assert submit(runs, "mine").returncode == 0
    (entry,) = build_standings(board).entries
    files = [list(tmp_path.glob(f"runs/pareto/run-{k}/*/*.sol")) for k in (1, 2)]
    assert [len(run.points) for run in entry.runs] == list(map(len, files)) != [1, 1]


def test_the_cpp_front_compares_as_unverified_and_is_never_ranked(shared, msrcpsp, submit):
    values = shared / "field/cpp-front"
    words = "compare", next(values.rglob("results.csv")), shared / "field/cpp", "--mode", "pareto"
    assert "results.csv (unverified)" in msrcpsp(*words).stdout
    a, b = json.loads(msrcpsp(*words, "--json").stdout)["rows"]
    assert (a["verified"], b["verified"], a["rank"]) == (False, True, 1)
    assert submit(values, "cpp").returncode == 2
