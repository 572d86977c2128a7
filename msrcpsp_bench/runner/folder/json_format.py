"""The two kinds of JSON file in a run folder. Whoever wrote them, they are checked as data."""

import json
import re
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from msrcpsp_bench.runner.execution import Command
from msrcpsp_bench.runner.folder.model import (
    MAX_RUNS,
    Manifest,
    RunReport,
    TracePoint,
    limit_fields,
)
from msrcpsp_instances import InputError
from msrcpsp_instances.files.json_text import (
    AMOUNT,
    COUNT,
    OBJECT,
    TEXT,
    Check,
    checked,
    list_of,
    object_of,
    one_of,
    or_null,
    read_object,
    version_of,
)
from msrcpsp_solvers import Limits
from msrcpsp_validator.modes import MODES

FORMAT = "msrcpsp-run"
VERSION = 3
_NEW_IN_2 = {"parts": {}, "revision": 1, "repetitions": None}
_NEW_IN_3 = {"shard_count": 1, "shards": [1], "grid": []}
_NEW_IN_REPORTS = {"revision": 1, "cause": "", "points": None}


def is_file_name(name: str) -> bool:
    """Whether an instance's name can stand in a path without leading anywhere else."""
    return bool(re.fullmatch(r"[^/\\:]{1,200}", name) and name.isprintable() and name.strip("."))


def format_manifest(manifest: Manifest) -> str:
    """A folder that is neither a shard nor a variant stays readable for the earlier release."""
    version = VERSION if manifest.shard_count > 1 or manifest.grid else 2
    data = {"format": FORMAT, "version": version}
    for field in fields(manifest):
        if version == VERSION or field.name not in _NEW_IN_3:
            data[field.name] = getattr(manifest, field.name)
    data |= {"modes": manifest.modes, "runs": manifest.runs}
    full = dict.fromkeys(manifest.instances, manifest.runs)
    if all(counts == full for counts in manifest.repetitions.values()):
        data["repetitions"] = None
    return json.dumps(data, indent=1) + "\n"


def format_report(report: RunReport) -> str:
    rows = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in vars(report).items())
    return "{\n" + ",\n".join(rows) + "\n}\n"


def read_manifest(path: Path) -> Manifest:
    data = read_object(path)
    if data.get("format") != FORMAT:
        raise InputError("this is not the run.json of a run folder", path)
    version = version_of(data, FORMAT, VERSION, path)
    found = checked((_NEW_IN_2 if version == 1 else {}) | _NEW_IN_3 | data, _MANIFEST, path)
    modes, runs = found.pop("modes"), found.pop("runs")
    full = {mode: dict.fromkeys(found["instances"], runs) for mode in modes}
    found["repetitions"] = found["repetitions"] or full
    for mode, counts in found["repetitions"].items():
        if mode not in full or not counts.keys() <= full[mode].keys():
            raise InputError('"repetitions" must keep to the "modes" and "instances"', path)
    if max(found["shards"], default=0) > found["shard_count"]:
        raise InputError('"shards" must keep to the "shard_count"', path)
    if version == 1 and found["command"]:
        found["limits"] = _enforced_in_1(found["command"], found["limits"])
    found.update(shards=tuple(found["shards"]), grid=tuple(found["grid"]))
    return Manifest(**found)


def read_report(path: Path) -> RunReport:
    found = checked(_NEW_IN_REPORTS | read_object(path), _REPORT, path)
    found["trace"] = tuple(map(TracePoint._make, found["trace"]))
    found["points"] = None if found["points"] is None else tuple(found["points"])
    return RunReport(**found)


def _enforced_in_1(template: str, limits: dict[str, Any]) -> dict[str, float]:
    """Version 1 also stored limits that a command was neither told nor given."""
    with suppress(InputError):
        # A time limit that the user gave is a float there, and the default is the integer 10.
        seconds = limits.get("seconds") if isinstance(limits.get("seconds"), float) else None
        return limit_fields(Command(template).enforced(Limits(seconds, limits.get("evaluations"))))
    return limits


def _is_trace_point(row: Any) -> bool:
    """Written out for speed: a comparison reads millions."""
    if type(row) is not list or len(row) != len(TracePoint._fields):
        return False
    for value in row[:-1] if row[-1] is None else row:
        if type(value) not in (int, float) or not 0 <= value < 1e300:
            return False
    return True


_NUMBER = Check(lambda v: COUNT.fits(v) and 0 < v <= MAX_RUNS, f"from 1 to {MAX_RUNS}")
_LABEL = Check(lambda v: TEXT.fits(v) and re.fullmatch(r"[0-9.]{1,40}", v), "a number as text")
_MANIFEST = {
    "solver": TEXT,
    "command": TEXT,
    "source": TEXT,
    "parts": object_of(TEXT),
    "revision": COUNT,
    "repetitions": or_null(object_of(object_of(_NUMBER))),
    "params": OBJECT,
    "limits": object_of(AMOUNT),
    "modes": list_of(one_of(MODES)),
    "runs": _NUMBER,
    "seed": COUNT,
    "instances": Check(
        lambda value: object_of(TEXT).fits(value) and all(map(is_file_name, value)),
        "an object of fingerprints by plain file name",
    ),
    "shard_count": _NUMBER,
    "shards": list_of(_NUMBER),
    "grid": list_of(TEXT),
}
_REPORT = {
    "seed": COUNT,
    "seconds": AMOUNT,
    "evaluations": or_null(COUNT),
    "trace": list_of(Check(_is_trace_point, f"[{', '.join(TracePoint._fields)}]")),
    "failure": TEXT,
    "reason": TEXT,
    "output": TEXT,
    "hardware": TEXT,
    "versions": object_of(TEXT),
    "revision": COUNT,
    "cause": TEXT,
    "points": or_null(list_of(_LABEL)),
}
