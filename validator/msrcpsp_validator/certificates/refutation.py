"""Replays a proof that no schedule meets a deadline, or meets it below some cost."""

from collections.abc import Iterable
from copy import copy
from heapq import heappop, heappush

from msrcpsp_validator.certificates.model import (
    Case,
    InvalidCertificateError,
    Overload,
    Overspend,
    Queue,
    Refutation,
    Side,
    Step,
    Toll,
)
from msrcpsp_validator.certificates.project import Project

OPPOSITE: dict[Side, Side] = {"head": "tail", "tail": "head"}


def check_refutation(project: Project, claim: Refutation) -> None:
    """Raises ``InvalidCertificateError`` unless the steps end in a contradiction."""
    Supposition(project, claim.deadline, claim.cost).refute(claim.proof)


class Supposition:
    """What is known of a supposed schedule in ``[0, deadline)`` that costs less than ``cost``."""

    def __init__(self, project: Project, deadline: int, cost: int | None) -> None:
        self.project = project
        self.deadline = deadline
        self.cost = cost
        self.margin = {side: list(hours) for side, hours in project.margin.items()}
        self.allowed = list(project.capable)
        self.absurd = project.critical_path > deadline

    def refute(self, proof: Iterable[Step]) -> None:
        for step in proof:
            if not self.absurd:
                self.apply(step)
        if not self.absurd:
            raise InvalidCertificateError(
                f"its proof for deadline {self.deadline} ends without a contradiction"
            )

    def apply(self, step: Step) -> None:
        match step:
            case Overload():
                self._overload(step.tolls)
            case Overspend():
                self._overspend(step.tolls)
            case Queue():
                self._queue(step)
            case Case():
                self._case(step)

    def fork(self) -> "Supposition":
        other = copy(self)
        other.margin = {side: list(hours) for side, hours in self.margin.items()}
        other.allowed = list(self.allowed)
        return other

    def delay(self, side: Side, task: int, hours: int) -> None:
        """Raises a head or tail to ``hours``, and those of the tasks behind it."""
        margin, far = self.margin[side], self.margin[OPPOSITE[side]]
        # By the old margin, which follows precedence: each task is then raised once.
        waiting = [(margin[task], -hours, task)]
        while waiting:
            _, negated, task = heappop(waiting)
            if -negated > margin[task]:
                margin[task] = -negated
                end = margin[task] + self.project.duration[task]
                self.absurd |= end + far[task] > self.deadline
                for other in self.project.before[OPPOSITE[side]][task]:
                    if end > margin[other]:
                        heappush(waiting, (margin[other], -end, other))

    def confine(self, task: int, resources: Iterable[int]) -> None:
        self.allowed[task] = self.allowed[task].intersection(resources)
        self.absurd |= not self.allowed[task]

    def _case(self, step: Case) -> None:
        task = self.project.task(step.task)
        branch = self.fork()
        if step.about == "resource":
            branch.confine(task, [step.value])
            self.confine(task, self.allowed[task] - {step.value})
        else:
            rest = self.deadline - self.project.duration[task] - (step.value - 1)
            branch.delay(OPPOSITE[step.about], task, rest)
            self.delay(step.about, task, step.value)
        branch.refute(step.proof)

    def _queue(self, step: Queue) -> None:
        task, duration = self.project.task(step.task), self.project.duration
        staff = frozenset(map(self.project.resource, step.resources))
        near, far = self.margin[step.side], self.margin[OPPOSITE[step.side]]
        ahead = self.project.ancestors(step.side, task)
        if len(staff) == 1 and self.allowed[task] == staff:
            # On one resource, a task that has no room after this one comes before it.
            room = self.deadline - near[task] - duration[task]
            ahead |= {t for t, hours in enumerate(duration) if hours + far[t] > room} - {task}
        work = sum(
            max(0, duration[t] - max(0, step.since - near[t]))
            for t in ahead
            if self.allowed[t] <= staff
        )
        if work:
            self.delay(step.side, task, step.since - (-work // len(staff)))

    def _overload(self, tolls: tuple[Toll, ...]) -> None:
        dues, income = self._dues(tolls, dict.fromkeys(self.project.salary, 0))
        self.absurd |= sum(min(due.values()) for due in dues) > income

    def _overspend(self, tolls: tuple[Toll, ...]) -> None:
        if self.cost is None:
            raise InvalidCertificateError("it reasons about cost in a claim that names none")
        dues, income = self._dues(tolls, self.project.salary)
        spare = self.cost - (sum(min(due.values()) for due in dues) - income)
        for task, due in enumerate(dues):
            least = min(due.values())
            self.confine(task, [r for r, amount in due.items() if amount - least < spare])

    def _dues(
        self, tolls: tuple[Toll, ...], salary: dict[int, int]
    ) -> tuple[list[dict[int, int]], int]:
        """The least that each task pays on each resource, and the most that tolls bring in."""
        on: dict[int, list[Toll]] = {resource: [] for resource in salary}
        for toll in tolls:
            if toll.price < 0 or toll.until < toll.since:
                raise InvalidCertificateError("a toll has a negative price or length")
            on[self.project.resource(toll.resource)].append(toll)
        dues = []
        for task, hours in enumerate(self.project.duration):
            first = self.margin["head"][task]
            last = self.deadline - self.margin["tail"][task] - hours
            dues.append(
                {
                    r: hours * salary[r] + _least_toll(on[r], first, last, hours)
                    for r in self.allowed[task]
                }
            )
        return dues, sum(toll.price * (toll.until - toll.since) for toll in tolls)


def _least_toll(tolls: list[Toll], first: int, last: int, hours: int) -> int:
    """The least toll on ``hours`` of work that start from ``first`` to ``last``."""
    if not tolls:
        return 0
    if len(tolls) == 1:  # The usual case, and the validator's start-up feels it.
        _, since, until, price = tolls[0]
        return price * max(0, min(hours, until - since, first + hours - since, until - last))
    # The toll is piecewise linear in the start, and turns upwards only at these hours.
    turns = [start for toll in tolls for start in (toll.since - hours, toll.until)]
    return min(
        sum(t.price * max(0, min(start + hours, t.until) - max(start, t.since)) for t in tolls)
        for start in {first, last, *turns}
        if first <= start <= last
    )
