"""Faults that show only at size. benchmarks/check.py tries each on 20 seeds, and as a command."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

from msrcpsp_bench import InputError, Limits, Objective, load_instance, load_set, validate
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing import check_solver, timing
from msrcpsp_bench.testing.transformations import conventional
from msrcpsp_bench.testing.trials import Trials
from tests.testing.schedulers import BUGS_AT_SIZE, schedule_with, staffing_teams
from tests.testing.subjects import FAULTY, TEMPLATE, checkers, failure


@cache
def first_round(**options):
    return list(Trials([Objective()], 200, 0, 1000, **options).realistic(0))


def extremes(instances):
    most = Counter()
    for instance in instances:
        tasks, depth = instance.tasks, {}
        for task in instance.topological_order:
            depth[task.id] = 1 + max((depth[p] for p in task.predecessors), default=0)
        most |= Counter(
            tasks=len(tasks),
            resources=len(instance.resources),
            relations=sum(len(task.predecessors) for task in tasks),
            predecessors=max(len(task.predecessors) for task in tasks),
            successors=max(len(instance.successors(task)) for task in tasks),
            depth=max(depth.values()),
            hours=instance.total_duration,
            skill_types=len({s.type for r in instance.resources for s in r.skills}),
        )
    return most


def test_one_round_reaches_every_extreme_of_the_official_sets(shared):
    official = extremes(load_set("official"))
    assert extremes(trial.instance for trial in first_round()) >= official
    conventional_trials = [trial.instance for trial in first_round(official=True)]
    assert [conventional(instance) for instance in conventional_trials] == conventional_trials
    for name, most in extremes(conventional_trials).items():
        assert most == pytest.approx(official[name], rel=0.15), name


@pytest.fixture(scope="module")
def filling():
    """One process and one round of trials serve all the bugs."""
    with checkers(f"{FAULTY}:filling", Limits(30)) as checker:
        yield checker, first_round()


@pytest.mark.parametrize("bug", [bug for bug in BUGS_AT_SIZE if bug != "8_bit_loop_counter"])
def test_a_bug_is_caught_in_the_first_round(filling, bug):
    checker, trials = filling
    subject = Method.of(f"{FAULTY}:filling", None, {"bug": bug})
    shape = [trial for trial in trials if trial.instance.name == BUGS_AT_SIZE[bug]]
    assert checker(subject).first_failure(shape)


@pytest.mark.parametrize("seed", range(20))
def test_bugs_that_tiny_trials_seldom_show_are_not_left_to_luck(seed):
    def caught(teams, schedule):
        trials = Trials([Objective()], 200, seed, 40, teams=teams).realistic(0)
        return any(not validate(t.instance, schedule(t.instance)).feasible for t in trials)

    rng = np.random.default_rng(seed)
    assert caught(False, lambda instance: schedule_with(instance, rng, "first_skill"))
    assert caught(True, lambda instance: staffing_teams(instance, "dummies_cut_precedence"))


@pytest.mark.parametrize(
    ("bug", "official", "tasks", "resources"),
    [
        ("forgets_waits", False, 5, 3),
        ("forgets_waits", True, 5, 3),
        ("48_predecessors", False, 60, 5),
        ("one_digit_skill_types", False, 2, 2),
    ],
)
def test_a_failure_at_size_is_shrunk(full_shrinking, bug, official, tasks, resources):
    options = {"examples": 1, "official": official, "limits": Limits(30)}
    error = failure(f"{FAULTY}:filling", params={"bug": bug}, **options)
    instance = error.instance
    assert len(instance.tasks) <= tasks
    assert len(instance.resources) <= resources
    assert not official or conventional(instance) == instance
    assert load_instance(error.files[0]) == instance
    assert len(str(error).splitlines()) < 25


def test_a_sound_solver_passes_at_every_size():
    counts = check_solver(f"{FAULTY}:listing", examples=1)
    assert counts.most_tasks == 1000


def test_a_solver_that_never_ends_at_size_is_caught(monkeypatch):
    monkeypatch.setattr(timing, "_LEAST_GRACE", 1)
    (instance,) = [t.instance for t in first_round() if t.instance.name == "phases"]
    options = {"params": {"bug": "8_bit_loop_counter"}, "replay": instance}
    error = failure(f"{FAULTY}:filling", **options, match="still running")
    assert "--time-limit" in error.__notes__[0]


def test_a_slow_solver_passes_with_a_note(msrcpsp):
    words = "--replay", "sample_100", "--mode", "do"
    done = msrcpsp("check", "--solver", f"{FAULTY}:slow", "--param", "seconds=2.7", *words)
    assert done.returncode == 0
    assert "on 100 tasks, with a time limit of 0.5 s" in done.stderr


@pytest.mark.parametrize(
    "subject", [{"solver": f"{FAULTY}:slow_to_begin"}, {"command": f"{TEMPLATE} slow_to_start"}]
)
def test_a_solver_that_has_no_schedule_at_the_limit_gets_more_time(subject):
    options = {"replay": load_instance("sample_30"), "weights": ["do"]}
    assert check_solver(**subject, **options)["feasible"] == 1


def test_an_exact_solver_may_refuse_what_is_not_tiny():
    counts = check_solver(f"{FAULTY}:enumerating", examples=1)
    assert counts.most_tasks <= 8
    assert "at most 10 tasks" in counts.notes[0]
    with pytest.raises(InputError, match="gave up on 30 tasks"):
        check_solver(f"{FAULTY}:enumerating", replay=load_instance("sample_30"))
