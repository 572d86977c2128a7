"""What `submit` takes in, what it refuses, and what it says."""

import json
import shutil
import zipfile

import pytest

from msrcpsp_bench import Schedule, generate, load_instance, write_instance, write_schedule
from msrcpsp_bench.board.entry import slug_of
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_instances.files import folders
from msrcpsp_validator import format_schedule
from msrcpsp_validator.lookup import zips
from tests.board.helpers import lasting


def content(board):
    return {path: path.read_bytes() for path in board.rglob("*") if path.is_file()}


def test_it_says_what_is_invalid_and_the_rank(folder, submit, sample_of):
    sample_of("sample_10")
    submit(folder(sample_10=[1000]), "first")
    files = folder(sample_10=[1100])
    (files / "sample_15.sol").write_text("0 1-1\nnoon 1-2\n")
    shutil.copy(files / "sample_10.0.sol", files / "best.sol")
    done = submit(files, "second")
    assert done.returncode == 1
    assert "sample_15.sol:2: expected a whole hour" in done.stderr
    assert "best.sol: left out" in done.stderr, "the instance is never inferred from content"
    assert "rank 2 of 2, mean gap 10.00%, 1 instance" in done.stdout


def test_an_entry_is_replaced_only_on_request(folder, submit, board, rows):
    submit(folder(sample_10=[1000], sample_15=[1000]), "Mine")
    before, other = content(board), folder(sample_10=[1000, 1001, 1002])
    refused = submit(other, "mine")
    assert (refused.returncode, "--replace" in refused.stderr) == (2, True)
    assert submit(other, "mine", "--replace", "--dry-run").returncode == 0
    assert content(board) == before
    assert submit(other, "mine", "--replace").returncode == 0
    assert [(name, row["runs"]) for name, row in rows().items()] == [("mine", 3)]
    names = {path.name for path in board.rglob("[!.]*.*")}
    assert names == {"board.json", "entry.json", "sample_10.csv"}


def test_a_failed_replacement_keeps_the_old_entry(folder, submit, board, monkeypatch):
    submit(folder(sample_10=[1000]), "mine")
    before, empty = content(board), folder(sample_10=[1000])
    (empty / "sample_10.0.sol").write_text("")
    assert submit(empty, "mine", "--replace").returncode == 1

    def full_disk(*_, **__):
        raise OSError("no space left on device")

    monkeypatch.setattr(folders, "write_new", full_disk)
    assert submit(folder(sample_10=[1001]), "mine", "--replace").returncode == 2
    assert content(board) == before


def test_names_with_one_slug_stay_apart(folder, submit, board):
    names = ["GA+", "GA", "../ga"]
    for name in names:
        submit(folder(sample_10=[1000]), name)
    slugs = {entry.about.name: entry.slug for entry in build_standings(board).entries}
    assert [slugs[name] for name in names] == ["ga", "ga-2", "ga-3"]


def test_names_in_other_scripts_get_distinct_slugs_on_distinct_boards():
    names = "遗传", "退火", "遗传 GA", "退火 GA", "++", "#", "x" * 50 + "1", "x" * 50 + "2"
    assert len(set(map(slug_of, names))) == len(names)
    assert slug_of("Wyżarzanie z listą") == "wyzarzanie-z-lista"


@pytest.mark.parametrize("option", ["--name= ", "--name=" + "x" * 81, "--link=javascript:x()"])
def test_unusable_metadata_is_refused(option, folder, submit, board):
    assert submit(folder(sample_10=[1000]), "mine", option).returncode == 2
    assert not board.exists()


def test_an_enclosed_instance_counts_by_its_fingerprint(folder, submit):
    files = folder(sample_10=[1000], sample_15=[1000])
    (files / "sample_10.0.sol").rename(files / "mine.sol")
    write_instance(load_instance("sample_10"), files / "mine.def")
    write_instance(load_instance("sample_30"), files / "sample_15.def")
    write_instance(generate(12, 3, 4, 3), files / "sample_50.def")
    shutil.copy(files / "mine.sol", files / "sample_50.sol")
    result = json.loads(submit(files, "mine", "--json").stdout)
    (row,) = result["rankings"]
    assert (row["covered"], row["failed"], "sample_10" in row["missing"]) == (1, 1, False)
    assert "no catalogue instance has this content" in result["problems"][-1]


def test_a_zipped_run_folder_brings_seeds_traces_and_budget(run, submit, board, tmp_path):
    runs = run("work/runs", "sample_10", "--mode=do", "--mode=co", "--runs=2", "--evaluations=300")
    (runs / "co/run-2/sample_10.json").unlink()
    (runs / "do/run-2/sample_10.sol").write_text("0 1-1\n")
    done = submit(shutil.make_archive(tmp_path / "sent", "zip", runs.parent), "random")
    assert done.returncode == 1
    assert "sent.zip/runs/do/run-2/sample_10.sol" in done.stderr
    assert "1 of 4 runs are not finished" in done.stderr
    (entry,) = build_standings(board).entries
    first, _, edited = entry.runs
    assert first.seed == json.loads((runs / "do/run-1/sample_10.json").read_text())["seed"]
    assert first.trace[-1].value == first.points[0].duration
    assert edited.failure.startswith("infeasible")
    assert entry.about.budget == "300 evaluations a run"


