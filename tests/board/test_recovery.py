import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from msrcpsp_bench import InputError
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.board_folder import write_entry
from msrcpsp_bench.board.submitting import PendingEntry

DIES_BETWEEN_RENAMES = """
import os, sys
from msrcpsp_bench.cli import main

def replace(source, target, move=os.replace):
    return os._exit(9) if str(source).endswith(".new") else move(source, target)

os.replace = replace
main(sys.argv[1:])
"""


def names_in(board):
    return sorted(path.name for path in (board / "entries").iterdir())


def test_an_entry_survives_a_kill_while_it_is_replaced(folder, submit, board, rows):
    submit(folder(sample_10=[1000, 1001]), "mine")
    words = "submit", folder(sample_10=[1002]), "--name=mine", "--board", board, "--replace"
    assert subprocess.call([sys.executable, "-c", DIES_BETWEEN_RENAMES, *words]) == 9
    assert not (board / "entries/mine/entry.json").exists()
    assert rows()["mine"]["runs"] == 2
    assert names_in(board) == ["mine"]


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
    shutil.copytree(Path(__file__).parents[1] / "frozen/board-v1", board)
    old = (board / "entries/frozen/sample_10.csv").read_bytes()
    (name,) = rows()
    assert submit(folder(sample_15=[1000]), name, "--replace").returncode == 0
    assert rows()[name]["runs"] == 1
    assert old in [path.read_bytes() for path in board.rglob("*.kept")]
