"""`msrcpsp solve`, `solvers`, `bound` and `front`."""

import csv
import json
import signal
import subprocess
import sys
from fractions import Fraction

import pytest

from msrcpsp_bench import (
    Objective,
    check_certificate,
    generate,
    load_instance,
    read_certificate,
    read_schedule,
    solve,
    traits,
    validate,
    write_instance,
)
from msrcpsp_solvers.registry import solver_names

BRIEF = ("--evaluations", 200_000)


def fields(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def test_solve_writes_what_the_validator_confirms(msrcpsp, command, tmp_path):
    files = (
        "-o",
        tmp_path / "a.sol",
        "--certificate",
        tmp_path / "a.json",
        "--plot",
        tmp_path / "a.svg",
    )
    [result] = fields(msrcpsp("solve", "sample_50", "--json", *BRIEF, *files))
    assert {"instance", "solver", "seed", "cost", "evaluation", "seconds", "evaluations"} < set(
        result
    )
    assert result["optimal"]
    assert result["lower_bound"] == result["duration"] == result["trace"][-1]["duration"]
    judged = command(
        "msrcpsp-validate", "a.sol", "--instance", "sample_50", "--certificate", "a.json", "--json"
    )
    [verdict] = fields(judged)
    for key in ("duration", "cost", "evaluation", "lower_bound", "optimal"):
        assert verdict[key] == result[key]
    assert (tmp_path / "a.svg").read_text().startswith("<")


def test_a_solver_without_proofs_is_measured_against_a_checked_bound(msrcpsp):
    [short] = fields(msrcpsp("solve", "sample_50", "--solver", "rs", "--json"))
    [cheap] = fields(msrcpsp("solve", "sample_50", "--solver", "rs", "--mode", "co", "--json"))
    assert (short["optimal"], cheap["optimal"]) == (False, True)
    assert short["lower_bound"] < short["duration"]
    assert cheap["lower_bound"] == cheap["cost"]


def test_one_bad_instance_does_not_stop_the_rest(msrcpsp, tmp_path):
    done = msrcpsp("solve", "nothing.def", "sample_10", *BRIEF, "-o", tmp_path / "out")
    assert done.returncode == 2
    assert "nothing.def" in done.stderr
    assert validate(load_instance("sample_10"), read_schedule(tmp_path / "out" / "sample_10.sol"))


def test_a_deadline_and_a_cost_limit_are_answered(msrcpsp):
    [shortest] = fields(msrcpsp("solve", "sample_50", "--json", *BRIEF))
    deadline = shortest["duration"] + 40
    [cheap] = fields(msrcpsp("solve", "sample_50", "--deadline", deadline, "--json", *BRIEF))
    assert cheap["duration"] <= deadline
    assert cheap["lower_bound"] <= cheap["cost"] < shortest["cost"]
    [quick] = fields(msrcpsp("solve", "sample_50", "--max-cost", cheap["cost"], "--json", *BRIEF))
    assert quick["cost"] <= cheap["cost"]
    assert quick["lower_bound"] <= min(quick["duration"], deadline)


@pytest.mark.parametrize("wish", [("--deadline", 10), ("--max-cost", "99,5")])
def test_what_cannot_be_done_is_proven_and_writes_no_schedule(msrcpsp, tmp_path, wish):
    done = msrcpsp("solve", "sample_50", *wish, *BRIEF, "-o", tmp_path / "a.sol")
    assert done.returncode == 1
    assert "That is proven" in done.stdout
    assert not (tmp_path / "a.sol").exists()


def test_what_was_merely_not_found_is_not_called_impossible(msrcpsp):
    [bound] = fields(msrcpsp("bound", "sample_200", "--nodes", 0, "--json"))
    wish = "--deadline", bound["duration_bound"], "--evaluations", 1
    done = msrcpsp("solve", "sample_200", *wish, "--json")
    [answer] = fields(done)
    assert done.returncode == 1
    assert (answer["met"], answer["proven_impossible"], answer["cost"]) == (False, False, None)
    assert "not proven" in msrcpsp("solve", "sample_200", *wish).stdout


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (["--solver", "nobody"], "no solver 'nobody'"),
        (["--solver", "sweep"], "msrcpsp front"),
        (["--param", "ties"], "NAME=VALUE"),
        (["--param", "tie=1"], "no parameter 'tie'"),
        (["--solver", "rs", "--deadline", 5], "cannot keep to --deadline"),
        (["--deadline", 500, "--mode", "do"], "omit the mode"),
        (["--max-cost", "nan"], "from 0 up"),
        (["--time-limit", 0], "positive"),
        (["--seed", -1], "seed"),
        (["--weight", 2], "from 0 to 1"),
        (["-o", "mine.def"], "would be lost"),
        (["-o", f"{__file__}/a.sol"], "is a file"),
        (["--plot", "a.gif"], "svg"),
        (["sample_10", "-o", "out"], "two instances"),
        (["sample_15", "--start", "a.sol"], "only that instance"),
    ],
)
def test_wrong_use_is_refused_with_its_cause(msrcpsp, words, complaint):
    done = msrcpsp("solve", "sample_10", *words)
    assert done.returncode == 2
    assert complaint in done.stderr


