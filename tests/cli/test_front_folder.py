"""After `front --replace`, the folder holds exactly one whole front, and the user's own files."""

import csv
import os
import shutil
import sys
from pathlib import Path

import pytest

from msrcpsp_bench import generate, load_instance, read_schedule, validate, write_instance
from msrcpsp_instances.files.checksums import LIST
from msrcpsp_validator.five import five_scores

RELEASED = Path(__file__).parents[1] / "frozen" / "outputs-0.1.0"
SOLVER = """
from msrcpsp_bench import Schedule, traits

@traits(front=True)
def draws(instance, objective, budget, rng):
    for _ in range(20):
        choice = {t.id: rng.choice([r.id for r in instance.capable(t)]) for t in instance.tasks}
        yield Schedule.from_assignment(instance, choice)
"""
KILLED = """
import os, sys
from msrcpsp_bench.cli import main

def kill(event, args):
    if event == "os.rename" and str(args[1]).endswith("certificate.json"):
        os._exit(9)

sys.addaudithook(kill)
main(sys.argv[1:])
"""


@pytest.fixture
def front(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("draws.py").write_text(SOLVER)
    for name, seed in (("mine", 1), ("other", 2)):
        write_instance(generate(8, 3, 4, 2, seed), f"{name}.def")

    def run(instance, *words):
        return msrcpsp("front", instance, "--solver", "draws.py:draws", "-o", "f", *words)

    return run


def files():
    return {path.name: path.read_bytes() for path in Path("f").glob("[!.]*.*")}


def assert_one_front(name, others=()):
    with Path("f/front.csv").open() as table:
        schedules = {f"{name}.{row['duration']}.sol" for row in csv.DictReader(table)}
    rest = {f"{name}.def", "front.csv", "front.svg", "certificate.json"}
    assert set(files()) == schedules | rest | set(others)
    instance = load_instance(f"f/{name}.def")
    assert all(validate(instance, read_schedule(f"f/{file}")) for file in schedules)


@pytest.mark.parametrize("name", ["mine", "other"])
@pytest.mark.parametrize("table", ["as written", "semicolons"])
def test_a_released_front_gives_way_to_that_of_a_changed_instance(front, name, table):
    shutil.copytree(RELEASED / "front", "f")
    own = {"notes.txt": b"mine"} | dict.fromkeys(
        ["mine.1.sol", "kept.64.sol"], files()["mine.64.sol"]
    )
    for file, data in own.items():
        Path("f", file).write_bytes(data)
    if table == "semicolons":
        text = Path("f/front.csv").read_text().replace(",", ";").replace(".", ",")
        Path("f/front.csv").write_text(text, "utf-8-sig", newline="\r\n")
    before = files()
    assert "--replace" in front(f"{name}.def").stderr
    assert files() == before
    assert "kept-1" in front(f"{name}.def", "--replace").stderr
    assert_one_front(name, [*own, "mine.def"])  # Nothing says who wrote that instance.
    assert Path("f/kept-1/mine.80.sol.kept").read_bytes() == before["mine.80.sol"]
    assert own.items() < files().items()


def test_the_instance_in_the_folder_is_kept_if_it_is_the_users(front):
    Path("f").mkdir()
    shutil.copy("mine.def", "f")
    for words in (["f/mine.def"], ["mine.def", "--replace"], ["other.def", "--replace"]):
        assert front(*words).returncode == 0
        os.utime("f/mine.def")  # As a checkout does.
    assert_one_front("other", ["mine.def"])
    assert front("f/other.def", "--replace").returncode == 0
    assert_one_front("other", ["mine.def"])


def test_another_instance_of_the_same_name_is_not_written_over(front):
    Path("f").mkdir()
    shutil.copy("other.def", "f/mine.def")
    done = front("mine.def")
    assert (done.returncode, list(files())) == (2, ["mine.def"])
    assert "--replace" in done.stderr


def test_the_next_command_restores_a_front_whose_replacement_was_killed(front, command):
    front("mine.def")
    before = files()
    words = "front", "other.def", "--solver", "draws.py:draws", "-o", "f", "--replace"
    assert command(sys.executable, "-c", KILLED, *words).returncode == 9
    assert not Path("f/front.csv").exists()
    assert "holds a front already" in front("mine.def").stderr
    assert files() == before


def test_a_front_of_five_lists_each_file_with_its_objectives(front):
    done = front("mine.def", "--mode", "five")
    assert (done.returncode, "@traits(five=True)" in done.stderr) == (0, True)
    rows = list(csv.DictReader(Path("f/front.csv").read_text().splitlines()))
    assert files().keys() == {"front.csv", "front.svg", "mine.def", *(r["file"] for r in rows)}
    assert len(rows) > len({row["duration"] for row in rows})
    for row in rows:
        scores = five_scores(load_instance("mine.def"), read_schedule(Path("f", row.pop("file"))))
        assert {k: float(v) for k, v in row.items()} == pytest.approx(scores._asdict())
    assert b"Skill overuse" in files()["front.svg"]


@pytest.mark.parametrize(
    ("first", "then"), [("five", "five"), ("five", "pareto"), ("pareto", "five")]
)
@pytest.mark.parametrize("instance", ["mine.def", "other.def"])
def test_a_front_of_either_mode_replaces_one_of_either_as_a_whole(front, first, then, instance):
    front(instance, "--mode", then, "--seed", 1)
    expected = files() | {"notes.txt": b"mine", "mine.1.1.sol": b"mine"}
    shutil.rmtree("f")
    front("mine.def", "--mode", first)
    for name in ("notes.txt", "mine.1.1.sol"):
        Path("f", name).write_bytes(b"mine")
    before = files()
    assert front(instance, "--mode", then, "--seed", 1).returncode == 2
    assert files() == before
    assert front(instance, "--mode", then, "--seed", 1, "--replace").returncode == 0
    assert files() == expected


def test_a_front_of_five_without_a_list_is_kept_aside(front):
    front("mine.def", "--mode", "five")
    Path("f", LIST).unlink()
    before = {data for name, data in files().items() if name.endswith(".sol")}
    assert front("mine.def", "--replace").returncode == 0
    assert_one_front("mine")
    assert {path.read_bytes() for path in Path("f/kept-1").glob("*.sol.kept")} == before
