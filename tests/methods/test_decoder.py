import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from msrcpsp_bench import (
    Decoder,
    InputError,
    Instance,
    Objective,
    Resource,
    Schedule,
    Task,
    load_instance,
    validate,
)
from msrcpsp_bench.testing import instances
from tests.profiles import examples

A, B = ((0, 0),), ((1, 0),)
SMALL = Instance(
    [Task(10, 2, A, (30,)), Task(20, 3, B), Task(30, 4, A)],
    [Resource(7, Fraction("1.5"), A), Resource(5, 2, A + B)],
)


def plainly(instance, resources, order):
    choice = {
        t.id: instance.resources[r].id for t, r in zip(instance.tasks, resources, strict=True)
    }
    ids = None if order is None else [instance.tasks[k].id for k in order]
    return Schedule.from_assignment(instance, choice, ids)


@examples(40)
@example(load_instance("sample_200"), Objective("bo"), 0)
@given(instances(), st.sampled_from([Objective("bo"), Objective(0.2, "max")]), st.integers(0, 99))
def test_rows_and_batches_agree_with_the_validator(instance, objective, seed):
    decoder = Decoder(instance, objective)
    # More than one block of sixteen, and some odd rows.
    resources, orders = decoder.sample(np.random.default_rng(seed), 35)
    batches = (resources, None), (resources, orders[0]), (resources, orders), (resources[0], orders)
    for batch in batches:
        decoded = decoder.evaluate(*batch)
        for k in (0, 9, 15, 16, 31, 34):
            row = [part[k] if np.ndim(part) == 2 else part for part in batch]
            schedule = decoder.schedule(*row)
            assert schedule == plainly(instance, *row)
            exact = validate(instance, schedule, objective).scores
            for scores in ([column[k] for column in decoded], decoder.evaluate(*row)):
                assert scores[1] == exact.duration
                assert list(scores) == pytest.approx([float(s) for s in exact], abs=1e-9)


def test_one_row_gives_plain_numbers():
    decoded = Decoder(SMALL).evaluate([0, 1, 0])
    assert decoded == (pytest.approx(6 / 9), 6, 15.0)
    assert list(map(type, decoded)) == [float, int, float]


def test_any_integer_type_and_layout_will_do():
    decoder = Decoder(SMALL)
    rows = np.array([[0, 1, 0], [1, 1, 1]] * 10)
    frozen = np.broadcast_to(rows, rows.shape)
    for given_rows in (rows.astype(np.uint8), rows.astype(">i4"), np.asfortranarray(rows), frozen):
        assert decoder.evaluate(given_rows).duration.tolist() == [6, 9] * 10
    assert decoder.evaluate(rows[:0]).duration.shape == (0,)


def test_priorities_become_orders_that_wait_for_predecessors():
    decoder = Decoder(SMALL)
    assert decoder.order([0.1, 0.9, 0.5]).tolist() == [2, 0, 1]
    orders = decoder.order([[1, 2, 3], [0, 0, 0], [3, 2, 1]])
    assert orders.tolist() == [[1, 2, 0], [1, 2, 0], [2, 1, 0]]


def test_greedy_resources_start_each_task_first():
    decoder = Decoder(SMALL)
    assert decoder.assign([1, 2, 0]).tolist() == [1, 1, 0]
    assert decoder.assign([[2, 0, 1], [2, 1, 0]]).tolist() == [[1, 1, 0], [1, 1, 0]]


def test_capable_cannot_be_changed_under_the_kernels():
    capable = Decoder(SMALL).capable
    assert capable.tolist() == [[True, True], [False, True], [True, True]]
    with pytest.raises(ValueError, match="read-only"):
        capable[1, 0] = True


GOOD = [0, 1, 0]


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        ("evaluate", ([0, 1],), "resources must have the shape (3,) or (rows, 3), not (2,)"),
        ("evaluate", (None,), "not ()"),
        ("evaluate", ([[GOOD]],), "not (1, 1, 3)"),
        ("evaluate", ([GOOD, [0]],), "the rows of resources differ in length"),
        ("evaluate", ([0.0, 1.0, 0.0],), "resources must hold integers, not float64"),
        ("evaluate", ([0, 1, 2],), "resources[2] is 2, but positions run from 0 to 1"),
        ("evaluate", ([-1, 1, 0],), "resources[0] is -1"),
        ("evaluate", ([2**32, 1, 0],), "resources[0] is 4294967296"),
        ("evaluate", ([0, 0, 0],), "resource 7 lacks the skill for task 20"),
        ("evaluate", ([GOOD] * 20 + [[0, 1, -5]] + [GOOD] * 20,), "resources[20, 2] is -5"),
        ("evaluate", ([GOOD] * 3 + [[0, 0, 0]] + [GOOD] * 20,), "resources[3, 1] is 0"),
        ("evaluate", (GOOD, [0, 1, 2]), "order[0] is 0, which lists task 10 before a predecessor"),
        ("evaluate", (GOOD, [2, 2, 1]), "order[1] is 2, which lists task 30 twice"),
        ("evaluate", ([GOOD] * 16, [2, 0, 3]), "order[2] is 3, but positions run from 0 to 2"),
        ("evaluate", (GOOD, [[2, 0, 1], [2, 0, -1]]), "order[1, 2] is -1"),
        ("evaluate", ([GOOD] * 2, [[2, 0, 1]] * 3), "resources has 2 rows, but order has 3"),
        ("schedule", ([GOOD],), "not from a batch"),
        ("assign", ([2, 0, 10**9],), "order[2] is 1000000000"),
        ("order", ([0, np.nan, 1],), "priority holds NaN"),
        ("order", (["a", "b", "c"],), "priority must hold numbers"),
        ("sample", (np.random.default_rng(0), -1), "cannot sample -1 rows"),
    ],
)
def test_bad_arrays_are_named(call, arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        getattr(Decoder(SMALL), call)(*arguments)
