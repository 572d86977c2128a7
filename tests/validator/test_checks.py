"""Each rule at its boundary, with every field and word of its report."""

from fractions import Fraction

import pytest

from msrcpsp_instances import InputError, Instance, Resource, Task
from msrcpsp_validator import Schedule, Violation, parse_schedule, validate
from msrcpsp_validator.schedule import Stated

PROJECT = Instance(
    [
        Task(1, 4, [(0, 0)]),
        Task(2, 6, [(0, 1)]),
        Task(3, 2, [(1, 0)], [1, 2]),
        Task(5, 3, [(0, 1), (1, 2)]),
    ],
    [
        Resource(1, 10, [(0, 1), (1, 2)]),
        Resource(2, 20, [(0, 0)]),
        Resource(4, 30, [(0, 2), (1, 1)]),
    ],
)
FEASIBLE = {1: (2, 0), 2: (4, 0), 3: (4, 6), 5: (1, 0)}


def violations(changes, *more):
    rows = [(task, *place) for task, place in (FEASIBLE | changes).items() if place]
    return list(validate(PROJECT, Schedule([*rows, *more])).violations)


def test_a_task_may_start_at_the_very_hour_when_its_predecessor_frees_the_resource():
    assert violations({}) == []


def test_a_task_without_a_resource_is_neither_early_nor_in_the_way():
    advice = "has no resource; capable resources: 1, 4"
    assert violations({2: (-1, -1), 3: (-1, -1)}) == [
        Violation("assignment", f"task {task} {advice}", task, -1, -1, capable_resources=(1, 4))
        for task in (2, 3)
    ]


def test_a_task_that_is_missing_starts_before_hour_0_or_is_listed_twice():
    missing = Violation("assignment", "task 2 is missing from the schedule", 2)
    early = Violation("assignment", "task 1 starts at hour -1, before hour 0", 1, 2, -1)
    twice = "task 5 is listed more than once: at hour 0 and again at hour 9"
    assert violations({2: None}) == [missing]
    assert violations({1: (2, -1)}) == [early._replace(earliest_start=0)]
    assert violations({}, (5, 1, 9)) == [Violation("assignment", twice, 5, 1, 9)]
    assert "listed more than once" in violations({}, (5, -1, 9))[0].message
    assert [v.kind for v in violations({}, (5, 1, 0))] == ["assignment", "overlap"]


@pytest.mark.parametrize(
    ("task", "resource", "needs", "has", "capable"),
    [
        (2, 2, "Q0:1", "has only Q0:0; capable resources: 1, 4", (1, 4)),
        (3, 2, "Q1:0", "lacks Q1; capable resources: 1, 4", (1, 4)),
        (5, 4, "Q0:1, Q1:2", "has only Q1:1; capable resources: 1", (1,)),
        (5, 2, "Q0:1, Q1:2", "has only Q0:0 and lacks Q1; capable resources: 1", (1,)),
    ],
)
def test_a_skill_that_is_too_low_or_lacking(task, resource, needs, has, capable):
    message = f"task {task} needs {needs}, but resource {resource} {has}"
    expected = Violation("skill", message, task, resource, 20, capable_resources=capable)
    assert violations({3: (4, 40), task: (resource, 20)}) == [expected]


def test_a_skill_at_just_the_needed_level_is_not_blamed():
    staff = [Resource(1, 1, [(0, 1), (1, 1)]), Resource(2, 1, [(0, 1)])]
    project = Instance([Task(1, 1, [(0, 1), (1, 1)])], staff)
    [violation] = validate(project, Schedule([(1, 2, 0)])).violations
    assert "but resource 2 lacks Q1;" in violation.message


def test_each_mistake_in_staffing_gets_its_own_words():
    first, second, third = violations({2: (2, 10), 3: (2, 20)}, (2, 9, 12))[:3]
    assert "has only Q0:0" in first.message
    assert "listed more than once" in second.message
    assert "resource 9, which" in third.message


def test_an_unknown_task_and_an_unknown_resource():
    message = "task 5 has resource 3, which is not in the instance; capable resources: 1"
    assert violations({5: (3, 1)}, (4, 1, 2)) == [
        Violation("unknown", message, 5, 3, 1, capable_resources=(1,)),
        Violation("unknown", "task 4 is not in the instance", 4, 1, 2),
    ]


def test_a_start_one_hour_before_a_predecessor_finishes():
    message = (
        "task 3 starts at hour 5, but its predecessor 2 finishes at hour 6; earliest start: hour 6"
    )
    assert violations({1: (2, 1), 3: (1, 5)}) == [
        Violation("precedence", message, 3, 1, 5, other_task=2, earliest_start=6)
    ]
    assert [len(violations({3: (1, start)})) for start in range(4, 9)] == [1, 1, 0, 0, 0]


