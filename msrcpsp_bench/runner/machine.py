"""The hardware and software of the computer that does a run."""

import os
import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from msrcpsp_instances.version import __version__


def cores() -> int:
    """Those that this process may use, which under SLURM or taskset are not all."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@cache
def hardware() -> str:
    memory = psutil.virtual_memory().total / 2**30
    return f"{_processor()}, {cores()} cores, {memory:.0f} GiB, {platform.system()}"


@cache
def versions() -> dict[str, str]:
    found = {"msrcpsp-bench": __version__, "python": platform.python_version()}
    for library in ("numpy", "numba", "scipy", "ortools"):
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return " ".join(line.partition(":")[2].split())
    return platform.processor() or platform.machine()
