"""After a change that is meant to alter a built-in solver's results:

msrcpsp check --solver NAME --baseline tests/testing/baselines/NAME.json --update-baseline
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from msrcpsp_bench import InputError, generate, load_instance, write_instance
from msrcpsp_bench.testing import RegressionError, check_baseline, record_baseline
from msrcpsp_bench.testing.baselines import RunGroup, read_baseline, regressions
from msrcpsp_solvers.registry import solver_names
from tests.runner.helpers import FROZEN
from tests.testing.subjects import FAULTY

HERE = Path(__file__).parent
SAMPLING = f"{FAULTY}:sampling"
V1, V2 = (FROZEN / f"baseline-v{k}/baseline.json" for k in (1, 2))


@pytest.mark.parametrize("name", solver_names())
def test_every_built_in_solver_keeps_its_quality(name):
    assert check_baseline(name, HERE / "baselines" / f"{name}.json") >= 9


def test_each_version_opens_and_names_where_a_solver_has_become_worse():
    assert (check_baseline("rs", V1), check_baseline("rs", V2)) == (2, 1)
    with pytest.raises(RegressionError) as caught:
        check_baseline("sls", V1)
    assert [place.partition(":")[0] for place in caught.value.places] == ["sample_30, CO"]


def test_other_luck_passes_and_a_weaker_search_fails_until_it_is_recorded(msrcpsp, tmp_path):
    write_instance(generate(20, 4, 8, 3), tmp_path / "own.def")
    file = tmp_path / "kept" / "baseline.json"
    words = "check", "--solver", SAMPLING, "--baseline", file
    assert "--update-baseline" in msrcpsp(*words).stderr
    runs = "--instance", tmp_path / "own.def", "--mode", "do", "--mode", "co", "--runs", 12
    assert msrcpsp(*words, "--update-baseline", *runs).returncode == 0
    assert msrcpsp(*words, "--param", "salt=3").returncode == 0
    worse = msrcpsp(*words, "--param", "tries=1")
    assert worse.returncode == 1
    assert "../own.def, CO: the mean rose" in worse.stdout
    assert "24 runs" in msrcpsp(*words, "--param", "tries=1", "--update-baseline").stdout
    assert msrcpsp(*words, "--param", "tries=1").returncode == 0
    assert msrcpsp(*words, "--evaluations", 5).returncode == 2
    write_instance(generate(20, 4, 8, 3, seed=1), tmp_path / "own.def")
    assert "has changed" in msrcpsp(*words).stderr


def test_team_instances_are_recorded_for_their_duration_alone(tmp_path):
    file, solver = tmp_path / "b.json", f"{FAULTY}:teaming"
    record_baseline(solver, file, teams=True, runs=8)
    assert {(g.instance[:4], g.mode) for g in read_baseline(file).groups} == {("team", "do")}
    assert check_baseline(solver, file) == 24
    with pytest.raises(InputError, match="no cost"):
        record_baseline(solver, file, modes=["co"])
    with pytest.raises(InputError, match="need teams"):
        check_baseline("rs", file)


def test_an_own_file_that_was_recorded_with_levels_is_checked_with_them(tmp_path):
    file, solver = tmp_path / "b.json", f"{FAULTY}:teaming"
    write_instance(load_instance("team_10_levels"), own := tmp_path / "own.msrcp")
    record_baseline(solver, file, instances=[own], levels=True, runs=8)
    assert read_baseline(file).groups[0].fingerprint == load_instance("team_10_levels").fingerprint
    assert check_baseline(solver, file) == 8


def test_a_baseline_has_both_fronts_and_notices_a_smaller_hypervolume(tmp_path):
    file, solver = tmp_path / "b.json", f"{FAULTY}:draws"
    record_baseline(solver, file, instances=["sample_15"])
    assert [group.mode for group in read_baseline(file).groups] == ["pareto", "five"]
    assert json.loads(file.read_text())["version"] == 2
    with pytest.raises(RegressionError, match="sample_15, FIVE"):
        check_baseline(solver, file, params={"tries": 1})


def groups(rng, shift=0.0):
    return [RunGroup("x", "", "do", [], list(rng.normal(100 + shift, 1, 10))) for _ in range(9)]


def test_noise_seldom_fails_and_a_slight_loss_everywhere_does():
    rng = np.random.default_rng(0)
    assert sum(bool(regressions(groups(rng), groups(rng))) for _ in range(100)) <= 2
    assert regressions(groups(rng), groups(rng, 0.8))[-1].startswith("over all runs")
    assert regressions(groups(rng), groups(rng, -5)) == []


def test_a_failed_run_is_a_regression_and_leaves_the_baseline_alone(tmp_path):
    file = Path(shutil.copy(V1, tmp_path))
    broken = {"params": {"bug": "last_dropped"}, "runs": 8}
    with pytest.raises(RegressionError, match=r"seed 0.*missing"):
        record_baseline(f"{FAULTY}:listing", file, **broken)
    assert file.read_bytes() == V1.read_bytes()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"version": 3}, "upgrade"),
        ({"format": "other"}, "not a baseline"),
        ({"cells": []}, "no result"),
        ({"cells": [{"mode": "do"}]}, "damaged"),
        ({"limits": {"seconds": "1"}}, "damaged"),
        ({"limits": {"evaluations": True}}, "must be a whole number"),
        ({"limits": {"evaluations": 2.5}}, "must be a whole number"),
        ({"limits": {"Evaluations": 2000}}, "none of seconds"),
    ],
)
def test_a_file_that_cannot_be_used_says_why_and_is_not_overwritten(tmp_path, change, complaint):
    (file := tmp_path / "b.json").write_text(json.dumps(json.loads(V1.read_text()) | change))
    for action in (check_baseline, record_baseline):
        with pytest.raises(InputError, match=complaint):
            action("rs", file)


def test_recording_replaces_an_empty_file_and_a_baseline_but_another_file_only_on_request(
    msrcpsp, tmp_path
):
    write_instance(generate(5, 2, 2, 2), own := tmp_path / "own.def")
    (notes := tmp_path / "notes.json").write_text('{"mine": 1}', encoding="utf-8")
    words = "check", "--solver", "rs", "--instance", own, "--update-baseline", "--baseline"
    for file in (own, notes):
        before, done = file.read_bytes(), msrcpsp(*words, file)
        assert (done.returncode, file.read_bytes()) == (2, before)
        assert "--replace" in done.stderr
    (empty := tmp_path / "empty.json").touch()
    for target in ([empty], [empty], [notes, "--replace"]):
        assert msrcpsp(*words, *target).returncode == 0
        assert check_baseline("rs", target[0]) == 3


def test_a_baseline_that_other_tools_rewrote_means_the_same(tmp_path):
    data = json.loads(V1.read_text(encoding="utf-8"), parse_int=float)
    text = json.dumps(data, indent=4, sort_keys=True).replace('"do"', '"DO"')
    (file := tmp_path / "b.json").write_text(text, encoding="utf-16", newline="\r\n")
    assert repr(read_baseline(file)) == repr(read_baseline(V1))
