"""Solvers for the kit's tests: sound ones, and ones with one realistic bug each."""

import time

import numpy as np
from schedulers import gap_filling, schedule_with, staffing_teams

from msrcpsp_bench import Schedule, traits


def exact_front(instance):
    from msrcpsp_bench import testing  # Its libraries take seconds to load, and few need it.

    return testing.exact_front(instance)


def listing(instance, objective, budget, rng, bug=""):
    return schedule_with(instance, rng, bug)


def filling(instance, objective, budget, rng, bug=""):
    return gap_filling(instance, bug)


@traits(teams=True)
def teaming(instance, objective, budget, rng, bug=""):
    return staffing_teams(instance, bug)


@traits(teams=True, exact=True)
def inexact_teams(instance, objective, budget, rng):
    """Takes its greedy schedule for an optimal one."""
    return staffing_teams(instance)


def counting_batches(instance, objective, budget, rng, rows_counted=1):
    """Counts a batch of 50 evaluations as one."""
    from msrcpsp_bench import Decoder  # Only this solver needs the compiled kernels.

    decoder = Decoder(instance, objective)
    while True:
        resources, orders = decoder.sample(rng, 50)
        best = decoder.evaluate(resources, orders).evaluation.argmin()
        budget.spend(rows_counted)
        if budget.exhausted:
            return decoder.schedule(resources[best], orders[best])


def hanging(instance, objective, budget, rng):
    """Waits for a predecessor that is listed later, which it will never get to."""
    done = set()
    for task in instance.tasks:
        while not done.issuperset(task.predecessors):
            time.sleep(0.1)
        done.add(task.id)
    return schedule_with(instance, rng)


def spendthrift(instance, objective, budget, rng):
    """Takes the budget for a number of generations."""
    budget.spend(50 * budget.limits.evaluations)
    return schedule_with(instance, rng)


def meddling(instance, objective, budget, rng):
    object.__setattr__(instance, "tasks", tuple(sorted(instance.tasks, key=lambda t: t.duration)))
    return schedule_with(instance, rng)


_KEPT = {}


def warm_started(instance, objective, budget, rng):
    """Goes on from the best schedule of its last call on this instance."""
    best = _KEPT.get(instance) or schedule_with(instance, rng)
    while budget.allowance(1) and budget.evaluations < 5:
        budget.spend()
        best = min(best, schedule_with(instance, rng), key=budget.validate)
    _KEPT[instance] = best
    return best


def cached_by_size(instance, objective, budget, rng):
    return _KEPT.setdefault(len(instance.tasks), schedule_with(instance, rng))


def own_generator(instance, objective, budget, rng, own=np.random.default_rng(1)):  # noqa: B008
    return schedule_with(instance, own)


def boastful(instance, objective, budget, rng):
    """Takes the end of its search for a proof."""
    schedule = schedule_with(instance, rng)
    budget.report_bound(budget.report(schedule).evaluation)
    return schedule


@traits(exact=True)
def inexact(instance, objective, budget, rng):
    """Minimises the duration, whatever the weight."""
    return exact_front(instance)[0].schedule


@traits(exact=True)
def short_horizon(instance, objective, budget, rng):
    """Exact, in a table of hours that is too small once durations are scaled."""
    if max(task.duration for task in instance.tasks) > 40:
        return schedule_with(instance, rng)
    return enumerating(instance, objective, budget, rng)


@traits(five=True)
def draws(instance, objective, budget, rng, tries=8, shift=0):
    """In five objectives only, `shift` moves tasks earlier without regard to the rules."""
    for _ in range(tries):
        staff = {task.id: instance.capable(task) for task in instance.tasks}
        choice = {task: able[rng.integers(len(able))].id for task, able in staff.items()}
        schedule = Schedule.from_assignment(instance, choice)
        yield Schedule((t, r, max(0, s - shift * objective.five)) for t, r, s in schedule)


# Sound solvers, which a careless suite would blame.


@traits(exact=True, teams=True)
def enumerating(instance, objective, budget, rng):
    """Optimal, and heedless of the tie rules."""
    points = reversed(exact_front(instance))
    return min(points, key=lambda p: objective.evaluate(instance, p.duration, p.cost)).schedule


def harmless_cache(instance, objective, budget, rng):
    return _KEPT.setdefault(instance, schedule_with(instance, np.random.default_rng(0)))


def until_time(instance, objective, budget, rng):
    """Counts no evaluations."""
    while True:
        schedule = schedule_with(instance, rng)
        if budget.exhausted:
            return schedule


def slow(instance, objective, budget, rng, seconds=4.0):
    """Needs these seconds at 100 tasks, and never looks at the clock."""
    time.sleep(seconds * min(1, len(instance.tasks) / 100) ** 3)
    return schedule_with(instance, rng)


def slow_to_begin(instance, objective, budget, rng):
    """On a large instance, a short time limit has passed before its search begins."""
    time.sleep(0.6 * (len(instance.tasks) > 10))
    return None if budget.exhausted else schedule_with(instance, rng)


def paced_by_the_clock(instance, objective, budget, rng):
    if budget.limits.seconds:
        rng.random(int(budget.seconds * 1e7) % 7)
    return schedule_with(instance, rng)


def in_generations(instance, objective, budget, rng):
    while not budget.exhausted:
        budget.spend(300)
    return schedule_with(instance, rng)


def sampling(instance, objective, budget, rng, tries=20, salt=0):
    rng.random(salt)
    for _ in range(tries):
        budget.report(schedule := schedule_with(instance, rng))
    return schedule
