"""`msrcpsp solve`, `solvers`, `bound` and `front`."""

import csv
import json
import re
import shlex
import signal
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from msrcpsp_bench import (
    check_certificate,
    generate,
    generate_teams,
    load_instance,
    read_certificate,
    read_schedule,
    solve,
    traits,
    validate,
    write_instance,
)
from msrcpsp_bench.cli.options import announce_compiling
from msrcpsp_solvers.registry import solver_names

BRIEF = "--evaluations 50000"


@pytest.fixture
def call(msrcpsp, tmp_path, monkeypatch):
    """Runs a command line in the test's own folder."""
    monkeypatch.chdir(tmp_path)
    return lambda line: msrcpsp(*shlex.split(line))


@pytest.fixture
def rows(call):
    return lambda line: list(map(json.loads, call(f"{line} --json").stdout.splitlines()))


def test_solve_writes_what_the_validator_confirms(rows):
    [result] = rows(f"solve sample_50 {BRIEF} -o a.sol --certificate a.json --plot a.svg")
    assert {"instance", "solver", "seed", "seconds", "evaluations"} < set(result)
    assert result["optimal"]
    assert result["lower_bound"] == result["duration"] == result["trace"][-1]["duration"]
    [verdict] = rows("validate a.sol --instance sample_50 --certificate a.json")
    for key in ("duration", "cost", "evaluation", "lower_bound", "optimal"):
        assert verdict[key] == result[key]
    assert Path("a.svg").read_text().startswith("<")


def test_a_solver_without_proofs_is_measured_against_a_checked_bound(rows):
    [short], [cheap] = (rows(f"solve sample_50 --solver rs --mode {m}") for m in ("do", "co"))
    assert (short["optimal"], cheap["optimal"]) == (False, True)
    assert short["lower_bound"] < short["duration"]
    assert cheap["lower_bound"] == cheap["cost"]


def test_one_bad_instance_does_not_stop_the_rest(call):
    done = call(f"solve nothing.def sample_10 {BRIEF} -o out")
    assert (done.returncode, "nothing.def" in done.stderr) == (2, True)
    assert validate("sample_10", read_schedule("out/sample_10.sol"))


def test_a_deadline_and_a_cost_limit_are_answered(rows):
    [shortest] = rows(f"solve sample_50 {BRIEF}")
    deadline = shortest["duration"] + 40
    [cheap] = rows(f"solve sample_50 --deadline {deadline} {BRIEF}")
    assert cheap["duration"] <= deadline
    assert cheap["lower_bound"] <= cheap["cost"] < shortest["cost"]
    [quick] = rows(f"solve sample_50 --max-cost {cheap['cost']} {BRIEF}")
    assert quick["cost"] <= cheap["cost"]
    assert quick["lower_bound"] <= min(quick["duration"], deadline)


@pytest.mark.parametrize("wish", ["--deadline 10", "--max-cost 99,5"])
def test_what_cannot_be_done_is_proven_and_writes_no_schedule(call, wish):
    done = call(f"solve sample_50 {wish} {BRIEF} -o a.sol")
    assert (done.returncode, "That is proven" in done.stdout) == (1, True)
    assert not Path("a.sol").exists()


