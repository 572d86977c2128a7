"""The output rule, tried on every output of every command."""

import json
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from msrcpsp_bench import load_instance, write_instance
from msrcpsp_bench.cli import COMMANDS, build_parser

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "frozen" / "outputs-0.1.0"
SOLVE = "solve own.txt --solver rs"
BASELINE = "check --solver rs --update-baseline --instance own.txt --mode do --runs 1 --baseline"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links, pipes and modes")
# Each call, and files that it writes.
FILES = {
    f"{SOLVE} -o a.sol": ["a.sol"],
    f"{SOLVE} -o plan.csv --certificate a.json --plot a.svg": ["plan.csv", "a.json", "a.svg"],
    f"{SOLVE} sample_15 -o out": ["out/own.sol"],
    "instances generate --tasks 5 -o new.def": ["new.def"],
    "bound own.txt --nodes 0 -o a.json": ["a.json"],
    "gantt sample_10.sol -o a.svg": ["a.svg"],
    f"{BASELINE} base.json": ["base.json"],
    "records sample_10 --export out": [f"out/sample_10.{end}" for end in ("sol", "json", "def")],
}
FOLDERS = {
    "front own.txt --solver rs -o out": ["out/front.svg", "out/front.csv"],
    "leaderboard board -o out": ["out/index.html", "out/tables/results.csv"],
    "compare frozen --board board --mode do -o out": ["out/do.tex"],
}
RUN = {"run own.txt --solver rs --jobs 1 -o runs": ["runs/run.json"]}


def each(outputs):
    return pytest.mark.parametrize(("line", "files"), outputs.items(), ids=outputs)


@pytest.fixture
def call(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(load_instance("sample_10"), "own.txt")
    shutil.copy(ROOT / "examples" / "sample_10.sol", tmp_path)
    shutil.copy(ROOT / "examples" / "cheapest.py", tmp_path)
    shutil.copytree(ROOT / "tests" / "frozen" / "board-v1", "board")
    Path("out").mkdir()
    return lambda line: msrcpsp(*line.split())


def snapshot():
    files = (p for p in Path().rglob("*") if p.is_file() and "__pycache__" not in p.parts)
    return {path.as_posix(): path.read_bytes() for path in files}


def put(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def assert_refused(call, line, cause):
    before = snapshot()
    done = call(line)
    assert (done.returncode, done.stdout, snapshot()) == (2, "", before)
    assert cause in done.stderr


@each(FILES | FOLDERS | RUN)
def test_a_persons_file_is_replaced_on_request_and_an_earlier_output_unasked(call, line, files):
    put("out/notes.txt", "mine")
    for file in files:
        put(file, "Three weeks of my own work.\n")
        assert_refused(call, line, "--replace")
        Path(file).unlink()
    for file in files:
        put(file, "Three weeks of my own work.\n")
        Path(file).chmod(0o640)
    mode = Path(file).stat().st_mode
    assert call(f"{line} --replace").returncode == 0
    first = snapshot()
    assert not any(b"my own work" in first[file] for file in files)
    assert call(f"{line} --replace" if line.startswith("front") else line).returncode == 0
    assert (snapshot().keys(), Path("out/notes.txt").read_text()) == (first.keys(), "mine")
    assert {Path(file).stat().st_mode for file in files} == {mode}
    assert not list(Path().rglob(".msrcpsp*"))


@each(FILES | FOLDERS | RUN)
def test_an_empty_file_is_replaced(call, line, files):
    for file in files:
        put(file, "")
    assert (call(line).returncode, all(map(snapshot().get, files))) == (0, True)


@posix
@each(FILES | FOLDERS)
def test_a_link_is_written_through(call, line, files, tmp_path):
    for link in map(Path, files):
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(tmp_path / f"elsewhere-{link.name}")
    assert call(line).returncode == 0
    assert all(link.is_symlink() and link.read_bytes() for link in map(Path, files))


@posix
@each(FILES)
def test_a_pipe_is_written_through(call, line, files):
    with ExitStack() as readers, ThreadPoolExecutor() as pool, ExitStack() as writers:
        for pipe in files:
            os.mkfifo(pipe)
            # A writer of our own keeps the reader waiting, and lets it go if nothing is written.
            writers.callback(os.close, os.open(pipe, os.O_RDWR))
        reads = [pool.submit(readers.enter_context(Path(f).open("rb")).read) for f in files]
        assert call(line).returncode == 0
    assert all(read.result() for read in reads)
    assert all(Path(file).is_fifo() for file in files)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"{SOLVE} -o own.txt", "an input"),
        (f"{SOLVE} --certificate out/../own.txt", "an input"),
        ("solve sample_10 --solver cheapest.py:cheapest -o cheapest.py", "an input"),
        (f"{SOLVE} --start sample_10.sol -o sample_10.sol", "an input"),
        ("bound own.txt -o own.txt", "an input"),
        ("bound own.txt -o sample_10.sol", "not a certificate"),
        ("bound own.txt -o new.sol", "a name for a schedule"),
        (f"{SOLVE} -o x --certificate x", "two outputs"),
        (f"{SOLVE} -o x --certificate ./x --replace", "two outputs"),
        *((f"{SOLVE} -o a.{s} --replace", "as .sol or .csv") for s in ("xlsx", "XML", "ics")),
        ("bound own.txt -o proof.pdf", "as .json"),
        ("front own.txt -o own.txt", "is a file"),
        ("leaderboard board -o own.txt", "is a file"),
        ("run own.txt --solver rs -o own.txt", "nor an empty folder"),
        ("check --solver rs -o own.txt", "is a file"),
        ("compare frozen --board board -o own.txt", "is a file"),
        ("submit sample_10.sol --name mine --board own.txt", "is a file"),
        ("records sample_10 --export own.txt", "is a file"),
        ("records sample_10 --remake --folder own.txt", "is a file"),
        (f"{BASELINE} own.txt", "an input"),
    ],
)
def test_inputs_and_other_outputs_are_safe(call, line, cause):
    assert_refused(call, line, cause)


