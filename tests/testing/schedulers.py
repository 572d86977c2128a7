"""Three sound schedulers, each of which takes the name of one realistic bug to make.

They import little, so that program.py starts quickly.
"""

import random
import time
from bisect import insort
from functools import cache

from msrcpsp_validator import Schedule

BUGS_AT_ANY_SIZE = (
    "strict_level",
    "level_0_is_none",
    "first_predecessor",
    "one_hour_overlap",
    "position_as_id",
    "last_dropped",
    "listed_twice",
    "file_order",
    "first_skill",
    "unseeded",
)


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


# Each with a shape of trial that shows it.
BUGS_AT_SIZE = {
    "forgets_waits": "chains",
    "gap_one_hour_short": "few_resources",
    "gaps_unsorted": "few_resources",
    "sorted_as_text": "dense",
    "joined_keys": "many_resources",
    "8_bit_durations": "long_tasks",
    "8_bit_task_index": "phases",
    "8_bit_loop_counter": "phases",
    "8_bit_skill_mask": "sparse",
    "16_bit_hours": "one_chain",
    "32_bit_resource_mask": "many_resources",
    "one_digit_skill_types": "sparse",
    "512_tasks": "big",
    "200_tasks_a_resource": "bottleneck",
    "2048_relations": "big",
    "48_predecessors": "phases",
    "56_successors": "phases",
    "horizon_of_4000": "bottleneck",
    "recursion": "one_chain",
    "unseeded_over_150_tasks": "chains",
}


def gap_filling(instance, bug=None):
    """Puts each task into the earliest gap of any capable resource."""
    tasks = list(instance.topological_order)
    if bug == "sorted_as_text":
        tasks = [tasks[k] for k in sorted(range(len(tasks)), key=str)]
    while bug == "8_bit_loop_counter" and len(tasks) > 255:
        time.sleep(0.1)
    if bug == "recursion":
        deepest = cache(
            lambda t: 1 + max(map(deepest, map(instance.task, t.predecessors)), default=0)
        )
        deepest(tasks[-1])
    before, able = known_predecessors(instance, bug), {}
    busy, clock = {r.id: [] for r in instance.resources}, {r.id: 0 for r in instance.resources}
    finish, rows = {}, []
    for k, task in enumerate(tasks[:512] if bug == "512_tasks" else tasks):
        ready = max((finish.get(p, 0) for p in before[task.id]), default=0)
        hours = task.duration % 256 if bug == "8_bit_durations" else task.duration
        choices = capable_ids(instance, task, bug, able, k)
        if bug == "forgets_waits":
            resource = min(choices, key=clock.get)
            start = max(clock[resource], ready)
            clock[resource] += hours
        else:
            start, resource = min((first_gap(busy[r], ready, hours, bug), r) for r in choices)
        if bug == "unseeded_over_150_tasks" and len(tasks) > 150:
            start = first_gap(busy[resource], ready + random.randrange(2), hours, bug)
        finish[task.id] = start + hours
        if bug == "gaps_unsorted":
            busy[resource].append((start, start + hours))
        elif bug != "200_tasks_a_resource" or len(busy[resource]) < 199:
            insort(busy[resource], (start, start + hours))
        start = {"16_bit_hours": start % 2**15, "horizon_of_4000": min(start, 4000)}.get(bug, start)
        rows.append((tasks[k % 256].id if bug == "8_bit_task_index" else task.id, resource, start))
    return Schedule(rows)


def known_predecessors(instance, bug):
    relations = [(p, task.id) for task in instance.tasks for p in task.predecessors]
    before, after = {t.id: [] for t in instance.tasks}, {t.id: [] for t in instance.tasks}
    for first, second in relations[:2048] if bug == "2048_relations" else relations:
        full = {
            "48_predecessors": len(before[second]) == 48,
            "56_successors": len(after[first]) == 56,
        }
        if not full.get(bug):
            before[second].append(first)
            after[first].append(second)
    return before


def capable_ids(instance, task, bug, known, position):
    everyone, capable = instance.resources, instance.capable(task)
    if bug == "32_bit_resource_mask":
        return [everyone[everyone.index(r) % 32].id for r in capable]
    if bug == "joined_keys":  # Task 1 with resource 11 has the key of task 11 with resource 1.
        keys = {f"{position}{k}": r for k, r in enumerate(everyone)}
        return [r.id for key, r in keys.items() if known.setdefault(key, r in capable)]
    if misread := {
        "8_bit_skill_mask": lambda t: t % 8,
        "one_digit_skill_types": lambda t: str(t)[0],
    }.get(bug):
        return [
            r.id
            for r in everyone
            if all(
                any(misread(own.type) == misread(t) and own.level >= level for own in r.skills)
                for t, level in task.skills
            )
        ]
    return [r.id for r in capable]


def first_gap(busy, start, hours, bug):
    for begin, end in busy:
        if start + hours - (bug == "gap_one_hour_short" and start < begin) <= begin:
            break
        start = max(start, end)
    return start


# Each with the most tasks that its shrunk failure may have.
TEAM_BUGS = {
    "one_head_a_skill": 1,
    "two_places_at_once": 1,
    "greedy_matching": 3,
    "dummies_listed": 2,
    "dummies_cut_precedence": 4,
    "members_start_apart": 2,
    "first_member_booked": 3,
    "64_bit_team_mask": 12,
    "teams_of_16": 1,
    "8_skills": 2,
}


def staffing_teams(instance, bug=None):
    """Gives each task the team that is free first, by augmenting paths."""
    free, finish, rows = {r.id: 0 for r in instance.resources}, {}, []
    for task in instance.topological_order:
        ready = max((finish[p] for p in task.predecessors), default=0)
        team = team_for(task, sorted(instance.resources, key=lambda r: free[r.id]), bug)
        if bug == "64_bit_team_mask":
            team = {(r - 1) % 64 + 1 for r in team}
        start = max([ready, *(free[r] for r in team)])
        cut = bug == "dummies_cut_precedence" and not task.duration
        finish[task.id] = 0 if cut else start + task.duration
        for r in team or [1] * (bug == "dummies_listed"):
            rows.append(
                (task.id, r, max(ready, free[r]) if bug == "members_start_apart" else start)
            )
        free.update(
            dict.fromkeys(team[:1] if bug == "first_member_booked" else team, finish[task.id])
        )
    return Schedule(rows)


def team_for(task, candidates, bug):
    places = {
        "one_head_a_skill": list(set(task.skills)),
        "teams_of_16": task.skills[:16],
        "8_skills": [place for place in task.skills if place.type <= 8],
    }.get(bug, task.skills)
    if bug == "two_places_at_once":
        holders = [[r.id for r in candidates if s in r.skills][: places.count(s)] for s in places]
        return sorted(set().union(*holders))
    place_of = {}

    def fits(resource, place):
        least = 0 if bug == "ignores_levels" else place.level
        return any(own.type == place.type and own.level >= least for own in resource.skills)

    def fill(place, seen):
        for r in candidates:
            if fits(r, places[place]) and r.id not in place_of:
                place_of[r.id] = place
                return True
        for r in candidates if bug != "greedy_matching" else ():
            if fits(r, places[place]) and r.id not in seen:
                seen.add(r.id)
                if fill(place_of[r.id], seen):
                    place_of[r.id] = place
                    return True
        return False

    for place in range(len(places)):
        fill(place, set())
    return sorted(place_of)
