"""Checks a certificate, and answers what follows from it."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import accumulate, groupby
from math import lcm
from operator import itemgetter

from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.text import quoted
from msrcpsp_validator.certificates.cost_steps import check_line
from msrcpsp_validator.certificates.form import Form
from msrcpsp_validator.certificates.model import Certificate, InvalidCertificateError
from msrcpsp_validator.certificates.project import Project
from msrcpsp_validator.certificates.refutation import check_refutation
from msrcpsp_validator.objective import Objective

_slope = itemgetter(1)


class Bounds:
    """Proven facts about every feasible schedule. Only ``check_certificate`` makes these."""

    def __init__(
        self,
        instance: Instance,
        duration: int,
        lines: Iterable[tuple[int, int]],
        floors: Iterable[tuple[int, int]],
        work: int = 0,
    ) -> None:
        self.duration = duration
        """No schedule is shorter."""
        self.work = work
        """The units of work that the check took. ``seconds_for`` turns them into time."""
        self._instance = instance
        self._since, self._lines = _upper_envelope(lines)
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
        objective.require_fit(self._instance)
        per_hour, per_cost, constant = objective.coefficients(self._instance)
        per_unit = per_cost * self._instance.cost_unit

        scale = lcm(per_hour.denominator, per_unit.denominator)
        hourly, unit = int(per_hour * scale), int(per_unit * scale)

        def value(deadline: int) -> int:
            return hourly * deadline + unit * self._units(deadline)

        # Between two floors the value is convex, so its least is where it stops falling.
        last = self._instance.total_duration
        ends = sorted({*(d for d in self._deadlines if self.duration <= d < last), last})
        starts = [self.duration, *(end + 1 for end in ends[:-1])]
        least = min(
            value(
                start + bisect_left(range(start, end), True, key=lambda d: value(d + 1) >= value(d))
            )
            for start, end in zip(starts, ends, strict=True)
        )
        return Fraction(least, scale) + constant

    def _units(self, deadline: int) -> int:
        floor = self._floors[bisect_left(self._deadlines, deadline)]
        height, slope = self._lines[bisect_right(self._since, deadline) - 1]
        return max(floor, height - slope * deadline)


def check_certificate(
    instance: Instance,
    certificate: Certificate,
    *,
    long: bool = False,
    progress: Callable[[int], None] | None = None,
) -> Bounds:
    """Checks every claim in whole numbers, and returns the bounds that they prove.

    Raises ``InvalidCertificateError`` if a claim fails, if the certificate is malformed or for
    another instance, or if checking it would exceed the limit on work. ``long`` raises that limit
    from a few seconds to about a hundred. ``progress(work)`` hears of the work done so far.

    With skill levels, a certificate of the basic problem serves too: levels only forbid teams.
    """
    name = instance.name
    if getattr(certificate, "fingerprint", None) != instance.fingerprint:
        instance = instance.basic
    project = Project(instance, long, progress)
    try:
        certificate = Form(project.spend_on_copy).certificate(certificate)
        if certificate.fingerprint == instance.fingerprint:
            return _proven(instance, project, certificate)
    except (InputError, InvalidCertificateError) as error:
        kind = InvalidCertificateError if isinstance(error, InputError) else type(error)
        raise kind(f"the certificate is invalid: {error}") from None
    raise InvalidCertificateError(
        f"the certificate is for another instance, {quoted(certificate.instance)}: "
        f"its fingerprint is not that of {name}"
    )


def _proven(instance: Instance, project: Project, certificate: Certificate) -> Bounds:
    costs = certificate.lines or any(claim.cost is not None for claim in certificate.refutations)
    if costs and not instance.has_costs:
        raise InvalidCertificateError("it bounds the cost, and a team instance has none")
    duration, floors = project.critical_path, []
    for claim in certificate.refutations:
        check_refutation(project, claim)
        next_possible = project.after(claim.deadline)
        if claim.cost is None:
            duration = max(duration, next_possible)
        else:
            floors.append((next_possible - 1, claim.cost))
    # Sorted and not hashed, since a certificate could give all of its lines the same hash.
    lines = [check_line(project, line, duration) for line, _ in groupby(sorted(certificate.lines))]
    work = project.work_limit - project.work_left
    return Bounds(instance, duration, [(project.least_cost, 0), *lines], floors, work)


def _upper_envelope(lines: Iterable[tuple[int, int]]) -> tuple[list[int], list[tuple[int, int]]]:
    """The lines that are highest at some deadline from 0 on, and the first deadline of each."""
    since: list[int] = []
    kept: list[tuple[int, int]] = []
    for slope, parallel in groupby(sorted(lines, key=_slope, reverse=True), key=_slope):
        first, (height, _) = 0, max(parallel)
        while kept:
            steeper_height, steeper = kept[-1]
            overtakes = -((height - steeper_height) // (steeper - slope))
            if overtakes > since[-1]:
                first = overtakes
                break
            del since[-1], kept[-1]
        since.append(first)
        kept.append((height, slope))
    return since, kept
