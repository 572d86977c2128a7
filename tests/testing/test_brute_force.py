from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from msrcpsp_bench import InputError, Objective, Schedule, generate, validate
from msrcpsp_bench.testing import exact_front, instances, optimum


def every_schedule(instance):
    """Every order with every staffing, and no pruning at all."""
    ids = [task.id for task in instance.tasks]
    for order in permutations(instance.tasks):
        place = {task.id: k for k, task in enumerate(order)}
        if all(place[p] < place[task.id] for task in order for p in task.predecessors):
            for staff in product(*map(instance.capable, instance.tasks)):
                choice = dict(zip(ids, (r.id for r in staff), strict=True))
                yield Schedule.from_assignment(instance, choice, place)


@settings(max_examples=60)
@given(instances(min_tasks=3, max_tasks=5, max_resources=3), st.sampled_from([0, 0.3, 1]))
def test_it_agrees_with_plain_enumeration(instance, weight):
    objective = Objective(weight)
    scores = {validate(instance, s, objective).scores for s in set(every_schedule(instance))}
    points = {s[1:] for s in scores}
    unbeaten = [
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    ]
    front = exact_front(instance)
    assert [point[:2] for point in front] == sorted(unbeaten)
    assert all(validate(instance, point.schedule).scores[1:] == point[:2] for point in front)
    assert optimum(instance, objective) == min(scores)


def test_it_refuses_an_instance_that_would_take_forever():
    with pytest.raises(InputError, match="at most 10 tasks"):
        exact_front(generate(11, 3, 0, 2))
