"""A team instance as the flat arrays that kernels read."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.kernels.arrays import Arrays, Indices, Ints, to_arrays
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.kernels.network import HEAD, TAIL, margins
from msrcpsp_solvers.teams.kernels.skill_sets import SkillSets, tightest_skill_sets
from msrcpsp_validator import Schedule

Words = NDArray[np.uint64]
Counts = NDArray[np.int16]

NEVER = 2**62
MOST_SKILLS_OF_A_TASK = 64
MOST_TASKS_TIMES_KINDS = 20_000_000

# numba compiles a kernel anew for each constant or integer type that it is passed. This avoids it.
int64 = cast(Callable[[Any], int], np.int64)


class Relaxation(NamedTuple):
    """Precedence as in ``kernels.network.Network``, and the capacities of the skill sets.

    The capacities of several skill sets share a 64-bit word, each in a field with a spare top bit,
    which ``guard`` marks. Subtracting a task's ``demand`` from what is left clears a guard bit
    exactly if that capacity is exceeded, so one subtraction tests them all.
    """

    duration: Ints
    before_at: Indices
    before: Indices
    margin: Ints
    capacity: Words
    guard: Words
    demand: Words


class Workforce(NamedTuple):
    """Resources with the same useful skills are one kind, of which there are ``size[kind]``.

    Each task numbers its own skills from 0. It needs ``head_count[task, s]`` members for skill
    ``s``, and bit ``s`` of ``offers[task, kind]`` says that the kind has it. ``scarcity[kind]``
    is higher for a kind that tight skill sets depend on.
    """

    size: Counts
    scarcity: NDArray[np.float64]
    head_count: Counts
    offers: Words


class TeamArrays(NamedTuple):
    """All that the team methods read of an instance. Kernels take the parts that they need."""

    tasks: Arrays
    skill_sets: SkillSets
    relaxation: Relaxation


def to_team_arrays(instance: Instance) -> TeamArrays:
    tasks, skill_sets = to_arrays(instance), tightest_skill_sets(instance)
    # A dummy needs nobody. It is given one resource, so that a gene can be drawn for every task.
    counts = np.diff(tasks.capable_at)
    tasks = tasks._replace(
        capable=np.insert(tasks.capable, tasks.capable_at[:-1][counts == 0].tolist(), 0),
        capable_at=np.append(0, np.maximum(counts, 1).cumsum()).astype(np.uint32),
    )
    relaxation = Relaxation(
        tasks.duration,
        np.stack([tasks.pred_at, tasks.succ_at]),
        np.stack([tasks.pred, tasks.succ]),
        np.stack([margins(tasks, HEAD), margins(tasks, TAIL)]),
        *as_words(skill_sets.capacity, skill_sets.demand),
    )
    return TeamArrays(tasks, skill_sets, relaxation)


def kinds_of(instance: Instance) -> dict[frozenset[int], list[int]]:
    """The IDs of the resources with each combination of the skills that tasks need."""
    needed = {role for task in instance.tasks for role in instance.head_counts(task)}
    kinds: dict[frozenset[int], list[int]] = {}
    for resource in instance.resources:
        if useful := instance.kind(resource) & needed:
            kinds.setdefault(useful, []).append(resource.id)
    return kinds


def workforce_of(instance: Instance, skill_sets: SkillSets) -> Workforce:
    kinds, needs = kinds_of(instance), [instance.head_counts(task) for task in instance.tasks]
    widest = max(map(len, needs))
    if widest > MOST_SKILLS_OF_A_TASK or len(needs) * len(kinds) > MOST_TASKS_TIMES_KINDS:
        raise InputError(
            f"{instance.name} is too large for the built-in team solvers. They take up to "
            f"{MOST_SKILLS_OF_A_TASK} different skills in one task, and up to "
            f"{MOST_TASKS_TIMES_KINDS:,} for tasks × resources with different skills"
        )
    has = {skill: np.zeros(len(kinds), np.uint64) for kind in kinds for skill in kind}
    for k, kind in enumerate(kinds):
        for skill in kind:
            has[skill][k] = 1
    head_count = np.zeros((len(needs), widest), np.int16)
    offers = np.zeros((len(needs), len(kinds)), np.uint64)
    for task, counts in enumerate(needs):
        head_count[task, : len(counts)] = list(counts.values())
        for s, skill in enumerate(counts):
            offers[task] |= has[skill] << np.uint64(s)
    hours = np.array([task.duration for task in instance.tasks], np.float64)
    load = hours @ skill_sets.demand / skill_sets.capacity
    serves = np.array([[not kind.isdisjoint(s) for s in skill_sets.sets] for kind in kinds])
    scarcity = serves @ ((load / load.max()) ** 4 / skill_sets.capacity)
    size = np.array(list(map(len, kinds.values())), np.int16)
    return Workforce(size, scarcity / scarcity.max(), head_count, offers)


def fixed_teams(instance: Instance, skill_sets: SkillSets) -> Counts | None:
    """Each task's members by kind, if no skill leaves a choice and each kind has its skill set.

    Then the relaxation is the whole problem, as in PSPLIB, where every resource has one skill.
    """
    kinds = [tuple(sorted(kind)) for kind in kinds_of(instance)]
    column = {skills: k for k, skills in enumerate(skill_sets.sets)}
    if sum(map(len, kinds)) > len(set().union(*kinds)) or not column.keys() >= set(kinds):
        return None
    return skill_sets.demand[:, [column[kind] for kind in kinds]].astype(np.int16, order="C")


def to_schedule(instance: Instance, start: Ints, team: Counts) -> Schedule:
    """Names the members, where ``team[task, kind]`` counts them and no kind is ever overbooked.

    In order of time, a task takes any resources of a kind that are free. That never fails, since
    intervals of time need only as many colours as overlap at one hour.
    """
    members = list(kinds_of(instance).values())
    free_from = {resource.id: 0 for resource in instance.resources}
    rows = []
    for position in np.argsort(start, kind="stable").tolist():
        task, hour = instance.tasks[position], int(start[position])
        for kind in np.flatnonzero(team[position]).tolist():
            free = [resource for resource in members[kind] if free_from[resource] <= hour]
            for resource in free[: team[position, kind]]:
                free_from[resource] = hour + task.duration
                rows.append((task.id, resource, hour))
    return Schedule(rows)


def from_schedule(instance: Instance, schedule: Schedule) -> tuple[Ints, Counts]:
    """The inverse of ``to_schedule``, for a feasible schedule, with hours from 0."""
    members = kinds_of(instance).values()
    kind_of = {resource: k for k, resources in enumerate(members) for resource in resources}
    at = {task.id: k for k, task in enumerate(instance.tasks)}
    team = np.zeros((len(at), len(members)), np.int16)
    for task_id, resource, _ in schedule:
        team[at[task_id], kind_of[resource]] += 1
    start = np.zeros(len(at), np.int64)
    start[[at[task_id] for task_id in sorted(at)]] = schedule.start_times(instance)
    return np.maximum(start - schedule.assignments[0].start, 0), team


def bit_fields(capacity: Ints) -> Ints:
    """Three rows: the word of each capacity, its first bit there, and its mask below the guard."""
    fields, word, used = [], 0, 0
    for bits in map(int.bit_length, capacity.tolist()):
        if used + bits >= 64:
            word, used = word + 1, 0
        fields.append((word, used, (1 << bits) - 1))
        used += bits + 1
    return np.ascontiguousarray(np.array(fields, np.int64).T)


def as_words(capacity: Ints, demand: Ints) -> tuple[Words, Words, Words]:
    """The capacities with their guard bits set, the guard bits alone, and each row of demands."""
    _, shift, mask = bit_fields(capacity)
    fields = np.vstack([capacity + mask + 1, mask + 1, demand]) << shift
    words = np.add.reduceat(fields, np.flatnonzero(shift == 0), axis=1).astype(np.uint64, order="C")
    return words[0], words[1], words[2:]


@inlined_kernel
def fits(
    guard: NDArray[Any], spare: NDArray[Any], row: int, demand: NDArray[Any], task: int
) -> bool:
    """Whether ``demand[task]`` is within ``spare[row]`` in every field."""
    for w in range(len(guard)):
        # Unsigned, since a guard may be the sign bit, and numba leaves signed overflow undefined.
        left = np.uint64(spare[row, w]) - np.uint64(demand[task, w])
        if ~left & np.uint64(guard[w]):
            return False
    return True
