"""The hourly step proves exactly what its relaxation costs. Mutation testing runs this file."""

from itertools import product
from math import prod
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
from msrcpsp_validator.certificates.model import Hourly, Refutation
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.certificates import tiny

# Task 1 takes two hours and precedes task 2, which takes one. Task 3 takes two.
TASKS = [Task(1, 2, [(0, 0)], []), Task(2, 1, [(0, 0)], [1]), Task(3, 2, [(0, 0)], [])]
TWO = Instance(TASKS, [Resource(1, 1, [(0, 0)]), Resource(2, 4, [(0, 0)])])
ALONE = Instance(TASKS[:2], [Resource(1, 1, [(0, 0)])])


def certificate(instance, deadline, cost, step):
    return Certificate(instance.name, instance.fingerprint, (Refutation(deadline, cost, (step,)),))


def refutes(known, step, deadline, cost):
    """By this step alone, without what the cost rules out by itself."""
    supposed = Supposition(known, deadline)
    supposed.cost = cost
    apply(supposed, step)
    return supposed.absurd


@pytest.mark.parametrize(
    ("instance", "deadline", "step", "cost"),
    [
        (TWO, 3, Hourly(1, ((), ()), (0, 0, 0)), 5),
        (TWO, 3, Hourly(1, ((0, 0, 0), ()), (2, 0, 0)), 5),
        # Tasks 1 and 3 both need the middle hour, so one of them is on the dear resource.
        (TWO, 3, Hourly(1, ((0, 6, 0), ()), (0, 0, 0)), 11),
        (TWO, 3, Hourly(1, ((0, 7, 0), ()), (0, 0, 0)), 10),
        # Prices go by ascending ID, however the resources are listed.
        (Instance(TASKS, TWO.resources[::-1]), 3, Hourly(1, ((0, 6, 0), ()), (0, 0, 0)), 11),
        # 5 + 5/2 rounds up, and 5 + 4/2 does not.
        (TWO, 3, Hourly(2, ((0, 5, 0), ()), (0, 0, 0)), 8),
        (TWO, 3, Hourly(2, ((0, 4, 0), ()), (0, 0, 0)), 7),
        # Alone, each task finds free hours: 1 and 2, and 2. In their order, one has to pay.
        (ALONE, 4, Hourly(1, ((2, 0, 0, 3),), (0, 0)), 3 - 5),
        (ALONE, 4, Hourly(1, ((2, 0, 0, 3),), (2, 0)), 3 + 2 - 5),
        (ALONE, 4, Hourly(1, ((3, 0, 0, 2),), (2, 0)), 3 + 2 - 5),
        # A task may end long before its successor starts.
        (ALONE, 5, Hourly(1, ((0, 0, 1, 1, 0),), (2, 0)), 3 - 2),
    ],
)
def test_it_proves_this_cost_and_no_more(instance, deadline, step, cost):
    assert refutes(Project(instance), step, deadline, cost)
    assert not refutes(Project(instance), step, deadline, cost + 1)


def test_a_claim_survives_its_file(tmp_path):
    claimed = certificate(TWO, 3, 11, Hourly(1, ((0, 6, 0), ()), (2, 0, 0)))
    write_certificate(claimed, tmp_path / "proof.json")
    assert read_certificate(tmp_path / "proof.json") == claimed
    assert [check_certificate(TWO, claimed).cost_at(d) for d in (3, 4)] == [11, 5]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"scale": 0}, "a scale from 1 up"),
        ({"prices": ((0, 6, 0),)}, "for every resource"),
        ({"prices": ((0, 6, 0), (), ())}, "for every resource"),
        ({"prices": ((0, 6), ())}, "for each hour"),
        ({"prices": ((0, 6, 0, 0), ())}, "for each hour"),
        ({"prices": ((-1, 6, 0), ())}, "from 0 up"),
        ({"prices": ((0, 6.0, 0), ())}, "a whole number"),
        ({"successors": (2, 0)}, "for every task"),
        ({"successors": (2, 0, 0, 0)}, "for every task"),
        ({"successors": (3, 0, 0)}, "task number 1 has no such successor"),
        ({"successors": (0, 1, 0)}, "task number 2 has no such successor"),
        ({"successors": (4, 0, 0)}, "no task number 4"),
    ],
)
def test_a_malformed_step_is_refused(change, complaint):
    step = Hourly(1, ((0, 6, 0), ()), (2, 0, 0))._replace(**change)
    with pytest.raises(InvalidCertificateError, match=complaint):
        check_certificate(TWO, certificate(TWO, 3, 11, step))


def test_it_says_nothing_of_the_duration_or_of_teams():
    step, team = Hourly(1, ((0, 6, 0), ()), (2, 0, 0)), tiny.instance(Random(0), teams=True)
    with pytest.raises(InvalidCertificateError, match="without a contradiction"):
        check_certificate(TWO, certificate(TWO, 3, None, step))
    with pytest.raises(InvalidCertificateError, match="not for an instance with teams"):
        check_certificate(team, certificate(team, team.total_duration, None, step))


def test_a_far_deadline_meets_the_limit_on_work_before_it_takes_memory():
    with pytest.raises(InvalidCertificateError, match="units of work"):
        check_certificate(TWO, certificate(TWO, 10**30, 11, Hourly(1, ((), ()), (0, 0, 0))))


def test_any_prices_are_exact_for_their_relaxation():
    for rng, _, known in tiny.states(40):
        project, deadline, scale = known.project, known.deadline, rng.randint(1, 3)
        hours, salary = project.duration, project.salary
        prices = {r: tuple(rng.randint(0, 9) for _ in range(deadline)) for r in sorted(salary)}
        kept = [rng.choice([*after, *after, -1]) for after in project.before["tail"]]
        pay = [
            {
                start: min(
                    scale * h * salary[r] + sum(prices[r][start : start + h]) for r in allowed
                )
                for start in range(head, deadline - tail - h + 1)
            }
            for h, allowed, head, tail in zip(
                hours, known.allowed, *tiny.margins(known), strict=True
            )
        ]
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
