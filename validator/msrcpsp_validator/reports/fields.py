"""The ``--json`` output of ``msrcpsp-validate``. Its keys are a contract."""

import json
import sys
from fractions import Fraction
from functools import lru_cache

from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal
from msrcpsp_validator.checks import Violation
from msrcpsp_validator.reports.files import FileError, FileReport, Report
from msrcpsp_validator.reports.standing import Standing
from msrcpsp_validator.scores import Scores

_BATCH = 1000


def report_fields(report: Report) -> dict[str, object]:
    """The object that ``print_report`` prints."""
    if isinstance(report, FileError):
        return {"file": report.file, "error": str(report.error)}
    violations = [json.loads(_violation(violation)) for violation in report.verdict.violations]
    return _fields(report) | {"violations": violations}


def print_report(report: Report) -> None:
    if isinstance(report, FileError):
        print(json.dumps(report_fields(report)), flush=True)
        return
    # The violations go out in batches: together they can take hundreds of megabytes.
    sys.stdout.write(json.dumps(_fields(report)).removesuffix("}") + ', "violations": [')
    violations = report.verdict.violations
    for first in range(0, len(violations), _BATCH):
        batch = [_violation(violation) for violation in violations[first : first + _BATCH]]
        sys.stdout.write((", " if first else "") + ", ".join(batch))
    print("]}", flush=True)


def score_fields(scores: Scores | None, instance: Instance | None = None) -> dict[str, object]:
    """The cost is null if ``instance`` has no costs."""
    if scores is None:
        return dict.fromkeys(["duration", "cost", "cost_exact", "evaluation"])
    paid = instance is None or instance.has_costs
    return {
        "duration": scores.duration,
        "cost": float(scores.cost) if paid else None,
        "cost_exact": decimal(scores.cost) if paid else None,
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
    if verdict.objective.five:
        from msrcpsp_validator.reports.five import five_fields

        fields |= five_fields(report)
    return fields


def _violation(violation: Violation) -> str:
    """What ``json.dumps(violation._asdict())`` gives, in half the time."""
    kind, message, task, resource, start, line, other, earliest, capable = violation
    numbers = (
        f'"task": {task}, "resource": {resource}, "start": {start}, "line": {line}, '
        f'"other_task": {other}, "earliest_start": {earliest}'
    ).replace("None", "null")
    return (
        f'{{"kind": "{kind}", "message": {json.dumps(message)}, {numbers}, '
        f'"capable_resources": {_array(capable)}}}'
    )


@lru_cache(maxsize=256)
def _array(numbers: tuple[int, ...] | None) -> str:
    return json.dumps(numbers)


def _number(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
