"""A board on disk: what it stores, what damage it names, and what it recovers from."""

import csv
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import InputError, Schedule, load_instance
from msrcpsp_bench.board.entry import Allowance
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.board_folder import write_entry
from msrcpsp_bench.board.storage.packing import pack, unpack
from msrcpsp_bench.board.submitting import PendingEntry
from tests.board.helpers import FROZEN, lasting

V1 = FROZEN / "board-v1"
INSTANCE = load_instance("sample_15")
DIES_BETWEEN_RENAMES = """
import os, sys
from msrcpsp_bench.cli import main

def replace(source, target, move=os.replace):
    return os._exit(9) if str(source).endswith(".new") else move(source, target)

os.replace = replace
main(sys.argv[1:])
"""


@given(st.lists(st.tuples(st.integers(1, 3), st.integers(0, 60)), min_size=15, max_size=15))
def test_packing_loses_nothing_but_the_first_hour(places):
    rows = [(task.id, *place) for task, place in zip(INSTANCE.tasks, places, strict=True)]
    first = min(start for _, start in places)
    shifted = Schedule((task, who, start - first) for task, who, start in rows)
    assert unpack(INSTANCE, pack(INSTANCE, Schedule(rows))) == shifted


def test_a_version_1_board_still_reads():
    standings = build_standings(V1)
    (entry,) = standings.entries
    assert standings.problems == ()
    assert [(run.mode, [p.duration for p in run.points], run.failure) for run in entry.runs] == [
        ("do", [1000], ""),
        ("do", [1000], ""),
        ("co", [], "crash"),
        ("pareto", [1000, 1100], ""),
    ]
    assert (entry.runs[0].seed, entry.runs[0].trace[-1]) == (7, (0.02, 75, 1000))


def test_the_stored_teams_and_limits_of_a_released_board_are_read():
    teams, limits = (build_standings(FROZEN / f"board-v1-{own}") for own in ("teams", "limits"))
    assert [point.duration for point in teams.entries[0].runs[0].points] == [48]
    assert limits.entries[0].allowance("sample_10") == Allowance(seconds=2.5, evaluations=5000)


def test_identical_schedules_are_stored_once(folder, submit, board, rows):
    submit(folder(sample_10=[1000, 1001, 1000, 1000]), "mine")
    assert (board / "entries/mine/sample_10.csv").read_text().count("same as do 1") == 2
    assert (rows()["mine"]["runs"], rows()["mine"]["failed"]) == (4, 0)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda text, last: text.replace(last, last.split("@")[0] + "@0"), "infeasible"),
        (lambda text, last: text.replace(last, last.split("@")[0] + "@700"), "edited after"),
        (lambda text, last: text.replace(",1100,", ",90,"), "takes 1100 hours"),
        (lambda text, last: text.replace(last, "soon"), "expected RESOURCE:TASK"),
    ],
)
def test_a_schedule_edited_after_submission_counts_for_nothing(
    edit, cause, folder, submit, board, msrcpsp, rows
):
    submit(folder(sample_10=[1000]), "honest")
    submit(folder(sample_10=[1100]), "edited")
    path, last = board / "entries/edited/sample_10.csv", lasting("sample_10", 1100).assignments[-1]
    path.write_text(edit(path.read_text(), f"{last.task}@{last.start}"))
    done = msrcpsp("leaderboard", board)
    assert done.returncode == 1
    assert f"{path}:2: " in done.stderr
    assert cause in done.stderr
    assert [name for name, row in rows().items() if row["covered"]] == ["honest"]


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("board.json", '"version": 1', '"version": 2', "upgrade"),
        ("board.json", "{", '{"address": "javascript:x()",', "address must be an http"),
        ("reference.json", "sample", "../sample", "'sets' must be a list out of"),
        ("entry.json", "Frozen", "Wyżarzanie z listą", "UTF-8"),
        ("entry.json", '"version": 1', '"version": 3', "upgrade"),
        ("entry.json", '"name"', "name", "entry.json:4: this is not valid JSON"),
        ("entry.json", '"fingerprint": "', '"fingerprint": "0', "fingerprint"),
        ("entry.json", '"sample_10"', '"../sample_10"', "the catalogue has no"),
        ("entry.json", '"link": ""', '"link": "data:,x"', "http or https"),
        ("sample_10.csv", "co,1,,,,,,failed: crash,\n", "", "4 were submitted"),
        ("sample_10.csv", "do,2", "do,1", "csv:3: run 'do 1' is listed twice"),
        ("sample_10.csv", "0.25", "nan", "csv:2: expected a number"),
        ("sample_10.csv", "mode,", "mode;", "csv:1: expected the header"),
    ],
)
def test_a_damaged_board_gets_a_clear_error(file, old, new, message, board, msrcpsp):
    shutil.copytree(V1, board)
    shutil.copy(FROZEN / "reference-v1/reference.json", board)
    (path,) = board.rglob(file)
    path.write_text(path.read_text().replace(old, new), "cp1250")  # Only the name is not ASCII.
    done = msrcpsp("leaderboard", board)
    assert (done.returncode, done.stdout) == (2, "")
    assert file in done.stderr
    assert message in done.stderr


