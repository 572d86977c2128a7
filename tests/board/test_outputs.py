import csv
import json
import os
import runpy
import shutil
import subprocess
import sys
from html import unescape
from itertools import product

import pytest
from markdown_it import MarkdownIt

from msrcpsp_bench.board.comparing.comparison import compare
from msrcpsp_bench.board.ranking.sets import members
from msrcpsp_bench.board.reports.export import table_files
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.board_folder import (
    reference_entries,
    reference_sets,
    stored_entries,
)
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.literature.reported import reported_tables
from msrcpsp_bench.tables.latex import latex_document
from msrcpsp_instances import catalogue
from msrcpsp_instances.files import write_atomic
from tests.board.helpers import ROOT
from tests.site.conftest import only_records_of

OFFICIAL = [member.name for member in catalogue.members("official")]
NAME = r'=1+1;@A1 <b>"x"</b> \input{y} $&%#^~ _a_ [red]|*`z`* ł遗'


@pytest.fixture
def tables(folder, submit, board, tmp_path, sample_of):
    sample_of("sample_10", "sample_15")
    submit(folder(sample_10=[1000, 1010], sample_15=[1000, 1000]), NAME)
    submit(folder(sample_10=[1100, 1200], sample_15=[1100, 1100]), "[plain]")
    submit(folder(sample_10=[1300], sample_15=[1000]), "*")
    for name, text in table_files(build_standings(board)).items():
        write_atomic(tmp_path / "tables" / name, text)
    return tmp_path / "tables"


def test_a_hostile_name_stays_text(tables, msrcpsp, board):
    assert NAME in msrcpsp("leaderboard", board).stdout
    assert json.loads((tables / "leaderboard.json").read_bytes())["entries"][0]["name"] == NAME
    for file in ("leaderboard.csv", "results.csv"):
        first = next(csv.DictReader((tables / file).read_text("utf-8").splitlines()))
        assert first["entry"] == "'" + NAME.replace(";@", ";'@")
    page = MarkdownIt().enable("table").render((tables / "leaderboard.md").read_text("utf-8"))
    assert not any(tag in page for tag in ("<b>", "<em>", "<code>"))
    assert f">{NAME}</td>" in unescape(page)
    assert r"\input" not in (tables / "leaderboard.tex").read_text("utf-8")


def test_a_name_cannot_steer_the_terminal(folder, submit, msrcpsp, board):
    done = submit(folder(sample_10=[1000]), "a\x1b[2Jb")
    assert r"a\x1b[2Jb" in done.stdout
    assert "\x1b" not in done.stdout + msrcpsp("leaderboard", board).stdout


def test_the_latex_compiles_and_fits_the_page(tables):
    if not shutil.which("pdflatex"):
        (pytest.fail if os.environ.get("MSRCPSP_REQUIRE_LATEX") else pytest.skip)("no pdflatex")
    (reported, *_) = reported_tables(OFFICIAL)
    letters = " ".join(map(chr, range(32, 0x400)))
    long = reported._replace(rows=reported.rows * 3, notes=(letters,))
    (tables / "long.tex").write_text(latex_document([[long]]), "utf-8")
    methods = "hantco", "aco", "ga", "tabu", "sls", "rs"
    wide = compare(*methods, mode="co", instances="sample_200").table()
    paper = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tables / "paper.tex").write_text(f"{paper}\n{wide}\\end{{document}}", "utf-8")
    for file in ("leaderboard.tex", "long.tex", "paper.tex"):
        words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", file]
        done = subprocess.run(words, cwd=tables, capture_output=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
    assert "Overfull" not in done.stdout
    assert "{tab:results-co-2}" in (tables / "paper.aux").read_text()


def test_reported_values_stand_apart_with_their_source():
    durations, *paper = reported_tables(OFFICIAL)
    assert [sum(row[k].value for row in durations.rows) for k in (2, 3)] == [12151, 11742]
    assert [len(table.rows) for table in paper] == [36] * 4
    assert all("not ranked" in table.notes[0] for table in (durations, *paper))
    assert reported_tables(["sample_10"]) == []


def test_a_sample_board_is_remade_and_built_offline(command, msrcpsp, board, tmp_path):
    options = "--set", "sample", "--board", board, "--work", tmp_path, "--jobs", "1"
    assert command(sys.executable, ROOT / "leaderboard/remake.py", "rs", *options).returncode == 0
    with only_records_of("sample_10"):
        done = msrcpsp("leaderboard", board, "-o", tmp_path / "site", "--mode", "co", "--json")
    assert (done.returncode, json.loads(done.stdout)["covered"]) == (0, 6)
    assert "sample_200" in (tmp_path / "site/tables/results.csv").read_text()
    assert '"1 evaluation a run"' in (board / "entries/rs/entry.json").read_text()
    assert (tmp_path / "site/index.html").is_file()


def test_the_repositorys_board_is_valid_and_has_what_remake_lists(shared, monkeypatch):
    data = shared / "imopse", shared / "teams" / "mspsp"
    monkeypatch.setenv("MSRCPSP_DATA", os.pathsep.join(map(str, data)))
    board, instances, problems = ROOT / "leaderboard", Instances(), []
    stored = [*reference_entries(reference_sets(), board), *stored_entries(board)]
    entries = [entry.load(instances, problems) for entry in stored]
    assert problems == []
    found = {
        (e.slug, r.instance, r.mode) for e in entries if e.reference for r in e.runs if r.points
    }
    parts = runpy.run_path(str(board / "remake.py"))["USUAL"].values()
    assert found >= {run for p in parts for run in product(p.solvers, members(p.set_name), p.modes)}
