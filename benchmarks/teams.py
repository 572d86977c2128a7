"""The default solver on MSPSP and MSLIB. All parts take about two hours on one core.

python -m benchmarks.teams [PART...] [--jobs N] [--sample N]
"""

import os
import random
import resource
import tempfile
from functools import partial
from statistics import mean, median

from benchmarks.catalogue_runs import Runs, anneal, main, spread
from benchmarks.waiting import COMMAND, cpu_seconds
from msrcpsp_bench import Instance, Limits, generate_teams, load_instance
from msrcpsp_instances import catalogue

MSPSP = catalogue.members("mspsp")
OPEN = [entry for entry in MSPSP if entry.claimed_optimal is False]
CLOSED = [entry for entry in MSPSP if entry.claimed_optimal]
UNTRIED = [entry for entry in MSPSP if entry.reported_duration is None]
MSLIB, LEVELS = catalogue.members("MSLIB1"), catalogue.members("MSLIB1-levels")


def first_solve(runs: Runs) -> None:
    """In CPU time, with no kernel compiled yet."""
    with tempfile.TemporaryDirectory() as folder:
        # Installed packages have bytecode. Without it, importing numba would be a flattering unit.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = f"{folder}/bytecode"
        cpu_seconds(*COMMAND, "solve", "team_10", cache=f"{folder}/warm-up")
        unit = median(cpu_seconds("-c", "import numba") for _ in range(5))
        for name in runs.sample(["team_20", "team_10", "rcpsp_30"]):
            seconds = cpu_seconds(*COMMAND, "solve", name, cache=f"{folder}/{name}")
            measured = f"{seconds:.1f} s, {seconds / unit:.0f}× import numba"
            runs.target(f"First solve of {name}", measured, "at most 20×", seconds <= 20 * unit)
        del os.environ["PYTHONPYCACHEPREFIX"]


def large(runs: Runs) -> None:
    for skills in runs.sample([4, 12]):
        duration, bound, _, seconds = anneal(generate_teams(1000, 300, 2000, skills), Limits(10))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        measured = f"{duration} hours over a bound of {bound}, {seconds:.2f} s, {peak:.0f} MB"
        met = seconds <= 10.1 and peak < 1024
        runs.target(f"1,000 tasks, 300 resources, {skills} skills", measured, "10 s, 1 GB", met)


def open_instances(runs: Runs) -> None:
    solved = runs.solved(OPEN, Limits(10))
    total = sum(figures.duration for figures in solved.values())
    what = f"{len(solved)} of the instances that MSPSP's authors left open, 10 s each"
    measured = (
        f"sum {total:,}, against the published {sum(e.reported_duration for e in solved):,}; "
        f"{sum(figures.closed for figures in solved.values())} closed"
    )
    if len(solved) == len(OPEN):
        runs.target(what, measured, "within 0.2% of 17,933", total <= 1.002 * 17_933)
    else:
        runs.figure(what, measured)


def reaching(what: str, entries: list, limits: Limits, least: int, runs: Runs) -> None:
    solved = runs.solved(entries, limits)
    reached = [figures.duration <= entry.reported_duration for entry, figures in solved.items()]
    runs.count(f"{what}: at or below the reported value", reached, least, len(entries))
    closed, seconds = sum(f.closed for f in solved.values()), [f.seconds for f in solved.values()]
    runs.figure(what, f"{closed:,} closed; {mean(seconds):.2f} s on average")


def shuffled(runs: Runs) -> None:
    """The provers on copies of set 1b, beside CP-SAT on some of the same copies."""
    from benchmarks.cpsat_rival import assignment_model

    entries = catalogue.members("set-1b")
    copies = [shuffled_copy(load_instance(entry.name)) for entry in runs.sample(entries)]
    ours = runs.each(anneal, copies, limits=Limits(10))
    runs.count("Shuffled set 1b, closed in 10 s", [f.closed for f in ours], 120, len(entries))
    ours, theirs = spread(ours, 24), runs.each(assignment_model, spread(copies, 24), seconds=10)
    pairs = [(a.duration, b.duration) for a, b in zip(ours, theirs, strict=True) if b]
    runs.figure(
        f"On {len(ours)} of them",
        f"we close {sum(f.closed for f in ours)}, and CP-SAT {sum(f.closed for f in theirs if f)}. "
        f"It has a schedule for {len(pairs)}: longer on {sum(a < b for a, b in pairs)}, "
        f"shorter on {sum(a > b for a, b in pairs)}",
    )


def shuffled_copy(instance: Instance) -> Instance:
    """Other IDs, in another order, under another name: nothing that a solver could recognise."""
    rng, tasks, staff = random.Random(instance.name), len(instance.tasks), len(instance.resources)
    renumbered = instance.renumbered(dict(enumerate(rng.sample(range(1, tasks + 1), tasks), 1)))
    order = enumerate(rng.sample(instance.resources, staff), 1)
    resources = [member._replace(id=new_id) for new_id, member in order]
    return Instance(sorted(renumbered.tasks), resources, "shuffled", teams=True)


def records(runs: Runs) -> None:
    runs.proven("MSPSP with published results", OPEN + CLOSED, 600)
    runs.proven("the rest of MSPSP", UNTRIED, 155)
    runs.proven("MSLIB1", MSLIB, 6450)
    runs.proven("MSLIB1 with levels", LEVELS, 6000)


PARTS = {
    "first": first_solve,
    "large": large,
    "open": open_instances,
    "closed": partial(reaching, "Solved by MSPSP's authors, 10 s each", CLOSED, Limits(10), 470),
    "mslib": partial(reaching, "MSLIB1, 3 s each", MSLIB, Limits(3), 6500),
    "levels": partial(
        reaching, "MSLIB1 with levels, 100,000 evaluations each", LEVELS, Limits(None, 10**5), 6550
    ),
    "shuffled": shuffled,
    "records": records,
}

if __name__ == "__main__":
    main("The default solver on teams", __doc__, PARTS)
