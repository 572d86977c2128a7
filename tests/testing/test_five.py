import json
import shlex
from pathlib import Path

import pytest

from msrcpsp_bench import Schedule, traits
from msrcpsp_bench.testing import RegressionError, check_baseline, record_baseline
from msrcpsp_bench.testing.baselines import read_baseline

FROZEN = Path(__file__).parents[1] / "frozen" / "baseline-v2" / "baseline.json"
SOLVER = f"{__file__}:draws"


@traits(five=True)
def draws(instance, objective, budget, rng, tries=8, shift=0):
    """In five objectives only, `shift` moves tasks earlier without regard to the rules."""
    for _ in range(tries):
        staff = {task.id: instance.capable(task) for task in instance.tasks}
        choice = {task: able[rng.integers(len(able))].id for task, able in staff.items()}
        schedule = Schedule.from_assignment(instance, choice)
        yield Schedule((t, r, max(0, s - shift * objective.five)) for t, r, s in schedule)


def test_a_fault_in_five_objectives_alone_is_found_by_default_and_replays(msrcpsp):
    words = "check", "--solver", SOLVER, "--examples", 12, "--max-tasks", 8
    assert msrcpsp(*words, "--mode", "five").returncode == 0
    assert msrcpsp(*words, "--param", "shift=1", "--mode", "pareto").returncode == 0
    report = json.loads(msrcpsp(*words, "--param", "shift=1", "--json").stdout)
    assert (report["property"], "--mode five" in report["replay"]) == ("feasible", True)
    again = msrcpsp(*shlex.split(report["replay"].replace("\\", "/"))[1:])
    assert (again.returncode, "in five objectives" in again.stdout) == (1, True)


def test_a_baseline_has_both_fronts_and_notices_a_smaller_hypervolume(tmp_path):
    file = tmp_path / "baseline.json"
    record_baseline(SOLVER, file, instances=["sample_15"])
    assert [group.mode for group in read_baseline(file).groups] == ["pareto", "five"]
    assert json.loads(file.read_text())["version"] == 2
    with pytest.raises(RegressionError, match="sample_15, FIVE"):
        check_baseline(SOLVER, file, params={"tries": 1})


def test_version_2_opens():
    assert check_baseline("rs", FROZEN) == 1
