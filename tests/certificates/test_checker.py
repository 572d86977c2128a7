"""What the checker makes of whole certificates: the bounds, the refusals, and the limit on work."""

import json
import sys
from fractions import Fraction
from random import Random

import pytest

from msrcpsp_instances import InputError, Instance, Resource, Skill, Task
from msrcpsp_validator import Objective, certificates
from msrcpsp_validator.certificates import Bounds, Certificate, check_certificate, model, project
from msrcpsp_validator.certificates.json_format import from_json, spread, to_json
from msrcpsp_validator.certificates.model import Case, Lemma, Multiplier, Refutation, Use, Weights
from tests.certificates import tiny
from tests.certificates.tiny import claiming, refused, unproven

Q = [Skill(1, 0)]
# Three tasks of 2, 4 and 4 hours on one resource: 10 hours, at a cost of 10 units.
TASKS = [Task(1, 2, Q), Task(2, 4, Q), Task(3, 4, Q)]
SINGLE = Instance(TASKS, [Resource(7, 3, Q)], "single")
TEAMS = Instance(TASKS, [Resource(7, 0, Q)], "teams", teams=True)
MISWEIGHED = (), (1, 1), (1, 1, 1, 1), (1, 1, -1)


def check(instance, *refutations, lines=()):
    return check_certificate(instance, claiming(instance, *refutations, lines=lines))


def load(deadline):
    return Refutation(deadline, None, (model.Overload((model.Window(7, 0, deadline),)),))


def test_the_bound_is_the_next_possible_duration_after_the_latest_refuted_one():
    assert check(SINGLE).duration == 4
    assert [check(SINGLE, load(hours)).duration for hours in (1, 5, 6, 8, 9)] == [4, 6, 8, 10, 10]
    assert check(SINGLE, load(9), load(5)).duration == check(TEAMS, load(9)).duration == 10
    with refused("deadline 10 ends without a contradiction"):
        check(SINGLE, load(9), load(10))


def test_a_refuted_cost_is_a_floor_up_to_the_next_possible_duration():
    bounds = check(SINGLE, load(6)._replace(cost=12))
    assert [bounds.cost_at(hours) for hours in (3, 4, 7, 8)] == [None, 36, 36, 30]


def test_steps_after_the_contradiction_are_not_replayed():
    assert check(SINGLE, Refutation(9, None, (*load(9).proof, Use(5)))).duration == 10


def test_a_line_bounds_the_cost_as_defined():
    for rng, drawn, known in tiny.states(120):
        tasks, shortest = sorted(drawn.tasks), known.project.critical_path
        line = []
        for resource in rng.sample(drawn.resources, rng.randint(0, len(drawn.resources))):
            head = rng.choice([0, rng.randint(0, shortest)])
            tail = rng.choice([0, shortest - head, rng.randint(0, shortest - head)])
            line.append(Multiplier(resource.id, rng.randint(0, 9), head, tail))
        on = {m.resource: m for m in line}
        heads, tails = (known.project.margin[side] for side in tiny.SIDES)
        due = least = 0
        for task, head, tail in zip(tasks, heads, tails, strict=True):
            offers = []
            for resource in drawn.capable(task):
                m = on.get(resource.id, Multiplier(0, 0))
                unpriced = max(0, m.head - head) + max(0, m.tail - tail)
                salary = task.duration * resource.salary / drawn.cost_unit
                offers.append((salary + m.price * max(0, task.duration - unpriced), salary))
            due, least = due + min(offers)[0], least + min(salary for _, salary in offers)
        bounds = check(drawn, lines=(tuple(line),))
        for deadline in (shortest, shortest + 1):
            value = due - sum(m.price * (deadline - m.head - m.tail) for m in line)
            assert bounds.cost_at(deadline) == max(value, least) * drawn.cost_unit


