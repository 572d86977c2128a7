"""A built board, as tables and the site show it.

A *value* is hours in DO, the evaluation in BO and the cost in CO. For a front it is the
hypervolume: in the mode pareto over that of the best known front, and in five on the fixed scale.
A *gap* is a share: 0.01 is 1% worse than the best known. It is ``value / best - 1`` for a schedule,
and ``1 - value / best`` for a front.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import fmean
from typing import Any, NamedTuple

from msrcpsp_bench.board.entry import About, Entry, Scored, SubmittedRun
from msrcpsp_bench.board.ranking.sets import TRACKS, Track, whole_set
from msrcpsp_bench.board.storage.packing import sequences
from msrcpsp_instances import Instance
from msrcpsp_validator import Schedule, Scores
from msrcpsp_validator.certificates import Bounds
from msrcpsp_validator.modes import MODES

SHARED = "shared instances"
"""Stands for the name of a set in the rankings of ``compare``."""
SHIPPED_RECORD = Entry("", About("a shipped record"), ())
"""Stands for the records, where a schedule's source is an entry."""
RunsByEntry = Mapping[Entry, Sequence[SubmittedRun]]


class BestKnown(NamedTuple):
    """The best schedule of an instance in a mode, on the board or among the shipped records."""

    value: Fraction
    scores: Scores
    schedule: Schedule
    source: str
    """The entry or the record's solver that found it."""
    has_costs: bool
    bound: Fraction | None
    """A limit to the value that was proven in this call."""
    long_bound: Fraction | None
    """What the record's long proof gives, if that is more. It was not checked in this call."""
    record: Fraction | None
    """The shipped record's value."""
    new: bool
    """Whether this schedule beats the shipped record."""
    reported: int | None
    """The hours that others report, if those are no more."""
    baseline: Fraction | None
    """What PSPLIB's literature measures the excess from, if the instance is of that kind."""

    @property
    def optimal(self) -> bool:
        return self.value == self.bound


class BestFront(NamedTuple):
    """The board's fronts merged with the reference front. ``novel`` points improve on that."""

    points: tuple[tuple[Any, ...], ...]
    bounds: Bounds | None
    novel: frozenset[tuple[Any, ...]]
    hypervolume: float
    """On the fixed scale."""

    @property
    def new(self) -> int:
        return len(self.novel)


class Indicators(NamedTuple):
    """Of a front, or their means. The names are also the keys in JSON and CSV.

    ``purity`` is against the best known front, and so is ``igd_plus`` in the mode pareto. The next
    two are on the fixed scale, and the rest those of ``imopse_analyzer``.
    """

    igd_plus: float | None = None
    purity: float | None = None
    hypervolume: float | None = None
    fixed_igd_plus: float | None = None
    imopse_hv: float | None = None
    imopse_igd: float | None = None
    imopse_pfs: float | None = None
    imopse_nd: float | None = None
    imopse_nd_tpfs: float | None = None

    @classmethod
    def mean(cls, several: Sequence["Indicators"]) -> "Indicators":
        """Each over those that have it. A failed run has none but a hypervolume of 0."""
        return cls(*map(_average, zip(*several, strict=True)))


class Summary:
    """One entry on one instance. ``values`` and ``gaps`` follow ``runs``, failed ones included.

    ``best`` is the position of the best run. If all failed, its value is what a failure counts as.
    """

    indicators = Indicators()
    new_record = False
    """Whether a schedule beats the shipped record, if only by the tie rule."""
    matched_points: frozenset[Scored] = frozenset()

    def __init__(
        self,
        runs: Sequence[SubmittedRun],
        values: Sequence[Fraction],
        gaps: Sequence[Fraction],
        best: int,
        known: BestKnown | None = None,
    ) -> None:
        self.runs, self.values, self.gaps = runs, values, gaps
        self.best_run, self.best, self.best_gap = runs[best], values[best], gaps[best]
        self.mean, self.deviation, self.gap = mean(values), _deviation(values), mean(gaps)
        self.solved = bool(self.best_run.points)
        self.failed = sum(not run.points for run in runs)
        self.distinct = _distinct(runs)
        self.matches: Sequence[Entry | None] = (None,) * len(runs)
        """For each run whose schedule was known before, the entry that had it."""
        self.bound = known.bound if known else None
        self.bound_gap = None if self.bound is None else gap(self.mean, self.bound)
        self.excess = gap(self.mean, known.baseline) if known and known.baseline else None

    def credits(self, value: Fraction | None) -> bool:
        """Whether a valid run that matches nothing has this value."""
        own = zip(self.runs, self.values, self.matches, strict=True)
        return any(run.points and not match and found == value for run, found, match in own)

    @property
    def record(self) -> bool:
        """Whether it has the best known value, by a schedule of its own."""
        return self.best_gap == 0 and self.credits(self.best)


