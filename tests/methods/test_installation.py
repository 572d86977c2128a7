import os
import shutil
import sys
from pathlib import Path

import pytest

import msrcpsp_solvers
from msrcpsp_bench import load_instance, solve

EXAMPLES = Path(__file__).parents[2] / "examples"
SOLVE = """
import msrcpsp_solvers as solvers
from msrcpsp_instances import load_instance

result = solvers.solve(load_instance("sample_10"), "random", on_compile=lambda: print("compiling"))
print(result.duration, solvers.__file__)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is elsewhere")
@pytest.mark.parametrize("user_cache", [True, False], ids=["user's cache", "no cache"])
def test_solving_where_the_install_folder_cannot_be_written(command, tmp_path, user_cache):
    package = tmp_path / "site" / "msrcpsp_solvers"
    source = Path(msrcpsp_solvers.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not bind root, but a file in the place of each cache folder does.
    for folder in {file.parent for file in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if user_cache else home.touch()
    env = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env |= {"PYTHONPATH": str(package.parent), "XDG_CACHE_HOME": str(home), "HOME": str(home)}
    answer = f"{solve(load_instance('sample_10'), 'random').duration} {package / '__init__.py'}\n"

    assert command(sys.executable, "-c", SOLVE, env=env).stdout == f"compiling\n{answer}"
    if user_cache:
        assert command(sys.executable, "-c", SOLVE, env=env).stdout == answer


def test_a_damaged_cache_is_compiled_again_and_a_full_disk_is_passed_over(command, tmp_path):
    resource = pytest.importorskip("resource")
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}

    def printed(**options):
        return command(sys.executable, "-c", SOLVE, env=env, **options).stdout

    compiled = printed()
    assert compiled.startswith("compiling")
    for pattern in ("*.nbi", "*.nbc"):
        for file in tmp_path.rglob(pattern):
            file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
        assert printed() == compiled
    assert printed() == compiled.removeprefix("compiling\n")
    for file in tmp_path.rglob("*.nbi"):
        file.write_bytes(b"")
    assert printed(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))) == compiled


def test_the_newcomers_solver_meets_the_minimum_cost():
    instance = load_instance("sample_30")
    result = solve(instance, f"{EXAMPLES / 'cheapest.py'}:cheapest")
    assert result.cost == solve(instance, "rs").cost
