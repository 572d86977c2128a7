"""Quality regression: records how good a solver is, and notices when it has become worse."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from statistics import fmean

from msrcpsp_bench.runner.execution import Executor, Job
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.statistics.indicators import REFERENCE_POINT, hypervolume
from msrcpsp_bench.statistics.significance import holm, rank_sum, signed_rank
from msrcpsp_bench.testing.baseline_format import (
    Baseline,
    RunGroup,
    format_baseline,
    read_baseline,
)
from msrcpsp_instances import InputError, Instance, catalogue, load_instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.outputs import BASELINE, Outputs
from msrcpsp_instances.text import listed, printable
from msrcpsp_solvers import FrontResult, Limits, Result
from msrcpsp_solvers.protocol import SolverFunction
from msrcpsp_validator import Objective
from msrcpsp_validator.modes import FIVE, MODES, PARETO, WEIGHTED

_INSTANCES = ("sample_30", "sample_50", "sample_100")
_TEAM_INSTANCES = ("team_10", "team_20", "team_40")
_LEVEL_INSTANCES = ("team_10_levels", "team_20_levels")
_LIMITS = Limits(evaluations=2000)
_RUNS, _LEAST_RUNS = 10, 8  # With fewer, no single instance could differ significantly.
_TIMEOUT_SECONDS = 600
ALPHA = 0.01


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
    old = _earlier(path, replace)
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
    wanted = Baseline(limits or old.limits, groups)
    outputs.write(path, format_baseline(wanted._replace(groups=_measured(method, wanted, path))))
    return len(groups) * runs


def _earlier(path: Path, replace: bool) -> Baseline:
    """The baseline that is being recorded again, or else the defaults."""
    try:
        if path.is_file() and path.stat().st_size:
            return read_baseline(path)
    except InputError:
        if not replace:
            raise
    return Baseline(_LIMITS, [])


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
    pairs = list(zip(old, new, strict=True))
    tests = [rank_sum(_exact(a.values), _exact(b.values)) for a, b in pairs]
    # A slight loss everywhere shows in no single group, so all runs are also paired by seed.
    shares = [
        (after - before) / (fmean(a.values) or 1)
        for a, b in pairs
        for before, after in zip(a.values, b.values, strict=True)
    ]
    *tests, overall = holm([*tests, signed_rank(_exact([0] * len(shares)), _exact(shares))])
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


def _exact(values: Sequence[float]) -> list[Fraction]:
    return list(map(Fraction, values))
