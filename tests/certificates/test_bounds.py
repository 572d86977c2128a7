"""Each kind of reasoning, on the smallest instance that needs it."""

import csv
from fractions import Fraction

import pytest

from msrcpsp_bench import check_certificate, find_certificate, load_instance
from msrcpsp_bench.fronts.bounded import BoundedFront
from tests.certificates.tiny import project_of


def bounds_of(instance, *objective, **options):
    return check_certificate(instance, find_certificate(instance, *objective, **options))


def test_the_critical_path_needs_no_step():
    instance = project_of([(1, [0])] * 3, (4, 0), (5, 0, 1), (2, 0))
    certificate = find_certificate(instance, "do")
    assert certificate.refutations == ()
    assert check_certificate(instance, certificate).duration == 9


@pytest.mark.parametrize(
    ("staff", "tasks", "hours_by_nodes"),
    [
        # The load counts the resources that matter, and rounds up.
        ([0, 0, 1], [(3, 0), (3, 0), (3, 0), (1, 1)], {0: 5}),
        # A bottleneck waits for heads and tails.
        ([0, 1], [(2, 1), (5, 0, 1), (5, 0, 1), (3, 1, 2, 3)], {0: 15}),
        # Two bottlenecks, one after the other: no single load bound sees both.
        ([0, 1], [(5, 0), (5, 0), (5, 1, 1, 2), (5, 1, 1, 2)], {0: 15, 20: 20}),
        # Cases show that three tasks do not split evenly.
        ([0, 0], [(4, 0), (4, 0), (5, 0)], {0: 7, 500: 8}),
        # A duration is a multiple of what divides all tasks.
        ([0, 0], [(4, 0), (4, 0), (4, 0)], {0: 8}),
    ],
)
def test_the_bound_on_the_duration(staff, tasks, hours_by_nodes):
    instance = project_of([(1, [skill]) for skill in staff], *tasks)
    assert {n: bounds_of(instance, nodes=n).duration for n in hours_by_nodes} == hours_by_nodes


def test_the_cost_curve_moves_work_to_the_dearer_resource():
    bounds = bounds_of(project_of([("1.5", [0]), ("4", [0])], *[(2, 0)] * 5))
    assert [bounds.cost_at(d) for d in (5, 6, 8, 10, 99)] == [None, 25, 20, 15, 15]
    assert [bounds.duration_at(Fraction(c)) for c in (14, 15, 21, 99)] == [None, 10, 8, 6]


def test_idle_time_raises_the_cost_bound():
    # The cheap resource cannot start before hour 4, so by hour 10 it does 6 hours, not 10.
    instance = project_of([(1, [0]), (3, [0]), (0, [1])], (4, 1), *[(2, 0, 1)] * 5)
    assert bounds_of(instance).cost_at(10) == 6 * 1 + 4 * 3


def test_huge_hours_and_fine_salaries_stay_exact():
    hours = 10**12
    instance = project_of([("0.000001", [0]), ("999999.5", [0])], *[(hours, 0)] * 4)
    bounds = bounds_of(instance)
    assert bounds.duration == 2 * hours
    assert bounds.cost_at(3 * hours) <= hours * (3 * Fraction("0.000001") + Fraction("999999.5"))
    assert bounds.least_cost == 4 * 10**6


def test_d36_has_the_reference_bounds(shared):
    with (shared / "reference" / "d36.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 36
    for row in rows:
        instance, hours = load_instance(row["instance"]), int(row["optimal_duration"])
        bounds = bounds_of(instance, "co", deadline=hours)
        assert bounds.duration == hours
        assert bounds.least_cost == Fraction(row["minimum_cost"])
        assert bounds.cost_at(hours) >= Fraction(row["cost_bound_at_optimal_duration"])
        assert BoundedFront([], bounds).deadlines == int(row["deadlines"])


@pytest.mark.parametrize("name", ["sample_15", "sample_50"])
def test_the_whole_curve_is_as_good_as_a_program_for_each_deadline(name):
    instance = load_instance(name)
    whole = bounds_of(instance)
    for deadline in range(whole.duration, whole.duration_at(whole.least_cost), 7):
        one = bounds_of(instance, "do", deadline=deadline)
        assert whole.cost_at(deadline) == one.cost_at(deadline)
