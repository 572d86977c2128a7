"""Clause learning for teams decides every deadline as brute force does, with proofs that check."""

from random import Random

import numpy as np
import pytest

from msrcpsp_bench import Instance, Resource, Skill, Task, load_instance, validate
from msrcpsp_solvers.learning.learner import GAVE_UP, REFUTED, SATISFIED, UNDECIDED
from msrcpsp_solvers.teams.bounds import formulation, prover
from msrcpsp_solvers.teams.bounds.prover import Prover
from msrcpsp_solvers.teams.kernels.arrays import to_team_arrays
from msrcpsp_validator.certificates.project import Project
from tests.certificates import tiny
from tests.certificates.tiny import checked, refused

TEAM_20 = load_instance("team_20")
BEST = 49


def new_prover(instance, deadline, **options):
    return Prover(instance, to_team_arrays(instance), deadline, **options)


def crowded(rng, levels):
    """Few resources with mixed skills, so that it matters who is in which team."""
    staff = [
        Resource(3 * r, 0, [Skill(s, rng.randint(0, levels)) for s in rng.sample(range(3), size)])
        for r, size in enumerate([1, 2, 2, rng.randint(1, 2)], 1)
    ]
    ids, tasks = rng.sample(range(20), 6), []
    for k, task_id in enumerate(ids):
        places = [rng.choice(r.skills) for r in rng.sample(staff, rng.randint(1, 2))]
        before = [other for other in ids[:k] if rng.random() < 0.25]
        tasks.append(Task(task_id, rng.randint(1 if k < 5 else 0, 3), places, before))
    return Instance(rng.sample(tasks, len(tasks)), staff, teams=True)


@pytest.mark.parametrize("levels", [0, 2])
def test_with_staffing_it_finds_a_schedule_or_a_proof_as_brute_force_does(levels):
    beyond_relaxation = 0
    for seed in range(100):
        drawn = crowded(Random(seed), levels)
        for deadline in range(Project(drawn).critical_path - 1, 20):
            staffed, relaxed = (new_prover(drawn, deadline, staffed=s) for s in (True, False))
            status = staffed.advance(10_000)
            if relaxed.advance(10_000) == REFUTED:
                assert checked(drawn, deadline, *relaxed.proof()).duration > deadline
            elif status == REFUTED:
                beyond_relaxation += 1
                assert not any(tiny.all_schedules(drawn, deadline))
            if status == SATISFIED:
                assert validate(drawn, staffed.schedule()).scores.duration <= deadline
                break
            assert checked(drawn, deadline, *staffed.proof()).duration > deadline
    assert beyond_relaxation


@pytest.mark.parametrize("scale", [1, 1000])
def test_team_20_needs_staffing_to_be_proven(scale):
    """With long durations, many hours share an activity and a list of watches."""
    tasks = [task._replace(duration=scale * task.duration) for task in TEAM_20.tasks]
    instance, deadline = Instance(tasks, TEAM_20.resources, teams=True), scale * BEST - 1
    assert new_prover(instance, deadline).advance(20_000) == SATISFIED
    staffed = new_prover(instance, deadline, staffed=True)
    assert staffed.advance(20_000) == REFUTED
    bounds = checked(instance, deadline, *staffed.proof())
    assert bounds.duration == scale * BEST
    assert bounds.work <= staffed.work <= 1.2 * bounds.work
    staffed = new_prover(instance, deadline + 1, staffed=True)
    assert staffed.advance(20_000) == SATISFIED
    assert validate(instance, staffed.schedule()).scores.duration == scale * BEST


@pytest.mark.parametrize("staffed", [False, True])
def test_one_kind_and_no_dummy_tasks_at_every_deadline(staffed):
    skills = [Skill(1, 0)]
    tasks = [Task(t, 5, skills) for t in range(3)]
    instance = Instance(tasks, [Resource(1, 0, skills)], teams=True)
    for deadline in range(15):
        attempt = new_prover(instance, deadline, staffed=staffed)
        assert attempt.advance(1000) == REFUTED
        assert checked(instance, deadline, *attempt.proof()).duration > deadline
    assert new_prover(instance, 15, staffed=staffed).advance(1000) == SATISFIED


def test_the_proof_depends_neither_on_the_slices_nor_on_when_the_log_grows(monkeypatch):
    whole = new_prover(TEAM_20, BEST - 1, staffed=True)
    assert whole.advance(20_000) == REFUTED
    monkeypatch.setattr(prover, "_FIRST_ROOM", (2000, 4000, 600))
    sliced, rng = new_prover(TEAM_20, BEST - 1, staffed=True), Random(0)
    while sliced.advance(rng.randint(0, 9)) == UNDECIDED:
        pass
    assert (sliced.conflicts, sliced.proof()) == (whole.conflicts, whole.proof())


def test_nogoods_that_expire_early_still_make_a_proof(monkeypatch):
    usual = new_prover(TEAM_20, BEST - 1, staffed=True)
    monkeypatch.setattr(prover, "_TUNING", prover._TUNING._replace(lifetime=0.0, restart_every=7))
    forgetful = new_prover(TEAM_20, BEST - 1, staffed=True)
    assert usual.advance(20_000) == forgetful.advance(200_000) == REFUTED
    assert forgetful.conflicts > usual.conflicts
    assert checked(TEAM_20, BEST - 1, *forgetful.proof()).duration == BEST


def test_it_gives_up_before_its_log_outgrows_the_memory(monkeypatch):
    monkeypatch.setattr(prover, "_FIRST_ROOM", (2000, 4000, 600))
    monkeypatch.setattr(prover, "_MOST_EVENTS", 8000)
    assert new_prover(TEAM_20, BEST - 1, staffed=True).advance(20_000) == GAVE_UP


def test_a_team_that_leaves_a_place_open_is_never_handed_out(monkeypatch):
    """With too many roles, not all of Hall's conditions are stated."""
    monkeypatch.setattr(formulation, "_HALL_SETS", 0)
    monkeypatch.setattr(formulation, "_COUNTED_SETS", 0)
    one, two, three = (Skill(s, 0) for s in range(3))
    kinds = [one], [one, three], [two], [two, three]
    staff = [Resource(r, 0, skills) for r, skills in enumerate(kinds)]
    instance = Instance([Task(1, 1, [one, two]), Task(2, 1, [three], [1])], staff, teams=True)
    assert new_prover(instance, 2, staffed=True).advance(10) == GAVE_UP


def test_no_change_to_a_proof_makes_it_refute_a_deadline_that_can_be_met():
    staffed, rng = new_prover(TEAM_20, BEST - 1, staffed=True), Random(0)
    staffed.advance(20_000)
    (step,) = staffed.proof()
    tails = range(1, 2 * len(TEAM_20.tasks), 2)
    for _ in range(30):
        # With an hour more in most tails, most of its nogoods are true of the longer deadline.
        share, nogoods = rng.choice([1, 0.999, 0.99]), []
        for nogood in step.nogoods:
            longer = [v in tails and rng.random() < share for v in nogood.variables]
            nogoods.append(nogood._replace(values=tuple(np.add(nogood.values, longer).tolist())))
        with refused("contradiction"):
            checked(TEAM_20, BEST, step._replace(nogoods=tuple(nogoods)))
