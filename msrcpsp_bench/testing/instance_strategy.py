"""A Hypothesis strategy for instances.

Each task is drawn on its own, and refers to others only by distance or modulo their number. So
Hypothesis can delete any task, and the rest is still an instance.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate, cycle, islice
from typing import NamedTuple, TypeVar

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from msrcpsp_bench.testing.transformations import (
    LONGEST,
    LONGEST_WITH_TEAMS,
    SHORTEST,
    TOP_LEVEL,
    conventional,
    numbered,
    with_one_skill,
)
from msrcpsp_instances import Instance, Resource, Skill, Task

T = TypeVar("T")

_SHAPES = st.sampled_from(["sparse", "dense", "diamonds", "chain", "independent"])
_SKILLS = st.sampled_from(
    [Skill(kind, level) for kind in range(4) for level in range(TOP_LEVEL + 1)]
)
_SALARIES = st.one_of(
    st.integers(1, 3).map(Fraction),
    st.integers(100, 1000).map(lambda tenths: Fraction(tenths, 10)),
    st.sampled_from([Fraction(0), Fraction("0.05"), Fraction("12.34")]),
)
_ID_STEPS = st.sampled_from([(1,), (2,), (1, 1, 9), (10, 1)])
_ORDERS = st.sampled_from([(0,), (1, 0), (2, 1, 0), (1, 3, 0, 4, 2)])


class _DrawnTask(NamedTuple):
    """A task as drawn, before the other tasks and the resources are known.

    It needs skills that the resource ``owner`` has, so that it can be done. In a team instance,
    each further item of ``skills`` is a place that the next resource can fill.
    """

    duration: int
    owner: int
    skills: tuple[int, ...]
    levels_lower: int
    distances: list[int]


class _Labels(NamedTuple):
    """How a table is written. The patterns repeat, and so fit any number of rows."""

    from_zero: bool
    id_steps: tuple[int, ...]
    id_order: tuple[int, ...]
    row_order: tuple[int, ...]

    def ids(self, count: int) -> list[int]:
        steps = islice(cycle(self.id_steps), count)
        return _shuffled([total - self.from_zero for total in accumulate(steps)], self.id_order)


_LABELS = st.just(_Labels(False, (1,), (0,), (0,))) | st.builds(
    _Labels, st.booleans(), _ID_STEPS, _ORDERS, _ORDERS
)


def instances(
    *,
    min_tasks: int = 1,
    max_tasks: int = 8,
    max_resources: int = 4,
    official: bool = False,
    teams: bool = False,
    levels: bool = False,
    one_skill: bool = False,
) -> st.SearchStrategy[Instance]:
    """Small solvable instances, often of an awkward shape.

    With ``teams``, a task may need several resources, or take no time. ``levels`` gives teams
    whose skills have levels, and ``one_skill`` teams whose resources have one each, as in PSPLIB.

    With ``official`` they keep the conventions of the published files, such as IDs that count from
    1 and predecessors that are listed first. Team instances then get a first and a last task of no
    duration, beyond the count.
    """
    if levels and one_skill:
        raise InvalidArgument("one_skill instances have no levels")
    teams = teams or levels or one_skill
    if not 1 <= min_tasks <= max_tasks:
        raise InvalidArgument(f"need 1 <= min_tasks <= max_tasks, not {min_tasks} and {max_tasks}")
    fewest_resources = 2 if official and not teams else 1
    if max_resources < fewest_resources:
        raise InvalidArgument(f"max_resources must be at least {fewest_resources}")
    # Short tasks make ties, where off-by-one errors show.
    if teams:
        durations = st.sampled_from([1, 2, 3, 0]) | st.integers(1, LONGEST_WITH_TEAMS)
        skills = st.lists(st.integers(0, 3), min_size=1, max_size=max_resources).map(tuple)
    else:
        shortest = SHORTEST if official else 1
        durations = st.integers(shortest, shortest + 3) | st.integers(shortest, LONGEST)
        skills = st.sampled_from([(0,), (1,), (2,), (3,), (0, 1)])
    task = st.builds(
        _DrawnTask,
        durations,
        st.integers(0, max_resources - 1),
        skills,
        st.sampled_from([0, 0, 1, TOP_LEVEL]),
        st.lists(st.integers(1, max(1, max_tasks - 1)), max_size=3),
    )
    tasks = st.lists(task, min_size=min_tasks, max_size=max_tasks)
    person = st.tuples(_SALARIES, st.lists(_SKILLS, max_size=4))
    people = st.lists(person, min_size=1, max_size=max_resources)
    staff = st.builds(_staff, people, st.sampled_from([False] * 5 + [True]), st.booleans())
    build = partial(_team_project, levels=levels, one_skill=one_skill) if teams else _project
    projects = st.builds(build, staff, tasks, _SHAPES)
    if official:
        return projects.map(conventional)
    if teams:
        return st.builds(_reordered, _ORDERS, projects)
    return st.builds(_relabelled, _LABELS, _LABELS, projects)


def _staff(
    drawn: list[tuple[Fraction, list[Skill]]], same_pay: bool, shared: bool
) -> list[Resource]:
    # A skill that all have makes the choice of a resource matter.
    common = [Skill(0, 0)] if shared or not any(own for _, own in drawn) else []
    return [
        Resource(number, drawn[0][0] if same_pay else salary, _one_of_each_type([*common, *own]))
        for number, (salary, own) in enumerate(drawn, 1)
    ]


def _one_of_each_type(skills: Sequence[Skill]) -> tuple[Skill, ...]:
    return tuple({skill.type: skill for skill in skills}.values())


def _project(resources: list[Resource], drawn: list[_DrawnTask], shape: str) -> Instance:
    skilled = [resource for resource in resources if resource.skills]
    tasks = []
    for number, task in enumerate(drawn, 1):
        own = skilled[task.owner % len(skilled)].skills
        needs = [own[k % len(own)] for k in task.skills]
        needs = [Skill(need.type, max(0, need.level - task.levels_lower)) for need in needs]
        before = _predecessors(shape, number, task.distances)
        tasks.append(Task(number, task.duration, _one_of_each_type(needs), before))
    return Instance(tasks, resources, "generated")


def _team_project(
    staff: list[Resource], drawn: list[_DrawnTask], shape: str, levels: bool, one_skill: bool
) -> Instance:
    """In team files, skill types count from 1, and so do levels where there are any."""
    resources = []
    for number, _, own in staff:
        skills = sorted(Skill(s.type + 1, s.level + 1 if levels else 0) for s in own)
        resources.append(Resource(number, Fraction(0), tuple(skills[-1:] if one_skill else skills)))
    skilled = [resource.skills for resource in resources if resource.skills]
    if not any(task.duration for task in drawn):
        drawn = [drawn[0]._replace(duration=1), *drawn[1:]]
    tasks = []
    for number, task in enumerate(drawn, 1):
        first = task.owner % len(skilled)
        team = skilled[first:] + skilled[:first] if task.duration else []
        held = (own[k % len(own)] for own, k in zip(team, task.skills, strict=False))
        places = [Skill(s.type, max(int(levels), s.level - task.levels_lower)) for s in held]
        before = _predecessors(shape, number, task.distances)
        tasks.append(Task(number, task.duration, tuple(places), before))
    instance = Instance(tasks, resources, "generated", teams=True)
    return with_one_skill(instance, ".sm") if one_skill else instance


def _predecessors(shape: str, number: int, drawn: list[int]) -> tuple[int, ...]:
    distances = {
        "sparse": drawn,
        "dense": [d for d in range(number, 0, -1) if d not in drawn[:1]],
        "diamonds": ([2], [2, 1], [1])[number % 3],
        "chain": [1],
        "independent": [],
    }[shape]
    return tuple(number - d for d in distances if d < number)


def _reordered(row_order: tuple[int, ...], instance: Instance) -> Instance:
    """The tasks in another order. The files of team instances have no IDs, so these follow it."""
    return numbered(instance, _shuffled(instance.tasks, row_order), instance.resources)


def _relabelled(task_labels: _Labels, resource_labels: _Labels, instance: Instance) -> Instance:
    tasks = instance.renumbered(dict(enumerate(task_labels.ids(len(instance.tasks)), 1))).tasks
    ids = resource_labels.ids(len(instance.resources))
    resources = [r._replace(id=new) for r, new in zip(instance.resources, ids, strict=True)]
    return replace(
        instance,
        tasks=tuple(_shuffled(tasks, task_labels.row_order)),
        resources=tuple(_shuffled(resources, resource_labels.row_order)),
    )


def _shuffled(items: Sequence[T], pattern: tuple[int, ...]) -> list[T]:
    return [items[k] for k in sorted(range(len(items)), key=lambda k: pattern[k % len(pattern)])]
