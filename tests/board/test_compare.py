"""`compare`, from loose files and run folders to a paper's tables and figures."""

import csv
import io
import json
import shutil
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from matplotlib.figure import Figure

from msrcpsp_bench import (
    InputError,
    Objective,
    compare,
    load_instance,
    solve,
    validate,
    write_instance,
    write_schedule,
)
from msrcpsp_bench.board.comparing import parallel
from msrcpsp_bench.board.ranking import ranks
from msrcpsp_bench.board.reports.figures import band
from msrcpsp_bench.runner import machine
from msrcpsp_instances import catalogue
from msrcpsp_instances.facts import critical_path
from msrcpsp_validator.records import record_for
from tests.board.helpers import FROZEN, entry_of, lasting, ranking_of, traced

SOME = "sample_10", "sample_15", "--runs=3", "--evaluations=50"


@pytest.fixture
def methods(folder):
    """`quick` is better than `mine` on sample_10, and worse on sample_15."""
    return {
        "mine": folder(sample_10=range(1100, 1105), sample_15=range(998, 1003)),
        "quick": folder(sample_10=range(1000, 1005), sample_15=range(1198, 1203)),
        "once": folder(sample_10=[1000], sample_15=[1500]),
    }


def test_the_table_has_winners_marks_a_summary_a_caption_and_a_label(methods):
    table = compare(methods).table("latex")
    rows = {
        cells[0]: cells[-9:]
        for line in table.splitlines()
        if len(cells := [cell.strip() for cell in line.removesuffix(r"\\").split("&")]) > 9
    }
    assert rows[r"sample\_10"] == [
        *("1100", "1102.0", "1.6"),
        *(r"\textbf{1000}", r"1002.0\rlap{$^{+}$}", "1.6"),
        *(r"\textbf{1000}", r"\textbf{1000.0}", "--"),
    ]
    assert rows[r"sample\_15"][4] == r"1200.0\rlap{$^{-}$}"
    assert rows["Mean gap"][1::3] == [r"\textbf{5.20\%}", r"10.22\%", r"25.15\%"]
    assert rows["Wins"][1::3] == ["1", "0", "1"]
    assert r"\multicolumn{3}{c}{quick}" in table
    assert "mine, quick: 5 runs per instance, budget not stated. once: 1 run per" in table
    assert r"\label{tab:results-do}" in table


def test_markdown_and_csv_have_the_same_table(methods):
    comparison = compare(methods)
    assert "| **1000** | 1002.0 + |" in " ".join(comparison.table("markdown").split())
    first, second, *_ = csv.DictReader(comparison.table("csv").splitlines())
    assert (first["quick Mean"], first["quick significance"]) == ("1002.0", "better")
    assert (second["mine Best"], second["quick significance"]) == ("998.0", "worse")


def test_results_go_into_a_data_frame_as_numbers(methods):
    comparison = compare(*methods.values(), "sls")
    frame = pd.DataFrame(comparison.rows())
    assert list(frame.select_dtypes(exclude="number")) == ["method", "mode", "instance"]
    assert list(frame["mean"][:2]) == [1102, 1000]
    runs = pd.DataFrame(comparison.run_rows()).groupby(["method", "instance"], sort=False)
    assert list(runs["value"].mean()) == list(frame["mean"])
    assert list(pd.DataFrame(comparison.ranking_rows())["rank"]) == [3, 2, 4, 1]
    assert len(pd.DataFrame(comparison.pair_rows()).query("0 < p <= holm")) == 6


def test_a_comparison_shows_itself_and_names_stay_text(methods):
    comparison = compare({"<script>x</script>": methods["mine"]}, "sls", instances="sample_10")
    page = comparison._repr_html_()
    assert ("&lt;script&gt;x" in page, "<script>" in page, "<table" in page) == (True, False, True)
    assert "sample_15" not in page
    assert "sls: 1 run per instance, limited to 1 evaluation" in page


def test_the_callers_mistakes_are_named(methods):
    with pytest.raises(InputError, match="each as one argument, not a list"):
        compare(list(methods.values()))
    with pytest.raises(InputError, match="the mode must be one of do, not 'co'"):
        compare(methods).table(mode="co")
    (methods["mine"] / "sample_10.0.sol").write_text("0 1-1\n")
    with pytest.warns(UserWarning, match="sample_10.0.sol"):
        assert "(1 failed in all)" in compare(methods).table()


