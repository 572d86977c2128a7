"""Certificates, records and gaps, on an instance whose optimum is plain to see."""

import json
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest

from msrcpsp_instances import Instance, Resource, Task, catalogue, load_instance, write_instance
from msrcpsp_instances.files import write_atomic
from msrcpsp_validator import Objective, Scores, records, write_schedule
from msrcpsp_validator.certificates import Certificate, project, write_certificate
from msrcpsp_validator.certificates.json_format import to_json
from msrcpsp_validator.certificates.model import Refutation
from msrcpsp_validator.standing import Standing

PAIR = Instance(
    [Task(1, 10, [(0, 0)]), Task(2, 5, [(0, 0)])],
    [Resource(1, 2, [(0, 0)]), Resource(2, 4, [(0, 0)]), Resource(3, 6, [(0, 0)])],
)
SCHEDULES = {
    "best": "0 1-1 2-2",
    "dear": "0 1-1 3-2",
    "slow": "0 1-1\n6 2-2",
    "cheap": "0 1-1\n10 1-2",
}


@pytest.fixture
def judge(validator):
    write_instance(PAIR, "pair.def")
    write_certificate(Certificate("pair", PAIR.fingerprint), "proof.json")

    def run(schedule, *words):
        Path("pair.sol").write_text(SCHEDULES.get(schedule, schedule))
        return validator("pair.sol", *words), validator("pair.sol", *words, "--json").rows[0]

    return run


@pytest.mark.parametrize(
    ("schedule", "mode", "gap", "words"),
    [
        ("best", "do", 0, "optimal: it meets a checked lower bound"),
        ("slow", "do", 0.1, "10.00% above the checked lower bound, 10 hours"),
        ("cheap", "co", 0, "optimal: it meets"),
        ("best", "co", 1 / 3, "33.33% above the checked lower bound, cost 30.0"),
        ("best", "bo", 0.25, "25.00% above the checked lower bound, evaluation 0.333333"),
    ],
)
def test_optimal_is_said_only_at_a_checked_bound(judge, schedule, mode, gap, words):
    done, row = judge(schedule, "--mode", mode, "--certificate", "proof.json")
    assert (done.returncode, row["gap"], row["optimal"]) == (0, gap, gap == 0)
    assert words in done.stdout
    assert ("optimal" in done.stdout) == (gap == 0)


def test_nothing_is_optimal_without_a_bound_or_without_being_feasible(judge):
    for done, row in (judge("best"), judge("0 1-1 1-2", "--certificate", "proof.json")):
        assert (row["optimal"], row["lower_bound"]) == (False, None)
        assert "optimal" not in done.stdout


@pytest.mark.parametrize(
    ("certificate", "error"),
    [
        (Certificate("pair", PAIR.fingerprint, (Refutation(10, None, ()),)), "is invalid"),
        (Certificate("other", load_instance("sample_10").fingerprint), "another instance"),
    ],
)
def test_a_rejected_certificate_fails_the_command(judge, validator, certificate, error):
    write_certificate(certificate, "proof.json")
    done, row = judge("slow", "--certificate", "proof.json")
    assert (done.returncode, row["feasible"], row["optimal"]) == (1, True, False)
    assert error in row["certificate_error"]
    assert error in done.stdout
    assert error in validator("pair.sol", "pair.sol", "--certificate", "proof.json").stderr


@pytest.mark.parametrize(
    ("schedule", "record", "bound", "new", "words"),
    [
        ("best", (11, 40), 10, True, "new record! The best known was 11 hours at cost 40.0"),
        ("best", (10, 50), 10, True, "new record by the tie rule!"),
        ("best", (10, 40), 9, False, "equals the best known schedule"),
        ("dear", (10, 40), 10, False, "the best known schedule wins the tie"),
        ("slow", (10, 40), 10, False, "10.00% above the optimum, 10 hours"),
        ("slow", (10, 40), 9, False, "10.00% above the best known schedule, 10 hours"),
    ],
)
def test_against_a_record(judge, monkeypatch, schedule, record, bound, new, words):
    scores = Scores(Fraction(record[0], 15), record[0], Fraction(record[1]))
    known = records.Record(None, scores, None, None, Fraction(bound, 15), "solver", 0, 1.0)
    monkeypatch.setattr(records, "record_for", lambda *_: known)
    done, row = judge(schedule)
    assert words in done.stdout
    assert (row["new_record"], row["record"]["duration"]) == (new, record[0])
    assert row["optimal"] == (row["duration"] == bound)
    # Of a record's bound and a certificate's, the stronger counts.
    _, row = judge(schedule, "--certificate", "proof.json")
    assert (row["lower_bound"], row["evaluation_bound"]) == (10, 10 / 15)


def test_a_stored_record_is_checked_and_shown(validator, msrcpsp, good, tmp_path, monkeypatch):
    certificate = Certificate("sample_10", load_instance("sample_10").fingerprint)
    stored = {"format": records.FORMAT, "version": records.VERSION}
    stored |= {"schedule": good.read_text().splitlines(), "certificate": to_json(certificate)}
    stored |= {"solver": "mine", "seed": 3, "seconds": 0.5}
    write_atomic(tmp_path / "do/sample_10.json", json.dumps(stored))
    own_records = partial(records.record_for, folder=tmp_path)
    monkeypatch.setattr(records, "record_for", own_records)
    monkeypatch.setattr("msrcpsp_bench.cli.instance_sheet.record_for", own_records)
    assert validator(good, good).stdout.splitlines()[1].endswith("64.58%")
    assert (
        "DO record       79 hours at cost 12443.3, 64.58% above the checked lower bound "
        "(mine, seed 3, 0.5 s)"
    ) in msrcpsp("instances", "show", "sample_10").stdout


def test_a_long_proof_is_checked_only_on_request(validator, monkeypatch):
    record = records.record_for("team_10")
    write_schedule(record.schedule, "team_10.sol")
    monkeypatch.setattr(records, "record_for", lambda *_: None)
    plain = Certificate("team_10", record.certificate.fingerprint)
    both = to_json(plain) | {"long_proof": to_json(record.certificate)}
    Path("both.json").write_text(json.dumps(both))
    words = "team_10.sol", "--json", "--certificate"
    quick, long = validator(*words, "both.json"), validator(*words, "both.json", "--long")
    assert (quick.rows[0]["optimal"], long.rows[0]["optimal"]) == (False, True)
    assert "also holds a long proof, which --long checks" in quick.stderr
    write_certificate(record.certificate, "long.json")
    monkeypatch.setattr(project, "WORK_LIMIT", 0)
    monkeypatch.setattr(project, "WORK_PER_TASK_OR_RELATION", 0)
    assert "--long raises that" in validator(*words, "long.json").rows[0]["certificate_error"]
    assert validator(*words, "long.json", "--long").rows[0]["optimal"]


def test_a_record_is_not_passed_off_as_better_than_a_reported_value(shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(shared / "psplib"))
    instance = load_instance("j1201_1")
    reported = catalogue.by_name("j1201_1").reported_duration

    def words(hours, record):
        own, best = (Scores(Fraction(h), h, Fraction(0)) for h in (hours, record))
        return Standing(instance, Objective(), own, Fraction(1), best).record_in_words()

    caveat = f"; but others report {reported} hours"
    assert words(reported, reported + 2).endswith(f"was {reported + 2} hours{caveat}")
    assert words(reported + 2, reported + 2) == f"equals the best known schedule{caveat}"
    assert words(reported, reported) == "equals the best known schedule"
    assert words(reported - 1, reported + 2).endswith(f"was {reported + 2} hours")
