import gc
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.profiles import load_profile

ROOT = Path(__file__).parent.parent
SHARED = Path(os.environ.get("MSRCPSP_SHARED", ROOT.parent / "shared"))

load_profile(os.environ.get("MSRCPSP_HYPOTHESIS", "quick"))

# A shell's background job ignores Ctrl-C, and so would the runs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

# As the commands do. The collector would spend a sixth of the time on the libraries' objects.
gc.set_threshold(200_000)


def pytest_collection_modifyitems(items):
    """The slowest files go first, so that no worker is left alone with one at the end."""
    slowest = ROOT / "tests/teams/test_records.py", ROOT / "tests/test_docs.py"
    items.sort(key=lambda item: item.path not in slowest)


@pytest.fixture(scope="session", autouse=True)
def _clean_environment(tmp_path_factory):
    """No test sees the user's own instances, and commands are those of this interpreter."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MSRCPSP_DATA", str(tmp_path_factory.mktemp("no-data")))
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        patch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
        yield


@pytest.fixture
def shared(monkeypatch):
    """The folder of other people's data, with its official instances installed."""
    if not (SHARED / "imopse").is_dir():
        reason = f"the official instances and outside schedules are not in {SHARED}"
        (pytest.fail if os.environ.get("MSRCPSP_REQUIRE_SHARED") else pytest.skip)(reason)
    monkeypatch.setenv("MSRCPSP_DATA", str(SHARED / "imopse"))
    return SHARED


@pytest.fixture
def command(tmp_path):
    """Runs an installed command as a real process, in the test's own folder."""

    def run(*words, cwd=tmp_path, **options):
        defaults = {"encoding": "utf-8", "errors": "backslashreplace", "timeout": 300}
        done = subprocess.run(
            list(map(str, words)), cwd=cwd, capture_output=True, **defaults | options
        )
        assert "Traceback (most recent call last)" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture
def msrcpsp(capsys):
    """Runs `msrcpsp` in this process, which spares a test the start-up of numba and scipy."""
    from msrcpsp_bench.cli import main

    def run(*words):
        capsys.readouterr()
        try:
            status = main(list(map(str, words)))
        except SystemExit as exit:
            status = exit.code
        return subprocess.CompletedProcess(words, status, *capsys.readouterr())

    return run
