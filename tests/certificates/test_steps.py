"""Each rule of the checker concludes exactly what a naive reading of its definition does.

These tests are fast and import little, since mutation testing runs them for every mutant.
"""

from itertools import combinations, permutations, product
from math import ceil

import pytest

from msrcpsp_instances import Instance, Resource, Skill, Task
from msrcpsp_validator.certificates import model
from msrcpsp_validator.certificates.cost_steps import suppose_cheaper
from msrcpsp_validator.certificates.model import Case, Clash, Margins, Overload, Weights, Window
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.certificates import tiny
from tests.certificates.tiny import (
    SIDES,
    ancestors,
    margins,
    outcome,
    raised,
    refused,
    starts,
    states,
    unproven,
)

Q = Skill(0, 0)


def pool(size, *tasks):
    """So many like resources. Tasks are (hours, members, *predecessors), numbered from 1."""
    tasks = [Task(k, hours, [Q] * n, before) for k, (hours, n, *before) in enumerate(tasks, 1)]
    return Instance(tasks, [Resource(k, 0, [Q]) for k in range(size)], teams=True)


def refutes(instance, deadline, step):
    apply(known := Supposition(Project(instance), deadline), step)
    return known.absurd


def staffable(drawn, tasks):
    places = [skill for t in tasks for skill in sorted(drawn.tasks)[t].skills]
    return any(
        all(place in member.skills for place, member in zip(places, team, strict=True))
        for team in permutations(drawn.resources, len(places))
    )


def test_margins_begin_as_the_longest_paths_and_follow_precedence():
    for rng, drawn, known in states(60):
        fresh, duration = Supposition(Project(drawn), 99), known.project.duration
        for side, hours in zip(SIDES, margins(fresh), strict=True):
            finishes = [[hours[t] + duration[t] for t in own] for own in ancestors(drawn, side)]
            assert hours == [max(own, default=0) for own in finishes]
        longest = max(map(sum, zip(*margins(fresh), duration, strict=True)))
        assert [Supposition(fresh.project, longest - k).absurd for k in (0, 1)] == [False, True]
        change = rng.choice(SIDES), rng.randrange(len(duration)), rng.randint(0, 6)
        expected = raised(drawn, known, *change)
        known.delay(*change)
        assert outcome(known) == expected


@pytest.mark.parametrize("teams", [False, True])
def test_overload(teams):
    verdicts = set()
    for rng, drawn, known in states(250, teams):
        chosen = rng.sample(drawn.resources, rng.randint(1, len(drawn.resources)))
        hours = {r.id: range(rng.randint(0, 2), known.deadline - rng.randint(0, 4)) for r in chosen}
        work = 0
        for t, task in enumerate(sorted(drawn.tasks)):
            for skill in task.skills:
                holders = {r.id for r in drawn.resources if skill in r.skills}
                staff = holders if teams else known.allowed[t]
                work += min(
                    sum(hour in hours.get(r, ()) for hour in range(start, start + task.duration))
                    for r in staff
                    for start in starts(known, t)
                )
        apply(known, Overload(tuple(Window(r, own.start, own.stop) for r, own in hours.items())))
        assert known.absurd == (work > sum(map(len, hours.values())))
        verdicts.add(known.absurd)
    assert verdicts == {False, True}


def test_queue():
    for rng, drawn, known in states(400):
        side, duration = rng.choice(SIDES), known.project.duration
        task, since = rng.randrange(len(duration)), rng.randint(-1, 3)
        staff = known.allowed[rng.choice([task, rng.randrange(len(duration))])]
        ahead, own = ancestors(drawn, side)[task], starts(known, task, side)
        if len(staff) == 1 and known.allowed[task] == staff:
            others = set(range(len(duration))) - {task}
            ahead |= {t for t in others if starts(known, t, side)[-1] < own[0] + duration[task]}
        work = sum(
            starts(known, t, side)[0] + hour >= since
            for t in ahead
            for hour in range(duration[t])
            if known.allowed[t] <= staff
        )
        expected = raised(drawn, known, side, task, work and since + ceil(work / len(staff)))
        apply(known, model.Queue(side, task + 1, tuple(staff), since))
        assert outcome(known) == expected


