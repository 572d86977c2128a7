"""Does the runs on a Dask cluster. Jobs and results travel through its scheduler.

A worker reads nothing from the disk of the one who asked.
"""

import logging
import threading
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from msrcpsp_bench.runner.backends.local import OnFinished, Worker
from msrcpsp_bench.runner.execution import Job, PickledSolver, Target
from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.folder.model import RunId
from msrcpsp_bench.runner.folder.writer import FinishedRun
from msrcpsp_bench.runner.versions import FindFiles
from msrcpsp_instances import InputError, MsrcpspError
from msrcpsp_instances.files import write_atomic
from msrcpsp_validator.command import tell

if TYPE_CHECKING:
    from distributed import Client

_IN_FLIGHT = 2000
"""Enough to fill a large cluster. Each carries its instance, so not all are sent at once."""


@dataclass(frozen=True)
class RemoteMethod:
    """What a worker needs of a method. ``experiment`` tells one call's runs from another's."""

    experiment: str
    target: Target
    sources: Mapping[str, bytes]
    find_files: FindFiles | None


class _RemoteWorker(Worker):
    """Serves one thread of a Dask worker, and is kept from run to run so that it stays warm."""

    def __init__(self, method: RemoteMethod) -> None:
        self.experiment = method.experiment
        self._folder = TemporaryDirectory(prefix="msrcpsp-solver-", ignore_cleanup_errors=True)
        for name, content in method.sources.items():
            write_atomic(Path(self._folder.name, name), content)
        target = method.target
        if isinstance(target, PickledSolver):
            target = replace(target, folder=self._folder.name)
        elif method.sources:
            target = f"{self._folder.name}/{target}"
        super().__init__(target, method.find_files)

    def close(self) -> None:
        super().close()
        self._folder.cleanup()


_workers: dict[int, _RemoteWorker] = {}


def work(method: RemoteMethod, job: Job) -> FinishedRun:
    thread = threading.get_ident()
    worker = _workers.get(thread)
    if worker is None or worker.experiment != method.experiment:
        if worker:
            worker.close()
        worker = _workers[thread] = _RemoteWorker(method)
    return worker.run(job)


def release(experiment: str) -> None:
    """Ends the experiment's processes on this worker, also those in the middle of a run."""
    for thread, worker in list(_workers.items()):
        if worker.experiment == experiment:
            _workers.pop(thread, None)
            worker.close()


def run_on_cluster(
    experiment: Experiment, run_ids: Sequence[RunId], keep: OnFinished, address: str
) -> None:
    own = experiment.method
    method = RemoteMethod(uuid.uuid4().hex, own.target, own.sources, own.find_files)
    if isinstance(own.target, str) and own.sources:  # It runs from the copies alone.
        method = replace(method, target=own.name, find_files=None)
    with _connect(address) as client:
        from distributed import KilledWorker, as_completed
        from distributed.client import ClosedClientError

        waiting, lost = enumerate(run_ids), 0
        sent: dict[Any, RunId] = {}
        arrivals = as_completed(loop=client.loop, with_results=True, raise_errors=False)

        def send(count: int) -> None:
            for number, run_id in islice(waiting, count):
                key = f"msrcpsp-{method.experiment}-{number}"
                future = client.submit(work, method, experiment.job(run_id), key=key)
                sent[future] = run_id
                arrivals.add(future)

        try:
            idle = not client.nthreads()
            send(_IN_FLIGHT)
            if idle:
                tell("the scheduler has no workers yet; waiting for them")
            for future, result in arrivals:
                run_id = sent.pop(future)
                if isinstance(result, FinishedRun):
                    keep(run_id, result)
                else:  # Dask gives an error as `sys.exc_info()` does, and a cancellation by itself.
                    error = result[1] if isinstance(result, tuple) else result
                    if not isinstance(error, KilledWorker):
                        raise _explained(error)
                    lost += 1
                future.release()
                send(1)
        except ClosedClientError as closed:
            raise _explained(closed) from None
        finally:
            for future in sent:
                future.release()
            with suppress(Exception):  # The scheduler may be what has failed.
                if client.status == "running":
                    client.run(release, method.experiment, on_error="ignore")
    if lost:
        raise MsrcpspError(f"workers kept dying under {lost} of the runs")


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    # It would log a lost scheduler with a traceback, beside the error that the runs get.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler: {error}", address) from None


def _explained(error: BaseException) -> MsrcpspError:
    if isinstance(error, MsrcpspError):
        return MsrcpspError(f"on a worker: {error}")
    return MsrcpspError(
        f"the cluster failed: {type(error).__name__}: {' '.join(str(error).split())} "
        "(the scheduler and the workers must be up, with this version of msrcpsp-bench)"
    )
