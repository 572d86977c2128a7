"""Matches resources to the places of a team, or finds the skills that they are short of.

Resources with the same skills are counted as one kind, so this is a maximum flow from skills to
kinds, by shortest augmenting paths. Its work does not grow with the head counts.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

Kind = frozenset[int]

_FEW_ROLES = 6
_FIELD = 20  # Bits for a count up to limits.MAX_TASKS, with a spare one on top.


class Matching(NamedTuple):
    """``filled[kind][skill]`` resources of a kind take places of a skill.

    If places stay open, the skills in ``short`` have more places together than there are
    resources with any of them (Hall's condition), and each further such resource would fill one.
    """

    filled: dict[Kind, Counter[int]]
    open_places: int
    short: frozenset[int]


def match(
    head_counts: Mapping[int, int],
    kinds: Mapping[Kind, int],
    spend: Callable[[int], None] = lambda work: None,
) -> Matching:
    """Fills as many places as can be filled. ``kinds`` counts the resources of each kind.

    ``spend`` hears of the work as it is done, and may raise to end it.
    """
    spend(sum(10 + len(kind) for kind in kinds))
    spare = dict(kinds)
    filled: dict[Kind, Counter[int]] = {kind: Counter() for kind in kinds}
    holders: dict[int, list[Kind]] = {skill: [] for skill in head_counts}
    for kind in kinds:
        for skill in kind & holders.keys():
            holders[skill].append(kind)

    def augmenting_path(start: int) -> tuple[list[tuple[int, Kind]], set[int]]:
        """Pairs of skill and kind up to a kind with a spare resource, and the skills reached."""
        paths: dict[int, list[tuple[int, Kind]]] = {start: []}
        queue = [start]
        for skill in queue:
            for kind in holders[skill]:
                if spare[kind]:
                    return [*paths[skill], (skill, kind)], set(paths)
                for other, count in filled[kind].items():
                    if count and other not in paths:
                        paths[other] = [*paths[skill], (skill, kind)]
                        queue.append(other)
        return [], set(paths)

    short: set[int] = set()
    open_places = 0
    for skill, wanted in head_counts.items():
        while wanted:
            path, reached = augmenting_path(skill)
            spend(sum(20 + len(holders[s]) * (1 + len(reached) // 4) for s in reached))
            if not path:
                short |= reached
                open_places += wanted
                break
            # Each kind on the path takes places of its own skill, and leaves those of the next.
            handovers = [(kind, path[k + 1][0]) for k, (_, kind) in enumerate(path[:-1])]
            last = path[-1][1]
            amount = min(wanted, spare[last], *(filled[kind][left] for kind, left in handovers))
            for taken, kind in path:
                filled[kind][taken] += amount
            for kind, left in handovers:
                filled[kind][left] -= amount
            spare[last] -= amount
            wanted -= amount
    return Matching(filled, open_places, frozenset(short))


def team_test(
    needs: Mapping[int, Mapping[int, int]], kinds: Mapping[int, Kind]
) -> Callable[[int, list[int]], bool]:
    """A function that says whether resources, each listed once, fill all places of a task, by ID.

    ``needs`` has each task's head counts, and ``kinds`` each resource's kind.
    With few roles it needs no matching. By Hall's theorem they do, if each set of roles has as
    many resources with one of them as it has places. These counts are the fields of one integer,
    so that one sum and one subtraction compare them all.
    """
    roles = set().union(*needs.values())
    if len(roles) > _FEW_ROLES:
        return lambda task, team: (
            not match(needs[task], Counter(map(kinds.__getitem__, team))).open_places
        )
    sets = [Kind()]
    for role in roles:
        sets += [other | {role} for other in sets]

    def packed(kind: Kind) -> int:
        return sum(1 << _FIELD * k for k, own in enumerate(sets) if own & kind)

    of_kind = {kind: packed(kind) for kind in {*kinds.values(), *(Kind([r]) for r in roles)}}
    supply = {resource: of_kind[kind] for resource, kind in kinds.items()}
    spare = sum(1 << _FIELD * k for k in range(len(sets))) << _FIELD - 1
    slack = {
        task: spare - sum(count * of_kind[Kind([role])] for role, count in counts.items())
        for task, counts in needs.items()
    }
    # A field that goes below zero borrows its spare bit.
    return lambda task, team: sum(map(supply.__getitem__, team), slack[task]) & spare == spare
