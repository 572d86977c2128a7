"""Files that other people's programs wrote."""

import csv
import shutil

import pytest

from msrcpsp_instances import InputError, load_instance
from msrcpsp_validator import read_schedule
from msrcpsp_validator.lookup import Finder


@pytest.fixture
def expected(shared):
    rows = list(csv.DictReader((shared / "field/expected.csv").read_text().splitlines()))
    assert len(rows) > 90
    return {str(shared / "field" / row["file"]): row for row in rows}


def test_every_expected_verdict_without_naming_an_instance(validator, expected):
    done = validator("--json", *expected)
    assert done.returncode == 1
    for got, (file, row) in zip(done.rows, expected.items(), strict=True):
        assert (got["file"], got["instance"]) == (file, row["instance"])
        assert got["feasible"] == (row["feasible"] == "yes"), file
        assert set(row["must_report"].split()) <= {v["kind"] for v in got["violations"]}, file
        figures = (got[key] for key in ("first_hour", "duration", "cost_exact"))
        written = ["" if figure is None else str(figure) for figure in figures]
        assert written == [row["first_hour"], row["duration"], row["cost"]], file
        assert any("older task" in note for note in got["notes"]) == (row["task_ids"] == "old")


def test_feasible_schedules_are_recognised_without_their_names(expected):
    finder = Finder()
    for file, row in expected.items():
        if row["feasible"] == "yes":
            found = finder.find("/nowhere/solution.sol", read_schedule(file))
            assert (found.instance.name, found.how) == (row["instance"], "fit")


@pytest.mark.parametrize(("mode", "value"), [("do", 0.413284), ("bo", 0.5154), ("co", 0.617516)])
def test_the_worked_example(validator, shared, mode, value):
    [got] = validator(shared / "field/coursework/10_3_5_3.sol", "--mode", mode, "--json").rows
    assert round(got["evaluation"], 6) == value


def test_a_current_schedule_validates_against_an_old_file(validator, shared):
    solution = shared / "field/cpp/100_5_20_9_D3/run_0/best_solution.sol"
    done = validator(solution, "--instance", shared / "field/old-ids/100_5_20_9_D3.def")
    assert (done.returncode, "423 hours" in done.stdout) == (0, True)
    assert "current task numbering" in done.stderr
    assert "other content" not in done.stderr


def test_a_schedule_under_the_wrong_name_gets_a_hint(validator, shared):
    done = validator(shared / "field/wrong-instance/10_3_5_3.sol")
    assert done.returncode == 1
    assert "try --instance 200_20_55_9" in done.stderr


def test_a_schedule_that_fits_several_instances_lists_them(validator, shared, tmp_path):
    shutil.copy(shared / "field/unassigned/10_3_5_3.sol", "a.sol")
    # This one fits instances without skills, which are never guessed.
    (tmp_path / "b.sol").write_text("".join(f"{99 * k} {k % 20 + 1}-{k}\n" for k in range(1, 101)))
    first, second = validator("a.sol", "b.sol", "--json").rows
    assert "Candidates: 10_3_5_3, 10_5_8_5, 10_7_10_7, sample_10" in first["error"]
    assert "Candidates: 100_20_0_0, 100_40_0_0" in second["error"]


def test_the_other_problem_is_refused_with_the_reason(shared):
    error = r"def:\d+: task \d+ has several durations.*another problem"
    with pytest.raises(InputError, match=error):
        load_instance(shared / "field/other-problem/100_10_26_15.def")
