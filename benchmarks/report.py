"""How a benchmark prints what it measured beside its target."""

import argparse
import os
import platform
from collections.abc import Callable, Collection
from time import perf_counter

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

    def seconds(self, what: str, taken: float, most: float) -> None:
        self.target(what, f"{taken:.2f} s", f"at most {most} s", taken <= most)

    def finish(self) -> None:
        raise SystemExit(1 if self.missed else 0)


def timed(function: Callable, *arguments: object, **options: object) -> tuple:
    """What the call returns, and its seconds."""
    began = perf_counter()
    return function(*arguments, **options), perf_counter() - began


def parse_parts(parser: argparse.ArgumentParser, parts: Collection[str]) -> argparse.Namespace:
    """The command line, whose ``parts`` are those named or else all."""
    parser.add_argument("parts", nargs="*", metavar="PART", default=parts, help=", ".join(parts))
    args = parser.parse_args()
    if unknown := set(args.parts).difference(parts):
        parser.error(f"there is no part {min(unknown)}")
    return args
