"""Team schedules through the command: MiniZinc logs, finding the instance, and reports."""

import csv
import os
from pathlib import Path

import pytest

from msrcpsp_instances import InputError, Instance, Resource, Task, generate, write_instance
from msrcpsp_validator import Schedule, parse_schedule, write_schedule
from tests.validator.helpers import schedule_for

PAIR = Instance(
    [Task(1, 0, []), Task(2, 3, [(1, 0), (2, 0)], [1]), Task(3, 2, [(1, 0)], [2])],
    [Resource(1, 0, [(1, 0)]), Resource(2, 0, [(2, 0)])],
    "pair",
    teams=True,
)
CLEAN = Schedule([(2, 1, 0), (2, 2, 0), (3, 1, 3)])


def solution(last_start):
    # Resource 2 is assigned to task 3, but fills no place in it.
    text = f"""makespan = {last_start + 2}
start times = [0, 0, {last_start}]
assignment = [F, F, T, T, T, T]
contribution = [F, F, F, F, T, F, F, T, T, F, F, F]
----------
% time elapsed: 8 ms
"""
    return text.replace("F", "false").replace("T", "true")


def test_the_last_solution_of_a_log_is_the_schedule():
    schedule = parse_schedule(solution(9) + solution(3) + "==========\n2 solutions\nsimplex = 0\n")
    assert (schedule, set(schedule.lines)) == (CLEAN, {8})
    assert schedule.notes == (
        "this is the last of 2 solutions in a MiniZinc log, printed with makespan 5",
    )


def test_a_log_that_is_cut_anywhere_gives_a_whole_solution_and_says_so():
    last = solution(3)
    for length in range(len("makespan ="), last.rindex("]")):
        schedule = parse_schedule(solution(9) + last[:length])
        assert (schedule.assignments[-1].start, "is cut" in schedule.notes[0]) == (9, True)


def test_the_default_output_of_minizinc():
    text = (
        "start = [0, 0, 3];\nassign = \n[| false, false\n | true, true\n | true, false\n |];\n-----"
    )
    assert parse_schedule(text + "-----\n") == CLEAN


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("=====UNSATISFIABLE=====\n", "holds no solution"),
        ("makespan = 5\n----------\n==========\n", "holds no solution with start times"),
        (solution(3).replace("[0, 0,", "[0, 0, 0,"), "line 3: .* no multiple of the 4 start"),
        (solution(3).replace("[0, 0,", "[0, x,"), "line 2: start: expected a whole number"),
        (solution(3).replace("true, true, true, true", "true, false, true, true"), "without being"),
        (solution(3)[:70], "may be cut"),
        (solution(3).replace("-" * 10, "") + solution(3), "line 7: makespan is given twice"),
    ],
    ids=range(7),
)
def test_a_log_without_a_usable_solution(text, error):
    with pytest.raises(InputError, match=error):
        parse_schedule(text)


def test_a_report_with_teams_shows_no_cost(validator):
    write_instance(PAIR, "pair.dzn")
    write_schedule(CLEAN, "a.sol")
    [row] = validator("a.sol", "--json").rows
    assert (row["found_by"], row["duration"]) == ("folder", 5)
    assert row["cost"] is row["cost_exact"] is None
    for done in (validator("a.sol"), validator("a.sol", "a.sol")):
        assert (done.returncode, "duration" in done.stdout) == (0, True)
        assert "cost" not in done.stdout
    done = validator("a.sol", "--mode", "co")
    assert (done.returncode, "no cost to weigh" in done.stderr) == (2, True)


def test_a_schedule_gets_the_instance_of_its_own_kind(validator):
    write_instance(PAIR, "a.dzn")
    write_instance(single := generate(3, 1, 0, 1), "a.def")
    write_schedule(CLEAN, "a.teams.sol")
    write_schedule(schedule_for(single), "a.single.sol")
    rows = validator(".", "--json").rows
    assert [row["instance_file"] for row in rows if row["feasible"]] == ["a.def", "a.dzn"]


@pytest.mark.parametrize(
    ("name", "error"),
    [
        ("a.sol", "give --instance"),
        ("ga_inst_set1a_sf0.5_nc1.5_n20_m10_00.3.sol", "Run: msrcpsp instances fetch set-1a"),
        ("MSLIB_Set1_12.sol", "Run: msrcpsp instances fetch MSLIB1 --from"),
    ],
)
def test_a_missing_instance_says_what_to_do(validator, name, error):
    write_schedule(CLEAN, name)
    done = validator(name)
    assert (done.returncode, error in done.stderr) == (2, True)


def test_all_published_schedules_have_their_reference_duration(validator, shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(shared / "teams/mspsp"))
    # The records' own tests check their proofs, which would take most of the time here.
    monkeypatch.setattr("msrcpsp_validator.records.record_for", lambda *_: None)
    reference = csv.DictReader((shared / "reference/mspsp.csv").read_text().splitlines())
    rows = validator(shared / "teams/published", "--json").rows
    assert len(rows) == 710
    assert {row["instance"]: row["duration"] for row in rows} == {
        row["instance"]: int(row["published_schedule"]) for row in reference
    }
    assert not any("other content" in note for row in rows for note in row["notes"])


def test_the_published_logs_validate(validator, shared, monkeypatch):
    folders = [shared / "imopse", shared / "teams"]
    monkeypatch.setenv("MSRCPSP_DATA", os.pathsep.join(map(str, folders)))
    rows = validator(shared / "teams/logs", "--json").rows
    assert [row["duration"] for row in rows if row["found_by"] == "name"] == [41, 40, 22]
    assert Path(rows[0]["instance_file"]).name == "inst_set1a_sf0_nc1.5_n20_m25_00.dzn"
