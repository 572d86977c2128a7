"""Energy, packing, stages and lemmas about resources conclude exactly what their definitions say.

These tests are fast and import little, since mutation testing runs them for every mutant.
"""

import json
from itertools import combinations

import pytest

from msrcpsp_instances import Instance, Resource, Skill, Task
from msrcpsp_validator.certificates import Certificate, check_certificate, model
from msrcpsp_validator.certificates.json_format import from_json, to_json
from msrcpsp_validator.certificates.model import Energy, Lemma, Margins, Packing, Stage, Stages, Use
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.certificates.tiny import (
    ancestors,
    checked,
    claiming,
    margins,
    outcome,
    project_of,
    raised,
    refused,
    states,
    unproven,
)

SKILL = (Skill(1, 0),)
STAFF = [Resource(1, 1, SKILL), Resource(2, 2, SKILL)]
# Three tasks of 2 hours, and then three of 3 hours. On two resources, that takes 4 + 6 hours.
LAYERS = Instance(
    [Task(t, 2, SKILL, ()) for t in (10, 20, 30)]
    + [Task(t, 3, SKILL, (10, 20, 30)) for t in (5, 15, 25)],
    STAFF,
)
EVEN = (Packing((1, 1, 1)),)
FIRST, SECOND = Stage((2, 4, 6), 2, EVEN), Stage((1, 3, 5), 3, EVEN)


def test_energy():
    seen = set()
    for rng, drawn, known in states(700):
        duration, (heads, tails) = known.project.duration, margins(known)
        task = rng.randrange(len(duration))
        staff = known.allowed[rng.randrange(len(duration))]
        window = range(rng.randint(-1, 3), known.deadline - rng.randint(-1, 4))
        inside = [
            {
                start: len(set(window).intersection(range(start, start + hours)))
                for start in range(heads[t], known.deadline - tails[t] - hours + 1)
            }
            for t, hours in enumerate(duration)
        ]
        others = (t for t, own in enumerate(known.allowed) if own <= staff and t != task)
        room = len(staff) * len(window) - sum(min(inside[t].values()) for t in others)
        starts = [start for start, hours in inside[task].items() if hours <= room]
        allowed, expected, conclusion = list(known.allowed), margins(known), "nothing"
        if room < 0 or (not starts and allowed[task] <= staff):
            expected, conclusion = None, "absurd"
        elif not starts and allowed[task] & staff:
            allowed[task], conclusion = allowed[task] - staff, "off"
        elif allowed[task] <= staff and starts[0] > heads[task]:
            expected, conclusion = raised(drawn, known, "head", task, starts[0]), "head"
        elif allowed[task] <= staff and starts[-1] < max(inside[task]):
            tail = known.deadline - starts[-1] - duration[task]
            expected, conclusion = raised(drawn, known, "tail", task, tail), "tail"
        apply(known, Energy(tuple(staff), window.start, window.stop, (task + 1,)))
        assert (outcome(known), known.allowed) == (expected, allowed)
        seen.add(conclusion)
    assert seen == {"nothing", "absurd", "off", "head", "tail"}


def test_packing():
    verdicts = set()
    for rng, drawn, known in states(200):
        duration = known.project.duration
        weights, room = [rng.randint(0, 3) for _ in duration], 0
        for resource in drawn.resources:
            able = [t for t, own in enumerate(known.allowed) if resource.id in own]
            sets = (own for size in range(len(able) + 1) for own in combinations(able, size))
            fitting = (own for own in sets if sum(duration[t] for t in own) <= known.deadline)
            room += max(sum(weights[t] for t in own) for own in fitting)
        apply(known, Packing(tuple(weights)))
        assert known.absurd == (sum(weights) > room)
        verdicts.add(known.absurd)
    assert verdicts == {False, True}


def test_stages_add_up_each_rounded_to_its_own_common_divisor():
    assert checked(LAYERS, 9, Stages((FIRST, SECOND))).duration == 10
    with refused("deadline 10 ends without"):
        checked(LAYERS, 10, Stages((FIRST, SECOND)))
    with refused("deadline 4 ends without"):
        checked(LAYERS, 10, Stages((FIRST._replace(deadline=4), SECOND)))


def test_a_stage_must_follow_all_of_the_one_before():
    verdicts = set()
    for rng, drawn, known in states(300):
        before, order = ancestors(drawn, "head"), known.project.order
        cut = rng.randrange(1, len(order))
        first, second = order[:cut], order[cut:]
        first, second = (first, second) if rng.random() < 0.8 else (second, first)
        step = Stages(tuple(Stage(tuple(t + 1 for t in own), 0, ()) for own in (first, second)))
        in_order = all(before[task] >= set(first) for task in second)
        verdicts.add(in_order)
        if in_order:
            apply(known, step)
        else:
            with refused("need not follow the whole stage"):
                apply(known, step)
        assert not known.absurd
    assert verdicts == {False, True}


@pytest.mark.parametrize(
    ("stages", "complaint"),
    [
        ((SECOND, SECOND), "task number 1 need not follow"),
        ((SECOND, Stage((), 0, ()), SECOND), "a stage has no tasks"),
        ((Stage((7,), 0, ()),), "no task number 7"),
        ((FIRST._replace(proof=(Stages(()),)),), "expected a step"),
        ((FIRST[:2],), "expected a stage"),
    ],
)
def test_malformed_stages(stages, complaint):
    with refused(complaint):
        checked(LAYERS, 9, Stages(stages))


