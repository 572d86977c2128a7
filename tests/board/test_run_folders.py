"""From run folders to a paper's figures: failures, traces, shards, variants and records."""

import csv
import json
import shutil
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest

from msrcpsp_bench import (
    Objective,
    compare,
    load_instance,
    solve,
    validate,
    write_instance,
    write_schedule,
)
from msrcpsp_bench.board.comparing import methods, parallel
from msrcpsp_bench.board.ranking import ranks
from msrcpsp_bench.board.reports.figures import band
from msrcpsp_bench.runner import machine
from msrcpsp_instances import catalogue
from msrcpsp_instances.facts import critical_path
from msrcpsp_validator.records import record_for

FRAGILE = """
from msrcpsp_bench import Schedule

def solve(instance, objective, budget, rng):
    assert instance.name == "sample_10"
    choice = {task.id: instance.capable(task)[0].id for task in instance.tasks}
    return Schedule.from_assignment(instance, choice)
"""
SOME = "sample_10", "sample_15", "--runs=3", "--evaluations=50", "--jobs=1"


def with_records(monkeypatch, change=lambda record: record):
    def changed(instance, objective):
        record = record_for(instance, objective)
        own = SimpleNamespace(**record._asdict(), long_bound=None)
        return change(own) or own

    monkeypatch.setattr(ranks, "record_for", changed)


def test_a_solver_that_crashes_on_an_instance_ranks_last_and_every_table_says_so(
    msrcpsp, folder, submit, tmp_path
):
    (tmp_path / "fragile.py").write_text(FRAGILE)
    msrcpsp("run", "--solver", f"{tmp_path}/fragile.py:solve", *SOME, "-o", tmp_path / "fragile")
    words = "compare", tmp_path / "fragile", folder(sample_10=[9000], sample_15=[9000])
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
    placed = submit(tmp_path / "fragile", "fragile").stdout
    assert ("not ranked" in placed, "reference entries" in placed) == (True, False)

    with pytest.warns(UserWarning, match="invalid runs"):
        alone, both = compare(words[1]), compare(*words[1:])
    assert "No schedule is known on sample_15" in alone.table("markdown")
    assert [row["failed"] for row in alone.run_rows()] == [False] * 3 + [True] * 3
    assert b"3 of 6 runs failed" in both.plot_critical_difference().to_bytes()


@pytest.mark.parametrize("step", [0, -1])
def test_no_figure_or_table_takes_a_trace_that_beats_its_schedule(step, msrcpsp, tmp_path):
    msrcpsp("run", "--solver=random", *SOME, "-o", tmp_path / "runs")
    path = tmp_path / "runs/do/run-1/sample_15.json"
    report = json.loads(path.read_text())
    report["trace"][step][3] = 10
    path.write_text(json.dumps(report))
    comparison = compare(tmp_path / "runs")
    ranking, (row,) = comparison._ranking(None), comparison.ranking_rows()
    points = band(ranking, ranking.rows[0], "evaluations")
    assert min(low for _, _, low, _ in points) >= 0
    assert points[-1][1] == pytest.approx(100 * row["gap"])
    assert not any(r["self_reported_gap"] < row["gap"] - 1e-9 for r in comparison.anytime_rows())


def test_three_shards_compare_and_submit_as_one_run(msrcpsp, submit, tmp_path):
    msrcpsp("run", "--solver=random", *SOME, "-o", tmp_path / "whole")
    for k in "123":
        msrcpsp("run", "--solver=random", *SOME, f"--shard={k}/3", "-o", tmp_path / "shards" / k)
    sent = shutil.make_archive(tmp_path / "sent", "zip", tmp_path / "shards")
    sources = tmp_path / "whole", tmp_path / "shards", sent
    whole, shards, zipped = (compare({"mine": source}, "sls") for source in sources)
    assert whole.table() == shards.table() == zipped.table()
    assert [row["value"] for row in whole.run_rows()] == [row["value"] for row in shards.run_rows()]
    assert "6 of 6 runs are valid" in submit(tmp_path / "shards", "mine").stdout
    shutil.rmtree(tmp_path / "shards/2")
    assert "shard" in msrcpsp("compare", tmp_path / "shards").stderr


def test_folders_read_on_several_cores_compare_the_same(msrcpsp, tmp_path, monkeypatch):
    folders = [tmp_path / seed for seed in "12"]
    for folder in folders:
        msrcpsp("run", "--solver=random", *SOME, f"--seed={folder.name}", "-o", folder)
    (tmp_path / "2/do/run-1/sample_10.sol").write_text("0 1-1\n")
    alone = msrcpsp("compare", *folders, "sls", "--json")
    monkeypatch.setattr(parallel, "MANY_RUNS", 1)
    monkeypatch.setattr(machine, "cores", lambda: 2)
    monkeypatch.setattr(methods, "read_variants", None)  # Only the other processes can read now.
    done = msrcpsp("compare", *folders, "sls", "--json")
    assert (done.returncode, done.stdout, done.stderr) == (1, alone.stdout, alone.stderr)


def test_variants_are_told_apart_by_their_parameters_and_not_marked(msrcpsp, submit, tmp_path):
    grid = tmp_path / "grid"
    msrcpsp("run", "--solver=ga", "--grid", "population=4,6", *SOME, "-o", grid)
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
    board = Path(__file__).parents[1] / "frozen/board-v1"
    done = msrcpsp("compare", "frozen", "--board", board, "--mode=do", "-o", tmp_path)
    assert (done.returncode, "no convergence figure" in done.stderr) == (0, True)
    assert ("Wins" in done.stdout, "Records" in done.stdout) == (False, False)


def test_a_new_record_is_marked_beside_the_shipped_one(monkeypatch, lasting, folder, msrcpsp):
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
