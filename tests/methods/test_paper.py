import csv
import json
import math
from fractions import Fraction
from itertools import product
from pathlib import Path
from statistics import fmean

import pytest

from msrcpsp_bench import Objective, Scores, load_instance, load_set, read_schedule, solve, validate
from msrcpsp_bench.literature import experiment, findings, reported
from msrcpsp_bench.literature.experiment import ARMS, ScoredRun
from msrcpsp_bench.literature.findings import (
    Results,
    claims_table,
    figure_for,
    paper_tables,
    targets,
)

NAME, D3 = "100_5_22_15", "100_5_20_9_D3"


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_shipped_figures_are_the_papers(shared):
    shipped = Path(findings.__file__).with_name("figures") / "paper.csv"
    assert rows_of(shipped) == rows_of(shared / "reference" / "paper.csv")
    assert len(reported.figures()) == 576
    assert sum(map(reported.comparable, {figure.instance for figure in reported.figures()})) == 30


def test_the_two_heuristics_reproduce_the_paper(shared):
    minimum = {r["instance"]: r["minimum_cost"] for r in rows_of(shared / "reference" / "d36.csv")}
    errors = []
    for instance in load_set("d36"):
        assert solve(instance, "rs").cost == Fraction(minimum[instance.name])
        if reported.comparable(instance.name):
            hours = figure_for("best", "sls", instance.name, "do").hours
            errors.append(abs(solve(instance, "sls").duration / hours - 1))
    assert fmean(errors) < 0.1


@pytest.mark.parametrize("arm", ["aco-elite", "aco-diff", "hantco-elite", "hantco-diff"])
def test_the_calibration_holds_on_a_sample(shared, arm):
    instances = list(map(load_instance, ["100_10_47_9", "100_20_65_9", "200_40_91_15"]))
    results = Results(instances, {})
    solver, params, modes, *_ = ARMS[arm]
    for mode in modes:
        ratios = [
            results.ratio(
                solve(instance, solver, objective=Objective(mode), params=params).scores,
                figure_for("mean", arm, instance.name, mode),
            )
            for instance in instances
        ]
        assert fmean(ratios) <= 1.03, mode


def imitation(names, slower=()):
    """Results in which each method has the paper's mean figures, or takes a tenth longer."""
    instances, runs = list(map(load_instance, names)), {}
    for instance in instances:
        for arm, (solver, _, modes, *_) in ARMS.items():
            for mode in modes:
                like = ("best", arm) if solver in ("sls", "rs") else ("mean", "aco-elite")
                like = ("mean", arm) if arm in ("hantco-elite", "hantco-diff") else like
                figure = figure_for(*like, instance.name, mode)
                hours = math.ceil(figure.hours * (1.1 if arm in slower else 1))
                cost = Fraction(figure.scaled_cost)
                scores = Scores(Objective(mode).evaluate(instance, hours, cost), hours, cost)
                runs[arm, instance.name, mode] = [ScoredRun(scores, 1200)]
    return Results(instances, runs)


def test_missed_targets_are_found(shared):
    _, missed = targets(imitation([NAME], ["sls", "hantco-diff"]))
    assert set(missed) == {
        "rs over the minimum cost",  # The paper's cost, scaled, is close to it but not equal.
        "sls over table 2",
        "hantco-diff, DO, over table 5",
    }


def test_table_7_and_the_comparison_with_the_rivals(shared):
    results = imitation([D3], ["tabu", "ga-classic", "ga-specific"])
    operations = paper_tables(results)[-1]
    row = {c.title: d.value for c, d in zip(operations.columns, operations.rows[0], strict=True)}
    # 1,200 evaluations are 100 iterations, and D3 has 227 possible assignments.
    assert (row["ACO"], row["Paper ACO"]) == (22.7, 205.9)
    counts = {cells[0].text: cells[1].value for cells in claims_table(results).rows}
    assert counts["DO: a colony's mean beats tabu and both GAs"] == 1
    assert counts["HAntCO stops sooner than ACO"] == 0
    assert targets(results)[0].rows == ()


