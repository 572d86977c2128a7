"""A second checker of team certificates, written from docs/certificates.md alone.

It shares no code with the validator, and puts clarity before speed, so it has no limit on work.
Tasks are counted from 0 here. What is known is a list: task t has its head at 2t and its tail at
2t + 1, which is how the page numbers the variables of `nogoods`.
"""

from collections import defaultdict
from functools import cache
from hashlib import sha256
from itertools import accumulate, permutations
from math import gcd
from operator import gt, sub

HEAD, TAIL = 0, 1
SIDES = {"head": HEAD, "tail": TAIL}

# The shape of a value: a list is any number of items, each of one of the shapes in it, and a tuple
# is exactly its items. A set is one of its words.
SIDE, NUMBERS = set(SIDES), [int]
RULES = [({"path", "sum"}, int, NUMBERS), ({"wait", "share"}, int, NUMBERS, int)]
INNER_STEPS = [
    ({"overload"}, [(int, int, int)]),
    ({"use"}, int),
    ({"clash"}, SIDE, int, NUMBERS),
    ({"weights"}, NUMBERS, [NUMBERS]),
    ({"states"}, SIDE, [NUMBERS], [NUMBERS]),
    ({"nogoods"}, [NUMBERS], [(int, NUMBERS)], RULES, [(NUMBERS, NUMBERS, NUMBERS)]),
]
INNER_STEPS.append(({"case"}, SIDE, int, int, INNER_STEPS))
STEPS = [*INNER_STEPS, ({"lemma"}, [(int, int, int), (int, int, int, ())], INNER_STEPS)]


class RefusedError(Exception):
    """The certificate proves nothing."""


class ContradictionError(Exception):
    """What was supposed cannot hold."""


def must(condition, what):
    if not condition:
        raise RefusedError(what)


def contradicts(reasoning, *arguments):
    try:
        reasoning(*arguments)
    except ContradictionError:
        return True
    return False


def has_shape(value, shape):
    if shape is int:
        return type(value) is int
    if isinstance(shape, set):
        return isinstance(value, str) and value in shape
    if not isinstance(value, list):
        return False
    if isinstance(shape, tuple):
        return len(value) == len(shape) and all(map(has_shape, value, shape))
    return all(any(has_shape(item, option) for option in shape) for item in value)


