"""``msrcpsp-validate.pyz``, on a Python with no library but its own."""

import json
import shutil
import sys

import pytest

from msrcpsp_validator import one_file, write_schedule
from msrcpsp_validator.records import record_for


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("one-file") / one_file.NAME
    assert one_file.main([str(path)]) == 0
    return path


@pytest.fixture
def bare(built, command):
    return lambda *words: command(sys.executable, "-I", "-S", built, *words)


def rows(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_it_has_the_samples_and_the_records_of_all_kinds(bare, good, tmp_path):
    shutil.copy(good, tmp_path)
    write_schedule(record_for("team_10").schedule, tmp_path / "team_10.sol")
    (tmp_path / "table.csv").write_text("instance,makespan,cost\nsample_10,66,1\n")
    single, team, _, cost = rows(bare(".", "--json", "--claims", "table.csv"))
    assert (single["lower_bound"], team["optimal"], cost["impossible"]) == (66, True, True)


def test_it_says_where_to_get_an_instance_that_it_lacks(bare, good, tmp_path):
    done = bare(shutil.copy(good, tmp_path / "100_5_22_15.sol"))
    assert (done.returncode, "/d36/100_5_22_15.def and put it" in done.stderr) == (2, True)


def test_it_gives_the_commands_verdicts_on_the_whole_field(bare, validator, shared, monkeypatch):
    def verdicts(done):
        return [row | {"instance_file": None} for row in rows(done)]

    expected = validator(shared / "field", "--json")
    assert len(expected.rows) > 90
    monkeypatch.setenv("MSRCPSP_DATA", "nowhere")
    done = bare(shared / "field", "--json", "--instance", shared / "imopse")
    assert (done.returncode, verdicts(done)) == (expected.returncode, verdicts(expected))


def test_building_is_repeatable_and_spares_a_file_of_the_user(built, tmp_path):
    assert built.read_bytes() == one_file.build()
    (own := tmp_path / "own.pyz").write_text("mine")
    assert (one_file.main([str(own)]), own.read_text()) == (2, "mine")
