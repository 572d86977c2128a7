"""A run depends on the solver, the instance, the seed and the budget, and on no other run."""

import os
import random
import sys
from pathlib import Path

import numpy as np
import pytest

from msrcpsp_bench import Objective, generate
from msrcpsp_bench.runner.execution import Executor, Job

HERE = Path(__file__).parent
INSTANCE = generate(8, 3, 5, 3)
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """The lines that the solver `solve` prints for each seed, given the text of its file."""
    (tmp_path / "late_helper.py").write_text("CALLS = []")
    monkeypatch.syspath_prepend(HERE)

    def lines(source, seeds, instance=INSTANCE):
        (tmp_path / "mine.py").write_text(source)
        with Executor(f"{tmp_path}/mine.py:solve") as executor:
            runs = [executor.run(Job(instance, Objective(), seed, grace=60)) for seed in seeds]
        assert [run.failure for run in runs] == [None] * len(seeds)
        return [run.output.splitlines() for run in runs]

    return lines


def printing(top, expression):
    return (
        f"from unruly import first_capable\n{top}\n"
        "def solve(instance, objective, budget, rng):\n"
        f"    print({expression})\n"
        "    return first_capable(instance)\n"
    )


def test_no_run_inherits_from_another_or_from_the_warm_up_with_forks_or_without(printed):
    source = "from stateful import hoarding as solve\n"
    # A module that starts a thread cannot be forked, like any module on Windows.
    thread = "import threading, time; threading.Thread(target=time.sleep, args=[600]).start()"
    forked, spawned = printed(source, [1, 2, 1]), printed(source + thread, [1, 2, 1])
    assert {lines[0] for lines in forked + spawned} == {"1 1 1 1 1 1"}
    draws = [lines[1] for lines in forked]
    assert draws[0] == draws[2] != draws[1]
    assert [lines[1] for lines in spawned] == draws
    assert {lines[2] for lines in spawned} == {str(os.getpid())}
    if sys.platform == "linux":
        assert len({lines[2] for lines in forked} - {str(os.getpid())}) == 1


def test_a_global_generator_that_the_module_seeds_starts_each_run_from_there(printed):
    top = "import random, numpy as np; random.seed(5); np.random.seed(6)"
    expected = f"{random.Random(5).random()} {np.random.RandomState(6).rand()}"
    assert printed(printing(top, "random.random(), np.random.rand()"), [1, 2]) == [[expected]] * 2


@pytest.mark.parametrize(
    ("top", "draw"),
    [
        ("import random; TABLE = [random.random() for _ in range(999)]", "random.random()"),
        ("import numpy as np; RNG = np.random.default_rng()", "RNG.random()"),
    ],
)
def test_runs_with_other_seeds_do_not_share_the_numbers_of_an_unseeded_generator(
    printed, top, draw
):
    first, second = printed(printing(top, draw), [1, 2])
    assert first != second


def test_runs_do_not_share_the_place_in_an_open_file(printed):
    first, second = printed(printing("FILE = open(__file__)", "len(FILE.read())"), [1, 2])
    assert first == second != ["0"]


@needs_linux
def test_libraries_and_kernels_are_loaded_once(printed):
    top = "import sys, numba\ndouble = numba.njit(lambda x: 2 * x)"
    found = "'colorsys' in sys.modules, len(double.signatures)"
    source = printing(top, f"{found}, double(3), __import__('colorsys').ONE_THIRD > 0")
    assert printed(source, [1, 2]) == [["True 1 6 True"]] * 2


@needs_linux
def test_a_kernel_gets_the_global_value_that_its_own_run_has_set(printed):
    top = "import numba\nSIZE = 0\nsize = numba.njit(lambda: SIZE)"
    source = printing(top, "globals().update(SIZE=len(instance.tasks)) or size()")
    assert printed(source, [1]) == [["8"]]
