import json
import shlex
from functools import partial

import pytest

from msrcpsp_bench import InputError, Limits, Schedule, load_instance, read_schedule, validate
from msrcpsp_bench.testing import ConformanceError, check_solver, shrinking
from msrcpsp_solvers.registry import solver_names
from tests.testing.subjects import FAULTY, TEMPLATE


def failure(folder, *solver, **options):
    with pytest.raises(ConformanceError) as caught:
        check_solver(*solver, folder=folder, **options)
    assert len(caught.value.instance.tasks) <= 5
    return caught.value


@pytest.mark.parametrize("name", solver_names())
def test_every_built_in_solver_conforms(name, tmp_path):
    applied = check_solver(
        name, examples=36, max_tasks=15, limits=Limits(seconds=30), folder=tmp_path
    )
    assert applied["feasible"] >= applied["repeatable"] >= 20
    assert applied["stateless"] > 3, "the runner relies on that"
    assert (applied["exact"] > 10) == (name == "cpsat")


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
def test_a_bug_in_list_scheduling_is_caught_and_shrunk(tmp_path, bug, fails, words):
    error = failure(tmp_path, f"{FAULTY}:listing", params={"bug": bug})
    assert error.property == fails
    assert words in " ".join(error.messages)
    assert load_instance(error.files[0]) == error.instance
    if fails == "feasible" and bug != "last_dropped":  # That one may leave an empty schedule.
        verdict = validate(error.instance, read_schedule(error.files[1]))
        assert tuple(v.message for v in verdict.violations) == error.messages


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
def test_other_faults_are_caught_and_shrunk(tmp_path, function, fails):
    assert failure(tmp_path, f"{FAULTY}:{function}").property == fails


@pytest.mark.parametrize("function", ["warm_started", "cached_by_size", "own_generator"])
def test_state_that_is_carried_from_call_to_call_is_named_and_replays(
    msrcpsp, monkeypatch, tmp_path, function
):
    monkeypatch.setattr(shrinking, "_SECONDS", 1)
    with pytest.raises(ConformanceError, match="stateless fails") as caught:
        check_solver(f"{FAULTY}:{function}", examples=12, max_tasks=30, folder=tmp_path)
    again = msrcpsp(*shlex.split(caught.value.replay)[1:], "-o", tmp_path)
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
def test_a_programs_faults_are_caught(tmp_path, bug, fails):
    instance = load_instance("sample_30")
    with pytest.raises(ConformanceError) as caught:
        check_solver(
            command=f"{TEMPLATE} {bug}", replay=instance, limits=Limits(30), folder=tmp_path
        )
    assert caught.value.property == fails


@pytest.mark.parametrize(
    "function", ["listing", "enumerating", "paced_by_the_clock", "in_generations", "harmless_cache"]
)
def test_sound_solvers_raise_no_alarm(tmp_path, function):
    assert (
        check_solver(f"{FAULTY}:{function}", examples=24, max_tasks=100, folder=tmp_path)[
            "repeatable"
        ]
        > 10
    )


def test_a_solver_that_runs_until_its_time_is_up_is_not_asked_to_repeat_itself(tmp_path):
    applied = check_solver(
        f"{FAULTY}:until_time", examples=12, limits=Limits(0.02), folder=tmp_path
    )
    assert applied["feasible"] > applied["repeatable"] == 0


def test_a_sound_program_passes(msrcpsp):
    options = "--examples", 12, "--max-tasks", 100, "--time-limit", 30, "--json"
    done = msrcpsp("check", "--command", TEMPLATE, *options)
    trials = json.loads(done.stdout)["trials"]
    assert done.returncode == 0
    assert trials["scores"] == trials["repeatable"] == trials["feasible"] > 0


def test_the_official_conventions_excuse_a_solver_that_assumes_them(tmp_path):
    options = {"params": {"bug": "position_as_id"}, "examples": 48, "folder": tmp_path}
    assert check_solver(f"{FAULTY}:listing", official=True, **options)["feasible"] > 20


def test_the_replay_command_fails_the_same_way_until_the_bug_is_gone(msrcpsp, tmp_path):
    words = "check", "--solver", f"{FAULTY}:listing", "-o", tmp_path / "it's here"
    done = msrcpsp(*words, "--param", "bug=one_hour_overlap")
    assert done.returncode == 1
    assert "task 2: 1 h" in done.stdout
    replay = shlex.split(done.stdout.rpartition("replay: msrcpsp")[2])
    again = msrcpsp(*replay, "-o", tmp_path)
    assert again.returncode == 1
    assert again.stdout.splitlines()[:2] == done.stdout.splitlines()[:2]
    assert msrcpsp(*replay, "--param", "bug=none").returncode == 0


def test_a_solver_that_no_file_holds_is_checked_and_replayed_in_python(tmp_path):
    def first_resource(instance, objective, budget, rng):
        choice = {task.id: instance.resources[0].id for task in instance.tasks}
        return Schedule.from_assignment(instance, choice)

    error = failure(tmp_path, first_resource)
    names = {"first_resource": first_resource, "load_instance": load_instance, "Limits": Limits}
    with pytest.raises(ConformanceError) as again:
        eval(error.replay, names | {"check_solver": partial(check_solver, folder=tmp_path)})
    assert again.value.messages == error.messages


def test_a_batch_that_is_counted_as_one_evaluation_is_caught(tmp_path):
    options = {"replay": load_instance("sample_10"), "limits": Limits(30, 100), "folder": tmp_path}
    with pytest.raises(
        ConformanceError, match="counted 100 evaluations, but its decoder made 5,000"
    ):
        check_solver(f"{FAULTY}:counting_batches", **options)
    assert check_solver(f"{FAULTY}:counting_batches", params={"rows_counted": 50}, **options)[
        "budget"
    ]


def test_wrong_use_is_not_a_failure_of_the_solver(msrcpsp):
    with pytest.raises(InputError, match="either a solver or a command"):
        check_solver()
    for words in (["--param", "x=1"], ["--runs", 9], ["--examples", 0], ["--update-baseline"]):
        assert msrcpsp("check", "--solver", "rs", *words).returncode == 2
