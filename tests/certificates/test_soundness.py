"""No certificate, ours or forged, may prove more than brute force allows."""

from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import InvalidCertificateError, Objective, check_certificate, find_certificate
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.certificates.cost_steps import suppose_cheaper
from msrcpsp_validator.certificates.model import (
    Case,
    Multiplier,
    Overload,
    Queue,
    Refutation,
    Window,
)
from msrcpsp_validator.certificates.project import Project, Supposition
from msrcpsp_validator.certificates.refutation import apply
from tests.profiles import examples

tiny = instances(max_tasks=6, max_resources=3)
weights = st.sampled_from([0, 1, Fraction(1, 2), Fraction(1, 10), Fraction(19, 20)])


def assert_below(bounds, instance, front):
    assert bounds.duration <= front[0].duration
    for duration, cost, _ in front:
        assert bounds.cost_at(duration) <= cost
        assert bounds.duration_at(cost) <= duration


@examples(60)
@given(tiny, weights)
def test_no_bound_exceeds_the_brute_force_front(instance, weight):
    front, objective = exact_front(instance), Objective(weight)
    bounds = check_certificate(instance, find_certificate(instance, nodes=50))
    assert_below(bounds, instance, front)
    assert bounds.least_cost == front[-1].cost
    assert bounds.evaluation(objective) <= min(objective.evaluate(instance, *p[:2]) for p in front)


@examples(60)
@given(instances(max_tasks=5, max_resources=3))
def test_the_prover_closes_tiny_instances(instance):
    front = exact_front(instance)
    bounds = check_certificate(instance, find_certificate(instance, nodes=3000))
    assert bounds.duration == front[0].duration
    assert bounds.duration_at(front[-1].cost) == front[-1].duration


@examples(50)
@given(tiny, weights)
def test_the_evaluation_bound_is_the_least_over_all_deadlines(instance, weight):
    objective = Objective(weight)
    bounds = check_certificate(instance, find_certificate(instance))
    deadlines = range(bounds.duration, instance.total_duration + 1)
    least = min(objective.evaluate(instance, d, bounds.cost_at(d)) for d in deadlines)
    assert bounds.evaluation(objective) == least


def steps(instance, deadline):
    """Arbitrary steps, most of them unjustified."""
    task = st.integers(1, len(instance.tasks))
    resource = st.sampled_from([r.id for r in instance.resources])
    hour, side = st.integers(-2, deadline + 2), st.sampled_from(["head", "tail"])
    windows = st.lists(st.builds(Window, resource, hour, hour), max_size=4).map(tuple)
    simple = st.builds(Overload, windows) | st.builds(
        Queue, side, task, st.lists(resource, max_size=3).map(tuple), hour
    )
    proof = st.lists(simple, max_size=3).map(tuple)
    cases = st.builds(Case, side, task, hour, proof) | st.builds(
        Case, st.just("resource"), task, resource, proof
    )
    return st.lists(simple | cases, min_size=4, max_size=12)


@examples(100)
@given(tiny, st.data())
def test_no_accepted_step_rules_out_a_real_schedule(instance, data):
    duration, cost, schedule = data.draw(st.sampled_from(exact_front(instance)))
    known = Supposition(Project(instance), duration)
    suppose_cheaper(known, int(cost / instance.cost_unit) + 1)
    for step in data.draw(steps(instance, duration)):
        attempt = known.fork()
        with suppress(InvalidCertificateError):
            apply(attempt, step)
            known = attempt
    assert not known.absurd
    for k, (task, resource, start) in enumerate(sorted(schedule)):
        assert resource in known.allowed[k]
        assert known.margin["head"][k] <= start
        assert known.margin["tail"][k] <= duration - start - instance.task(task).duration


@given(tiny, st.data())
def test_any_multipliers_give_a_true_bound(instance, data):
    half = st.integers(0, Project(instance).critical_path // 2)
    line = tuple(
        Multiplier(r.id, *data.draw(st.tuples(st.integers(0, 2000), half, half)))
        for r in instance.resources
    )
    bounds = check_certificate(instance, Certificate("", instance.fingerprint, (), (line,)))
    assert_below(bounds, instance, exact_front(instance))


@examples(40)
@given(tiny)
def test_a_proof_does_not_stretch_to_the_optimum(instance):
    certificate = find_certificate(instance, Objective("do"), nodes=50)
    proof = certificate.refutations[0].proof if certificate.refutations else ()
    forged = Refutation(exact_front(instance)[0].duration, None, proof)
    with pytest.raises(InvalidCertificateError):
        check_certificate(instance, certificate._replace(refutations=(forged,)))
