"""A solver's recorded results, as a JSON file."""

from pathlib import Path
from typing import Any, NamedTuple

from msrcpsp_instances import InputError
from msrcpsp_instances.files.json_text import (
    AMOUNT,
    OBJECT,
    TEXT,
    Check,
    checked,
    list_of,
    one_of,
    or_null,
    read_object,
    version_of,
)
from msrcpsp_instances.text import listed, quoted
from msrcpsp_solvers import Limits
from msrcpsp_validator.certificates.json_format import spread
from msrcpsp_validator.modes import MODES

FORMAT = "msrcpsp-baseline"
VERSION = 2

# People keep baselines under version control, where a formatter may write 10 as 10.0.
_WHOLE = Check(lambda value: AMOUNT.fits(value) and value == int(value), "a whole number")
_LIMITS = {
    "seconds": or_null(AMOUNT),
    "evaluations": or_null(_WHOLE),
    "stagnation": or_null(_WHOLE),
}
_GROUP = {
    "instance": TEXT,
    "fingerprint": TEXT,
    "mode": one_of([*MODES, *map(str.upper, MODES)]),
    "seeds": list_of(_WHOLE),
    "values": list_of(AMOUNT),
}


class RunGroup(NamedTuple):
    """One instance in one mode, with a value for each seed. The smaller is the better.

    ``instance`` is a catalogue name, or a path from the baseline's folder.
    """

    instance: str
    fingerprint: str
    mode: str
    seeds: list[int]
    values: list[float]


class Baseline(NamedTuple):
    limits: Limits
    groups: list[RunGroup]


def format_baseline(baseline: Baseline) -> str:
    """In the lowest version that can hold it, so that earlier releases can read it."""
    version = max(MODES[group.mode].format_version for group in baseline.groups)
    head = {"format": FORMAT, "version": version, "limits": vars(baseline.limits)}
    return spread({**head, "cells": [group._asdict() for group in baseline.groups]})


def read_baseline(path: Path) -> Baseline:
    if not path.exists():
        raise InputError("there is no baseline yet: record one with --update-baseline", path)
    data = read_object(path)
    if data.get("format") != FORMAT:
        raise InputError(f"this is not a baseline: its format is not '{FORMAT}'", path)
    if _WHOLE.fits(data.get("version")):
        data["version"] = int(data["version"])
    version_of(data, FORMAT, VERSION, path)
    try:
        limits, cells = checked(data, {"limits": OBJECT, "cells": list_of(OBJECT)}).values()
        if unknown := limits.keys() - _LIMITS:
            raise InputError(f"the limit {quoted(min(unknown))} is none of {listed([*_LIMITS])}")
        limits = Limits(**checked(dict.fromkeys(_LIMITS) | limits, _LIMITS))
        baseline = Baseline(limits, list(map(_group, cells)))
    except InputError as error:
        advice = "record it anew with --update-baseline --replace"
        raise InputError(f"the baseline is damaged: {error}; {advice}", path) from None
    if not baseline.groups:
        raise InputError("the baseline holds no result", path)
    return baseline


def _group(data: dict[str, Any]) -> RunGroup:
    name, fingerprint, mode, seeds, values = checked(data, _GROUP).values()
    if not len(seeds) == len(values) > 0:
        raise InputError(f"{quoted(name)} has {len(seeds)} seeds and {len(values)} values")
    seeds, values = list(map(int, seeds)), list(map(float, values))
    return RunGroup(name, fingerprint.strip().lower(), mode.lower(), seeds, values)
