"""The ``--json`` output of ``msrcpsp-validate``. Its keys are a contract."""

import json
import sys
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING

from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal
from msrcpsp_validator.checks import Violation
from msrcpsp_validator.review import FileError, FileReport, Report, Review
from msrcpsp_validator.scores import Scores
from msrcpsp_validator.standing import Standing

if TYPE_CHECKING:
    from msrcpsp_validator.claims import ClaimReport

_BATCH = 1000
_quoted = json.encoder.encode_basestring_ascii


def print_reports(review: Review) -> None:
    for report in review.files():
        sys.stdout.writelines(json_line(report))
        sys.stdout.flush()
    for claim in review.claims():
        print(json.dumps(claim_fields(claim)))


def claim_fields(report: "ClaimReport") -> dict[str, object]:
    claim, known = report.claim, report.known
    return {
        "claim": float(claim.value),
        "instance": claim.instance,
        "line": claim.line,
        "column": claim.column.header,
        "quantity": claim.column.quantity,
        "statistic": claim.column.statistic,
        "verdict": report.outcome,
        "backed": report.holds,
        "found": _number(report.found),
        "files": report.files,
        "lower_bound": _number(known.bound),
        "impossible": known.impossible,
        "below_long_bound": known.long_bound is not None,
        "new_record": known.beaten_record is not None,
        "message": str(report),
    }


def score_fields(scores: Scores | None, instance: Instance) -> dict[str, object]:
    """The cost is null if ``instance`` has no costs."""
    if scores is None:
        return dict.fromkeys(["duration", "cost", "cost_exact", "evaluation"])
    return {
        "duration": scores.duration,
        "cost": float(scores.cost) if instance.has_costs else None,
        "cost_exact": decimal(scores.cost) if instance.has_costs else None,
        "evaluation": float(scores.evaluation),
    }


def standing_fields(standing: Standing | None) -> dict[str, object]:
    return {
        "lower_bound": _number(standing.lower_bound if standing else None),
        "evaluation_bound": _number(standing.evaluation_bound if standing else None),
        "gap": _number(standing.gap if standing else None),
        "optimal": standing is not None and standing.optimal,
        "long_bound": standing.long_proof.bound if standing and standing.long_proof else None,
    }


def _number(value: Fraction | int | None) -> float | None:
    return None if value is None else float(value)


def json_line(report: Report) -> Iterator[str]:
    """In pieces: together, the violations can take hundreds of megabytes."""
    if isinstance(report, FileError):
        yield json.dumps({"file": report.file, "error": str(report.error)}) + "\n"
        return
    yield json.dumps(_fields(report)).removesuffix("}") + ', "violations": ['
    violations = report.verdict.violations
    for first in range(0, len(violations), _BATCH):
        batch = ", ".join(map(_violation, violations[first : first + _BATCH]))
        yield f", {batch}" if first else batch
    yield "]}\n"


def _fields(report: FileReport) -> dict[str, object]:
    file, found, _, verdict, rejection, standing, *_ = report
    record = None
    if standing and standing.record:
        record = score_fields(standing.record, found.instance)
        record["gap"] = _number(standing.record_gap)
    fields = {
        "file": file,
        "instance": found.instance.name,
        "instance_file": str(found.path),
        "found_by": found.how,
        "feasible": verdict.feasible,
        "first_hour": verdict.first_hour,
        **score_fields(verdict.scores, found.instance),
        "weight": float(verdict.objective.weight),
        "cost_term": verdict.objective.cost_term,
        **standing_fields(standing),
        "record": record,
        "new_record": standing is not None and standing.new_record,
        "certificate_error": rejection,
        "false_values": [
            {"quantity": quantity, "line": line, "stated": float(stated), "found": float(value)}
            for quantity, line, stated, value in report.false_values
        ],
        "notes": verdict.notes,
    }
    if not verdict.objective.five:
        return fields
    five, shares = report.five, report.normalised
    return fields | {
        "evaluation": None,  # Nothing is weighed in this mode.
        "weight": None,
        "cash_flow": five and float(five.cash_flow),
        "cash_flow_exact": five and str(five.cash_flow),
        "skill_overuse": five and five.skill_overuse,
        "resource_use": five and float(five.resource_use),
        "resource_use_exact": five and str(five.resource_use),
        "normalised": {name: float(shares[name]) for name in shares} if shares else None,
    }


def _violation(violation: Violation) -> str:
    """What ``json.dumps(violation._asdict())`` gives, in half the time."""
    kind, message, task, resource, start, line, other, earliest, capable = violation
    numbers = (
        f'"task": {task}, "resource": {resource}, "start": {start}, "line": {line}, '
        f'"other_task": {other}, "earliest_start": {earliest}'
    ).replace("None", "null")
    return (
        f'{{"kind": "{kind}", "message": {_quoted(message)}, {numbers}, '
        f'"capable_resources": {_array(capable)}}}'
    )


@lru_cache(maxsize=256)
def _array(numbers: tuple[int, ...] | None) -> str:
    return json.dumps(numbers)