def test_a_board_may_state_its_address(board):
    path = shutil.copytree(V1, board) / "board.json"
    path.write_text(path.read_text().replace("{", '{"address": "https://a.example",'))
    assert [build_standings(own).address for own in (V1, board)] == ["", "https://a.example"]


def test_a_board_holds_no_links(board, msrcpsp):
    shutil.copytree(V1, board)
    path = board / "entries/frozen/sample_10.csv"
    path.symlink_to(path.rename(board.parent / "elsewhere.csv"))
    assert "symbolic link" in msrcpsp("leaderboard", board).stderr


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ",")])
def test_a_board_that_a_spreadsheet_saved_and_sorted_ranks_the_same(
    delimiter, mark, board, msrcpsp
):
    shutil.copytree(V1, board)
    path = board / "entries/frozen/sample_10.csv"
    header, *rows = csv.reader(path.read_text().splitlines())
    for row in rows:
        row[3] = row[3].replace(".", mark)
        row[6] = row[6] and f"{float(row[6]):.2f}".replace(".", mark)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([header, *reversed(rows), [""] * 9])
    done = msrcpsp("leaderboard", board, "--json")
    assert (done.returncode, done.stdout) == (0, msrcpsp("leaderboard", V1, "--json").stdout)


@pytest.mark.parametrize("name", ["spreadsheet-board", "semicolon-board"])
def test_a_whole_cost_needs_no_decimals(name, shared):
    standings = build_standings(shared / "faults/submit" / name)
    assert standings.problems == ()
    assert [run.points[0].values for run in standings.entries[0].runs] == [(290, 142478)] * 3


def test_an_entry_survives_a_kill_while_it_is_replaced(folder, submit, board, rows):
    submit(folder(sample_10=[1000, 1001]), "mine")
    words = "submit", folder(sample_10=[1002]), "--name=mine", "--board", board, "--replace"
    assert subprocess.call([sys.executable, "-c", DIES_BETWEEN_RENAMES, *words]) == 9
    assert not (board / "entries/mine/entry.json").exists()
    assert rows()["mine"]["runs"] == 2
    assert [path.name for path in (board / "entries").iterdir()] == ["mine"]


@pytest.mark.parametrize("replaced", [False, True])
def test_what_a_kill_left_of_the_first_release_is_restored_or_passed_over(
    replaced, folder, submit, board, rows
):
    submit(folder(sample_10=[1000, 1001]), "mine")
    for suffix in ("old", "new"):
        shutil.copytree(board / "entries/mine", board / f"entries/.mine.0123abcd.{suffix}")
    if not replaced:
        shutil.rmtree(board / "entries/mine")
    assert [(name, row["runs"]) for name, row in rows().items()] == [("mine", 2)]


def test_submits_at_once_get_distinct_slugs_or_a_plain_message(folder, board):
    names = "GA", "GA+", "GA-", "ga"
    pending = [
        PendingEntry(folder(sample_10=[1000]), board, {"name": n}, "do", False) for n in names
    ]
    with ThreadPoolExecutor(len(names)) as pool:
        writes = [pool.submit(write_entry, board, p.entry, p.instances, False) for p in pending]
    (refusal,) = filter(None, (write.exception() for write in writes))
    assert isinstance(refusal, InputError)
    assert "choose another name, or pass --replace" in str(refusal)
    assert [entry.slug for entry in build_standings(board).entries] == ["ga", "ga-2", "ga-3"]


def test_replacing_an_entry_keeps_its_authors_own_files(folder, submit, board):
    submit(folder(sample_10=[1000]), "mine")
    (board / "entries/mine/README.md").write_text("How it was run")
    assert submit(folder(sample_15=[1000]), "mine", "--replace").returncode == 0
    names = {path.name for path in (board / "entries/mine").glob("[!.]*")}
    assert names == {"README.md", "entry.json", "sample_15.csv"}


def test_replacing_a_released_entry_loses_no_file(folder, submit, board, rows):
    shutil.copytree(V1, board)
    old = (board / "entries/frozen/sample_10.csv").read_bytes()
    (name,) = rows()
    assert submit(folder(sample_15=[1000]), name, "--replace").returncode == 0
    assert rows()[name]["runs"] == 1
    assert old in [path.read_bytes() for path in board.rglob("*.kept")]
