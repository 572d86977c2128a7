"""Certificates as JSON files."""

import json
from typing import Any

from msrcpsp_instances import InputError
from msrcpsp_instances.files import StrPath, read_text, write_atomic
from msrcpsp_instances.text import quoted
from msrcpsp_validator.certificates.model import (
    Case,
    Certificate,
    Multiplier,
    Overload,
    Queue,
    Refutation,
    Step,
    Window,
)

FORMAT = "msrcpsp-certificate"
VERSION = 1
_MAX_DEPTH = 100
_SIDES = ("head", "tail")


def read_certificate(path: StrPath) -> Certificate:
    """Reads a certificate without checking its claims: ``check_certificate`` does that."""
    text = read_text(path)
    try:
        return from_json(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(f"this is not a certificate: {error.msg}", path, error.lineno) from None
    except InputError as error:
        raise InputError(error.cause, path) from None
    except (RecursionError, ValueError):
        raise InputError("a number is too long, or lists are nested too deeply", path) from None


def write_certificate(certificate: Certificate, path: StrPath) -> None:
    """Writes a certificate atomically, one claim a line."""
    write_atomic(path, spread(to_json(certificate)))


def to_json(certificate: Certificate) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "instance": certificate.instance,
        "fingerprint": certificate.fingerprint,
        "refutations": [
            {"deadline": deadline, "cost": cost, "proof": list(map(_step_json, proof))}
            for deadline, cost, proof in certificate.refutations
        ],
        "lines": [[m if m.head or m.tail else m[:2] for m in line] for line in certificate.lines],
    }


def from_json(data: Any) -> Certificate:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"this is not a certificate: its format is not '{FORMAT}'")
    if type(data.get("version")) is not int:
        raise _unreadable("a whole version number", data.get("version"))
    if data["version"] != VERSION:
        raise InputError(
            f"the certificate has version {data['version']}, and this release "
            f"reads version {VERSION}: upgrade msrcpsp-bench"
        )
    return Certificate(
        str(data.get("instance")),
        str(data.get("fingerprint")),
        tuple(map(_refutation, _list(data.get("refutations")))),
        tuple(
            tuple(Multiplier(*_numbers(m, 2, 4)) for m in _list(line))
            for line in _list(data.get("lines"))
        ),
    )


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
    fields = [*step[:-1], list(map(_step_json, step.proof))] if isinstance(step, Case) else step
    return [type(step).__name__.lower(), *fields]


def _refutation(data: Any) -> Refutation:
    match data:
        case {"deadline": int(deadline), "cost": int() | None as cost, "proof": proof}:
            return Refutation(deadline, cost, _proof(proof, 0))
    raise _unreadable("a refutation with deadline, cost and proof", data)


def _proof(data: Any, depth: int) -> tuple[Step, ...]:
    if depth > _MAX_DEPTH:
        raise InputError(f"cases are nested deeper than the limit of {_MAX_DEPTH}")
    return tuple(_step(step, depth) for step in _list(data))


def _step(data: Any, depth: int) -> Step:
    match data:
        case ["overload", windows]:
            return Overload(tuple(Window(*_numbers(window, 3)) for window in _list(windows)))
        case ["queue", side, int(task), resources, int(since)] if side in _SIDES:
            return Queue(side, task, _numbers(resources), since)
        case ["case", about, int(task), int(value), proof] if about in (*_SIDES, "resource"):
            return Case(about, task, value, _proof(proof, depth + 1))
    raise _unreadable("a step of a proof", data)


def _list(data: Any) -> list[Any]:
    if not isinstance(data, list):
        raise _unreadable("a list", data)
    return data


def _numbers(data: Any, *lengths: int) -> tuple[int, ...]:
    numbers = tuple(_list(data))
    if any(type(n) is not int for n in numbers) or (lengths and len(numbers) not in lengths):
        raise _unreadable(f"{' or '.join(map(str, lengths)) or 'only'} whole numbers", data)
    return numbers


def _unreadable(expected: str, data: Any) -> InputError:
    return InputError(f"expected {expected}, found {quoted(json.dumps(data))}")
