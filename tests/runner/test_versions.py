"""What counts as another version of a program, and what does not."""

import json
import os
import pickle
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import ModuleType

import cloudpickle
import numpy as np
import pytest

from msrcpsp_bench.runner.execution.targets import imported_as, pickled
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.runner.versions import Definitions, changed
from msrcpsp_solvers.registry import find_solver

FILES = {
    "run.sh": '#!/bin/sh\n# See plot.py.\n"$(dirname "$0")/bin/solver" "$@"\n',
    "bin/solver": "\x7fELF",
    "wrap.py": '"""Unlike plot.py."""\nimport helper\nrun(["./run.sh"])\n',
    "helper.py": "",
    "plot.py": "",
    "pack/__init__.py": "",
    "pack/main.py": "def solve(instance, objective, budget, rng):\n    import helper\n",
    "build/org/Main.class": "",
    "lib/ga.jar": "",
    "my ga.cfg": "",
}


@pytest.fixture
def edits_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)

    def noticed(method):
        found = set()
        for name, text in FILES.items():
            before = method().version.hashes
            Path(name).write_text(f"{text}\n")
            if changed(before, method().version.hashes):
                found.add(name)
        return found

    return noticed


@pytest.mark.parametrize(
    ("template", "files"),
    [
        ("./bin/solver 'my ga.cfg'", {"bin/solver", "my ga.cfg"}),
        ("sh run.sh", {"run.sh", "bin/solver"}),
        ("sh -c 'ulimit -t 9; ./bin/solver $0'", {"bin/solver"}),
        ("python wrap.py", {"wrap.py", "helper.py", "run.sh", "bin/solver"}),
        ("python -m pack.main", {"pack/main.py", "helper.py"}),
        ("java -jar lib/ga.jar", {"lib/ga.jar"}),
        ("java -cp build:lib/ga.jar org.Main", {"build/org/Main.class", "lib/ga.jar"}),
    ],
)
def test_the_files_of_a_command(edits_noticed, template, files):
    assert edits_noticed(lambda: Method.of(None, f"{template} {{instance}}")) == files


@pytest.mark.skipif(sys.platform == "win32", reason="there the program would need a suffix")
def test_a_program_on_the_path(edits_noticed, tmp_path, monkeypatch):
    Path("bin/solver").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    assert edits_noticed(lambda: Method.of(None, "nice solver {instance}")) == {"bin/solver"}


def test_the_files_of_a_solver_in_a_package(edits_noticed, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    noticed = edits_noticed(lambda: Method.of("pack.main:solve"))
    del sys.modules["pack"], sys.modules["pack.main"]
    assert noticed == {"pack/__init__.py", "pack/main.py", "helper.py"}


def test_a_module_named_like_the_toolkits_is_the_users_own(tmp_path):
    (tmp_path / "msrcpsp_helpers.py").write_text("")
    (tmp_path / "msrcpsp_mine.py").write_text(
        "import msrcpsp_helpers\ndef solve(instance, objective, budget, rng): ...\n"
    )
    method = Method.of(f"{tmp_path}/msrcpsp_mine.py:solve")
    assert set(method.version.hashes) == {"msrcpsp_mine.py", "msrcpsp_helpers.py"}
    assert imported_as(find_solver(f"{tmp_path}/msrcpsp_mine.py:solve").function) is None


NOTEBOOK = """
import dataclasses, enum, functools, numpy as np
from random import random, shuffle
from numpy.random import rand
from math import exp
RNG = np.random.default_rng()
MOVES = {"swap", "shift", "flip"}
WEIGHTS = np.arange(3)
UNUSED = 1
class Kind(enum.Enum):
    FAST = 1
@dataclasses.dataclass
class Settings:
    size: int = 50
    @property
    def half(self):
        return self.size // 2
@functools.cache
def depth(n):
    return depth(n - 1) + 1 if n else 0
def make(rate):
    def solver(instance, objective, budget, rng, heat=4):
        random, shuffle, rand, exp, RNG, np.sum
        return [m in {"a", "b", "c"} for m in MOVES], WEIGHTS, Settings(), depth(3), rate, Kind.FAST
    return solver
solver = make(0.25)
"""


def hashes(source):
    names = {"__name__": "__main__"}
    exec(compile(source, f"cell-{len(source)}", "exec"), names)
    return Definitions("solver", names["solver"]).hashes


@pytest.mark.parametrize(
    ("old", "new", "names"),
    [
        ("import data", "\n\n# A comment.\nimport data", []),
        ("UNUSED = 1", "UNUSED = 2", []),
        ('"flip"', '"flop"', ["MOVES"]),
        ("arange(3)", "arange(1, 4)", ["WEIGHTS"]),
        ("FAST = 1", "FAST = 2", ["Kind"]),
        ("= 50", "= 60", ["Settings"]),
        ("// 2", "// 3", ["Settings"]),
        ("+ 1 if", "- 1 if", ["depth"]),
        ("0.25", "0.5", ["solver"]),
        ("heat=4", "heat=5", ["solver"]),
        ("m in {", "m not in {", ["solver"]),
    ],
)
def test_an_edit_in_a_notebook_is_named(old, new, names):
    assert changed(hashes(NOTEBOOK), hashes(NOTEBOOK.replace(old, new))) == names


def test_a_pickled_solver_shares_the_generators_that_it_may_seed():
    functions = [random.random, random.shuffle, np.random.rand]
    assert pickle.loads(pickled(functions)) == functions


@pytest.fixture
def loaded_from_a_path(monkeypatch):
    module = ModuleType("loaded_from_a_path")
    exec("def double(x):\n    return 2 * x", vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    return module


def test_threads_can_pickle_the_same_code_at_once(loaded_from_a_path):
    class Slow:
        def __reduce__(self):
            time.sleep(0.05)  # The other threads get their turn in the middle of this pickle.
            return int, ()

    with ThreadPoolExecutor(4) as threads:
        pickles = list(threads.map(pickled, [(loaded_from_a_path.double, Slow())] * 4))
    assert [pickle.loads(data)[0](3) for data in pickles] == [6] * 4
    assert not cloudpickle.list_registry_pickle_by_value()


def test_a_module_that_the_user_pickles_by_value_stays_so(loaded_from_a_path):
    cloudpickle.register_pickle_by_value(loaded_from_a_path)
    pickled(loaded_from_a_path.double)
    assert cloudpickle.list_registry_pickle_by_value() == {"loaded_from_a_path"}
    cloudpickle.unregister_pickle_by_value(loaded_from_a_path)


def test_a_new_kernel_gives_the_same_version():
    script = f"""{NOTEBOOK}
import json
from msrcpsp_bench.runner.versions import Definitions
print(json.dumps(Definitions("solver", solver).hashes))"""
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment)
    assert json.loads(printed) == hashes(NOTEBOOK)
