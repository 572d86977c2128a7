"""An entry: its runs, and what its submitter says, under the same rules wherever that is read."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from fractions import Fraction
from hashlib import sha256
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from msrcpsp_instances import InputError
from msrcpsp_instances.files.json_text import AMOUNT, OBJECT, checked, object_of
from msrcpsp_instances.text import plural, printable, quoted
from msrcpsp_solvers.budget import CHECKPOINTS
from msrcpsp_validator.pareto import non_dominated

_HANTCO = "https://doi.org/10.1007/s00500-014-1455-x"
_BNTGA = "https://doi.org/10.1016/j.ins.2024.120400"
_CHECKPOINTS = tuple(float(f"{m}e{power}") for power in range(-3, 13) for m in CHECKPOINTS)

MAX_NAME, MAX_TEXT = 80, 1000
_OBJECTS = {"details": OBJECT, "limits": object_of(AMOUNT)}
_DEVICES = re.compile("con|prn|aux|nul|com[0-9]|lpt[0-9]")


class BuiltIn(NamedTuple):
    """A built-in solver. A ``reconstruction`` follows its ``paper``, unconfirmed by the authors."""

    full_name: str
    paper: str = ""
    reconstruction: bool = False


BUILT_IN = {
    "anneal": BuiltIn("Simulated annealing"),
    "cpsat": BuiltIn("CP-SAT, started from annealing"),
    "hantco": BuiltIn("Hybrid ant colony optimization", _HANTCO, reconstruction=True),
    "aco": BuiltIn("Ant colony optimization", _HANTCO, reconstruction=True),
    "tabu": BuiltIn("Tabu search"),
    "ga": BuiltIn("Genetic algorithm"),
    "random": BuiltIn("Random sampling"),
    "rule": BuiltIn("Longest remaining chain rule"),
    "sls": BuiltIn("Successors list size rule", _HANTCO),
    "rs": BuiltIn("Resource salary rule", _HANTCO),
    "sweep": BuiltIn("Annealing over deadlines"),
    "mosa": BuiltIn("Multi-objective simulated annealing"),
    "nsga2": BuiltIn("Non-dominated sorting genetic algorithm II"),
    "paco": BuiltIn("Pareto ant colony optimization"),
    "bntga": BuiltIn(
        "Balanced non-dominated tournament genetic algorithm", _BNTGA, reconstruction=True
    ),
}


class Allowance(NamedTuple):
    """What a run was allowed: its limits, and the submitter's ``words`` if they are others."""

    seconds: float | None = None
    evaluations: float | None = None
    stagnation: float | None = None
    words: str = ""

    @classmethod
    def of(cls, limits: Mapping[str, float]) -> "Allowance":
        return cls(limits.get("seconds"), limits.get("evaluations"), limits.get("stagnation"))

    @property
    def limits(self) -> str:
        """Such as "10 s or 5,000 evaluations", or nothing."""
        parts = [f"{self.seconds:g} s"] if self.seconds else []
        if self.evaluations:
            parts.append(plural(int(self.evaluations), "evaluation"))
        if self.stagnation:
            parts.append(f"{plural(int(self.stagnation), 'evaluation')} without an improvement")
        return " or ".join(parts)

    @property
    def text(self) -> str:
        return self.words or (self.limits and f"{self.limits} a run")

    def within(self, other: "Allowance") -> bool:
        """Whether it keeps each of the other's limits."""
        pairs = zip(self[:3], other[:3], strict=True)
        return all(own and own <= most for own, most in pairs if most is not None)


@dataclass(frozen=True)
class About:
    """What the submitter says. All of it is other people's text, and any but the name may be empty.

    ``link`` is an http or https address. ``details`` are a run folder's settings and versions.
    ``budget`` is in words, and ``limits`` has it as values, if they were given.
    """

    name: str
    method: str = ""
    authors: str = ""
    link: str = ""
    budget: str = ""
    hardware: str = ""
    submitted: str = ""
    details: Mapping[str, str] = field(default_factory=dict)
    limits: Mapping[str, float] = field(default_factory=dict)

    @property
    def solver(self) -> str:
        return self.details.get("solver", "")

    @property
    def allowance(self) -> Allowance:
        limits = Allowance.of(self.limits)
        return limits if self.budget in ("", limits.text) else limits._replace(words=self.budget)


def params_text(params: Mapping[str, object], only: Collection[str] | None = None) -> str:
    return ", ".join(f"{k}={value}" for k, value in params.items() if only is None or k in only)


class Scored(NamedTuple):
    """A schedule with its scores. ``storage.packing`` reads and writes ``packed``.

    ``values`` are the duration and the cost, and in the mode five the other three objectives.
    """

    values: tuple[Any, ...]
    packed: str

    @property
    def duration(self) -> int:
        return int(self.values[0])

    @property
    def cost(self) -> Fraction:
        cost: Fraction = self.values[1]
        return cost


def undominated(points: Sequence[Scored]) -> tuple[Scored, ...]:
    """The non-dominated points, shortest first."""
    if len(points) == 1:
        return tuple(points)
    flat = [(*point.values, point) for point in points]
    return tuple(row[-1] for row in non_dominated(flat, len(points[0].values)))


class TraceStep(NamedTuple):
    """A self-reported point of a convergence trace. ``value`` is in the unit of the mode."""

    seconds: float
    evaluations: int
    value: float


