import json
import shlex
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, Limits, Objective, load_instance, read_schedule
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing import check_solver, shrinking
from msrcpsp_bench.testing.conformance import EXAMPLES, LARGEST_TRIAL, WEIGHTS
from msrcpsp_bench.testing.reporting import DEFAULT_FOLDER, save_failure
from msrcpsp_bench.testing.shrinking import Shrinker
from msrcpsp_bench.testing.trials import Trials
from msrcpsp_solvers.registry import solver_names
from msrcpsp_validator import Schedule, validate
from tests.runner.helpers import assert_refused
from tests.testing.subjects import FAULTY, TEMPLATE, checkers, failure

FAILURE = "feasible", load_instance("sample_10"), Schedule([(1, 1, 0)])


@pytest.mark.parametrize("name", solver_names())
def test_every_built_in_solver_conforms(name):
    applied = check_solver(name, examples=36, max_tasks=15, limits=Limits(seconds=30))
    assert applied["feasible"] >= applied["repeatable"] >= 20
    assert applied["stateless"] > 3, "the runner relies on that"
    assert (applied["exact"] > 10) == (name == "cpsat")


@pytest.fixture(scope="module")
def listing():
    """One process and the trials of a default check serve all the bugs."""
    with checkers(f"{FAULTY}:listing", Limits()) as checker:
        yield checker, Trials([*map(Objective, WEIGHTS)], EXAMPLES, 0, LARGEST_TRIAL)


@pytest.mark.parametrize(
    ("bug", "fails", "words"),
    [
        ("strict_level", "finishes", "crashed"),
        ("level_0_is_none", "feasible", "lacks"),
        ("first_predecessor", "feasible", "predecessor"),
        ("one_hour_overlap", "feasible", "overlaps"),
        ("position_as_id", "feasible", "task"),
        ("last_dropped", "feasible", "missing"),
        ("listed_twice", "feasible", "more than once"),
        ("file_order", "feasible", "predecessor"),
        ("first_skill", "feasible", "needs"),
        ("unseeded", "repeatable", "different schedules"),
    ],
)
def test_a_bug_in_list_scheduling_is_caught_and_shrunk(listing, bug, fails, words):
    checker, trials = listing
    search = checker(Method.of(f"{FAULTY}:listing", None, {"bug": bug}))
    trial, breach = Shrinker(search, *search.first_failure(trials)).shrunk(Objective())
    assert (breach.property, words in " ".join(breach.messages)) == (fails, True)
    assert len(trial.instance.tasks) <= 5
    files = save_failure(fails, trial.instance, breach.schedule, "failures")
    assert load_instance(files[0]) == trial.instance
    if fails == "feasible" and bug != "last_dropped":  # That one may leave an empty schedule.
        verdict = validate(trial.instance, read_schedule(files[1]))
        assert tuple(v.message for v in verdict.violations) == breach.messages


@pytest.mark.parametrize(
    ("function", "fails"),
    [
        ("hanging", "budget"),
        ("spendthrift", "budget"),
        ("meddling", "input"),
        ("boastful", "scores"),
        ("inexact", "exact"),
        ("short_horizon", "invariant"),
    ],
)
def test_other_faults_are_caught_and_shrunk(monkeypatch, function, fails):
    if function == "hanging":  # Each further run would take the five seconds that a hang gets.
        monkeypatch.setattr(shrinking, "_SECONDS", 0)
        monkeypatch.setattr(shrinking, "_LEAST_RUNS", 1)
    error = failure(f"{FAULTY}:{function}")
    assert (error.property, len(error.instance.tasks) <= 5) == (fails, True)


@pytest.mark.parametrize("function", ["warm_started", "cached_by_size", "own_generator"])
def test_state_that_is_carried_from_call_to_call_is_named_and_replays(
    msrcpsp, monkeypatch, function
):
    monkeypatch.setattr(shrinking, "_SECONDS", 1)
    error = failure(f"{FAULTY}:{function}", examples=12, max_tasks=30, match="stateless fails")
    again = msrcpsp(*shlex.split(error.replay)[1:])
    assert "stateless fails" in again.stdout


@pytest.mark.parametrize(
    ("bug", "fails"),
    [
        ("silent", "finishes"),
        ("boastful", "scores"),
        ("meddling", "input"),
        ("unseeded", "repeatable"),
    ],
)
def test_a_programs_faults_are_caught(bug, fails):
    options = {"replay": load_instance("sample_30"), "limits": Limits(30)}
    assert failure(command=f"{TEMPLATE} {bug}", **options).property == fails


@pytest.mark.parametrize(
    "function", ["listing", "enumerating", "paced_by_the_clock", "in_generations", "harmless_cache"]
)
def test_sound_solvers_raise_no_alarm(function):
    assert check_solver(f"{FAULTY}:{function}", examples=24, max_tasks=30)["repeatable"] > 10


