"""What the benchmarks on teams and on PSPLIB share: samples, runs, and the command line."""

import argparse
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

from benchmarks.report import Report, parse_parts
from msrcpsp_bench import Instance, Limits, load_instance, record_for, solve


class Figures(NamedTuple):
    """``closed`` says that the bound, checked or from a long proof, meets the duration."""

    duration: int
    bound: int
    closed: bool
    seconds: float


def anneal(instance: Instance | str, limits: Limits, **params: float) -> Figures:
    result = solve(instance, limits=limits, params=params)
    closed = result.optimal or result.long_bound == result.duration
    return Figures(result.duration, result.lower_bound, closed, result.seconds)


def spread(items: Sequence, count: int | None) -> list:
    """So many of the items, evenly spaced from the first on, or else all."""
    count = min(count or len(items), len(items))
    return [items[k * len(items) // count] for k in range(count)]


class Runs(Report):
    """A report whose runs take one core each, ``jobs`` at a time."""

    def __init__(self, title: str, jobs: int, sample: int | None) -> None:
        super().__init__(title)
        self._jobs, self._sample = jobs, sample

    def sample(self, entries: Sequence, most: int | None = None) -> list:
        return spread(entries, min(most or len(entries), self._sample or len(entries)))

    def each(self, function: Callable, items: Sequence, **arguments: object) -> list:
        with ProcessPoolExecutor(self._jobs) as pool:
            return list(pool.map(partial(function, **arguments), items))

    def solved(self, entries: Sequence, limits: Limits, **params: float) -> dict:
        """The figures of each entry in the sample."""
        entries = self.sample(entries)
        figures = self.each(anneal, [entry.name for entry in entries], limits=limits, **params)
        return dict(zip(entries, figures, strict=True))

    def count(self, what: str, flags: Sequence[bool], least: int, of: int) -> None:
        """A sample is held to its part of the target."""
        met = sum(flags) * of >= least * len(flags)
        self.target(what, f"{sum(flags):,} of {len(flags):,}", f"{least:,} of {of:,}", met)

    def proven(self, what: str, entries: Sequence, least: int) -> None:
        """Counts the shipped records whose quick or long proof closes the gap."""
        flags = self.each(_is_proven, [entry.name for entry in self.sample(entries)])
        self.count(f"Proven in the records, {what}", flags, least, len(entries))


def _is_proven(name: str) -> bool:
    record = record_for(load_instance(name))
    return record is not None and (record.optimal or record.long_bound == record.scores.duration)


def main(title: str, description: str, parts: dict[str, Callable[[Runs], None]]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--sample", type=int, metavar="N", help="only N evenly spaced of each list")
    args = parse_parts(parser, list(parts))
    runs = Runs(title, args.jobs, args.sample)
    for part in args.parts:
        parts[part](runs)
    runs.finish()
