"""Mutation testing of the checks, scores and certificates: would the tests notice a wrong line?

Each mutant is compiled in a forked process and never written, so the files stay as they are.
Give names of modules, such as ``scores`` or ``certificates.nogoods``, to try only those.
``--every K`` tries every K-th mutant.
"""

import argparse
import ast
import os
import signal
import sys
import tempfile
from importlib.machinery import SourceFileLoader
from itertools import islice
from pathlib import Path

import hypothesis.strategies  # noqa: F401 - imported once here, rather than by every child
import numba  # noqa: F401 - likewise
import pytest

import msrcpsp_instances  # noqa: F401 - likewise
from benchmarks.equivalent_mutants import excuse
from benchmarks.mutants import mutants
from benchmarks.report import Report

ROOT = Path(__file__).resolve().parent.parent
# Each module's own tests come first, since most mutants die there.
CHECKS, SCORES = "validator/test_checks", "validator/test_scores"
NUMBERING, TEAMS = "validator/test_numbering", "teams/test_validation"
STARTS = "validator/test_start_times"
STEPS, CHECKER = "certificates/test_steps", "certificates/test_checker"
COST, DURATION = "certificates/test_cost_steps", "certificates/test_duration_steps"
NOGOODS, STATES = "certificates/test_nogoods", "teams/test_states"
# These two test the solver, whose compiling would pass for an endless loop.
NO_KERNELS = "not test_the_prover_decides and not test_both_sides_end"
TESTS = {
    "checks": [CHECKS, "validator/test_quick_pass", STARTS, TEAMS],
    "teams": [TEAMS, STARTS],
    "scores": [SCORES, STARTS],
    "objective": [SCORES, TEAMS],
    "verdict": [SCORES, NUMBERING, CHECKS, TEAMS, STARTS],
    "numbering": [NUMBERING, STARTS],
    "certificates.bounds": [CHECKER, DURATION],
    "certificates.cost_steps": [COST, CHECKER, STEPS, DURATION],
    "certificates.form": [CHECKER, NOGOODS, COST, DURATION, STATES],
    "certificates.json_format": [CHECKER, NOGOODS, DURATION],
    "certificates.nogoods": [NOGOODS],
    "certificates.project": [STEPS, CHECKER, DURATION, NOGOODS],
    "certificates.refutation": [CHECKER, STEPS, NOGOODS, COST, DURATION, STATES],
    "certificates.resource_steps": [STEPS, DURATION, CHECKER],
    "certificates.states": [STATES, STEPS, CHECKER],
    "certificates.team_steps": [STEPS, CHECKER],
}


class RecentKillersFirst:
    """A pytest plugin. Neighbouring mutants tend to die in one test, so that goes first."""

    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115 - shared with every child

    def pytest_collection_modifyitems(self, items: list) -> None:
        self._log.seek(0)
        recency = {name: k for k, name in enumerate(self._log.read().splitlines())}
        items.sort(key=lambda item: -recency.get(item.nodeid, -1))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            print(report.nodeid, file=self._log, flush=True)


ORDER = RecentKillersFirst()


def passes(module: str, tree: ast.Module) -> bool:
    """Whether the module's tests pass with ``tree`` in its place."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    status = 1
    try:
        signal.setitimer(signal.ITIMER_PROF, 10)  # Seconds of CPU time, for an endless loop.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        original = SourceFileLoader.get_code

        def get_code(loader: SourceFileLoader, name: str) -> object:
            if name == f"msrcpsp_validator.{module}":
                return compile(tree, loader.path, "exec")
            return original(loader, name)

        SourceFileLoader.get_code = get_code
        files = [str(ROOT / f"tests/{name}.py") for name in TESTS[module]]
        options = ["-x", "--noconftest", "--assert=plain", "--tb=no", "-p", "no:cacheprovider"]
        status = pytest.main([*options, "-k", NO_KERNELS, *files], [ORDER])
    finally:
        os._exit(status)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("modules", nargs="*")
    parser.add_argument("--every", type=int, default=1)
    args = parser.parse_args()
    report = Report("Mutation testing of the validator")
    for module in args.modules or TESTS:
        source = (ROOT / f"validator/msrcpsp_validator/{module.replace('.', '/')}.py").read_text()
        if not passes(module, ast.parse(source)):
            raise SystemExit(f"the tests of {module} fail without any mutation")
        tally = dict.fromkeys(["killed", "equivalent", "survived"], 0)
        for line, change, tree in islice(mutants(source), 0, None, args.every):
            reason = excuse(module, line, change)
            if not reason and not passes(module, tree):
                tally["killed"] += 1
                continue
            tally["equivalent" if reason else "survived"] += 1
            report.figure(f"{line} [{change}]", reason or "SURVIVED")
        measured = ", ".join(f"{count} {fate}" for fate, count in tally.items())
        report.target(f"{module}.py", measured, "0 survived", not tally["survived"])
    report.finish()


if __name__ == "__main__":
    main()
