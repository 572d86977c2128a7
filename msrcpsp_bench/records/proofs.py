"""Sorts a run's proofs into a quick and a long one, and checks a record's long proof."""

import json
from collections.abc import Callable, Mapping
from time import process_time
from typing import Any, NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_validator.certificates import (
    Bounds,
    Certificate,
    InvalidCertificateError,
    check_certificate,
    seconds_for,
)
from msrcpsp_validator.certificates.json_format import from_json, to_json
from msrcpsp_validator.certificates.model import WorkLimitError
from msrcpsp_validator.records import LongProof
from msrcpsp_validator.records.packs import packed, read_member
from msrcpsp_validator.records.paths import long_path

Recipe = Mapping[str, Any]


class Room(NamedTuple):
    """What a proof may take: seconds to check it, and packed bytes in the package."""

    seconds: float
    size: int


# By whether the proof closes the gap. Every load of a record checks its quick proof.
QUICK = {True: Room(0.2, 30_000), False: Room(0.1, 4_000)}
LONG = {True: Room(120, 30_000), False: Room(120, 4_000)}


class Checked(NamedTuple):
    certificate: Certificate
    bounds: Bounds

    @property
    def fingerprint(self) -> str:
        return self.certificate.fingerprint


class Long(NamedTuple):
    """``fields`` go into the record. ``stored`` is the certificate, unless they have a recipe."""

    fingerprint: str
    fields: dict[str, Any]
    stored: bytes | None = None


def sorted_proof(
    instance: Instance, duration: int, certificate: Certificate | None, recipe: Recipe | None
) -> Checked | Long | None:
    """Checks a bound on the duration, given as a certificate, a recipe or both, and places it.

    ``duration`` is that of the best schedule. None if the proof takes too much to be kept at all.
    """
    if certificate is not None and recipe is not None and _size(certificate) > LONG[True].size:
        certificate = None  # It is the recipe that would be stored, and so must be checked.
    rebuilt, began = certificate is None, process_time()
    if certificate is None:
        certificate = _rebuilt(instance, recipe or {})
    rebuild_seconds = round(process_time() - began, 1)
    if certificate.fingerprint != instance.fingerprint:
        instance = instance.basic
    try:
        bounds = check_certificate(instance, certificate, long=True)
    except WorkLimitError:
        return None
    closes, size = bounds.duration >= duration, _size(certificate)
    if seconds_for(bounds.work) <= QUICK[closes].seconds and size <= QUICK[closes].size:
        return Checked(certificate, bounds)
    fields = {"bound": bounds.duration, "work": bounds.work}
    if size <= LONG[closes].size:
        return Long(instance.fingerprint, fields, _text(certificate))
    if recipe is not None and not rebuilt:
        return sorted_proof(instance, duration, None, recipe)
    if recipe is None or rebuild_seconds + seconds_for(bounds.work) > LONG[closes].seconds:
        return None
    return Long(
        instance.fingerprint, fields | {"recipe": recipe, "rebuild_seconds": rebuild_seconds}
    )


def long_certificate(proof: LongProof) -> Certificate:
    """Reads a record's long proof, or rebuilds it. Nothing is checked."""
    if proof.recipe is not None:
        return _rebuilt(proof.instance, proof.recipe)
    entry = catalogue.entry_of(proof.instance)
    assert entry is not None
    path = long_path(proof.folder, entry)
    if (text := read_member(path, f"{entry.name}.json")) is None:
        raise InputError(f"the long proof of {entry.name} is missing", path)
    try:
        return from_json(json.loads(text))
    except (InputError, ValueError) as error:
        raise InputError(f"the long proof of {entry.name} is damaged: {error}", path) from None


def check_long(proof: LongProof, progress: Callable[[int], None] | None = None) -> Checked:
    """The checked long proof. Raises ``InvalidCertificateError`` unless it gives its bound."""
    certificate = long_certificate(proof)
    bounds = check_certificate(proof.instance, certificate, long=True, progress=progress)
    if bounds.duration < proof.bound:
        raise InvalidCertificateError(
            f"the long proof gives {bounds.duration} hours, and its record says {proof.bound}"
        )
    return Checked(certificate, bounds)


def _rebuilt(instance: Instance, recipe: Recipe) -> Certificate:
    from msrcpsp_solvers.teams.bounds import rebuild  # Few calls need the provers.

    return rebuild(instance, recipe)


def _text(certificate: Certificate) -> bytes:
    return json.dumps(to_json(certificate), separators=(",", ":")).encode()


def _size(certificate: Certificate) -> int:
    return len(packed(_text(certificate)))
