"""Certificates as users keep, pass and tamper with them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import (
    InputError,
    InvalidCertificateError,
    MsrcpspError,
    check_certificate,
    load_instance,
    read_certificate,
    write_certificate,
)
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_validator.certificates.json_format import from_json
from msrcpsp_validator.certificates.model import Multiplier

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


def test_one_certificate_serves_any_numbering_in_the_same_order():
    spaced = INSTANCE.renumbered({task.id: 10 * task.id for task in INSTANCE.tasks})
    assert check_certificate(spaced, from_json(json.loads(TEXT))).duration == FRONT[0].duration


def test_another_instances_certificate_is_rejected_even_with_its_fingerprint_swapped():
    certificate, other = from_json(json.loads(TEXT)), load_instance("sample_10")
    with pytest.raises(InvalidCertificateError, match="another instance"):
        check_certificate(other, certificate)
    quick = type(INSTANCE)([t._replace(duration=1) for t in INSTANCE.tasks], INSTANCE.resources)
    with pytest.raises(InvalidCertificateError, match="without a contradiction"):
        check_certificate(quick, certificate._replace(fingerprint=quick.fingerprint))


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ((Multiplier(1, -1),), "negative"),
        ((Multiplier(1, 5, -1, 0),), "negative"),
        ((Multiplier(1, 5, 10**6, 0),), "idle time"),
        ((Multiplier(1, 5), Multiplier(1, 6)), "twice"),
        ((Multiplier(99, 5),), "no resource 99"),
    ],
)
def test_unsound_multipliers_are_rejected(line, complaint):
    with pytest.raises(InvalidCertificateError, match=complaint):
        check_certificate(INSTANCE, from_json(json.loads(TEXT))._replace(lines=(line,)))


def places(data):
    """Every (container, key) in a JSON value."""
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    for key in keys:
        yield data, key
        yield from places(data[key])


@given(st.data())
def test_an_altered_certificate_is_rejected_or_still_true(data):
    stored = json.loads(TEXT)
    junk = st.sampled_from([None, "head", [], {}, 1.5, True, -1, 0, 10**30])
    for _ in range(data.draw(st.integers(1, 3))):
        container, key = data.draw(st.sampled_from(list(places(stored))))
        old = container[key]
        new = data.draw(st.integers(old - 9, old + 9) if type(old) is int else junk)
        container[key] = json.loads(json.dumps(new))
    try:
        bounds = check_certificate(INSTANCE, from_json(stored))
    except MsrcpspError:
        return
    assert bounds.duration <= FRONT[0].duration
    assert all(bounds.cost_at(duration) <= cost for duration, cost, _ in FRONT)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", r"c\.json:1: this is not a certificate"),
        (TEXT[:200], r"c\.json:\d+: this is not a certificate"),
        ("[1]", "not a certificate"),
        ("{}", "its format is not"),
        (TEXT.replace('"version": 1', '"version": 4'), "upgrade"),
        (TEXT.replace('"queue"', '"guess"'), "a step of a proof"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 5000, "too long"),
    ],
    ids=["empty", "cut", "list", "other", "newer", "step", "deep", "long"],
)
def test_an_unreadable_file_says_why(tmp_path, text, complaint):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(InputError, match=complaint):
        read_certificate(tmp_path / "c.json")
