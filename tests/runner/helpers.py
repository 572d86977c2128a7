"""What the tests of the runner and of its processes share."""

import json
import time
from pathlib import Path

import psutil

FROZEN = Path(__file__).parents[1] / "frozen"
SUBJECTS = Path(__file__).with_name("subjects.py")


def subject(name):
    return f"{SUBJECTS}:{name}"


def contents(folder, pattern="*"):
    """The bytes of the files below a folder, by their paths from there."""
    files = filter(Path.is_file, Path(folder).rglob(pattern))
    return {file.relative_to(folder): file.read_bytes() for file in files}


def schedules(folder):
    return contents(folder, "*.sol")


def lines_of(call):
    """What a call with --json printed."""
    return list(map(json.loads, call.stdout.splitlines()))


def assert_refused(call, *words):
    assert call.returncode == 2, call.stderr
    assert [word for word in words if word not in call.stderr] == [], call.stderr


def until(condition):
    give_up = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.02)
    return value


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
