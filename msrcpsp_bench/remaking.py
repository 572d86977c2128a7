"""Makes the records: one run of a default solver for each, stored with its certificate."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

from msrcpsp_bench.runner.machine import hardware
from msrcpsp_instances import Instance, catalogue
from msrcpsp_instances.files import write_atomic
from msrcpsp_instances.text import decimal
from msrcpsp_solvers import FrontResult, Limits, Result, solve, solve_front
from msrcpsp_validator import Objective, format_schedule, records
from msrcpsp_validator.certificates.json_format import spread, to_json

TRACKS = ("do", "bo", "co", "pareto")

# Runs end by their evaluations, and so can be repeated exactly. The seconds only cap them.
_D36 = Limits(seconds=60, evaluations=25_000_000)
_LIMITS = {"d36": _D36, "sample": Limits(seconds=60, evaluations=5_000_000)}
_DURATION_ONLY = Limits(seconds=60, evaluations=60_000_000)


def remake(instances: Sequence[Instance], track: str, folder: Path, jobs: int) -> Iterator[str]:
    """Yields the name of each catalogue instance as its record is written."""
    work = partial(_remake, track=track, folder=folder)
    if jobs == 1:
        yield from map(work, instances)
        return
    with ProcessPoolExecutor(jobs, mp_context=get_context("spawn")) as pool:
        yield from pool.map(work, instances)


def _remake(instance: Instance, track: str, folder: Path) -> str:
    home = catalogue.entries()[instance.name].sets[0]
    limits = _LIMITS.get(home, _DURATION_ONLY)
    result: Result | FrontResult
    if track == "pareto":
        result = solve_front(instance, limits=limits)
        content: dict[str, object] = {
            "points": " ".join(f"{p.duration}:{decimal(p.cost)}" for p in result.points)
        }
    else:
        ties = track == "co" or home in _LIMITS
        result = solve(instance, objective=Objective(track), limits=limits, params={"ties": ties})
        content = {"schedule": format_schedule(result.schedule).splitlines()[1:]}
    assert result.certificate is not None
    record = {
        "format": records.FORMAT,
        "version": records.VERSION,
        "solver": result.solver,
        "params": result.params,
        "seed": result.seed,
        "limits": vars(limits),
        "seconds": round(result.seconds, 2),
        "evaluations": result.evaluations,
        "hardware": hardware(),
        **content,
        "certificate": to_json(result.certificate),
    }
    write_atomic(records.record_path(folder, instance.name, track), spread(record))
    return instance.name
