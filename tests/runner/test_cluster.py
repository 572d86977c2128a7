import json
import shutil
import socket
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from msrcpsp_bench import RunFolder, generate, write_instance
from msrcpsp_instances import generate_teams
from tests.runner.helpers import SUBJECTS, assert_refused, gone, schedules, subject, until

dask = pytest.importorskip("dask", reason="the extra `cluster` is not installed")

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def address(start, tmp_path):
    """That of a real scheduler, which has no workers yet."""
    file = tmp_path / "scheduler.json"
    start("distributed.cli.dask_scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file)

    def announced():
        with suppress(OSError, ValueError):
            return json.loads(file.read_text())["address"]

    return until(announced)


@pytest.fixture
def worker(start, address, tmp_path):
    options = "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path / "scratch"
    return lambda: start("distributed.cli.dask_worker", address, *LOOPBACK, *options)


def test_two_workers_without_the_files_and_one_killed_give_the_local_schedules(
    msrcpsp, start, address, worker, call_log, tmp_path
):
    home = tmp_path / "home"
    write_instance(generate(12, 3, 5, 2), home / "plant.def")
    shutil.copy(SUBJECTS, home / "neighbour.py")
    (home / "mine.py").write_text("from neighbour import gated\n")
    words = "run", "--solver", f"{home}/mine.py:gated", *call_log.param, "--evaluations", 1
    words += "sample_10", "sample_30", home / "plant.def", "--mode", "do", "--mode", "pareto"
    words += "--mode", "five", "--runs", 3, "-o"
    client = start("msrcpsp_bench", *words, tmp_path / "remote", "--scheduler", address)
    until(lambda: "no workers yet" in client.log.read_text())

    home.rename(tmp_path / "hidden")
    workers = [worker() for _ in "ab"]
    until(lambda: len({parent for *_, parent in call_log.held()}) == 2)
    workers[0].kill()
    workers[0].wait()
    call_log.gate.unlink()
    assert client.wait(120) == 0, client.log.read_text()
    until(lambda: all(gone(pid) for _, pid, _ in call_log.calls()))

    (tmp_path / "hidden").rename(home)
    msrcpsp(*words, tmp_path / "local", "--jobs", 1)
    assert len(schedules(tmp_path / "local")) == 27
    assert schedules(tmp_path / "remote") == schedules(tmp_path / "local")
    remote, local = (RunFolder.read(tmp_path / name).manifest for name in ("remote", "local"))
    assert remote == local

    absent = "--command", "./absent {instance} {solution}", "sample_10", "-o", tmp_path / "absent"
    done = msrcpsp("run", *absent, "--scheduler", address)
    assert_refused(done, "on a worker: ./absent: cannot run it")


def test_a_solver_from_a_notebook_takes_its_modules_along_and_runs_on_teams(
    start, address, worker, tmp_path
):
    home = tmp_path / "home"
    write_instance(generate_teams(6, 4, 3, 2), home / "own.dzn")
    shutil.copy(SUBJECTS, home / "neighbour.py")
    (home / "notebook.py").write_text(
        "import sys\n"
        "from msrcpsp_bench import run, traits\n"
        "from neighbour import in_turn\n"
        "mine = traits(teams=True)(lambda i, o, b, r: in_turn(i, o, b, r))\n"
        "run(mine, ['team_10', 'own.dzn'], '../out', runs=1, scheduler=sys.argv[1])\n"
    )
    worker()
    client = start("notebook", address, cwd=home)
    assert client.wait(120) == 0, client.log.read_text()
    folder = RunFolder.read(tmp_path / "out")
    serial = [folder.instance(name).total_duration for name in ("team_10", "own")]
    assert [row["duration"] for row in folder.rows()] == serial


def test_a_scheduler_that_does_not_answer_is_named(msrcpsp, tmp_path):
    with socket.socket() as unheard, dask.config.set({"distributed.comm.timeouts.connect": 0.2}):
        unheard.bind(("127.0.0.1", 0))
        words = "--scheduler", f"tcp://127.0.0.1:{unheard.getsockname()[1]}", "-o", tmp_path
        done = msrcpsp("run", "--solver", subject("sampled"), "sample_10", *words)
        assert_refused(done, "cannot reach a Dask scheduler")
    assert not Path(tmp_path, "run.json").exists()


def test_a_missing_dask_gives_the_command_that_installs_it(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    words = "sample_10", "--scheduler", "tcp://127.0.0.1:0", "-o", tmp_path
    assert_refused(msrcpsp("run", "--solver", subject("sampled"), *words), "pip install")


def test_a_scheduler_that_dies_gives_one_message(start, address, tmp_path):
    words = "--solver", subject("sampled"), "sample_10", "-o", tmp_path / "out"
    client = start("msrcpsp_bench", "run", *words, "--scheduler", address)
    until(lambda: "no workers yet" in client.log.read_text())
    start.processes[0].kill()
    assert client.wait(120) == 2
    assert "error: the cluster failed" in client.log.read_text()
    assert "Traceback" not in client.log.read_text()
