"""Runs the clause-learning search for one deadline, and writes the nogoods that its proof needs."""

from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_instances.matching import match
from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.learning import learner as ln
from msrcpsp_solvers.learning import nogoods as ng
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.proofs import names_of
from msrcpsp_solvers.teams.bounds.formulation import Formulation
from msrcpsp_solvers.teams.bounds.propagation import new_timetable
from msrcpsp_solvers.teams.bounds.search import RULES, search
from msrcpsp_solvers.teams.kernels.arrays import TeamArrays, kinds_of, to_schedule
from msrcpsp_validator import Schedule
from msrcpsp_validator.certificates.model import Count, Nogood, Nogoods, Proof, Rule
from msrcpsp_validator.certificates.nogoods import work_of
from msrcpsp_validator.certificates.project import Project

_TUNING = ln.Tuning(buckets=256, decay=0.85, lifetime=2000.0, shortening=20)
_WATCH_LISTS = 256
_FIRST_ROOM = 1 << 18, 1 << 21, 1 << 17
# A longer log would take more than 400 MB, and its proof most of the validator's long limit.
_MOST_EVENTS = 1 << 26
_WORK_PER_EVENT = 7
_MOST_TASKS_TIMES_KINDS = 4000


def can_staff(instance: Instance) -> bool:
    """Whether the instance has few enough kinds for a prover that is ``staffed``."""
    return len(instance.tasks) * len(kinds_of(instance)) <= _MOST_TASKS_TIMES_KINDS