def test_a_refusal_comes_before_the_work(call):
    put("loud.py", "def f(instance, objective, budget, rng):\n    open('ran', 'w')\n")
    put("out/sample_15.sol", "mine")
    assert_refused(call, "solve own.txt sample_15 --solver loud.py:f -o out", "sample_15.sol")
    put("out/co/sample_10.json", "mine")
    assert_refused(call, "records sample_10 --remake --folder out", "--replace")


def test_the_paper_is_refused_before_its_runs(call, shared):
    put("out/budget.svg", "mine")
    assert_refused(call, "paper 100_5_22_15 -o out", "--replace")
    assert_refused(call, "paper 100_5_22_15 -o own.txt", "own.txt")


@pytest.mark.parametrize("suffix", ["svg", "png", "pdf"])
def test_a_picture_is_kept_as_a_copy_unless_it_carries_its_stamp_unedited(call, suffix):
    old, plotted, copy = (Path(f"{stem}.{suffix}") for stem in ("old", "plotted", "copy"))
    gantt = "gantt sample_10.sol -o"
    shutil.copy(RELEASED / f"picture.{suffix}", old)
    Figure((2, 2)).savefig(plotted)
    if suffix == "svg":
        assert_refused(call, f"{gantt} {plotted}", "not a picture")
    for picture in [old] if suffix == "svg" else [old, plotted]:
        before = picture.read_bytes()
        assert f"kept as {picture}.kept-1" in call(f"{gantt} {picture}").stderr
        assert Path(f"{picture}.kept-1").read_bytes() == before
    copy.write_bytes(stamped := old.read_bytes())
    assert call(f"{gantt} {copy} --title other").returncode == 0
    assert list(Path().glob("copy*")) == [copy]
    old.write_bytes(stamped[:60] + b"note" + stamped[60:])
    assert_refused(call, f"{gantt} {old}", "--replace")


def test_a_schedule_is_replaced_until_it_is_edited(call):
    for seed in (1, 2):
        call(f"solve own.txt --solver random --evaluations 1 --seed {seed} -o a.sol")
    assert not list(Path().glob("*.kept*"))
    put("a.sol", edited := Path("a.sol").read_text().replace("\n0 ", "\n1 "))
    assert "kept as a.sol.kept-1" in call(f"{SOLVE} -o a.sol").stderr
    assert Path("a.sol.kept-1").read_text() == edited


@pytest.mark.parametrize("flag", ["", "--replace"])
@pytest.mark.parametrize(
    ("command", "theirs", "key", "ours"),
    [
        ("solve own.txt -o a.sol", "a.sol", "file", "a.new-1.sol"),
        ("front own.txt -o out", "out/front.csv", "folder", "out.new-1"),
    ],
)
def test_a_file_that_appears_during_the_work_stays(call, command, theirs, key, ours, flag):
    put(
        "slow.py",
        "import msrcpsp_bench, pathlib\n"
        "def f(instance, objective, budget, rng):\n"
        f"    pathlib.Path('{theirs}').write_text('mine')\n"
        "    return msrcpsp_bench.solve(instance, 'rs').schedule\n",
    )
    done = call(f"{command} --solver slow.py:f --json {flag}")
    assert (json.loads(done.stdout)[key], Path(theirs).read_text()) == (ours, "mine")
    assert f"this result is in {ours}" in done.stderr
    assert call(f"validate {ours} --instance own.txt").returncode == 0


@posix
def test_a_redirected_standard_output_keeps_what_it_holds(call, command):
    put("log", "before\n")
    assert command("sh", "-c", f"msrcpsp {SOLVE} --json -o log >> log").returncode == 0
    lines = Path("log").read_text().splitlines()
    assert (lines[0], lines[1][:4], lines[-1][0]) == ("before", "Hour", "{")


def test_an_export_into_the_data_folder_leaves_the_instance_as_it_is(call, shared, monkeypatch):
    shutil.copy(shared / "imopse" / "Small" / "10_3_5_3.def", "out")
    monkeypatch.setenv("MSRCPSP_DATA", "out")
    before = snapshot()
    assert call("records 10_3_5_3 --export out --replace").returncode == 0
    assert before.items() < snapshot().items()


@pytest.mark.parametrize("name", COMMANDS)
def test_no_command_that_writes_is_missing_here(name):
    if re.search(r"--(output|export|replace)\b", build_parser(name).format_help()):
        assert re.search(rf'"{name} ', Path(__file__).read_text("utf-8"))
