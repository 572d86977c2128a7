"""Sorts a run's proofs into a quick and a long one, and checks a record's long proof."""

import json
from collections.abc import Callable, Mapping
from time import process_time
from typing import Any, NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue
from msrcpsp_solvers import Result
from msrcpsp_solvers.bounds import find_certificate
from msrcpsp_validator.certificates import (
    Bounds,
    Certificate,
    InvalidCertificateError,
    check_certificate,
    seconds_for,
)
from msrcpsp_validator.certificates.json_format import from_json, to_json
from msrcpsp_validator.certificates.model import WorkLimitError
from msrcpsp_validator.records import Record, StoredProof
from msrcpsp_validator.records.packs import packed, read_member
from msrcpsp_validator.records.paths import long_path

Recipe = Mapping[str, Any]

# What a proof may take, by whether it closes the gap: packed bytes in the package, and seconds to
# check it. Every load of a record checks its quick proof.
MOST_BYTES = {True: 30_000, False: 4_000}
QUICK_SECONDS, LONG_SECONDS = {True: 0.2, False: 0.1}, 120
# A long proof that leaves a gap is not worth more of the checker's work.
_MOST_WORK = 15_000_000
_SHORT_PROOF = 300  # A proof that is not quick gets one of this many conflicts beside it.


class Checked(NamedTuple):
    certificate: Certificate
    bounds: Bounds


class Long(NamedTuple):
    """``fields`` go into the record. ``stored`` is the certificate, unless they have a recipe."""

    fields: dict[str, Any]
    stored: bytes | None = None


def proofs_of_run(instance: Instance, result: Result, old: Record | None) -> list[Checked | Long]:
    """Checks the run's proofs, as far as they may improve the record."""
    best = min(result.duration, old.scores.duration) if old else result.duration
    quick, long = (old.bounds.duration, old.long_bound or old.bounds.duration) if old else (0, 0)
    own, unchecked = result.certificate, result.long_proof
    assert own is not None
    if instance.has_costs:  # Its bounds on cost must stay at hand.
        proofs: list[Checked | Long] = [Checked(own, check_certificate(instance, own))]
    else:
        proofs = _sorted(instance, own, quick, best)
    closes = result.long_bound == result.duration
    if unchecked and result.objective.mode == "do" and (closes or unchecked.work <= _MOST_WORK):
        proofs += _sorted(instance, unchecked.certificate, long, best, unchecked.recipe)
    has_quick = (old and old.certificate.refutations) or any(type(p) is Checked for p in proofs)
    if own.refutations and not has_quick:
        proofs[:0] = _sorted(instance, find_certificate(instance, nodes=_SHORT_PROOF), quick, best)
    return proofs


def _sorted(
    instance: Instance, proof: Certificate, known: int, best: int, recipe: Recipe | None = None
) -> list[Checked | Long]:
    """The proof as a quick or a long one, given the ``known`` bound and the ``best`` duration.

    There is none if it claims nothing new, or takes too much to be kept at all.
    """
    claimed, rebuild_seconds = max((r.deadline + 1 for r in proof.refutations), default=0), 0.0
    if claimed <= known:
        return []
    if recipe and _size(proof) > MOST_BYTES[claimed >= best]:
        began = process_time()  # It is the recipe that would be stored, and so must be checked.
        proof = _rebuilt(instance, recipe)
        rebuild_seconds = round(process_time() - began, 1)
    try:
        bounds = check_certificate(instance, proof, long=True)
    except WorkLimitError:
        return []
    closes, seconds = bounds.duration >= best, seconds_for(bounds.work)
    fields = {"bound": bounds.duration, "work": bounds.work}
    if _size(proof) <= MOST_BYTES[closes]:
        is_quick = seconds <= QUICK_SECONDS[closes]
        return [Checked(proof, bounds) if is_quick else Long(fields, _text(proof))]
    if recipe is None or rebuild_seconds + seconds > LONG_SECONDS:
        return []
    return [Long(fields | {"recipe": recipe, "rebuild_seconds": rebuild_seconds})]


def long_certificate(proof: StoredProof) -> Certificate:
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


def check_long(proof: StoredProof, progress: Callable[[int], None] | None = None) -> Checked:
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
