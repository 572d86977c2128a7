"""One sound list scheduler, and versions of it with one realistic bug each."""

import random
import time

from msrcpsp_bench import Schedule, traits


def exact_front(instance):
    from msrcpsp_bench import testing  # Its libraries take seconds to load, and few need it.

    return testing.exact_front(instance)


def schedule_with(instance, rng, bug=None):
    finish, free, rows = {}, {}, []
    tasks = instance.tasks if bug == "file_order" else instance.topological_order
    for task in tasks[:-1] if bug == "last_dropped" else tasks:
        able = [r for r in instance.resources if can_do(r, task, bug)]
        resource = able[rng.integers(len(able))]
        if bug == "unseeded":
            resource = random.choice(able)
        before = task.predecessors[:1] if bug == "first_predecessor" else task.predecessors
        start = max([free.get(resource.id, 0), *(finish.get(p, 0) for p in before)])
        finish[task.id] = start + task.duration
        free[resource.id] = finish[task.id] - (bug == "one_hour_overlap")
        name = instance.tasks.index(task) + 1 if bug == "position_as_id" else task.id
        rows.append((name, resource.id, start))
    return Schedule(rows + rows[-1:] * (bug == "listed_twice"))


def can_do(resource, task, bug):
    levels = dict(resource.skills)
    if bug == "strict_level":
        return all(levels.get(kind, -1) > level for kind, level in task.skills)
    if bug == "level_0_is_none":
        return all(levels.get(kind, 0) >= level for kind, level in task.skills)
    needs = task.skills[:1] if bug == "first_skill" else task.skills
    return all(levels.get(kind, -1) >= level for kind, level in needs)


def listing(instance, objective, budget, rng, bug=""):
    return schedule_with(instance, rng, bug)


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


# Sound solvers, which a careless suite would blame.


@traits(exact=True)
def enumerating(instance, objective, budget, rng):
    """Optimal, and heedless of the tie rules."""
    points = reversed(exact_front(instance))
    return min(points, key=lambda p: objective.evaluate(instance, p.duration, p.cost)).schedule


def until_time(instance, objective, budget, rng):
    """Counts no evaluations."""
    while True:
        schedule = schedule_with(instance, rng)
        if budget.exhausted:
            return schedule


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
