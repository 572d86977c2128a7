"""The trials of a check: tiny instances from Hypothesis, and ones of realistic size."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from random import Random
from typing import NamedTuple

from hypothesis import Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_bench.testing.realistic import SHAPES, TEAM_SHAPES, realistic_instance
from msrcpsp_bench.testing.transformations import relabelled
from msrcpsp_instances import Instance
from msrcpsp_validator import Objective

TINY_TASKS = 8
_TINY_STAGES = (3, 5, TINY_TASKS)
_EXAMPLES_PER_ROUND = 25
_BIG_TASKS = 500
_SEEDS = 1000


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
            instance = realistic_instance(shape, rng, self.levels, bool(self.one_skill))
            if turn % 3 == 2 and not self.official:
                instance = relabelled(instance)
            objective = self.objectives[(position + turn) % len(self.objectives)]
            yield Trial(self._in_format(instance), objective, rng.randrange(_SEEDS))

    def _in_format(self, instance: Instance) -> Instance:
        return replace(instance, format=self.one_skill) if self.one_skill else instance
