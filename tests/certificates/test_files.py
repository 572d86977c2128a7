"""Certificates as users keep, pass and tamper with them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import MsrcpspError, load_instance
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_validator.certificates import check_certificate, read_certificate, write_certificate
from msrcpsp_validator.certificates.json_format import from_json
from msrcpsp_validator.certificates.model import Hourly, Knapsack
from tests.certificates.tiny import refused, slots, unproven

FROZEN = Path(__file__).parent.parent / "frozen" / "certificate-v1"
INSTANCE = load_instance(FROZEN / "project.def")
TEXT = (FROZEN / "certificate.json").read_text()
FRONT = exact_front(INSTANCE)


def test_version_1_still_proves_what_it_did(tmp_path):
    certificate = read_certificate(FROZEN / "certificate.json")
    assert all(f'["{kind}"' in TEXT for kind in ("overload", "queue", "case"))
    bounds = check_certificate(INSTANCE, certificate)
    expected = json.loads((FROZEN / "expected.json").read_text())
    assert bounds.duration == expected["duration"] == FRONT[0].duration
    for deadline, cost in expected["cost_at"].items():
        assert bounds.cost_at(int(deadline)) == Fraction(cost)
    write_certificate(certificate, tmp_path / "again.json")
    assert read_certificate(tmp_path / "again.json") == certificate


@pytest.mark.parametrize(
    ("file", "kinds"),
    [
        ("certificate-v2/teams.dzn", ("clash", "weights", "lemma", "use")),
        ("certificate-v2/layers.def", ("energy", "packing", "stages", "lemma", "use")),
        ("certificate-v3/teams.dzn", ("states", "nogoods", "path", "wait", "share", "sum")),
    ],
)
def test_versions_2_and_3_still_prove_what_they_did(file, kinds):
    path = FROZEN.parent / file
    text = path.with_suffix(".json").read_text()
    assert all(f'["{kind}"' in text for kind in kinds)
    bounds = check_certificate(load_instance(path), read_certificate(path.with_suffix(".json")))
    assert bounds.duration == json.loads(path.with_name("expected.json").read_text())[path.stem]


def test_version_2_with_both_steps_opens():
    folder = FROZEN.parent / "certificate-v2"
    certificate = read_certificate(folder / "cost.json")
    assert [type(claim.proof[0]) for claim in certificate.refutations] == [Hourly, Knapsack]
    bounds = check_certificate(load_instance(folder / "cost.def"), certificate)
    assert [bounds.cost_at(deadline) for deadline in (3, 4, 5)] == [11, 8, 5]


def test_one_certificate_serves_any_numbering_in_the_same_order():
    spaced = INSTANCE.renumbered({task.id: 10 * task.id for task in INSTANCE.tasks})
    assert check_certificate(spaced, from_json(json.loads(TEXT))).duration == FRONT[0].duration


def test_another_instances_certificate_is_rejected_even_with_its_fingerprint_swapped():
    certificate, other = from_json(json.loads(TEXT)), load_instance("sample_10")
    with refused("another instance"):
        check_certificate(other, certificate)
    quick = type(INSTANCE)([t._replace(duration=1) for t in INSTANCE.tasks], INSTANCE.resources)
    with unproven():
        check_certificate(quick, certificate._replace(fingerprint=quick.fingerprint))


@given(st.data())
def test_an_altered_certificate_is_rejected_or_still_true(data):
    stored = json.loads(TEXT)
    junk = st.sampled_from([None, "head", [], {}, 1.5, True, -1, 0, 10**30])
    for _ in range(data.draw(st.integers(1, 3))):
        container, key = data.draw(st.sampled_from(list(slots(stored))))
        old = container[key]
        new = data.draw(st.integers(old - 9, old + 9) if type(old) is int else junk)
        container[key] = json.loads(json.dumps(new))
    try:
        bounds = check_certificate(INSTANCE, from_json(stored))
    except MsrcpspError:
        return
    assert bounds.duration <= FRONT[0].duration
    assert all(bounds.cost_at(duration) <= cost for duration, cost, _ in FRONT)
