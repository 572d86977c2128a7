"""The step ``nogoods`` does exactly what docs/certificates.md says, and no schedule belies it."""

import json
from collections import Counter
from itertools import islice
from operator import ge

import pytest

from msrcpsp_instances import InputError, Instance, Resource, Skill, Task
from msrcpsp_validator.certificates import Certificate, InvalidCertificateError
from msrcpsp_validator.certificates.json_format import from_json, to_json
from msrcpsp_validator.certificates.model import Count, Nogood, Nogoods, Refutation, Rule
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.certificates import tiny
from tests.certificates.tiny import checked, refused, unproven

STAFF = [Resource(r, 0, [Skill(s, 0) for s in kind]) for r, kind in enumerate([[0], [0, 1], [1]])]


class Model:
    """The specification, word for word, on a random state with random counts and groups."""

    def __init__(self, rng, drawn, known):
        self.rng, self.drawn, self.supposed = rng, drawn, known
        self.tasks, self.ids = sorted(drawn.tasks), [r.id for r in drawn.resources]
        self.before = [tiny.ancestors(drawn, side) for side in tiny.SIDES]
        self.margins = 2 * len(self.tasks)
        some = tuple(rng.sample(self.ids, rng.randint(1, len(self.ids))))
        rest = tuple(r for r in self.ids if r not in some)
        self.groups = some, tuple(self.ids)
        numbers = range(1, len(self.tasks) + 1)
        self.counts = tuple(Count(t, g) for t in numbers for g in (some, rest, tuple(self.ids)))
        self.task = [v // 2 for v in range(self.margins)]
        self.first = [value for pair in zip(*tiny.margins(known), strict=True) for value in pair]
        self.span = [known.deadline - self.tasks[t].duration for t in self.task]
        for number, group in self.counts:
            some_holder = sum(not h.isdisjoint(group) for h in self.holders(number - 1))
            self.first += self.takes(number - 1, group), -min(len(group), some_holder)
            self.task += number - 1, number - 1
            self.span += 0, 0

    def holders(self, task):
        staff = self.drawn.resources
        return [{r.id for r in staff if place in r.skills} for place in self.tasks[task].skills]

    def takes(self, task, group):
        return sum(holders <= set(group) for holders in self.holders(task))

    def resources(self, variable):
        return self.counts[(variable - self.margins) // 2].resources

    def random_state(self):
        known = list(self.first)
        for v in self.rng.choices(range(len(known)), k=2 * len(known)):
            known[v] = self.rng.randint(known[v], self.span[v] - known[v ^ 1])
        return known

    def random_rule(self):
        rng, name = self.rng, self.rng.choice(["path", "sum", "wait", "wait", "share"])
        if name == "path":
            side, t = rng.randrange(2), rng.randrange(len(self.tasks))
            v = 2 * t + side
            others = [rng.choice([2 * u + side for u in self.before[side][t]] or [v, v, 0, 1])]
        elif name == "sum":
            at, sign = self.margins + 6 * rng.randrange(len(self.tasks)), rng.randrange(2)
            v, *others = rng.sample([at + sign, at + 2 + sign, at + 5 - sign], 3)
            v ^= 1
        else:
            tasks = rng.sample(range(len(self.tasks)), rng.randint(2, min(4, len(self.tasks))))
            others = [rng.choice([2 * t, self.margins + 6 * t]) for t in tasks]
            v = 2 * tasks[0] + rng.randrange(2) if name == "wait" else others[0] + 1
            rng.shuffle(others)
        anything = rng.randint(-1, len(self.first))
        match rng.randrange(16):
            case 0:
                v = anything
            case 1:
                others[0] = anything
            case 2:
                others = [(other + 6) % len(self.first) for other in others]
            case 3 if name != "path":
                others = rng.choice([others[:1], [*others, others[0]], []])
        group = rng.choice([0, 1] * 8 + [-1, 2]) if name in ("wait", "share") else None
        return Rule(name, v, tuple(others), group)

    def longest(self, earlier, later):
        """From the start of one task to that of another, or None."""
        if earlier == later:
            return 0
        before = [t for t, x in enumerate(self.tasks) if x.id in self.tasks[later].predecessors]
        paths = [(self.longest(earlier, t), self.tasks[t].duration) for t in before]
        return max((sum(path) for path in paths if path[0] is not None), default=None)

    def deduced(self, rule, known):
        """What the rule raises its variable to, or None if it does not meet its conditions."""
        name, v, others, group = rule
        if not all(0 <= u < len(known) for u in (v, *others)):
            return None
        hours = [self.tasks[t].duration for t in self.task]
        if name == "path":
            (w,) = others
            if max(v, w) >= self.margins or v % 2 != w % 2:
                return None
            path = self.longest(*((v // 2, w // 2) if v % 2 else (w // 2, v // 2)))
            return None if path is None else known[w] + path + v % 2 * (hours[w] - hours[v])
        if name == "sum":
            if any(u < self.margins or self.task[u] != self.task[v] for u in (v, *others)):
                return None
            given = [[(r in self.resources(u)) * (-1) ** u for r in self.ids] for u in (v, *others)]
            same = all(own == sum(terms) for own, *terms in zip(*given, strict=True))
            return sum(known[u] for u in others) if same else None
        tasks = [self.task[m] for m in others]
        own_fits = v < self.margins if name == "wait" else v > self.margins and v - 1 in others
        if not (own_fits and self.task[v] in tasks and len(tasks) == len(set(tasks)) >= 2):
            return None
        if group not in (0, 1) or any(m % 2 for m in others):
            return None
        group = self.groups[group]
        if any(m >= self.margins and set(self.resources(m)) - set(group) for m in others):
            return None
        takes = sum(self.takes(m // 2, group) if m < self.margins else known[m] for m in others)
        near = [2 * t for t in tasks]
        if name == "wait":
            near = [2 * t + v % 2 for t in tasks if t != self.task[v]]
        finish = min(known[u] + hours[u] for u in near)
        start = max(self.span[u] - known[u ^ 1] for u in near)
        if name == "share":
            return takes - known[v - 1] - len(group) if finish > start else known[v]
        waits = takes > len(group) and known[v] + hours[v] > start
        return finish if waits and (finish > start or len(near) == 1) else known[v]

    def replay(self, rules, *nogoods):
        """Whether that is a contradiction, or None if it is refused."""
        attempt = self.supposed.fork()
        try:
            apply(attempt, Nogoods(self.groups, self.counts, rules, nogoods))
        except InvalidCertificateError:
            return None
        return attempt.absurd

    def proves(self, rule, known, value):
        """Whether the checker accepts that the variable is at least that, where this is known."""
        v = rule.variable
        supposed = (*range(len(known)), v ^ 1), (*known, self.span[v] - value + 1)
        return self.replay((rule,), Nogood(*supposed, (-1,))) is not None

    def solutions(self):
        for schedule in islice(tiny.all_schedules(self.drawn, self.supposed.deadline), 300):
            values = [x for t, (at, _) in enumerate(schedule) for x in (at, self.span[2 * t] - at)]
            for number, group in self.counts:
                members = len(schedule[number - 1][1].intersection(group))
                values += members, -members
            if all(map(ge, values[: self.margins], self.first)):
                yield values


def models(count):
    """Every other one has four unrelated tasks that compete for three resources."""
    for k, (rng, drawn, known) in enumerate(tiny.states(count, teams=True)):
        if k % 2:
            places = [[(rng.randrange(2), 0) for _ in range(rng.randint(1, 2))] for _ in "abcd"]
            tasks = [Task(t, rng.randint(2, 4), skills) for t, skills in enumerate(places)]
            drawn = Instance(tasks, STAFF, teams=True)
            known = Supposition(Project(drawn), rng.randint(4, 7))
        yield Model(rng, drawn, known)


def test_each_rule_deduces_exactly_what_is_specified():
    useful = Counter()
    for model in models(80):
        states = [model.random_state() for _ in range(12)]
        for _ in range(20):
            # Most states give a rule nothing to deduce, so prefer one that does.
            rule = model.random_rule()
            known = model.rng.choice(states)
            if model.deduced(rule, known) is not None and model.rng.random() < 0.6:
                known = max(states, key=lambda s, r=rule: model.deduced(r, s) - s[r.variable])
            value = model.deduced(rule, known)
            assert (model.replay((rule,)) is None) == (value is None), rule
            if value is not None:
                v = rule.variable
                useful[rule.name] += value > known[v]
                assert model.proves(rule, known, value), rule
                if value + known[v ^ 1] <= model.span[v]:
                    assert not model.proves(rule, known, max(value, known[v]) + 1), rule
    assert min(useful[name] for name in ("path", "sum", "wait", "share")) > 10, useful


def test_the_variables_begin_as_specified():
    for model in models(20):
        for v, least in enumerate(model.first):
            for value, holds in ((least, False), (least + 1, None)):
                denied = Nogood((v ^ 1,), (model.span[v] - value + 1,), ())
                assert model.replay((), denied) is holds


def test_no_accepted_rule_rules_out_a_schedule():
    tried = 0
    for model in models(80):
        solutions = list(model.solutions())
        for values in model.rng.sample(solutions, min(25, len(solutions))):
            assert all(x >= least for x, least in zip(values, model.first, strict=True))
            rule = model.random_rule()
            if model.replay((rule,)) is not None:
                known = [x - model.rng.choice([0, 0, 0, 1]) for x in values]
                assert not model.proves(rule, known, values[rule.variable] + 1), rule
                tried += 1
    assert tried > 300


# Three tasks of 2 hours for one resource. Within 5 hours, each starts at 0 to 3.
Q = [Skill(1, 0)]
THREE = Instance([Task(t, 2, Q) for t in (1, 2, 3)], [Resource(7, 0, Q)], teams=True)
WAITS = tuple(Rule("wait", v, (v & ~1, w), 0) for v in range(6) for w in (0, 2, 4) if w != v & ~1)
EVERY = tuple(range(-len(WAITS), 0)) * 3
EARLY, LATE = Nogood((1,), (2,), EVERY), Nogood((0,), (2,), EVERY)


def check(*nogoods, deadline=5, rules=WAITS, counts=(), groups=((7,),), instance=THREE):
    return checked(instance, deadline, Nogoods(groups, counts, rules, nogoods)).duration


def test_the_step_ends_at_its_first_contradiction():
    wrong = Nogood((2, 4), (0, 0), ())
    assert check(EARLY, Nogood((), (), EVERY), wrong) == check(EARLY, LATE, wrong) == 6
    with refused("hints of nogood 2 lead to no contradiction"):
        check(EARLY, wrong, LATE)
    with unproven():
        check(EARLY)
    with refused("nogood 1 lead to no contradiction"):
        check(EARLY, LATE, deadline=6)


def test_a_nogood_denies_its_one_open_supposition():
    # Tasks 1 and 2 cannot both start by hour 1, nor both at hour 2 or later.
    both_early, both_late = Nogood((1, 3), (2, 2), EVERY), Nogood((0, 2), (2, 2), EVERY)

    def follows(variables, values, hints):
        with refused() as refusal:
            check(both_early, both_late, Nogood(variables, values, hints))
        return "ends without" in str(refusal.value)

    assert follows((1, 3), (2, 2), (1,))
    assert follows((1, 3), (3, 2), (2, 1))
    for one, other in ((1, 3), (3, 1)):
        assert not follows((one, other), (2, 1), (1,))
        assert not follows((one, other), (1, 1), (1, 2))
    assert not follows((1, 3), (2, 2), (2,))
    # The denial is exact: it goes on to the next nogood, which needs just that much.
    for early, late in ((1, 2), (3, 0)):
        chain = both_early, Nogood((late, 5), (2, 0), EVERY), Nogood((early,), (2,), (1, 2))
        assert check(*chain, Nogood((), (), EVERY)) == 6
        with refused("nogood 3 lead to no contradiction"):
            check(*chain[:2], Nogood((), (), (1, 2)))  # Two are open.


def test_a_task_waits_for_one_rival_even_if_that_has_no_hour_that_it_must_run_in():
    pair = Instance([Task(1, 4, Q), Task(2, 2, Q)], THREE.resources, teams=True)
    at_hour_1, rules = Nogood((0, 1), (1, 1), (-1,)), (Rule("wait", 0, (0, 2), 0),)
    with unproven():
        check(at_hour_1, deadline=6, rules=rules, instance=pair)


@pytest.mark.parametrize("middle", [(1, 3), (3, 1)])
@pytest.mark.parametrize(("earlier", "later"), [(0, 6), (7, 1)])
def test_of_two_paths_the_longer_counts(middle, earlier, later):
    tasks = [Task(1, 2, Q), *(Task(2 + k, hours, Q, [1]) for k, hours in enumerate(middle))]
    diamond = Instance([*tasks, Task(4, 2, Q, [2, 3])], THREE.resources, teams=True)
    for hours, words in ((3, "ends without"), (2, "lead to no")):
        nogood = Nogood((earlier, later ^ 1), (hours, 1), (-1,))
        with refused(words):
            check(nogood, deadline=10, rules=(Rule("path", later, (earlier,)),), instance=diamond)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"nogood": Nogood((1,), (2,), (1,))}, "hint 1 is no rule or earlier nogood"),
        ({"nogood": Nogood((1,), (2,), (0,))}, "hint 0 is no rule"),
        ({"nogood": Nogood((1,), (2,), (-13,))}, "hint -13 is no rule"),
        ({"nogood": Nogood((1, 6), (9, 0), ())}, "a variable that it cannot have"),
        ({"nogood": Nogood((1, -1), (9, 0), ())}, "a variable that it cannot have"),
        ({"nogood": Nogood((1,), (9, 0), ())}, "as many values"),
        ({"nogood": ((1,), (9,))}, "expected a nogood"),
        ({"nogood": Nogood((1,), (8.5,), ())}, "expected a whole number"),
        ({"nogood": Nogood((1, True), (9, 9), ())}, "expected a whole number"),
        ({"nogood": Nogood((1, 1), (9, -(10**100)), ())}, "limit of 100 digits"),
        ({"nogood": Nogood((1, 1), (9, 10**101), ())}, "limit of 100 digits"),
        ({"nogood": Nogood((1,), iter([9]), ())}, "expected a list"),
        ({"rules": (("jump", 0, (2,)),)}, "expected a rule"),
        ({"rules": (("path", 0, (0, 0)),)}, "expected a rule"),
        ({"rules": (("wait", 0, (0, 2)),)}, "expected a rule"),
        ({"rules": (Rule("path", 6, (6,)), *WAITS)}, "a variable that it cannot have"),
        ({"counts": ((1,),)}, "a task and a list of resources"),
        ({"counts": (Count(4, (7,)),)}, "no task number 4"),
        ({"counts": (Count(1, (8,)),)}, "no resource 8"),
        ({"groups": ((7,), (8,))}, "no resource 8"),
        ({"instance": Instance(THREE.tasks, THREE.resources)}, "not for an instance without teams"),
    ],
)
def test_a_malformed_step_is_rejected(fields, words):
    first = fields.get("nogood", EARLY)
    with refused(words):
        check(first, EARLY, LATE, **{key: fields[key] for key in fields.keys() - {"nogood"}})


def test_its_file_is_version_3_and_reads_back():
    rules = Rule("path", 0, (0,)), Rule("sum", 6, (6,)), Rule("share", 7, (6, 2), 0), WAITS[0]
    step = Nogoods(((7,),), (Count(1, (7,)),), rules, (EARLY, Nogood((), (), ())))
    certificate = Certificate("", "", (Refutation(5, None, (step,)),))
    stored = json.loads(json.dumps(to_json(certificate)))
    assert (stored["version"], from_json(stored)) == (3, certificate)
    written = stored["refutations"][0]["proof"][0][3]
    assert written[:3] == [["path", 0, [0]], ["sum", 6, [6]], ["share", 7, [6, 2], 0]]
    written[0].append(0)
    with pytest.raises(InputError, match="expected a rule"):
        from_json(stored)
