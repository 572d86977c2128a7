"""``run``, which is ``msrcpsp run`` for Python and notebooks."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.folder import RunFolder, StoredRun
from msrcpsp_bench.runner.folder.writer import Policy
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.runner.orchestration import backend_for, run_experiment
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.store import as_instance, expand
from msrcpsp_solvers import Limits
from msrcpsp_solvers.protocol import SolverFunction


def run(
    solver: str | SolverFunction | None = None,
    instances: Instance | StrPath | Iterable[Instance | StrPath] = (),
    output: StrPath | None = None,
    *,
    command: str | None = None,
    modes: str | Sequence[str] = (),
    runs: int | None = None,
    limits: Limits | None = None,
    seed: int = 0,
    params: Mapping[str, object] | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    shard: tuple[int, int] = (1, 1),
    teams: bool = False,
    levels: bool = False,
    replace: bool = False,
    retry_failed: bool = False,
    mix_versions: bool = False,
    progress: bool = True,
    on_run: Callable[[StoredRun], None] | None = None,
) -> RunFolder:
    """Runs a solver over instances, modes and seeds, and keeps every run in the folder ``output``.

    ``solver`` is a name, an address or a function, which may come from a notebook. For a program
    in another language, give the template ``command`` instead. ``instances`` are instances, paths,
    and names of instances or of sets, with wildcards if need be. The other arguments mean what the
    flags of ``msrcpsp run`` do, with ``shard=(K, N)``, and the same call resumes. ``on_run`` gets
    each run once it is stored.

    A failed run raises nothing: it is shown on standard error, and has a ``failure`` in the
    folder's ``rows()``. What is refused raises ``InputError``.
    """
    if output is None:
        raise InputError("name the folder for the runs with output=")
    if not isinstance(limits, Limits | None):
        raise InputError(f"limits must be such as Limits(seconds=10), not {limits!r}")
    given = [instances] if isinstance(instances, Instance | str | os.PathLike) else instances
    named = [word for i in given for word in ([i] if isinstance(i, Instance) else expand([i]))]
    experiment = Experiment(
        Method.of(solver, command, params, teams=teams),
        [as_instance(item, levels=levels) for item in named],
        modes=[modes] if isinstance(modes, str) else modes,
        runs=runs,
        limits=limits or Limits(),
        seed=seed,
        timeout=timeout,
        shard=shard,
    )
    folder, _ = run_experiment(
        experiment,
        Path(output),
        backend_for(jobs, scheduler),
        Policy(replace, retry_failed, mix_versions, in_python=True),
        inputs=[item for item in named if isinstance(item, str)],
        on_stored=lambda folder, run_id, *_: on_run(folder.stored(run_id)) if on_run else None,
        show_progress=progress,
    )
    return folder
