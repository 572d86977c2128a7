"""A record's long proof, and what else is merged into a folder of records."""

import json
import os
import random
import shutil
import subprocess
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, Schedule, load_instance, record_for, write_schedule
from msrcpsp_bench.records import proofs
from msrcpsp_bench.records.keeping import finding, keep, offer
from msrcpsp_instances import catalogue
from msrcpsp_solvers.teams.bounds import rebuild
from msrcpsp_validator import records
from msrcpsp_validator.certificates import InvalidCertificateError, seconds_for
from msrcpsp_validator.records import FOLDER, packs

ROOT = Path(__file__).parents[2]
NO_ROOM = dict.fromkeys([True, False], proofs.Room(0, 0))
SAMPLE_SECONDS = 10


def late(name):
    """A feasible schedule that is worse than the record: the last task waits."""
    schedule = record_for(name).schedule
    last = max(start for _, _, start in schedule)
    return Schedule((task, who, start + 90 * (start == last)) for task, who, start in schedule)


@pytest.fixture(params=["team_10", "sample_10"])
def name(request, tmp_path, monkeypatch):
    """Its record in tmp_path has the shipped certificate as a long proof, and no quick one."""
    instance, shipped = load_instance(request.param), record_for(request.param)
    with monkeypatch.context() as patch:
        patch.setattr(proofs, "QUICK", NO_ROOM)
        offer(instance, tmp_path, schedule=shipped.schedule, long_proof=shipped.certificate)
    return request.param


def test_a_long_proof_counts_only_in_the_call_that_checks_it(msrcpsp, name, tmp_path):
    hours = record_for(name).scores.duration
    listed = msrcpsp("records", name, "--folder", tmp_path, "--json")
    row = json.loads(listed.stdout)
    assert (row["optimal"], row["lower_bound"] < hours, row["long_bound"]) == (False, True, hours)
    assert f"`msrcpsp records {name} --check` does, in about 1 s" in listed.stderr
    checked = msrcpsp("records", name, "--folder", tmp_path, "--json", "--check")
    row = json.loads(checked.stdout)
    assert (row["optimal"], row["lower_bound"], row["long_bound"]) == (True, hours, hours)
    assert "checking its long proof" in checked.stderr
    row = json.loads(msrcpsp("records", name, "--folder", tmp_path, "--json", "--summary").stdout)
    assert (row["proven"], row["by_long_proof"], row["long_proofs_checked"]) == (1, 1, False)


def test_the_validator_names_it_and_never_reads_it(msrcpsp, name, tmp_path, monkeypatch):
    out = tmp_path / "out"
    msrcpsp("records", name, "--folder", tmp_path, "--export", out)
    shutil.rmtree(tmp_path / "long")
    monkeypatch.setattr(records, "record_for", partial(record_for, folder=tmp_path))
    solution = out / f"{name}.sol"
    row = json.loads(msrcpsp("validate", solution, "--json").stdout)
    assert (row["optimal"], row["long_bound"]) == (False, row["duration"])
    assert f"`msrcpsp records {name} --check` checks it" in msrcpsp("validate", solution).stdout
    done = msrcpsp("validate", solution, "--certificate", out / f"{name}.long.json")
    assert ("optimal: it meets" in done.stdout, "long proof" in done.stdout) == (True, False)
    done = msrcpsp("records", name, "--folder", tmp_path, "--check")
    assert (done.returncode, "is missing" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("forge", "complaint"),
    [
        (lambda claims: [], "and its record says"),
        (lambda claims: [claim | {"proof": []} for claim in claims], "is invalid"),
    ],
)
def test_a_false_long_proof_is_rejected(msrcpsp, name, tmp_path, forge, complaint):
    [pack] = (tmp_path / "long").iterdir()
    data = json.loads(packs.read_member(pack, f"{name}.json"))
    data["refutations"] = forge(data["refutations"])
    pack.write_bytes(packs.updated(pack, {f"{name}.json": json.dumps(data).encode()}))
    done = msrcpsp("records", name, "--folder", tmp_path, "--check", "--json")
    assert (done.returncode, done.stdout, complaint in done.stderr) == (1, "", True)


def test_a_quick_proof_that_is_as_strong_takes_its_place(name, tmp_path):
    instance, shipped = load_instance(name), record_for(name)
    assert offer(instance, tmp_path, schedule=late(name)) == []
    assert record_for(name, "do", tmp_path).long_bound == shipped.scores.duration
    assert len(offer(instance, tmp_path, certificate=shipped.certificate)) == 1
    record = record_for(name, "do", tmp_path)
    assert (record.optimal, record.long_bound, record.schedule) == (True, None, shipped.schedule)
    assert packs.read_member(next((tmp_path / "long").iterdir()), f"{name}.json") is None


def test_a_proof_too_large_to_store_becomes_its_recipe(msrcpsp, tmp_path, monkeypatch):
    instance, schedule = load_instance("team_10"), record_for("team_10").schedule
    hours = record_for("team_10").scores.duration
    recipe = {"deadline": hours - 1, "staffed": False, "conflicts": 10_000}
    found = {"schedule": schedule, "long_proof": rebuild(instance, recipe)}
    monkeypatch.setattr(proofs, "QUICK", NO_ROOM)
    monkeypatch.setattr(proofs, "LONG", dict.fromkeys([True, False], proofs.Room(120, 0)))
    offer(instance, tmp_path, **found)
    assert record_for(instance, "do", tmp_path).long_bound is None
    offer(instance, tmp_path, **found, recipe=recipe)
    assert record_for(instance, "do", tmp_path).long_proof.recipe == recipe
    row = json.loads(
        msrcpsp("records", "team_10", "--folder", tmp_path, "--check", "--json").stdout
    )
    assert (row["optimal"], (tmp_path / "long").exists()) == (True, False)