def test_what_was_merely_not_found_is_not_called_impossible(call, rows):
    [bound] = rows("bound sample_200 --nodes 0")
    line = f"solve sample_200 --deadline {bound['duration_bound']} --evaluations 1"
    [answer], done = rows(line), call(line)
    assert (answer["met"], answer["proven_impossible"], answer["cost"]) == (False, False, None)
    assert (done.returncode, "not proven" in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("solve sample_10 --solver nobody", "no solver 'nobody'"),
        ("solve sample_10 --solver sweep", "msrcpsp front"),
        ("solve sample_10 --param ties", "NAME=VALUE"),
        ("solve sample_10 --param tie=1", "no parameter 'tie'"),
        ("solve sample_10 --solver rs --deadline 5", "cannot keep to --deadline"),
        ("solve sample_10 --deadline 500 --mode do", "omit the mode"),
        ("solve sample_10 --max-cost nan", "from 0 up"),
        ("solve sample_10 --time-limit 0", "positive"),
        ("solve sample_10 --seed -1", "seed"),
        ("solve sample_10 --weight 2", "from 0 to 1"),
        ("solve sample_10 -o mine.def", "would be lost"),
        (f"solve sample_10 -o {shlex.quote(__file__)}/a.sol", "is a file"),
        ("solve sample_10 --plot a.gif", "svg"),
        ("solve sample_10 sample_10 -o out", "two instances"),
        ("solve sample_10 sample_15 --start a.sol", "only that instance"),
        ("solve sample_10 --max-cost 12,000", "may be a thousands separator"),
        ("solve sample_10 --max-cost 12.000", "may be a thousands separator"),
        ("solve sample_10 --time-limit 1,200", "may be a thousands separator"),
        ("solve sample_10 --evaluations 50.000", "may be a thousands separator"),
        ("solve sample_10 --param max_cost=12,000", "may be a thousands separator"),
        ("bound sample_10 --deadline 1,200", "may be a thousands separator"),
        ("instances generate --tasks 1,000", "may be a thousands separator"),
        ("solve team_10 --starts", "one skill"),
        ("solve team_10 --solver aco -o out", "need teams"),
        ("solve team_10 --mode co -o out", "no salaries"),
        ("solve team_10 --weight 0.9 -o out", "no salaries"),
        ("solve team_10 --deadline 50 -o out", "no salaries"),
        ("solve team_10 --max-cost 50 -o out", "no salaries"),
        ("bound team_10 --mode bo -o out", "no salaries"),
        ("bound team_10 --curve -o out", "no salaries"),
        ("bound team_10 --deadline 50 -o out", "no salaries"),
        ("front team_10 -o out", "no salaries"),
    ],
)
def test_wrong_use_is_refused_with_its_cause_and_writes_nothing(call, tmp_path, line, complaint):
    done = call(line)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert complaint in done.stderr


