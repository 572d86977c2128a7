import json
import shlex
import sys
from pathlib import Path

import pytest

from msrcpsp_bench import RunFolder, Schedule, generate, load_instance, solve, solve_front
from msrcpsp_instances import write_instance
from msrcpsp_validator import read_schedule, records, validate
from msrcpsp_validator.five import five_scores
from tests.runner.helpers import SUBJECTS, assert_refused, gone, lines_of, schedules, subject

WRONG_SHARDS = "0/3", "4/3", "3", "1/2/3", "a/b", "", "1/0", "1.5/3"
PROGRAM = shlex.join([sys.executable, str(SUBJECTS)]) + " {instance} {solution} {seed} {weight}"


def test_every_run_is_kept_with_its_facts_and_can_be_repeated_from_its_seed(msrcpsp, tmp_path):
    words = "sample_10", "sample_30", "--mode", "co", "--mode", "DO", "--runs", 2, "--jobs", 1
    done = msrcpsp("run", "--solver", subject("sampled"), *words, "--json", "-o", tmp_path)
    assert done.returncode == 0
    printed = lines_of(done)
    runs = list(RunFolder.read(tmp_path).runs())
    assert len(runs) == len(printed) == 8
    assert len({run.report.seed for run in runs}) == 4
    for (run_id, report, [file]), line in zip(runs, printed, strict=True):
        again = solve(run_id.instance, subject("sampled"), objective=run_id.mode, seed=report.seed)
        assert read_schedule(file) == again.schedule
        assert (line["file"], line["duration"]) == (str(file), again.duration)
        assert report.evaluations == 1
        assert report.trace[-1].evaluation == float(again.evaluation)
        assert report.versions["python"] == sys.version.split()[0]
        assert "cores" in report.hardware
    assert not (tmp_path / "instances").exists()


def test_a_run_that_beats_the_record_is_announced_once(msrcpsp, tmp_path, monkeypatch):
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
    assert [line["new_record"] for line in lines_of(done)] == [True, True]
    assert done.stderr.count(f"{first['duration']}, was 1000") == 1


def test_results_depend_on_neither_workers_nor_order(msrcpsp, tmp_path):
    common = "run", "--solver", subject("sampled"), "--runs", 3
    msrcpsp(*common, "sample_15", "sample_50", "--jobs", 1, "-o", tmp_path / "a")
    msrcpsp(*common, "sample_50", "sample_15", "--jobs", 2, "-o", tmp_path / "b")
    msrcpsp(*common, "sample_15", "sample_50", "--jobs", 1, "--seed", 1, "-o", tmp_path / "c")
    first, second, reseeded = (schedules(tmp_path / name) for name in "abc")
    assert len(set(first.values())) == 6
    assert first == second
    assert not set(first.values()) & set(reseeded.values())


def test_a_deterministic_solver_runs_once_and_a_foreign_instance_is_copied(msrcpsp, tmp_path):
    own = generate(6, 2, 3, 2)
    write_instance(own, tmp_path / "my <plant>.def")
    words = "--solver", subject("cheapest"), "--set", "sample", tmp_path / "my <plant>.def"
    done = msrcpsp("run", *words, "--jobs", 1, "-o", tmp_path / "out")
    assert "7 of 7 runs done" in done.stdout
    assert [p.name for p in (tmp_path / "out/instances").iterdir()] == ["my <plant>.def"]
    assert RunFolder.read(tmp_path / "out").instance("my <plant>") == own


def test_a_command_gives_the_schedules_and_fronts_of_the_same_method_in_python(msrcpsp, tmp_path):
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


def test_a_solver_and_a_command_store_the_whole_front_of_five(msrcpsp, tmp_path):
    template = PROGRAM.replace("{weight}", "{objectives}")
    for option, method in ("--solver", subject("spread")), ("--command", template):
        words = "run", option, method, "sample_30", "--mode", "five", "--runs", 1, "--jobs", 1
        done = msrcpsp(*words, "--json", "-o", tmp_path / option[2:])
        line, folder = json.loads(done.stdout), RunFolder.read(tmp_path / option[2:])
        front = solve_front("sample_30", subject("spread"), objective="five", seed=line["seed"])
        stored = [five_scores(front.problem, s) for s in folder.schedules("sample_30", "five")]
        assert stored == [point[:-1] for point in front.points]
        assert line["points"] == len(stored) > len({point.duration for point in stored})
        assert [{k: row[k] for k in front.objectives} for row in folder.rows()] == front.rows()
        assert ("@traits(five=True)" in done.stderr) == (option == "--solver")
        assert msrcpsp(*words, "--json", "-o", folder.path).stdout == ""
    assert "weight 5" in next(folder.runs()).report.output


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
def test_a_fault_costs_one_run(msrcpsp, tmp_path, fault, limit, failure, reason):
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
    ("line", "message"),
    [
        ("--solver :sampled", "name the instances"),
        ("--solver :sampled sample_10 --runs 0", "--runs must be"),
        ("--solver :sampled sample_10 --jobs 0", "--jobs must be"),
        ("--solver :sampled sample_10 --timeout 0", "--timeout must be"),
        ("--solver :sampled sample_10 --seed -1", "the seed must be"),
        ("--solver :sampled sample_10 --scheduler=", "is empty"),
        ("--solver :sampled sample_10 --param heat=3", "no parameter 'heat'"),
        ("--solver :sampled sample_10 sample_10.def", "different instances are named 'sample_10'"),
        ("--solver :spread sample_10 --mode do", "--mode pareto alone"),
        ("--solver :absent sample_10", "no function 'absent'"),
        ("--solver :sampled sample_10 team_10", "@traits(teams=True)"),
        ("--solver :sampled sample_10 team_10 --teams", "--teams is for a command"),
        ("--solver :in_turn sample_10 team_10 --mode do --mode co", "no salaries"),
        ("--solver :in_turn team_10 --mode five", "no salaries"),
        ("--command 'solve {instance}' sample_10 team_10", "add --teams"),
        ("--command 'solve {instance}' sample_10 team_10 --teams --mode pareto", "no salaries"),
        ("--solver aco sample_10 --grid ants", "NAME=VALUE,VALUE"),
        ("--solver aco sample_10 --grid ants=6,many", "many"),
        ("--solver aco sample_10 --grid ants=6,6.0", "twice"),
        ("--solver aco sample_10 --grid ant=6,7", "no parameter 'ant'"),
        ("--solver aco sample_10 --grid ants=6,7 --param ants=8", "both"),
        *((f"--solver :sampled sample_10 --shard={shard}", "K/N") for shard in WRONG_SHARDS),
    ],
)
def test_a_mistake_is_named_before_anything_is_written(msrcpsp, program, line, message):
    write_instance(generate(6, 2, 3, 2), "sample_10.def")
    words = [subject(word[1:]) if word[0] == ":" else word for word in shlex.split(line)]
    assert_refused(msrcpsp("run", *words, "-o", "out"), message)
    assert not Path("out").exists()


def test_a_program_that_cannot_be_run_leaves_the_folder_free(msrcpsp, program):
    assert_refused(
        msrcpsp(*program("hut.def", "--command", "./absent {instance}")), "cannot run it"
    )
    assert not Path("out/run.json").exists()
