"""Knapsacks and hourly prices prove exactly what their relaxations cost.

These tests are fast and import little, since mutation testing runs them for every mutant.
"""

from itertools import product
from math import prod
from random import Random

import pytest

from msrcpsp_instances import Instance
from msrcpsp_validator.certificates import check_certificate, read_certificate, write_certificate
from msrcpsp_validator.certificates.model import Hourly, Knapsack, Refutation
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.certificates import tiny
from tests.certificates.tiny import checked, claiming, project_of, refused, unproven

ONE_CHEAP = project_of([(1, [0]), (4, [0])], (5, 0), (7, 0), (9, 0))
TWO_CHEAP = project_of([(1, [0, 1]), (2, [0, 1]), (5, [0, 2])], (6, 1), (5, 0), (7, 0), (3, 2))
TWO_WAYS = project_of([(1, [0, 1]), (4, [0]), (5, [1])], (2, 0), (1, 1), (1, 1))
BACKWARDS = Instance(ONE_CHEAP.tasks, ONE_CHEAP.resources[::-1])
# Task 1 takes two hours and precedes task 2, which takes one. Task 3 takes two.
TWO = project_of([(1, [0]), (4, [0])], (2, 0), (1, 0, 1), (2, 0))
ALONE = project_of([(1, [0])], (2, 0), (1, 0, 1))
WHOLE, MIDDLE = Knapsack((1,), (3, 0)), Hourly(1, ((0, 6, 0), ()), (2, 0, 0))


def certificate(instance, step, *claims):
    return claiming(instance, *(Refutation(deadline, cost, (step,)) for deadline, cost in claims))


def refutes(known, step, deadline, cost):
    """By this step alone, without what the critical path or the cost rule out by themselves."""
    supposed = Supposition(known, deadline)
    supposed.absurd, supposed.cost = False, cost
    apply(supposed, step)
    return supposed.absurd


def test_a_step_about_the_cost_refutes_nothing_where_no_cost_is_supposed():
    with unproven():
        check_certificate(ONE_CHEAP, certificate(ONE_CHEAP, WHOLE, (20, None)))


@pytest.mark.parametrize(
    ("instance", "step", "deadline", "cost"),
    [
        # The cheap resource can do 0, 5, 7, 9, 12, 14, 16 or 21 hours. Each saves 3.
        (ONE_CHEAP, Knapsack((1,), (3, 0)), 12, 84 - 3 * 12),
        (ONE_CHEAP, Knapsack((1,), (3, 0)), 13, 84 - 3 * 12),
        (ONE_CHEAP, Knapsack((1,), (3, 0)), 20, 84 - 3 * 16),
        (ONE_CHEAP, Knapsack((1,), (3, 0)), 21, 21),
        # The price on a group of one makes no difference, but that on the others does.
        (ONE_CHEAP, Knapsack((1,), (0, 0)), 20, 84 - 3 * 16),
        (ONE_CHEAP, Knapsack((1,), (9, 0)), 20, 84 - 3 * 16),
        (ONE_CHEAP, Knapsack((1,), (3, 1)), 20, 16 + 5 * 5 - 20),
        # Prices go by ascending ID, however the resources are listed.
        (BACKWARDS, Knapsack((1,), (3, 1)), 20, 16 + 5 * 5 - 20),
        # Two hours leave the group as one task for 6 more, or as two tasks for 8.
        (TWO_WAYS, Knapsack((1,), (0, 0, 0)), 2, 4 + 6),
        # Together the two can do 6, 11, 13 or 18 hours. An idle hour costs the lower price.
        (TWO_CHEAP, Knapsack((1, 2), (4, 3, 0)), 8, 5 * 21 - 7 * 8 + 3 * (16 - 13)),
        (TWO_CHEAP, Knapsack((1, 2, 2), (4, 3, 0)), 8, 5 * 21 - 7 * 8 + 3 * (16 - 13)),
        (TWO_CHEAP, Knapsack((1, 2), (4, 3, 0)), 9, 5 * 21 - 7 * 9),
        (TWO, Hourly(1, ((), ()), (0, 0, 0)), 3, 5),
        (TWO, Hourly(1, ((0, 0, 0), ()), (2, 0, 0)), 3, 5),
        # Tasks 1 and 3 both need the middle hour, so one of them is on the dear resource.
        (TWO, Hourly(1, ((0, 6, 0), ()), (0, 0, 0)), 3, 11),
        (TWO, Hourly(1, ((0, 7, 0), ()), (0, 0, 0)), 3, 10),
        # Prices go by ascending ID, however the resources are listed.
        (Instance(TWO.tasks, TWO.resources[::-1]), Hourly(1, ((0, 6, 0), ()), (0, 0, 0)), 3, 11),
        # 5 + 5/2 rounds up, and 5 + 4/2 does not.
        (TWO, Hourly(2, ((0, 5, 0), ()), (0, 0, 0)), 3, 8),
        (TWO, Hourly(2, ((0, 4, 0), ()), (0, 0, 0)), 3, 7),
        # Alone, each task finds free hours: 1 and 2, and 2. In their order, one has to pay.
        (ALONE, Hourly(1, ((2, 0, 0, 3),), (0, 0)), 4, 3 - 5),
        (ALONE, Hourly(1, ((2, 0, 0, 3),), (2, 0)), 4, 3 + 2 - 5),
        (ALONE, Hourly(1, ((3, 0, 0, 2),), (2, 0)), 4, 3 + 2 - 5),
        # A task may end long before its successor starts.
        (ALONE, Hourly(1, ((0, 0, 1, 1, 0),), (2, 0)), 5, 3 - 2),
    ],
)
def test_it_proves_this_cost_and_no_more(instance, step, deadline, cost):
    assert refutes(Project(instance), step, deadline, cost)
    assert not refutes(Project(instance), step, deadline, cost + 1)


