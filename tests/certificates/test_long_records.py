"""A record's long proof, and what else is merged into a folder of records."""

import json
import os
import random
import shutil
import subprocess
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from msrcpsp_bench import Schedule, load_instance, record_for, solve, write_schedule
from msrcpsp_bench.records import proofs
from msrcpsp_bench.records.keeping import Finding, RecordFolder, best_of
from msrcpsp_bench.records.remake import Remake
from msrcpsp_instances import catalogue
from msrcpsp_solvers import InfeasibleScheduleError
from msrcpsp_solvers.result import LongProof
from msrcpsp_solvers.teams.bounds import rebuild
from msrcpsp_validator import records
from msrcpsp_validator.certificates import Certificate, InvalidCertificateError, seconds_for
from msrcpsp_validator.records import FOLDER, packs
from msrcpsp_validator.records.fronts import reference_front, schedules_of

ROOT = Path(__file__).parents[2]
NONE_ALLOWED = {True: -1, False: -1}
RUN = {"solver": "mine", "seed": None, "seconds": None}
SAMPLE_SECONDS = 10


def late(name):
    """A feasible schedule that is worse than the record: the last task waits."""
    schedule = record_for(name).schedule
    last = max(start for _, _, start in schedule)
    return Schedule((task, who, start + 90 * (start == last)) for task, who, start in schedule)


def offer(name, folder, schedule, certificate=None, long=None, recipe=None, mode="do"):
    """As if a remake's run had ended with these. Returns what got better."""
    instance = load_instance(name)
    result = replace(
        solve(instance, "rule", objective=mode, start=schedule),
        certificate=certificate or Certificate(name, instance.fingerprint),
        long_proof=long and LongProof(long, 1, recipe),
    )
    checked = proofs.proofs_of_run(instance, result, record_for(instance, mode, folder))
    batch = name, [Finding(instance, mode, schedule, RUN, checked)]
    return dict(RecordFolder(Path(folder)).keep([batch]))[name]


@pytest.fixture(params=["team_10", "sample_10"])
def name(request, tmp_path, monkeypatch):
    """Its record in tmp_path has the shipped certificate as a long proof, and no quick one."""
    shipped = record_for(request.param)
    with monkeypatch.context() as patch:
        patch.setattr(proofs, "QUICK_SECONDS", NONE_ALLOWED)
        offer(request.param, tmp_path, shipped.schedule, long=shipped.certificate)
    return request.param


def test_a_long_proof_counts_only_in_the_call_that_checks_it(msrcpsp, name, tmp_path):
    hours, words = record_for(name).scores.duration, (name, "--folder", tmp_path, "--json")
    listed, checked = msrcpsp("records", *words), msrcpsp("records", *words, "--check")
    row = json.loads(listed.stdout)
    assert (row["optimal"], row["lower_bound"] < hours, row["long_bound"]) == (False, True, hours)
    assert f"`msrcpsp records {name} --check` does, in about 1 s" in listed.stderr
    row = json.loads(checked.stdout)
    assert (row["optimal"], row["lower_bound"], row["long_bound"]) == (True, hours, hours)
    assert "checking its long proof" in checked.stderr
    row = json.loads(msrcpsp("records", *words, "--summary").stdout)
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
    shipped = record_for(name)
    assert offer(name, tmp_path, late(name)) == []
    assert record_for(name, "do", tmp_path).long_bound == shipped.scores.duration
    assert len(offer(name, tmp_path, late(name), shipped.certificate)) == 1
    record = record_for(name, "do", tmp_path)
    assert (record.optimal, record.long_bound, record.schedule) == (True, None, shipped.schedule)
    assert packs.read_member(next((tmp_path / "long").iterdir()), f"{name}.json") is None


def test_a_proof_too_large_to_store_becomes_its_recipe(msrcpsp, tmp_path, monkeypatch):
    shipped = record_for("team_10")
    recipe = {"deadline": shipped.scores.duration - 1, "staffed": False, "conflicts": 10_000}
    long = rebuild(load_instance("team_10"), recipe)
    monkeypatch.setattr(proofs, "MOST_BYTES", NONE_ALLOWED)
    offer("team_10", tmp_path, shipped.schedule, long=long)
    assert record_for("team_10", "do", tmp_path).long_bound is None
    offer("team_10", tmp_path, shipped.schedule, long=long, recipe=recipe)
    assert record_for("team_10", "do", tmp_path).long_proof.recipe == recipe
    done = msrcpsp("records", "team_10", "--folder", tmp_path, "--check", "--json")
    assert (json.loads(done.stdout)["optimal"], (tmp_path / "long").exists()) == (True, False)


