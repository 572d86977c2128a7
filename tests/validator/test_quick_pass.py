"""The quick pass says yes exactly where the checks find no violation."""

import pytest

from msrcpsp_instances import Instance, Resource, Task
from msrcpsp_validator import Schedule, checks

A, B, HIGH_A = (1, 0), (2, 0), (1, 1)
STAFF = [[HIGH_A, B], [A], [B], [A, B]]
SINGLE = Instance(
    [Task(1, 3, [A]), Task(2, 2, [B]), Task(3, 2, [HIGH_A], [2]), Task(4, 1, [A, B], [1, 3])],
    [Resource(k, k, skills) for k, skills in enumerate(STAFF, 1)],
)
# Task 3 takes no time, and passes on that 4 waits for 2.
TEAMS = Instance(
    [Task(1, 3, [A, B]), Task(2, 2, [B]), Task(3, 0, [], [2]), Task(4, 2, [HIGH_A, A], [3])],
    [Resource(k, 0, skills) for k, skills in enumerate(STAFF, 1)],
    teams=True,
)


def neighbours(rows):
    """The schedule, and each that differs in one row or in the start of one task."""
    yield rows
    for k, (task, resource, start) in enumerate(rows):
        rest = rows[:k] + rows[k + 1 :]
        yield rest
        for other in range(-1, 6):
            yield [*rest, (task, other, start)]
            yield [*rows, (task, other, start)]
            yield [*rest, (other, resource, start)]
        for hour in range(-1, 8):
            yield [*rest, (task, resource, hour)]
            yield [*rows, (task, resource, hour)]
            yield [(t, r, hour if t == task else s) for t, r, s in rows]


@pytest.mark.parametrize(
    ("instance", "name", "rows"),
    [
        (SINGLE, "_keeps_every_rule", [(1, 2, 0), (2, 3, 0), (3, 1, 2), (4, 1, 4)]),
        (TEAMS, "_teams_keep_every_rule", [(1, 2, 0), (1, 3, 0), (2, 4, 0), (4, 1, 2), (4, 4, 2)]),
    ],
)
def test_it_agrees_with_the_checks_around_a_tight_schedule(instance, name, rows, monkeypatch):
    quick_pass, verdicts = getattr(checks, name), set()
    monkeypatch.setattr(checks, name, lambda *_: False)
    for schedule in map(Schedule, neighbours(rows)):
        try:
            passed = quick_pass(instance, schedule)
        except KeyError:
            passed = False
        assert passed is (checks.find_violations(instance, schedule) == []), schedule
        verdicts.add(passed)
    assert verdicts == {False, True}