SOLVERS = """
import sys, time
from msrcpsp_bench import solve

def sleeper(instance, objective, budget, rng):
    budget.report(solve(instance, "rs").schedule)
    print("under way", file=sys.stderr, flush=True)
    time.sleep(600)

def searcher(instance, objective, budget, rng):
    from msrcpsp_solvers.registry import find_solver
    report = budget.report
    def announce(schedule):
        if budget.evaluations > 1000:
            print("under way", file=sys.stderr, flush=True)
        return report(schedule)
    budget.report = announce
    return find_solver("anneal").function(instance, objective, budget, rng)

def front(instance, objective, budget, rng):
    yield solve(instance, "rs").schedule
    print("under way", file=sys.stderr, flush=True)
    time.sleep(600)

def compiling(instance, objective, budget, rng):
    import numba
    numba.njit(lambda: 1)()
    return solve(instance, "rs").schedule

def long(instance, objective, budget, rng):
    best = solve(instance)
    budget.certify(best.certificate._replace(refutations=()))
    budget.offer_long_proof(best.certificate, 500_000_000)
    return best.schedule
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("solve --solver mine.py:sleeper -o out/", "SIGINT"),
        ("solve --solver mine.py:searcher --weight 0.9 -o out/", "SIGINT"),
        ("solve --solver mine.py:sleeper -o out/", "SIGHUP"),
        ("front --solver mine.py:front -o out", "SIGTERM"),
    ],
)
def test_a_signal_keeps_the_best_schedule(tmp_path, line, name):
    instance = generate(400, 10, 1500, 6) if "searcher" in line else generate(12, 3, 5, 2)
    write_instance(instance, tmp_path / "own.def")
    (tmp_path / "mine.py").write_text(SOLVERS)
    number = getattr(signal, name)

    def as_in_a_batch_job():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(number, signal.SIG_DFL)

    words = f"msrcpsp {line} own.def --time-limit 600".split()
    options = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(words, preexec_fn=as_in_a_batch_job, **options) as process:
        assert any("under way" in line for line in process.stderr)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=200)[1]
    assert process.returncode == 130
    [file] = tmp_path.glob("out/*.sol")
    assert validate(instance, read_schedule(file))


def test_numbers_are_read_as_people_and_scripts_type_them(rows):
    words = "--solver aco --time-limit 100.500 --evaluations 2e1 --seed 1_000 --param alpha=1,5"
    [found] = rows(f"solve sample_10 {words}")
    assert (found["evaluations"], found["seed"], found["params"]["alpha"]) == (20, 1000, 1.5)


def test_patterns_lists_and_levels_name_the_instances_and_their_files(call, rows):
    write_instance(load_instance("team_10_levels"), own := "own.msrcp")
    Path("list").write_text("own.msrcp  # read with its levels\n")
    found = rows("solve sample_1? --solver rule -o out")
    found += rows("solve @list --levels --solver rule -o out")
    assert [row["instance"] for row in found] == ["sample_10", "sample_15", "own"]
    assert {path.stem for path in Path("out").iterdir()} == {"sample_10", "sample_15", "own"}
    assert validate("team_10_levels", read_schedule("out/own.sol"))
    call("bound own.msrcp --levels --nodes 0 -o c.json")
    assert check_certificate(load_instance(own, levels=True), read_certificate("c.json")).duration
    assert "no salaries" in call("front own.msrcp --levels -o f").stderr


def test_a_team_instance_is_solved_bounded_and_drawn_without_a_cost(call, rows):
    write_instance(generate_teams(12, 6, 10, 3), "a.dzn")
    line = "solve a.dzn -o a.csv --plot plot.svg --certificate a.json"
    [result], [bound] = rows(line), rows("bound a.dzn")
    [verdict] = rows("validate a.csv --certificate a.json")
    assert {result["cost"], result["cost_exact"], *(s["cost"] for s in result["trace"])} == {None}
    assert result["lower_bound"] == result["duration"] == verdict["lower_bound"]
    assert verdict["optimal"]
    assert (bound["cost_bound"], bound["lower_bound"]) == (None, bound["duration_bound"])
    assert call("gantt a.csv -o a.svg").returncode == 0
    for text in (call(line).stdout, call("bound a.dzn").stdout, Path("a.svg").read_text("utf-8")):
        assert "hours" in text
        assert not re.search("cost|cheaper", text)


def test_start_times_go_in_and_out_where_each_resource_has_one_skill(call):
    call("solve rcpsp_10 --solver rule --starts -o .")
    starts = read_schedule("rcpsp_10.csv")
    assert starts.starts_only
    for result in (
        solve("rcpsp_10", traits(teams=True)(lambda *_: starts)),
        solve("rcpsp_10", traits(teams=True)(lambda *given: given[2].start), start=starts),
    ):
        assert not result.schedule.starts_only
        assert validate("rcpsp_10", result.schedule).scores == validate("rcpsp_10", starts).scores


def test_the_compile_notice_appears_once(call):
    Path("mine.py").write_text(SOLVERS)
    announce_compiling.cache_clear()
    done = call("solve sample_10 sample_15 --solver mine.py:compiling")
    assert (done.returncode, done.stderr.count("compiling kernels")) == (0, 1)


def test_optimal_says_in_what_and_its_advice_finds_the_cheaper_schedule(call, rows):
    text = call(line := f"solve sample_30 {BRIEF}").stdout
    assert "optimal in duration (makespan)" in text
    advice = re.search("a cheaper schedule of the same length may exist: .* add (.*)", text)[1]
    [first], [second] = rows(line), rows(f"{line} {advice}")
    assert (second["duration"], second["cost"] < first["cost"]) == (first["duration"], True)
    cheapest = call("solve sample_30 --solver rs --mode co").stdout
    assert re.search("optimal in cost.*\n  no schedule of the same cost is shorter", cheapest)


def test_a_repeated_parameter_is_warned_of(call):
    done = call("solve sample_10 --solver aco --evaluations 1 --param ants=2 --param ants=3")
    assert "--param ants is given twice, so '3' replaces '2'" in done.stderr


def test_a_long_proof_is_kept_and_said_to_be_unchecked(call, rows):
    write_instance(generate(12, 3, 5, 2), "own.def")
    Path("mine.py").write_text(SOLVERS)
    line = "solve own.def --solver mine.py:long --certificate c.json -o own.sol"
    [found], text = rows(line), call(line).stdout
    assert found["lower_bound"] < found["long_bound"] == found["duration"]
    assert not found["optimal"]
    assert "the solver's long proof, not checked now, shows it optimal" in text
    assert "`msrcpsp-validate SOLUTION --certificate c.json --long` checks it in about 50 s" in text
    check = "validate own.sol --certificate c.json"
    [quick], [long] = rows(check), rows(f"{check} --long")
    assert (quick["lower_bound"], long["optimal"]) == (found["lower_bound"], True)


def test_solvers_lists_every_solver_with_its_parameters(call, rows):
    assert [row["solver"] for row in rows("solvers") if row["summary"]] == solver_names()
    aco = call("solvers aco").stdout
    assert ("update=elite" in aco, "teams" in aco) == (True, False)
    assert "handles teams" in call("solvers rule").stdout


def test_a_bound_curve_certifies_any_weight(call, rows):
    [bound] = rows("bound sample_30 --curve -o c.json")
    [found] = rows("solve sample_30 --weight 0.3 --evaluations 200000 -o .")
    [judged] = rows("validate sample_30.sol --weight 0.3 --certificate c.json")
    assert judged["lower_bound"] == found["lower_bound"]
    assert bound["lower_bound"] == bound["duration_bound"]
    assert "no schedule is that short" in call("bound sample_30 --deadline 3").stdout


@pytest.mark.parametrize("solver", ["sweep", "nsga2"])
def test_front_writes_a_valid_schedule_for_each_row(call, rows, solver):
    write_instance(instance := generate(14, 3, 8, 3, name="mine"), "mine.def")
    line, folder = f"front mine.def --solver {solver} -o front", Path("front")
    assert call(f"{line} --evaluations 30").returncode == 0
    (folder / "mine.notes.sol").write_text("mine")
    assert "--replace" in call(line).stderr
    [summary] = rows(f"{line} {BRIEF} --replace")
    table = list(csv.DictReader((folder / "front.csv").read_text().splitlines()))
    assert len(table) == summary["points"] == len(list(folder.glob("*.sol"))) - 1
    for row in table:
        schedule = read_schedule(folder / f"mine.{row['duration']}.sol")
        _, duration, cost = validate(instance, schedule).scores
        assert (duration, cost) == (int(row["duration"]), Fraction(row["cost"]))
        assert Fraction(row["bound"]) <= cost
        assert (row["proven"] == "yes") == (Fraction(row["bound"]) == cost)
    assert summary["proven_deadlines"] == sum(row["proven"] == "yes" for row in table) > 0
    assert {"front.svg", "certificate.json", "mine.def"} < {p.name for p in folder.iterdir()}


def test_any_solver_is_measured_against_the_records_bound(call, shared):
    done = call("solve 10_3_5_3 --solver sls -o 10_3_5_3.sol --certificate c.json")
    assert "the optimum, 93 hours" in done.stdout
    assert check_certificate(load_instance("10_3_5_3"), read_certificate("c.json")).duration == 93


def test_a_csv_name_gives_a_table_that_the_validator_reads_back(rows):
    [result] = rows("solve sample_10 --solver sls -o plan.csv")
    table = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    assert list(table[0]) == ["task", "resource", "start", "finish", "cost"]
    assert sum(Fraction(row["cost"]) for row in table) == Fraction(result["cost_exact"])
    [verdict] = rows("validate plan.csv --instance sample_10")
    assert (verdict["duration"], verdict["cost"]) == (result["duration"], result["cost"])


def test_a_start_schedule_is_never_made_worse(call, rows):
    [good] = rows("solve sample_50 --solver sls -o start.sol")
    [poor] = rows(line := "solve sample_50 --solver rs")
    [kept] = rows(f"{line} --start start.sol -o start.sol --replace")
    assert kept["duration"] == good["duration"] < poor["duration"]
    wrong = call("solve sample_10 --start start.sol")
    assert (wrong.returncode, "start.sol" in wrong.stderr) == (2, True)
