"""The kernels' cache: in a read-only folder, on a bad disk, and across an upgrade."""

import json
import os
import shutil
import sys
import sysconfig
import venv
from functools import partial
from pathlib import Path

import pytest

import msrcpsp_solvers

ROOT = Path(__file__).parents[2]
NEEDLESS = shutil.ignore_patterns("__pycache__", "best_known")  # The records are slow to pack.
SOLVE = """
import json, msrcpsp_solvers as solvers

notices = []
probe = "msrcpsp_solvers.probe:probe"
result = solvers.solve("sample_30", probe, on_compile=lambda: notices.append(1))
print(json.dumps([bool(notices), str(result.cost), solvers.__file__]))
"""
# A solver with one small kernel, which compiles sooner than any built-in method.
PROBE = """
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.kernels.rng import below, new_rng_state
from msrcpsp_validator import Schedule

@lean_kernel
def draw(state, count):
    return below(state, count)

def probe(instance, objective, budget, rng):
    state, options = new_rng_state(rng), {t.id: instance.capable(t) for t in instance.tasks}
    chosen = {task: some[draw(state, len(some))].id for task, some in options.items()}
    return Schedule.from_assignment(instance, chosen)
"""


@pytest.fixture
def package(tmp_path):
    """A copy of the solvers, in the folder from which `command` imports first."""
    source = Path(msrcpsp_solvers.__file__).parent
    return shutil.copytree(source, tmp_path / "msrcpsp_solvers", ignore=NEEDLESS)


@pytest.fixture
def solved(command, monkeypatch):
    """Whether a new process compiled, the cost that it found, and where its package lies."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.delenv("PYTHONPATH", raising=False)

    def solve(python=sys.executable, **options):
        return json.loads(command(python, "-c", SOLVE, check=True, **options).stdout)

    return solve


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is elsewhere")
def test_solving_where_the_install_folder_cannot_be_written(solved, package):
    (package / "probe.py").write_text(PROBE, encoding="utf-8")
    # Permissions do not bind root, but a file in the place of each cache folder does.
    for folder in {file.parent for file in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    homes = "probe.py", "home", "home"  # The first is a file, so that there is nowhere to write.
    envs = (dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(package / home)) for home in homes)
    compiled, costs, files = zip(*(solved(env=os.environ | env) for env in envs), strict=True)
    assert (compiled, len(set(costs))) == ((True, True, False), 1)
    assert set(files) == {str(package / "__init__.py")}


def test_a_damaged_cache_is_compiled_again_and_a_full_disk_is_passed_over(solved, package):
    resource = pytest.importorskip("resource")
    (package / "probe.py").write_text(PROBE, encoding="utf-8")
    compiled = solved()
    assert compiled[0]
    for pattern in ("*.nbi", "*.nbc"):
        (file,) = package.rglob(pattern)
        file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
        assert solved() == compiled
    assert solved() == [False, *compiled[1:]]
    next(package.rglob("*.nbi")).write_bytes(b"")
    no_room = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (0, 0))
    assert solved(preexec_fn=no_room) == compiled


def test_a_second_wheel_with_one_constant_changed_gives_its_own_results(command, solved, tmp_path):
    source, env = tmp_path / "source", tmp_path / "env"
    for part in ("msrcpsp_bench", "solvers", "validator", "instances", "docs"):
        shutil.copytree(ROOT / part, source / part, ignore=NEEDLESS)
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, source)
    (source / "solvers/msrcpsp_solvers/probe.py").write_text(PROBE, encoding="utf-8")
    venv.create(env)
    paths = sysconfig.get_paths("venv", vars={"base": env, "platbase": env})
    python, packages = Path(paths["scripts"]) / "python", Path(paths["purelib"])

    def install():
        command(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=source, check=True)
        pip = sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"
        offline = "--no-index", "--no-deps", "--no-compile", "--force-reinstall"
        command(*pip, "install", *offline, *source.glob("dist/*.whl"), check=True)

    install()
    (packages / "libraries.pth").write_text("\n".join(sys.path), encoding="utf-8")
    _, before, file = solved(python)
    assert Path(file).resolve().is_relative_to(packages.resolve())
    old_cache = set(packages.rglob("*.nb[ic]"))

    # The solver's kernel is in another file, which stays as it is.
    rng = source / "solvers/msrcpsp_solvers/kernels/rng.py"
    rng.write_bytes(rng.read_bytes().replace(b"0x9E3779B9", b"0x9E3779B1"))
    install()
    assert old_cache == set(packages.rglob("*.nb[ic]")) != set()
    compiled, after, _ = solved(python)
    assert compiled
    assert after != before
    assert solved(python) == [False, after, file]
    assert len(set(packages.rglob("*.nb[ic]"))) == len(old_cache)


DIGESTS = """
import json
from importlib import import_module
from msrcpsp_solvers.kernels.cache import source_digest

names = [f"msrcpsp_solvers.probe.{name}" for name in json.loads(input())]
print(json.dumps([source_digest(import_module(name).__name__) for name in names]))
"""
IMPORTS = {
    "name": "from msrcpsp_solvers.probe.constants import STEPS",
    "module": "from msrcpsp_solvers.probe import constants",
    "dotted": "import msrcpsp_solvers.probe.constants",
    "relative": "from .constants import STEPS",
    "guarded": "if True:\n    from .constants import STEPS",
    "indirect": "from msrcpsp_solvers.probe.name import STEPS",
    "outside": "from elsewhere import LIMIT",
    "unrelated": "from msrcpsp_solvers.kernels.rng import below",
}


def test_the_digest_follows_imports_and_nothing_else(command, package, tmp_path):
    (package / "probe").mkdir()
    for name, line in IMPORTS.items():
        (package / "probe" / f"{name}.py").write_text(line, encoding="utf-8")

    def digests(number):
        (package / "probe/constants.py").write_text(f"STEPS = (1, {number})", encoding="utf-8")
        (tmp_path / "elsewhere.py").write_text(f"LIMIT = {number}", encoding="utf-8")
        done = command(sys.executable, "-B", "-c", DIGESTS, input=json.dumps(list(IMPORTS)))
        return json.loads(done.stdout)

    pairs = zip(IMPORTS, digests(2), digests(3), strict=True)
    assert [name for name, old, new in pairs if old == new] == ["unrelated"]
