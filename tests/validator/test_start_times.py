"""The rules for a schedule of start times alone."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_instances import InputError, Instance, Resource, Skill, Task, generate_rcpsp
from msrcpsp_validator import Schedule, parse_schedule, validate
from msrcpsp_validator.teams import staffed
from tests.validator.helpers import SHED


def test_an_overload_names_the_hour_the_resource_its_capacity_and_the_tasks():
    [fault] = validate(SHED, parse_schedule("task,start\n2,1\n3,0\n4,2\n")).violations
    assert (fault.kind, *fault[2:6]) == ("overload", 2, 1, 1, 2)
    assert fault.message == (
        "at hour 1, resource 1 is overloaded: its capacity is 3, but tasks 2, 3 request 4 (2 + 2)"
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("2,2,\n3,0,\n", "task 4 is missing"),
        ("2,2,\n3,0,\n4,2,\n9,0,\n", "task 9 is not in the instance"),
        ("2,2,\n3,0,\n4,2,\n4,8,\n", "task 4 is listed more than once"),
        ("2,2,\n3,0,\n4,1,\n", "task 4 starts at hour 1, but its predecessor 3 finishes at hour 2"),
        ("2,2,\n3,0,\n4,2,\n5,5,\n", "task 5 starts at hour 5, but its predecessor 4 finishes"),
        ("1,1,\n2,2,\n3,0,\n4,2,\n", "task 3 starts at hour 0, but its predecessor 1 finishes"),
        ("2,2,\n3,-1,\n4,2,\n", "task 3 starts at hour -1, before hour 0"),
        ("2,2,5\n3,0,2\n4,2,5\n", "task 4 finishes at hour 6, but its row says 5"),
    ],
)
def test_the_other_rules_hold_for_start_times_too(rows, words):
    [fault] = validate(SHED, parse_schedule("task,start,finish\n" + rows)).violations
    assert fault.message.startswith(words)


@given(st.integers(0, 50), st.lists(st.integers(0, 25), min_size=4, max_size=4))
def test_start_times_are_feasible_just_if_their_units_can_be_dealt(seed, starts):
    instance = generate_rcpsp(4, 7, 1, 2, seed)
    schedule = Schedule.from_starts(starts)
    alone, dealt = validate(instance, schedule), validate(instance, staffed(instance, schedule))
    assert alone.scores == dealt.scores
    work = list(zip(instance.tasks[1:], starts, strict=False))
    overloaded = any(
        sum(t.head_counts.get(skill, 0) for t, start in work if start <= hour < start + t.duration)
        > capacity
        for skill, capacity in instance.capacities.items()
        for hour in starts
    )
    assert overloaded == any(fault.kind == "overload" for fault in alone.violations)


@pytest.mark.parametrize("name", ["sample_10", "team_10", "team_10_levels"])
def test_start_times_are_no_schedule_where_it_matters_who_works(name):
    with pytest.raises(InputError, match="only where every resource has one skill"):
        validate(name, Schedule.from_starts(range(10)))


def overloads(capacity, *tasks):
    """Of tasks given as a start, a duration and the skill types that it requests."""
    rows = [
        Task(k, hours, [Skill(t, 0) for t in types]) for k, (_, hours, types) in enumerate(tasks, 1)
    ]
    units = [Resource(k, 0, [Skill(1 + k % 2, 0)]) for k in range(1, 2 * capacity + 1)]
    schedule = Schedule.from_starts([start for start, *_ in tasks])
    return validate(Instance(rows, units, teams=True), schedule).violations


def test_an_overload_is_named_when_a_task_begins_with_the_tasks_then_running():
    found = overloads(1, (5, 9, [2, 1]), (0, 2, [1]), (1, 9, [2, 1]), (3, 4, [1]))
    assert [(fault.start, fault.resource, fault.task) for fault in found] == [
        (1, 1, 3),
        (3, 1, 4),
        (5, 1, 1),
        (5, 2, 1),
    ]
    assert found[2].message.endswith("tasks 1, 3, 4 request 3 (1 + 1 + 1)")


@pytest.mark.parametrize(("count", "more"), [(40, ""), (41, " and more")])
def test_an_overload_names_forty_tasks(count, more):
    [fault] = overloads(1, *[(0, 1, [1])] * count)
    assert f" 39, 40{more} request {count} ({' + '.join('1' * 40)}{more})" in fault.message


def test_start_times_have_no_cost_and_a_dummy_may_not_be_listed_twice():
    rows = "task,start,cost\n2,2,0\n3,0,0\n4,2,{}\n"
    assert validate(SHED, parse_schedule(rows.format(0))).feasible
    [fault] = validate(SHED, parse_schedule(rows.format(4))).violations
    assert fault.message.startswith("task 4 costs 0.0")
    [fault] = validate(SHED, parse_schedule(rows.format("0\n1,0,0\n1,0,0"))).violations
    assert fault.message.startswith("task 1 is listed more than once")


def test_members_are_checked_where_start_times_would_do():
    [fault] = validate(
        SHED, Schedule([(2, 1, 2), (2, 2, 2), (3, 1, 0), (3, 2, 0), (4, 2, 2)])
    ).violations
    assert fault.kind == "overlap"


def test_overloads_that_begin_at_one_hour_go_by_resource():
    found = overloads(1, (0, 1, [2]), (0, 1, [2]), (0, 1, [1]), (0, 1, [1]))
    assert [fault.resource for fault in found] == [1, 2]


def test_a_dummy_adds_nothing_to_the_duration_and_start_times_cost_nothing():
    assert validate(SHED, Schedule.from_starts([0, 2, 0, 2, 50])).scores[1:] == (6, 0)


@pytest.mark.parametrize(
    ("starts", "note"),
    [
        ({2: 2, 3: 0, 4: 2}, None),
        ({1: 0, 2: 2, 3: 0, 4: 2}, None),
        ({1: 0, 2: 2, 3: 0, 4: 2, 5: 6}, None),
        ({0: 0, 1: 2, 2: 0, 3: 2, 4: 6}, "0"),
        ({0: 0, 1: 2, 2: 0, 3: 2}, "0"),
        ({0: 2, 1: 0, 2: 2}, "0 and leave out the dummy tasks"),
        ({1: 2, 2: 0, 3: 2}, "1 and leave out the dummy tasks"),
    ],
)
def test_tasks_may_count_from_0_or_1_with_or_without_dummies(starts, note):
    verdict = validate(SHED, Schedule.from_starts(starts))
    words = f"the start times count from {note}; tasks have the instance's IDs here"
    assert (verdict.scores.duration, verdict.notes) == (6, (words,) if note else ())


@pytest.mark.parametrize(
    ("starts", "unknown", "missing"),
    [
        ({}, [], [2, 3, 4]),
        ({1: 0, 2: 2}, [], [3, 4]),
        ({1: 0, 2: 2, 4: 2}, [], [3]),
        ({4: 2, 5: 6, 6: 0}, [6], [2, 3]),
    ],
)
def test_other_numbers_are_taken_as_they_are(starts, unknown, missing):
    found = validate(SHED, Schedule.from_starts(starts)).violations
    assert [fault.task for fault in found if fault.kind == "unknown"] == unknown
    assert [fault.task for fault in found if "missing" in fault.message] == missing


def test_each_task_gets_the_units_that_have_been_free_longest_and_keeps_its_line():
    dealt = staffed(SHED, parse_schedule("task,start\n2,2\n3,0\n4,2\n9,7\n"))
    assert list(dealt) == [(3, 1, 0), (3, 2, 0), (2, 1, 2), (2, 3, 2), (4, 2, 2), (9, -1, 7)]
    assert dealt.lines == (3, 3, 2, 2, 4, 5)
    assert staffed(SHED, dealt) is dealt
    assert staffed(SHED, Schedule.from_starts([0, 2, 0, 2, 6])).lines is None
    assert len(staffed(SHED, Schedule.from_starts([]))) == 0
