"""Help, examples, nearest matches and tab completion."""

import argparse
import os
import re
import select
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from msrcpsp_bench.cli import COMMANDS, build_parser
from msrcpsp_validator.progress import Progress

EXAMPLES = Path(__file__).parents[2] / "examples"


def parsers(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            yield from action.choices.values()


@pytest.mark.parametrize("words", [[], ["help"], ["--help"]])
def test_a_bare_call_prints_the_help(msrcpsp, words):
    done = msrcpsp(*words)
    assert done.returncode == 0
    assert all(re.search(rf"^    {name}\b", done.stdout, re.MULTILINE) for name in COMMANDS)


@pytest.mark.parametrize("name", [None, *COMMANDS])
def test_each_help_ends_with_an_example_that_parses(name):
    for parser in parsers(build_parser(name)) if name else [build_parser(None)]:
        _, heading, text = parser.format_help().rpartition("\nexample:\n")
        lines = text.replace("\\\n", " ").splitlines()
        assert heading
        assert any(line.startswith(f"  {parser.prog} ") for line in lines)
        for program, command, *words in (shlex.split(line, comments=True) for line in lines):
            assert program == "msrcpsp"
            build_parser(command).parse_words(words)


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("slove sample_10", "solve"),
        ("instances lsit", "list"),
        ("solve sample_10 --time-limt 1", "--time-limit"),
        ("instances list --jsno", "--json"),
        ("solve sample_10 --solver aneal", "anneal"),
        ("front sample_10 --solver nsga -o f", "nsga2"),
        ("solve smaple_100", "sample_100"),
        ("bound 100_5_22_51", "100_5_22_15"),
        ("instances list d63", "d36"),
        ("run --solver rs --set sampel -o f", "sample"),
    ],
)
def test_a_mistyped_word_gets_the_nearest_match(msrcpsp, line, meant, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = msrcpsp(*line.split())
    assert done.returncode == 2
    assert f"did you mean {meant}?" in done.stderr


def test_validate_is_the_validator(msrcpsp, command):
    words = EXAMPLES / "sample_10.sol", "--mode", "bo", EXAMPLES / "sample_10.broken.sol"
    ours, its = msrcpsp("validate", *words), command("msrcpsp-validate", *words)
    assert (ours.returncode, ours.stdout) == (its.returncode, its.stdout)
    assert ours.returncode == 1


def test_only_completion_imports_argcomplete(command):
    code = "import sys; from msrcpsp_bench.cli import main; main([]); print(*sys.modules)"
    assert "argcomplete" not in command(sys.executable, "-c", code).stdout.split()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a terminal, and a current bash")
def test_bash_completes_on_tab(tmp_path):
    typed = {
        "msrcpsp lea\t": "leaderboard",
        "msrcpsp solve sample_20\t--solver hant\t": "solve sample_200 --solver hantco",
        "msrcpsp instances fetch d3\t": "instances fetch d36",
        "msrcpsp-validate --cert\tpro\t": "--certificate proof.json",
    }
    (tmp_path / "proof.json").touch()
    # Ctrl-A and `echo` make bash show each completed line instead of running it.
    keys = "".join(f"{line}\x01echo >>seen \n" for line in typed)
    master, terminal = os.openpty()
    with subprocess.Popen(
        [shutil.which("bash"), "--norc", "-i"],
        **dict.fromkeys(("stdin", "stdout", "stderr"), terminal),
        cwd=tmp_path,
        env=os.environ | {"HISTFILE": "", "INPUTRC": str(tmp_path / "none"), "TERM": "xterm"},
        start_new_session=True,
    ) as bash:
        os.write(master, f'eval "$(msrcpsp completion bash)"\n{keys}exit\n'.encode())
        while bash.poll() is None:
            if select.select([master], [], [], 0.1)[0]:
                os.read(master, 4096)
    os.close(master)
    os.close(terminal)
    seen = (tmp_path / "seen").read_text().splitlines()
    assert [line.partition(" ")[2] for line in seen] == list(typed.values())


def test_progress_estimates_the_time_left_from_this_calls_own_steps(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("msrcpsp_validator.progress.monotonic", lambda: now[0])
    with Progress("a\x1b", 10, 4, unit="runs") as progress:
        now[0] = sum(progress.each([20, 40]))
        progress.stage("1 failed")
    assert str(progress).endswith(": 60 s, 6 of 10 runs, about 0:02:00 left, 1 failed")
    assert "\x1b" not in str(progress)
