"""The decoder's speed and scaling, and the reference methods' run times.

Everything runs on one core. The HAntCO figure needs the set d36.
"""

import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np

from benchmarks.report import Report
from msrcpsp_bench import Decoder, Instance, generate, load_instance, load_set, solve

ROWS = 4000
# Ten times the tasks may cost this much more, which leaves room for the caches.
LINEAR = 15


def seconds(work: Callable[[], object], repeat: int = 15) -> float:
    """The median of some repeats, after a warm-up."""
    work()
    return median(timeit.repeat(work, number=1, repeat=repeat))


def decoding(report: Report, instances: list[Instance]) -> None:
    decoders = [Decoder(instance) for instance in instances]
    batches = [(d, *d.sample(np.random.default_rng(0), ROWS)) for d in decoders]
    slowest = ROWS / max(seconds(partial(d.evaluate, rows)) for d, rows, _ in batches)
    what = f"checked decodes at 200 tasks, one order for the batch, slowest of {len(batches)}"
    report.target(what, f"{slowest:,.0f} a second", "at least 1,000,000", slowest >= 1e6)
    each = median(seconds(partial(d.evaluate, rows, orders), 3) for d, rows, orders in batches)
    report.figure("with a random order per row, median", f"{ROWS / each:,.0f} a second")
    decoder, rows, _ = batches[0]
    single = seconds(lambda: [decoder.evaluate(row) for row in rows], 3)
    report.figure("one row per call", f"{ROWS / single:,.0f} a second")


def scaling(report: Report) -> None:
    times, peaks = [], []
    for tasks in (1000, 10_000):
        instance = generate(tasks, 40, 2 * tasks, 15)
        rows, _ = Decoder(instance).sample(np.random.default_rng(0), 320)
        times.append(seconds(partial(Decoder(instance).evaluate, rows)) / len(rows))
        tracemalloc.start()  # The kernels allocate nothing, so this sees all.
        Decoder(instance).evaluate(rows)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    for what, (small, large), scale, unit in (
        ("decode time", times, 1e6, "µs"),
        ("decoder's peak memory", peaks, 2**-20, "MiB"),
    ):
        measured = f"{small * scale:.1f} and {large * scale:.1f} {unit}, {large / small:.1f}×"
        met = large / small <= LINEAR
        report.target(f"{what} at 1,000 and 10,000 tasks", measured, f"at most {LINEAR}×", met)
    rules = max(seconds(partial(solve, instance, name), 3) for name in ("sls", "rs", "rule"))
    report.figure("slowest of sls, rs and rule at 10,000 tasks, validated", f"{rules:.2f} s")


def default_runs(report: Report, d36: list[Instance]) -> None:
    solve(d36[0], "hantco")
    for mode in ("do", "co"):
        updates = ({"update": update} for update in ("elite", "diff"))
        times = [solve(i, "hantco", objective=mode, params=p).seconds for p in updates for i in d36]
        measured = f"{median(times):.3f} s, longest {max(times):.2f} s"
        what = f"median HAntCO run on d36 in {mode.upper()}"
        report.target(what, measured, "under 0.3 s", median(times) < 0.3)
    for name in ("random", "aco", "tabu", "ga"):
        taken = seconds(partial(solve, load_instance("sample_200"), name), 3)
        report.figure(f"{name} on sample_200 at its defaults", f"{taken:.2f} s")


if __name__ == "__main__":
    report = Report("Decoders and reference methods")
    d36 = load_set("d36")
    decoding(report, [instance for instance in d36 if len(instance.tasks) == 200])
    scaling(report)
    default_runs(report, d36)
    report.finish()
