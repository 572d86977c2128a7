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
from msrcpsp_validator.records import LongProof, Record
from msrcpsp_validator.records.packs import packed, read_member
from msrcpsp_validator.records.paths import long_path

Recipe = Mapping[str, Any]

# What a proof may take, by whether it closes the gap: packed bytes in the package, and seconds to
# check it. Every load of a record checks its quick proof.
MOST_BYTES = {True: 30_000, False: 4_000}
QUICK_SECONDS, LONG_SECONDS = {True: 0.2, False: 0.1}, 120
# A long proof that leaves a gap is not worth more of the checker's work.
_MOST_WORK_WITH_A_GAP = 15_000_000
_SHORT_PROOF = 300  # A proof that is not quick gets one of this many conflicts beside it.


class Checked(NamedTuple):
    certificate: Certificate
    bounds: Bounds


class Long(NamedTuple):
    """``fields`` go into the record. ``stored`` is the certificate, unless they have a recipe."""

    fields: dict[str, Any]
    stored: bytes | None = None


def proofs_of_run(instance: Instance, result: Result, old: Record | None) -> list[Checked | Long]:
    """Checks the run's proofs. One of a duration that the record has already is dropped."""
    duration = min(result.duration, old.scores.duration) if old else result.duration
    quick, long = (old.bounds.duration, old.long_bound or old.bounds.duration) if old else (0, 0)

    def if_stronger(certificate: Certificate) -> Checked | Long | None:
        stronger = any(claim.deadline >= quick for claim in certificate.refutations)
        return sorted_proof(instance, duration, certificate) if stronger else None

    own, unchecked, proofs = result.certificate, result.long_proof, list[Checked | Long | None]()
    assert own is not None
    if instance.has_costs:  # Its bounds on cost must stay at hand.
        proofs.append(Checked(own, check_certificate(instance, own)))
    else:
        proofs.append(if_stronger(own))
    if unchecked and result.objective.mode == "do" and unchecked.bound > long:
        certificate, work, recipe = unchecked
        if unchecked.bound == result.duration or work <= _MOST_WORK_WITH_A_GAP:
            proofs.append(sorted_proof(instance, duration, certificate, recipe))
    has_quick = (old and old.certificate.refutations) or any(type(p) is Checked for p in proofs)
    if own.refutations and not has_quick:
        proofs.insert(0, if_stronger(find_certificate(instance, nodes=_SHORT_PROOF)))
    return list(filter(None, proofs))


def sorted_proof(
    instance: Instance, duration: int, certificate: Certificate | None, recipe: Recipe | None = None
) -> Checked | Long | None:
    """Checks a bound on the duration, given as a certificate, a recipe or both, and places it.

    ``duration`` is that of the best schedule. None if the proof takes too much to be kept at all.
    """
    if certificate is not None and recipe is not None and _size(certificate) > MOST_BYTES[True]:
        certificate = None  # It is the recipe that would be stored, and so must be checked.
    rebuilt, began = certificate is None, process_time()
    if certificate is None:
        certificate = _rebuilt(instance, recipe or {})
    rebuild_seconds = round(process_time() - began, 1)
    try:
        bounds = check_certificate(instance, certificate, long=True)
    except WorkLimitError:
        return None
    closes, seconds = bounds.duration >= duration, seconds_for(bounds.work)
    fields = {"bound": bounds.duration, "work": bounds.work}
    if _size(certificate) <= MOST_BYTES[closes]:
        is_quick = seconds <= QUICK_SECONDS[closes]
        return Checked(certificate, bounds) if is_quick else Long(fields, _text(certificate))
    if recipe is not None and not rebuilt:
        return sorted_proof(instance, duration, None, recipe)
    if recipe is None or rebuild_seconds + seconds > LONG_SECONDS:
        return None
    return Long(fields | {"recipe": recipe, "rebuild_seconds": rebuild_seconds})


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
