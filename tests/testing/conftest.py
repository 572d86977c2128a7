import pytest

from msrcpsp_bench.testing import shrinking


@pytest.fixture
def full_shrinking(monkeypatch):
    """How far a failure is shrunk must not depend on the speed of the machine."""
    monkeypatch.setattr(shrinking, "_SECONDS", 3600)


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    """Failures are saved below the working folder."""
    monkeypatch.chdir(tmp_path)
