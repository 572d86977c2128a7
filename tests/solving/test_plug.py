"""The solver protocol, as the author of a solver meets it."""

import statistics
import sys
import time
from typing import Annotated, Literal

import numba
import pytest

from msrcpsp_bench import (
    Between,
    InfeasibleScheduleError,
    InputError,
    InvalidCertificateError,
    Limits,
    Objective,
    Schedule,
    SolverError,
    find_certificate,
    load_instance,
    register,
    solve,
    solve_front,
    traits,
    validate,
)
from msrcpsp_solvers import registry

INSTANCE = load_instance("sample_15")
SOURCE = """
from __future__ import annotations
from msrcpsp_bench import Schedule

def first(instance, objective, budget, rng, spin: int = 1):
    choice = {t.id: instance.capable(t)[0].id for t in instance.tasks}
    return Schedule.from_assignment(instance, choice)
"""


def any_schedule(instance, rng):
    choice = {t.id: rng.choice([r.id for r in instance.capable(t)]) for t in instance.tasks}
    return Schedule.from_assignment(instance, choice)


def sampler(instance, objective, budget, rng):
    while True:
        budget.spend()
        budget.report(schedule := any_schedule(instance, rng))
        if budget.exhausted:
            return schedule


def tunable(
    instance,
    objective,
    budget,
    rng,
    rate: Annotated[float, "how fast", Between(0, 1)] = 0.5,
    style: Literal["a", "b"] = "a",
    size: int | None = None,
    loud=False,
):
    return any_schedule(instance, rng)


def test_the_result_is_the_best_reported_schedule_with_recomputed_scores():
    objective = Objective("bo")
    result = solve(INSTANCE, sampler, objective=objective, limits=Limits(evaluations=50))
    assert result.evaluations == 50
    assert result.scores == validate(INSTANCE, result.schedule, objective).scores
    values = [step.evaluation for step in result.trace]
    assert len(values) > 1
    assert values == sorted(values, reverse=True)
    assert values[-1] == result.evaluation
    assert (result.lower_bound, result.optimal) == (None, False)


def test_a_seed_repeats_and_limits_can_be_used_again():
    limits = Limits(evaluations=5)
    one, same, other = (solve(INSTANCE, sampler, limits=limits, seed=s) for s in (1, 1, 2))
    assert one.schedule == same.schedule != other.schedule


def test_each_limit_ends_a_run_and_the_solvers_own_apply_when_none_is_given():
    brief = traits(limits=Limits(evaluations=7))(lambda *given: sampler(*given))
    assert solve(INSTANCE, brief).evaluations == 7
    assert solve(INSTANCE, brief, limits=Limits(seconds=0.05)).seconds >= 0.05
    stagnant = solve(INSTANCE, brief, limits=Limits(stagnation=30))
    assert stagnant.evaluations == stagnant.trace[-1].evaluations + 30


@pytest.mark.parametrize("limit", [0, -1, float("nan"), float("inf")])
def test_a_senseless_limit_is_refused(limit):
    with pytest.raises(InputError, match="positive"):
        Limits(seconds=limit)


def test_parameters_are_parsed_from_text():
    given = {"rate": "1e-1", "style": "B", "size": "3", "loud": "yes"}
    expected = {"rate": 0.1, "style": "b", "size": 3, "loud": True}
    assert solve(INSTANCE, tunable, params=given).params == expected


@pytest.mark.parametrize(
    ("params", "complaint"),
    [
        ({"rat": 1}, "no parameter 'rat'; its parameters are rate, style"),
        ({"rate": "2"}, "rate must be a number from 0 to 1, not '2'"),
        ({"rate": "nan"}, "rate must be"),
        ({"style": "c"}, r"style must be a\|b"),
        ({"size": "2.5"}, "size must be a whole number"),
        ({"loud": "maybe"}, "true or false"),
    ],
)
def test_a_wrong_parameter_is_named(params, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(INSTANCE, tunable, params=params)


def test_a_solver_is_found_by_file_module_entry_point_and_registered_name(tmp_path, monkeypatch):
    (tmp_path / "my_methods.py").write_text(SOURCE)
    (info := tmp_path / "mine-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[msrcpsp.solvers]\nplugged = my_methods:first\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(registry, "_registered", {})
    register("named", tunable)
    for name in (f"{tmp_path}/my_methods.py:first", "my_methods:first", "plugged"):
        assert solve(INSTANCE, name, params={"spin": "4"}).params == {"spin": 4}
    assert solve(INSTANCE, "named").solver == "named"
    assert {"plugged", "named"} < set(registry.solver_names())
    del sys.modules["my_methods"]


@pytest.mark.parametrize(
    ("source", "function", "complaint"),
    [
        (SOURCE, "second", "no function 'second'"),
        ("def first(:\n", "first", "SyntaxError"),
        ("\n\nimport nowhere\n", "first", r"ModuleNotFoundError.*line 3"),
        ("def first(instance): ...\n", "first", r"must take \(instance, objective, budget, rng\)"),
    ],
)
def test_a_solver_that_does_not_load_says_why(tmp_path, source, function, complaint):
    (tmp_path / "broken.py").write_text(source)
    with pytest.raises(InputError, match=complaint):
        solve(INSTANCE, f"{tmp_path}/broken.py:{function}")


@pytest.mark.parametrize(
    ("solver", "error", "complaint"),
    [
        (lambda *run: Schedule(list(sampler(*run))[:-1]), InfeasibleScheduleError, "missing"),
        (lambda *_: {}, SolverError, "gave dict, not a Schedule"),
        (lambda *run: run[2].certify(find_certificate("sample_10")), InvalidCertificateError, None),
        # A crash is located in the solver's own file, also if it is inside a library.
        (lambda *_: 1 / 0, SolverError, r"ZeroDivisionError.*test_plug\.py, line"),
        (lambda *run: run[3].choice(1, 2, replace=False), SolverError, r"test_plug\.py, line"),
        (lambda *_: statistics.mean([]), SolverError, r"test_plug\.py, line"),
    ],
)
def test_nothing_is_taken_on_the_solvers_word(solver, error, complaint):
    with pytest.raises(error, match=complaint):
        solve(INSTANCE, solver, limits=Limits(evaluations=1))


def test_a_front_keeps_only_what_is_not_dominated():
    points = solve_front(
        INSTANCE, lambda i, o, b, r: (any_schedule(i, r) for _ in range(40))
    ).points
    assert 1 < len(points) < 40
    assert [p.duration for p in points] == sorted({p.duration for p in points})
    assert [p.cost for p in points] == sorted({p.cost for p in points}, reverse=True)


def test_compiling_is_announced_once_and_taken_off_the_clock():
    def compiling(instance, objective, budget, rng):
        for step in range(2):
            numba.njit(lambda x: x + 1)(step)
        return any_schedule(instance, rng)

    notices, pause, began = [], 0.3, time.perf_counter()
    result = solve(INSTANCE, compiling, on_compile=lambda: notices.append(time.sleep(pause)))
    assert len(notices) == 1
    assert result.seconds <= time.perf_counter() - began - pause
