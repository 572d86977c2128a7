"""The packed team records: every schedule and quick proof, and the counts in the manual."""

import json
import os
import shutil
from functools import cache
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, load_set, record_for
from msrcpsp_bench.site.records.check_cache import CheckCache, record_files
from msrcpsp_bench.site.records.checks import check
from msrcpsp_instances import catalogue
from msrcpsp_validator.records import FOLDER, packs
from msrcpsp_validator.records.packs import stored_records

ROOT = Path(__file__).parents[2]
SETS = sorted(pack.stem for pack in FOLDER.glob("teams/*.zip") if "sample" not in pack.stem)
SAMPLES = [name for name in catalogue.set_names() if name.startswith("sample-")]
LEVELS = "MSLIB1-levels"
PAGE = (ROOT / "docs/records.md").read_text(encoding="utf-8")


@pytest.fixture
def installed(shared, monkeypatch):
    folders = shared / "teams", shared / "psplib"
    monkeypatch.setenv("MSRCPSP_DATA", os.pathsep.join(map(str, folders)))
    monkeypatch.setattr(packs, "read_member", cache(packs.read_member))  # No pack changes here.


def test_every_proof_with_levels_is_checked_and_the_manual_counts_them(installed):
    """Of the thousands of records with no proof of their own, every twelfth is taken."""
    [pack] = [file for file in record_files() if file.path.stem == LEVELS]
    figures = CheckCache().get(pack)
    for position, record in enumerate(stored_records(pack.path)):
        if record.get("certificate", {}).get("refutations") or position % 12 == 0:
            assert check(catalogue.by_name(record["instance"]), "do") == figures[record["instance"]]
    proven = sum(found.state != "open" for found in figures.values())
    assert f"| {LEVELS} | {len(catalogue.members(LEVELS)):,} | {proven:,} |" in PAGE


@pytest.mark.parametrize("name", [name for name in SETS if name != LEVELS])
def test_every_record_is_checked_and_the_manual_counts_them(name, msrcpsp, installed):
    done = msrcpsp("records", name, "--summary", "--json")
    assert done.returncode == 0, done.stderr
    row = json.loads(done.stdout)
    assert row["instances"] == len(catalogue.members(name))
    assert row["instances"] == len(list(stored_records(FOLDER / "teams" / f"{name}.zip")))
    counts = (row[key] for key in ("instances", "proven", "by_critical_path", "by_long_proof"))
    cells = [name, *(f"{count:,}" for count in counts), f"{row['mean_gap']:.2%}"]
    if row["shorter"] is not None:
        cells += f"{row['shorter']:,}", f"{row['longer']:,}"
    assert f"| {' | '.join(cells)} |" in PAGE
    assert all(contradicted in PAGE for contradicted in row["contradictions"])


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_have_records_under_any_ids_in_the_same_order(name):
    for instance in load_set(name):
        spaced = instance.renumbered({task.id: 3 * task.id for task in instance.tasks})
        assert record_for(spaced).scores == record_for(instance).scores
        assert record_for(instance, "co") is None


def test_version_1_of_a_pack_opens_and_survives_an_update(msrcpsp, tmp_path):
    frozen = ROOT / "tests/frozen/record-pack-v1"
    before = record_for("team_10", "do", frozen)
    assert (before.optimal, before.solver) == (True, "anneal")
    folder = shutil.copytree(frozen, tmp_path / "own")
    words = "--remake", "--evaluations", 50, "--jobs", 1, "--folder", folder
    done = msrcpsp("records", "team_40", *words)
    assert (done.returncode, "may be your own work" in done.stderr) == (0, True)
    assert record_for("team_10", "do", folder)[:3] == before[:3]
    assert record_for("team_40", "do", folder) is not None


def test_a_damaged_pack_is_named(tmp_path):
    shutil.copytree(ROOT / "tests/frozen/record-pack-v1", tmp_path, dirs_exist_ok=True)
    pack = tmp_path / "teams/sample-teams.zip"
    pack.write_bytes(pack.read_bytes()[:-40])
    with pytest.raises(InputError, match=r"sample-teams\.zip: the records are damaged"):
        record_for("team_10", "do", tmp_path)


def test_a_remake_states_its_budget_resumes_and_passes_over_what_is_proven(msrcpsp, tmp_path):
    pack = tmp_path / "teams/sample-teams.zip"

    def remade(*words):
        done = msrcpsp("records", *words, "--remake", "--folder", tmp_path)
        assert done.returncode == 0, done.stderr
        return {line.partition(":")[0] for line in done.stderr.splitlines() if line[:5] == "team_"}

    def stored():
        return {record["instance"]: record for record in stored_records(pack)}

    assert remade("team_10", "--jobs", 1) == {"team_10"}
    both = "team_10", "team_40", "--jobs", 1, "--evaluations", 40
    assert remade(*both, "--only-open") == {"team_40"}
    first = stored()["team_40"]
    assert first["limits"] == {"seconds": None, "evaluations": 40, "stagnation": None}
    assert remade(*both, "--resume") == {"team_10"}
    assert remade(*both, "--resume") == set()
    poor = record_for("team_40", "do", tmp_path).scores
    remade("team_40", "--evaluations", 3000, "--from-record", "--seed", 1, "--jobs", 2)
    second = stored()["team_40"]
    assert record_for("team_40", "do", tmp_path).scores < poor
    assert (second["start"], second["remade"]["evaluations"]) == ("the record before it", 3000)


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["team_10", "--only-open"],
        ["team_10", "--mode", "co"],
        ["team_10", "--remake", "--folder", "own", "--evaluations", 0],
        ["sample_10", "--remake", "--folder", "own", "--mode", "pareto", "--resume"],
        ["--add", "somewhere"],
        ["sample_10", "--remake"],
        ["sample_10", "--deadline", 70],
    ],
)
def test_a_mistaken_call_writes_nothing(msrcpsp, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    assert (msrcpsp("records", *words).returncode, list(tmp_path.iterdir())) == (2, [])
