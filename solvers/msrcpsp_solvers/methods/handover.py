"""The time that a front method keeps back, to build and validate the schedules that it returns."""

import math
from collections.abc import Callable

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.result import validated_front
from msrcpsp_validator import Schedule

_MOST_SHARE = 0.5  # of a time limit
# Among a thousand schedules, each takes up to twice as long as alone: they miss the cache, and keep
# the garbage collector busy.
_MARGIN = 2.4


class Handover:
    """Building and validating a schedule takes a hundred times as long as evaluating it.

    ``each`` is the seconds to allow for one, timed on the schedule that ``build`` makes. ``room``
    is how many the time limit allows. Without a limit they are 0 and infinite.
    """

    def __init__(
        self, instance: Instance, budget: Budget, build: Callable[[], Schedule], five: bool = False
    ) -> None:
        self.each, self.room = 0.0, math.inf
        if budget.limits.seconds is None:
            return
        # The first validation prepares the instance, and any may meet a pause.
        times: list[float] = []
        while not times or (len(times) < 3 and 10 * times[-1] < budget.seconds_left):
            began = budget.seconds
            validated_front(instance, [build()], five)
            times.append(budget.seconds - began)
        self.each = max(_MARGIN * min(times), 1e-6)
        self.room = _MOST_SHARE * budget.limits.seconds / self.each
