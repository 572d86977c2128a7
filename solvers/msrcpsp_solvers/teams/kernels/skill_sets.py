"""The cumulative relaxation: one capacity for each set of skills.

At any hour, the running tasks' places for a set of skills cannot outnumber the resources who have
any of them. By Hall's theorem, these conditions together say that the tasks can be staffed at that
hour. They do not say that each team can stay the same from start to finish.

With levels, a skill here is one of ``Instance.roles``: a skill type at a level.
"""

from collections import Counter
from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_instances import Instance

# With few skills, all sets are kept. Leaving some out weakens the relaxation, and no more.
_MOST_KEPT = 128
_MOST_UNIONS = 30_000


class SkillSets(NamedTuple):
    """``demand[task, k]`` places are for ``sets[k]``, and ``capacity[k]`` resources could fill one.

    The set with the most work for each such resource comes first.
    """

    sets: list[tuple[int, ...]]
    capacity: NDArray[np.int64]
    demand: NDArray[np.int64]


def tightest_skill_sets(instance: Instance) -> SkillSets:
    """With levels, these include what the same instance would get without them, or tighter sets."""
    needs = [instance.head_counts(task) for task in instance.tasks]
    work: Counter[int] = Counter()
    for task, counts in zip(instance.tasks, needs, strict=True):
        work.update({role: count * task.duration for role, count in counts.items()})
    holders = _holders(work, map(instance.kind, instance.resources))
    groups = _tightest_groups(holders, work)
    if instance.has_levels:
        groups = list(dict.fromkeys([*_basic_groups(instance, holders, work), *groups]))
        groups.sort(key=lambda group: -_load(group, holders, work))
    sets = [_confined(group, holders) for group in groups]
    member = np.array([[role in roles for roles in sets] for role in holders], np.int64)
    row_of = {role: row for row, role in enumerate(holders)}
    demand = np.zeros((len(needs), len(sets)), np.int64)
    for row, counts in zip(demand, needs, strict=True):
        for role, count in counts.items():
            row += count * member[row_of[role]]
    return SkillSets(sets, np.array([group.bit_count() for group in groups], np.int64), demand)


def _holders(needed: Iterable[int], kinds: Iterable[frozenset[int]]) -> dict[int, int]:
    """For each of the needed skills, the group of resources who have it, as a bit mask."""
    holders = dict.fromkeys(sorted(needed), 0)
    for position, kind in enumerate(kinds):
        for skill in kind & holders.keys():
            holders[skill] |= 1 << position
    return holders


def _basic_groups(instance: Instance, holders: dict[int, int], work: Counter[int]) -> list[int]:
    """The tightest groups if levels are ignored, less the resources whose levels are of no use."""
    type_of = {role: skill.type for skill, role in instance.roles.items()}
    basic_work: Counter[int] = Counter()
    for role, hours in work.items():
        basic_work[type_of[role]] += hours
    kinds = (frozenset(skill.type for skill in r.skills) for r in instance.resources)
    basic = _holders(basic_work, kinds)
    return [
        reduce(or_, (holders[role] for role in holders if not basic[type_of[role]] & ~group))
        for group in _tightest_groups(basic, basic_work)
    ]


def _tightest_groups(holders: dict[int, int], work: Counter[int]) -> list[int]:
    """Unions of the skills' holders, those with the most work for each member first.

    Any other set of skills is implied by theirs: it has the holders of a larger set, or falls into
    two parts with no holder in common.
    """
    most = max(2, _MOST_UNIONS // len(holders))
    everybody = reduce(or_, holders.values())
    groups = list(dict.fromkeys([everybody, *sorted(holders.values(), key=int.bit_count)]))
    known = set(groups)
    for group in groups:
        if len(groups) >= most:
            break
        fresh = sorted({group | other for other in holders.values() if group & other} - known)
        groups += fresh
        known.update(fresh)
    return sorted(groups[:most], key=lambda group: -_load(group, holders, work))[:_MOST_KEPT]


def _confined(group: int, holders: dict[int, int]) -> tuple[int, ...]:
    """The skills that nobody outside the group has."""
    return tuple([skill for skill, resources in holders.items() if resources | group == group])


def _load(group: int, holders: dict[int, int], work: Counter[int]) -> float:
    return sum(map(work.__getitem__, _confined(group, holders))) / group.bit_count()