def test_a_dearer_way_to_a_load_does_not_replace_a_cheaper_one():
    known, step = Project(TWO_WAYS), Knapsack((1,), (0, 0, 0))
    assert not refutes(known, step, 2, 99)  # The table now holds both ways.
    assert not refutes(known, step, 2, 11)


def test_work_that_only_the_group_can_do_must_fit_at_any_cost():
    step = Knapsack((1,), (0, 0))
    known = Project(project_of([(1, [0]), (1, [1])], (4, 0), (4, 0), (1, 1)))
    assert [refutes(known, step, deadline, 10**9) for deadline in (7, 8)] == [True, False]


@pytest.mark.parametrize(
    ("instance", "step", "claims", "costs"),
    [
        (ONE_CHEAP, WHOLE, [(20, 36), (13, 48)], {12: 48, 13: 48, 14: 36, 20: 36, 21: 21}),
        (TWO, MIDDLE, [(3, 11)], {3: 11, 4: 5}),
    ],
)
def test_a_claim_holds_earlier_too_and_survives_its_file(instance, step, claims, costs, tmp_path):
    write_certificate(claimed := certificate(instance, step, *claims), tmp_path / "proof.json")
    assert read_certificate(tmp_path / "proof.json") == claimed
    assert {hours: check_certificate(instance, claimed).cost_at(hours) for hours in costs} == costs


def test_a_table_made_for_a_low_cost_does_not_prove_a_high_one():
    claimed = certificate(ONE_CHEAP, Knapsack((1,), (0, 0)), (20, 22), (20, 37))
    with unproven():
        check_certificate(ONE_CHEAP, claimed)