def test_bounds_answer_as_a_scan_of_all_deadlines_would():
    for seed in range(100):
        rng = Random(seed)
        drawn = tiny.instance(rng)
        total, unit = drawn.total_duration, drawn.cost_unit
        shortest = rng.randint(1, total)
        slopes = [0, *(rng.randint(0, 9) for _ in range(rng.randint(0, 5)))]
        lines = [
            (20 + slope * rng.randint(0, total) + rng.randint(0, 3), slope) for slope in slopes
        ]
        floors = [(rng.randint(0, total + 1), rng.randint(0, 70)) for _ in range(rng.randint(0, 3))]
        bounds = Bounds(drawn, shortest, lines, floors)
        cost = {
            hours: unit
            * max([h - s * hours for h, s in lines] + [c for until, c in floors if hours <= until])
            for hours in range(shortest, total + 1)
        }
        assert [bounds.cost_at(hours) for hours in [shortest - 1, *cost]] == [None, *cost.values()]
        assert bounds.least_cost == cost[total]
        for amount in [cost[total] - unit, *cost.values()]:
            within = [hours for hours in cost if cost[hours] <= amount]
            assert bounds.duration_at(amount) == min(within, default=None)
        for objective in map(Objective, [0, 1, Fraction(rng.randint(1, 9), 10)]):
            values = [objective.evaluate(drawn, *point) for point in cost.items()]
            assert bounds.evaluation(objective) == min(values)


def nested(depth, about="head"):
    proof = ()
    for _ in range(depth):
        proof = (Case(about, 1, 0, proof),)
    return proof


@pytest.mark.parametrize(
    ("instance", "step", "words"),
    [
        (SINGLE, Case("head", 1, 0.5, ()), "expected a whole number, found '0.5'"),
        (SINGLE, Case("head", True, 0, ()), "expected a whole number, found 'True'"),
        (SINGLE, Case("head", 1, Fraction(1), ()), "found a value of type Fraction"),
        (SINGLE, Case("head", 1, -(10**100), ()), "limit of 100 digits"),
        (SINGLE, Case("left", 1, 0, ()), "expected head or tail, found 'left'"),
        (SINGLE, Case(["head"], 1, 0, ()), "found a list of 1 that begins with 'head'"),
        (SINGLE, Case("head", 1, 0, iter(())), "expected a list"),
        (SINGLE, Case("head", 0, 0, ()), "no task number 0"),
        (SINGLE, Case("head", 4, 0, ()), "no task number 4"),
        (SINGLE, Case("head", 1, 0, (Lemma((), ()),)), "expected a step of a proof"),
        (SINGLE, Case("resource", 1, 9, (Lemma((), ()),)), "expected a step of a proof"),
        (SINGLE, Lemma((), (Lemma((), ()),)), "expected a step of a proof"),
        (SINGLE, nested(101)[0], "deeper than the limit of 100"),
        (SINGLE, nested(101, "resource")[0], "deeper than the limit of 100"),
        (SINGLE, Lemma((), nested(100)), "deeper than the limit of 100"),
        (SINGLE, Lemma(((1, 2),), ()), "expected a task, its head and tail"),
        (SINGLE, ("jump", 1), "a list of 2 that begins with 'jump'"),
        (SINGLE, model.Overload(((7, 0),)), "expected 3 whole numbers, found a list of 2$"),
        (SINGLE, model.Overload((model.Window(8, 0, 1),)), "no resource 8"),
        (SINGLE, (), "found a list of 0$"),
        (SINGLE, Use(0), "lemma 0 before that is proven"),
        (SINGLE, Use(-1), "lemma -1 before that is proven"),
        (SINGLE, model.Clash("head", 1, (2,)), "clash step is not for an instance without teams"),
        (SINGLE, Weights((1, 1, 1), ()), "weights step is not for an instance without teams"),
        (TEAMS, model.Queue("head", 1, (7,), 0), "queue step is not for an instance with teams"),
        (TEAMS, Case("resource", 1, 7, ()), "case step is not for an instance with teams"),
        (TEAMS, model.Clash("head", 1, (1,)), "can be staffed at once"),
        (TEAMS, model.Energy((7,), 0, 1, ()), "not for an instance with teams"),
        (TEAMS, model.Packing((1, 1, 1)), "not for an instance with teams"),
        (TEAMS, model.Stages(()), "not for an instance with teams"),
        *((SINGLE, model.Packing(row), "one for each task") for row in MISWEIGHED),
        *((TEAMS, Weights(row, ()), "one for each task") for row in MISWEIGHED),
        *(
            (TEAMS, model.States("head", ((1, 1, 1), row), ()), "one for each task")
            for row in MISWEIGHED
        ),
        (TEAMS, Weights((1, 1, 1), ((2,),)), "a skill that no resource has"),
        (TEAMS, Weights((1, 1, 1), ((1, 2),)), "a skill that no resource has"),
    ],
)
def test_a_malformed_step_is_rejected_even_before_a_sound_proof(instance, step, words):
    with refused(f"^the certificate is invalid: .*{words}"):
        check(instance, Refutation(9, None, (step, *load(9).proof)))


