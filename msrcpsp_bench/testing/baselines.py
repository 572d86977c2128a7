"""Quality regression: records how good a solver is, and notices when it has become worse."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from fractions import Fraction
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from msrcpsp_bench.runner.execution import Executor, Job
from msrcpsp_bench.runner.method import Method
from msrcpsp_instances import InputError, Instance, catalogue, load_instance
from msrcpsp_instances.files import StrPath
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
from msrcpsp_instances.files.outputs import BASELINE, Outputs
from msrcpsp_instances.text import listed, printable, quoted
from msrcpsp_solvers import FrontResult, Limits, Result
from msrcpsp_solvers.protocol import SolverFunction
from msrcpsp_validator import Objective
from msrcpsp_validator.certificates.json_format import spread
from msrcpsp_validator.modes import FIVE, MODES, PARETO, WEIGHTED

_INSTANCES = ("sample_30", "sample_50", "sample_100")
_TEAM_INSTANCES = ("team_10", "team_20", "team_40")
_LEVEL_INSTANCES = ("team_10_levels", "team_20_levels")
_DEFAULT_LIMITS = Limits(evaluations=2000)
_RUNS, _LEAST_RUNS = 10, 8  # With fewer, no single instance could differ significantly.
_TIMEOUT_SECONDS = 600
ALPHA = 0.01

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


class RegressionError(AssertionError):
    """The solver is worse than its baseline. ``places`` says where."""

    def __init__(self, places: Sequence[str]) -> None:
        self.places = tuple(places)
        lines = ["worse than the baseline:", *(f"  {place}" for place in places)]
        super().__init__("\n".join(map(printable, lines)))


def check_baseline(
    solver: str | SolverFunction | None = None,
    baseline: StrPath = "baseline.json",
    *,
    command: str | None = None,
    params: Mapping[str, object] | None = None,
    teams: bool = False,
) -> int:
    """Repeats the runs of a baseline file with a solver or a command, and returns their number.

    Raises ``RegressionError`` if a run fails, or if the results are significantly worse.
    """
    __tracebackhide__ = True
    path = Path(baseline)
    recorded = read_baseline(path)
    groups = _measured(Method.of(solver, command, params, teams=teams), recorded, path)
    if places := regressions(recorded.groups, groups):
        raise RegressionError(places)
    return sum(len(group.seeds) for group in groups)


def record_baseline(
    solver: str | SolverFunction | None = None,
    baseline: StrPath = "baseline.json",
    *,
    command: str | None = None,
    params: Mapping[str, object] | None = None,
    teams: bool = False,
    levels: bool = False,
    instances: Sequence[StrPath] = (),
    modes: Sequence[str] = (),
    runs: int | None = None,
    limits: Limits | None = None,
    replace: bool = False,
) -> int:
    """Runs a solver or a command, writes its results to a file, and returns the number of runs.

    It makes ``runs`` runs, within ``limits``, for each of the ``instances`` (names or paths) and
    ``modes`` (do, bo, co, pareto or five). What is not given stays as in an earlier baseline.
    With ``teams``, the default instances are team instances, and a command declares that it
    reads them. With ``levels``, so are they, and read with their skill levels. A file that is not
    a readable baseline is written over only with ``replace``.
    """
    method = Method.of(solver, command, params, teams=teams or levels)
    outputs = Outputs(instances, replace=replace)
    path = outputs.file(baseline, BASELINE)
    old = Baseline(_DEFAULT_LIMITS, [])
    if path.is_file() and path.stat().st_size:
        with suppress(InputError) if replace else nullcontext():
            old = read_baseline(path)
    names = [_name(instance, path) for instance in instances] or [c.instance for c in old.groups]
    fronts = [PARETO, FIVE] if method.traits.five else [PARETO]
    usual = fronts if method.traits.front else list(WEIGHTED)
    usual = [group.mode for group in old.groups] or usual
    if runs is None:
        usual_runs = 1 if method.traits.deterministic else _RUNS
        runs = len(old.groups[0].seeds) if old.groups else usual_runs
    if runs < (1 if method.traits.deterministic else _LEAST_RUNS) or not set(modes) <= set(MODES):
        raise InputError(f"a baseline needs {_LEAST_RUNS} runs or more, in {listed([*MODES])}")
    groups: list[RunGroup] = []
    samples = _LEVEL_INSTANCES if levels else _TEAM_INSTANCES if teams else _INSTANCES
    known = {group.instance: group.fingerprint for group in old.groups}
    for name in dict.fromkeys(names or samples):
        instance = _load(name, path, known.get(name), levels)
        for mode in dict.fromkeys(modes or (usual if instance.has_costs else ["do"])):
            seeds = list(range(len(groups) * runs, (len(groups) + 1) * runs))
            groups.append(RunGroup(name, instance.fingerprint, mode, seeds, []))
    limits = limits or old.limits
    cells = [group._asdict() for group in _measured(method, Baseline(limits, groups), path)]
    # The lowest version that can hold it, so that earlier releases can read it.
    version = max(MODES[group.mode].format_version for group in groups)
    data = {"format": FORMAT, "version": version, "limits": vars(limits), "cells": cells}
    outputs.write(path, spread(data))
    return len(groups) * runs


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


def _measured(method: Method, wanted: Baseline, path: Path) -> list[RunGroup]:
    groups = []
    timeout = None if wanted.limits.seconds else _TIMEOUT_SECONDS
    instances = [_usable_instance(method, group, path) for group in wanted.groups]
    with Executor(method.target) as executor:
        for group, instance in zip(wanted.groups, instances, strict=True):
            values = []
            objective = None if group.mode == PARETO else Objective(group.mode)
            for seed in group.seeds:
                job = Job(instance, objective, seed, wanted.limits, method.params, timeout=timeout)
                run = executor.run(job)
                if run.result is None:
                    place = f"{group.instance}, {group.mode.upper()}, seed {seed}"
                    reason = run.failure.message if run.failure else ""
                    raise RegressionError([f"{place}: {reason}"])
                values.append(float(_value(instance, run.result)))
            groups.append(group._replace(values=values))
    return groups


def _usable_instance(method: Method, group: RunGroup, path: Path) -> Instance:
    instance = _load(group.instance, path, group.fingerprint)
    if instance.fingerprint != group.fingerprint:
        raise InputError(f"{group.instance} has changed since this was recorded", path)
    method.require_fit(instance)
    MODES[group.mode].require_fit(instance)
    return instance


def _value(instance: Instance, result: Result | FrontResult) -> Fraction:
    if isinstance(result, Result):
        return result.objective.figure(instance, result.evaluation)
    if result.five:  # The volume that the front leaves undominated.
        from msrcpsp_bench.statistics.indicators import REFERENCE_POINT, hypervolume

        return Fraction(max(0, REFERENCE_POINT**5 - hypervolume(instance, result.points)))
    # The mean over eleven weights of the front's best evaluation. It needs no reference front.
    lines = [Objective(Fraction(k, 10)).coefficients(instance) for k in range(11)]
    bests = [min(a * p.duration + b * p.cost + c for p in result.points) for a, b, c in lines]
    return sum(bests, Fraction(0)) / len(bests)


def _name(instance: StrPath, baseline: Path) -> str:
    if not Path(instance).is_file():
        return load_instance(instance).name
    return Path(os.path.relpath(instance, baseline.parent)).as_posix()


def _load(name: str, baseline: Path, fingerprint: str | None, levels: bool = False) -> Instance:
    """A file is read with its skill levels if asked, or if it was recorded so."""
    source = name if name in catalogue.entries() else os.path.normpath(baseline.parent / name)
    instance = load_instance(source, levels=levels)
    if fingerprint and instance.fingerprint != fingerprint and not levels:
        with suppress(InputError):
            if (other := load_instance(source, levels=True)).fingerprint == fingerprint:
                return other
    return instance


def regressions(old: Sequence[RunGroup], new: Sequence[RunGroup]) -> list[str]:
    """Where ``new`` is worse, in words. All tests share one error rate, by Holm's correction."""
    # scipy takes a second to load, and only a baseline needs it.
    from msrcpsp_bench.statistics.significance import holm, rank_sum, signed_rank_of

    pairs = list(zip(old, new, strict=True))
    tests = [rank_sum(a.values, b.values) for a, b in pairs]
    # A slight loss everywhere shows in no single group, so all runs are also paired by seed.
    shares = [
        (after - before) / (fmean(a.values) or 1)
        for a, b in pairs
        for before, after in zip(a.values, b.values, strict=True)
    ]
    *tests, overall = holm([*tests, signed_rank_of(shares)])
    found = []
    for (a, b), test in zip(pairs, tests, strict=True):
        before, after = fmean(a.values), fmean(b.values)
        # Without a p-value the results do not vary, and any difference is a real one.
        if after > before and (test.holm is None or test.holm < ALPHA):
            evidence = "in every run" if test.holm is None else f"p = {test.holm:.2g}"
            change = f"the mean rose from {before:.8g} to {after:.8g}"
            found.append(f"{a.instance}, {a.mode.upper()}: {change} ({evidence})")
    if overall.holm is not None and overall.holm < ALPHA and (overall.effect or 0) > 0:
        found.append(f"over all runs: {fmean(shares):+.2%} (p = {overall.holm:.2g})")
    return found
