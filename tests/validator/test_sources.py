"""Zips and run folders, and the instances that come with them."""

import shutil
import tempfile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from msrcpsp_instances import format_instance, generate, load_instance, write_instance
from msrcpsp_validator import format_schedule
from msrcpsp_validator.lookup import zips
from msrcpsp_validator.records import record_for
from tests.validator.helpers import schedule_for

FROZEN = Path(__file__).parents[1] / "frozen"
ONE_RUN = "--solver", "rule", "--runs", 1, "--jobs", 1


def own(seed):
    """The text of an instance, and of a schedule that fits no other."""
    instance = generate(12 + seed, 4, 5, 3, seed)
    return format_instance(instance), format_schedule(schedule_for(instance))


def write_zip(members, name="paper.zip"):
    with ZipFile(name, "w", ZIP_DEFLATED) as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return name


def test_a_zip_is_read_like_a_folder_and_leaves_nothing(validator, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (first, one), (second, two) = own(1), own(2)
    members = {"a/data/shop.def": first, "a/out/ga_shop_1.sol": one, "__MACOSX/._x.sol": "\0"}
    members |= {"b/data/shop.def": second, "b/shop/best.sol": two, "b/what?.sol": "what?"}
    done = validator(write_zip(members | {"more.tar.gz": ""}), "--json")
    a, b, bad = done.rows
    assert a["file"] == "paper.zip/a/out/ga_shop_1.sol"
    assert a["instance_file"] == "paper.zip/a/data/shop.def"
    assert [(row["feasible"], row["found_by"]) for row in (a, b)] == [(True, "nearby")] * 2
    assert bad["error"].startswith("paper.zip/b/what?.sol:1: ")
    assert "not opened: paper.zip/more.tar.gz" in done.stderr
    assert (list(scratch.iterdir()), str(scratch) in done.stdout + done.stderr) == ([], False)


def test_instances_may_lie_beside_the_zip_or_in_a_folder(validator):
    instance, schedule = own(1)
    paper = write_zip({"shop.sol": schedule})
    assert validator(paper).returncode == 2
    Path("data").mkdir()
    assert "holds no instance file" in validator(paper, "--instance", "data").stderr
    Path("data/shop.def").write_text(instance)
    assert validator(paper, "--instance", "data").returncode == 0
    shutil.move("data/shop.def", ".")
    assert validator(paper).returncode == 0


@pytest.mark.parametrize("given", ["best.sol", "paper.zip"])
def test_other_content_never_stands_for_a_given_name(validator, given):
    instance, schedule = own(1)
    Path("best.sol").write_text(schedule)
    write_zip({"best.sol": schedule})
    assert "put it beside the schedules" in validator(given, "--instance", "100_5_22_15").stderr
    Path("100_5_22_15.def").write_text(instance)
    done = validator(given, "--instance", "100_5_22_15")
    assert (done.returncode, "other content" in done.stderr) == (2, True), done.stderr


def test_a_true_copy_stands_for_a_given_name(validator, shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", "nowhere")
    copy = shutil.copy(shared / "imopse/d36/100_5_22_15.def", ".")
    Path("best.sol").write_text(format_schedule(schedule_for(copy)))
    done = validator("best.sol", "--instance", "100_5_22_15")
    assert (done.returncode, done.stderr) == (0, "")


def test_an_official_name_with_other_content_is_named_though_no_schedule_uses_it(validator, good):
    done = validator(write_zip({"data/sample_10.def": own(1)[0], good.name: good.read_text()}))
    assert (done.returncode, "79 hours" in done.stdout) == (0, True)
    assert "paper.zip/data/sample_10.def has the name of the catalogue's sample_10" in done.stderr


@pytest.mark.parametrize(
    ("members", "error"),
    [
        ({"../a.sol": ""}, "outside the zip file's folder"),
        ({f"{k}.sol": "" for k in range(4)}, "more than 3 members"),
        ({"a.sol": " " * 2**20, "b.sol": " "}, "more than 1 MiB"),
        ({"a.sol": "", "a.sol/b.sol": ""}, "cannot unpack it"),
        ({"paper.pdf": ""}, "the zip file holds no .sol file"),
        (None, "cannot unpack it"),
    ],
)
def test_a_zip_that_is_refused_stops_no_other_file(validator, good, monkeypatch, members, error):
    monkeypatch.setattr(zips, "MAX_MEMBERS", 3)
    monkeypatch.setattr(zips, "MAX_BYTES", 2**20)
    write_zip(members) if members else Path("paper.zip").write_text("PK")
    done = validator("paper.zip", good, "--json")
    assert (done.returncode, error in done.rows[0]["error"]) == (2, True), done.rows[0]
    assert done.rows[1]["feasible"]


@pytest.mark.parametrize("folder", sorted(path.name for path in FROZEN.glob("run-v*")))
def test_a_stored_run_folder_says_which_instance_it_ran(validator, folder):
    done = validator(FROZEN / folder, "--json")
    assert {(row["feasible"], row["found_by"]) for row in done.rows} == {(True, "run")}


@pytest.mark.parametrize("name", ["shop", "sample_10"])
def test_run_folders_have_each_their_own_instance(validator, msrcpsp, name):
    for seed in (1, 2):
        Path(f"{name}.def").write_text(own(seed)[0])
        msrcpsp("run", f"{name}.def", *ONE_RUN, "-o", f"all/{seed}")
    Path(f"{name}.def").unlink()
    for place in ("all", f"all/1/do/run-1/{name}.sol", shutil.make_archive("all", "zip", "all")):
        done = validator(place, "--json")
        assert (done.returncode, {row["found_by"] for row in done.rows}) == (0, {"run"})
    write_instance(generate(5, 2, 0, 1), f"all/2/instances/{name}.def")
    good, changed = validator("all", "--json").rows
    assert (good["feasible"], "has been changed since" in changed["error"]) == (True, True)


def test_the_subcommand_names_a_missing_shard(msrcpsp, tmp_path):
    msrcpsp("run", "sample_10", "sample_15", *ONE_RUN, "--shard", "1/2", "-o", tmp_path / "1")
    done = msrcpsp("validate", tmp_path)
    assert (done.returncode, "shard" in done.stderr) == (0, True)


@pytest.mark.parametrize("name", ["rcpsp_10", "team_10_levels"])
def test_exported_records_of_the_newer_kinds_validate_in_a_zip(validator, msrcpsp, name):
    assert msrcpsp("records", name, "--export", "out").returncode == 0
    done = validator(shutil.make_archive("out", "zip", "out"), "--json")
    assert ([row["record"]["gap"] for row in done.rows], done.stderr) == ([0], "")


def test_levels_are_read_on_request(validator):
    schedule, instance = record_for("team_20").schedule, load_instance("team_20_levels")
    write_instance(instance, "shop.msrcp")
    Path("shop.sol").write_text(format_schedule(schedule))
    assert [validator("shop.sol", *more).returncode for more in ([], ["--levels"])] == [0, 1]