def duration_bound(instance, certificate):
    """The bound that a certificate, as parsed JSON, proves. Raises RefusedError if it is none."""
    must(certificate["format"] == "msrcpsp-certificate", "it is a certificate")
    must(certificate["version"] in (1, 2, 3), "its version is known")
    must(certificate["lines"] == [], "teams have no lines")
    project = Project(instance, levels=True)
    if project.fingerprint != certificate["fingerprint"]:
        project = Project(instance, levels=False)
    must(project.fingerprint == certificate["fingerprint"], "it is for this instance")
    bound = max(project.first[2 * t] + d for t, d in enumerate(project.durations))
    unit = gcd(*project.durations)
    for refutation in certificate["refutations"]:
        deadline, steps = refutation["deadline"], refutation["proof"]
        must(refutation["cost"] is None, "teams have no cost")
        must(has_shape([deadline, steps], (int, STEPS)), "the steps are well formed")
        Refutation(project, deadline).refute(project.first, [], steps)
        bound = max(bound, (deadline // unit + 1) * unit)
    return bound


class Project:
    """The facts of an instance, or of its basic problem."""

    def __init__(self, instance, levels):
        def skills(owner):
            return sorted((kind, level if levels else 0) for kind, level in owner.skills)

        tasks = sorted(instance.tasks, key=lambda task: task.id)
        index = {task.id: t for t, task in enumerate(tasks)}
        self.tasks = range(len(tasks))
        self.durations = [task.duration for task in tasks]
        parents = [sorted({index[p] for p in task.predecessors}) for task in tasks]
        asks = [skills(task) if task.duration else [] for task in tasks]
        self.skills = {resource.id: skills(resource) for resource in instance.resources}

        def spelled(skills):
            return ",".join(f"Q{kind}:{level}" for kind, level in skills)

        lines = [f"R {r} 0 {spelled(self.skills[r])}" for r in sorted(self.skills)]
        for d, places, before in zip(self.durations, asks, parents, strict=True):
            lines.append(f"T {d} {spelled(places)} {','.join(map(str, before))}")
        self.fingerprint = sha256("\n".join([*lines, "teams"]).encode("ascii")).hexdigest()

        roles = {role for some in [*asks, *self.skills.values()] for role in some}
        stride = 1 + max((kind for kind, _ in roles), default=0)
        self.places = [[kind + level * stride for kind, level in places] for places in asks]
        self.holders = {
            kind + level * stride: {
                r for r, has in self.skills.items() if dict(has).get(kind, -1) >= level
            }
            for kind, level in roles
        }

        @cache
        def ancestors(t):
            longest = defaultdict(int)
            for parent in parents[t]:
                for a, hours in [(parent, 0), *ancestors(parent).items()]:
                    longest[a] = max(longest[a], hours + self.durations[parent])
            return dict(longest)

        # before[side][t][a] is the longest path from the start of a to that of t, in side's time.
        forward = [ancestors(t) for t in self.tasks]
        self.before = forward, [{} for _ in tasks]
        for t in self.tasks:
            for a, hours in forward[t].items():
                self.before[TAIL][a][t] = hours - self.durations[a] + self.durations[t]
        self.first = [max(way[t].values(), default=0) for t in self.tasks for way in self.before]

    def task(self, number):
        must(number - 1 in self.tasks, "the task exists")
        return number - 1

    def resources(self, ids):
        must(set(ids) <= self.skills.keys(), "the resources exist")
        return set(ids)

    def confined(self, t, resources):
        """The holders of each of the task's places that only these resources can fill."""
        return [self.holders[role] for role in self.places[t] if self.holders[role] <= resources]

    def can_staff(self, tasks):
        """Whether different resources can fill all places: a matching, by augmenting paths."""
        role_of = {}

        def fill(role, tried):
            for r in sorted(self.holders[role], key=role_of.__contains__):
                if r not in tried:
                    tried.add(r)
                    if r not in role_of or fill(role_of[r], tried):
                        role_of[r] = role
                        return True
            return False

        return all(fill(role, set()) for t in tasks for role in self.places[t])


class SkillSets:
    """Which tasks fit together. A `room` has the resources left free in each skill set."""

    def __init__(self, project, skill_sets):
        self.project = project
        must(all(project.holders.get(r) for roles in skill_sets for r in roles), "roles are held")
        self.room = [len(set().union(*map(project.holders.get, roles))) for roles in skill_sets]
        self.needs = [
            [sum(role in roles for role in places) for roles in skill_sets]
            for places in project.places
        ]

    def fits(self, t, room):
        return not any(map(gt, self.needs[t], room))

    def left(self, room, tasks):
        for t in tasks:
            room = list(map(sub, room, self.needs[t]))
        return room

    def beside(self, t, others, room):
        """Those of the others that can run at once with t, and the room that t leaves."""
        room = self.left(room, [t])
        earlier, later = (way[t] for way in self.project.before)
        unrelated = (u for u in others if u != t and u not in earlier and u not in later)
        return [u for u in unrelated if self.fits(u, room)], room

    def subsets(self, tasks, room):
        """Each non-empty set of the tasks that fits."""
        for i, t in enumerate(tasks):
            if self.fits(t, room):
                yield [t]
                yield from ([t, *s] for s in self.subsets(tasks[i + 1 :], self.left(room, [t])))

    def capacities(self, weights, hours):
        """For each hour's tasks, the weight of the heaviest set that can run at once."""
        must(len(weights) == len(self.needs) and min(weights) >= 0, "each task has a weight")

        def extend(weight, candidates, room, best):
            best, rest = max(best, weight), sum(weights[t] for t in candidates)
            for i, t in enumerate(candidates):
                if weight + rest <= best:
                    break
                best = extend(weight + weights[t], *self.beside(t, candidates[i:], room), best)
                rest -= weights[t]
            return best

        @cache
        def heaviest(tasks):
            useful = [t for t in tasks if weights[t] and self.fits(t, self.room)]
            return extend(0, sorted(useful, key=lambda t: -weights[t]), self.room, 0)

        return [heaviest(tuple(tasks)) for tasks in hours]


class Refutation:
    """The steps for one deadline. Each changes `known`, or raises ContradictionError."""

    def __init__(self, project, deadline):
        self.project, self.deadline, self.durations = project, deadline, project.durations
        self.lemmas = []

    def span(self, v):
        t = v // 2
        return self.deadline - self.durations[t] if t in self.project.tasks else 0

    def finish(self, known, t, side=HEAD):
        return known[2 * t + side] + self.durations[t]

    def latest(self, known, t, side=HEAD):
        return self.deadline - known[2 * t + 1 - side] - self.durations[t]

    def denial(self, v, value):
        return v ^ 1, self.span(v) - value + 1

    def rise_alone(self, known, v, value):
        known[v] = max(known[v], value)
        if known[v] + known[v ^ 1] > self.span(v):
            raise ContradictionError

    def rise(self, known, v, value):
        if value > known[v]:
            t, side = divmod(v, 2)
            self.rise_alone(known, v, value)
            for later, hours in self.project.before[1 - side][t].items():
                start = value + hours + self.durations[t] - self.durations[later]
                self.rise_alone(known, 2 * later + side, start)

    def exclude(self, known, suppositions, rise):
        """Uses that the suppositions cannot all hold."""
        unknown = [(v, value) for v, value in suppositions if known[v] < value]
        if not unknown:
            raise ContradictionError
        if len(unknown) == 1:
            rise(known, *self.denial(*unknown[0]))

    def suppose(self, known, suppositions, steps):
        known = list(known)
        if any(known[2 * t] > self.latest(known, t) for t in self.project.tasks):
            raise ContradictionError
        for v, value in suppositions:
            self.rise(known, v, value)
        for name, *arguments in steps:
            getattr(self, f"step_{name}")(known, *arguments)

    def refute(self, known, suppositions, steps):
        must(contradicts(self.suppose, known, suppositions, steps), "the steps are a proof")

    def step_case(self, known, side, task, value, steps):
        v = 2 * self.project.task(task) + SIDES[side]
        self.refute(known, [self.denial(v, value)], steps)
        self.rise(known, v, value)

    def step_lemma(self, known, rows, steps):
        suppositions = []
        for task, head, tail, *_ in rows:
            t = self.project.task(task)
            suppositions += (2 * t + HEAD, head), (2 * t + TAIL, tail)
        self.refute(known, suppositions, steps)
        self.lemmas.append(suppositions)

    def step_use(self, known, lemma):
        must(0 <= lemma < len(self.lemmas), "the lemma is proven")
        self.exclude(known, self.lemmas[lemma], self.rise)

    def step_overload(self, known, rows):
        windows = {resource: (since, until) for resource, since, until in rows}
        listed = self.project.resources(windows)

        def spent(t, since, until):
            early, late = self.finish(known, t) - since, until - self.latest(known, t)
            return max(0, min(self.durations[t], until - since, early, late))

        work = sum(
            min(spent(t, *windows[r]) for r in holders)
            for t in self.project.tasks
            for holders in self.project.confined(t, listed)
        )
        if work > sum(max(0, until - since) for since, until in windows.values()):
            raise ContradictionError

    def step_clash(self, known, side, task, others):
        side, t = SIDES[side], self.project.task(task)
        tasks = {t, *map(self.project.task, others)}
        must(not self.project.can_staff(tasks), "the tasks clash")
        pairs = [
            (a, b)
            for a, b in permutations(tasks, 2)
            if self.finish(known, a, side) <= self.latest(known, b, side)
        ]
        if not pairs:
            raise ContradictionError
        if all(b == t for _, b in pairs):
            self.rise(known, 2 * t + side, min(self.finish(known, a, side) for a, _ in pairs))

    def step_weights(self, known, weights, skill_sets):
        hours = (
            [t for t in self.project.tasks if known[2 * t] <= h < self.deadline - known[2 * t + 1]]
            for h in range(self.deadline)
        )
        capacity = sum(SkillSets(self.project, skill_sets).capacities(weights, hours))
        if sum(w * d for w, d in zip(weights, self.durations, strict=True)) > capacity:
            raise ContradictionError

    def step_states(self, known, side, weightings, skill_sets):
        if not States(self, SIDES[side], weightings, skill_sets).find_complete():
            raise ContradictionError

    def step_nogoods(self, known, groups, counts, rules, nogoods):
        Nogoods(self, known, groups, counts).check(rules, nogoods)


class States:
    """A state is an hour, the set of tasks started, and the finishes of those still running."""

    def __init__(self, refutation, side, weightings, skill_sets):
        project, deadline = refutation.project, refutation.deadline
        self.durations, self.sets = project.durations, SkillSets(project, skill_sets)
        self.tasks = frozenset(t for t in project.tasks if self.durations[t])
        self.ancestors = [self.tasks.intersection(before) for before in project.before[side]]
        self.due = [deadline - tail for tail in project.first[1 - side :: 2]]
        backwards = [[t for t in self.tasks if h < self.due[t]] for h in range(deadline)][::-1]
        self.capacity_from = [
            (weights, [0, *accumulate(self.sets.capacities(weights, backwards))][::-1])
            for weights in weightings
        ]

    def hopeless(self, hour, started, running):
        left = {t: self.durations[t] for t in self.tasks - started}
        if any(hour + d > self.due[t] for t, d in left.items()):
            return True
        left |= {t: finish - hour for t, finish in running.items()}
        return any(
            sum(weights[t] * hours for t, hours in left.items()) > capacity[hour]
            for weights, capacity in self.capacity_from
        )

    def children(self, hour, started, running):
        waiting, seen = self.tasks - started, set()
        for e in sorted({hour, *running.values()}):
            running = {t: finish for t, finish in running.items() if finish > e}
            if self.hopeless(e, started, running):
                return
            room, finished = self.sets.left(self.sets.room, running), started.difference(running)
            ready = [t for t in waiting - seen if self.ancestors[t] <= finished]
            ready = [t for t in ready if self.sets.fits(t, room)]
            seen.update(ready)
            if not running:
                ready = [t for t in ready if not self.sets.beside(t, waiting, room)[0]][:1] or ready
            for chosen in self.sets.subsets(ready, room):
                finishes = running | {t: e + self.durations[t] for t in chosen}
                then = min(finishes.values())
                child = then, started.union(chosen), {t: f for t, f in finishes.items() if f > then}
                if not self.hopeless(*child):
                    yield child

    def find_complete(self):
        queue, expanded = defaultdict(list, {0: [(0, frozenset(), {})]}), defaultdict(list)
        while queue:
            states = queue.pop(min(queue))
            states.sort(key=lambda state: (-len(state[1]), sum(state[2].values())))
            for hour, started, running in states:
                if started == self.tasks:
                    return True
                alike = [started, *(started | {t} for t in self.tasks - started)]
                rivals = (rival for tasks in alike for rival in expanded.get(tasks, ()))
                if any(all(f <= running.get(t, hour) for t, f in r.items()) for r in rivals):
                    continue
                expanded[started].append(running)
                for child in self.children(hour, started, running):
                    queue[child[0]].append(child)
        return False


class Nogoods:
    """A rule becomes its variable, and a function from what is known to that variable's value."""

    def __init__(self, refutation, known, groups, counts):
        self.refutation, project = refutation, refutation.project
        self.project, self.known = project, list(known)
        self.groups = [project.resources(group) for group in groups]
        self.task_of, self.counted = {v: v // 2 for v in range(len(known))}, {}
        for task, ids in counts:
            v, t, resources = len(self.known), project.task(task), project.resources(ids)
            possible = sum(bool(project.holders[role] & resources) for role in project.places[t])
            self.known += len(project.confined(t, resources)), -min(len(resources), possible)
            self.task_of[v] = self.task_of[v + 1] = t
            self.counted[v] = self.counted[v + 1] = resources

    def rule_path(self, v, terms):
        must(len(terms) == 1, "a path has one origin")
        (w,) = terms
        must(v not in self.counted and w not in self.counted and v % 2 == w % 2, "two of a side")
        paths = {**self.project.before[v % 2][v // 2], v // 2: 0}
        must(w // 2 in paths, "a path leads there")
        return lambda known: known[w] + paths[w // 2]

    def rule_sum(self, v, terms):
        must(all(w in self.counted for w in [v, *terms]), "all are counts")
        must(all(self.task_of[w] == self.task_of[v] for w in terms), "all are of one task")
        for r in self.project.skills:
            signs = [-1 if w % 2 else 1 for w in [v ^ 1, *terms] if r in self.counted[w]]
            must(sum(signs) == 0, "the terms add up")
        return lambda known: sum(known[w] for w in terms)

    def excess(self, members, group):
        """The members' tasks, and how much more than the group has the members take."""
        must(0 <= group < len(self.groups), "the group exists")
        group, tasks = self.groups[group], {self.task_of[m] for m in members}
        must(len(tasks) == len(members) >= 2, "members are of two or more different tasks")
        must(all(m % 2 == 0 for m in members), "members are even")
        counts = [m for m in members if m in self.counted]
        must(all(self.counted[m] <= group for m in counts), "counts lie within the group")
        fixed = sum(len(self.project.confined(m // 2, group)) for m in members if m not in counts)
        return tasks, lambda known: fixed + sum(known[m] for m in counts) - len(group)

    def extremes(self, known, tasks, side):
        finish = min(self.refutation.finish(known, t, side) for t in tasks)
        return finish, max(self.refutation.latest(known, t, side) for t in tasks)

    def rule_wait(self, v, members, group):
        (tasks, excess), (t, side) = self.excess(members, group), divmod(v, 2)
        must(t in tasks, "v is a member's start or tail")

        def value(known):
            finish, start = self.extremes(known, tasks - {t}, side)
            is_last = self.refutation.finish(known, t, side) > start
            others_overlap = finish > start or len(tasks) == 2
            return finish if excess(known) > 0 and is_last and others_overlap else known[v]

        return value

    def rule_share(self, v, members, group):
        tasks, excess = self.excess(members, group)
        must(v in self.counted and v ^ 1 in members, "v is the negative of a member")

        def value(known):
            finish, start = self.extremes(known, tasks, HEAD)
            return excess(known) - known[v ^ 1] if finish > start else known[v]

        return value

    def check(self, written_rules, nogoods):
        rise, rules, proven = self.refutation.rise_alone, {}, {}
        for k, (name, v, *arguments) in enumerate(written_rules, 1):
            must({v, *arguments[0]} <= self.task_of.keys(), "the variables exist")
            rules[-k] = v, getattr(self, f"rule_{name}")(v, *arguments)

        def follow(known, suppositions, hints):
            for v, value in suppositions:
                rise(known, v, value)
            for hint in hints:
                if hint in rules:
                    v, value = rules[hint]
                    rise(known, v, value(known))
                else:
                    self.refutation.exclude(known, proven[hint], rise)

        for k, (variables, values, hints) in enumerate(nogoods, 1):
            must(all(v in self.task_of for v in variables), "the variables exist")
            must(len(variables) == len(values), "each variable has a value")
            must(
                all(h in rules or h in proven for h in hints), "hints are rules or earlier nogoods"
            )
            suppositions = list(zip(variables, values, strict=True))
            must(contradicts(follow, list(self.known), suppositions, hints), "hints are a proof")
            proven[k] = suppositions
            if len(suppositions) <= 1:
                self.refutation.exclude(self.known, suppositions, rise)