def test_methods_keep_their_names_apart(methods, msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(methods["mine"], "runs/sls")
    shutil.copytree(methods["mine"], "p=0.1")
    done = msrcpsp("compare", "runs/sls", "sls", "My GA=runs/sls", "p=0.1", "sls", "--format=csv")
    names = [title[:-5] for title in done.stdout.splitlines()[0].split(",") if title[-4:] == "Best"]
    assert names == [str(Path("runs/sls")), "sls", "My GA", "p=0.1", "sls (2)"]


def test_a_released_run_folder_compares_with_a_bound_for_its_own_instance(msrcpsp):
    done = msrcpsp("compare", FROZEN / "run-v1", FROZEN / "run-v1", "--mode=do", "--json")
    result = json.loads(done.stdout)["results"][0]
    assert result["instance"] == "plant"
    assert 0 < result["bound"] <= result["best"]


def test_files_for_a_paper_replace_only_their_own_earlier_ones(methods, msrcpsp, tmp_path):
    paper = tmp_path / "paper"
    done = msrcpsp("compare", methods["mine"], "hantco", "ga", "-o", paper)
    assert f"no trace shows the convergence of {methods['mine'].name}" in done.stderr
    for name in ("convergence", "critical-difference"):
        assert (paper / f"do-{name}.pdf").read_bytes().startswith(b"%PDF")

    compare("rs", mode="co", instances="sample_10").save(paper)
    compare(methods["mine"]).save(paper)
    names = {path.name for path in paper.glob("[!.]*")}
    tables = {
        f"{mode}.{suffix}" for mode in ("do", "co", "co-anytime") for suffix in ("tex", "md", "csv")
    }
    assert names == {*tables, "co-convergence.pdf", "co-targets.pdf"}

    (paper / "do.tex").write_text(edited := (paper / "do.tex").read_text() + "% checked")
    refused = msrcpsp("compare", methods["quick"], "-o", paper)
    assert (refused.returncode, (paper / "do.tex").read_text()) == (2, edited)
    assert msrcpsp("compare", methods["quick"], "-o", paper, "--replace").returncode == 0


def test_figures_go_to_a_file_object_or_the_users_axes():
    comparison = compare("hantco", "sls", mode="do", instances="sample")
    ax = Figure().subplots()
    comparison.plot_convergence(ax=ax)
    assert (ax.get_xscale(), len(ax.collections) > 0) == ("log", True)
    comparison.plot_critical_difference().save(file := io.StringIO())
    assert "hantco (reconstruction) (1." in file.getvalue()


def test_the_band_spans_the_runs_around_their_mean():
    runs = (
        traced("sample_10", 1000, [(1, 2000), (10, 1000)]),
        traced("sample_10", 1200, [(2, 1400), (50, 1200)]),
        traced("sample_15", 1000, [(1, 1000)]),
    )
    ranking = ranking_of(entry_of("a", *runs))
    points = band(ranking, ranking.rows[0], "evaluations")
    assert points[0] == pytest.approx((2, 35, 20, 50))
    assert next(point for point in points if point[0] > 10)[1:] == pytest.approx((10, 0, 20))
    assert points[-1] == pytest.approx((100, 5, 0, 10))


@pytest.mark.filterwarnings("error")
def test_compare_takes_an_entry_and_a_folder(folder, submit, msrcpsp, board):
    submit(folder(sample_10=[1200, 1210, 1220], sample_15=[1000], sample_30=[5000]), "Slow one")
    words = "compare", "slow one", folder(sample_10=[1000, 1010, 1020], sample_15=[1000])
    done = msrcpsp(*words[:2], "--json", words[2], "--board", board)  # An option may stand between.
    result = json.loads(done.stdout)
    assert "only one side has them: sample_30" in done.stderr
    assert [result[key] for key in ("a", "wins", "ties", "losses")] == ["Slow one", 0, 1, 1]
    assert result["b"] == str(words[2])
    first, second = result["instances"]
    assert (first["mean_a"], first["a12"], second["note"]) == (1210, 0, "single run")
    assert first["t_holm"] < 0.001
    text = msrcpsp(*words, "--board", board).stdout
    assert "single run" in text
    assert "nan" not in text.lower().split()
    table = csv.DictReader(msrcpsp(*words, "--board", board, "--format=csv").stdout.splitlines())
    assert [row["mean_b"] for row in table] == ["1010.0", "1000.0"]


def test_compare_needs_common_ground(folder, msrcpsp):
    apart = msrcpsp("compare", folder(sample_10=[1000]), folder(sample_15=[1000]))
    assert (apart.returncode, "no instance in common" in apart.stderr) == (2, True)


def with_records(monkeypatch, change=lambda record: record):
    def changed(instance, objective):
        record = record_for(instance, objective)
        own = SimpleNamespace(**record._asdict(), long_bound=None)
        return change(own) or own

    monkeypatch.setattr(ranks, "record_for", changed)


def test_a_solver_that_crashes_on_an_instance_ranks_last_and_every_table_says_so(
    run, msrcpsp, folder, submit, tmp_path
):
    runs = run("fragile", *SOME, "--param=fails=sample_15")
    words = "compare", runs, folder(sample_10=[9000], sample_15=[9000])
    done = msrcpsp(*words, "--json", "-o", tmp_path / "paper")
    fragile, slow = json.loads(done.stdout)["rows"]
    figures = [fragile[key] for key in ("rank", "covered", "instances", "runs", "failed")]
    assert (done.returncode, figures, slow["rank"]) == (1, [2, 1, 2, 6, 3], 1)
    for kind in ("results", "ranking", "budgets", "pairs", "instances", "friedman"):
        text = msrcpsp(*words, "--table", kind, "--format=markdown").stdout
        assert "Failed runs: fragile, 3 of 6 (every run on sample_15)" in text
    assert "3 failed in all" in (tmp_path / "paper/do.tex").read_text()
    _, line, *_ = csv.DictReader((tmp_path / "paper/do.csv").read_text().splitlines())
    assert (line["fragile Best"], line["fragile Failed"]) == ("", "3.0")
    placed = submit(runs, "fragile").stdout
    assert ("not ranked" in placed, "reference entries" in placed) == (True, False)

    with pytest.warns(UserWarning, match="invalid runs"):
        alone, both = compare(words[1]), compare(*words[1:])
    assert "No schedule is known on sample_15" in alone.table("markdown")
    assert [row["failed"] for row in alone.run_rows()] == [False] * 3 + [True] * 3
    assert b"3 of 6 runs failed" in both.plot_critical_difference().to_bytes()


@pytest.mark.parametrize("step", [0, -1])
def test_no_figure_or_table_takes_a_trace_that_beats_its_schedule(step, run, tmp_path):
    path = run("runs", *SOME) / "do/run-1/sample_15.json"
    report = json.loads(path.read_text())
    report["trace"][step][3] = 10
    path.write_text(json.dumps(report))
    comparison = compare(tmp_path / "runs")
    ranking, (row,) = comparison._ranking(None), comparison.ranking_rows()
    points = band(ranking, ranking.rows[0], "evaluations")
    assert min(low for _, _, low, _ in points) >= 0
    assert points[-1][1] == pytest.approx(100 * row["gap"])
    assert not any(r["self_reported_gap"] < row["gap"] - 1e-9 for r in comparison.anytime_rows())


def test_three_shards_compare_and_submit_as_one_run(run, msrcpsp, submit, tmp_path):
    for k in "123":
        run(f"shards/{k}", *SOME, f"--shard={k}/3")
    sent = shutil.make_archive(tmp_path / "sent", "zip", tmp_path / "shards")
    sources = run("whole", *SOME), tmp_path / "shards", sent
    whole, shards, zipped = (compare({"mine": source}, "sls") for source in sources)
    assert whole.table() == shards.table() == zipped.table()
    assert [row["value"] for row in whole.run_rows()] == [row["value"] for row in shards.run_rows()]
    assert "6 of 6 runs are valid" in submit(tmp_path / "shards", "mine").stdout
    shutil.rmtree(tmp_path / "shards/2")
    assert "shard" in msrcpsp("compare", tmp_path / "shards").stderr


def test_folders_read_on_several_cores_compare_the_same(run, msrcpsp, tmp_path, monkeypatch):
    folders = [first := run("1", *SOME), shutil.copytree(first, tmp_path / "2")]
    (tmp_path / "2/do/run-1/sample_10.sol").write_text("0 1-1\n")
    alone = msrcpsp("compare", *folders, "sls", "--json")
    monkeypatch.setattr(parallel, "MANY_RUNS", 1)
    monkeypatch.setattr(machine, "cores", lambda: 2)
    # Only the other processes can read now.
    monkeypatch.setattr("msrcpsp_bench.board.comparing.methods.read_variants", None)
    done = msrcpsp("compare", *folders, "sls", "--json")
    assert (done.returncode, done.stdout, done.stderr) == (1, alone.stdout, alone.stderr)


def test_variants_are_told_apart_by_their_parameters_and_not_marked(msrcpsp, submit, tmp_path):
    grid = tmp_path / "grid"
    msrcpsp("run", "--solver=ga", "--grid", "population=4,6", *SOME, "--jobs=1", "-o", grid)
    rows = compare(grid, "sls", instances="sample_10").rows()
    found = [(row["method"], row["param_population"]) for row in rows[:2]]
    assert found == [("population=4", 4), ("population=6", 6)]
    assert "grid of 2 variants" in submit(grid, "mine").stderr
    first, second = sorted(grid.glob("[!.]*"))
    words = "compare", f"a={first}", f"b={second}", f"c={second}", "--format=markdown"
    text = msrcpsp(*words).stdout
    assert "a (solver ga, population=4)" in text
    assert ("Parameters" in text, "‡" in text) == (True, False)


def test_a_run_that_states_no_effort_leaves_its_method_out_of_the_convergence(msrcpsp, tmp_path):
    board = FROZEN / "board-v1"
    done = msrcpsp("compare", "frozen", "--board", board, "--mode=do", "-o", tmp_path)
    assert (done.returncode, "no convergence figure" in done.stderr) == (0, True)
    assert ("Wins" in done.stdout, "Records" in done.stdout) == (False, False)


def test_a_new_record_is_marked_beside_the_shipped_one(monkeypatch, folder, msrcpsp):
    slow = validate("sample_10", lasting("sample_10", 1000), Objective("do")).scores
    with_records(monkeypatch, lambda record: setattr(record, "scores", slow))
    sides = {"new": folder(sample_10=[999]), "old": folder(sample_10=[1001])}
    comparison = compare(sides)
    assert [(r["record"], r["new_record"]) for r in comparison.rows()] == [(1000, 1), (1000, 0)]
    line, *_ = csv.DictReader(comparison.table("csv").splitlines())
    assert (line["Record"], line["new note"]) == ("1000.0", "new record")
    assert r"\textbf{999{*}}" in comparison.table()
    assert "new record on sample_10" in msrcpsp("compare", sides["new"]).stderr


def test_a_long_bound_is_shown_as_unchecked_and_makes_no_optimum(monkeypatch, folder):
    def with_long_proof(record):
        record.long_bound = record.scores.duration
        record.evaluation_bound *= Fraction(record.long_bound - 5, record.long_bound)

    with_records(monkeypatch, with_long_proof)
    comparison = compare(folder(sample_10=[1000]))
    (row,) = comparison.rows()
    assert row["long_bound"] == row["best_known"] == row["bound"] + 5
    text = comparison.table("markdown")
    assert ("Long bound was not" in text, "Optimum" in text) == (True, False)


def test_published_values_stand_beside_the_methods(shared):
    comparison = compare("sls", mode="do", instances="100_5_22_15")
    line, *_ = csv.DictReader(comparison.table("csv").splitlines())
    assert float(line["Published"]) == comparison.rows()[0]["published"] > 0
    assert "not checked here" in comparison.table()


def test_psplib_has_its_excess_beside_the_published_figures(shared, msrcpsp, tmp_path, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(tmp_path / "data"))
    msrcpsp("instances", "fetch", "j3013_1", "j609_1", "--from", shared / "psplib/psplib.zip")
    options = "--solver=random", "--runs=1", "--evaluations=1000", "--jobs=1"
    msrcpsp("run", *options, "j3013_1", "j609_1", "-o", tmp_path / "runs")
    j30, j60 = compare(tmp_path / "runs").rows()
    optimum = catalogue.by_name("j3013_1").reported_duration
    assert j30["excess"] == pytest.approx(j30["mean"] / optimum - 1)
    assert j60["excess"] == pytest.approx(j60["mean"] / critical_path(load_instance("j609_1")) - 1)
    text = " ".join(msrcpsp("compare", tmp_path / "runs", "--table=excess").stdout.split())
    assert "over the optimum on j30" in text
    assert "Proon and Jin 2011 1,000 schedules 480 11.35%" in text
    assert ("50,000 schedules" in text, "do not compare with a part" in text) == (False, True)


def test_levels_reads_an_enclosed_instance_with_its_levels(msrcpsp, tmp_path):
    (entry, *_) = catalogue.members("sample-levels")
    instance = load_instance(entry.name)
    write_instance(instance, tmp_path / "mine/plant.msrcp")
    write_schedule(solve(instance, "rule").schedule, tmp_path / "mine/plant.sol")
    for flags, name in ([], "team_10"), (["--levels"], entry.name):
        result = json.loads(msrcpsp("compare", tmp_path / "mine", "--json", *flags).stdout)
        assert result["results"][0]["instance"] == name
