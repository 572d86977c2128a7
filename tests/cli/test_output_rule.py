"""The output rule, tried on every output of every command."""

import json
import os
import re
import shutil
import stat
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import pytest
from matplotlib.figure import Figure

from msrcpsp_bench import load_instance, write_instance
from msrcpsp_bench.cli import COMMANDS, build_parser

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "frozen" / "outputs-0.1.0"
SOLVE = "solve own.txt --solver rs"
BASELINE = "check --solver rs --update-baseline --instance own.txt --mode do --runs 1 --baseline"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links, pipes and modes")


class Output(NamedTuple):
    """A call, and a file that it writes. ``again`` is what a second call needs."""

    call: str
    file: str
    again: str = ""


FILES = [
    Output(f"{SOLVE} -o a.sol", "a.sol"),
    Output(f"{SOLVE} -o plan.csv", "plan.csv"),
    Output("instances generate --tasks 5 -o new.def", "new.def"),
    Output(f"{SOLVE} --certificate a.json", "a.json"),
    Output(f"{SOLVE} --plot a.svg", "a.svg"),
    Output(f"{SOLVE} sample_15 -o out", "out/own.sol"),
    Output("bound own.txt --nodes 0 -o a.json", "a.json"),
    Output("gantt sample_10.sol -o a.svg", "a.svg"),
    Output(f"{BASELINE} base.json", "base.json"),
    Output("records sample_10 --export out", "out/sample_10.sol"),
    Output("records sample_10 --export out", "out/sample_10.json"),
    Output("records sample_10 --export out", "out/sample_10.def"),
]
FRONT = "front own.txt --solver rs -o out"
FOLDERS = [
    Output(FRONT, "out/front.svg", "--replace"),
    Output(FRONT, "out/front.csv", "--replace"),
    Output("leaderboard board -o out", "out/index.html"),
    Output("leaderboard board -o out", "out/tables/results.csv"),
    Output("compare frozen --board board --mode do -o out", "out/do.tex"),
]
RUN = Output("run own.txt --solver rs --jobs 1 -o runs", "runs/run.json")


def each(outputs):
    return pytest.mark.parametrize("output", outputs, ids=lambda o: f"{o.call.split()[0]}:{o.file}")


@pytest.fixture
def call(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(load_instance("sample_10"), "own.txt")
    shutil.copy(ROOT / "examples" / "sample_10.sol", tmp_path)
    shutil.copy(ROOT / "examples" / "cheapest.py", tmp_path)
    shutil.copytree(ROOT / "tests" / "frozen" / "board-v1", "board")
    Path("out").mkdir()

    def run(line):
        return msrcpsp(*line.split())

    return run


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


@each([*FILES, *FOLDERS, RUN])
def test_a_persons_file_is_replaced_only_on_request(call, output):
    put(output.file, "Three weeks of my own work.\n")
    put("out/notes.txt", "mine")
    assert_refused(call, output.call, "--replace")
    assert call(f"{output.call} --replace").returncode == 0
    assert b"my own work" not in snapshot()[output.file]
    assert snapshot()["out/notes.txt"] == b"mine"


@each([*FILES, *FOLDERS, RUN])
def test_an_empty_file_and_an_earlier_output_are_replaced_and_nothing_is_left(call, output):
    put(output.file, "")
    assert call(output.call).returncode == 0
    Path(output.file).chmod(0o640)
    mode, first = Path(output.file).stat().st_mode, snapshot()
    assert call(f"{output.call} {output.again}").returncode == 0
    assert first[output.file]
    assert snapshot().keys() == first.keys()
    assert stat.S_IMODE(Path(output.file).stat().st_mode) == stat.S_IMODE(mode)
    assert not list(Path().rglob(".msrcpsp*"))


@posix
@each([*FILES, *FOLDERS])
def test_a_link_is_written_through(call, output, tmp_path):
    Path(output.file).parent.mkdir(parents=True, exist_ok=True)
    Path(output.file).symlink_to(tmp_path / "elsewhere")
    assert call(output.call).returncode == 0
    assert Path(output.file).is_symlink()
    assert Path("elsewhere").read_bytes()


@posix
@each(FILES)
def test_a_pipe_is_written_through(call, output):
    os.mkfifo(output.file)
    # A writer of our own keeps the reader waiting, and lets it go if the command writes nothing.
    keeper = os.open(output.file, os.O_RDWR)
    with Path(output.file).open("rb") as pipe, ThreadPoolExecutor() as pool:
        read = pool.submit(pipe.read)
        try:
            status = call(output.call).returncode
        finally:
            os.close(keeper)
        assert (status, bool(read.result()), Path(output.file).is_fifo()) == (0, True, True)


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


def test_a_refusal_comes_before_the_solver_runs(call):
    put("loud.py", "def f(instance, objective, budget, rng):\n    open('ran', 'w')\n")
    put("out/sample_15.sol", "mine")
    assert_refused(call, "solve own.txt sample_15 --solver loud.py:f -o out", "sample_15.sol")


@pytest.mark.parametrize("suffix", ["svg", "png", "pdf"])
@pytest.mark.parametrize("released", [False, True])
def test_a_picture_without_a_stamp_is_kept_as_a_copy(call, suffix, released):
    picture = Path(f"picture.{suffix}")
    if released:
        shutil.copy(RELEASED / picture, ".")
    else:
        Figure((2, 2)).savefig(picture)
    before, line = picture.read_bytes(), f"gantt sample_10.sol -o {picture}"
    if suffix == "svg" and not released:
        assert_refused(call, line, "not a picture")
        return
    assert f"kept as {picture}.kept-1" in call(line).stderr
    assert call(f"{line} --title other").returncode == 0
    assert [path.read_bytes() for path in Path().glob("*.kept*")] == [before]


@pytest.mark.parametrize("suffix", ["svg", "png", "pdf"])
def test_a_stamp_travels_with_its_picture_until_that_is_edited(call, suffix):
    call(f"gantt sample_10.sol -o a.{suffix}")
    stamped = Path(f"a.{suffix}").read_bytes()
    Path(f"b.{suffix}").write_bytes(stamped)
    assert "kept" not in call(f"gantt sample_10.sol -o b.{suffix} --title other").stderr
    Path(f"a.{suffix}").write_bytes(stamped[:60] + b"note" + stamped[60:])
    assert_refused(call, f"gantt sample_10.sol -o a.{suffix}", "--replace")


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


def test_records_are_not_remade_over_a_persons_file(call):
    put("out/co/sample_10.json", "mine")
    assert_refused(call, "records sample_10 --remake --folder out", "--replace")


def test_an_export_into_the_data_folder_leaves_the_instance_as_it_is(call, shared, monkeypatch):
    shutil.copy(shared / "imopse" / "Small" / "10_3_5_3.def", "out")
    monkeypatch.setenv("MSRCPSP_DATA", "out")
    before = snapshot()
    assert call("records 10_3_5_3 --export out --replace").returncode == 0
    assert before.items() < snapshot().items()


def test_the_paper_is_refused_before_its_runs(call, shared):
    put("out/budget.svg", "mine")
    assert_refused(call, "paper 100_5_22_15 -o out", "--replace")
    assert_refused(call, "paper 100_5_22_15 -o own.txt", "own.txt")


@pytest.mark.parametrize("name", COMMANDS)
def test_no_command_that_writes_is_missing_here(name):
    if re.search(r"--(output|export|replace)\b", build_parser(name).format_help()):
        assert re.search(rf'"{name} ', Path(__file__).read_text("utf-8"))
