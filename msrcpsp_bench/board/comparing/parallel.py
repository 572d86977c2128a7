"""Validates large run folders on several cores, a method to a process."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from msrcpsp_bench.board.intake.reading import read_variants
from msrcpsp_bench.board.intake.submission import Submission
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_bench.runner.folder import RunFolder
from msrcpsp_instances import InputError

MANY_RUNS = 5000
"""With fewer in all, starting the processes costs more than it saves."""
_MOST_JOBS = 4  # Each holds all instances, so more would only add to the memory.
_instances = Instances()


def read_ahead(paths: Sequence[Path], jobs: int) -> dict[Path, list[Submission]]:
    """What ``read_variants`` gives, for those of the paths where that is worth a process.

    The caller reads the others, and so meets each error in its turn.
    """
    folders = filter(Path.is_dir, paths if jobs > 1 else ())
    sizes = {path: size for path in folders if (size := _catalogue_runs(path))}
    if len(sizes) < 2 or sum(sizes.values()) < MANY_RUNS:
        return {}
    found, context = {}, multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(min(jobs, _MOST_JOBS), context, _end_with_parent) as pool:
        for path, future in [(path, pool.submit(_read, path)) for path in sizes]:
            with suppress(InputError, BrokenExecutor):
                found[path] = future.result()
    return found


def _catalogue_runs(path: Path) -> int:
    """0 if there are instances of the user's own: their names depend on the other methods'."""
    with suppress(InputError):
        manifests = [folder.manifest for folder in RunFolder.variants(path)]
        used = (pair for manifest in manifests for pair in manifest.instances.items())
        if all((known := catalogued(name)) and known.fingerprint == own for name, own in used):
            return sum(map(len, manifests))
    return 0


def _read(path: Path) -> list[Submission]:
    return [replace(own, instances=Instances()) for own in read_variants(path, _instances)]


def _end_with_parent() -> None:
    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=wait, daemon=True).start()
