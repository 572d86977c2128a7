from pathlib import Path

import pytest

from msrcpsp_instances import InputError, generate, write_instance
from msrcpsp_validator import Schedule, write_schedule
from msrcpsp_validator.lookup import Finder
from tests.validator.helpers import schedule_for

pytestmark = pytest.mark.usefixtures("validator")  # Each test works in its own folder.


@pytest.mark.parametrize(
    ("solution", "files", "given", "name", "how"),
    [
        ("a.sol", ["a.def"], "sample_15", "sample_15", "option"),
        ("a.sol", ["a.def", "b.def"], "b.def", "b", "option"),
        ("sample_10/a.sol", ["sample_10/a.def"], None, "a", "stem"),
        ("a.def.true.sol", ["a.def", "b.def"], None, "a", "stem"),
        ("a.001.SOL", ["A.DEF", "b.def"], None, "A", "stem"),
        ("a.1.sol", ["a.def", "a.1.def"], None, "a.1", "stem"),
        ("run_sample_10_best.sol", ["b.def"], None, "sample_10", "name"),
        ("sample_10/sample_100/run_0/best.sol", [], None, "sample_100", "name"),
        ("10_3_5_3/best.sol", ["10_3_5_3/10_3_5_3.def"], None, "10_3_5_3", "name"),
        ("a.sol", ["b.def"], None, "b", "folder"),
        ("a.sol", ["b.def", "c.def"], None, "sample_50", "fit"),
    ],
)
def test_the_order_of_the_search(solution, files, given, name, how):
    for file in files:
        write_instance(generate(3, 1, 0, 1), file)
    found = Finder(given).find(solution, schedule_for("sample_50"))
    assert (found.instance.name, found.how) == (name, how)


def test_the_working_folder_counts_as_a_parent_but_not_one_that_was_left(monkeypatch):
    Path("sample_15").mkdir()
    monkeypatch.chdir("sample_15")
    assert Finder().find("a.sol", schedule_for("sample_50")).instance.name == "sample_15"
    assert Finder().find("../a.sol", schedule_for("sample_50")).instance.name == "sample_50"


def test_a_schedule_that_is_cut_short_or_has_mistakes_still_fits():
    rows = list(schedule_for("sample_100"))
    for changed in (rows[:60], [(999, 1, 0), (rows[0].task, 77, 0), *rows[1:]]):
        assert Finder().find("a.sol", Schedule(changed)).instance.name == "sample_100"


@pytest.mark.parametrize(
    ("solution", "files", "error"),
    [
        ("a.sol", [], "no installed instance fits.*msrcpsp instances fetch"),
        ("a.sol", ["b.def", "c.def"], r"--instance\. Candidates: b\.def, c\.def"),
        ("sample_10-vs-sample_15.sol", [], "names several instances: sample_10, sample_15"),
        ("10_3_5_3.sol", [], "Run: msrcpsp instances fetch Small$"),
    ],
)
def test_a_strangers_instance_is_never_guessed(solution, files, error):
    for seed, file in enumerate(files):
        write_instance(generate(40, 10, 0, 9, seed), file)
    with pytest.raises(InputError, match=error):
        Finder().find(solution, schedule_for(generate(100, 10, 60, 9, seed=5)))


@pytest.mark.parametrize("named", ["sample_30", "sample_100"])
def test_a_named_instance_that_does_not_fit_gets_a_hint(validator, named):
    write_schedule(schedule_for("sample_50"), "a.sol")
    done = validator("a.sol", "--instance", named)
    assert (done.returncode, "try --instance sample_50" in done.stderr) == (1, True)


def test_a_cut_schedule_for_the_named_instance_gets_no_hint(validator):
    write_schedule(Schedule(list(schedule_for("sample_50"))[:30]), "sample_50.sol")
    done = validator("sample_50.sol")
    assert (done.returncode, done.stderr) == (1, "")