def test_a_cost_limit_rules_out_the_resources_that_alone_reach_it():
    for rng, drawn, known in states(80):
        tasks, unit = sorted(drawn.tasks), drawn.cost_unit
        prices = [{r.id: t.duration * r.salary / unit for r in drawn.capable(t)} for t in tasks]
        least = sum(min(own.values()) for own in prices)
        cost, known = int(least) + rng.randint(-1, 9), Supposition(known.project, 99)
        suppose_cheaper(known, cost)
        assert known.absurd == (cost <= least)
        assert known.absurd or known.allowed == [
            {r for r, price in own.items() if least - min(own.values()) + price < cost}
            for own in prices
        ]


def test_a_case_needs_its_supposition_refuted_and_then_gives_the_opposite():
    for rng, drawn, known in states(150):
        side, task = rng.choice(SIDES), rng.randrange(len(drawn.tasks))
        own = starts(known, task, side)
        before = margins(known)
        apply(known, Case(side, task + 1, own[0], ()))
        assert outcome(known) == before
        with unproven():
            apply(known.fork(), Case(side, task + 1, own[0] + 1, ()))
        everybody = Overload(tuple(Window(r.id, 0, known.deadline // 2) for r in drawn.resources))
        value, branch = rng.choice(own) + 1, known.fork()
        branch.deny(side, task, value)
        assert starts(branch, task, side) == range(own[0], value)
        apply(branch, everybody)
        if branch.absurd:
            expected = raised(drawn, known, side, task, value)
            apply(known, Case(side, task + 1, value, (everybody,)))
            assert outcome(known) == expected


def test_a_case_on_a_resource():
    refuted = 0
    for rng, drawn, known in states(150):
        task, resource = rng.randrange(len(drawn.tasks)), rng.choice(drawn.resources).id
        inner = Overload((Window(resource, 0, known.deadline),))
        allowed, branch = known.allowed[task], known.fork()
        branch.allowed[task] = frozenset([resource])
        apply(branch, inner)
        step = Case("resource", task + 1, resource, (inner,))
        if resource in allowed and not branch.absurd:
            with refused():
                apply(known, step)
        else:
            apply(known, step)
            assert known.allowed[task] == allowed - {resource}
            assert known.absurd == (allowed == {resource})
            refuted += resource in allowed
    assert refuted


def test_clash():
    changed = 0
    for rng, drawn, known in states(400, teams=True):
        side, duration = rng.choice(SIDES), known.project.duration
        size = min(len(duration), rng.randint(2, 3))
        task, *others = tasks = rng.sample(range(len(duration)), size)
        step = Clash(side, task + 1, tuple(t + 1 for t in others))
        if staffable(drawn, tasks):
            with refused("can be staffed at once"):
                apply(known, step)
            continue
        finish = {t: starts(known, t, side)[0] + duration[t] for t in tasks}
        latest = {t: starts(known, t, side)[-1] for t in tasks}
        orders = [(a, b) for a, b in permutations(tasks, 2) if finish[a] <= latest[b]]
        expected = before = margins(known)
        if {b for _, b in orders} <= {task}:
            first = min((finish[a] for a, _ in orders), default=99)
            expected = raised(drawn, known, side, task, first)
        apply(known, step)
        assert outcome(known) == expected
        changed += expected not in (before, None)
    assert changed


def test_a_clash_makes_a_task_wait_for_the_first_of_the_others_to_finish():
    known = Supposition(Project(pool(2, (3, 1), (6, 1), (7, 1))), 10)
    known.delay("head", 0, 2)
    apply(known, Clash("head", 1, (2, 3)))
    assert known.window("head", 0) == (6, 10)


@pytest.mark.parametrize("weights", list(product([0, 1, 3], repeat=4))[::5], ids=str)
def test_the_heaviest_set_has_no_two_tasks_on_one_path(weights):
    """1 precedes 3 by way of 2, and 4 is free. Two tasks can be staffed at once."""
    instance = pool(2, (1, 1), (1, 1, 1), (1, 1, 2), (1, 1))
    heaviest = max(weights[:3]) + weights[3]
    for hours in (1, 2, 3):
        # Windows as if there were no precedence, so that only the search can know of it.
        known = Supposition(Project(instance), 3)
        known.deadline, known.margin = hours, {side: [0] * 4 for side in SIDES}
        apply(known, Weights(weights, ((0,),)))
        assert known.absurd == (sum(weights) > hours * heaviest)


@pytest.mark.parametrize(
    ("staff", "heads", "count", "fits"), [(2, 1, 2, True), (2, 1, 3, False), (4, 2, 2, True)]
)
def test_an_hour_holds_exactly_as_many_places_as_there_are_resources(staff, heads, count, fits):
    assert refutes(pool(staff, *[(1, heads)] * count), 1, Weights((1,) * count, ((0,),))) != fits


def test_an_hour_without_a_weighted_task_holds_no_weight():
    instance = pool(1, (1, 1), (1, 1), (1, 1, 1, 2), (1, 1, 3))
    assert refutes(instance, 3, Weights((1, 1, 0, 1), ((0,),)))


def test_weights():
    verdicts = set()
    for rng, drawn, known in states(200, teams=True):
        duration, before = known.project.duration, ancestors(drawn, "head")
        weights, tasks = [rng.randint(0, 3) for _ in duration], range(len(duration))
        sets = [own for size in tasks for own in combinations(tasks, size + 1)]
        sets = [s for s in sets if not any(before[t] & set(s) for t in s) and staffable(drawn, s)]
        window = [range(starts(known, t)[0], starts(known, t)[-1] + duration[t]) for t in tasks]
        room = 0
        for hour in range(known.deadline):
            running = [s for s in sets if all(hour in window[t] for t in s)]
            room += max((sum(weights[t] for t in s) for s in running), default=0)
        skills = sorted({skill.type for resource in drawn.resources for skill in resource.skills})
        every_set = tuple(own for size in (1, 2, 3) for own in combinations(skills, size))
        apply(known, Weights(tuple(weights), every_set))
        assert known.absurd == (sum(map(int.__mul__, weights, duration)) > room)
        verdicts.add(known.absurd)
    assert verdicts == {False, True}


def test_a_lemma_needs_its_margins_refuted():
    for rng, drawn, known in states(60):
        task, before = rng.randrange(len(drawn.tasks)), margins(known)
        start = rng.choice(starts(known, task))
        tail = known.deadline - start - known.project.duration[task]
        with unproven():
            apply(known, model.Lemma((Margins(task + 1, start, tail),), ()))
        impossible = (Margins(task + 1, start + 1, tail),), (Margins(task + 1, start, tail + 1),)
        for supposed in impossible:
            apply(known, model.Lemma(supposed, ()))
        assert (known.lemmas, outcome(known)) == (list(impossible), before)


def test_a_lemma_denies_its_last_open_margin():
    for rng, drawn, known in states(150):
        tasks = rng.sample(range(len(drawn.tasks)), 2)
        supposed = tuple(Margins(t + 1, rng.randint(0, 2), rng.randint(0, 2)) for t in tasks)
        known.lemmas += [(), supposed]
        unknown = [
            (k, number - 1, hours)
            for number, *both, _ in supposed
            for k, hours in enumerate(both)
            if margins(known)[k][number - 1] < hours
        ]
        expected = margins(known) if unknown else None
        if len(unknown) == 1:
            ((k, task, hours),) = unknown
            rest = known.deadline - known.project.duration[task] - hours + 1
            expected = raised(drawn, known, SIDES[1 - k], task, rest)
        apply(known, model.Use(1))
        assert outcome(known) == expected
        apply(known, model.Use(0))
        assert known.absurd


@pytest.mark.parametrize("hours", range(1, 9))
def test_states_do_not_refute_work_that_fills_every_hour_to_the_brim(hours):
    """The sums are then as large as their fields allow."""
    drawn, step = pool(3, *[(hours, 1)] * 3), model.States("head", ((1, 1, 1), (1, 2, 2)), ((0,),))
    assert not any(refutes(drawn, deadline, step) for deadline in (hours, hours + 1))


def test_states_compare_hours_up_to_the_deadline_itself():
    """With a bit less for each hour, a state would seem dominated, and 12 hours too few."""
    drawn, step = (
        pool(2, (6, 1), (1, 1), (3, 1), (4, 2, 3), (2, 2)),
        model.States("head", (), ((0,),)),
    )
    for deadline in (11, 12):
        assert refutes(drawn, deadline, step) != any(tiny.all_schedules(drawn, deadline))
