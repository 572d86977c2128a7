"""Our certificates prove no more than brute force allows, and do not stretch beyond."""

from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import Instance, Objective, check_certificate, find_certificate
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_bench.testing.instance_strategy import instances
from msrcpsp_validator.certificates.model import Hourly, Knapsack
from msrcpsp_validator.certificates.project import Project
from tests.certificates.tiny import checked, claiming, refused, unproven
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
    deadlines = range(bounds.duration, instance.total_duration + 1)
    least = min(objective.evaluate(instance, d, bounds.cost_at(d)) for d in deadlines)
    assert bounds.evaluation(objective) == least
    assert least <= min(objective.evaluate(instance, *p[:2]) for p in front)


@examples(60)
@given(instances(max_tasks=5, max_resources=3))
def test_the_prover_closes_tiny_instances_and_its_proof_stretches_no_further(instance):
    front = exact_front(instance)
    bounds = check_certificate(instance, certificate := find_certificate(instance, nodes=3000))
    proof = next((claim.proof for claim in certificate.refutations if claim.cost is None), ())
    with refused():
        checked(instance, front[0].duration, *proof)
    assert bounds.duration == front[0].duration
    assert bounds.duration_at(front[-1].cost) == front[-1].duration


@examples(60)
@given(tiny, st.data())
def test_any_multipliers_give_a_true_bound(instance, data):
    half = st.integers(0, Project(instance).critical_path // 2)
    multiplier = st.tuples(st.integers(0, 2000), half, half)
    line = [(r.id, *data.draw(multiplier)) for r in instance.resources]
    bounds = check_certificate(instance, claiming(instance, lines=[line]))
    assert_below(bounds, instance, exact_front(instance))


@st.composite
def short(draw):
    """Tasks of few hours, so that each hour can have a price."""
    instance = draw(instances(max_tasks=5, max_resources=3))
    tasks = [task._replace(duration=draw(st.integers(1, 5))) for task in instance.tasks]
    return Instance(tasks, instance.resources)


def cost_steps(instance, deadline):
    project = Project(instance)
    ids, salaries = sorted(project.salary), project.salary.values()
    # The best prices are differences of salaries.
    price = st.sampled_from([abs(a - b) for a in salaries for b in salaries]) | st.integers(0, 99)
    group = st.lists(st.sampled_from(ids), min_size=1, max_size=3).map(tuple)
    rows = st.tuples(*[st.just(()) | st.tuples(*[price] * deadline)] * len(ids))
    kept = st.tuples(*(st.sampled_from([0, *(t + 1 for t in s)]) for s in project.before["tail"]))
    knapsacks = st.builds(Knapsack, group, st.tuples(*[price] * len(ids)))
    return knapsacks | st.builds(Hourly, st.integers(1, 3), rows, kept)


@examples(60)
@given(short(), st.data())
def test_no_step_refutes_a_point_of_the_true_front(instance, data):
    duration, cost, _ = data.draw(st.sampled_from(exact_front(instance)))
    proof = data.draw(st.lists(cost_steps(instance, duration), min_size=1, max_size=4))
    with unproven():
        checked(instance, duration, *proof, cost=int(cost / instance.cost_unit) + 1)


@examples(40)
@given(short(), st.data())
def test_our_best_steps_do_not_stretch_beyond_the_optimum(instance, data):
    front = exact_front(instance)
    deadline = data.draw(st.integers(front[0].duration, front[-1].duration))
    for claim in find_certificate(instance, "do", deadline=deadline, nodes=1).refutations:
        if claim.cost is not None:
            least = min(cost for duration, cost, _ in front if duration <= deadline)
            assert claim.cost * instance.cost_unit <= least
            with unproven():
                checked(instance, deadline, *claim.proof, cost=int(least / instance.cost_unit) + 1)
