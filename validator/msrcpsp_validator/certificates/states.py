"""The step ``states``: a search through all partial schedules, which none completes.

A *state* is an hour, the tasks started before it, and the finishes of those still running. If a
state can be completed within the deadline, then so can one of its children, which has started
more. docs/certificates.md has the argument. Tasks of no duration only pass precedence on.

Many small numbers are held side by side in one long number, each under a guard bit. Subtracting
another such number clears a guard exactly where it is the larger, so one subtraction compares all.
"""

from collections import defaultdict
from functools import cache
from operator import mul
from typing import NamedTuple

from msrcpsp_validator.certificates.model import OPPOSITE, InvalidCertificateError, States
from msrcpsp_validator.certificates.project import Supposition
from msrcpsp_validator.certificates.team_steps import packed_capacities, relatives

MOST_STATES = 5_000_000
"""No more may wait at once, which bounds the memory."""

Running = tuple[tuple[int, int], ...]
"""The finish and the position of each running task, in ascending order."""


class _Task(NamedTuple):
    """``partners`` has the ``bit`` of each task that can run beside it."""

    position: int
    bit: int
    duration: int
    tail: int
    ancestors: int
    partners: int
    demand: int
    weight: int


def apply_states(known: Supposition, step: States) -> None:
    for weights in step.weightings:
        known.project.require_weights(weights)
    known.absurd |= not _Search(known, step).completes()


