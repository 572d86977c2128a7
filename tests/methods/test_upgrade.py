"""An upgrade never runs stale kernels, and nothing else makes them compile again."""

import json
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import msrcpsp_solvers

ROOT = Path(__file__).parents[2]
PARTS = ("msrcpsp_bench", "solvers", "validator", "instances")
NO_CACHES = shutil.ignore_patterns("__pycache__")
SOLVE = """
import json, msrcpsp_solvers as solvers
from msrcpsp_instances import load_instance

notices = []
result = solvers.solve(load_instance("sample_30"), "random", on_compile=lambda: notices.append(1))
print(json.dumps([bool(notices), str(result.cost), solvers.__file__]))
"""


def edit(file, old, new):
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new), encoding="utf-8")


def test_a_second_wheel_with_one_constant_changed_gives_its_own_results(
    command, tmp_path, monkeypatch
):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    source, env = tmp_path / "source", tmp_path / "env"
    for part in (*PARTS, "docs"):
        shutil.copytree(ROOT / part, source / part, ignore=NO_CACHES)
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, source)
    venv.create(env)
    paths = sysconfig.get_paths("venv", vars={"base": env, "platbase": env})
    python, packages = Path(paths["scripts"]) / "python", Path(paths["purelib"])

    def install():
        command(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=source, check=True)
        pip = sys.executable, "-m", "pip", "--python", python, "--disable-pip-version-check"
        offline = "--no-index", "--no-deps", "--no-compile", "--force-reinstall"
        command(*pip, "install", *offline, *source.glob("dist/*.whl"), check=True)

    def solve():
        compiled, cost, file = json.loads(command(python, "-c", SOLVE, check=True).stdout)
        assert Path(file).resolve().is_relative_to(packages.resolve())
        return compiled, cost

    install()
    (packages / "libraries.pth").write_text("\n".join(sys.path), encoding="utf-8")
    _, before = solve()
    old_cache = set(packages.rglob("*.nb[ic]"))

    # The solver's kernel is in another file, which stays as it is.
    edit(source / "solvers/msrcpsp_solvers/kernels/rng.py", "0x9E3779B9", "0x9E3779B1")
    install()
    assert old_cache == set(packages.rglob("*.nb[ic]")) != set()
    compiled, after = solve()
    assert compiled
    assert after != before
    assert solve() == (False, after)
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


def test_the_digest_follows_imports_and_nothing_else(command, tmp_path):
    package = tmp_path / "msrcpsp_solvers"
    shutil.copytree(Path(msrcpsp_solvers.__file__).parent, package, ignore=NO_CACHES)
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
