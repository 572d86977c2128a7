"""Checks a certificate, and answers what follows from it."""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from math import gcd

from msrcpsp_instances import Instance
from msrcpsp_instances.text import quoted
from msrcpsp_validator.certificates.model import Certificate, InvalidCertificateError, Line
from msrcpsp_validator.certificates.project import Project
from msrcpsp_validator.certificates.refutation import check_refutation
from msrcpsp_validator.objective import Objective


class Bounds:
    """Proven facts about every feasible schedule. Only ``check_certificate`` makes these."""

    def __init__(
        self,
        instance: Instance,
        duration: int,
        lines: Iterable[tuple[int, int]],
        floors: Iterable[tuple[int, int]],
    ) -> None:
        self.duration = duration
        """No schedule is shorter."""
        self._instance = instance
        self._lines = list(lines)
        # A cost that is out of reach at one deadline is out of reach at all earlier ones.
        latest_first = sorted(floors, reverse=True)
        self._deadlines = [deadline for deadline, _ in reversed(latest_first)]
        self._floors = list(accumulate([0, *(cost for _, cost in latest_first)], max))[::-1]

    @property
    def least_cost(self) -> Fraction:
        """No schedule is cheaper, however long it takes."""
        return self._units(self._instance.total_duration) * self._instance.cost_unit

    def cost_at(self, deadline: int) -> Fraction | None:
        """No schedule that ends by the deadline costs less. None if none can end by then."""
        if deadline < self.duration:
            return None
        return self._units(deadline) * self._instance.cost_unit

    def duration_at(self, cost: Fraction) -> int | None:
        """No schedule that costs at most this is shorter. None if none can be so cheap."""
        # Without idle time, even one task after another ends by the sum of all durations.
        deadlines = range(self.duration, self._instance.total_duration + 1)
        units = cost / self._instance.cost_unit
        k = bisect_left(deadlines, True, key=lambda deadline: self._units(deadline) <= units)
        return deadlines[k] if k < len(deadlines) else None

    def evaluation(self, objective: Objective) -> Fraction:
        """No schedule has a lower evaluation."""
        per_hour, per_cost, constant = objective.coefficients(self._instance)
        per_unit = per_cost * self._instance.cost_unit

        def value(deadline: int) -> Fraction:
            return per_hour * deadline + per_unit * self._units(deadline) + constant

        # Between two floors the value is convex, so its least is where it stops falling.
        last = self._instance.total_duration
        ends = sorted({*(d for d in self._deadlines if self.duration <= d < last), last})
        starts = [self.duration, *(end + 1 for end in ends[:-1])]
        return min(
            value(
                start + bisect_left(range(start, end), True, key=lambda d: value(d + 1) >= value(d))
            )
            for start, end in zip(starts, ends, strict=True)
        )

    def _units(self, deadline: int) -> int:
        floor = self._floors[bisect_left(self._deadlines, deadline)]
        return max(floor, *(height - slope * deadline for height, slope in self._lines))


def check_certificate(instance: Instance, certificate: Certificate) -> Bounds:
    """Checks every claim in whole numbers. Raises ``InvalidCertificateError`` if one fails."""
    if certificate.fingerprint != instance.fingerprint:
        raise InvalidCertificateError(
            f"the certificate is for another instance, {quoted(certificate.instance)}: "
            f"its fingerprint is not that of {instance.name}"
        )
    project = Project(instance)
    # Without needless idle time, a schedule lasts a multiple of this. A refuted deadline so
    # stands for all the hours up to the next multiple.
    grain = gcd(*project.duration)
    reach = [((c.deadline // grain + 1) * grain - 1, c.cost) for c in certificate.refutations]
    duration = max([project.critical_path, *(hour + 1 for hour, cost in reach if cost is None)])
    floors = [(hour, cost) for hour, cost in reach if cost is not None]
    try:
        for claim in certificate.refutations:
            check_refutation(project, claim)
        lines = [_line(project, line, duration) for line in ((), *certificate.lines)]
    except InvalidCertificateError as error:
        raise InvalidCertificateError(f"the certificate is invalid: {error}") from None
    return Bounds(instance, duration, lines, floors)


def _line(project: Project, line: Line, shortest: int) -> tuple[int, int]:
    """``height, slope`` such that cost >= height - slope * deadline, from ``shortest`` on."""
    on = {project.resource(m.resource): m for m in line}
    if len(on) < len(line):
        raise InvalidCertificateError("a line prices one resource twice")
    if any(min(m.price, m.head, m.tail) < 0 or m.head + m.tail > shortest for m in line):
        raise InvalidCertificateError("a line has a negative multiplier or too much idle time")
    rate = project.salary | {r: project.salary[r] + m.price for r, m in on.items()}
    least = {staff: min(rate[r] for r in staff) for staff in set(project.capable)}
    idlers = [m for m in line if m.head or m.tail]
    height = sum(m.price * (m.head + m.tail) for m in line)
    for task, hours in enumerate(project.duration):
        staff = project.capable[task]
        due = hours * least[staff]
        for m in idlers:
            if m.resource in staff:
                early = max(0, m.head - project.margin["head"][task])
                late = max(0, m.tail - project.margin["tail"][task])
                due = min(due, hours * rate[m.resource] - m.price * min(hours, early + late))
        height += due
    return height, sum(m.price for m in line)
