import csv
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_bench import Schedule, load_instance
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.packing import pack, unpack

FROZEN = Path(__file__).parent.parent / "frozen" / "board-v1"
INSTANCE = load_instance("sample_15")


@given(st.lists(st.tuples(st.integers(1, 3), st.integers(0, 60)), min_size=15, max_size=15))
def test_packing_loses_nothing_but_the_first_hour(places):
    rows = [(task.id, *place) for task, place in zip(INSTANCE.tasks, places, strict=True)]
    first = min(start for _, start in places)
    shifted = Schedule((task, who, start - first) for task, who, start in rows)
    assert unpack(INSTANCE, pack(INSTANCE, Schedule(rows))) == shifted


def test_a_version_1_board_still_reads():
    standings = build_standings(FROZEN)
    (entry,) = standings.entries
    assert standings.problems == ()
    assert [(run.mode, [p.duration for p in run.points], run.failure) for run in entry.runs] == [
        ("do", [1000], ""),
        ("do", [1000], ""),
        ("co", [], "crash"),
        ("pareto", [1000, 1100], ""),
    ]
    assert (entry.runs[0].seed, entry.runs[0].trace[-1]) == (7, (0.02, 75, 1000))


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
    edit, cause, folder, lasting, submit, board, msrcpsp, rows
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
        ("entries/frozen/entry.json", '"version": 1', '"version": 3', "upgrade"),
        ("entries/frozen/entry.json", '"name"', "name", "entry.json:4: this is not valid JSON"),
        ("entries/frozen/entry.json", '"fingerprint": "', '"fingerprint": "0', "fingerprint"),
        ("entries/frozen/entry.json", '"sample_10"', '"../sample_10"', "the catalogue has no"),
        ("entries/frozen/entry.json", '"link": ""', '"link": "data:,x"', "http or https"),
        ("entries/frozen/sample_10.csv", "co,1,,,,,,failed: crash,\n", "", "4 were submitted"),
        ("entries/frozen/sample_10.csv", "do,2", "do,1", "csv:3: run 'do 1' is listed twice"),
        ("entries/frozen/sample_10.csv", "0.25", "nan", "csv:2: expected a number"),
        ("entries/frozen/sample_10.csv", "mode,", "mode;", "csv:1: expected the header"),
    ],
)
def test_a_damaged_board_gets_a_clear_error(file, old, new, message, board, msrcpsp):
    shutil.copytree(FROZEN, board)
    (board / file).write_text((board / file).read_text().replace(old, new))
    done = msrcpsp("leaderboard", board)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_board_holds_no_links(board, msrcpsp):
    shutil.copytree(FROZEN, board)
    path = board / "entries/frozen/sample_10.csv"
    path.symlink_to(path.rename(board.parent / "elsewhere.csv"))
    assert "symbolic link" in msrcpsp("leaderboard", board).stderr


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ",")])
def test_a_board_that_a_spreadsheet_saved_and_sorted_ranks_the_same(
    delimiter, mark, board, msrcpsp
):
    shutil.copytree(FROZEN, board)
    path = board / "entries/frozen/sample_10.csv"
    header, *rows = csv.reader(path.read_text().splitlines())
    for row in rows:
        row[3] = row[3].replace(".", mark)
        row[6] = row[6] and f"{float(row[6]):.2f}".replace(".", mark)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows([header, *reversed(rows), [""] * 9])
    done = msrcpsp("leaderboard", board, "--json")
    assert (done.returncode, done.stdout) == (0, msrcpsp("leaderboard", FROZEN, "--json").stdout)


@pytest.mark.parametrize("name", ["spreadsheet-board", "semicolon-board"])
def test_a_whole_cost_needs_no_decimals(name, shared):
    standings = build_standings(shared / "faults/submit" / name)
    assert standings.problems == ()
    assert [run.points[0].values for run in standings.entries[0].runs] == [(290, 142478)] * 3


def test_a_name_in_a_legacy_code_page_is_not_published_garbled(board, msrcpsp):
    shutil.copytree(FROZEN, board)
    path = board / "entries/frozen/entry.json"
    path.write_text(path.read_text().replace("Frozen", "Wyżarzanie z listą"), "cp1250")
    done = msrcpsp("leaderboard", board)
    assert (done.returncode, "UTF-8" in done.stderr, done.stdout) == (2, True, "")
