"""The trials of a check: tiny instances from Hypothesis, and ones of realistic size.

Hypothesis cannot draw a thousand tasks in good time, so the realistic ones come from a seeded
generator. Each shape is fixed at the extremes of a published set, so that no seed leaves one out.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from random import Random
from typing import NamedTuple

from hypothesis import Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_bench.testing.transformations import (
    LONGEST,
    SHORTEST,
    conventional,
    relabelled,
    with_one_skill,
)
from msrcpsp_instances import Instance, Resource, Skill, Task, generate
from msrcpsp_validator import Objective

TINY_TASKS = 8
_TINY_STAGES = (3, 5, TINY_TASKS)
_EXAMPLES_PER_ROUND = 25
_BIG_TASKS = 500
_SEEDS = 1000
_SHARE_UNSORTED = 0.4
_TOP_LEVEL_IN_MSLIB = 5

_Precedences = list[list[int]]
"""For each task in turn, the IDs of its predecessors, which are lower than its own."""

Span = tuple[int, int]
"""The least and the most that may be drawn."""


class Trial(NamedTuple):
    """What a solver is given in one test."""

    instance: Instance
    objective: Objective
    seed: int

    @property
    def tiny(self) -> bool:
        """Whether any sound solver can be expected to finish it at once."""
        return sum(task.duration > 0 for task in self.instance.tasks) <= TINY_TASKS


@dataclass(frozen=True)
class Trials:
    """The trials for one kind of instance.

    The realistic ones follow from the fields alone. In the tiny ones, Hypothesis now and then tries
    a number that it has found in the user's imported modules.
    """

    objectives: Sequence[Objective]
    examples: int
    seed: int
    max_tasks: int
    official: bool = False
    teams: bool = False
    levels: bool = False
    one_skill: str = ""
    """The suffix of the format for teams whose resources have one skill each, if they are meant."""

    def __iter__(self) -> Iterator[Trial]:
        """The tiniest, and then one of each realistic shape, show most faults. They come first."""
        yield from self.tiny(0)
        yield from self.realistic(0)
        yield from chain.from_iterable(map(self.tiny, range(1, len(_TINY_STAGES))))
        rounds = range(1, self.examples // _EXAMPLES_PER_ROUND)
        yield from chain.from_iterable(map(self.realistic, rounds))

    def tiny(self, stage: int) -> list[Trial]:
        """The stages have a sixth, a third and a half of the examples, and ever more tasks."""
        most = min(_TINY_STAGES[stage], self.max_tasks)
        kind = {"teams": self.teams, "levels": self.levels, "one_skill": bool(self.one_skill)}
        strategy = st.builds(
            Trial,
            instances(max_tasks=most, official=self.official, **kind).map(self._in_format),
            st.sampled_from(self.objectives),
            st.integers(0, _SEEDS - 1),
        )
        options = settings(
            max_examples=max(1, self.examples * (stage + 1) // 6),
            phases=[Phase.generate],
            database=None,
            derandomize=False,
            deadline=None,
            verbosity=Verbosity.quiet,
        )
        drawn: dict[Trial, bool] = {}
        rng = Random(self.seed * len(_TINY_STAGES) + stage)
        with suppress(NoSuchExample):  # The condition never holds, so every example is drawn.
            find(strategy, lambda t: drawn.setdefault(t, False), settings=options, random=rng)
        return list(drawn)

    def realistic(self, round_number: int) -> Iterator[Trial]:
        """One trial of each shape. The biggest shapes take part in every second round."""
        for position, shape in enumerate(TEAM_SHAPES if self.teams else SHAPES):
            turn, resting = divmod(round_number, 2 if shape.tasks >= _BIG_TASKS else 1)
            if resting or shape.tasks > self.max_tasks or (self.official and not shape.official):
                continue
            rng = Random(f"{self.seed} {round_number} {shape.name}")
            instance = self._instance(shape, rng)
            if turn % 3 == 2 and not self.official:
                instance = relabelled(instance)
            objective = self.objectives[(position + turn) % len(self.objectives)]
            yield Trial(instance, objective, rng.randrange(_SEEDS))

    def _instance(self, shape: "_Shape", rng: Random) -> Instance:
        """An instance of this shape. As in the official files, its lists need not be sorted."""
        if self.levels:
            shape = shape._replace(top_level=_TOP_LEVEL_IN_MSLIB)
        if self.one_skill:
            shape = shape._replace(skills_per_resource=(1, 1))
        resources = _resources(shape, rng)
        tasks = []
        for number, before in enumerate(shape.network(rng, shape.tasks, shape.measure), 1):
            needs = _needs(shape, resources, rng)
            duration = rng.randint(*shape.durations)
            # A solver that cuts a long list short is shown up best by a sorted one, whose last
            # predecessor tends to finish last.
            if rng.random() < _SHARE_UNSORTED:
                rng.shuffle(before)
            tasks.append(Task(number, duration, needs, tuple(before)))
        instance = Instance(tasks, resources, shape.name, teams=self.teams)
        if self.one_skill:
            instance = with_one_skill(instance, self.one_skill)
        return conventional(instance) if shape.official else instance

    def _in_format(self, instance: Instance) -> Instance:
        return replace(instance, format=self.one_skill) if self.one_skill else instance


def _random(rng: Random, tasks: int, relations: int) -> _Precedences:
    drawn = generate(tasks, 1, relations, 1, seed=rng.getrandbits(32))
    return [list(task.predecessors) for task in drawn.tasks]


def _phases(rng: Random, tasks: int, width: int) -> _Precedences:
    """Milestones, with ``width`` parallel tasks between each and the next."""
    network: _Precedences = [[]]
    while len(network) < tasks:
        milestone = len(network)
        network += [[milestone] for _ in range(width)]
        network.append(list(range(milestone + 1, len(network) + 1)))
    return network[:tasks]


def _chains(rng: Random, tasks: int, length: int) -> _Precedences:
    """Chains of ``length`` tasks, in which some tasks also wait for an earlier chain."""
    network: _Precedences = []
    for k in range(tasks):
        step = k % length
        across = [k + 1 - length - rng.randint(1, step)] if k > length and step else []
        network.append(([k] if step else []) + across * rng.randint(0, 1))
    return network


class _Shape(NamedTuple):
    """A family of instances. With a ``head_count`` for its tasks, they are team instances.

    One that is not ``official`` goes beyond the published files in some way other than its size.
    """

    name: str
    tasks: int
    network: Callable[[Random, int, int], _Precedences]
    measure: int
    """The number of relations, the width of a phase, or the length of a chain."""
    resources: Span
    skill_types: int
    skills_per_resource: Span
    top_level: int = 0
    durations: Span = (SHORTEST, LONGEST)
    head_count: Span | None = None
    official: bool = True
    task_skills: int = 1


# Smallest first: a fault is then found where it is quick to run and to shrink. The first two are
# within reach of brute force. Their optima, unlike most that Hypothesis draws, take a search.
SHAPES = (
    _Shape("five_tasks", 5, _random, 1, (3, 3), 2, (1, 2), 1),
    _Shape("six_tasks", 6, _random, 4, (2, 3), 2, (1, 2), 1),
    _Shape("small", 15, _random, 11, (3, 9), 9, (2, 6), 2),
    _Shape("several_skills", 30, _random, 20, (6, 9), 4, (2, 3), 1, official=False, task_skills=2),
    _Shape("sparse", 100, _random, 48, (5, 20), 15, (6, 6), 2),
    _Shape("dense", 100, _random, 2790, (10, 40), 15, (1, 14), 3),
    _Shape("long_tasks", 100, _random, 65, (5, 20), 9, (2, 6), 3, (1, 400), official=False),
    _Shape("chains", 165, _chains, 35, (5, 40), 9, (6, 6), 2),
    _Shape("many_resources", 200, _random, 133, (40, 40), 15, (6, 6), 2),
    _Shape("few_resources", 200, _random, 512, (5, 5), 5, (1, 4), 3),
    _Shape("phases", 500, _phases, 62, (20, 40), 5, (2, 4), 3),
    _Shape("unconstrained", 1000, _random, 0, (40, 40), 1, (1, 1)),
    _Shape("big", 1000, _random, 4096, (40, 40), 10, (1, 9), 3),
    _Shape("bottleneck", 1000, _random, 1024, (5, 5), 5, (1, 4), 3),
    _Shape("wide_phases", 1000, _phases, 300, (20, 40), 5, (2, 4), 3, official=False),
    _Shape("one_chain", 1000, _chains, 1000, (5, 20), 5, (2, 4), 3, (30, LONGEST), official=False),
)
TEAM_SHAPES = (
    _Shape("five_tasks", 5, _random, 1, (3, 4), 3, (1, 2), 0, (1, 10), (1, 2)),
    _Shape("six_tasks", 6, _random, 3, (3, 4), 2, (1, 2), 0, (1, 10), (1, 3)),
    _Shape("tight", 20, _random, 31, (4, 10), 4, (1, 3), 0, (1, 10), (1, 10)),
    _Shape("milestones", 30, _random, 48, (1, 22), 8, (1, 6), 0, (0, 4), (1, 6)),
    _Shape("inner_dummies", 40, _chains, 20, (20, 20), 2, (1, 2), 0, (0, 2), (1, 2)),
    _Shape("many_resources", 30, _random, 10, (312, 312), 4, (1, 4), 0, (1, 10), (10, 12)),
    _Shape("large_teams", 40, _random, 61, (60, 60), 4, (1, 3), 0, (1, 10), (3, 27)),
    _Shape("chains", 90, _chains, 30, (4, 15), 12, (1, 9), 0, (1, 19), (1, 11)),
    _Shape("many_skills", 120, _random, 194, (19, 34), 15, (1, 12), 0, (1, 9), (1, 11)),
    _Shape("one_skill", 120, _random, 220, (60, 160), 4, (1, 1), 0, (1, 10), (1, 30)),
)


def _resources(shape: _Shape, rng: Random) -> list[Resource]:
    resources = []
    for number in range(1, rng.randint(*shape.resources) + 1):
        types = rng.sample(range(shape.skill_types), rng.randint(*shape.skills_per_resource))
        if shape.head_count:
            salary, top = Fraction(0), shape.top_level
            skills = [Skill(t + 1, top and rng.randint(1, top)) for t in sorted(types)]
        else:
            salary = Fraction(rng.randint(50, 1000), 10)
            skills = [Skill(t, rng.randint(0, shape.top_level)) for t in types]
        resources.append(Resource(number, salary, tuple(skills)))
    return resources


def _needs(shape: _Shape, resources: Sequence[Resource], rng: Random) -> tuple[Skill, ...]:
    """Skills of randomly chosen resources, so that the task can be done."""
    heads = min(rng.randint(*shape.head_count), len(resources)) if shape.head_count else 1
    members = rng.sample(resources, heads)
    held = [skill for member in members for skill in rng.sample(member.skills, shape.task_skills)]
    lowest = 1 if shape.head_count and shape.top_level else 0
    return tuple(sorted(Skill(skill.type, rng.randint(lowest, skill.level)) for skill in held))