@pytest.mark.parametrize(
    ("step", "complaint"),
    [
        (Knapsack((), (3, 0)), "needs a group"),
        (Knapsack((1,), (3,)), "for every resource"),
        (Knapsack((1,), (3, 0, 0)), "for every resource"),
        (Knapsack((1,), (3, -1)), "from 0 up"),
        (Knapsack((3,), (3, 0)), "no resource 3"),
        (Knapsack((1,), (3.0, 0)), "a whole number"),
        (MIDDLE._replace(scale=0), "a scale from 1 up"),
        (MIDDLE._replace(prices=((0, 6, 0),)), "for every resource"),
        (MIDDLE._replace(prices=((0, 6, 0), (), ())), "for every resource"),
        (MIDDLE._replace(prices=((0, 6), ())), "for each hour"),
        (MIDDLE._replace(prices=((0, 6, 0, 0), ())), "for each hour"),
        (MIDDLE._replace(prices=((-1, 6, 0), ())), "from 0 up"),
        (MIDDLE._replace(prices=((0, 6.0, 0), ())), "a whole number"),
        (MIDDLE._replace(successors=(2, 0)), "for every task"),
        (MIDDLE._replace(successors=(2, 0, 0, 0)), "for every task"),
        (MIDDLE._replace(successors=(3, 0, 0)), "task number 1 has no such successor"),
        (MIDDLE._replace(successors=(0, 1, 0)), "task number 2 has no such successor"),
        (MIDDLE._replace(successors=(4, 0, 0)), "no task number 4"),
    ],
)
def test_a_malformed_step_is_refused(step, complaint):
    with refused(complaint):
        checked(TWO, 3, step, cost=11)


@pytest.mark.parametrize("step", [WHOLE, MIDDLE])
def test_they_say_nothing_of_the_duration_or_of_teams(step):
    with unproven():
        checked(TWO, 3, step)
    with refused("not for an instance with teams"):
        checked(tiny.instance(Random(0), teams=True), 99, step)


def test_a_far_deadline_meets_the_limit_on_work_before_it_takes_memory():
    with refused("units of work"):
        checked(TWO, 10**30, Hourly(1, ((), ()), (0, 0, 0)), cost=11)


def test_a_table_that_doubles_with_each_task_meets_the_limit_on_work(monkeypatch):
    monkeypatch.setattr("msrcpsp_validator.certificates.project.WORK_LIMIT", 0)
    instance = project_of([(1, [0]), (2, [0])], *[(2**k, 0) for k in range(40)])
    with refused("units of work"):
        checked(instance, 2**39, Knapsack((1,), (1, 0)), cost=2**41)


def test_any_knapsack_is_exact_for_its_relaxation():
    for rng, _, known in tiny.states(40):
        known, deadline = known.project, known.deadline + rng.randint(0, 6)
        ids, salary = sorted(known.salary), known.salary
        group = rng.sample(ids, rng.randint(1, len(ids)))
        price = {r: rng.randint(0, 4) for r in ids}
        values = []
        for choice in product(*known.capable):
            pairs = list(zip(known.duration, choice, strict=True))
            idle = len(group) * deadline - sum(hours for hours, r in pairs if r in group)
            paid = sum(hours * (salary[r] + price[r]) for hours, r in pairs)
            if idle >= 0:
                values.append(paid + idle * min(map(price.get, group)))
        least = min(values, default=1000) - deadline * sum(price.values())
        step = Knapsack(tuple(group), tuple(price.values()))
        assert refutes(known, step, deadline, least)
        assert refutes(known, step, deadline, least + 1) == (not values)


def test_any_prices_are_exact_for_their_relaxation():
    for rng, _, known in tiny.states(40):
        project, deadline, scale = known.project, known.deadline, rng.randint(1, 3)
        hours, salary = project.duration, project.salary
        prices = {r: tuple(rng.randint(0, 9) for _ in range(deadline)) for r in sorted(salary)}
        kept = [rng.choice([*after, *after, -1]) for after in project.before["tail"]]
        pay = [{} for _ in hours]
        for t, h in enumerate(hours):
            for start in tiny.starts(known, t):
                due = {r: scale * h * salary[r] + sum(prices[r][start:][:h]) for r in salary}
                pay[t][start] = min(map(due.get, known.allowed[t]))
        if prod(map(len, pay)) > 2000:
            continue
        least = min(
            sum(map(dict.get, pay, starts))
            for starts in product(*pay)
            if all(starts[t] + hours[t] <= starts[s] for t, s in enumerate(kept) if s >= 0)
        )
        least = -((sum(map(sum, prices.values())) - least) // scale)
        for cost in (least, least + 1):
            attempt = known.fork()
            attempt.cost = cost
            apply(attempt, Hourly(scale, tuple(prices.values()), tuple(t + 1 for t in kept)))
            assert attempt.absurd == (cost == least)