def test_a_solver_that_runs_until_its_time_is_up_is_not_asked_to_repeat_itself():
    applied = check_solver(f"{FAULTY}:until_time", examples=12, max_tasks=30, limits=Limits(0.02))
    assert applied["feasible"] > applied["repeatable"] == 0


def test_a_sound_program_passes(msrcpsp):
    options = "--examples", 6, "--max-tasks", 30, "--time-limit", 30, "--json"
    done = msrcpsp("check", "--command", TEMPLATE, *options)
    trials = json.loads(done.stdout)["trials"]
    assert done.returncode == 0
    assert trials["scores"] == trials["repeatable"] == trials["feasible"] > 0


def test_the_official_conventions_excuse_a_solver_that_assumes_them():
    options = {"params": {"bug": "position_as_id"}, "examples": 48, "max_tasks": 100}
    assert check_solver(f"{FAULTY}:listing", official=True, **options)["feasible"] > 20


def test_the_replay_command_fails_the_same_way_until_the_bug_is_gone(msrcpsp, tmp_path):
    words = "check", "--solver", f"{FAULTY}:listing", "-o", tmp_path / "it's here"
    done = msrcpsp(*words, "--param", "bug=one_hour_overlap")
    assert done.returncode == 1
    assert "task 2: 1 h" in done.stdout
    replay = shlex.split(done.stdout.rpartition("replay: msrcpsp")[2])
    again = msrcpsp(*replay)
    assert again.returncode == 1
    assert again.stdout.splitlines()[:2] == done.stdout.splitlines()[:2]
    assert msrcpsp(*replay, "--param", "bug=none").returncode == 0


def test_a_solver_that_no_file_holds_is_checked_and_replayed_in_python():
    def first_resource(instance, objective, budget, rng):
        choice = {task.id: instance.resources[0].id for task in instance.tasks}
        return Schedule.from_assignment(instance, choice)

    error = failure(first_resource)
    assert len(error.instance.tasks) <= 5
    names = {"first_resource": first_resource, "check_solver": failure}
    assert eval(error.replay, globals() | names).messages == error.messages


def test_a_batch_that_is_counted_as_one_evaluation_is_caught():
    solver = f"{FAULTY}:counting_batches"
    options = {"replay": load_instance("sample_10"), "limits": Limits(30, 100)}
    failure(solver, **options, match="counted 100 evaluations, but its decoder made 5,000")
    assert check_solver(solver, params={"rows_counted": 50}, **options)["budget"]


def test_wrong_use_is_not_a_failure_of_the_solver(msrcpsp):
    with pytest.raises(InputError, match="either a solver or a command"):
        check_solver()
    for words in (["--param", "x=1"], ["--runs", 9], ["--examples", 0], ["--update-baseline"]):
        assert msrcpsp("check", "--solver", "rs", *words).returncode == 2


def test_a_fault_in_five_objectives_alone_is_found_by_default_and_replays(msrcpsp):
    words = "check", "--solver", f"{FAULTY}:draws", "--examples", 6, "--max-tasks", 8
    assert msrcpsp(*words, "--mode", "five").returncode == 0
    assert msrcpsp(*words, "--param", "shift=1", "--mode", "pareto").returncode == 0
    report = json.loads(msrcpsp(*words, "--param", "shift=1", "--json").stdout)
    assert (report["property"], "--mode five" in report["replay"]) == ("feasible", True)
    again = msrcpsp(*shlex.split(report["replay"].replace("\\", "/"))[1:])
    assert (again.returncode, "in five objectives" in again.stdout) == (1, True)


def test_a_repeated_failure_adds_no_file_and_an_edited_one_is_kept(tmp_path):
    first = save_failure(*FAILURE, tmp_path)
    assert save_failure(*FAILURE, tmp_path) == first == sorted(tmp_path.glob("[!.]*"))
    first[1].write_text("0 1-1 # mine", encoding="utf-8")
    second = save_failure(*FAILURE, tmp_path)
    assert first[1].read_text(encoding="utf-8") == "0 1-1 # mine"
    assert second[0].stem == second[1].stem != first[0].stem
    assert load_instance(second[0]) == FAILURE[1]


def test_a_folder_that_cannot_be_written_is_refused_before_the_check(msrcpsp, tmp_path):
    (tmp_path / "file").touch()
    assert_refused(msrcpsp("check", "--solver", "rs", "-o", "file/failures"), "is a file")


def test_a_failure_is_saved_elsewhere_if_the_default_folder_is_blocked(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    Path(DEFAULT_FOLDER).write_text("mine", encoding="utf-8")
    assert load_instance(save_failure(*FAILURE, DEFAULT_FOLDER)[0]) == FAILURE[1]
    assert Path(DEFAULT_FOLDER).read_text(encoding="utf-8") == "mine"
