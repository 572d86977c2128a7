"""`run` as a function, and a run folder as data."""

import subprocess
import sys
import threading

import pandas as pd
import pytest

from msrcpsp_bench import InputError, Limits, RunFolder, Schedule, register, run, validate
from msrcpsp_instances import generate, load_instance
from tests.runner.helpers import FROZEN, subject

SCRIPT = """
from __future__ import annotations
from typing import Annotated
from msrcpsp_bench import Schedule, run
from picking import pick
INDEX = 0

def mine(instance, objective, budget, rng, rate: Annotated[float, "of mutation"] = 1):
    choice = {task.id: pick(instance, task, INDEX) for task in instance.tasks}
    return Schedule.from_assignment(instance, choice)

run(mine, "sample_10", "out", runs=1, params={"rate": 0.5}, on_run=lambda r: print("did", r.run_id))
"""
PICKING = "def pick(instance, task, index):\n    return instance.capable(task)[index].id\n"


def test_rows_are_plain_numbers_from_the_schedules(tmp_path):
    own = generate(6, 2, 3, 2, name="own")
    options = {"modes": ["DO", "co"], "runs": 2, "limits": Limits(evaluations=1), "jobs": 1}
    folder = run(subject("sampled"), ["sample_10", own], tmp_path, **options)
    assert folder == RunFolder.read(folder)
    rows, traces = pd.DataFrame(folder.rows()), pd.DataFrame(folder.trace_rows())
    assert len(rows) == len(traces) == 8
    numbers = {"repetition", "seed", "duration", "cost", "evaluation", "seconds", "evaluations"}
    assert set(rows.select_dtypes("number")) == set(traces.select_dtypes("number")) == numbers
    assert rows.cost.tolist() == traces.cost.tolist()
    [schedule] = folder.schedules("own", "co", 2)
    assert rows.duration.iloc[-1] == validate(own, schedule).scores.duration

    next(folder.runs()).solutions[0].write_text("0 1-1\n")
    with pytest.raises(InputError, match=r"sample_10\.sol"):
        folder.rows()


def test_a_front_has_a_row_a_point_and_a_failed_run_no_scores():
    rows = pd.DataFrame(RunFolder.read(FROZEN / "run-v2").rows())
    failed, front = rows[rows.failure != ""], rows[rows["mode"] == "pareto"]
    assert (failed.instance.tolist(), failed.duration.isna().all()) == (["sample_15"], True)
    assert len(front) > 1
    assert front.duration.is_monotonic_increasing
    assert front.cost.is_monotonic_decreasing


def test_a_solver_in_main_resumes_in_a_new_process_until_it_or_its_module_is_edited(tmp_path):
    def call(script, picking=PICKING):
        (tmp_path / "day.py").write_text(script)
        (tmp_path / "picking.py").write_text(picking)
        line = [sys.executable, "-B", "day.py"]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)

    assert call(SCRIPT).stdout == "did sample_10, do, run 1\n"
    assert call("# More runs.\n" + SCRIPT.replace("runs=1", "runs=2")).stdout.endswith("run 2\n")
    edited = call(SCRIPT.replace("INDEX = 0", "INDEX = -1"), PICKING.replace("[index]", "[0]"))
    assert "(INDEX, picking.py changed)" in edited.stderr
    assert "add replace=True" in edited.stderr
    assert [row["failure"] for row in RunFolder.read(tmp_path / "out").rows()] == ["", ""]


def test_a_registered_closure_takes_a_function_as_a_parameter(tmp_path, monkeypatch):
    def mine(instance, objective, budget, rng, key=None):
        choice = {task.id: min(instance.capable(task), key=key).id for task in instance.tasks}
        return Schedule.from_assignment(instance, choice)

    monkeypatch.setattr("msrcpsp_solvers.registry._registered", {})
    register("mine", mine)
    options = {"runs": 1, "jobs": 1, "output": tmp_path}
    rows = run("mine", "sample", params={"key": lambda r: r.salary}, **options).rows()
    instance = load_instance(rows[0]["instance"])
    cheapest = sum(t.duration * min(r.salary for r in instance.capable(t)) for t in instance.tasks)
    assert (len(rows), rows[0]["solver"], rows[0]["cost"]) == (6, "mine", float(cheapest))
    with pytest.raises(InputError, match=r"params\.key was"):
        run("mine", "sample", params={"key": lambda r: -r.salary}, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"command": "solve {instance}"}, "either a solver or a command"),
        ({"modes": "fast"}, "no mode 'fast'"),
        ({"limits": 10}, r"Limits\(seconds=10\)"),
        ({"runs": 2.5}, "runs must be"),
        ({"output": None}, "name the folder"),
        ({"solver": lambda i, o, b, r, lock=threading.Lock(): None}, "cannot be sent"),  # noqa: B008
    ],
)
def test_a_mistake_is_named_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        run(**{"solver": "rs", "instances": "sample_10", "output": tmp_path / "out"} | options)
    assert not (tmp_path / "out").exists()
