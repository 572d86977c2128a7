import json
import subprocess
from pathlib import Path

import pytest

from msrcpsp_validator.cli import main


@pytest.fixture
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def good(examples):
    """79 hours, at cost 12443.3."""
    return examples / "sample_10.sol"


@pytest.fixture
def broken(examples):
    return examples / "sample_10.broken.sol"


@pytest.fixture
def validator(capsys, tmp_path, monkeypatch):
    """Runs `msrcpsp-validate` in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        try:
            status = main(list(map(str, words)))
        except SystemExit as exit:
            status = exit.code
        done = subprocess.CompletedProcess(words, status, *capsys.readouterr())
        if "--json" in words:
            done.rows = [json.loads(line) for line in done.stdout.splitlines()]
        return done

    return run
