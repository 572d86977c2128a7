"""Installs the project outside the checkout, without its dependencies and without a network."""

import json
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PARTS = ["msrcpsp_bench", "solvers", "validator", "instances", "docs"]
PARTS += ["pyproject.toml", "README.md", "LICENSE"]
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir")
OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")


@pytest.fixture(params=["wheel", "git"])
def requirement(request, tmp_path, command):
    if request.param == "wheel":
        build = sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path
        command(*build, cwd=ROOT, check=True)
        return next(tmp_path.glob("*.whl"))
    command("git", "init", "--bare", repository := tmp_path / "copy.git", check=True)
    git = ["git", f"--git-dir={repository}", f"--work-tree={ROOT}", "-c", "core.compression=0"]
    git += ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["add", *PARTS], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        command(*git, *words, cwd=ROOT, check=True)
    return f"git+{repository.as_uri()}"


def test_an_installed_copy_validates(requirement, command, tmp_path, good, monkeypatch, request):
    target = tmp_path / "site"
    done = command(*PIP, "install", *OFFLINE, "--no-compile", "--target", target, requirement)
    assert done.returncode == 0, done.stderr
    fronts = target / "msrcpsp_validator/best_known/pareto"
    assert (fronts / "200_20_55_9.json").is_file()
    assert {file.name.partition("_")[0] for file in fronts.glob("*.xz")} == {"sample"}
    monkeypatch.setenv("PYTHONPATH", str(target))

    def duration_of(solution):
        # -S leaves out site-packages, and with it the checkout and every other library.
        done = command(sys.executable, "-S", target / "bin/msrcpsp-validate", solution, "--json")
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)["duration"]

    assert duration_of(shutil.copy(good, tmp_path)) == 79
    shared = request.getfixturevalue("shared")
    assert duration_of(shared / "field/published-b/200_20_150_9_D5.def.sol") == 900
