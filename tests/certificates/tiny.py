"""Small instances, states of a proof and claims, built without the testing kit's imports."""

from itertools import permutations
from random import Random

import pytest

from msrcpsp_instances import Instance, Resource, Skill, Task
from msrcpsp_validator.certificates import Certificate, InvalidCertificateError, check_certificate
from msrcpsp_validator.certificates.model import Refutation
from msrcpsp_validator.certificates.project import Project, Supposition

SIDES = ("head", "tail")


def claiming(instance, *refutations, lines=()):
    return Certificate("", instance.fingerprint, refutations, lines)


def checked(instance, deadline, *proof, cost=None):
    return check_certificate(instance, claiming(instance, Refutation(deadline, cost, proof)))


def refused(words=None):
    return pytest.raises(InvalidCertificateError, match=words)


def unproven():
    return refused("ends without a contradiction")


def slots(data):
    """Every (container, key) in a JSON value."""
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield data, key
        yield from slots(data[key])


def project_of(staff, *tasks):
    """Resources as (salary, skill types), tasks as (hours, skill type, *predecessors)."""
    return Instance(
        [Task(k, hours, [(kind, 0)], before) for k, (hours, kind, *before) in enumerate(tasks, 1)],
        [Resource(k, pay, [(s, 0) for s in kinds]) for k, (pay, kinds) in enumerate(staff, 1)],
    )


def instance(rng: Random, teams=False):
    """Task IDs have gaps, and are listed in any order."""
    skills = [Skill(k, 0) for k in range(3)]
    staff = [
        Resource(r, 0 if teams else rng.randint(1, 6), rng.sample(skills, rng.randint(1, 2)))
        for r in range(2, rng.randint(3, 6))
    ]
    ids, tasks = rng.sample(range(20), rng.randint(2, 6)), []
    for k, task_id in enumerate(ids):
        team = rng.sample(staff, rng.randint(1, min(2, len(staff))) if teams else 1)
        hours = 0 if teams and k and rng.random() < 0.15 else rng.randint(1, 4)
        before = [other for other in ids[:k] if rng.random() < 0.25]
        tasks.append(Task(task_id, hours, [rng.choice(r.skills) for r in team], before))
    return Instance(rng.sample(tasks, len(tasks)), staff, teams=teams)


def states(count, teams=False):
    """Each with its random generator and instance. Something is supposed, but nothing absurd."""
    for seed in range(count):
        rng = Random(seed)
        drawn = instance(rng, teams)
        project = Project(drawn)
        known = Supposition(project, project.critical_path + rng.randint(0, 4))
        for _ in range(rng.randint(0, 3)):
            attempt, task = known.fork(), rng.randrange(len(drawn.tasks))
            attempt.delay(rng.choice(SIDES), task, rng.randint(0, 5))
            if not teams:
                attempt.confine(task, [rng.choice(drawn.resources).id])
            known = known if attempt.absurd else attempt
        yield rng, drawn, known


def margins(known):
    return [list(known.margin[side]) for side in SIDES]


def starts(known, task, side="head"):
    near, far = margins(known)[:: 1 if side == "head" else -1]
    return range(near[task], known.deadline - far[task] - known.project.duration[task] + 1)


def ancestors(drawn, side):
    """For each task by its number less one, those that must come before it on that side."""
    tasks = sorted(drawn.tasks)
    links = {
        (a, b) for a, x in enumerate(tasks) for b, y in enumerate(tasks) if x.id in y.predecessors
    }
    for _ in tasks:
        links |= {(a, d) for a, b in links for c, d in links if b == c}
    links = links if side == "head" else {(b, a) for a, b in links}
    return [{a for a, b in links if b == task} for task in range(len(tasks))]


def raised(drawn, known, side=None, task=None, hours=0):
    """The margins after one is raised, or None if then some task has no room."""
    both, duration = margins(known), [t.duration for t in sorted(drawn.tasks)]
    if side is not None:
        near = both[SIDES.index(side)]
        near[task] = max(near[task], hours)
        before = ancestors(drawn, side)
        for later in sorted(range(len(near)), key=lambda t: len(before[t])):
            near[later] = max([near[later], *(near[t] + duration[t] for t in before[later])])
    return None if max(map(sum, zip(*both, duration, strict=True))) > known.deadline else both


def outcome(known):
    return None if known.absurd else margins(known)


def all_schedules(drawn, deadline):
    """Of a team instance, each as a start and a set of members for each task by number less one."""
    tasks, before = sorted(drawn.tasks), ancestors(drawn, "head")
    order = sorted(range(len(tasks)), key=lambda t: len(before[t]))
    tails = Project(drawn).margin["tail"]

    def fills(resource, place):
        return any(own.type == place.type and own.level >= place.level for own in resource.skills)

    teams = [
        {
            frozenset(resource.id for resource in team)
            for team in permutations(drawn.resources, len(task.skills))
            if all(map(fills, team, task.skills))
        }
        for task in tasks
    ]

    def extend(placed):
        if len(placed) == len(tasks):
            yield [placed[t] for t in range(len(tasks))]
            return
        t = order[len(placed)]
        hours = tasks[t].duration
        first = max((placed[u][0] + tasks[u].duration for u in before[t]), default=0)
        for start in range(first, deadline - hours - tails[t] + 1):
            beside = [
                team
                for u, (since, team) in placed.items()
                if since < start + hours and start < since + tasks[u].duration
            ]
            for team in sorted(teams[t], key=sorted):
                if all(map(team.isdisjoint, beside)):
                    yield from extend(placed | {t: (start, team)})

    return extend({})
