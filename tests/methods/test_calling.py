"""`solve` as a script or a notebook calls it."""

import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas
import pytest

from msrcpsp_bench import (
    Decoder,
    InputError,
    Instance,
    Limits,
    Objective,
    Resource,
    Schedule,
    Task,
    find_certificate,
    load_instance,
    solve,
    solve_front,
    traits,
    write_instance,
)
from tests.methods.helpers import ANY

INSTANCE = load_instance("sample_15")
BRIEF = Limits(evaluations=500)
PAIR = Instance([Task(1, 3, ANY * 2)], [Resource(r, 0, ANY) for r in (1, 2)], "pair", teams=True)


def both(instance, objective, budget, rng):
    return Schedule([(1, 1, 0), (1, 2, 0)])


def test_an_instance_may_be_a_name_or_a_path(tmp_path):
    write_instance(INSTANCE, file := tmp_path / "own.def")
    expected = solve(INSTANCE, "rule").schedule
    assert all(solve(i, "rule").schedule == expected for i in ("sample_15", file, str(file)))
    assert solve_front("sample_15", "nsga2", limits=BRIEF).instance == "sample_15"
    assert find_certificate("sample_15", "bo") == find_certificate(INSTANCE, Objective("bo"))


@pytest.mark.parametrize("objective", ["co", "CO", 0, 0.0, Fraction(0), np.float32(0)])
def test_an_objective_may_be_a_mode_or_a_weight(objective):
    assert solve(INSTANCE, "rs", objective=objective).objective == Objective("co")


def test_counts_may_be_written_as_floats():
    assert solve(INSTANCE, "ga", limits=Limits(evaluations=1e3)).evaluations == 1000


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"instance": both}, "instance must be an Instance, a name or a path, not function"),
        ({"instance": [INSTANCE]}, "instance must be .*, not list"),
        ({"solver": INSTANCE}, "solver must be a name or a function, not Instance"),
        ({"solver": Path("mine.py")}, "solver must be a name or a function"),
        ({"solver": "hantc"}, "no solver 'hantc'; did you mean hantco"),
        ({"solver": "msrcpsp_solvers:slove"}, "no function 'slove'; did you mean solve"),
        ({"objective": "cost"}, "must be do, bo, co or a number"),
        ({"objective": Objective}, "objective must be an Objective"),
        ({"limits": 10}, r"limits must be a Limits, such as Limits\(seconds=10\), not int"),
        ({"seed": 1.5}, "seed must be a whole number"),
        ({"seed": None}, "seed must be a whole number"),
        ({"params": ["population=4"]}, "params must be a dict"),
        ({"params": {"populaton": 4}}, "did you mean population"),
        ({"params": {"operators": "clasic"}}, "did you mean classic"),
        ({"start": [(1, 1, 0)]}, "start must be a Schedule"),
        ({"start": Schedule([])}, "the start schedule is infeasible: .*missing"),
        ({"objective": "five"}, "five objectives give a front"),
        ({"solver": "anneal", "params": {"deadline": 100}}, "deadline goes with mode co"),
        ({"on_improvement": lambda: None}, "on_improvement must be a function that takes one"),
        ({"on_compile": "yes"}, "on_compile must be a function that takes no"),
    ],
)
def test_a_mistake_in_the_call_is_named(mistake, message):
    with pytest.raises(InputError, match=message):
        solve(**{"instance": INSTANCE, "solver": "ga"} | mistake)


def test_a_limit_that_is_no_number_is_named():
    with pytest.raises(InputError, match="limit on seconds must be a positive number, not '10'"):
        Limits(seconds="10")


def test_teams_are_refused_before_anything_runs_unless_the_solver_declares_them():
    declared = traits(teams=True)(lambda *given: both(*given))
    with pytest.raises(InputError, match=r"both gives each task one resource.*teams=True"):
        solve(PAIR, both)
    with pytest.raises(InputError, match="no salaries"):
        solve(PAIR, declared, objective="bo")
    with pytest.raises(InputError, match="no salaries"):
        solve_front(PAIR)
    with pytest.raises(InputError, match="use TeamDecoder"):
        Decoder(PAIR)
    result = solve(PAIR, declared, start=Schedule([(1, 1, 5), (1, 2, 5)]))
    assert result.duration == 3
    assert math.isnan(result.row()["cost"])
    assert math.isnan(result.trace_rows()[0]["cost"])


def test_results_traces_and_fronts_make_numeric_data_frames():
    results = [solve(INSTANCE, name, limits=BRIEF) for name in ("ga", "anneal")]
    front = solve_front(INSTANCE, "nsga2", limits=BRIEF)
    runs = pandas.DataFrame([r.row() for r in results]).set_index(["instance", "solver"])
    trace, points = pandas.DataFrame(results[0].trace_rows()), pandas.DataFrame(front.rows())
    assert all(dtype.kind in "ifb" for table in (runs, trace, points) for dtype in table.dtypes)
    assert runs.cost.tolist() == [float(r.cost) for r in results]
    assert runs.lower_bound.isna().tolist() == [True, False]
    assert trace.duration.tolist() == [step.duration for step in results[0].trace]
    assert points.values.tolist() == [[p.duration, float(p.cost)] for p in front.points]


@pytest.mark.parametrize(("handed", "counted"), [(True, 2001), (False, 0)])
def test_a_decoder_with_the_budget_counts_every_row(handed, counted):
    def solver(instance, objective, budget, rng):
        decoder = Decoder(instance, objective, budget if handed else None)
        resources, orders = decoder.sample(rng, 50)
        with ThreadPoolExecutor(2) as threads:
            list(threads.map(lambda order: decoder.evaluate(resources, order), orders[:40]))
        decoder.evaluate(resources[0])
        return decoder.schedule(resources[0])

    result = solve(INSTANCE, solver)
    assert (result.evaluations, result.decoded) == (counted, 2001)
