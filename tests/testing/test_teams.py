import json
import shlex
from pathlib import Path

import pytest

from msrcpsp_bench import Limits, Objective, load_instance
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing import check_solver
from msrcpsp_bench.testing.shrinking import Shrinker
from msrcpsp_bench.testing.trials import Trials
from tests.runner.helpers import assert_refused
from tests.testing.schedulers import TEAM_BUGS
from tests.testing.subjects import FAULTY, TEMPLATE, checkers, failure


@pytest.fixture(scope="module")
def teaming():
    """One process and one list of trials serve all the bugs."""
    with checkers(f"{FAULTY}:teaming", Limits(30)) as checker:
        yield checker, list(Trials([Objective()], 25, 0, 1000, teams=True))


@pytest.mark.parametrize("bug", TEAM_BUGS)
def test_a_team_bug_is_caught_and_shrunk(full_shrinking, teaming, bug):
    checker, trials = teaming
    search = checker(Method.of(f"{FAULTY}:teaming", None, {"bug": bug}))
    trial, breach = Shrinker(search, *search.first_failure(trials)).shrunk(Objective())
    assert breach.property == "feasible"
    assert len(trial.instance.tasks) <= TEAM_BUGS[bug]


def test_a_sound_team_solver_passes_and_an_exact_one_is_held_to_the_optimum():
    options = {"teams": True, "examples": 24}
    assert check_solver(f"{FAULTY}:teaming", **options).most_tasks >= 120
    assert check_solver(f"{FAULTY}:enumerating", **options)["invariant"] > 10
    failure(f"{FAULTY}:inexact_teams", teams=True, match="hours, and the optimum")


def test_a_solver_that_declares_teams_is_also_tried_without_them():
    error = failure(f"{FAULTY}:teaming", examples=6, max_tasks=15)
    assert not error.instance.teams
    assert "--teams" in error.__notes__[0]


@pytest.mark.parametrize(
    ("option", "suffix"),
    [("--levels", ".msrcp"), ("--one-skill", ".sm"), ("--one-skill=rcp", ".rcp")],
)
def test_a_variant_comes_in_its_format_and_its_failure_is_replayed(msrcpsp, option, suffix):
    words = "check", "--examples", 12, "--max-tasks", 20, "--json", option
    assert msrcpsp(*words, "--solver", f"{FAULTY}:enumerating").returncode == 0
    assert msrcpsp(*words, "--solver", f"{FAULTY}:teaming").returncode == 0
    bug = "bug=ignores_levels" if suffix == ".msrcp" else "bug=first_member_booked"
    found = json.loads(msrcpsp(*words, "--solver", f"{FAULTY}:teaming", "--param", bug).stdout)
    assert (found["property"], Path(found["files"][0]).suffix) == ("feasible", suffix)
    again = msrcpsp(*shlex.split(found["replay"])[1:])
    assert found["messages"][0] in again.stdout


def test_a_program_gets_dzn_files_and_its_failure_is_replayed(msrcpsp):
    words = "check", "--teams", "--examples", 6, "--max-tasks", 20, "--time-limit", 30, "--json"
    assert msrcpsp(*words, "--command", TEMPLATE).returncode == 0
    done = msrcpsp(*words, "--command", f"{TEMPLATE} one_head_a_skill")
    found = json.loads(done.stdout)
    assert Path(found["files"][0]).suffix == ".dzn"
    assert load_instance(found["files"][0]).teams
    again = msrcpsp(*shlex.split(found["replay"])[1:])
    assert again.returncode == 1
    assert found["messages"][0] in again.stdout
    assert "salary" not in again.stdout


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--solver", "rs", "--teams"], "@traits(teams=True)"),
        (["--solver", "rs", "--replay", "team_10"], "@traits(teams=True)"),
        (["--command", TEMPLATE, "--replay", "team_10"], "--teams"),
        (["--command", TEMPLATE, "--teams", "--mode", "co"], "no salaries"),
        (["--command", TEMPLATE, "--teams", "--front"], "no salaries"),
    ],
)
def test_what_does_not_go_with_teams_is_refused(msrcpsp, words, complaint):
    assert_refused(msrcpsp("check", *words), complaint)