@pytest.mark.parametrize("known", ["sample_10", "team_10", "rcpsp_10"])
def test_version_3_opens(known):
    """Two have a stored long proof, and team_10 a recipe. rcpsp_10 has only start times."""
    record = record_for(known, "do", ROOT / "tests/frozen/record-v3")
    assert not record.optimal
    assert proofs.check_long(record.long_proof).bounds.duration == record.scores.duration


def test_a_false_proof_is_not_stored(tmp_path):
    shipped = record_for("team_10")
    claims = [claim._replace(proof=()) for claim in shipped.certificate.refutations]
    false = shipped.certificate._replace(refutations=tuple(claims))
    for given in ({"certificate": false}, {"long": false}):
        with pytest.raises(InvalidCertificateError):
            offer("team_10", tmp_path, shipped.schedule, **given)
    assert list(tmp_path.iterdir()) == []


def test_an_infeasible_schedule_is_not_offered():
    at_once = Schedule((task, unit, 0) for task, unit, _ in record_for("sample_10").schedule)
    with pytest.raises(InfeasibleScheduleError):
        best_of(load_instance("sample_10"), [(at_once, RUN)])


def test_what_was_found_is_saved_before_an_interrupt_goes_on(tmp_path):
    def batches():
        yield "team_10", [Finding(load_instance("team_10"), "do", late("team_10"), RUN)]
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(RecordFolder(tmp_path).keep(batches()))
    assert record_for("team_10", "do", tmp_path).schedule == late("team_10")


def test_a_record_with_levels_has_the_bound_of_the_basic_problem(tmp_path):
    offer("team_10_levels", tmp_path, record_for("team_10_levels").schedule)
    record, basic = record_for("team_10_levels", "do", tmp_path), record_for("team_10")
    assert record.certificate == basic.certificate
    assert record.bounds.duration == basic.bounds.duration


def test_a_run_gives_its_stronger_proof_and_a_front_its_better_schedules(tmp_path):
    shipped, poor = record_for("sample_30", "bo"), solve("sample_30", "rule", objective="bo")
    offer("sample_30", tmp_path, poor.schedule, mode="bo")
    front = Remake(tmp_path, "pareto", evaluations=100_000).run(catalogue.by_name("sample_30"))
    [(_, [_, news])] = RecordFolder(tmp_path).keep([front[:2]])
    won = record_for("sample_30", "bo", tmp_path)
    assert (news[-5:], won.solver, won.certificate[2:]) == ("in BO", "sweep", ((), ()))
    assert won.scores < poor.scores
    for news in (["a stronger certificate in BO"], []):
        assert offer("sample_30", tmp_path, poor.schedule, shipped.certificate, mode="bo") == news
    kept = record_for("sample_30", "bo", tmp_path)
    assert (kept.schedule, kept.solver) == (won.schedule, "sweep")
    assert kept.evaluation_bound == shipped.evaluation_bound


def test_better_schedules_are_added_from_files_and_run_folders(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for known in ("team_10", "sample_10"):
        offer(known, "own", late(known))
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
    before = reference_front(instance, tmp_path).points
    board = ROOT / "msrcpsp_bench/board/reference/sample"
    done = msrcpsp("records", "sample_15", "--add", board, "--folder", tmp_path)
    after = reference_front(instance, tmp_path).points
    assert (done.returncode, "of the front" in done.stderr, after != before) == (0, True, True)
    assert all(any(d <= hours and c <= cost for d, c in after) for hours, cost in before)
    assert len(schedules_of(instance, after, tmp_path)) == len(after)


def commit():
    with suppress(OSError, subprocess.CalledProcessError):
        return subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    return "no commit"


def test_a_sample_of_the_shipped_long_proofs_that_changes_with_the_commit(shared, monkeypatch):
    """A proof longer than the time that is left has its share of a chance, so that none is safe."""
    folders = shared / "imopse", shared / "teams", shared / "psplib"
    monkeypatch.setenv("MSRCPSP_DATA", os.pathsep.join(map(str, folders)))
    stored = [r for pack in FOLDER.glob("teams/*.zip") for r in packs.stored_records(pack)]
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
