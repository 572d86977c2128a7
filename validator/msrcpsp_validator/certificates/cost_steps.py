"""The rules about the cost: lines, a limit on it, and the steps knapsack and hourly."""

from bisect import bisect_left
from functools import cache
from itertools import accumulate
from operator import sub

from msrcpsp_validator.certificates import model
from msrcpsp_validator.certificates.model import Hourly, InvalidCertificateError, Knapsack
from msrcpsp_validator.certificates.project import Project, Supposition


def check_line(project: Project, line: model.Line, shortest: int) -> tuple[int, int]:
    """``height, slope`` such that cost >= height - slope * deadline, from ``shortest`` on."""
    on = {project.resource(m.resource): m for m in line}
    if len(on) < len(line):
        raise InvalidCertificateError("a line prices one resource twice")
    if any(min(m.price, m.head, m.tail) < 0 or m.head + m.tail > shortest for m in line):
        raise InvalidCertificateError("a line has a negative multiplier or too much idle time")
    groups, idlers = project.hours_by_staff, [m for m in line if m.head or m.tail]
    project.spend(100 + len(project.salary) + sum(5 + len(staff) // 2 for staff in groups))
    rate = project.salary | {r: project.salary[r] + m.price for r, m in on.items()}
    least = {staff: min(map(rate.__getitem__, staff)) for staff in groups}
    height = sum(m.price * (m.head + m.tail) for m in line)
    height += sum(hours * least[staff] for staff, hours in groups.items())
    if idlers:
        project.spend(5 * len(idlers) * len(project.duration))
        for task, staff in enumerate(project.capable):
            dues = [_due(project, task, m) for m in idlers if m.resource in staff]
            height += min([0, *(due - project.duration[task] * least[staff] for due in dues)])
    return height, sum(m.price for m in line)


def _due(project: Project, task: int, on: model.Multiplier) -> int:
    """What the task pays on a resource, when as much of it as can lies in the unpriced hours."""
    early = max(0, on.head - project.margin["head"][task])
    late = max(0, on.tail - project.margin["tail"][task])
    hours = project.duration[task]
    return hours * project.salary[on.resource] + on.price * max(0, hours - early - late)


def suppose_cheaper(known: Supposition, cost: int) -> None:
    """Rules out each resource that alone would use up all that may be spent above the least."""
    project, salary = known.project, known.project.salary

    @cache
    def by_salary(staff: frozenset[int]) -> tuple[list[int], list[int]]:
        project.spend(10 + 3 * len(staff))
        resources = sorted(staff, key=salary.__getitem__)
        return resources, [salary[r] for r in resources]

    @cache
    def cheapest(staff: frozenset[int], count: int) -> frozenset[int]:
        project.spend(count)
        return frozenset(by_salary(staff)[0][:count])

    known.cost, spare = cost, cost - project.least_cost
    known.absurd |= spare <= 0
    if not known.absurd:
        project.spend(5 * len(project.duration))
        for task, (hours, staff) in enumerate(zip(project.duration, project.capable, strict=True)):
            rates = by_salary(staff)[1]
            too_dear = rates[0] - (-spare // hours)
            known.allowed[task] = cheapest(staff, bisect_left(rates, too_dear))


def apply_knapsack(known: Supposition, step: Knapsack) -> None:
    """Knows that tasks are whole. With a price from 0 up on each resource's hours, worked or idle,

        cost = sum of duration * (salary + price) - T * (sum of prices) + price of idle hours

    A task pays at least its lowest rate inside the group, or its lowest outside. Those inside make
    the group's load. That is at most T hours for each member, and what it lacks of them is idle.
    """
    project, key = known.project, str(step)  # Unlike numbers, text has no foreseeable hash.
    if key not in project.knapsacks:
        project.knapsacks[key] = _Group(project, step)
    if known.cost is not None:
        known.absurd |= not project.knapsacks[key].allows(known.deadline, known.cost)


class _Group:
    """The loads that the group can have, and what each costs. They serve every deadline."""

    def __init__(self, project: Project, step: Knapsack) -> None:
        members = frozenset(map(project.resource, step.resources))
        if not members or len(step.prices) != len(project.salary) or min(step.prices) < 0:
            raise InvalidCertificateError(
                "a knapsack needs a group, and a price from 0 up for every resource"
            )
        staffs = project.hours_by_staff
        project.spend(10 * len(project.duration) + sum(10 + 2 * len(staff) for staff in staffs))
        price = dict(zip(sorted(project.salary), step.prices, strict=True))
        rate = {r: salary + price[r] for r, salary in project.salary.items()}
        lowest = {
            staff: [
                min(map(rate.__getitem__, side), default=None)
                for side in (staff & members, staff - members)
            ]
            for staff in staffs
        }
        self._project, self._size = project, len(members)
        self._slope, self._idle_price = sum(step.prices), min(price[r] for r in members)
        # With each task on its cheaper side, the tasks pay `height` and the group has `load`.
        # A move takes one task to its other side: what it adds to each of the two.
        self._height = self._load = 0
        self._moves: list[tuple[int, int]] = []
        for hours, staff in zip(project.duration, project.capable, strict=True):
            inside, outside = lowest[staff]
            least = min(rate for rate in (inside, outside) if rate is not None)
            self._height += hours * least
            self._load += hours if inside == least else 0
            if inside is not None and outside is not None:
                shift = -hours if inside == least else hours
                self._moves.append((hours * abs(inside - outside), shift))
        self._extra_by_load: dict[int, int] = {}
        self._tabulated_below = 0

    def allows(self, deadline: int, cost: int) -> bool:
        """Whether some load fits within the deadline, at less than this cost."""
        spare, room = cost - (self._height - self._slope * deadline), self._size * deadline
        if spare > self._tabulated_below:
            self._tabulate(spare)
        self._project.spend(len(self._extra_by_load))
        return any(
            load <= room and extra + self._idle_price * (room - load) < spare
            for load, extra in self._extra_by_load.items()
        )

    def _tabulate(self, spare: int) -> None:
        """Finds the least extra pay for each load that can be had for less than ``spare``."""
        table = {self._load: 0}
        # Dear moves combine least, so with those first the table stays small for longest.
        for added, shift in sorted(self._moves, reverse=True):
            self._project.spend(2 + 2 * len(table) * (added < spare))
            for load, extra in list(table.items()) if added < spare else ():
                if extra + added < table.get(load + shift, spare):
                    table[load + shift] = extra + added
        self._extra_by_load, self._tabulated_below = table, spare


def apply_hourly(known: Supposition, step: Hourly) -> None:
    """Knows when tasks can run. No hour of a resource is paid for twice, so

        cost >= what the tasks pay in salaries and prices - the sum of all prices

    The least that they can pay is found with overlaps allowed. Each task keeps its head and tail,
    and precedes at most one successor. Those relations form trees, so one pass finds the least.
    """
    project, paid = known.project, _paid_by_hour(known, step)
    if len(step.successors) != len(project.duration):
        raise InvalidCertificateError("an hourly step needs a successor, or 0, for every task")
    project.spend(project.size)
    total = -sum(map(sum, step.prices))
    # For each kept predecessor of a task: its earliest finish, and the least that its tree pays
    # if it finishes by that hour, by the next, and so on.
    ahead: dict[int, list[tuple[int, list[int]]]] = {}
    for task in project.order:
        hours, (first, last) = project.duration[task], known.window("head", task)
        trees = ahead.pop(task, [])
        project.spend((10 + last - hours - first) * (1 + len(known.allowed[task]) + 2 * len(trees)))
        by_resource = (
            map(sub, paid[r][first + hours : last + 1], paid[r][first : last - hours + 1])
            for r in known.allowed[task]
        )
        by_start = list(map(min, zip(*by_resource, strict=True)))
        for finish, least in trees:
            by_start = [
                pay + least[min(start - finish, len(least) - 1)]
                for start, pay in enumerate(by_start, first)
            ]
        if not step.successors[task]:
            total += min(by_start)
        elif (successor := project.task(step.successors[task])) in project.before["tail"][task]:
            ahead.setdefault(successor, []).append((first + hours, list(accumulate(by_start, min))))
        else:
            raise InvalidCertificateError(f"task number {task + 1} has no such successor")
    # A cost is a whole number of units, so one that is less is less by at least 1.
    known.absurd |= known.cost is not None and total > step.scale * (known.cost - 1)


def _paid_by_hour(known: Supposition, step: Hourly) -> dict[int, list[int]]:
    """For each resource, its salary and prices summed up to each hour."""
    project, deadline = known.project, known.deadline
    if (
        step.scale < 1
        or len(step.prices) != len(project.salary)
        or any(row and (len(row) != deadline or min(row) < 0) for row in step.prices)
    ):
        raise InvalidCertificateError(
            "an hourly step needs a scale from 1 up, and for every resource "
            "either no prices or one from 0 up for each hour"
        )
    project.spend(2 * deadline * len(project.salary))
    paid = {}
    for resource, row in zip(sorted(project.salary), step.prices, strict=True):
        salary = step.scale * project.salary[resource]
        paid[resource] = [0, *accumulate(salary + price for price in row or [0] * deadline)]
    return paid