@pytest.mark.parametrize(("start", "earliest"), [(0, 6), (5, 9)])
def test_the_earliest_start_waits_for_all_predecessors(start, earliest):
    found = violations({1: (2, start), 3: (1, 3)})
    assert [(v.other_task, v.earliest_start) for v in found] == [(1, earliest), (2, earliest)]


def test_a_missing_predecessor_does_not_hide_a_late_one():
    assert [v.kind for v in violations({1: None, 3: (1, 3)})] == ["precedence", "assignment"]


def test_an_overlap_of_one_hour():
    message = (
        "task 1 (hours 2 to 6) overlaps task 5 (hours 0 to 3) on resource 1; "
        "earliest start after it: hour 3"
    )
    assert violations({1: (1, 2)}) == [
        Violation("overlap", message, 1, 1, 2, other_task=5, earliest_start=3)
    ]


@pytest.mark.parametrize(("start", "holder"), [(1, 2), (3, 2), (4, 5)])
def test_an_overlap_names_the_first_task_of_those_that_hold_the_resource_longest(start, holder):
    found = violations({2: (1, 0), 5: (1, start), 1: (1, 5), 3: (4, 9)})
    assert [(v.task, v.other_task) for v in found] == [(5, 2), (1, holder)]


def test_violations_follow_the_lines_of_the_file_with_missing_tasks_last():
    schedule = parse_schedule("9 2-2\n\n1 1-3 1-77\n")
    found = [(v.line, v.kind, v.task) for v in validate(PROJECT, schedule).violations]
    assert found == [
        (1, "skill", 2),
        (3, "unknown", 77),
        (3, "precedence", 3),
        (None, "assignment", 1),
        (None, "assignment", 5),
    ]


def test_without_lines_violations_follow_the_hours():
    assert [v.start for v in violations({1: (2, -1)}, (77, 1, 50))] == [-1, 50]


def test_an_empty_schedule_misses_every_task():
    assert [v.task for v in validate(PROJECT, Schedule([])).violations] == [1, 2, 3, 5]


@pytest.mark.parametrize(
    ("finish", "cost", "words"),
    [
        (None, None, None),
        (8, Fraction("60.005"), None),
        (8, Fraction("59.995"), None),
        (6, None, "finishes at hour 8, but its row says 6"),
        (7, 60, "finishes at hour 8, but its row says 7"),
        (None, Fraction("60.00501"), "costs 60.0 on resource 4, but its row says 60.00501"),
        (8, 7, "costs 60.0 on resource 4, but its row says 7.0"),
    ],
)
def test_a_tables_finish_and_cost_must_agree(finish, cost, words):
    rows = [(task, *place) for task, place in FEASIBLE.items()]
    stated = [Stated((9, 4, 6), 1, 0, 0), Stated((3, 4, 6), 2, finish, cost and Fraction(cost))]
    found = validate(PROJECT, Schedule(rows, stated=stated)).violations
    expected = [("assignment", f"task 3 {words}", 6)] if words else []
    assert [(fault.kind, fault.message, fault.start) for fault in found] == expected


def test_a_task_waits_for_its_predecessor_and_not_for_that_ones():
    skill = [(0, 0)]
    tasks = [Task(1, 1, skill), Task(2, 5, skill, [1]), Task(3, 1, skill, [2])]
    chain = Instance(tasks, [Resource(k, 1, skill) for k in (1, 2)])
    (fault,) = validate(chain, Schedule([(1, 1, 0), (2, 1, 1), (3, 2, 2)])).violations
    assert (fault.kind, fault.task, fault.other_task) == ("precedence", 3, 2)


def test_a_missing_task_has_no_resource_and_no_start():
    [missing] = violations({2: None})
    assert (missing.resource, missing.start) == (None, None)


def test_a_task_answers_only_for_its_own_predecessors():
    chain = [Task(1, 9, [(0, 0)]), Task(2, 1, [(0, 0)], [1]), Task(3, 1, [(0, 0)], [2])]
    schedule = Schedule([(1, 1, 0), (2, 2, 0), (3, 2, 1)])
    [early] = validate(Instance(chain, PROJECT.resources), schedule).violations
    assert (early.task, early.other_task) == (2, 1)


def test_a_verdict_names_a_false_stated_score_and_needs_a_schedule():
    text = "0 2-1 4-2 1-5\n6 4-3\nDuration: 7\n"
    assert "duration of 7, which is false" in validate(PROJECT, parse_schedule(text)).notes[-1]
    with pytest.raises(InputError, match=r"^schedule must be a Schedule, such as read_schedule"):
        validate(PROJECT, text)