def test_the_limits_themselves_are_allowed():
    harmless = (*nested(100), Case("tail", 3, 1 - 10**100, ()))
    for instance in (SINGLE, TEAMS):
        assert check(instance, Refutation(9, None, harmless + load(9).proof)).duration == 10
    deepest = (*nested(100, "resource"), Lemma((model.Margins(1, 99, 0),), nested(99)))
    assert check(SINGLE, Refutation(9, None, deepest + load(9).proof)).duration == 10


@pytest.mark.parametrize(
    ("instance", "fields", "words"),
    [
        (SINGLE, {"refutations": (load(9)._replace(deadline=9.5),)}, "a whole number"),
        (SINGLE, {"refutations": (load(9)._replace(cost=0.5),)}, "a whole number"),
        (SINGLE, {"refutations": iter([Refutation(99, None, ())])}, "expected a list"),
        (SINGLE, {"refutations": (7,)}, "expected a refutation"),
        (SINGLE, {"lines": (((7, 0.5),),)}, "a whole number"),
        (SINGLE, {"lines": (((7, 1, 1),),)}, "2 or 4 whole numbers"),
        (SINGLE, {"lines": ((Multiplier(7, -1),),)}, "negative"),
        (SINGLE, {"lines": ((Multiplier(99, 5),),)}, "no resource 99"),
        (SINGLE, {"lines": ((Multiplier(7, 1), Multiplier(7, 2)),)}, "twice"),
        (SINGLE, {"fingerprint": TEAMS.fingerprint}, "another instance, 'x'.* not that of single"),
        (TEAMS, {"lines": ((),)}, "a team instance has none"),
        (TEAMS, {"refutations": (load(9)._replace(cost=0),)}, "a team instance has none"),
    ],
)
def test_a_malformed_certificate_is_rejected(instance, fields, words):
    with refused(words):
        check_certificate(instance, Certificate("x", instance.fingerprint)._replace(**fields))


def test_only_a_certificate_is_taken():
    with refused("expected a Certificate"):
        check_certificate(SINGLE, ("", SINGLE.fingerprint, (), ()))
    with pytest.raises(InputError, match="not a certificate"):
        from_json([])
    with pytest.raises(InputError, match="no salaries"):
        check(TEAMS).evaluation(Objective("co"))


def test_work_is_limited_however_small_the_certificate_is_in_memory(monkeypatch):
    monkeypatch.setattr(project, "WORK_LIMIT", 50_000)
    proof = ()
    for _ in range(90):  # Its 2**90 steps share their parts.
        proof = (Case("head", 1, 0, proof),) * 2
    with refused(" checking it would take more than the limit of 53,000 units of work"):
        check(SINGLE, Refutation(9, None, proof))


