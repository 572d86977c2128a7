"""The ``--json`` output of ``msrcpsp-validate``. Its keys are a contract."""

import json
import sys
from fractions import Fraction

from msrcpsp_instances.text import decimal
from msrcpsp_validator.judging import Judged, Outcome, Unjudged
from msrcpsp_validator.scores import Scores
from msrcpsp_validator.standing import Standing


def print_outcome(outcome: Outcome) -> None:
    if isinstance(outcome, Unjudged):
        fields = {"file": outcome.file, "error": str(outcome.error)}
        print(json.dumps(fields), flush=True)
        return
    # The violations go out one by one: together they can take hundreds of megabytes.
    sys.stdout.write(json.dumps(_fields(outcome)).removesuffix("}") + ', "violations": [')
    for index, violation in enumerate(outcome.verdict.violations):
        sys.stdout.write((", " if index else "") + json.dumps(violation._asdict()))
    print("]}", flush=True)


def score_fields(scores: Scores | None) -> dict[str, object]:
    if scores is None:
        return dict.fromkeys(["duration", "cost", "cost_exact", "evaluation"])
    return {
        "duration": scores.duration,
        "cost": float(scores.cost),
        "cost_exact": decimal(scores.cost),
        "evaluation": float(scores.evaluation),
    }


def standing_fields(standing: Standing | None) -> dict[str, object]:
    return {
        "lower_bound": _number(standing.lower_bound if standing else None),
        "gap": _number(standing.gap if standing else None),
        "optimal": standing is not None and standing.optimal,
    }


def _fields(outcome: Judged) -> dict[str, object]:
    file, found, verdict, standing, rejection = outcome
    record = None
    if standing and standing.record:
        record = score_fields(standing.record) | {"gap": _number(standing.record_gap)}
    return {
        "file": file,
        "instance": found.instance.name,
        "instance_file": str(found.path),
        "found_by": found.how,
        "feasible": verdict.feasible,
        "first_hour": verdict.first_hour,
        **score_fields(verdict.scores),
        "weight": float(verdict.objective.weight),
        "cost_term": verdict.objective.cost_term,
        **standing_fields(standing),
        "record": record,
        "new_record": standing is not None and standing.new_record,
        "certificate_error": rejection,
        "notes": verdict.notes,
    }


def _number(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