@pytest.mark.parametrize(
    ("member", "size", "cause"),
    [
        ("../sample_10.sol", 1, "outside"),
        ("..\\sample_10.sol", 1, "outside"),
        ("/sample_10.sol", 1, "outside"),
        ("C:\\sample_10.sol", 1, "outside"),
        ("sample_10.sol", 2**21, "unpacks to more than 1 MiB"),
        ("solver.py", 1, "holds no .sol file"),
    ],
)
def test_zip_files_are_bounded(member, size, cause, submit, board, tmp_path, monkeypatch):
    monkeypatch.setattr(zips, "MAX_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "sent.zip", "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(member, " " * size)
    done = submit(tmp_path / "sent.zip", "mine")
    assert (done.returncode, board.exists()) == (2, False)
    assert cause in done.stderr


def test_a_cut_zip_file_is_an_error(folder, submit, tmp_path):
    shutil.make_archive(tmp_path / "sent", "zip", folder(sample_10=[1000]))
    (tmp_path / "cut.zip").write_bytes((tmp_path / "sent.zip").read_bytes()[:-30])
    assert "cut.zip: cannot unpack it" in submit(tmp_path / "cut.zip", "mine").stderr


def test_a_link_out_of_the_submission_is_not_read(folder, submit, tmp_path):
    files = folder(sample_10=[1000])
    (tmp_path / "private.txt").write_text("private words")
    (files / "sample_15.sol").symlink_to(tmp_path / "private.txt")
    done = submit(files, "mine")
    assert "link to a file outside" in done.stderr
    assert "private" not in done.stderr


def test_a_name_is_the_same_in_either_unicode_spelling(folder, submit):
    submit(folder(sample_10=[1000]), "Caf\u00e9 GA")
    assert "--replace" in submit(folder(sample_10=[1000]), "Cafe\u0301\u00a0GA").stderr


@pytest.fixture
def submitted(submit, tmp_path, monkeypatch):
    """The JSON of submitting `source`, after writing a schedule to each of `paths`."""
    monkeypatch.chdir(tmp_path)

    def run(source, paths, *more):
        for path in paths:
            write_schedule(lasting("sample_10", 1000), tmp_path / path)
        return json.loads(submit(source, "mine", "--json", *more).stdout)

    return run


def modes(result):
    return {row["mode"]: row["runs"] for row in result["rankings"]}


@pytest.mark.parametrize(
    ("source", "path"),
    [
        ("results/co", "results/co/sample_10.sol"),
        ("results/co/first", "results/co/first/sample_10.sol"),
        ("results_CO", "results_CO/sample_10.sol"),
        ("all", "all/results_CO/sample_10.sol"),
        ("all", "all/sample_10_CO_1.sol"),
        ("to-do", "to-do/sample_10.co.1.sol"),
        ("co/sample_10.sol", "co/sample_10.sol"),
    ],
)
def test_the_mode_is_read_from_a_name(source, path, submitted):
    assert modes(submitted(source, [path])) == {"co": 1}


@pytest.mark.parametrize(
    ("endings", "flags", "found", "said"),
    [
        ([".cost"], [], ["do"], "do (duration) is assumed"),
        (["_co"], ["--mode=bo"], ["bo"], "overrules"),
        (["_co", "_do", ""], ["--mode=bo"], ["do", "bo", "co"], None),
        (["_do_co", "_bo"], [], ["bo"], "has the modes do, co"),
    ],
)
def test_a_mode_assumed_overruled_or_ambiguous_is_said(endings, flags, found, said, submitted):
    result = submitted("colony", [f"colony/sample_10{end}.sol" for end in endings], *flags)
    assert modes(result) == dict.fromkeys(found, 1)
    remarks = result["problems"] + result["notes"]
    assert said in remarks[0] if said else not remarks


def test_files_that_are_passed_over_are_named_and_a_foreign_run_json_is_one(submitted, tmp_path):
    (tmp_path / "do").mkdir()
    (tmp_path / "do/run.json").write_text('{"population": 100}')
    result = submitted("do", ["do/sample_10_1.sol", "do/sample_10_2.sol.txt"])
    assert modes(result) == {"do": 1}
    assert result["notes"][-1].endswith("not a .sol file: sample_10_2.sol.txt, run.json")


def test_a_damaged_run_json_of_ours_is_an_error(folder, submit):
    files = folder(sample_10=[1000])
    (files / "run.json").write_text('{"format": "msrcpsp-run", "vers')
    assert "run.json:1: this is not valid JSON" in submit(files, "mine").stderr


def test_a_zip_file_may_have_colons_in_its_names(submitted, tmp_path):
    text = format_schedule(lasting("sample_10", 1000))
    with zipfile.ZipFile(tmp_path / "sent_co.zip", "w") as file:
        file.writestr("12:30:00/sample_10.sol", text)
        file.writestr("12:30:00/sample_10.sol:Zone.Identifier", "[ZoneTransfer]")
        file.writestr("12:30:00/sample_10_2.sol.txt", text)
        file.writestr("12:30:00/best.sol", text)
    result = submitted("sent_co.zip", [])
    assert modes(result) == {"co": 1}
    assert "12:30:00/best.sol: left out" in result["problems"][0].replace("\\", "/")
    assert result["notes"][-1].replace("\\", "/").endswith("file: 12:30:00/sample_10_2.sol.txt")


def test_lines_passed_over_and_a_single_reason_for_failing_are_said(folder, submit):
    files = folder(sample_10=[1000])
    with (files / "sample_10.0.sol").open("a") as file:
        file.write("# made by my solver\n")
    swapped = Schedule((who, task, start) for task, who, start in lasting("sample_10", 1000))
    write_schedule(swapped, files / "sample_10.1.sol")
    result = json.loads(submit(files, "mine", "--mode=do", "--json").stdout)
    assert "sample_10.0.sol: " in result["notes"][0]
    assert "feasible if its pairs are read as TASK-RESOURCE" in result["problems"][0]
