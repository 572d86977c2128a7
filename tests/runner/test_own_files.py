"""`run` removes and replaces only what it has written itself."""

import json
import shutil
from pathlib import Path

import pytest

from msrcpsp_bench import RunFolder, load_instance
from msrcpsp_instances import format_instance
from tests.runner.helpers import FROZEN, contents, subject


def test_own_instances_stay_where_copies_would_lie(msrcpsp, program):
    Path("instances").mkdir()
    for name in ("hut.def", "shed.def"):
        shutil.move(name, "instances")
    commented = Path("instances/sample_10.def")
    commented.write_text("My notes\n" + format_instance(load_instance("sample_10")))
    before = contents("instances")
    for name in ("hut", "shed", "sample_10", "sample_10"):
        msrcpsp(*program(f"instances/{name}.def", "-o", ".", "--replace"))
        assert list(RunFolder.read(".").manifest.instances) == [name]
    shutil.rmtree("do")
    assert msrcpsp(*program("instances/hut.def", "-o", ".")).returncode == 0
    assert contents("instances") == before


def test_files_with_tempting_names_stay_and_are_no_part_of_a_front(msrcpsp, program):
    words = "run", "--solver", subject("cheapest"), "hut.def", "--mode=five", "--mode=do", "-o=out"
    Path("out").mkdir()
    Path("out/.thesis_draft.tmp").write_text("mine")
    msrcpsp(*words)
    names = "five/run-1/hut/mine.sol", "five/run-1/hut/hut.1.1.sol", "do/run-1/hut.rejected"
    names += "do/run-2/hut.json", "instances/shed.def", ".thesis_draft.tmp", ".msrcpsp-a.tmp"
    for name in names:
        Path("out", name).parent.mkdir(exist_ok=True)
        Path("out", name).write_text("mine")
    assert msrcpsp(*words, "--replace").returncode == 0
    assert {Path("out", name).read_text() for name in names} == {"mine"}
    folder = RunFolder.read("out")
    assert (len(folder.rows()), folder.notes()) == (2, [])


def test_a_stored_schedule_that_was_edited_is_the_users(msrcpsp, program):
    msrcpsp(*program("hut.def"))
    with Path("out/do/run-1/hut.sol").open("a") as file:
        file.write("# The one for the paper.\n")
    assert msrcpsp(*program("shed.def", "--replace")).returncode == 0
    assert [file.name for file in Path("out/do/run-1").glob("hut.*")] == ["hut.sol"]


@pytest.mark.parametrize("release", ["run-v1", "run-v2", "run-v2-five"])
def test_a_released_folder_can_be_replaced_and_its_runs_are_kept_aside(msrcpsp, program, release):
    shutil.copytree(FROZEN / release, "out")
    before = set(contents("out").values())
    done = msrcpsp(*program("hut.def", "--replace"))
    assert (done.returncode, "kept" in done.stderr) == (0, True)
    assert before <= set(contents("out").values())
    folder = RunFolder.read("out")
    assert ([row["instance"] for row in folder.rows()], folder.notes()) == (["hut"], [])


def test_run_validate_and_compare_work_twice_on_an_own_instance(msrcpsp, program):
    for _ in range(2):
        for folder in "ab":
            assert msrcpsp(*program("hut.def", "-o", folder)).returncode == 0
        verdict = msrcpsp("validate", "a", "--json")
        assert json.loads(verdict.stdout)["feasible"], verdict.stderr
        compared = msrcpsp("compare", "a", "b", "-o", "paper")
        assert compared.returncode == 0, compared.stderr
