"""The knapsack step proves exactly what whole tasks cost. Mutation testing runs this file."""

from itertools import product
from random import Random

import pytest

from msrcpsp_instances import Instance, Resource, Task
from msrcpsp_validator.certificates import (
    Certificate,
    InvalidCertificateError,
    check_certificate,
    read_certificate,
    write_certificate,
)
from msrcpsp_validator.certificates.model import Knapsack, Refutation
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.certificates import tiny


def project(staff, *tasks):
    """Resources as (salary, skill types), tasks as (hours, skill type)."""
    return Instance(
        [Task(k, hours, [(kind, 0)], []) for k, (hours, kind) in enumerate(tasks, 1)],
        [Resource(k, pay, [(s, 0) for s in kinds]) for k, (pay, kinds) in enumerate(staff, 1)],
    )


ONE_CHEAP = project([(1, [0]), (4, [0])], (5, 0), (7, 0), (9, 0))
TWO_CHEAP = project([(1, [0, 1]), (2, [0, 1]), (5, [0, 2])], (6, 1), (5, 0), (7, 0), (3, 2))
TWO_WAYS = project([(1, [0, 1]), (4, [0]), (5, [1])], (2, 0), (1, 1), (1, 1))
BACKWARDS = Instance(ONE_CHEAP.tasks, ONE_CHEAP.resources[::-1])


def certificate(instance, step, *claims):
    refutations = tuple(Refutation(deadline, cost, (step,)) for deadline, cost in claims)
    return Certificate(instance.name, instance.fingerprint, refutations)


def refutes(known, step, deadline, cost):
    """By this step alone, without what the critical path or the cost rule out by themselves."""
    supposed = Supposition(known, deadline)
    supposed.absurd, supposed.cost = False, cost
    apply(supposed, step)
    return supposed.absurd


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
    known = Project(project([(1, [0]), (1, [1])], (4, 0), (4, 0), (1, 1)))
    assert [refutes(known, step, deadline, 10**9) for deadline in (7, 8)] == [True, False]


def test_a_claim_holds_for_earlier_deadlines_and_survives_its_file(tmp_path):
    claimed = certificate(ONE_CHEAP, Knapsack((1,), (3, 0)), (20, 36), (13, 48))
    write_certificate(claimed, tmp_path / "proof.json")
    assert read_certificate(tmp_path / "proof.json") == claimed
    bounds = check_certificate(ONE_CHEAP, claimed)
    assert [bounds.cost_at(d) for d in (12, 13, 14, 20, 21)] == [48, 48, 36, 36, 21]


def test_a_table_made_for_a_low_cost_does_not_prove_a_high_one():
    claimed = certificate(ONE_CHEAP, Knapsack((1,), (0, 0)), (20, 22), (20, 37))
    with pytest.raises(InvalidCertificateError, match="without a contradiction"):
        check_certificate(ONE_CHEAP, claimed)


@pytest.mark.parametrize(
    ("step", "cost", "complaint"),
    [
        (Knapsack((), (3, 0)), 36, "needs a group"),
        (Knapsack((1,), (3,)), 36, "for every resource"),
        (Knapsack((1,), (3, 0, 0)), 36, "for every resource"),
        (Knapsack((1,), (3, -1)), 36, "from 0 up"),
        (Knapsack((3,), (3, 0)), 36, "no resource 3"),
        (Knapsack((1,), (3.0, 0)), 36, "a whole number"),
        (Knapsack((1,), (3, 0)), None, "without a contradiction"),
    ],
)
def test_a_malformed_step_is_refused(step, cost, complaint):
    with pytest.raises(InvalidCertificateError, match=complaint):
        check_certificate(ONE_CHEAP, certificate(ONE_CHEAP, step, (20, cost)))


def test_teams_have_no_knapsack():
    instance = tiny.instance(Random(0), teams=True)
    step = Knapsack((1,), (0,) * len(instance.resources))
    with pytest.raises(InvalidCertificateError, match="not for an instance with teams"):
        check_certificate(instance, certificate(instance, step, (instance.total_duration, None)))


def test_a_table_that_doubles_with_each_task_meets_the_limit_on_work(monkeypatch):
    monkeypatch.setattr("msrcpsp_validator.certificates.project.WORK_LIMIT", 0)
    instance = project([(1, [0]), (2, [0])], *[(2**k, 0) for k in range(40)])
    claimed = certificate(instance, Knapsack((1,), (1, 0)), (2**39, 2**41))
    with pytest.raises(InvalidCertificateError, match="units of work"):
        check_certificate(instance, claimed)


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
