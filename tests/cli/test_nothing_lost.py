"""Whatever commands write into a folder, in whichever order, a user's files in it survive.

``MSRCPSP_SEQUENCES`` sets how many random sequences are tried.
"""

import os
import random
import shutil
from pathlib import Path

import pytest

from msrcpsp_bench import generate, load_instance, write_instance
from msrcpsp_instances.files.checksums import LIST

ROOT = Path(__file__).parents[2]
RUN = "--runs 1 --jobs 1 --evaluations 30 -o out"
# Two calls of each command. The second has no use for some files of the first.
CALLS = {
    "solve": ("solve a.def b.def --solver rs -o out", "solve a.def --solver sls -o out/"),
    "front": (
        "front a.def --solver nsga2 --evaluations 9 --mode five -o out",
        "front b.def --solver nsga2 --evaluations 9 -o out",
    ),
    "run": (f"run a.def --solver rs {RUN}", f"run b.def --solver sls --mode co {RUN}"),
    "run fronts": (
        f"run a.def --solver nsga2 --mode five {RUN}",
        f"run a.def --solver nsga2 --mode five --seed 1 {RUN}",
    ),
    "submit": (
        "submit sample_10.sol --name mine --board out",
        "submit sample_15.sol --name mine --board out",
    ),
    "leaderboard": ("leaderboard board -o out", "leaderboard empty -o out"),
    "compare": (
        "compare frozen --board board --mode do -o out",
        "compare sample_10.sol --mode do -o out",
    ),
    "records": (
        "records sample_10 --mode pareto --export out",
        "records sample_10 --mode co --export out",
    ),
    "gantt": ("gantt sample_10.sol -o out/front.svg", "gantt sample_15.sol -o out/front.svg"),
    "bound": (
        "bound a.def --nodes 0 -o out/certificate.json",
        "bound b.def --nodes 0 -o out/certificate.json",
    ),
    "generate": (
        "instances generate --tasks 5 -o out/a.def",
        "instances generate --tasks 6 -o out/a.def",
    ),
}
TEMPTING = """a.def a.sol a.1.sol mine.sol mine.json certificate.json kept-1/a.sol.kept
.thesis_draft.tmp .msrcpsp-0123abcd.tmp .lock .lock-1@host instances/plant.def"""


class User:
    """Keeps files in ``out``, and looks for each after every command."""

    def __init__(self, msrcpsp, seed):
        self._msrcpsp, self._random = msrcpsp, random.Random(seed)
        self._own = {}

    def scatter(self):
        """In every folder: tempting names, copies of outputs, and edits of a few outputs."""
        paths = sorted(Path("out").rglob("*"))
        outputs = [p for p in paths if p.is_file() and p.name != LIST and p not in self._own]
        for folder in [Path("out"), *filter(Path.is_dir, paths)][:12]:
            for name in self._random.sample(TEMPTING.split(), 4):
                self._add(folder / name, f"mine {self._random.random()}\n".encode())
        for path in self._random.sample(outputs, min(6, len(outputs))):
            self._add(path.with_stem(f"{path.stem}0"), path.read_bytes())
        for path in self._random.sample(outputs, min(2, len(outputs))):
            self._own[path] = path.read_bytes() + b" \n" * self._random.randint(1, 99)
            path.write_bytes(self._own[path])

    def call(self, line):
        done = self._msrcpsp(*line.split())
        print(line, done.returncode, done.stderr)
        kept = {path.read_bytes() for path in Path("out").rglob("*.kept*") if path.is_file()}
        for path, data in list(self._own.items()):
            assert path.is_file(), f"`{line}` deleted {path}"
            if path.read_bytes() != data:
                copied = data in kept and "kept" in done.stderr
                assert copied or "--replace" in line, f"`{line}` wrote over {path}"
                del self._own[path]
        return done

    def _add(self, path, data):
        if not path.exists() and not path.parent.is_file():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            self._own[path] = data


@pytest.fixture(autouse=True)
def _inputs(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(generate(8, 3, 4, 2, 1), "a.def")
    write_instance(load_instance("sample_15"), "b.def")
    msrcpsp("solve", "sample_10", "sample_15", "--solver", "rs", "-o", ".")
    shutil.copytree(ROOT / "tests" / "frozen" / "board-v1", "board")
    msrcpsp("submit", "sample_15.sol", "--name", "other", "--board", "empty")


@pytest.mark.parametrize("command", CALLS)
def test_replace_never_deletes_a_users_file(msrcpsp, command):
    user, (first, second) = User(msrcpsp, 0), CALLS[command]
    assert user.call(first).returncode == 0
    user.scatter()
    user.call(second)
    assert user.call(f"{second} --replace").returncode == 0


@pytest.mark.parametrize("seed", range(int(os.environ.get("MSRCPSP_SEQUENCES", "2"))))
def test_no_sequence_of_commands_loses_a_users_file(msrcpsp, seed):
    user, choose = User(msrcpsp, seed), random.Random(seed).choice
    for _ in range(8):
        user.call(choose(choose(list(CALLS.values()))) + choose(["", " --replace", " --replace"]))
        user.scatter()
