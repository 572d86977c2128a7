from typing import get_args

import pytest
from hypothesis import HealthCheck, Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from msrcpsp_bench import load_set, validate
from msrcpsp_bench.testing import broken_schedules, feasible_schedules, instances
from msrcpsp_bench.testing.transformations import conventional
from msrcpsp_instances import format_instance, parse_instance, read_instance
from msrcpsp_instances.formats import suffix_of
from msrcpsp_validator.checks import ViolationKind
from tests.profiles import examples

ANY_INSTANCE = (
    instances() | instances(teams=True) | instances(levels=True) | instances(one_skill=True)
)
CLASSIC = instances(min_tasks=2, one_skill=True)


def ids(rows):
    return [row.id for row in rows]


def relations(instance):
    return sum(len(task.predecessors) for task in instance.tasks)


def degrees(instance):
    return sorted((len(t.predecessors), len(instance.successors(t))) for t in instance.tasks)


def lists_a_predecessor_later(instance):
    place = ids(instance.tasks).index
    return any(place(p) > place(t.id) for t in instance.tasks for p in t.predecessors)


UNOFFICIAL = {
    "one resource": lambda i: len(i.resources) == 1,
    "equal salaries": lambda i: len({r.salary for r in i.resources}) == 1 < len(i.resources),
    "gaps in task IDs": lambda i: max(ids(i.tasks)) > len(i.tasks),
    "gaps in resource IDs": lambda i: max(ids(i.resources)) > len(i.resources),
    "ID 0": lambda i: 0 in ids(i.tasks),
    "a predecessor listed later": lists_a_predecessor_later,
    "two skills": lambda i: any(task.skills[1:] for task in i.tasks),
    "a resource without skills": lambda i: not all(r.skills for r in i.resources),
}
SHAPES = {
    "chain": lambda i: i.tasks[3:] and degrees(i) == [(0, 1), (1, 0), *[(1, 1)] * len(i.tasks[2:])],
    "diamond": lambda i: {(0, 2), (1, 1), (2, 2)} <= set(degrees(i)),
    "dense": lambda i: relations(i) > 2 * len(i.tasks),
    "one capable": lambda i: i.resources[2:] and any(len(i.capable(t)) == 1 for t in i.tasks),
    "level 0": lambda i: any(task.skills[0].level == 0 for task in i.tasks),
    **UNOFFICIAL,
}


def sample(strategy, count):
    drawn = []
    settings(max_examples=count)(given(strategy)(lambda example: drawn.append(example)))()
    return drawn


@pytest.fixture(scope="module")
def drawn():
    return sample(instances(), 300)


@pytest.mark.parametrize("shape", SHAPES)
def test_instances_reach_the_awkward_shapes(drawn, shape):
    assert any(map(SHAPES[shape], drawn))


def test_instances_survive_their_file_format(drawn):
    assert [parse_instance(format_instance(instance)) for instance in drawn] == drawn


def test_the_switch_keeps_to_the_official_conventions():
    for instance in sample(instances(official=True, max_resources=2), 100):
        assert not [name for name, has in UNOFFICIAL.items() if has(instance)]
        assert all(8 <= task.duration <= 40 for task in instance.tasks)
        assert len(instance.resources) == 2
        assert conventional(instance) == instance


def test_the_official_files_keep_those_conventions(shared):
    for instance in load_set("d36"):
        tidy = conventional(instance)
        assert not [name for name, has in UNOFFICIAL.items() if has(instance)]
        assert tidy == instance


@pytest.mark.parametrize(
    ("fails", "tasks"),
    [(lists_a_predecessor_later, 2), (lambda i: any(t.predecessors[1:] for t in i.tasks), 3)],
)
def test_instances_shrink_to_the_fewest_tasks(fails, tasks):
    options = settings(max_examples=500, phases=[Phase.generate, Phase.shrink])
    assert len(find(instances(), fails, settings=options).tasks) == tasks


@given(ANY_INSTANCE, st.data())
def test_feasible_schedules_are_feasible(instance, data):
    assert validate(instance, data.draw(feasible_schedules(instance))).violations == ()


@pytest.mark.parametrize("kind", get_args(ViolationKind))
@settings(examples(40), suppress_health_check=[HealthCheck.filter_too_much])  # Many have no room.
@given(data=st.data())
def test_a_broken_schedule_has_exactly_the_planted_violation(kind, data):
    instance = data.draw(CLASSIC if kind == "overload" else ANY_INSTANCE)
    verdict = validate(instance, data.draw(broken_schedules(instance, kind)))
    assert [violation.kind for violation in verdict.violations] == [kind]


TEAM_SHAPES = {
    "a team": lambda i: any(task.skills[1:] for task in i.tasks),
    "two heads for a skill": lambda i: any(2 in task.head_counts.values() for task in i.tasks),
    "an inner dummy": lambda i: any(
        not task.duration and task.predecessors and i.successors(task) for task in i.tasks
    ),
    "a predecessor listed later": lists_a_predecessor_later,
    "a resource without skills": UNOFFICIAL["a resource without skills"],
}


def test_team_instances_reach_the_awkward_shapes_and_survive_their_file_format():
    drawn = sample(instances(teams=True), 100)
    assert [name for name, has in TEAM_SHAPES.items() if not any(map(has, drawn))] == []
    assert [parse_instance(format_instance(instance)) for instance in drawn] == drawn


@pytest.mark.parametrize("official", [False, True])
def test_instances_with_levels_or_one_skill_survive_their_own_file_formats(official):
    levelled = sample(instances(levels=True, official=official), 40)
    assert any(
        len(i.capable(t)) < len(i.basic.capable(i.basic.task(t.id)))
        for i in levelled
        for t in i.tasks
    )
    classic = sample(instances(one_skill=True, official=official), 40)
    assert {suffix_of(instance) for instance in classic} == {".sm"}
    for instance in levelled + classic:
        assert parse_instance(format_instance(instance), levels=True) == instance


def test_official_team_instances_lie_between_two_dummies(shared):
    published = read_instance(min((shared / "teams" / "mspsp" / "set-1a").glob("*.dzn")))
    for instance in [published, *sample(instances(teams=True, official=True), 40)]:
        first, *inner, last = instance.tasks
        assert first.duration == last.duration == 0
        assert all(task.predecessors and instance.successors(task) for task in inner)
        assert conventional(instance) == instance


def test_impossible_requests_are_refused(drawn):
    with pytest.raises(InvalidArgument, match="min_tasks"):
        instances(min_tasks=9)
    with pytest.raises(InvalidArgument, match="at least 2"):
        instances(max_resources=1, official=True)
    with pytest.raises(InvalidArgument, match="kind must be one of"):
        broken_schedules(drawn[0], "late")