def test_a_stage_keeps_the_allowed_resources_and_has_its_own_lemmas():
    # Below this cost, all tasks are on resource 1.
    stages = Stages((FIRST._replace(deadline=4), SECOND._replace(deadline=6)))
    assert checked(LAYERS, 14, stages, cost=16).duration_at(15) == 15
    lemma = Lemma((), EVEN)
    assert checked(LAYERS, 6, Stages((FIRST._replace(proof=(lemma, Use(0))), SECOND))).duration == 7
    outside = Lemma((Margins(1, 99, 0),), ())
    with refused("lemma 0 before that is proven"):
        checked(LAYERS, 9, outside, Stages((FIRST._replace(proof=(Use(0),)),)))
    with refused("expected a step"):
        checked(LAYERS, 9, model.Case("head", 1, 0, (Stages(()),)))


def test_the_cost_of_the_whole_is_not_supposed_of_a_stage():
    free = model.Knapsack((1,), (0,) * len(LAYERS.resources))
    known = Supposition(Project(LAYERS), 99)
    known.cost = 1
    with refused("deadline 50 ends without a contradiction"):
        apply(known, Stages((FIRST._replace(deadline=50, proof=(free,)),)))
    apply(known, free)
    assert known.absurd


def test_a_stage_draws_on_the_same_limit_on_work():
    def spent(stage):
        known = Supposition(Project(LAYERS), 9)
        apply(known, Stages((stage,)))
        return known.project.work_limit - known.project.work_left

    trivial = spent(Stage(FIRST.tasks, 1, ()))
    assert 0 < trivial < spent(FIRST)
    known = Supposition(Project(LAYERS), 9)
    known.project.work_left = trivial
    with refused(f"limit of {known.project.work_limit:,}"):
        apply(known, Stages((FIRST,)))


def test_a_lemma_about_resources():
    known = Supposition(Project(LAYERS), 8)
    on_1 = tuple(Margins(task, 0, 0, (2,)) for task in (1, 3, 5))
    overload = (Energy((1,), 0, 8, ()),)
    with unproven():
        apply(known, Lemma(on_1[:2], overload))
    apply(known, Lemma(on_1, overload))
    known.confine(0, [1])
    apply(known, Use(0))
    assert known.allowed[2] == known.allowed[4] == {1, 2}
    full = known.fork()
    for own, tasks in ((known, [2]), (full, [2, 4])):
        for task in tasks:
            own.confine(task, [1])
        apply(own, Use(0))
    assert (known.allowed[4], known.absurd, full.absurd) == ({2}, False, True)


def test_with_teams_a_lemma_may_speak_of_margins_alone():
    team = Instance([Task(1, 2, SKILL)], [Resource(1, 0, SKILL)], teams=True)
    known, late = Supposition(Project(team), 2), Margins(1, 9, 9)
    apply(known, Lemma((late,), ()))
    assert known.lemmas == [(late,)]
    with refused("not for an instance with teams"):
        apply(known, Lemma((late, late._replace(off=(1,))), ()))


def test_a_stage_takes_its_tasks_in_any_order():
    chain = Instance([Task(t, 1, SKILL, (t - 1,) if t > 1 else ()) for t in range(1, 11)], STAFF)
    known = Supposition(Project(chain), 9)
    known.absurd = False  # The critical path would do without any step.
    apply(known, Stages((Stage(tuple(range(1, 8)), 6, ()), Stage((10, 9, 8), 2, ()))))
    assert known.absurd


def test_an_empty_window_holds_no_work():
    instance = project_of([(1, [0]), (1, [1])], (2, 0), (3, 0))
    assert (
        checked(
            instance, 4, model.Overload((model.Window(1, 0, 4), model.Window(2, 3, 1)))
        ).duration
        == 5
    )


def test_unpaid_work_has_no_floor():
    assert checked(project_of([(0, [0]), (1, [0])], (2, 0)), 1).least_cost == 0


@pytest.mark.parametrize(("head", "tail"), [(-1, 0), (0, -1), (6, 0), (0, 6), (4, 2), (2, 4)])
def test_idle_time_is_not_negative_and_fits_into_the_shortest_schedule(head, tail):
    def check(*idle):
        return check_certificate(LAYERS, claiming(LAYERS, lines=[[(1, 1, *idle)]]))

    assert check(5, 0).duration == check(0, 5).duration == 5
    with refused("negative multiplier or too much idle time"):
        check(head, tail)


def test_the_limit_on_work_is_the_documented_one():
    project = Project(LAYERS)
    project.spend(40_000_000 + 1000 * (6 + 9))
    with refused("limit of 40,015,000"):
        project.spend(1)


def test_the_steps_in_a_file():
    lemma = Lemma((Margins(1, 2, 3), Margins(2, 0, 0, (1,))), (Energy((1, 2), 3, 4, (5,)),))
    proof = (Stages((Stage((1, 2), 7, (lemma, Packing((1, 0)))),)),)
    certificate = Certificate("name", "print", (model.Refutation(9, None, proof),))
    data = json.loads(json.dumps(to_json(certificate)))
    written = ["lemma", [[1, 2, 3], [2, 0, 0, [1]]], [["energy", [1, 2], 3, 4, [5]]]]
    (stored,) = data["refutations"]
    assert stored["proof"] == [["stages", [[[1, 2], 7, [written, ["packing", [1, 0]]]]]]]
    assert (data["version"], from_json(data)) == (2, certificate)