class _Search:
    def __init__(self, known: Supposition, step: States) -> None:
        project, self.deadline = known.project, known.deadline
        self.spend = project.spend
        tail = project.margin[OPPOSITE[step.side]]
        order = sorted(
            (t for t, hours in enumerate(project.duration) if hours), key=tail.__getitem__
        )
        self.capacity, self.guard, demand = packed_capacities(project, order, step.skill_sets)
        # A field holds any work or room: no hour holds more than all the weight.
        most = max(map(sum, step.weightings), default=0) * max(self.deadline, *project.duration)
        width, self.hour_width = most.bit_length() + 1, self.deadline.bit_length() + 1
        bits = len(step.weightings) * width + len(order) * self.hour_width + self.guard.bit_length()
        self.unit = 1 + bits // 2000  # The work of handling these long numbers once.
        self.spend(self.unit * len(order) * (5 * len(order) + len(step.weightings) + project.size))
        self.weight_width, self.weight_guard = width, _guards(width, len(step.weightings))
        self.hour_guard = _guards(self.hour_width, len(order))
        bit = {task: 1 << k for k, task in enumerate(order)}
        before, after = (relatives(project, side, bit) for side in (step.side, OPPOSITE[step.side]))
        self.tasks = []
        for k, t in enumerate(order):
            beside = sum(bit[u] for u in order if self.fits(self.capacity - demand[t], demand[u]))
            partners = beside & ~(before[t] | after[t] | bit[t])
            weight = sum(row[t] << v * width for v, row in enumerate(step.weightings))
            facts = project.duration[t], tail[t], before[t], partners, demand[t], weight
            self.tasks.append(_Task(k, bit[t], *facts))
        self.gains = self._gains() if step.weightings else [0] * len(order)
        self.limits, self.left = cache(self._limits), cache(self._left)
        self.waiting: dict[int, set[tuple[int, Running]]] = defaultdict(set, {0: {(0, ())}})

    def fits(self, spare: int, demand: int) -> bool:
        return (spare - demand) & self.guard == self.guard

    def completes(self) -> bool:
        """Takes the states by hour, so that each comes after all that dominate it."""
        guard, width = self.hour_guard, self.hour_width
        kept: dict[int, list[int]] = defaultdict(list)
        while self.waiting:
            self.spend(len(self.waiting))
            hour = min(self.waiting)
            now, states = hour * (guard >> width - 1), []
            self.spend(40 * self.unit * len(self.waiting[hour]))
            for started, running in self.waiting.pop(hour):
                free = now  # For each task, the hour from which it holds no resource.
                for finish, k in running:
                    free += finish - hour << k * width
                states.append((-started.bit_count(), free, started, running))
            for count, free, started, running in sorted(states):
                if -count == len(self.tasks):
                    return True
                if not self._is_dominated(kept, started, free | guard):
                    kept[started].append(free)
                    self._expand(hour, started, running)
        return False

    def _is_dominated(self, kept: dict[int, list[int]], started: int, free: int) -> bool:
        """Whether a kept state has started the same tasks, or one more, and frees none later."""
        guard, eligible = self.hour_guard, self.left(started)[0]
        for tasks in [started, *[started | task.bit for task in eligible]]:
            if others := kept.get(tasks):
                self.spend(self.unit * (3 + len(others)))
                for other in others:
                    if (free - other) & guard == guard:
                        return True
        return False

    def _expand(self, hour: int, started: int, running: Running) -> None:
        """Starts tasks at the state's hour, or at the first later finish at which each can."""
        guard, weight_guard = self.guard, self.weight_guard
        limits, waiting = self.limits, self.waiting
        eligible, work = self.left(started)
        spare, load, finished = self.capacity, 0, started
        for finish, k in running:
            task = self.tasks[k]
            spare, load, finished = spare - task.demand, load + task.weight, finished ^ task.bit
            work += (finish - hour) * task.weight
        while True:
            self.spend(self.unit * (55 + 6 * len(eligible)))
            due, room = limits(hour)
            if due & ~started or (room - work) & weight_guard != weight_guard:
                return
            ready: list[_Task] = []
            blocked: list[_Task] = []
            for task in eligible:
                can = not task.ancestors & ~finished and (spare - task.demand) & guard == guard
                (ready if can else blocked).append(task)
            if not running:  # A task that must run alone may as well run now.
                ready = [task for task in ready if not task.partners & ~started][:1] or ready
            choices = [(started, spare, load, running)]
            for k, bit, duration, _, _, _, demand, weight in ready:
                new = ((hour + duration, k),)
                choices += [
                    (tasks | bit, rest - demand, heavy + weight, busy + new)
                    for tasks, rest, heavy, busy in choices
                    if (rest - demand) & guard == guard
                ]
                self.spend(self.unit * (10 + 2 * len(choices)))
                _require_few(len(choices))
            for tasks, _, heavy, busy in choices[1:]:
                until = min(busy)[0]
                due, room = limits(until)
                slack = room - work + (until - hour) * heavy
                if not due & ~tasks and slack & weight_guard == weight_guard:
                    waiting[until].add((tasks, tuple(sorted([r for r in busy if r[0] > until]))))
            self.spend(self.unit * (10 * len(choices) + len(waiting)))
            _require_few(sum(map(len, waiting.values())))
            if not running or not blocked:
                return
            eligible, work, hour = blocked, work - (running[0][0] - hour) * load, running[0][0]
            while running and running[0][0] == hour:
                task, running = self.tasks[running[0][1]], running[1:]
                spare, load, finished = spare + task.demand, load - task.weight, finished | task.bit

    def _left(self, started: int) -> tuple[list[_Task], int]:
        """The other tasks whose ancestors have all started, and the weighted work of all others."""
        self.spend(self.unit * (20 + 2 * len(self.tasks)))
        left = [task for task in self.tasks if not task.bit & started]
        work = sum([task.duration * task.weight for task in left])
        return [task for task in left if not task.ancestors & ~started], work

    def _limits(self, hour: int) -> tuple[int, int]:
        """The tasks that must start before this hour, and the weighted work that fits after it."""
        self.spend(self.unit * (20 + 10 * len(self.tasks)))
        hours = [max(0, self.deadline - task.tail - hour) for task in self.tasks]
        due = sum(task.bit for task in self.tasks if hours[task.position] < task.duration)
        return due, sum(map(mul, hours, self.gains)) | self.weight_guard

    def _gains(self) -> list[int]:
        """By how much each task raises the heaviest set that can run at once, of those so far.

        The tasks go by ascending tail. So an hour holds the gains of all that can still run in it.
        """
        guard, heaviest, gains = self.weight_guard, 0, []
        for last in self.tasks:
            before = heaviest
            # Each set on the stack has its weight, its spare capacity and the tasks that may join.
            stack = [(0, self.capacity, last, self.tasks[: last.position])]
            while stack:
                weight, spare, task, others = stack.pop()
                weight, spare = weight + task.weight, spare - task.demand
                self.spend(self.unit * (20 + 3 * len(others)))
                others = [t for t in others if t.bit & task.partners and self.fits(spare, t.demand)]
                stack += [(weight, spare, t, others[:k]) for k, t in enumerate(others)]
                if heavier := ~((heaviest | guard) - weight) & guard:
                    fields = heavier - (heavier >> self.weight_width - 1)
                    heaviest = heaviest & ~fields | weight & fields
            gains.append(heaviest - before)
        return gains


def _guards(width: int, count: int) -> int:
    """The top bit of each of so many fields."""
    return ((1 << width * count) - 1) // ((1 << width) - 1) << width - 1


def _require_few(states: int) -> None:
    if states > MOST_STATES:
        raise InvalidCertificateError(f"more than the limit of {MOST_STATES:,} states would wait")
