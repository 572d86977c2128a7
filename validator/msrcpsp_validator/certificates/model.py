"""What a certificate says. docs/certificates.md explains why each kind of step is sound.

Tasks are numbered 1..n by ascending ID, so that one certificate serves both numberings of an
instance. Resources go by ID. Money is counted in whole multiples of ``Instance.cost_unit``.
"""

from typing import Literal, NamedTuple

from msrcpsp_instances import MsrcpspError

Side = Literal["head", "tail"]


class InvalidCertificateError(MsrcpspError):
    """The certificate is readable, but does not prove what it claims of this instance."""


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


class Case(NamedTuple):
    """``proof`` refutes a supposition, whose opposite then holds.

    It supposes that the task's head or tail is below ``value``, or that it is on that resource.
    """

    about: Side | Literal["resource"]
    task: int
    value: int
    proof: tuple["Step", ...]


Step = Overload | Queue | Case


class Refutation(NamedTuple):
    """No schedule ends within ``deadline``; or, given ``cost``, none that costs less."""

    deadline: int
    cost: int | None
    proof: tuple[Step, ...]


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
