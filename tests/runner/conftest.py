import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.runner.helpers import FROZEN


@pytest.fixture
def start(tmp_path):
    """Starts a Python module as a process, which ends with the test. `log` holds its output."""
    started = []

    def launch(*words, **options):
        log = tmp_path / f"{len(started)}.log"
        with log.open("w") as file:
            line = [sys.executable, "-m", *map(str, words)]
            process = subprocess.Popen(line, stdout=file, stderr=file, **options)
        process.log = log
        started.append(process)
        return process

    launch.processes = started
    yield launch
    for process in started:
        process.kill()
        process.wait()


class CallLog:
    """The calls of the solver `gated`, which waits while the file `gate` exists."""

    def __init__(self, folder):
        folder.mkdir()
        self.param = "--param", f"call_log={folder}"
        self.gate, self._calls = folder / "gate", folder / "calls"
        self.gate.touch()
        self._calls.touch()

    def calls(self):
        """The instance, the solver's process and that process's parent, for each call."""
        rows = map(str.split, self._calls.read_text().splitlines())
        return [(name, int(pid), int(parent)) for name, pid, parent in rows]

    def held(self):
        return [call for call in self.calls() if call[0] == "sample_30"]


@pytest.fixture
def call_log(tmp_path):
    return CallLog(tmp_path / "call_log")


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Enters a folder with two instances, hut and shed, and a quick program for them.

    Returns a function that gives the words of a `msrcpsp run` of that program into `out`.
    """
    monkeypatch.chdir(tmp_path)
    shutil.copy(FROZEN / "run-v1-command/program.txt", "program.py")
    hut = (FROZEN / "run-v1-command/instances/hut.def").read_text(encoding="utf-8")
    Path("hut.def").write_text(hut, encoding="utf-8")
    Path("shed.def").write_text(hut.replace("20.5", "30.5"), encoding="utf-8")

    def words(*more, arguments="{seed} {weight} {time_limit}"):
        template = f"python -S program.py {{instance}} {{solution}} {arguments}"
        return "run", "--command", template, "--jobs", 1, "--runs", 1, "-o", "out", *more

    return words
