"""Proofs forged in memory, of any values and containers, prove no more than brute force allows."""

import json
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import Schedule, check_certificate, load_instance, solve, write_certificate
from msrcpsp_bench.testing import instances
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_validator.certificates import Certificate, InvalidCertificateError, model, project
from msrcpsp_validator.certificates.cost_steps import suppose_cheaper
from msrcpsp_validator.certificates.model import Case, Clash, Energy, Lemma, Multiplier, Refutation
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.certificates.tiny import claiming, refused
from tests.profiles import examples

tiny = st.booleans().flatmap(lambda teams: instances(max_tasks=5, max_resources=3, teams=teams))
sides = st.sampled_from(["head", "tail"])


class Liar(int):
    """An integer that wins every comparison."""

    __lt__ = __gt__ = __le__ = __ge__ = lambda self, other: True


def lists(items, most=3):
    return st.lists(items, max_size=most).map(tuple)


def steps(instance, hour):
    """Steps of every kind, most of them unjustified."""
    count = len(instance.tasks)
    task, resource = st.integers(1, count), st.sampled_from([r.id for r in instance.resources])
    skill = st.sampled_from(sorted({s.type for r in instance.resources for s in r.skills}))
    weights = st.lists(st.integers(0, 3), min_size=count, max_size=count).map(tuple)
    simple = st.builds(model.Overload, lists(st.builds(model.Window, resource, hour, hour)))
    simple |= st.builds(model.Use, st.integers(0, 1))
    if instance.teams:
        simple |= st.builds(Clash, sides, task, lists(task))
        simple |= st.builds(model.Weights, weights, lists(lists(skill)))
    else:
        simple |= st.builds(model.Queue, sides, task, lists(resource), hour)
        simple |= st.builds(Energy, lists(resource), hour, hour, lists(task, count))
        simple |= st.builds(model.Packing, weights)
    off = st.just(()) if instance.teams else lists(resource, 2)
    nested = st.builds(
        Lemma, lists(st.builds(model.Margins, task, hour, hour, off), 2), lists(simple)
    )
    if not instance.teams:
        nested |= st.builds(Case, st.just("resource"), task, resource, lists(simple))
        nested |= st.builds(
            model.Stages, lists(st.builds(model.Stage, lists(task), hour, lists(simple, 1)))
        )
    return simple | st.builds(Case, sides, task, hour, lists(simple)) | nested


@examples(220)
@given(tiny, st.data())
def test_no_accepted_step_rules_out_a_schedule_of_the_true_front(instance, data):
    duration, cost, schedule = data.draw(st.sampled_from(exact_front(instance)))
    known = Supposition(Project(instance), duration)
    if instance.has_costs and data.draw(st.booleans()):
        suppose_cheaper(known, int(cost / instance.cost_unit) + 1)
    for step in data.draw(st.lists(steps(instance, st.integers(-1, duration + 1)), min_size=5)):
        attempt = known.fork()
        with suppress(InvalidCertificateError):
            apply(attempt, step)
            known = attempt
    assert not known.absurd
    number = {task.id: k for k, task in enumerate(sorted(instance.tasks))}
    for task, resource, start in schedule:
        assert instance.teams or resource in known.allowed[number[task]]
        first, last = known.window("head", number[task])
        assert first <= start <= last - instance.task(task).duration


@examples(150)
@given(tiny, st.data())
def test_a_forged_certificate_is_rejected_or_true(instance, data):
    front = exact_front(instance)
    optimum = front[0].duration
    disguise = st.sampled_from(
        [Liar, np.int8, np.int64, Decimal, str, bool, lambda n: n + 0.5, lambda n: Fraction(n, 2)]
    )
    whole = st.integers(0, min(optimum + 1, 127))
    number = whole | st.builds(lambda form, n: form(n), disguise, whole) | st.just(float("nan"))
    container = data.draw(st.sampled_from([tuple, list, iter]))
    # Cases in steps of less than an hour would each pass, and together push a task out.
    creeping = whole.map(lambda n: [Case("head", 1, k / (n + 2), ()) for k in range(1, 300)])
    proof = (lists(steps(instance, number), 5) | creeping).map(container)
    claims = st.builds(Refutation, st.just(optimum) | number, st.none() | number, proof)
    resource = st.sampled_from([r.id for r in instance.resources])
    line = lists(st.builds(Multiplier, resource, number, st.just(0) | number))
    refutations, lines = data.draw(lists(claims, 2)), data.draw(lists(line, 1))
    forged = Certificate("", instance.fingerprint, container(refutations), lines)
    with suppress(InvalidCertificateError):
        bounds = check_certificate(instance, forged)
        assert type(bounds.duration) is int
        assert bounds.duration <= optimum
        assert all(bounds.cost_at(duration) <= cost for duration, cost, _ in front)


def test_a_solver_cannot_prove_its_schedule_optimal_by_half_hours():
    def solver(instance, objective, budget, rng):
        choice = {task.id: instance.capable(task)[0].id for task in instance.tasks}
        schedule = Schedule.from_assignment(instance, choice)
        hours = budget.report(schedule).duration
        proof = tuple(Case("head", 1, k / 2, ()) for k in range(1, 2 * hours))
        budget.certify(claiming(instance, Refutation(hours - 1, None, proof)))
        return schedule

    with refused("expected a whole number"):
        solve("sample_10", solver)


def test_numpy_integers_are_taken_as_plain_ones(tmp_path):
    instance = load_instance("sample_10")
    certificate = claiming(instance, lines=[[Multiplier(np.int64(1), np.int64(2**62))]])
    write_certificate(certificate, tmp_path / "c.json")
    assert json.loads((tmp_path / "c.json").read_text())["lines"] == [[[1, 2**62]]]
    assert check_certificate(instance, certificate).cost_at(66) < 20_000


def test_thousands_of_empty_claims_are_cheap(monkeypatch):
    """Counted in work, not in seconds: a fifth of the limit is about a second."""
    monkeypatch.setattr(project, "WORK_LIMIT", project.WORK_LIMIT // 5)
    instance = load_instance("sample_200")
    claims = tuple(Refutation(deadline, 0, ()) for deadline in range(3000))
    certificate = Certificate("", instance.fingerprint, claims, ((),) * 40_000)
    plain = check_certificate(instance, Certificate("", instance.fingerprint))
    assert check_certificate(instance, certificate).least_cost == plain.least_cost
