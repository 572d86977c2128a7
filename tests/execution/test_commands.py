import shlex
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, Limits, Objective, generate
from msrcpsp_bench.runner.execution import Command, Executor, Job
from tests.runner.helpers import gone

PROGRAM = shlex.join([sys.executable, str(Path(__file__).with_name("unruly.py"))])
JOB = Job(generate(8, 3, 5, 3), Objective(0.25), 7, Limits(60, 500))

needs_sh = pytest.mark.skipif(sys.platform == "win32", reason="the program is a shell script")


def run(template, job=JOB):
    with Executor(Command(template)) as executor:
        return executor.run(job)


def script(text):
    return f"sh -c {shlex.quote(text)} sh {{instance}} {{solution}}"


def test_placeholders_become_arguments_and_no_shell_sees_them():
    job = replace(JOB, instance=replace(JOB.instance, name="../a b; $(false)"))
    options = "--seed={seed} {weight} {time_limit} {evaluations} '$HOME *'"
    done = run(f"{PROGRAM} {{instance}} {{solution}} {options}", job)
    assert done.output.strip() == str(["--seed=7", "0.25", "60", "500", "$HOME *"])
    assert len(done.result.schedule) == 8
    assert not done.input_changed


def test_a_front_is_a_folder():
    done = run(f"{PROGRAM} {{instance}} {{solution}}", replace(JOB, objective=None))
    assert len(done.result.points) == 1


@needs_sh
@pytest.mark.parametrize(
    ("text", "reason", "words"),
    [
        ("exit 3", "crash", "exited with status 3"),
        ("true", "missing", "wrote no .sol file"),
        ('mkfifo "$2"', "missing", "wrote no .sol file"),
        ('echo 0 what > "$2"', "unreadable", ".sol:1: expected RESOURCE-TASK"),
        ('echo 0 1-1 > "$2"', "infeasible", "infeasible: task"),
    ],
)
def test_a_failure_has_its_reason_and_output(text, reason, words):
    done = run(script(f"echo out; echo err >&2; {text}"))
    assert (done.failure.reason, done.output) == (reason, "out\nerr\n")
    assert words in done.failure.message


@needs_sh
def test_a_changed_instance_file_is_noticed():
    assert run(script('echo >> "$1"')).input_changed


@needs_sh
@pytest.mark.parametrize(("then", "timeout", "reason"), [("wait", 2, "hang"), ("", 60, "missing")])
def test_child_processes_are_ended(then, timeout, reason):
    done = run(script(f"sleep 600 & echo $!; {then}"), replace(JOB, timeout=timeout))
    assert done.failure.reason == reason
    assert gone(int(done.output))


@pytest.mark.parametrize(
    ("template", "words"),
    [
        ("solve {solution}", "lacks {instance}"),
        ("solve {instance} {solution} {time-limit}", "unknown {time-limit}"),
        ("solve {instance} > {solution}", "put > in a script"),
        ("solve '{instance} {solution}", "no closing quotation"),
        ("./absent {instance} {solution}", "cannot run it: "),
    ],
)
def test_a_bad_template_is_an_input_error(template, words):
    with pytest.raises(InputError, match=words):
        run(template)


@pytest.mark.parametrize("quote", ["", "'", '"'])
def test_on_windows_a_backslash_is_part_of_a_path_in_any_quotes(quote, monkeypatch):
    path = r"\\server\new\solve.exe"
    command = Command(f"{quote}{path}{quote} {{instance}} #1")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        words = command.words()
    assert words == [path, "{instance}", "#1"]
