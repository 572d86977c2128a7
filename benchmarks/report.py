"""How a benchmark prints what it measured beside its target."""

import os
import platform

import psutil


class Report:
    def __init__(self, title: str) -> None:
        self.missed = 0
        memory = psutil.virtual_memory().total / 2**30
        print(f"# {title}")
        print(
            f"{platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
            f"Python {platform.python_version()}"
        )

    def figure(self, what: str, measured: str) -> None:
        print(f"       {what}: {measured}", flush=True)

    def target(self, what: str, measured: str, target: str, met: bool) -> None:
        self.missed += not met
        print(f"{'met   ' if met else 'MISSED'} {what}: {measured} (target: {target})", flush=True)

    def finish(self) -> None:
        raise SystemExit(1 if self.missed else 0)
