"""Decides which rankings a board has. Each is over a named, frozen list of instances.

A *track* is such a list in DO, with a budget that fits into an evening.
"""

import shlex
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product
from typing import NamedTuple

from msrcpsp_bench.board.entry import Allowance, Entry
from msrcpsp_instances import catalogue
from msrcpsp_instances.text import natural_key
from msrcpsp_validator.modes import MODES

TRACK_MODE = "do"
_LISTS = {"official": ("harder", "d36-fronts"), "mspsp": ("mspsp-41", "teams-hard")}
"""The subsets of each library that are ranked: those of the reference entries and the tracks."""


class Track(NamedTuple):
    """An entry completes it with a valid run on each instance of the set, within the ``limit``.

    ``runs`` on each instance are customary, and not required.
    """

    name: str
    set_name: str
    limit: Allowance
    runs: int
    about: str

    @property
    def title(self) -> str:
        return f"{self.set_name} within {self.limit.limits}"

    def command(self, method: Sequence[str] = ("--solver", "SOLVER"), folder: str = "") -> str:
        """What makes an entry for it. ``method`` are the words that name the solver."""
        words = ["msrcpsp", "run", *method, "--set", self.set_name, "--runs", str(self.runs)]
        flags = zip(("--time-limit", "--evaluations", "--stagnation"), self.limit, strict=False)
        words += [word for flag, limit in flags if limit for word in (flag, f"{limit:.15g}")]
        return shlex.join([*words, "-o", folder or f"runs/{self.name}"])


_TEAMS = "Thirty open instances of MSPSP's sets 1b and 3b, among those with the widest gaps."
_IMOPSE = "iMOPSE's instances beyond d36, with up to 1,000 tasks."
_PSPLIB = "PSPLIB at a budget of generated schedules that its literature reports."
FOR_TEAMS = Track("teams-hard-60s", "teams-hard", Allowance(seconds=60), 3, _TEAMS)
FOR_IMOPSE = Track("harder-20k", "harder", Allowance(evaluations=20_000), 3, _IMOPSE)
_ON_PSPLIB = [
    Track(f"{name}-{k}k", name, Allowance(evaluations=1000 * k), 1, _PSPLIB)
    for name, k in product(("j30", "j60", "j120"), (1, 5, 50))
]
TRACKS = {track.name: track for track in (FOR_TEAMS, FOR_IMOPSE, *_ON_PSPLIB)}
"""By name. Of one set's tracks, the tightest comes first."""


def sets_entered(entries: Sequence[Entry], also: str | None = None) -> list[tuple[str, str]]:
    """Each set or track, and mode, that some entry was made for, or that touches ``also``."""
    order = {name.lower(): name for name in (*TRACKS, *catalogue.all_set_names())}
    entered = set()
    for entry in entries:
        solved = defaultdict(set)
        for run in entry.runs:
            if run.points:
                solved[run.mode].add(run.instance)
        for mode, names in solved.items():
            entered |= {(name, mode) for name in _intended(entry, names, mode)}
            if also and not names.isdisjoint(members(also)):
                entered.add((order[also.lower()], mode))
    possible = (pair for pair in product(order.values(), MODES) if pair in entered)
    return [(name, mode) for name, mode in possible if name not in TRACKS or mode == TRACK_MODE]


def _intended(entry: Entry, solved: set[str], mode: str) -> Iterator[str]:
    """Where an entry keeps the limit of a set's tracks, the tightest of them stands for the set."""
    sets = {name: set(members(name)) for name in sorted(_sets_of(solved))}
    intended = _intended_sets(solved, sets)
    for name, own in sets.items():
        allowances = {entry.allowance(instance) for instance in own & solved}
        kept = [
            track.name
            for track in TRACKS.values()
            if (track.set_name, TRACK_MODE) == (name, mode)
            and all(allowance.within(track.limit) for allowance in allowances)
        ]
        if name in intended or (kept and own <= solved):
            yield kept[0] if kept else name


def _intended_sets(solved: set[str], sets: dict[str, set[str]]) -> set[str]:
    """The sets that these instances were run for.

    Sets overlap, and an entry for d36 is no entry for d45 because of the seven they share. So
    these are the complete sets, and then those that hold most of the rest, smallest first. A list
    picks its instances from other sets, so it counts only for the rest, and if half of it was run.
    """
    lists = sets.keys() & catalogue.subset_names()
    intended = {name for name, own in sets.items() if own <= solved and name not in lists}
    near = [n for n, own in sets.items() if n not in lists or 2 * len(own & solved) >= len(own)]
    solved = solved.intersection(set().union(*(sets[name] for name in near)))
    while rest := solved.difference(*(sets[name] for name in intended)):
        intended.add(max(near, key=lambda name: (len(rest & sets[name]), -len(sets[name]))))
    return intended


def tracks_near(instances: Iterable[str]) -> list[Track]:
    """The tracks that are drawn from the libraries or sets of these instances."""
    sets = _sets_of(instances)
    return [track for track in TRACKS.values() if track.set_name in sets]


def _sets_of(instances: Iterable[str]) -> set[str]:
    """Every set that may hold one of these instances."""
    found: set[str] = set()
    for known in filter(None, map(catalogue.by_name, instances)):
        found.update(known.sets, [known.library.name], _LISTS.get(known.library.name, ()))
    return found - {"official"}


@cache
def members(name: str) -> tuple[str, ...]:
    """The instances of a set or a track."""
    track = TRACKS.get(name.lower())
    return tuple(member.name for member in catalogue.members(track.set_name if track else name))


def whole_set(instances: Collection[str]) -> str | None:
    """The name of the catalogue's set that has exactly these instances, if there is one."""
    sets = sorted(_sets_of(islice(instances, 1)))
    return next((name for name in sets if set(members(name)) == set(instances)), None)


def in_usual_order(instances: Collection[str]) -> Sequence[str]:
    """A whole set in the catalogue's order, and other instances by the numbers in their names."""
    if whole := whole_set(instances):
        return members(whole)
    return sorted(instances, key=natural_key)