class Prover:
    """Decides whether the relaxation, or if ``staffed`` the instance, can meet a deadline.

    It works in slices, and neither its answer nor its proof depends on how long they are.
    """

    def __init__(
        self, instance: Instance, arrays: TeamArrays, deadline: int, staffed: bool = False
    ) -> None:
        self.deadline, self._instance = deadline, instance
        self._work: int | None = None
        formulation = self._formulation = Formulation(instance, arrays, staffed)
        problem = self._problem = formulation.problem(deadline)
        value, span = formulation.domains(deadline)
        self._staffing = formulation.staffing(problem, span) if staffed else None
        trail = self._trail = tr.new_trail(value, span)
        self._log = ng.new_log(trail, _FIRST_ROOM, _WATCH_LISTS, np.int32)
        self._learner = ln.new_learner(
            trail, problem.duration, formulation.pairs.distance, int(span.max(initial=0)), _TUNING
        )
        self._work_space = new_timetable(problem), value[::2].copy()
        too_short = (value[::2] + value[1::2] > span).any()
        self._status = ln.REFUTED if too_short else ln.UNDECIDED

    @property
    def conflicts(self) -> int:
        return int(self._learner.counts[ln.CONFLICTS])

    @property
    def effort(self) -> int:
        """About the nanoseconds spent so far, by a count that does not depend on the machine."""
        tasks, counts = len(self._instance.tasks), len(self._formulation.counts)
        setting_up = 2_000_000 + 50_000 * tasks + 10_000 * counts
        return setting_up + self.conflicts * (15_000 + 400 * tasks + 100 * counts)

    @property
    def work(self) -> int:
        """At most what the validator spends on the ``proof``. Until that is written, a guess."""
        return self._work or _WORK_PER_EVENT * int(self._log.counts[ng.EVENTS])

    def advance(self, conflicts: int = 40) -> int:
        """One of the statuses in ``learner``, after up to that many further conflicts."""
        until = self.conflicts + conflicts
        while self._status == ln.UNDECIDED and self.conflicts < until:
            self._log = ng.with_room(self._log)
            if len(self._log.events) > _MOST_EVENTS:
                return ln.GAVE_UP
            state = self._trail, self._log, self._learner, *self._work_space
            self._status = search(self._problem, self._staffing, *state, until)
            if self._status == ln.SATISFIED and self._staffing and not self._fills_all_places():
                self._status = ln.GAVE_UP
        return self._status

    def start_hours(self) -> Ints:
        """Each task's, by position, once the status is SATISFIED."""
        return self._trail.value[: 2 * len(self._instance.tasks) : 2].copy()

    def schedule(self) -> Schedule:
        """Once a prover that is ``staffed`` is SATISFIED."""
        return to_schedule(self._instance, self.start_hours(), self._teams().astype(np.int16))

    def proof(self) -> Proof:
        """Once the status is REFUTED."""
        if not self._log.counts[ng.RECORDS]:
            return ()
        numbers = names_of(self._instance).tasks
        step = _write(self._formulation, numbers, self._trail, self._log)
        lists = [*(rule.others for rule in step.rules), *chain.from_iterable(step.nogoods)]
        named = [*step.groups, *(count.resources for count in step.counts)]
        reading = 1000 + sum(3 + len(ids) // 16 for ids in lists) + sum(1 + len(r) for r in named)
        self._work = 10 * reading + sum(work_of(Project(self._instance), step))
        return (step,)

    def _teams(self) -> Ints:
        """Tasks × kinds."""
        count = self._problem.count_of[:, -len(self._formulation.kinds) :]
        return np.where(count >= 0, self._trail.value[count], 0)

    def _fills_all_places(self) -> bool:
        """Only a team with very many roles can fail to, where not all conditions were stated."""
        instance, kinds = self._instance, kinds_of(self._instance)
        return not any(
            match(instance.head_counts(task), dict(zip(kinds, team, strict=True))).open_places
            for task, team in zip(instance.tasks, self._teams().tolist(), strict=True)
        )


def _write(formulation: Formulation, numbers: list[int], trail: tr.Trail, log: ng.Log) -> Nogoods:
    span, tasks = trail.span.tolist(), len(numbers)
    # The nogood of an entry at the root is its opposite.
    root = trail.entries[: trail.levels[0, 0] if trail.counts[tr.DEPTH] else trail.counts[tr.SIZE]]
    opposite = {
        record: [(variable ^ 1, span[variable >> 1] - value + 1)]
        for variable, value, record in root[:, [tr.VARIABLE, tr.VALUE, tr.RECORD]].tolist()
    }
    # In a certificate, a count's second variable is its negative.
    offset = [0] * (2 * tasks) + [amount for most in span[tasks:] for amount in (0, most)]
    number: dict[ng.Hint, int] = {}
    groups: dict[int, int] = {}
    rules: list[Rule] = []
    nogoods: list[Nogood] = []
    counted: dict[int, int] = {}

    @cache
    def name(variable: int) -> int:
        """The variable's number in a certificate, where only the counts that it needs have one."""
        pair, side = divmod(variable, 2)
        if pair < tasks:
            return 2 * (numbers[pair] - 1) + side
        return 2 * counted.setdefault(pair, tasks + len(counted)) + side

    def add_rule(logged: Any) -> int:
        kind, variable, others, group = RULES[logged[0] & 3], logged[0] >> 2, logged[1:], None
        if kind in ("wait", "share"):
            group, others = groups.setdefault(others[0], len(groups)), others[1:]
        rules.append(Rule(kind, name(variable), tuple(map(name, others)), group))
        number[logged] = -len(rules)
        return number[logged]

    for record, literals, hints in ng.needed_records(log):
        supposed = sorted([(name(v), x - offset[v]) for v, x in opposite.get(record, literals)])
        variables, values = zip(*supposed, strict=True) if supposed else ((), ())
        named = tuple([number.get(hint) or add_rule(hint) for hint in hints])
        nogoods.append(Nogood(variables, values, named))
        number[record] = len(nogoods)
    resources = tuple(formulation.resources(formulation.groups[group]) for group in groups)
    needed = map({pair: key for key, pair in formulation.counts.items()}.__getitem__, counted)
    counts = tuple(Count(numbers[task], formulation.resources(group)) for task, group in needed)
    return Nogoods(resources, counts, tuple(rules), tuple(nogoods))
