"""Installs the project outside the checkout, without its dependencies and without a network."""

import json
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PARTS = [
    "msrcpsp_bench",
    "solvers",
    "validator",
    "instances",
    "docs",
    "pyproject.toml",
    "README.md",
    "LICENSE",
]
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir")
OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")


@pytest.fixture
def source(tmp_path):
    (folder := tmp_path / "source").mkdir()
    for part in PARTS:
        if (ROOT / part).is_dir():
            shutil.copytree(
                ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__")
            )
        else:
            shutil.copy(ROOT / part, folder)
    return folder


@pytest.fixture(params=["wheel", "git"])
def requirement(request, source, command):
    if request.param == "wheel":
        command(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=source, check=True)
        return next(source.glob("dist/*.whl"))
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        command("git", *identity, *words, cwd=source, check=True)
    return f"git+{source.as_uri()}"


def test_an_installed_copy_validates(requirement, source, command, tmp_path, examples, request):
    target = tmp_path / "site"
    done = command(*PIP, "install", *OFFLINE, "--no-compile", "--target", target, requirement)
    assert done.returncode == 0, done.stderr
    shutil.rmtree(source)
    fronts = target / "msrcpsp_validator/best_known/pareto"
    assert (fronts / "200_20_55_9.json").is_file()
    assert {file.name.partition("_")[0] for file in fronts.glob("*.xz")} == {"sample"}

    def duration_of(solution):
        # -S leaves out site-packages, and with it the checkout and every other library.
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONPATH", str(target))
            done = command(
                sys.executable, "-S", target / "bin/msrcpsp-validate", solution, "--json"
            )
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)["duration"]

    assert duration_of(shutil.copy(examples / "sample_10.sol", tmp_path)) == 79
    shared = request.getfixturevalue("shared")
    assert duration_of(shared / "field/published-b/200_20_150_9_D5.def.sol") == 900
