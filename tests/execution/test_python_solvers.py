import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, Limits, Objective, generate, solve
from msrcpsp_bench.runner.execution import Executor, ExecutorClosedError, Job, address_of
from tests.runner.helpers import gone, until

SOLVER = f"{Path(__file__).with_name('unruly.py')}:solver"
INSTANCE = generate(8, 3, 5, 3)

needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and sessions")


@pytest.fixture(scope="module")
def executor():
    with Executor(SOLVER) as executor:
        yield executor


def job(act="", record="", **options):
    return Job(INSTANCE, Objective("bo"), params={"act": act, "record": str(record)}, **options)


def survivors(record):
    pids = set(map(int, record.read_text().split()))
    assert len(pids) == 3
    return [pid for pid in pids if not gone(pid)]


def test_the_result_is_that_of_solve_and_can_be_pickled(executor):
    done = pickle.loads(pickle.dumps(executor.run(job(seed=7))))
    direct = solve(INSTANCE, SOLVER, objective=Objective("bo"), seed=7)
    assert (done.result.schedule, done.result.scores) == (direct.schedule, direct.scores)
    assert (done.result.seed, done.failure, done.input_changed) == (7, None, False)


@pytest.mark.parametrize(
    ("act", "reason", "words"),
    [
        ("raise", "crash", "ValueError: no luck"),
        ("exit", "crash", "exited with status 3"),
        pytest.param("kill", "crash", "signal 9", marks=needs_posix),
        ("drop", "infeasible", "missing from the schedule"),
    ],
)
def test_a_failure_costs_one_job(executor, act, reason, words):
    done = executor.run(job(act))
    assert (done.result, done.failure.reason) == (None, reason)
    assert words in done.failure.message
    after = executor.run(job())
    assert after.result
    assert done.output.startswith("process")
    assert after.output.count("process") == 1


def test_a_late_result_is_an_overrun(executor):
    late = executor.run(job("dawdle", limits=Limits(seconds=0.1), grace=0.1, timeout=60))
    assert late.failure.reason == "overrun"
    assert executor.run(job("dawdle", limits=Limits(seconds=0.1), grace=60)).result


def test_a_hang_is_ended(executor):
    assert executor.run(job("hang", limits=Limits(seconds=0.1), grace=0.1)).failure.reason == "hang"


@needs_posix
def test_a_solver_that_stops_itself_hangs_in_the_end(executor):
    assert executor.run(job("stop", timeout=0.6)).failure.reason == "hang"


def test_a_solver_may_print_any_letter(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")  # What a pipe gets on Windows.
    with Executor(SOLVER, warm_up=False) as executor:
        assert "α = 0.5" in executor.run(job("greek")).output


def test_output_is_bounded_and_keeps_both_ends(executor):
    output = executor.run(job("chatter", grace=60)).output
    assert len(output) < 17_000
    assert output.startswith("process")
    assert "bytes left out" in output
    assert output.endswith("last words \n")


def test_a_solver_cannot_pass_by_changing_its_instance(executor):
    done = executor.run(job("shorten"))
    assert done.input_changed
    assert done.failure.reason == "infeasible"


def test_loading_a_library_is_neither_a_hang_nor_an_overrun(tmp_path, monkeypatch):
    (tmp_path / "slow_library.py").write_text("import time; time.sleep(3)")
    monkeypatch.syspath_prepend(tmp_path)
    with Executor(SOLVER, warm_up=False) as executor:
        assert executor.run(job("import", limits=Limits(seconds=0.1), grace=1.2)).result


@needs_posix
def test_processes_left_behind_are_ended_after_the_job(executor, tmp_path):
    assert executor.run(job(record=tmp_path / "pids", grace=60)).result
    assert not survivors(tmp_path / "pids")


@needs_posix
def test_closing_cancels_another_threads_job(tmp_path):
    record = tmp_path / "pids"
    with ThreadPoolExecutor() as pool, Executor(SOLVER, warm_up=False) as executor:
        running = pool.submit(executor.run, job("hang", record, timeout=600))
        until(record.exists)
    assert isinstance(running.exception(), ExecutorClosedError)
    assert not survivors(record)


@needs_posix
def test_nothing_outlives_a_parent_that_is_killed(tmp_path, monkeypatch):
    record = tmp_path / "pids"
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    script = (
        "import pickle, sys; from msrcpsp_bench.runner.execution import Executor; "
        "Executor(sys.argv[1], warm_up=False).run(pickle.load(sys.stdin.buffer))"
    )
    with subprocess.Popen([sys.executable, "-c", script, SOLVER], stdin=subprocess.PIPE) as parent:
        parent.stdin.write(pickle.dumps(job("hang", record, timeout=600)))
        parent.stdin.close()
        until(record.exists)
        assert len(survivors(record)) == 3
        parent.kill()
    until(lambda: not survivors(record) and list(tmp_path.iterdir()) == [record])


def test_what_would_fail_every_job_is_an_input_error(executor, tmp_path):
    with pytest.raises(InputError, match="no parameter 'speed'"):
        executor.run(Job(INSTANCE, Objective(), params={"speed": "1"}))
    (tmp_path / "broken.py").write_text("import os; os._exit(4)")
    with Executor(f"{tmp_path}/broken.py:f") as broken, pytest.raises(InputError, match="status 4"):
        broken.run(job())


def at_top_level(instance, objective, budget, rng):
    raise NotImplementedError


def test_a_function_is_addressed_by_its_package_or_else_its_file():
    assert address_of(solve) == "msrcpsp_solvers.solving:solve"
    assert address_of(at_top_level) == f"{__file__}:at_top_level"
    assert address_of("mine.py:f") == f"{Path.cwd() / 'mine.py'}:f"
    with pytest.raises(InputError, match="top level"):
        address_of(lambda instance, objective, budget, rng: None)
