"""A built board, as tables and the site show it.

A *value* is hours in DO, the evaluation in BO and the cost in CO. For a front it is the
hypervolume: in the mode pareto over that of the best known front, and in five on the fixed scale.
A *gap* is a share: 0.01 is 1% worse than the best known. It is ``value / best - 1`` for a schedule,
and ``1 - value / best`` for a front.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import fmean
from typing import Any, NamedTuple

from msrcpsp_bench.board.entry import Allowance, Entry, Scored, SubmittedRun
from msrcpsp_bench.board.ranking.matches import Match
from msrcpsp_bench.board.ranking.sets import whole_set
from msrcpsp_bench.board.ranking.tracks import TRACKS, Track
from msrcpsp_instances import Instance
from msrcpsp_validator import Schedule, Scores
from msrcpsp_validator.certificates import Bounds
from msrcpsp_validator.modes import MODES

SHARED = "shared instances"
"""Stands for the name of a set in the rankings of ``compare``."""


class BestKnown(NamedTuple):
    """The best schedule of an instance in a mode, on the board or among the shipped records.

    ``source`` names the entry or the record's solver that found it.
    ``bound`` is a limit to the value that was proven in this call. ``new`` says that it beats
    the shipped record. With ``teams``, there is no cost to show.
    """

    value: Fraction
    scores: Scores
    schedule: Schedule
    source: str
    bound: Fraction | None
    new: bool
    teams: bool
    record: Fraction | None = None
    """The shipped record's value."""
    long_bound: Fraction | None = None
    """What the record's long proof gives, if that is more. It was not checked in this call."""
    baseline: Fraction | None = None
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
        known = ([x for x in own if x is not None] for own in zip(*several, strict=True))
        return cls(*(fmean(own) if own else None for own in known))


class Summary(NamedTuple):
    """One entry on one instance. ``values`` and ``gaps`` follow ``runs``, failed ones included.

    If all of them failed, ``best_run`` is one of those, and ``best`` what a failure counts as.
    """

    runs: tuple[SubmittedRun, ...]
    values: tuple[Fraction, ...]
    gaps: tuple[Fraction, ...]
    best_run: SubmittedRun
    best: Fraction
    mean: Fraction
    deviation: float | None
    """Of the values. None for a single run."""
    gap: Fraction
    best_gap: Fraction
    indicators: Indicators = Indicators()
    distinct: tuple[int, ...] = ()
    """The positions of the runs that repeat no earlier one."""
    matches: tuple[Match | None, ...] = ()
    """For each run, whose schedule it has if that was known before."""
    matched_points: frozenset[Scored] = frozenset()
    new_record: bool = False
    """Whether a schedule beats the shipped record, if only by the tie rule."""

    @property
    def solved(self) -> bool:
        return bool(self.best_run.points)

    @property
    def failed(self) -> int:
        return sum(not run.points for run in self.runs)

    @property
    def distinct_gaps(self) -> tuple[Fraction, ...]:
        """What a test may take as independent."""
        return tuple(self.gaps[k] for k in self.distinct)

    def credits(self, value: Fraction) -> bool:
        """Whether a valid run that matches nothing has this value."""
        own = zip(self.runs, self.values, self.matches, strict=True)
        return any(run.points and not match and found == value for run, found, match in own)

    @property
    def record(self) -> bool:
        """Whether it has the best known value, by a schedule of its own."""
        return self.best_gap == 0 and self.credits(self.best)


class RankingRow(NamedTuple):
    """One entry in a ranking. The figures are means over its ``summaries``.

    It has no ``rank`` if it ``lacks`` something, and its means then compare with no other row's.
    """

    rank: int | None
    entry: Entry
    summaries: Mapping[str, Summary]
    """By name, for each instance that it ran and on which something is known."""
    gap: Fraction
    best_gap: Fraction
    deviation: float | None
    """Of the gap from run to run. None if no instance has two runs."""
    bound_gap: Fraction | None
    """To the proven optimum or bound. None unless every instance has one."""
    runs: int
    failed: int
    records: int
    optima: int
    seconds: float | None
    """Per run, and self-reported."""
    indicators: Indicators
    distinct_runs: int
    unsolved: Mapping[str, int]
    """The number of its runs on each instance where all of them failed."""
    missing: tuple[str, ...]
    """The ranking's instances on which it has no valid run."""
    allowances: tuple[Allowance, ...]
    """Those of its runs here, each once."""
    lacks: str = ""

    @property
    def covered(self) -> int:
        return sum(summary.solved for summary in self.summaries.values())

    @property
    def matches(self) -> Counter[Match]:
        """The number of its runs that have each source's schedules."""
        return Counter(m for summary in self.summaries.values() for m in summary.matches if m)

    @property
    def copied_runs(self) -> int:
        return self.matches.total()

    @property
    def budget(self) -> str:
        """The limits of a run on these instances, in the submitter's words. It may be empty."""
        return "; ".join(allowance.text for allowance in self.allowances)

    @property
    def short_budget(self) -> str:
        """The same for a column, whose heading says that it is of one run."""
        return "; ".join(own.words or own.limits for own in self.allowances) or "not stated"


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
    entries: tuple[Entry, ...]
    instances: Mapping[str, Instance]
    rankings: tuple[Ranking, ...]
    problems: tuple[str, ...] = ()
    address: str = ""
    notes: tuple[str, ...] = ()
