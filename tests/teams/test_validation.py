"""The rules for teams, by example and against a search over who fills which place."""

from collections import Counter
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_instances import InputError, Instance, Resource, Skill, Task
from msrcpsp_instances.matching import match, team_test
from msrcpsp_validator import Schedule, validate
from msrcpsp_validator.teams import places_of

A, B, C = (Skill(k, 0) for k in (1, 2, 3))
STAFF = [Resource(k, 0, own) for k, own in enumerate([[A, B], [A], [B], [C], [B, C]], 1)]
# Task 3 takes no time, and passes on that 4 waits for 1 and 2.
TASKS = [
    Task(1, 3, [B, A]),
    Task(2, 2, [C]),
    Task(3, 0, [A], [2, 1]),
    Task(4, 2, [A, A, B], [3]),
]
PROJECT = Instance(TASKS, STAFF, teams=True)
RIGHT = {1: (0, [1, 3]), 2: (0, [4]), 4: (3, [1, 2, 3])}


def schedule(teams, *more):
    rows = [(task, r, hour) for task, (hour, team) in teams.items() for r in team]
    return Schedule([*rows, *more])


def violations(changes, *more):
    return validate(PROJECT, schedule(RIGHT | changes, *more)).violations


def test_a_feasible_schedule_has_a_duration_and_no_cost_and_follows_from_its_teams():
    verdict = validate(PROJECT, schedule(RIGHT))
    assert (verdict.scores.duration, verdict.scores.cost) == (5, 0)
    assert places_of(PROJECT, PROJECT.task(1), [1, 3, 4, 99]) == {1: 1, 3: 2}
    choice = {task: team for task, (_, team) in RIGHT.items()}
    assert Schedule.from_assignment(PROJECT, choice) == schedule(RIGHT)


def test_a_late_first_hour_is_noted_without_the_java_validator():
    later = {task: (hour + 1, team) for task, (hour, team) in RIGHT.items()}
    assert validate(PROJECT, schedule(later)).notes == (
        "the schedule begins at hour 1, and its duration counts from there",
    )


def test_a_short_team_is_told_what_it_lacks_and_who_could_fill_in():
    (short,) = violations({1: (0, [1, 4]), 2: (1, [5])})
    assert short == (
        "skill",
        "task 1 is 1 short: it needs 1 for Q1 and 1 for Q2, but 1 of its members can fill those "
        "places; could fill in: 2, 3, 5; free then: 2, 3",
        *(1, None, 0, None, None, None, (2, 3, 5)),
    )


@pytest.mark.parametrize(
    ("hour", "free"), [(0, "5"), (1, "none"), (2, "5"), (4, "none"), (5, "5")], ids=str
)
def test_a_resource_is_free_up_to_its_start_and_from_its_finish(hour, free):
    tasks = [Task(1, 1, [C, C]), Task(2, 1, [C]), Task(3, 2, [B])]
    rows = [(1, 4, hour), (2, 5, 1), (3, 5, 3)]
    (short,) = validate(Instance(tasks, STAFF, teams=True), Schedule(rows)).violations
    assert short.message.endswith(f"could fill in: 5; free then: {free}")


@pytest.mark.parametrize(
    ("changes", "more", "kind", "task", "words"),
    [
        ({2: (0, [4, 5])}, [], "assignment", 2, "needs a team of 1, but has 2 members"),
        ({2: (0, [4, 4])}, [], "assignment", 2, "lists resource 4 more than once"),
        ({2: (0, [4, -1])}, [], "assignment", 2, "has a place without a resource"),
        ({2: (0, [4, 9])}, [], "unknown", 2, "has resource 9, which is not in the instance"),
        ({2: (0, [])}, [], "assignment", 2, "is missing"),
        ({4: (3, [1, 2])}, [(4, 3, 4)], "assignment", 4, "starts at hour 3 and at hour 4"),
        ({}, [(3, 1, 1)], "assignment", 3, "has no duration and needs nobody"),
        ({1: (-1, [1, 3])}, [], "assignment", 1, "before hour 0"),
        ({2: (2, [4])}, [], "precedence", 4, "its predecessor 2 finishes at hour 4"),
        ({1: (0, [1, 5]), 2: (1, [5])}, [], "overlap", 2, "overlaps task 1"),
    ],
)
def test_each_fault_is_named_once(changes, more, kind, task, words):
    (found,) = violations(changes, *more)
    assert (found.kind, found.task) == (kind, task)
    assert words in found.message


def test_each_fault_of_a_team_has_its_words_and_its_member():
    teams = RIGHT | {2: (0, [-1, 4, 4, 5, 9]), 4: (3, [1, 2])}
    found = validate(PROJECT, schedule(teams, (4, 3, 4), (3, 1, 1), (3, 2, 2))).violations
    assert [(fault.message, fault.resource, fault.start) for fault in found] == [
        ("task 2 has a place without a resource", -1, 0),
        ("task 2 lists resource 4 more than once", 4, 0),
        ("task 2 has resource 9, which is not in the instance", 9, 0),
        ("task 2 needs a team of 1, but has 2 members", None, 0),
        ("task 3 has no duration and needs nobody: leave it out", 1, 1),
        ("task 4 starts at hour 3 and at hour 4; a team starts together", 3, 4),
    ]


