import json
import shlex
import sys
from pathlib import Path

import pytest

from msrcpsp_bench import (
    Objective,
    Schedule,
    generate,
    load_instance,
    read_schedule,
    solve,
    validate,
    write_instance,
)
from msrcpsp_bench.runner.folder import RunFolder
from msrcpsp_validator import records

SUBJECTS = Path(__file__).with_name("subjects.py")
PROGRAM = shlex.join([sys.executable, str(SUBJECTS)]) + " {instance} {solution} {seed} {weight}"


def test_every_run_is_kept_with_its_facts_and_can_be_repeated_from_its_seed(
    msrcpsp, subject, tmp_path
):
    words = "sample_10", "sample_30", "--mode", "co", "--mode", "DO", "--runs", 2, "--jobs", 1
    done = msrcpsp("run", "--solver", subject("sampled"), *words, "--json", "-o", tmp_path)
    assert done.returncode == 0
    printed = [json.loads(line) for line in done.stdout.splitlines()]
    runs = list(RunFolder.read(tmp_path).runs())
    assert len(runs) == len(printed) == 8
    assert len({run.report.seed for run in runs}) == 4
    for (run_id, report, [file]), line in zip(runs, printed, strict=True):
        instance, objective = load_instance(run_id.instance), Objective(run_id.mode)
        again = solve(instance, subject("sampled"), objective=objective, seed=report.seed)
        assert read_schedule(file) == again.schedule
        assert (line["file"], line["duration"]) == (str(file), again.duration)
        assert report.evaluations == 1
        assert report.trace[-1].evaluation == float(again.evaluation)
        assert report.versions["python"] == sys.version.split()[0]
        assert "cores" in report.hardware
    assert not (tmp_path / "instances").exists()


def test_a_run_that_beats_the_record_is_announced_once(msrcpsp, subject, tmp_path, monkeypatch):
    words = "run", "--solver", subject("cheapest"), "sample_10", "--runs", 2, "--json", "-o"
    usual = msrcpsp(*words, tmp_path / "a")
    first = json.loads(usual.stdout.splitlines()[0])
    assert (first["new_record"], "new record" in usual.stderr) == (False, False)
    # Every sample's record is optimal, so a worse schedule has to stand in for it.
    instance = load_instance("sample_10")
    *rows, last = sorted(read_schedule(first["file"]), key=lambda row: row.start)
    later = Schedule([*rows, last._replace(start=1000 - instance.task(last.task).duration)])
    monkeypatch.setattr(records, "stored_schedule", lambda *_: later)
    done = msrcpsp(*words, tmp_path / "b")
    assert [json.loads(line)["new_record"] for line in done.stdout.splitlines()] == [True, True]
    assert done.stderr.count(f"{first['duration']}, was 1000") == 1


def test_results_depend_on_neither_workers_nor_order(msrcpsp, subject, schedules, tmp_path):
    common = "run", "--solver", subject("sampled"), "--runs", 3
    msrcpsp(*common, "sample_15", "sample_50", "--jobs", 1, "-o", tmp_path / "a")
    msrcpsp(*common, "sample_50", "sample_15", "--jobs", 2, "-o", tmp_path / "b")
    msrcpsp(*common, "sample_15", "sample_50", "--jobs", 1, "--seed", 1, "-o", tmp_path / "c")
    first, second, reseeded = (schedules(tmp_path / name) for name in "abc")
    assert len(set(first.values())) == 6
    assert first == second
    assert not set(first.values()) & set(reseeded.values())


def test_a_deterministic_solver_runs_once_and_a_foreign_instance_is_copied(
    msrcpsp, subject, tmp_path
):
    own = generate(6, 2, 3, 2)
    write_instance(own, tmp_path / "my <plant>.def")
    words = "--solver", subject("cheapest"), "--set", "sample", tmp_path / "my <plant>.def"
    done = msrcpsp("run", *words, "--jobs", 1, "-o", tmp_path / "out")
    assert "7 of 7 runs done" in done.stdout
    assert [p.name for p in (tmp_path / "out/instances").iterdir()] == ["my <plant>.def"]
    assert RunFolder.read(tmp_path / "out").instance("my <plant>") == own


