"""A Hypothesis strategy for instances.

Each task is drawn on its own, and refers to others only by distance or modulo their number. So
Hypothesis can delete any task, and the rest is still an instance.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, cycle, islice
from typing import NamedTuple, TypeVar

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from msrcpsp_bench.testing.conventions import LONGEST, SHORTEST, TOP_LEVEL, conventional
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


class _Sketch(NamedTuple):
    """A task before it knows the others. It needs skills that the resource ``owner`` has."""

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
    *, min_tasks: int = 1, max_tasks: int = 8, max_resources: int = 4, official: bool = False
) -> st.SearchStrategy[Instance]:
    """Solvable instances, often of an awkward shape.

    With ``official`` they keep the conventions of the iMOPSE files, such as IDs that count from 1
    and predecessors that are listed first.
    """
    if not 1 <= min_tasks <= max_tasks:
        raise InvalidArgument(f"need 1 <= min_tasks <= max_tasks, not {min_tasks} and {max_tasks}")
    if max_resources < 1 + official:
        raise InvalidArgument(f"max_resources must be at least {1 + official}")
    shortest = SHORTEST if official else 1
    sketch = st.builds(
        _Sketch,
        # Short tasks make ties, where off-by-one errors show.
        st.integers(shortest, shortest + 3) | st.integers(shortest, LONGEST),
        st.integers(0, max_resources - 1),
        st.sampled_from([(0,), (1,), (2,), (3,), (0, 1)]),
        st.sampled_from([0, 0, 1, TOP_LEVEL]),
        st.lists(st.integers(1, max(1, max_tasks - 1)), max_size=3),
    )
    sketches = st.lists(sketch, min_size=min_tasks, max_size=max_tasks)
    person = st.tuples(_SALARIES, st.lists(_SKILLS, max_size=4))
    people = st.lists(person, min_size=1, max_size=max_resources)
    staff = st.builds(_staff, people, st.sampled_from([False] * 5 + [True]), st.booleans())
    projects = st.builds(_project, staff, sketches, _SHAPES)
    return (
        projects.map(conventional)
        if official
        else st.builds(_relabelled, _LABELS, _LABELS, projects)
    )


def _staff(
    drawn: list[tuple[Fraction, list[Skill]]], same_pay: bool, shared: bool
) -> list[Resource]:
    # A skill that all have makes the choice of a resource matter.
    common = [Skill(0, 0)] * (shared or not any(own for _, own in drawn))
    return [
        Resource(number, drawn[0][0] if same_pay else salary, _one_of_each_type([*common, *own]))
        for number, (salary, own) in enumerate(drawn, 1)
    ]


def _one_of_each_type(skills: Sequence[Skill]) -> tuple[Skill, ...]:
    return tuple({skill.type: skill for skill in skills}.values())


def _project(resources: list[Resource], sketches: list[_Sketch], shape: str) -> Instance:
    skilled = [resource for resource in resources if resource.skills]
    tasks = []
    for number, sketch in enumerate(sketches, 1):
        own = skilled[sketch.owner % len(skilled)].skills
        needs = [own[k % len(own)] for k in sketch.skills]
        needs = [Skill(need.type, max(0, need.level - sketch.levels_lower)) for need in needs]
        before = [number - d for d in _distances(shape, number, sketch.distances) if d < number]
        tasks.append(Task(number, sketch.duration, _one_of_each_type(needs), tuple(before)))
    return Instance(tasks, resources, "generated")


def _distances(shape: str, number: int, drawn: list[int]) -> Sequence[int]:
    """How far back a task's predecessors lie."""
    return {
        "sparse": drawn,
        "dense": [d for d in range(number, 0, -1) if d not in drawn[:1]],
        "diamonds": ([2], [2, 1], [1])[number % 3],
        "chain": [1],
        "independent": [],
    }[shape]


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