SLEEPER = """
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
"""
FRONT = """
def front(instance, objective, budget, rng):
    yield solve(instance, "rs").schedule
    print("under way", file=sys.stderr, flush=True)
    time.sleep(600)
"""
LONG = """
from msrcpsp_bench import solve

def f(instance, objective, budget, rng):
    best = solve(instance)
    budget.certify(best.certificate._replace(refutations=()))
    budget.offer_long_proof(best.certificate, 500_000_000)
    return best.schedule
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("solve --solver slow.py:sleeper -o out/", "SIGINT"),
        ("solve --solver slow.py:searcher --weight 0.9 -o out/", "SIGINT"),
        ("solve --solver slow.py:sleeper -o out/", "SIGHUP"),
        ("front --solver slow.py:front -o out", "SIGTERM"),
    ],
)
def test_a_signal_keeps_the_best_schedule(tmp_path, line, name):
    instance = generate(400, 10, 1500, 6) if "searcher" in line else generate(12, 3, 5, 2)
    write_instance(instance, tmp_path / "own.def")
    (tmp_path / "slow.py").write_text(SLEEPER + FRONT)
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


@pytest.mark.parametrize(
    "words",
    [
        "solve sample_10 --max-cost 12,000",
        "solve sample_10 --max-cost 12.000",
        "solve sample_10 --time-limit 1,200",
        "solve sample_10 --evaluations 50.000",
        "solve sample_10 --param max_cost=12,000",
        "bound sample_10 --deadline 1,200",
        "instances generate --tasks 1,000",
    ],
)
def test_a_typed_number_gets_the_error_that_files_get(msrcpsp, words):
    done = msrcpsp(*words.split())
    assert (done.returncode, "may be a thousands separator" in done.stderr) == (2, True)


def test_numbers_are_read_as_people_and_scripts_type_them(msrcpsp):
    words = "--solver aco --time-limit 100.500 --evaluations 2e1 --seed 1_000 --param alpha=1,5"
    [found] = fields(msrcpsp("solve", "sample_10", "--json", *words.split()))
    assert (found["evaluations"], found["seed"], found["params"]["alpha"]) == (20, 1000, 1.5)


def test_patterns_lists_and_levels_name_the_instances_and_their_files(msrcpsp, tmp_path):
    write_instance(load_instance("team_10_levels"), own := tmp_path / "own.msrcp")
    (tmp_path / "list").write_text("own.msrcp  # read with its levels\n")
    words = "--solver", "rule", "--json", "-o", tmp_path / "out"
    found = fields(msrcpsp("solve", "sample_1?", *words))
    found += fields(msrcpsp("solve", f"@{tmp_path / 'list'}", "--levels", *words))
    names = {row["instance"] for row in found}
    assert (
        names == {path.stem for path in tmp_path.glob("out/*")} == {"sample_10", "sample_15", "own"}
    )
    assert validate("team_10_levels", read_schedule(tmp_path / "out" / "own.sol"))
    msrcpsp("bound", own, "--levels", "--nodes", 0, "-o", proof := tmp_path / "c.json")
    assert check_certificate(load_instance(own, levels=True), read_certificate(proof)).duration
    assert "no salaries" in msrcpsp("front", own, "--levels", "-o", tmp_path / "f").stderr


def test_start_times_go_in_and_out_where_each_resource_has_one_skill(msrcpsp, tmp_path):
    assert "one skill" in msrcpsp("solve", "team_10", "--starts").stderr
    msrcpsp("solve", "rcpsp_10", "--solver", "rule", "--starts", "-o", tmp_path)
    starts = read_schedule(tmp_path / "rcpsp_10.csv")
    assert starts.starts_only
    for result in (
        solve("rcpsp_10", traits(teams=True)(lambda *_: starts)),
        solve("rcpsp_10", traits(teams=True)(lambda *given: given[2].start), start=starts),
    ):
        assert not result.schedule.starts_only
        assert validate("rcpsp_10", result.schedule).scores == validate("rcpsp_10", starts).scores


def test_a_repeated_parameter_is_warned_of(msrcpsp):
    words = "solve sample_10 --solver aco --evaluations 1 --param ants=2 --param ants=3"
    assert "--param ants is given twice, so '3' replaces '2'" in msrcpsp(*words.split()).stderr


def test_a_long_proof_is_kept_and_said_to_be_unchecked(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(generate(12, 3, 5, 2), "own.def")
    (tmp_path / "long.py").write_text(LONG)
    words = [
        "solve",
        "own.def",
        "--solver",
        "long.py:f",
        "--certificate",
        "c.json",
        "-o",
        "own.sol",
    ]
    [found] = fields(msrcpsp(*words, "--json"))
    assert found["lower_bound"] < found["long_bound"] == found["duration"]
    assert not found["optimal"]
    text = msrcpsp(*words).stdout
    assert "the solver's long proof, not checked now, shows it optimal" in text
    assert "`msrcpsp-validate SOLUTION --certificate c.json --long` checks it in about 50 s" in text
    check = "validate", "own.sol", "--certificate", "c.json", "--json"
    [quick], [long] = fields(msrcpsp(*check)), fields(msrcpsp(*check, "--long"))
    assert (quick["lower_bound"], long["optimal"]) == (found["lower_bound"], True)


def test_solvers_lists_every_solver_with_its_parameters(msrcpsp):
    listed = {row["solver"]: row for row in fields(msrcpsp("solvers", "--json"))}
    assert list(listed) == solver_names()
    assert all(row["summary"] for row in listed.values())
    assert "update=elite" in msrcpsp("solvers", "aco").stdout


def test_a_bound_curve_certifies_any_weight(msrcpsp, command, tmp_path):
    [bound] = fields(msrcpsp("bound", "sample_30", "--curve", "--json", "-o", tmp_path / "c.json"))
    [found] = fields(
        msrcpsp("solve", "sample_30", "--weight", 0.3, "--json", *BRIEF, "-o", tmp_path)
    )
    judged = command(
        "msrcpsp-validate", "sample_30.sol", "--weight", 0.3, "--certificate", "c.json", "--json"
    )
    assert fields(judged)[0]["lower_bound"] == found["lower_bound"]
    assert bound["lower_bound"] == bound["duration_bound"]
    assert "no schedule is that short" in msrcpsp("bound", "sample_30", "--deadline", 3).stdout


@pytest.mark.parametrize("solver", ["sweep", "nsga2"])
def test_front_writes_a_valid_schedule_for_each_row(msrcpsp, tmp_path, solver):
    instance, folder = generate(14, 3, 8, 3, name="mine"), tmp_path / "front"
    write_instance(instance, tmp_path / "mine.def")
    words = "front", tmp_path / "mine.def", "--solver", solver, "-o", folder
    assert msrcpsp(*words, "--evaluations", 30).returncode == 0
    (folder / "mine.notes.sol").write_text("mine")
    assert "--replace" in msrcpsp(*words).stderr
    [summary] = fields(msrcpsp(*words, "--evaluations", 50_000, "--replace", "--json"))
    with (folder / "front.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == summary["points"] == len(list(folder.glob("*.sol"))) - 1
    for row in rows:
        schedule = read_schedule(folder / f"mine.{row['duration']}.sol")
        _, duration, cost = validate(instance, schedule, Objective()).scores
        assert (duration, cost) == (int(row["duration"]), Fraction(row["cost"]))
        assert Fraction(row["bound"]) <= cost
        assert (row["proven"] == "yes") == (Fraction(row["bound"]) == cost)
    assert summary["proven_deadlines"] == sum(row["proven"] == "yes" for row in rows) > 0
    assert {"front.svg", "certificate.json", "mine.def"} < {p.name for p in folder.iterdir()}


def test_any_solver_is_measured_against_the_records_bound(msrcpsp, shared, tmp_path):
    files = "-o", tmp_path / "10_3_5_3.sol", "--certificate", tmp_path / "c.json"
    done = msrcpsp("solve", "10_3_5_3", "--solver", "sls", *files)
    assert "the optimum, 93 hours" in done.stdout
    assert check_certificate(load_instance("10_3_5_3"), read_certificate(files[3])).duration == 93


def test_a_csv_name_gives_a_table_that_the_validator_reads_back(msrcpsp, tmp_path):
    table = tmp_path / "plan.csv"
    [result] = fields(msrcpsp("solve", "sample_10", "--solver", "sls", "-o", table, "--json"))
    with table.open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["task", "resource", "start", "finish", "cost"]
    assert sum(Fraction(row["cost"]) for row in rows) == Fraction(result["cost_exact"])
    [verdict] = fields(msrcpsp("validate", table, "--instance", "sample_10", "--json"))
    assert (verdict["duration"], verdict["cost"]) == (result["duration"], result["cost"])


def test_a_start_schedule_is_never_made_worse(msrcpsp, tmp_path):
    start = tmp_path / "start.sol"
    [good] = fields(msrcpsp("solve", "sample_50", "--solver", "sls", "-o", start, "--json"))
    words = "solve", "sample_50", "--solver", "rs", "--json"
    assert fields(msrcpsp(*words))[0]["duration"] > good["duration"]
    [kept] = fields(msrcpsp(*words, "--start", start, "-o", start, "--replace"))
    assert kept["duration"] == good["duration"]
    wrong = msrcpsp("solve", "sample_10", "--start", start)
    assert (wrong.returncode, "start.sol" in wrong.stderr) == (2, True)
