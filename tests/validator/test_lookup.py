from pathlib import Path

import pytest

from msrcpsp_instances import InputError, generate, load_instance, write_instance
from msrcpsp_validator import Schedule, write_schedule
from msrcpsp_validator.lookup import Finder


def schedule_of(name):
    instance = load_instance(name)
    choice = {t.id: (staff := instance.capable(t))[t.id % len(staff)].id for t in instance.tasks}
    return Schedule.from_assignment(instance, choice)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
    found = Finder(given).find(solution, schedule_of("sample_50"))
    assert (found.instance.name, found.how) == (name, how)


def test_the_working_folder_counts_as_a_parent_but_not_one_that_was_left(monkeypatch):
    Path("sample_15").mkdir()
    monkeypatch.chdir("sample_15")
    assert Finder().find("a.sol", schedule_of("sample_50")).instance.name == "sample_15"
    assert Finder().find("../a.sol", schedule_of("sample_50")).instance.name == "sample_50"


def test_a_schedule_that_is_cut_short_or_has_mistakes_still_fits():
    rows = list(schedule_of("sample_100"))
    for changed in (rows[:60], [(999, 1, 0), (rows[0].task, 77, 0), *rows[1:]]):
        assert Finder().find("a.sol", Schedule(changed)).instance.name == "sample_100"


def test_a_strangers_schedule_fits_nothing():
    write_instance(generate(100, 10, 60, 9, seed=5), "elsewhere/own.def")
    with pytest.raises(InputError, match=r"no installed instance fits.*msrcpsp instances fetch"):
        Finder().find("a.sol", schedule_of("elsewhere/own.def"))


def test_several_files_in_the_folder_are_listed():
    for seed, file in enumerate(["b.def", "c.def"]):
        write_instance(generate(40, 10, 0, 9, seed), file)
    with pytest.raises(InputError, match=r"--instance\. Candidates: b\.def, c\.def"):
        Finder().find("a.sol", schedule_of("b.def"))


def test_two_names_in_one_are_not_guessed():
    with pytest.raises(InputError, match="names several instances: sample_10, sample_15"):
        Finder().find("sample_10-vs-sample_15.sol", schedule_of("sample_10"))


def test_an_instance_not_yet_fetched_gives_the_command():
    with pytest.raises(InputError, match=r"Run: msrcpsp instances fetch Small$"):
        Finder().find("10_3_5_3.sol", schedule_of("sample_10"))


@pytest.mark.parametrize("named", ["sample_30", "sample_100"])
def test_a_named_instance_that_does_not_fit_gets_a_hint(validator, named):
    write_schedule(schedule_of("sample_50"), "a.sol")
    done = validator("a.sol", "--instance", named)
    assert (done.returncode, "try --instance sample_50" in done.stderr) == (1, True)


def test_a_cut_schedule_of_the_named_instance_gets_no_hint(validator):
    write_schedule(Schedule(list(schedule_of("sample_50"))[:30]), "sample_50.sol")
    done = validator("sample_50.sol")
    assert (done.returncode, done.stderr) == (1, "")
