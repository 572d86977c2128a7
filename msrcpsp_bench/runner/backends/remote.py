"""What runs inside a Dask worker. It reads nothing from the disk of the one who asked."""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from msrcpsp_bench.runner.backends.worker import FinishedRun, Worker
from msrcpsp_bench.runner.execution import Job, PickledSolver, Target
from msrcpsp_bench.runner.method import FindFiles, Method
from msrcpsp_instances.files import write_atomic


@dataclass(frozen=True)
class RemoteMethod:
    """What a worker needs of a method. ``experiment`` tells one call's runs from another's."""

    experiment: str
    target: Target
    sources: Mapping[str, bytes]
    find_files: FindFiles | None

    @classmethod
    def of(cls, method: Method, experiment: str) -> Self:
        if isinstance(method.target, str) and method.sources:  # It runs from the copies alone.
            return cls(experiment, method.name, method.sources, None)
        return cls(experiment, method.target, method.sources, method.find_files)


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
    finished = worker.run(job)
    if finished.signalled:
        # At the end of an allocation SLURM signals every process. If the worker goes too, the
        # scheduler gives the run to another, and no crash is held against the solver.
        time.sleep(2)
    return finished


def release(experiment: str) -> None:
    """Ends the experiment's processes on this worker, also those in the middle of a run."""
    for thread, worker in list(_workers.items()):
        if worker.experiment == experiment:
            _workers.pop(thread, None)
            worker.close()