class RankingRow:
    """One entry in a ranking over the instances ``names``. Its figures are means over summaries.

    ``runs`` and ``summaries`` go by instance. One on which nothing is known has no summary.
    A row has no ``rank`` if it ``lacks`` something, and its means then compare with no other row's.
    """

    rank: int | None = None
    lacks = ""

    def __init__(
        self,
        entry: Entry,
        names: Sequence[str],
        runs: Mapping[str, Sequence[SubmittedRun]],
        summaries: Mapping[str, Summary],
    ) -> None:
        own, every = summaries.values(), [run for name in runs for run in runs[name]]
        self.entry, self.summaries = entry, summaries
        self.gap, self.best_gap = mean([s.gap for s in own]), mean([s.best_gap for s in own])
        self.deviation = _average(_deviation(s.gaps) for s in own)
        """Of the gap from run to run. None if no instance has two runs."""
        self.bound_gap = mean_of_all([s.bound_gap for s in own])
        """To the proven optimum or bound. None unless every instance has one."""
        self.indicators = Indicators.mean([s.indicators for s in own])
        self.records = sum(s.record for s in own)
        self.optima = sum(s.credits(s.bound) for s in own)
        self.valid_runs = [run for run in every if run.points]
        self.runs, self.failed = len(every), len(every) - len(self.valid_runs)
        self.distinct_runs = self.runs - sum(len(s.runs) - len(s.distinct) for s in own)
        self.matches = Counter(match for s in own for match in s.matches if match)
        """The number of its runs that have each source's schedules."""
        self.copied_runs = self.matches.total()
        self.seconds = _average(run.seconds for run in every)
        """Per run, and self-reported."""
        self.unsolved = {n: len(runs[n]) for n in runs if not any(run.points for run in runs[n])}
        """The number of its runs on each instance where all of them failed."""
        self.missing = [name for name in names if name in self.unsolved or name not in runs]
        self.covered = len(names) - len(self.missing)
        self.allowances = tuple(dict.fromkeys(map(entry.allowance, runs)))
        self.budget = "; ".join(allowance.text for allowance in self.allowances)
        """The limits of a run on these instances, in the submitter's words. It may be empty."""
        self.short_budget = "; ".join(a.words or a.limits for a in self.allowances) or "not stated"
        """The same for a column, whose heading says that it is of one run."""

    def on_instance(self, name: str) -> "RankingRow":
        """The row with the counts and matches of this instance alone."""
        own = self.summaries[name]
        return RankingRow(self.entry, [name], {name: own.runs}, {name: own})


@dataclass(frozen=True, eq=False)
class Ranking:
    """One set or track in one mode. DO, BO and CO fill ``best``, and the other two ``fronts``.

    ``instances`` names the whole set; ``best`` and ``fronts`` hold those that some entry ran,
    and that have a valid run or a record. Of a board's ``rows``, those with a rank come first.
    """

    set_name: str
    mode: str
    instances: tuple[str, ...]
    rows: tuple[RankingRow, ...]
    best: Mapping[str, BestKnown]
    fronts: Mapping[str, BestFront]

    @property
    def ranked(self) -> list[RankingRow]:
        return [row for row in self.rows if row.rank]

    @property
    def unranked(self) -> list[RankingRow]:
        return [row for row in self.rows if not row.rank]

    @property
    def track(self) -> Track | None:
        return TRACKS.get(self.set_name)

    @property
    def comparison(self) -> bool:
        return self.set_name == SHARED

    @property
    def key(self) -> str:
        """A name for files and anchors, such as ``d36-do``."""
        return f"{self.set_name}-{self.mode}"

    @property
    def title(self) -> str:
        whole = whole_set(self.instances) if self.comparison else None
        return f"{whole or self.set_name}, {MODES[self.mode].title}"


@dataclass(frozen=True)
class Standings:
    """Everything that follows from a board. ``problems`` name what failed its revalidation.

    ``address`` is the http or https address at which it takes submissions, or empty.
    ``notes`` say what was left out.
    """

    title: str
    entries: Sequence[Entry]
    instances: Mapping[str, Instance]
    rankings: Sequence[Ranking]
    problems: tuple[str, ...] = ()
    address: str = ""
    notes: tuple[str, ...] = ()


def gap(value: Fraction, best: Fraction) -> Fraction:
    """The share by which a value exceeds the best, or the difference if the best cost is 0."""
    return (value - best) / (best or 1)


def mean(values: Sequence[Fraction]) -> Fraction:
    """Over a common denominator the sum is in integers, which add far faster than fractions."""
    scale = math.lcm(*(value.denominator for value in values))
    return Fraction(
        sum(v.numerator * (scale // v.denominator) for v in values), scale * len(values)
    )


def mean_of_all(values: Sequence[Fraction | None]) -> Fraction | None:
    known = [value for value in values if value is not None]
    return mean(known) if len(known) == len(values) else None


def _deviation(values: Sequence[Fraction]) -> float | None:
    """The sample's standard deviation: exactly 0 for equal values, and None for a single one."""
    if len(values) < 2:
        return None
    shifted = [float(value) - float(values[0]) for value in values]
    middle = math.fsum(shifted) / len(values)
    return math.sqrt(math.fsum((x - middle) ** 2 for x in shifted) / (len(values) - 1))


def _average(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _distinct(runs: Sequence[SubmittedRun]) -> tuple[int, ...]:
    """The positions of the runs that repeat no earlier one, failed runs among them.

    A repeat matches and is worth the same: as long, or in CO as cheap. A front is one if more
    than half of its schedules are.
    """
    seen: set[object] = set()
    kept = []
    for k, run in enumerate(runs):
        keys = [_repeat_key(run.mode, point) for point in run.points]
        if 2 * sum(key in seen for key in keys) <= len(keys):
            kept.append(k)
        seen.update(keys)
    return tuple(kept)


def _repeat_key(mode: str, point: Scored) -> object:
    if not point.packed:  # An unverified front has only values.
        return point.values
    return sequences(point.packed), None if mode == "co" else point.duration
