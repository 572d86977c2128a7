"""The default solver on PSPLIB. All parts take about 40 minutes on one core.

    python -m benchmarks.psplib [PART...] [--jobs N] [--sample N]

A sample of 48, or 60 in j120, has one instance of each parameter class.
"""

from functools import partial
from statistics import mean

from benchmarks.catalogue_runs import Runs, main, spread
from msrcpsp_bench import Limits, load_instance
from msrcpsp_instances import catalogue
from msrcpsp_instances.facts import critical_path

SCHEDULES = 1000, 5000, 50_000
# The most excess over the critical path after the last of those.
TARGETS = {"j60": 0.1065, "j120": 0.31}


def by_schedules(runs: Runs, name: str) -> None:
    """The literature's measure: the mean excess over the critical path, or in j30 the optimum.

    No prover runs, so every schedule comes from the search. A sample is compared with the best
    known schedules of the same instances, and its target moves with them.
    """
    entries = catalogue.members(name)
    base = {
        e: e.reported_duration if name == "j30" else critical_path(load_instance(e.name))
        for e in entries
    }
    known = {entry: entry.reported_duration / base[entry] - 1 for entry in entries}
    for schedules in SCHEDULES:
        solved = runs.solved(entries, Limits(evaluations=schedules), proving=0)
        excess = mean(figures.duration / base[entry] - 1 for entry, figures in solved.items())
        best = mean(known[entry] for entry in solved)
        what = f"{len(solved)} of {name} at {schedules:,} schedules"
        measured = f"{excess:.2%}; the best known schedules give {best:.2%}"
        if schedules == SCHEDULES[-1] and name in TARGETS:
            most = TARGETS[name] + best - mean(known.values())
            runs.target(what, measured, f"at most {most:.2%}", excess <= most)
        else:
            runs.figure(what, measured)


def by_time(runs: Runs) -> None:
    from benchmarks.cpsat_rival import cumulative_model

    def gap(solved: dict) -> float:
        return mean(f.duration / entry.reported_duration - 1 for entry, f in solved.items())

    ours = runs.solved(catalogue.members("j120"), Limits(3))
    measured = f"{gap(ours):.2%} above the best known"
    runs.target(f"{len(ours)} of j120 at 3 s", measured, "at most 0.9%", gap(ours) <= 0.009)
    some = spread(list(ours), 30)
    results = runs.each(cumulative_model, [load_instance(e.name) for e in some], seconds=3)
    theirs = {entry: figures for entry, figures in zip(some, results, strict=True) if figures}
    runs.figure(
        f"On the {len(theirs)} of {len(some)} where CP-SAT with one worker has a schedule",
        f"{gap({entry: ours[entry] for entry in theirs}):.2%}, against its {gap(theirs):.2%}",
    )


def records(runs: Runs) -> None:
    for name, least in {"j30": 480, "j60": 410, "j90": 385, "j120": 250}.items():
        runs.proven(name, catalogue.members(name), least)


PARTS = {name: partial(by_schedules, name=name) for name in ("j30", "j60", "j120")}

if __name__ == "__main__":
    main("The default solver on PSPLIB", __doc__, PARTS | {"time": by_time, "records": records})
