"""A schedule that is wrong for a single reason says that reason first."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_instances import Instance, Resource, Task, load_instance
from msrcpsp_validator import Schedule, validate, write_schedule
from msrcpsp_validator.diagnosis import single_reason
from msrcpsp_validator.teams import places_of
from tests.validator.helpers import schedule_for

INSTANCE = load_instance("sample_50")
ROWS = list(schedule_for(INSTANCE))


def reason(instance, rows):
    schedule = Schedule(rows)
    verdict = validate(instance, schedule)
    assert not verdict.feasible
    return single_reason(verdict, schedule)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda t, r, s: (t - 1, r - 1, s), "if its IDs count from 1"),
        (lambda t, r, s: (t - 1, r, s), "if its task IDs count from 1"),
        (lambda t, r, s: (t, r - 1, s), "if its resource IDs count from 1"),
        (lambda t, r, s: (r, t, s), "if its pairs are read as TASK-RESOURCE"),
        (lambda t, r, s: (r - 1, t - 1, s), "not RESOURCE-TASK, and its IDs count from 1"),
        (lambda t, r, s: (t, r, s - 1), "if 1 is added to every hour"),
        (lambda t, r, s: (t, r, s + INSTANCE.task(t).duration), "if its hours are finish times"),
    ],
)
def test_one_mistake_in_every_row(mistake, words):
    assert words in reason(INSTANCE, [mistake(*row) for row in ROWS])


def test_one_mistake_in_the_whole():
    gapped = INSTANCE.renumbered({task.id: 3 * task.id for task in INSTANCE.tasks})
    shorter = [task._replace(duration=task.duration - 1) for task in INSTANCE.tasks]
    hasty = schedule_for(Instance(shorter, INSTANCE.resources))
    assert "counted once" in reason(INSTANCE, ROWS * 2)
    assert "task IDs are row numbers from 1" in reason(gapped, ROWS)
    assert "one hour shorter" in reason(INSTANCE, hasty)


def test_levels_that_were_ignored():
    staff = [Resource(1, 1, [(0, 0)]), Resource(2, 1, [(0, 2), (1, 0)])]
    tasks = [Task(1, 1, [(0, 1)]), Task(2, 1, [(0, 2)]), Task(3, 1, [(1, 0)])]
    instance = Instance(tasks, staff)
    assert "levels are ignored" in reason(instance, [(1, 1, 0), (2, 1, 1), (3, 2, 0)])
    assert reason(instance, [(1, 1, 0), (2, 2, 0), (3, 1, 1)]) is None


@given(
    st.sampled_from([load_instance("sample_10"), load_instance("team_10")]),
    st.lists(st.tuples(st.integers(-1, 13), st.integers(-1, 6), st.integers(-1, 9)), max_size=8),
)
def test_a_schedule_that_lacks_tasks_has_no_single_reason(instance, rows):
    assert reason(instance, rows) is None


def test_two_mistakes_have_no_single_reason():
    assert reason(INSTANCE, [(t - 1, r - 1, s) for t, r, s in ROWS[:-1]]) is None
    assert reason(INSTANCE, [(t - 1, r - 1, 0) for t, r, _ in ROWS]) is None
    assert reason(INSTANCE, [*ROWS, (999, 1, 0)]) is None


def test_a_team_schedule_that_miscounts_the_tasks_of_no_duration():
    instance = load_instance("team_20")
    everybody = [resource.id for resource in instance.resources]
    teams = {task.id: list(places_of(instance, task, everybody)) for task in instance.tasks}
    rows = list(Schedule.from_assignment(instance, teams))
    assert "task IDs count from 1" in reason(instance, [(t - 1, r, s) for t, r, s in rows])
    assert "with the tasks of no duration" in reason(instance, [(t - 2, r, s) for t, r, s in rows])
    assert "no duration are left out" in reason(instance, [(1, 1, 0), *rows])


def test_the_command_keeps_its_verdict_and_gives_the_reason_first(validator):
    write_schedule(Schedule((t - 1, r - 1, s) for t, r, s in ROWS), "sample_50.sol")
    Path("sample_50.sol").write_text(Path("sample_50.sol").read_text() + "Cost: 1\n")
    [row] = validator("sample_50.sol", "--json").rows
    assert (row["feasible"], len(row["notes"])) == (False, 2)
    assert row["notes"][0].startswith("the schedule is feasible if its IDs count from 1")
    done = validator("sample_50.sol")
    assert (done.returncode, done.stderr.splitlines()[0]) == (1, f"note: {row['notes'][0]}")
