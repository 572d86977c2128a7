"""Remakes the reference entries: python leaderboard/remake.py [SOLVER...] [--set SET]...

The instances must be installed. The same command resumes after a break. The entries' seconds mean
something only on an otherwise idle machine.
"""

import argparse
import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench import Limits, run
from msrcpsp_bench.board.entry import Entry, checked_about
from msrcpsp_bench.board.intake.reading import read_submission
from msrcpsp_bench.board.ranking.sets import FOR_IMOPSE, TRACKS, members
from msrcpsp_bench.board.storage.board_folder import IN_PACKAGE, OF_BOARD, write_entry
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_instances import MsrcpspError

METHODS = {
    "anneal": "The default solver: simulated annealing that stops at a proven bound",
    "hantco": "Ant colony that starts from a priority rule's schedule",
    "aco": "Classical ant colony",
    "tabu": "Tabu search",
    "ga": "Genetic algorithm",
    "random": "Random sampling",
    "rule": "Priority rule: longest remaining chain first, to whoever can start it first",
    "sls": "Priority rule for duration: successors list size",
    "rs": "Priority rule for cost: resource salary",
    "cpsat": "OR-Tools' CP-SAT, started from the default solver's schedule and bound",
    "sweep": "The default for fronts: anneals each deadline from its neighbour",
    "paco": "Ant colonies of different weights that fill one archive",
    "nsga2": "NSGA-II with the operators of the genetic algorithm",
    "bntga": "B-NTGA: breeds from the archive's widest and least visited gaps",
    "mosa": "The default for five objectives: anneals weighted sums, and delays tasks",
}
RULES = "rule", "sls", "rs"
TEAMS = "anneal", "ga", "random", "rule", "cpsat"
BOARD = Path(__file__).parent


class Part(NamedTuple):
    """Solvers at one budget. ``points`` limits a front, where the solver has that parameter.

    The rules have one run of one evaluation. cpsat, whose runs take far longer, has one run.
    """

    set_name: str
    solvers: tuple[str, ...]
    modes: tuple[str, ...]
    runs: int
    limits: Limits = Limits(evaluations=20_000)
    points: int | None = None
    in_package: bool = False


_SINGLE = ("anneal", "hantco", "aco", "tabu", "ga", "random", *RULES, "cpsat"), ("do", "bo", "co")
_FOR_TEAMS = Limits(evaluations=5_000)
# A front has no trace from which to read it at equal time, and evaluations differ much in cost.
_FOR_FRONTS = Limits(seconds=1)
USUAL = {
    "d36": Part("d36", *_SINGLE, runs=10, in_package=True),
    "sample": Part("sample", *_SINGLE, runs=10, in_package=True),
    "sample-teams": Part("sample-teams", TEAMS, ("do",), 10, _FOR_TEAMS, in_package=True),
    "harder": Part("harder", ("anneal", "hantco", "tabu", "ga", "rule"), ("do",), runs=3),
    "mspsp": Part("mspsp-41", TEAMS, ("do",), runs=3, limits=_FOR_TEAMS),
    "pareto": Part(
        "d36-fronts", ("sweep", "nsga2", "paco", "bntga"), ("pareto",), 2, _FOR_FRONTS, points=200
    ),
    "five": Part("sample", ("mosa", "nsga2", "bntga"), ("five",), 3, _FOR_FRONTS, points=50),
}
# A solver has its reference runs on an instance at one budget, so take one track of each set.
PARTS = USUAL | {
    name: Part(track.set_name, ("anneal", "rule"), ("do",), 1, Limits(*track.limit[:3]))
    for name, track in TRACKS.items()
    if track is not FOR_IMOPSE
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", metavar="SOLVER", help=f"of {', '.join(METHODS)}")
    parser.add_argument("--set", action="append", choices=PARTS, help="default: all but the tracks")
    parser.add_argument("--board", type=Path, help="default: where the set's entries lie")
    parser.add_argument("--work", type=Path, default=BOARD.parent / "build" / "runs")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time (default: 1)")
    args = parser.parse_args()
    if unknown := set(args.solvers) - METHODS.keys():
        parser.error(f"there is no reference entry for {', '.join(sorted(unknown))}")
    chosen = [
        (name, solver, args.work / f"{name}-{solver}")
        for name in args.set or USUAL
        for solver in PARTS[name].solvers
        if solver in (args.solvers or METHODS)
    ]
    if not chosen:
        parser.error("these solvers have no reference entry on that set")
    if args.board and len({solver for _, solver, _ in chosen}) < len(chosen):
        parser.error("a board holds one entry for a solver: choose one --set with --board")
    try:
        for name, solver, folder in chosen:
            make_runs(PARTS[name], solver, folder, args.jobs)
        for name, solver, folder in chosen:
            home = IN_PACKAGE if PARTS[name].in_package else BOARD / OF_BOARD
            print("wrote", store(solver, folder, args.board or home / name))
    except MsrcpspError as error:
        parser.exit(2, f"error: {error}\n")
    for _, _, folder in chosen:
        shutil.rmtree(folder)  # Otherwise the next remake would find these runs finished.


def make_runs(part: Part, solver: str, folder: Path, jobs: int) -> None:
    run(
        solver,
        members(part.set_name),
        folder,
        modes=part.modes,
        runs=1 if solver in (*RULES, "cpsat") else part.runs,
        limits=Limits(part.limits.seconds) if solver in RULES else part.limits,
        params={"points": part.points} if part.points and solver != "sweep" else {},
        jobs=jobs,
    )


def store(solver: str, folder: Path, board: Path) -> Path:
    """As ``msrcpsp submit`` does, without the ranking."""
    instances = Instances()
    submission = read_submission(folder, instances)
    if submission.problems:
        raise SystemExit("\n".join(submission.problems))
    words = {"name": solver, "method": METHODS[solver], "authors": "msrcpsp-bench"}
    today = datetime.now(UTC).date().isoformat()
    about = checked_about({**submission.facts, **words, "submitted": today})
    return write_entry(board, Entry(solver, about, tuple(submission.runs)), instances, replace=True)


if __name__ == "__main__":
    main()
