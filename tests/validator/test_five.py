"""The five objectives in the validator: against the C++ optimizer, and hour by hour."""

import csv
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_instances import InputError, Instance, Resource, Skill, Task
from msrcpsp_validator import Schedule, pareto, write_schedule
from msrcpsp_validator.five import FiveScores, five_scores, normalised
from tests.validator import naive
from tests.validator.helpers import schedule_for
from tests.validator.test_properties import solved

ANY = (Skill(0, 0),)
PAIR = Instance(
    [Task(1, 2, ANY), Task(2, 1, ANY)],
    [Resource(1, Fraction(10), ANY), Resource(2, Fraction("0.5"), (Skill(0, 2),))],
)


def test_the_cpp_optimizers_schedules_get_its_values(shared, validator):
    folder = shared / "field/cpp-five"
    rows = list(csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()))
    assert len(rows) == 6
    for row in rows:
        own = folder / "ga" / row.pop("instance")
        done = validator(own / "best_solution.sol", "--mode", "five", "--json")
        [found] = done.rows
        assert done.returncode == 0
        assert {k: round(found[k], 4) for k in row} == {k: float(v) for k, v in row.items()}
        # It sums in single precision, and prints six digits. Its first figure is a weighted sum.
        theirs = list(map(float, (own / "results.csv").read_text("utf-8").split(";")[1:]))
        assert list(found["normalised"].values()) == pytest.approx(theirs, abs=1e-5)


@given(solved())
def test_feasible_schedules_get_the_naive_five(case):
    instance, rows = case
    assert five_scores(instance, Schedule(rows)) == naive.five(instance, rows)


def test_an_example_by_hand():
    # The salaries at work are 10, 10, 0 and 0.5, and their mean is 5.125.
    scores = five_scores(PAIR, Schedule([(1, 1, 7), (2, 2, 10)]))
    assert scores == (4, Fraction("20.5"), Fraction("19.5"), 2, 1)
    assert list(normalised(PAIR, scores).values()) == [
        Fraction(share) for share in ("3/2", "2/3", "13/20", "1/2", "2/3")
    ]
    assert normalised(PAIR, scores, "max")["cost"] == Fraction(41, 60)


def test_hours_that_could_never_be_counted_one_by_one():
    far = 10**25
    scores = five_scores(PAIR, Schedule([(1, 1, 0), (2, 1, far - 1)]))
    assert (scores.duration, scores.cash_flow) == (far, 60 - Fraction(180, far))


def test_an_objective_without_a_range_is_normalised_to_0():
    alone = Instance([Task(1, 3, ANY)], [Resource(1, Fraction(0), ANY)])
    scores = five_scores(alone, Schedule([(1, 1, 0)]))
    assert normalised(alone, scores) == dict.fromkeys(FiveScores._fields, 0)
    assert list(normalised(alone, scores, "max").values()) == [1, 0, 0, 0, 0]


def test_what_has_no_five_scores():
    with pytest.raises(InputError, match="infeasible: task 2 is missing"):
        five_scores(PAIR, Schedule([(1, 1, 0)]))
    with pytest.raises(InputError, match="which the mode five needs"):
        five_scores("team_10", Schedule([]))


@given(st.lists(st.tuples(*[st.integers(0, 2)] * 5), max_size=30), st.integers(1, 40))
def test_dominance_in_five_agrees_with_comparing_all_pairs(points, block):
    def beaten(point):
        return any(o != point and all(map(int.__le__, o, point)) for o in points)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pareto, "_BLOCK", block)
        found = pareto.non_dominated([(*point, k) for k, point in enumerate(points)], 5)
    assert found == [(*p, points.index(p)) for p in sorted(set(points)) if not beaten(p)]


@pytest.fixture
def folder(tmp_path):
    """A schedule of sample_10, the same with its last task late, and one that lacks that task."""
    *rest, last = schedule_for("sample_10")
    cases = [*rest, last], [*rest, last._replace(start=last.start + 500)], rest
    for k, rows in enumerate(cases):
        write_schedule(Schedule(rows), tmp_path / f"sample_10.{k}.sol")
    return tmp_path


def test_a_folder_is_ranked_as_one_front(folder, validator):
    done = validator(folder, "--mode", "five")
    header, good, late, broken, summary = done.stdout.splitlines()
    assert done.returncode == 1
    assert header.endswith("skill overuse  resource use")
    assert ("dominated" in good, late.endswith("dominated")) == (False, True)
    assert broken.endswith("1 assignment")
    assert summary.endswith("1 infeasible; 1 non-dominated point in five objectives")


def test_a_front_names_the_files_that_state_a_false_score(folder, validator):
    for file in folder.glob("*.sol"):
        file.write_text(file.read_text() + "Duration: 1\n")
    _, good, late, *_ = validator(folder, "--mode", "five").stdout.splitlines()
    assert good.endswith("  it states a false duration")
    assert late.endswith("dominated; it states a false duration")


def test_text_and_json_give_the_same_exact_scores(folder, validator):
    good, _, broken = validator(folder, "--mode=five", "--json").rows
    assert float(Fraction(good["cash_flow_exact"])) == good["cash_flow"] > 0
    assert good.keys() == broken.keys()
    assert broken["cash_flow"] is broken["normalised"] is good["evaluation"] is None
    out = validator(good["file"], "--mode", "five").stdout
    assert str(round(good["cash_flow"], 4)) in out
    assert f"{good['normalised']['resource_use']:.6f} normalised" in out
