"""What a certificate says. docs/certificates.md explains why each kind of step is sound.

Tasks are numbered 1..n by ascending ID, so that one certificate serves both numberings of an
instance. Resources go by ID. Money is counted in whole multiples of ``Instance.cost_unit``.
"""

from typing import Literal, NamedTuple

from msrcpsp_instances import MsrcpspError

Side = Literal["head", "tail"]
SIDES: tuple[Side, Side] = "head", "tail"
OPPOSITE: dict[Side, Side] = {"head": "tail", "tail": "head"}


class InvalidCertificateError(MsrcpspError):
    """The certificate is readable, but does not prove what it claims of this instance."""


class WorkLimitError(InvalidCertificateError):
    """Checking it would exceed the limit on work. A long proof has a higher limit."""


class Window(NamedTuple):
    """The hours ``[since, until)`` of one resource."""

    resource: int
    since: int
    until: int


class Overload(NamedTuple):
    """More work must be done in these windows than they hold."""

    windows: tuple[Window, ...]


class Queue(NamedTuple):
    """Work that ``resources`` must do after hour ``since`` and before the task delays it.

    On the tail side, time runs backwards from the deadline.
    """

    side: Side
    task: int
    resources: tuple[int, ...]
    since: int


class Energy(NamedTuple):
    """What ``resources`` must do in the hours ``[since, until)`` leaves little room for ``tasks``.

    Each of those is moved out of the window as far as it must be, or kept off these resources.
    """

    resources: tuple[int, ...]
    since: int
    until: int
    tasks: tuple[int, ...]


class Packing(NamedTuple):
    """With these weights, one for each task, the tasks outweigh what the resources can hold.

    A resource holds no more than the heaviest set of whole tasks that fits within the deadline.
    """

    weights: tuple[int, ...]


class Case(NamedTuple):
    """``proof`` refutes a supposition, whose opposite then holds.

    It supposes that the task's head or tail is below ``value``, or that it is on that resource.
    """

    about: Side | Literal["resource"]
    task: int
    value: int
    proof: "Proof"


class Clash(NamedTuple):
    """The task and ``others`` cannot be staffed at once, so one ends before another starts."""

    side: Side
    task: int
    others: tuple[int, ...]


class Weights(NamedTuple):
    """With these weights, one for each task, the work outweighs what the hours can hold.

    An hour holds no more than the heaviest set of tasks that may run at once. The search for that
    set rules out those that need more members for one of ``skill_sets`` than there are.
    """

    weights: tuple[int, ...]
    skill_sets: tuple[tuple[int, ...], ...]


class States(NamedTuple):
    """No partial schedule can be completed, as a search through them all from this side shows.

    Each of the ``weightings`` bounds the work that is left, as in ``Weights``.
    """

    side: Side
    weightings: tuple[tuple[int, ...], ...]
    skill_sets: tuple[tuple[int, ...], ...]


class Knapsack(NamedTuple):
    """No choice of whole tasks for this group of resources fits the deadline below the cost.

    ``prices`` has a price on the hours of each resource of the instance, by ascending ID.
    """

    resources: tuple[int, ...]
    prices: tuple[int, ...]


class Hourly(NamedTuple):
    """With a price on each hour of each resource, the tasks pay too much to be below the cost.

    ``prices`` has a row for each resource by ascending ID, empty if it is all 0. They are in cost
    units over ``scale``. ``successors`` has the one that each task keeps, or 0.
    """

    scale: int
    prices: tuple[tuple[int, ...], ...]
    successors: tuple[int, ...]


class Margins(NamedTuple):
    """The task's head and tail are at least these, and it is on none of the resources ``off``."""

    task: int
    head: int
    tail: int
    off: tuple[int, ...] = ()


class Lemma(NamedTuple):
    """``proof`` shows that not all of these margins hold. Lemmas are numbered from 0."""

    margins: tuple[Margins, ...]
    proof: "Proof"


class Use(NamedTuple):
    """All but one of a lemma's suppositions are known to hold, so the last one does not."""

    lemma: int


class Stage(NamedTuple):
    """``proof`` shows that these tasks alone do not fit within ``deadline`` hours.

    Within it, they are numbered from 1 by ascending ID, and so are a project of their own.
    """

    tasks: tuple[int, ...]
    deadline: int
    proof: "Proof"


class Stages(NamedTuple):
    """All tasks of each stage precede all of the next, so the stages' durations add up."""

    stages: tuple[Stage, ...]


class Count(NamedTuple):
    """How many members of the task's team are among these resources."""

    task: int
    resources: tuple[int, ...]


class Rule(NamedTuple):
    """Raises ``variable``, by a "path", a "wait", a "share" or a "sum" that involves ``others``."""

    name: str
    variable: int
    others: tuple[int, ...]
    group: int | None = None


class Nogood(NamedTuple):
    """If all these variables were at least these values, the hints would find a contradiction.

    Hint ``-k`` is the k-th rule, and hint ``k`` the k-th nogood.
    """

    variables: tuple[int, ...]
    values: tuple[int, ...]
    hints: tuple[int, ...]


class Nogoods(NamedTuple):
    """A whole proof by clause learning, about heads, tails and ``counts``."""

    groups: tuple[tuple[int, ...], ...]
    counts: tuple[Count, ...]
    rules: tuple[Rule, ...]
    nogoods: tuple[Nogood, ...]


TeamStep = Clash | Weights | States | Nogoods
SingleResourceStep = Queue | Energy | Packing | Knapsack | Hourly | Stages
Step = Overload | Case | Lemma | Use | TeamStep | SingleResourceStep
Proof = tuple[Step, ...]


class Refutation(NamedTuple):
    """No schedule ends within ``deadline``; or, given ``cost``, none that costs less."""

    deadline: int
    cost: int | None
    proof: Proof


class Multiplier(NamedTuple):
    """A price on a resource's hours, from ``head`` until ``tail`` hours before any deadline."""

    resource: int
    price: int
    head: int = 0
    tail: int = 0


Line = tuple[Multiplier, ...]


class Certificate(NamedTuple):
    """Lower bounds for one instance. Each of ``lines`` bounds the cost at every deadline."""

    instance: str
    fingerprint: str
    refutations: tuple[Refutation, ...] = ()
    lines: tuple[Line, ...] = ()