def test_a_command_gives_the_schedules_and_fronts_of_the_same_method_in_python(
    msrcpsp, subject, schedules, tmp_path
):
    common = "run", "sample_15", "--runs", 1, "--jobs", 1
    msrcpsp(*common, "--command", PROGRAM, "--mode", "bo", "--mode", "pareto", "-o", tmp_path / "c")
    msrcpsp(*common, "--solver", subject("sampled"), "--mode", "bo", "-o", tmp_path / "one")
    msrcpsp(*common, "--solver", subject("spread"), "-o", tmp_path / "many")
    assert schedules(tmp_path / "c") == schedules(tmp_path / "one") | schedules(tmp_path / "many")
    single, front = RunFolder.read(tmp_path / "c").runs()
    assert (single.report.output.strip(), single.report.evaluations) == ("weight 0.5", None)
    instance = load_instance("sample_15")
    points = sorted(validate(instance, read_schedule(f)).scores[1:] for f in front.solutions)
    costs = [cost for _, cost in points]
    assert len(costs) > 1
    assert costs == sorted(set(costs), reverse=True)


@pytest.mark.parametrize(
    ("fault", "limit", "failure", "reason"),
    [
        ("raise", [], "crash", "RuntimeError: out of ideas"),
        ("die", [], "crash", "status 7"),
        ("cheat", [], "infeasible", "task"),
        ("hang", ["--evaluations", 5, "--timeout", 2], "hang", "after 2 s"),
        ("dawdle", ["--time-limit", 0.1, "--timeout", 60], "overrun", "limit of 0.1 s"),
    ],
)
def test_a_fault_costs_one_run(msrcpsp, subject, gone, tmp_path, fault, limit, failure, reason):
    out = tmp_path / "out"
    words = ["run", "--solver", subject("moody"), "sample_10", "sample_15", "sample_30", *limit]
    words += ["--param", f"fault={fault}", "--param", f"call_log={tmp_path}", "--runs", 1]
    done = msrcpsp(*words, "--jobs", 1, "-o", out)
    assert done.returncode == 1
    assert f"sample_15, do, run 1: {failure}" in done.stderr
    before, failed, after = RunFolder.read(out).runs()
    assert before.solutions[0].is_file()
    assert after.solutions[0].is_file()
    assert (failed.report.failure, failed.solutions) == (failure, ())
    assert reason in failed.report.reason
    assert f"| about to {fault}" in done.stderr
    assert f"about to {fault}" in failed.report.output
    assert (out / "do/run-1/sample_15.rejected").exists() == (fault in ("cheat", "dawdle"))
    assert gone(int((tmp_path / "child").read_text()))

    (tmp_path / "child").unlink()
    again = msrcpsp(*words, "-o", out)
    assert (again.returncode, "3 of 3 runs done, 1 failed" in again.stdout) == (1, True)
    assert not (tmp_path / "child").exists(), "a failed run must not get a second chance"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--solver sampled", "name the instances"),
        ("--solver sampled sample_10 --runs 0", "--runs must be"),
        ("--solver sampled sample_10 --jobs 0", "--jobs must be"),
        ("--solver sampled sample_10 --timeout 0", "--timeout must be"),
        ("--solver sampled sample_10 --seed -1", "the seed must be"),
        ("--solver sampled sample_10 --scheduler=", "is empty"),
        ("--solver sampled sample_10 --param heat=3", "no parameter 'heat'"),
        ("--solver spread sample_10 --mode do", "--mode pareto alone"),
        ("--solver absent sample_10", "no function 'absent'"),
        ("--command './absent {instance} {solution}' sample_10", "cannot run it"),
    ],
)
def test_a_mistake_is_named_and_leaves_the_folder_free(msrcpsp, subject, tmp_path, words, message):
    option, value, *rest = shlex.split(words)
    done = msrcpsp(
        "run", option, subject(value) if option == "--solver" else value, *rest, "-o", tmp_path
    )
    assert done.returncode == 2
    assert message in done.stderr
    assert not (tmp_path / "run.json").exists()


def test_two_instances_of_one_name_are_refused(msrcpsp, subject, tmp_path):
    write_instance(generate(6, 2, 3, 2), tmp_path / "sample_10.def")
    words = "--solver", subject("sampled"), "sample_10", tmp_path / "sample_10.def"
    done = msrcpsp("run", *words, "-o", tmp_path / "out")
    assert done.returncode == 2
    assert "two different instances are named 'sample_10'" in done.stderr
