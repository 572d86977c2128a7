"""The step that replays clause learning for teams: rules that raise variables, and nogoods.

Variables come in pairs, so that ``variable ^ 1`` is the opposite one. First come each task's head
and tail, and then each count and its negative. A pair adds up to its ``span``: the deadline less
the task's duration, or 0. What is *known* is a least value for each variable.

Each rule is verified once, and becomes a function from what is known to a variable and its value.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache

from msrcpsp_validator.certificates import model
from msrcpsp_validator.certificates.model import SIDES, InvalidCertificateError, Nogood, Rule
from msrcpsp_validator.certificates.project import Project, Supposition

Deduction = Callable[[list[int]], tuple[int, int]]
_NOTHING = 0, -1  # Every head is more than that already.


def apply_nogoods(supposed: Supposition, step: model.Nogoods) -> None:
    project = supposed.project
    charges = work_of(project, step)
    project.spend(next(charges))
    variables = _Variables(supposed, step)
    known, span = variables.least, variables.span
    deductions = {-k: variables.deduction(rule) for k, rule in enumerate(step.rules, 1)}
    for number, (nogood, work) in enumerate(zip(step.nogoods, charges, strict=True), 1):
        project.spend(work)
        variables.require(nogood.variables, range(len(known)))
        if not _contradicts(known.copy(), span, nogood, deductions):
            raise InvalidCertificateError(f"the hints of nogood {number} lead to no contradiction")
        deductions[number] = _denial(nogood, span)
        if len(nogood.variables) == 1:  # Its opposite is known from here on.
            supposed.absurd = _contradicts(known, span, Nogood((), (), (number,)), deductions)
        if supposed.absurd or not nogood.variables:
            supposed.absurd = True
            return


def work_of(project: Project, step: model.Nogoods) -> Iterator[int]:
    """What it takes to verify the rules, and then each nogood. Checks the hints' numbers too."""
    staff, variables = len(project.salary), 2 * (len(project.duration) + len(step.counts))
    roles = max(map(len, project.head_counts))
    sources = min(2 * len(project.duration), len(step.rules))
    shares = len(step.groups) * len(project.duration) + 2 * len(step.counts)
    rules = sum(40 + len(r.others) * (15 + staff if r.name == "sum" else 8) for r in step.rules)
    yield shares * (10 + roles * (2 + staff // 8)) + sources * 4 * project.size + rules
    work = {-k: 4 + 2 * len(rule.others) for k, rule in enumerate(step.rules, 1)}
    for number, (supposed, _, hints) in enumerate(step.nogoods, 1):
        try:
            yield 30 + variables // 16 + 2 * len(supposed) + sum(map(work.__getitem__, hints))
        except KeyError as hint:
            raise InvalidCertificateError(f"hint {hint} is no rule or earlier nogood") from None
        work[number] = 8 + len(supposed)


def _contradicts(
    known: list[int], span: list[int], nogood: Nogood, deductions: dict[int, Deduction]
) -> bool:
    """Adds the nogood's suppositions to what is known, and then what its hints deduce."""
    for variable, value in zip(nogood.variables, nogood.values, strict=True):
        if value > known[variable]:
            known[variable] = value
            if value + known[variable ^ 1] > span[variable]:
                return True
    for hint in nogood.hints:
        variable, value = deductions[hint](known)
        if value > known[variable]:
            known[variable] = value
            if value + known[variable ^ 1] > span[variable]:
                return True
    return False


def _denial(nogood: Nogood, span: list[int]) -> Deduction:
    """If all suppositions but one hold, that one does not. If all hold, the first is denied."""
    variables, values, _ = nogood

    def deduce(known: list[int]) -> tuple[int, int]:
        left = None
        for k, variable in enumerate(variables):
            if known[variable] < values[k]:
                if left is not None:
                    return _NOTHING
                left = k
        variable, value = variables[left or 0], values[left or 0]
        return variable ^ 1, span[variable] - value + 1

    return deduce


class _Variables:
    """For each variable its ``task``, its ``least`` value and its pair's ``span``."""

    def __init__(self, supposed: Supposition, step: model.Nogoods) -> None:
        project = self._project = supposed.project
        tasks, self._deadline = range(len(project.duration)), supposed.deadline
        self.task = [task for task in tasks for _ in SIDES]
        self.least = [supposed.margin[side][task] for task in tasks for side in SIDES]
        self.span = [supposed.deadline - project.duration[task] for task in self.task]
        self._margins = range(len(self.task))
        self._resources: dict[int, frozenset[int]] = {}
        for number, resources in step.counts:
            task, group = project.task(number), frozenset(map(project.resource, resources))
            most = sum(heads for heads, holders in self._places(task) if holders & group)
            self._resources[len(self.task)] = group
            self.task += task, task
            self.least += self._must_take(task, group), -min(most, len(group))
            self.span += 0, 0
        self._counts = range(len(self._margins), len(self.task))
        self._groups = [frozenset(map(project.resource, group)) for group in step.groups]
        self._taken = [[self._must_take(task, group) for task in tasks] for group in self._groups]
        self._paths_from = cache(project.longest_paths)

    def require(self, variables: tuple[int, ...], among: range) -> None:
        if variables and not (min(variables) in among and max(variables) in among):
            raise InvalidCertificateError("a rule or nogood names a variable that it cannot have")

    def deduction(self, rule: Rule) -> Deduction:
        if rule.name == "path":
            return self._path(rule)
        return self._sum(rule) if rule.name == "sum" else self._crowd(rule)

    def _path(self, rule: Rule) -> Deduction:
        """A head or tail is at least that of an earlier task, plus the longest path from there."""
        variable, (earlier,) = rule.variable, rule.others
        self.require((variable, earlier), self._margins)
        hours = self._paths_from(SIDES[earlier & 1], self.task[earlier]).get(self.task[variable])
        if hours is None or variable & 1 != earlier & 1:
            raise InvalidCertificateError(f"no path leads from variable {earlier} to {variable}")
        return lambda known: (variable, known[earlier] + hours)

    def _sum(self, rule: Rule) -> Deduction:
        """The others count each member of the team exactly as often as the variable does."""
        variable, others = rule.variable, rule.others
        self.require((variable, *others), self._counts)
        signs: tuple[Counter[int], Counter[int]] = Counter(), Counter()
        for term in (variable ^ 1, *others):
            signs[term & 1].update(self._resources[term & ~1])
        if signs[0] != signs[1] or any(self.task[o] != self.task[variable] for o in others):
            raise InvalidCertificateError(f"variable {variable} is not the sum of those listed")
        return lambda known: (variable, sum([known[other] for other in others]))

    def _crowd(self, rule: Rule) -> Deduction:
        """Tasks that run at one hour take no more members from a group than it has.

        Intervals with no hour in common include two that do not overlap (Helly's theorem).
        """
        _, variable, members, group = rule
        waits, duration = rule.name == "wait", self._project.duration
        self.require((variable,), self._margins if waits else self._counts)
        self.require(members, range(len(self.task)))
        task, tasks = self.task[variable], [self.task[member] for member in members]
        counts = [member for member in members if member in self._counts]
        if (
            group is None
            or not 0 <= group < len(self._groups)
            or len({*tasks}) < max(2, len(tasks))
            or task not in tasks
            or any(member & 1 for member in members)
            or not all(self._resources[count] <= self._groups[group] for count in counts)
            or not (waits or variable - 1 in counts)
        ):
            raise InvalidCertificateError(f"a {rule.name} rule does not fit its members and group")
        taken = self._taken[group]
        room = len(self._groups[group]) - sum(taken[m >> 1] for m in members if m in self._margins)
        side = variable & 1 if waits else 0
        # The checks below need each task's near and far margin, its duration and its span.
        crowd = [
            (2 * t + side, 2 * t + 1 - side, duration[t], self.span[2 * t])
            for t in tasks
            if t != task or not waits
        ]
        own, single = duration[task], len(crowd) == 1
        never = self._deadline + 1

        def deduce(known: list[int]) -> tuple[int, int]:
            first_finish, last_start, left = never, -1, room
            for near, far, hours, span in crowd:
                if known[near] + hours < first_finish:
                    first_finish = known[near] + hours
                if span - known[far] > last_start:
                    last_start = span - known[far]
            for count in counts:
                left -= known[count]
            if first_finish <= last_start and not single:
                return _NOTHING
            if not waits:
                return variable, -(left + known[variable - 1])
            if left < 0 and known[variable] + own > last_start:
                return variable, first_finish
            return _NOTHING

        return deduce

    def _places(self, task: int) -> list[tuple[int, frozenset[int]]]:
        counts = self._project.head_counts[task]
        return [(heads, self._project.holders[role]) for role, heads in counts.items()]

    def _must_take(self, task: int, group: frozenset[int]) -> int:
        return sum(heads for heads, holders in self._places(task) if holders <= group)