@pytest.mark.parametrize("known", ["sample_10", "team_10", "rcpsp_10"])
def test_version_3_opens(known):
    """Two have a stored long proof, and team_10 a recipe. rcpsp_10 has only start times."""
    record = record_for(known, "do", ROOT / "tests/frozen/record-v3")
    assert not record.optimal
    assert proofs.check_long(record.long_proof).bounds.duration == record.scores.duration


def test_nothing_wrong_is_stored(tmp_path):
    instance, shipped = load_instance("team_10"), record_for("team_10")
    claims = [claim._replace(deadline=999) for claim in shipped.certificate.refutations]
    false = shipped.certificate._replace(refutations=tuple(claims))
    with pytest.raises(InvalidCertificateError):
        offer(instance, tmp_path, schedule=shipped.schedule, long_proof=false)
    with pytest.raises(InputError, match="infeasible"):
        offer(instance, tmp_path, schedule=Schedule(shipped.schedule.assignments[1:]))
    with pytest.raises(InputError, match="a proof needs a schedule"):
        offer(instance, tmp_path, certificate=shipped.certificate)
    assert list(tmp_path.iterdir()) == []


def test_what_was_found_is_saved_before_an_interrupt_goes_on(tmp_path):
    def batches():
        yield "team_10", [finding(load_instance("team_10"), tmp_path, schedule=late("team_10"))]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(keep(batches(), tmp_path))
    assert record_for("team_10", "do", tmp_path).schedule == late("team_10")


def test_a_record_with_levels_has_the_bound_of_the_basic_problem(tmp_path):
    instance = load_instance("team_10_levels")
    offer(instance, tmp_path, schedule=record_for(instance).schedule)
    record, basic = record_for(instance, "do", tmp_path), record_for("team_10")
    assert (record.bounds.duration, record.certificate) == (
        basic.bounds.duration,
        basic.certificate,
    )


def test_better_schedules_are_added_from_files_and_run_folders(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for known in ("team_10", "sample_10"):
        plain = record_for(known).certificate._replace(refutations=(), lines=())
        offer(load_instance(known), "own", schedule=late(known), certificate=plain)
    write_schedule(record_for("team_10").schedule, "mine/team_10.sol")
    Path("mine/team_20.sol").write_text("0 1-2")
    runs = ROOT / "tests/frozen/run-v2-five"
    done = msrcpsp("records", "--add", "mine", runs, "--folder", "own")
    assert (done.returncode, "not used: mine/team_20.sol" in done.stderr) == (1, True)
    assert "better records for 2 of 2 instances" in done.stderr
    team, single = (record_for(known, "do", "own") for known in ("team_10", "sample_10"))
    assert (team.scores, team.solver, team.seed) == (record_for("team_10").scores, "mine", None)
    assert single.scores.duration < late("sample_10").assignments[-1].start
    assert single.seed is not None
    # What does not beat a shipped record is not copied.
    assert sorted(path.name for path in Path("own").glob("[!.]*")) == ["do", "teams"]


def test_a_board_gives_its_points_to_a_front(msrcpsp, tmp_path):
    instance = load_instance("sample_15")
    words = "--mode", "pareto", "--remake", "--evaluations", 1, "--jobs", 1
    msrcpsp("records", "sample_15", *words, "--folder", tmp_path)
    before = records.reference_front(instance, tmp_path).points
    board = ROOT / "msrcpsp_bench/board/reference/sample"
    done = msrcpsp("records", "sample_15", "--add", board, "--folder", tmp_path)
    after = records.reference_front(instance, tmp_path).points
    assert (done.returncode, "of the front" in done.stderr, after != before) == (0, True, True)
    assert all(any(d <= hours and c <= cost for d, c in after) for hours, cost in before)
    assert len(records.schedules_of(instance, after, tmp_path)) == len(after)


def commit():
    with suppress(OSError, subprocess.CalledProcessError):
        return subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    return "no commit"


def test_a_sample_of_the_shipped_long_proofs_that_changes_with_the_commit(shared, monkeypatch):
    """A proof longer than the time that is left has its share of a chance, so that none is safe."""
    folders = shared / "imopse", shared / "teams", shared / "psplib"
    monkeypatch.setenv("MSRCPSP_DATA", os.pathsep.join(map(str, folders)))
    stored = [
        record for pack in FOLDER.glob("teams/*.zip") for record in packs.stored_records(pack)
    ]
    stored += [json.loads(f.read_bytes()) | {"instance": f.stem} for f in FOLDER.glob("do/*.json")]
    named = {record["instance"]: record["long"] for record in stored if "long" in record}
    for known, long in named.items():
        pack = records.paths.long_path(FOLDER, catalogue.by_name(known))
        assert "recipe" in long or packs.read_member(pack, f"{known}.json"), known
    rng, left = random.Random(commit()), SAMPLE_SECONDS
    for known in rng.sample(sorted(named), len(named)):
        seconds = seconds_for(named[known]["work"]) + named[known].get("rebuild_seconds", 0)
        assert seconds <= 120, known
        if left > rng.random() * seconds and (proof := record_for(known).long_proof):
            assert proofs.check_long(proof).bounds.duration == proof.bound, known
        left -= seconds
