import os
import shutil
import signal
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
import pytest

from msrcpsp_bench import RunFolder
from tests.runner.helpers import SUBJECTS, assert_refused, gone, schedules, subject, until

resource = pytest.importorskip("resource", reason="these tests use POSIX signals and limits")

NAMES = ["sample_10", "sample_15", "sample_30", "sample_50"]


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_the_same_command_resumes_and_a_second_writer_is_refused(
    msrcpsp, start, call_log, tmp_path, sent, status
):
    words = "run", "--solver", subject("gated"), *call_log.param, *NAMES, "--runs", 1, "--jobs", 1
    words += "--evaluations", 1, "-o"
    out = tmp_path / "out"
    # A shell starts background jobs with Ctrl-C ignored, and children inherit that.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = start("msrcpsp_bench", *words, out, start_new_session=True, preexec_fn=heed_ctrl_c)
    [(_, solver, _)] = until(call_log.held)

    assert_refused(msrcpsp(*words, out), "another `msrcpsp run` is writing")

    os.killpg(process.pid, sent)
    assert process.wait(60) == status
    assert "Traceback" not in process.log.read_text()
    assert ("2 of 4 runs done; the same command" in process.log.read_text()) == (status == 130)
    until(lambda: gone(solver))

    call_log.gate.unlink()
    resumed = msrcpsp(*words, out)
    assert (resumed.returncode, "resuming: 2 of 4" in resumed.stderr) == (0, True)
    assert [name for name, *_ in call_log.calls()] == [*NAMES[:3], *NAMES[2:]]
    msrcpsp(*words, tmp_path / "undisturbed")
    assert schedules(out) == schedules(tmp_path / "undisturbed")


@pytest.mark.parametrize("who", ["the command", "its children", "all"])
def test_a_paused_run_is_done_again(start, call_log, tmp_path, who):
    words = "run", "--solver", subject("gated"), *call_log.param, "sample_30", "--runs", 1
    process = start("msrcpsp_bench", *words, "--timeout", 2, "-o", tmp_path / "out")
    until(call_log.held)
    command = psutil.Process(process.pid)
    paused = [] if who == "its children" else [command]
    paused += [] if who == "the command" else command.children(recursive=True)
    for each in paused:
        each.suspend()
    call_log.gate.unlink()
    time.sleep(2.2)  # Beyond the timeout.
    for each in paused:
        with suppress(psutil.NoSuchProcess):
            each.resume()
    assert process.wait(120) == 0, process.log.read_text()
    [run] = RunFolder.read(tmp_path / "out").runs()
    assert len(call_log.held()) > 1
    assert run.report.seconds < 2


def test_a_write_that_finds_no_room_stops_the_runs_and_loses_none(
    msrcpsp, command, call_log, tmp_path
):
    call_log.gate.unlink()
    words = "run", "--solver", subject("gated"), *call_log.param, "sample_10", "sample_200"
    words += "--runs", 1, "--jobs", 1, "-o", tmp_path / "out"
    # Like a full disk, a limit on file size fails a write halfway: that of the larger schedule.
    full = command(
        "msrcpsp",
        *words,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1200, 1200)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    resumes = "1 of 2 runs done; the same command resumes"
    assert_refused(full, "sample_200.sol: cannot write it", resumes)
    assert sorted(os.listdir(tmp_path / "out/do/run-1")) == ["sample_10.json", "sample_10.sol"]  # noqa: PTH208

    assert msrcpsp(*words).returncode == 0
    assert [name for name, *_ in call_log.calls()] == ["sample_10", "sample_200", "sample_200"]


def test_a_crash_while_the_scratch_disk_is_full_is_not_held_against_the_solver(
    msrcpsp, tmp_path, monkeypatch
):
    usage = shutil.disk_usage(tmp_path)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    words = "--command", "false {instance} {solution}", "sample_10", "-o", tmp_path
    assert_refused(msrcpsp("run", *words), "the disk is full")
    assert not list(tmp_path.rglob("*.json"))


def test_a_run_that_was_half_written_is_done_again(msrcpsp, tmp_path):
    words = "run", "--solver", subject("spread"), "sample_10", "--runs", 3, "--jobs", 1
    msrcpsp(*words, "-o", tmp_path)
    whole = schedules(tmp_path)
    (tmp_path / "pareto/run-1/sample_10.json").unlink()
    for file in (tmp_path / "pareto/run-2").rglob("*.sol"):
        file.unlink()
    assert "resuming: 1 of 3" in msrcpsp(*words, "-o", tmp_path).stderr
    assert schedules(tmp_path) == whole


def test_other_settings_are_named_and_refused(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("first.py").write_text(SUBJECTS.read_text())
    Path("mine.py").write_text(
        "def mine(instance, objective, budget, rng, heat=1):\n"
        "    from first import sampled\n"
        "    return sampled(instance, objective, budget, rng)\n"
    )
    words = "run", "--solver", "mine.py:mine", "--runs", 1, "-o", "out", "sample_10"
    assert msrcpsp(*words).returncode == 0
    before = list(RunFolder.read("out").runs())
    for extra, message in [
        (["--param", "heat=2"], "params.heat was 1, and is now 2"),
        (["--time-limit", 3], "limits.seconds was 10, and is now 3.0"),
        (["--seed", 2], "seed was 0, and is now 2"),
    ]:
        assert_refused(msrcpsp(*words, *extra), message, "add --replace")
    assert msrcpsp(*words, "--param", "heat=1", "--time-limit", 10, "--jobs", 3).returncode == 0
    with Path("first.py").open("a") as neighbour:
        neighbour.write("EDITED = True\n")
    assert "the solver's source is not the same (first.py changed)" in msrcpsp(*words).stderr
    assert list(RunFolder.read("out").runs()) == before


def test_a_folder_with_other_files_is_left_alone(msrcpsp, tmp_path):
    (tmp_path / "thesis.tex").touch()
    for target in (tmp_path, tmp_path / "thesis.tex"):
        done = msrcpsp("run", "--solver", subject("sampled"), "sample_10", "-o", target)
        assert_refused(done, "neither a run folder")
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]
