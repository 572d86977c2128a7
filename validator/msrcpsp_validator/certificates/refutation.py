"""Replays a proof that no schedule meets a deadline, or meets it below some cost."""

from collections.abc import Iterable
from copy import copy
from heapq import heappop, heappush
from operator import mul

from msrcpsp_validator.certificates.model import (
    Case,
    InvalidCertificateError,
    Overload,
    Queue,
    Refutation,
    Side,
    Step,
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
        self.margin = {side: list(hours) for side, hours in project.margin.items()}
        self.allowed = list(project.capable)
        self.absurd = project.critical_path > deadline
        if cost is not None:
            self._economise(cost)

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
                self._overload(step)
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

    def _overload(self, step: Overload) -> None:
        windows = {self.project.resource(window.resource): window for window in step.windows}
        work = 0
        for task, hours in enumerate(self.project.duration):
            if self.allowed[task] <= windows.keys():
                first, last = self.margin["head"][task], self.deadline - self.margin["tail"][task]
                # A task lies least in a window when it starts as early or as late as it can.
                inside = min(
                    min(hours, until - since, first + hours - since, until - (last - hours))
                    for _, since, until in map(windows.__getitem__, self.allowed[task])
                )
                work += max(0, inside)
        self.absurd |= work > sum(max(0, until - since) for _, since, until in windows.values())

    def _economise(self, cost: int) -> None:
        """Rules out each resource that alone would use up all that may be spent above the least."""
        project, salary = self.project, self.project.salary
        cheapest = [min(salary[r] for r in staff) for staff in project.capable]
        spare = cost - sum(map(mul, project.duration, cheapest))
        for task, hours in enumerate(project.duration):
            extra = {r: hours * (salary[r] - cheapest[task]) for r in self.allowed[task]}
            self.confine(task, [r for r, amount in extra.items() if amount < spare])
