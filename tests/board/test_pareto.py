import json
from fractions import Fraction

import pytest

from msrcpsp_bench import write_schedule
from msrcpsp_bench.board.ranking import ranks
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.statistics.indicators import FrontIndicators


@pytest.fixture
def front(tmp_path, lasting):
    def make(name, *points):
        for hours, pick in points:
            path = tmp_path / name / "pareto" / "sample_10" / f"{hours}.sol"
            write_schedule(lasting("sample_10", hours, pick), path)
        return tmp_path / name

    return make


def test_indicators_by_hand():
    indicators = FrontIndicators([(10, 300), (20, 200), (30, 100), (31, 100)])
    front = [(10, 300), (30, 200)]
    assert indicators.hypervolume_ratio(front) == pytest.approx(0.16 / 0.46)
    assert indicators.igd_plus(front) == pytest.approx(1 / 3)
    assert indicators.hypervolume_ratio([(40, 100)]) == 0


def test_a_reference_of_one_point_has_a_scale():
    assert FrontIndicators([(100, 200)]).hypervolume_ratio([(105, 200)]) == pytest.approx(
        1.05 / 1.1
    )


def test_fronts_rank_by_hypervolume_against_the_merged_front(front, submit, rows, sample_of):
    sample_of("sample_10")
    submit(front("whole", (1000, max), (1100, min), (1200, min)), "whole")
    part = front("part", (1100, min), (1050, max))
    (part / "pareto/sample_10/bad.sol").write_text("0 1-1\n")
    assert submit(part, "part").returncode == 1
    whole, part = rows()["whole"], rows()["part"]
    assert [whole[key] for key in ("mode", "runs", "gap", "purity")] == ["pareto", 1, 0, 1]
    assert (part["rank"], part["purity"]) == (2, 0.5)
    assert (part["gap"], part["igd_plus"]) == pytest.approx((0.05 / 0.21, 0.25))


def test_the_reference_front_is_merged_in(front, submit, board, monkeypatch):
    reference = ((900, Fraction(10**6)), (1200, Fraction(1))), None
    monkeypatch.setattr(ranks, "shipped_front", lambda instance, mode: reference)
    done = submit(front("mine", (1000, min)), "mine")
    assert "new record on the front of sample_10 by mine" in done.stdout
    (ranking,) = build_standings(board).rankings
    assert [hours for hours, _ in ranking.fronts["sample_10"].points] == [900, 1000, 1200]
    assert ranking.rows[0].gap > 0


def test_a_run_folder_of_fronts_goes_in(msrcpsp, submit, board, tmp_path):
    options = "--solver nsga2 sample_10 --mode pareto --runs 2 --evaluations 300 --jobs 1"
    msrcpsp("run", *options.split(), "-o", tmp_path / "runs")
    assert submit(tmp_path / "runs", "nsga2").returncode == 0
    (entry,) = build_standings(board).entries
    files = [list(tmp_path.glob(f"runs/pareto/run-{k}/*/*.sol")) for k in (1, 2)]
    assert [len(run.points) for run in entry.runs] == list(map(len, files))


def test_the_cpp_front_compares_as_unverified_and_is_never_ranked(shared, msrcpsp, submit):
    values = shared / "field/cpp-front"
    words = "compare", next(values.rglob("results.csv")), shared / "field/cpp", "--mode", "pareto"
    assert "results.csv (unverified)" in msrcpsp(*words).stdout
    a, b = json.loads(msrcpsp(*words, "--json").stdout)["rows"]
    assert (a["verified"], b["verified"], a["rank"]) == (False, True, 1)
    assert submit(values, "cpp").returncode == 2


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("1000;1.25e+06;3\n1100;900.5;4\n", ""),
        ('duration,cost\r\n"1000","1250000"\r\n1100,900.5\r\n,\r\n', ""),
        ("1000;1250000\n1100;900,5\n", ""),
        ("\ufeffMy front;;\r\n\r\nCost;Makespan (h)\r\n1,25E+06;1000,0\r\n900,5;1100\r\n", ""),
        ("1000;1250000\n1100;900.500\n", "results.csv:2: '900.500' is ambiguous as a cost"),
        ("1000;1250000\n1100.5;900\n", "results.csv:2: expected whole hours"),
        ("1O00;1250000\n1100;900.5\n", "results.csv:1: expected whole hours"),
        ("1000;1250000\n1100\n", "results.csv:2: expected whole hours and a cost"),
        ("1000,1250000\n1100,900,5\n", "results.csv:2: expected 2 fields"),
        ("cost;time\n1250000;1000\n", "results.csv:1: the header must name"),
    ],
)
def test_values_are_read_as_a_spreadsheet_saves_them(text, error, tmp_path, msrcpsp):
    for side, content in (("a", text), ("b", "1000;1250000\n1100;900.5")):
        (tmp_path / side / "sample_10").mkdir(parents=True)
        (tmp_path / side / "sample_10/results.csv").write_bytes(content.encode())
    done = msrcpsp("compare", tmp_path / "a", tmp_path / "b", "--json")
    if error:
        assert (done.returncode, error in done.stderr) == (2, True)
    else:
        assert [row["gap"] for row in json.loads(done.stdout)["rows"]] == [0, 0]