def checkpoints(first: float, last: float) -> tuple[float, ...]:
    """Budgets of five to a decade, in evaluations or seconds, up to one that covers ``last``."""
    start = bisect_left(_CHECKPOINTS, first)
    return _CHECKPOINTS[start : max(start, bisect_left(_CHECKPOINTS, last)) + 1]


def thinned(trace: Sequence[TraceStep]) -> tuple[TraceStep, ...]:
    """What a board keeps of a trace: enough to give its exact value at every checkpoint."""

    def interval(step: TraceStep) -> tuple[int, int]:
        return bisect_left(_CHECKPOINTS, step.seconds), bisect_left(_CHECKPOINTS, step.evaluations)

    steps = [*trace[:1], *(now for before, now in pairwise(trace) if now.value != before.value)]
    inner = (step for step, after in pairwise(steps[1:]) if interval(step) != interval(after))
    return (*steps[:1], *inner, *steps[1:][-1:])


class SubmittedRun(NamedTuple):
    """One schedule, a front of several, or none and a ``failure``. Times are self-reported.

    A front that came as values has them as ``listed``: with every row and column, in their order.
    """

    instance: str
    mode: str
    points: tuple[Scored, ...] = ()
    seed: int | None = None
    seconds: float | None = None
    evaluations: int | None = None
    trace: tuple[TraceStep, ...] = ()
    failure: str = ""
    listed: tuple[tuple[float, ...], ...] = ()


@dataclass(frozen=True, eq=False)
class Entry:
    """Runs whose scores the validator has just computed.

    ``slug`` is safe as a file name and in a URL. Only ``compare`` meets entries that are not
    ``verified``: fronts that came as values without schedules. A ``reference`` entry ships with
    the package or the board. ``label`` stands for the name in tables, if that is a long path.
    By instance, ``arrivals`` say when its runs reached the board, and ``budgets`` their limits,
    where those are more exact than ``about``. ``params`` are those of a run folder's solver.
    """

    slug: str
    about: About
    runs: tuple[SubmittedRun, ...] = field(repr=False)
    verified: bool = True
    reference: bool = False
    label: str = ""
    arrivals: Mapping[str, str] = field(default_factory=dict, repr=False)
    budgets: Mapping[str, Allowance] = field(default_factory=dict, repr=False)
    params: Mapping[str, object] = field(default_factory=dict)

    def allowance(self, instance: str) -> Allowance:
        return self.budgets.get(instance) or self.about.allowance

    @property
    def _built_in(self) -> BuiltIn:
        """The built-in solver that its run folder named. That earns no credit, being a claim."""
        return BUILT_IN.get(self.about.solver) or BuiltIn(self.about.name)

    @property
    def full_name(self) -> str:
        """The name, spelt out if it is that of its built-in solver."""
        return self._built_in.full_name if self.about.name == self.about.solver else self.about.name

    @property
    def reconstruction(self) -> bool:
        return self._built_in.reconstruction

    @property
    def paper(self) -> str:
        """The address of the paper that its built-in solver follows, or nothing."""
        return self._built_in.paper

    def arrival(self, instance: str) -> tuple[bool, bool, str]:
        """A sort key: the reference entries, then a board's by time, then those on no board."""
        time = self.arrivals.get(instance, self.about.submitted)
        return not self.reference, not time, time


def checked_about(given: Mapping[str, Any], path: Path | None = None) -> About:
    """Takes ``About``'s fields from a mapping, each as one printable line."""
    names = [field.name for field in fields(About) if field.type is str]
    texts = {name: one_line(name, given.get(name), path) for name in names}
    if not 0 < len(texts["name"]) <= MAX_NAME:
        raise InputError(f"the name must have 1 to {MAX_NAME} characters", path)
    web_address("link", texts["link"], path)
    stated = checked({key: given.get(key) or {} for key in _OBJECTS}, _OBJECTS, path)
    details = {printable(key): one_line(key, text, path) for key, text in stated["details"].items()}
    return About(**texts, details=details, limits=stated["limits"])


def web_address(field: str, text: object, path: Path | None) -> str:
    """Nothing, or an address that is safe to link to."""
    address = one_line(field, text, path)
    if address and not re.fullmatch(r"https?://\S+", address, re.IGNORECASE):
        cause = f"the {field} must be an http or https address, not {quoted(address)}"
        raise InputError(cause, path)
    return address


def slug_of(name: str) -> str:
    """A folder name that is safe on every system and in a URL.

    If letters are lost, as those of a Chinese name are, a checksum stands in for them. Otherwise
    such entries would take the same folder in their authors' forks.
    """
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = "-".join(re.findall("[a-z0-9]+", letters.encode("ascii", "ignore").decode()))
    slug = words[:40].strip("-") or "entry"
    if slug != words or any(letter.isalnum() and not letter.isascii() for letter in letters):
        return f"{slug}-{sha256(ascii(letters).encode()).hexdigest()[:6]}"
    return f"{slug}-entry" if _DEVICES.fullmatch(slug) else slug


def one_line(field: str, text: object, path: Path | None) -> str:
    """Text in one spelling, so that equal names are equal, and safe to print."""
    if not isinstance(text, str | None):
        raise InputError(f"{quoted(field)} must be text", path)
    line = printable(" ".join(unicodedata.normalize("NFC", text or "").split()))
    if len(line) > MAX_TEXT:
        raise InputError(f"{quoted(field)} is longer than {MAX_TEXT} characters", path)
    return line
