"""Remakes this board's entries of the built-in solvers: python leaderboard/remake.py [SOLVER...]

It needs `msrcpsp instances fetch d36`. After an interruption, the same command resumes.
"""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

# The budget and parameters of `anneal`. Every other solver runs at its default limits.
ANNEAL_FLAGS = ["--evaluations", "500000"]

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
}
BOARD = Path(__file__).parent
MODES = ["--mode", "do", "--mode", "bo", "--mode", "co"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solvers", nargs="*", metavar="SOLVER", help=f"of {', '.join(METHODS)}")
    parser.add_argument("--set", default="d36")
    parser.add_argument("--board", type=Path, default=BOARD)
    parser.add_argument("--work", type=Path, default=BOARD.parent / "build" / "runs")
    parser.add_argument("--jobs", help="runs at a time (default: one per core)")
    args = parser.parse_args()
    if unknown := set(args.solvers) - METHODS.keys():
        parser.error(f"this board has no entry for {', '.join(sorted(unknown))}")
    for solver in args.solvers or METHODS:
        folder = args.work / f"{args.set}-{solver}"
        flags = ANNEAL_FLAGS if solver == "anneal" else []
        jobs = ["--jobs", args.jobs] if args.jobs else []
        # `run` makes ten runs of a stochastic solver, and one of a deterministic one.
        msrcpsp("run", "--solver", solver, "--set", args.set, *MODES, *flags, *jobs, "-o", folder)
        about = ["--name", solver, "--method", METHODS[solver], "--authors", "msrcpsp-bench"]
        msrcpsp("submit", folder, *about, "--board", args.board, "--replace")
        # Otherwise the next remake would find these runs finished.
        shutil.rmtree(folder)


def msrcpsp(*words: object) -> None:
    if status := subprocess.call([sys.executable, "-m", "msrcpsp_bench", *map(str, words)]):
        raise SystemExit(status)


if __name__ == "__main__":
    main()
