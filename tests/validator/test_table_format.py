from pathlib import Path

import pytest

from msrcpsp_instances import InputError, Instance, Resource, Task, load_instance, write_instance
from msrcpsp_validator import Schedule, parse_schedule, read_schedule, validate, write_schedule
from msrcpsp_validator.formats.table_format import format_table

HUT = Instance(
    [Task(1, 4, [(0, 1)]), Task(2, 3, [(1, 0)]), Task(3, 2, [(0, 2)], [1])],
    [Resource(1, 10, [(0, 1)]), Resource(2, 20.125, [(0, 2), (1, 0)])],
    "hut",
)
CLEAN = Schedule([(1, 1, 0), (2, 2, 0), (3, 2, 4)])
TABLE = "task,resource,start,finish,cost\n1,1,0,4,40.0\n2,2,0,3,60.375\n3,2,4,6,40.25\n"


def test_a_csv_path_gets_the_table_with_hours_from_0(tmp_path):
    write_schedule(Schedule((t, r, s + 1) for t, r, s in CLEAN), tmp_path / "a.CSV", HUT)
    assert (tmp_path / "a.CSV").read_text() == TABLE
    assert read_schedule(tmp_path / "a.CSV") == CLEAN


def test_a_table_with_teams_has_a_row_for_each_member_and_no_cost():
    instance = load_instance("team_10")
    table = format_table(Schedule([(5, 2, 0), (5, 5, 0)]), instance)
    assert table == "task,resource,start,finish\n5,2,0,6\n5,5,0,6\n"


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace(",", ";").replace(".", ","),
        TABLE.replace("60.375", "60.38").replace("40.0", "40"),
        "Plan, March\n\n" + TABLE + "Total,,,6,140.625\n",
        "Start (h)\tNote\tResource ID\tTask ID\n4.0\tlast\t2\t3\n0\t\t1\t1\n0\t\t2\t2\n",
    ],
)
def test_a_table_that_a_spreadsheet_saved_again(text):
    schedule = parse_schedule(text)
    assert (schedule, validate(HUT, schedule).scores.duration) == (CLEAN, 6)


def test_a_finish_or_cost_that_disagrees_is_a_violation(validator):
    write_instance(HUT, "hut.def")
    Path("plan.csv").write_text(TABLE.replace("3,2,4,6,40.25", "3,2,5,6,40.2"))
    done = validator("plan.csv", "--json")
    assert [(fault["line"], fault["message"]) for fault in done.rows[0]["violations"]] == [
        (4, "task 3 finishes at hour 7, but its row says 6"),
        (4, "task 3 costs 40.25 on resource 2, but its row says 40.2"),
    ]
    assert done.returncode == 1
    assert "if its finish and cost columns are left out" in done.rows[0]["notes"][0]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (TABLE + ",2,9,,", "line 5: expected a task ID, found nothing"),
        (TABLE + "#4,2,9", "line 5: expected a task ID"),
        (TABLE + "4,2,9.5", "line 5: expected a whole start hour"),
        (TABLE + '4,2,9,10,"1,200"', "line 5: '1,200' is ambiguous"),
        ("4,2,9\n" + TABLE, "line 1: a row of numbers stands above the header"),
        (TABLE.split()[0], "the file is empty"),
    ],
)
def test_a_damaged_table(text, error):
    with pytest.raises(InputError, match=error):
        parse_schedule(text)


def test_a_folder_gives_its_schedule_tables_and_no_other_csv(validator):
    write_instance(HUT, "hut.def")
    Path("plan.csv").write_text(TABLE)
    Path("front.csv").write_text("duration,cost\n6,140.625\n")
    assert [Path(row["file"]).name for row in validator(".", "--json").rows] == ["plan.csv"]