def test_a_long_proof_has_a_higher_limit_and_tells_of_its_progress(monkeypatch):
    claims = (load(9),) * 4000
    certificate, heard = Certificate("", SINGLE.fingerprint, claims), []
    work = check_certificate(SINGLE, certificate, progress=heard.append).work
    assert [done // 1_000_000 for done in heard] == list(range(work // 1_000_000 + 1))
    assert certificates.seconds_for(work) == work / 1e7
    monkeypatch.setattr(project, "WORK_LIMIT", work - 3001)
    monkeypatch.setattr(project, "LONG_WORK_LIMIT", work - 3000)
    with pytest.raises(model.WorkLimitError, match="units of work"):
        check_certificate(SINGLE, certificate, progress=heard.append)
    assert check_certificate(SINGLE, certificate, long=True).work == work
    with refused() as refusal:
        check(SINGLE, load(10))
    assert not isinstance(refusal.value, model.WorkLimitError)


def test_with_levels_a_certificate_of_the_basic_problem_holds_but_not_the_reverse():
    staff = [Resource(7, 0, [Skill(1, 2)]), Resource(8, 0, [Skill(1, 1)])]
    tasks = [task._replace(skills=[Skill(1, 2)]) for task in TASKS]
    levels = Instance(tasks, staff, "levels", teams=True)
    both = Refutation(4, None, (model.Overload((model.Window(7, 0, 4), model.Window(8, 0, 4))),))
    basic = Certificate("", levels.basic.fingerprint, (both,))
    assert (check_certificate(levels, basic).duration, check(levels, load(9)).duration) == (6, 10)
    with unproven():
        check_certificate(levels, basic._replace(refutations=(load(9),)))
    with refused("another instance"):
        check_certificate(levels.basic, basic._replace(fingerprint=levels.fingerprint))
    with refused(r"not that of levels$"):
        check_certificate(levels, basic._replace(fingerprint=TEAMS.fingerprint))


def test_lines_that_all_have_one_hash_are_as_cheap_as_any():
    """In a hash table, these would take a billion comparisons."""
    resource, modulus = SINGLE.resources[0].id, sys.hash_info.modulus
    lines = tuple((Multiplier(resource, k * modulus),) for k in range(45_000))
    assert len(set(map(hash, lines))) == 1
    assert check(SINGLE, lines=lines).least_cost == check(SINGLE).least_cost


def test_the_search_for_the_heaviest_set_is_limited(monkeypatch):
    monkeypatch.setattr(project, "WORK_LIMIT", 50_000)
    staff = [Resource(k, 0, Q) for k in range(30)]
    wide = Instance([Task(k, 1, Q) for k in range(60)], staff, teams=True)
    with refused("units of work"):
        check(wide, Refutation(1, None, (Weights((1,) * 60, ((1,),)),)))


def test_a_file_has_the_lowest_version_that_holds_its_steps(tmp_path):
    first = (Case("tail", 1, 2, (model.Queue("head", 1, (7,), 0),)), *load(9).proof)
    lemma = Lemma(
        (model.Margins(1, 2, 3),), (model.Clash("tail", 1, (2,)), Use(0), Weights((1,), ((1,),)))
    )
    lines = ((Multiplier(7, 1), Multiplier(8, 1, 2, 0), Multiplier(9, 1, 0, 2)),)
    mixed = (*first, Case("head", 1, 2, (Use(0),)))
    for proof, version in ((first, 1), (mixed, 2), ((lemma,), 2)):
        certificate = Certificate("name", "print", (load(1), Refutation(9, 4, proof)), lines)
        certificates.write_certificate(certificate, path := tmp_path / "c.json")
        assert certificates.read_certificate(path) == certificate
        stored = json.loads(path.read_text())
        assert (stored["format"], stored["version"]) == ("msrcpsp-certificate", version)
        assert stored["lines"] == [[[7, 1], [8, 1, 2, 0], [9, 1, 0, 2]]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ({"format": "other"}, ": .*its format is not"),
        ({"version": 4}, ": .*version 4, and this msrcpsp-bench reads up to version 3: upgrade"),
        ({"version": 0}, ": .*version must be a whole number"),
        ({"version": 1.0}, ": .*version must be a whole number"),
        ({"lines": None}, ": expected a list, found 'None'"),
        ({"refutations": [[1, None, [["guess"]]]]}, ": expected a step of a proof"),
        ("", ":1: this is not a certificate"),
        ("\n{", ":2: this is not a certificate"),
        ("[1]", ".*not a certificate"),
        ("{}", ": .*its format is not"),
        pytest.param("[" * 100_000, ".*nested too deeply", id="deep"),
        pytest.param("9" * 5000, ".*too long", id="long"),
    ],
)
def test_an_unreadable_file_is_named_with_the_cause(content, words, tmp_path):
    text = content if isinstance(content, str) else json.dumps(to_json(claiming(SINGLE)) | content)
    (path := tmp_path / "c.json").write_text(text)
    with pytest.raises(InputError, match=rf"c\.json{words}"):
        certificates.read_certificate(path)


def test_json_is_spread_a_line_for_each_item():
    data = {"a": [{"b": 1}, [2, 3]], "c": {"format": [], "d": 4}, "e": {"f": 5}}
    lines = ['"a": [', '{"b":1},', "[2,3]", "],", '"c": {', '"format": [],', '"d": 4', "},"]
    assert spread(data) == "\n".join(["{", *lines, '"e": {"f": 5}', "}", ""])