def test_skills_and_members_go_in_ascending_order():
    skills = [Skill(8, 0), Skill(1, 0)]
    both = Instance([Task(1, 1, skills)], [Resource(k, 0, skills) for k in (1, 2)], teams=True)
    assert places_of(both, both.task(1), [2, 1]) == {1: 1, 2: 8}
    (short,) = validate(both, Schedule([(1, 1, 0)])).violations
    assert "it needs 1 for Q1 and 1 for Q8" in short.message


def test_a_short_team_is_named_at_its_first_start():
    found = violations({4: (3, [1])}, (4, 2, 4))
    assert [(fault.kind, fault.start) for fault in found] == [("skill", 3), ("assignment", 4)]


@pytest.mark.parametrize("mode", ["bo", "five"])
def test_cost_modes_are_refused_in_words(mode):
    words = f"no salaries, so there is no cost to weigh, which the mode {mode} needs"
    with pytest.raises(InputError, match=words):
        validate(PROJECT, schedule(RIGHT), mode)


@pytest.mark.parametrize(
    ("tasks", "staff", "words"),
    [
        ([Task(1, 1, [A] * 3)], STAFF, "no team can do task 1: it needs 3 for Q1, and there are 2"),
        ([Task(1, 1, [])], STAFF, "names no skill"),
        ([Task(1, 0, [])], STAFF, "places in all"),
        ([Task(1, 1, [Skill(1, 1)])], STAFF, "it needs 1 for Q1:1, and there are 0"),
        ([Task(1, 1, [A])], [Resource(1, 5, [A])], "has a salary"),
        ([Task(1, 1, [Skill("Design", 0), A])], STAFF, "whole numbers"),
    ],
)
def test_an_unsolvable_team_instance_is_refused(tasks, staff, words):
    with pytest.raises(InputError, match=words):
        Instance(tasks, staff, teams=True)


def test_teams_are_part_of_the_fingerprint():
    single, team = (Instance([Task(1, 1, [A])], STAFF, teams=teams) for teams in (False, True))
    assert single != team
    assert single.fingerprint != team.fingerprint


skills = st.integers(1, 4)


@given(st.lists(skills, max_size=5), st.lists(st.frozensets(skills), max_size=6))
def test_the_matching_is_largest_and_its_shortage_is_real(places, kinds):
    padded = kinds + [frozenset()] * (len(places) - len(kinds))
    orders = permutations(padded, len(places))
    most = max(sum(map(frozenset.__contains__, order, places)) for order in orders)
    filled, open_places, short = match(Counter(places), Counter(kinds))
    assert open_places == len(places) - most
    assert sum(filled.values(), Counter()).total() == most
    assert sum(filled.values(), Counter()) <= Counter(places)
    assert all(
        set(+own) <= kind and own.total() <= kinds.count(kind) for kind, own in filled.items()
    )
    holders = sum(not kind.isdisjoint(short) for kind in kinds)
    assert sum(place in short for place in places) - holders == open_places


@pytest.mark.parametrize("other_roles", [0, 6], ids=["by counting", "by matching"])
@given(st.data())
def test_a_member_fills_only_a_place_of_its_level_or_below(other_roles, data):
    levels = st.dictionaries(st.integers(1, 2), st.sampled_from([0, 1, 3]), min_size=1)
    held = data.draw(st.lists(levels, min_size=1, max_size=4))
    place = st.tuples(st.integers(1, 2), st.sampled_from([0, 1, 3]))
    places = data.draw(st.lists(place, min_size=len(held), max_size=len(held)))
    experts = [{1: 3, 2: 3, 3: 9}] * 4
    instance = Instance(
        [Task(0, 1, places), *(Task(k, 1, [(3, k)]) for k in range(1, other_roles + 1))],
        [Resource(k, 0, list(own.items())) for k, own in enumerate([*experts, *held])],
        teams=True,
    )
    team = range(4, 4 + len(held))
    rows = [(0, member, 0) for member in team] + [(k, 0, k) for k in range(1, other_roles + 1)]
    can = any(
        all(own.get(skill, -1) >= level for own, (skill, level) in zip(order, places, strict=True))
        for order in permutations(held)
    )
    assert validate(instance, Schedule(rows)).feasible == can
    needs = {task.id: instance.head_counts(task) for task in instance.tasks}
    kinds = {resource.id: instance.kind(resource) for resource in instance.resources}
    assert team_test(needs, kinds)(0, team) == can


def test_a_team_that_is_short_of_a_level_is_told_so():
    staff = [Resource(1, 0, [(1, 0)]), Resource(2, 0, [(1, 3)])]
    instance = Instance([Task(1, 1, [(1, 3)])], staff, teams=True)
    (short,) = validate(instance, Schedule([(1, 1, 0)])).violations
    assert ("it needs 1 for Q1:3" in short.message, short.capable_resources) == (True, (2,))
