"""Certificates as JSON files."""

import json
from typing import Any

from msrcpsp_instances import InputError
from msrcpsp_instances.files import StrPath, read_text, write_atomic
from msrcpsp_instances.files.json_text import parse_object, version_of
from msrcpsp_validator.certificates import model
from msrcpsp_validator.certificates.form import Form
from msrcpsp_validator.certificates.model import Certificate, Step

FORMAT = "msrcpsp-certificate"
VERSION = 3
# All other steps came with version 2.
_CAME_WITH = {model.Overload: 1, model.Queue: 1, model.Case: 1, model.States: 3, model.Nogoods: 3}


def read_certificate(path: StrPath) -> Certificate:
    """Reads a certificate without checking its claims: ``check_certificate`` does that."""
    text = read_text(path)
    try:
        data = parse_object(text)
    except InputError as error:
        raise InputError(f"this is not a certificate: {error.cause}", path, error.line) from None
    try:
        return from_json(data)
    except InputError as error:
        raise InputError(error.cause, path) from None


def write_certificate(certificate: Certificate, path: StrPath) -> None:
    """Writes a certificate atomically, one claim a line."""
    write_atomic(path, spread(to_json(certificate)))


def to_json(certificate: Certificate) -> dict[str, Any]:
    """In the first version that has all its steps, so that earlier releases read it too."""
    instance, fingerprint, refutations, lines = Form().certificate(certificate)
    return {
        "format": FORMAT,
        "version": max([1, *(_version(step) for claim in refutations for step in claim.proof)]),
        "instance": instance,
        "fingerprint": fingerprint,
        "refutations": [
            {"deadline": deadline, "cost": cost, "proof": list(map(_step_json, proof))}
            for deadline, cost, proof in refutations
        ],
        "lines": [[m if m.head or m.tail else m[:2] for m in line] for line in lines],
    }


def from_json(data: Any) -> Certificate:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"this is not a certificate: its format is not '{FORMAT}'")
    version_of(data, FORMAT, VERSION)
    return Form().certificate(Certificate._make(map(data.get, Certificate._fields)))


def spread(data: dict[str, Any]) -> str:
    """JSON with a line for each key and each item of a list, which keeps diffs short."""

    def text(value: Any) -> str:
        if isinstance(value, dict) and "format" in value:
            return spread(value).rstrip()
        if isinstance(value, list) and value:
            items = (json.dumps(item, separators=(",", ":")) for item in value)
            return "[\n" + ",\n".join(items) + "\n]"
        return json.dumps(value)

    return "{\n" + ",\n".join(f'"{key}": {text(value)}' for key, value in data.items()) + "\n}\n"


def _step_json(step: Step) -> list[Any]:
    name = type(step).__name__.lower()
    match step:
        case model.Case(about, task, value, proof):
            return [name, about, task, value, list(map(_step_json, proof))]
        case model.Lemma(margins, proof):
            return [name, [m if m.off else m[:3] for m in margins], list(map(_step_json, proof))]
        case model.Stages(stages):
            return [name, [[*stage[:2], list(map(_step_json, stage.proof))] for stage in stages]]
        case model.Nogoods(groups, counts, rules, nogoods):
            return [name, groups, counts, [r[:3] if r.group is None else r for r in rules], nogoods]
    return [name, *step]


def _version(step: Step) -> int:
    """The first version that had this step, and all within it."""
    inner = step.proof if isinstance(step, model.Case | model.Lemma) else ()
    return max([_CAME_WITH.get(type(step), 2), *map(_version, inner)])