def test_the_command_reprints_and_trusts_only_schedules(shared, msrcpsp, tmp_path, monkeypatch):
    assert findings.BUDGETS == (100, 300, 1000, 3000, 10_000)
    two = {k: arm for k, arm in experiment._AT_BUDGETS.items() if arm.evaluations < 1000}
    monkeypatch.setattr(experiment, "_AT_BUDGETS", two)  # Each arm starts a process.
    monkeypatch.setattr(findings, "BUDGETS", (100, 300))
    words = "paper", NAME, "--runs", 2, "--jobs", 1, "-o", tmp_path
    first = msrcpsp(*words, "--json")
    assert first.returncode == 0, first.stderr
    assert "runs to do: 32 of 32" in first.stderr
    rows = {row["table"]: row for row in map(json.loads, first.stdout.splitlines())}
    files = sorted(tmp_path.glob(f"hantco-elite/do/*/{NAME}.sol"))
    hours = [validate(load_instance(NAME), read_schedule(f)).scores.duration for f in files]
    best, mean = rows["Table 3: hantco-elite, DO, best"], rows["Table 5: hantco-elite, DO, mean"]
    assert (best["days"], best["paper_days"]) == (min(hours) / 8, 60)
    assert (mean["days"], mean["paper_days"]) == (fmean(hours) / 8, 61.4)
    assert mean["ratio"] == pytest.approx(fmean(hours) / 8 / (61.4 / 0.982))

    curve = [row for row in map(json.loads, first.stdout.splitlines()) if "aco_gap" in row]
    assert [row["evaluations"] for row in curve] == [100, 300]
    optimum = {r["instance"]: r["optimal_duration"] for r in rows_of(shared / "reference/d36.csv")}
    for row, solver in product(curve, ("aco", "hantco")):
        files = tmp_path.glob(f"{solver}-elite-{row['evaluations']:.0f}/do/*/{NAME}.sol")
        hours = [validate(load_instance(NAME), read_schedule(f)).scores.duration for f in files]
        assert row[f"{solver}_gap"] == pytest.approx(fmean(hours) / int(optimum[NAME]) - 1)
        assert row["hantco_wins"] == (row["hantco_gap"] < row["aco_gap"])
    assert "HAntCO against ACO" in (tmp_path / "budget.svg").read_text(encoding="utf-8")

    again = msrcpsp(*words)
    assert "runs to do" not in again.stderr
    assert all(f"Table {number}: " in again.stdout for number in range(2, 8))
    assert msrcpsp(*words, "--format=csv").stdout.startswith("table,Instance,")

    slow = tmp_path / "sls" / "do" / "run-1" / f"{NAME}.sol"
    slow.write_bytes((tmp_path / "rs" / "co" / "run-1" / f"{NAME}.sol").read_bytes())
    assert msrcpsp(*words).returncode == 1
    slow.write_text("0 1-1\n")
    broken = msrcpsp(*words)
    assert broken.returncode == 2
    assert f"{slow}: " in broken.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "msrcpsp instances fetch d36"),
        (["sample_10"], "not one of the paper's instances"),
        (["100_5_22_51"], "did you mean 100_5_22_15?"),
        (["--jobs", 0], "--jobs must be a positive number"),
    ],
)
def test_the_command_refuses_before_it_writes(msrcpsp, tmp_path, words, message):
    done = msrcpsp("paper", *words, "-o", tmp_path / "runs")
    assert done.returncode == 2
    assert message in done.stderr
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize("own", ["budget.svg", "hantco-elite-10000/notes.txt"])
def test_a_users_file_stops_the_command_before_any_run(shared, msrcpsp, tmp_path, own):
    (tmp_path / own).parent.mkdir(exist_ok=True)
    (tmp_path / own).write_text("mine", encoding="utf-8")
    done = msrcpsp("paper", NAME, "-o", tmp_path)
    assert done.returncode == 2
    assert "--replace" in done.stderr
    assert (tmp_path / own).read_text(encoding="utf-8") == "mine"
    assert not [*tmp_path.rglob("*.sol"), *tmp_path.rglob("run.json")]
