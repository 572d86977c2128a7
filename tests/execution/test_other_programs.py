"""Commands, also such as were not written for us: they print, nest their output, or never stop."""

import os
import shlex
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, Limits, Objective, load_instance
from msrcpsp_bench.runner.execution import Command, Executor, Job, command_process, process_tree
from msrcpsp_bench.runner.execution.supervisor import Supervisor
from tests.runner.helpers import FROZEN, gone

PROGRAM = shlex.join([sys.executable, str(Path(__file__).with_name("unruly.py"))])
HUT = load_instance(FROZEN / "run-v1-command/instances/hut.def")
JOB = Job(HUT, Objective(), limits=Limits(60))
GOOD, SLOW = "0 1-1 2-2\n4 2-3\n", "0 1-1\n4 2-2\n7 2-3\n"  # 6 hours and 9.
HEADER = "Time;Resource assignments (resource ID - task ID) \n"
needs_sh = pytest.mark.skipif(sys.platform == "win32", reason="the program is a shell script")
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows handlers")


def run_template(template, job=JOB):
    with Executor(Command(template)) as executor:
        return executor.run(job)


def run(text, arguments, job=JOB):
    """In the script, `good` and `slow` print a schedule, and $1 is the first of the arguments."""
    prelude = f"good() {{ printf '{GOOD}'; }}; slow() {{ printf '{SLOW}'; }}; "
    return run_template(f"sh -c {shlex.quote(prelude + text)} {{instance}} {arguments}", job)


@pytest.fixture
def run_timed(monkeypatch, tmp_path):
    """Like `run`, with a time limit of 0.1 s on a clock that stands until the script is `ready`.

    `idle` is ready once it has started a program that only waits.
    """
    sign, times = shlex.quote(str(tmp_path / "ready")), []

    def clock():
        if (tmp_path / "ready").exists():
            times.append(time.perf_counter())
        return times[-1] - times[0] if times else 0.0

    def run_from_the_sign(text, arguments, grace=300):
        monkeypatch.setattr(command_process, "perf_counter", clock)
        idle = shlex.quote(f": > {sign}; exec sleep 600")
        text = f"ready() {{ : > {sign}; }}; " + text.replace("idle", f"sh -c {idle}")
        return run(text, arguments, replace(JOB, limits=Limits(0.1), grace=grace))

    return run_from_the_sign


def printed(text, job=JOB, cut=False):
    end = command_process.Exit(0, cut, 1.0, text, "")
    return command_process.result_of(Command("solve {instance}"), job, end, Path())


def test_placeholders_become_arguments_and_no_shell_sees_them():
    job = Job(replace(HUT, name="../a b; $(false)"), Objective(0.25), 7, Limits(60, 500))
    options = "--seed={seed} {weight} {time_limit} {evaluations} '$HOME *'"
    done = run_template(f"{PROGRAM} {{instance}} {{solution}} {options}", job)
    assert done.output.strip() == str(["--seed=7", "0.25", "60", "500", "$HOME *"])
    assert len(done.result.schedule) == 3
    assert not done.input_changed


@needs_sh
@pytest.mark.parametrize(
    ("text", "reason", "words"),
    [
        ("exit 3", "crash", "exited with status 3"),
        ("true", "missing", "wrote no .sol file"),
        ('mkfifo "$1"', "missing", "wrote no .sol file"),
        ('echo 0 what > "$1"', "unreadable", ".sol:1: expected RESOURCE-TASK"),
        ('echo 0 1-1 > "$1"', "infeasible", "infeasible: task"),
    ],
)
def test_a_failure_has_its_reason_and_output(text, reason, words):
    done = run(f"echo out; echo err >&2; {text}", "{solution}")
    assert (done.failure.reason, done.output) == (reason, "out\nerr\n")
    assert words in done.failure.message


@needs_sh
@pytest.mark.parametrize(("then", "timeout", "reason"), [("wait", 2, "hang"), ("", 60, "missing")])
def test_child_processes_are_ended(then, timeout, reason):
    done = run(f"sleep 600 & echo $!; {then}", "{solution}", replace(JOB, timeout=timeout))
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
        run_template(template)


@pytest.mark.parametrize("quote", ["", "'", '"'])
def test_on_windows_a_backslash_is_part_of_a_path_in_any_quotes(quote, monkeypatch):
    path = r"\\server\new\solve.exe"
    command = Command(f"{quote}{path}{quote} {{instance}} #1")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        words = command.words()
    assert words == [path, "{instance}", "#1"]


@pytest.mark.parametrize(
    "text",
    [
        GOOD,
        f"reading 3 tasks\n2024-01-31 12:00 best 9\n50\n{HEADER}{GOOD}Cost: 142.5\nin 1-2 ms\n",
        "0 1-1 2-2\nstill working\n4 2-3\n",
        "4 2-3\r\n0 2-2\r\n0 1-1\r\n",
        SLOW + GOOD,
        f"{SLOW}improved\n{GOOD}",
        f"{HEADER}0 1-1\n{HEADER}{GOOD}",
        f"=====RESULT=====\n{GOOD}",
        f"start = [0, 23, 0]\n{GOOD}",
        "task,resource,start\n1,1,0\n2,2,0\n3,2,4\n",
    ],
)
def test_the_last_schedule_is_found_in_a_log(text):
    assert printed(text).duration == 6


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("best 6\n", "missing"),
        ("0 1-1 2-2\n4 2-3 2-x\n", "unreadable"),
        (GOOD + "6 2-3\n", "infeasible"),
        (GOOD + "again\n0 1-1\n", "infeasible"),
    ],
)
def test_no_printed_assignment_is_passed_over(text, reason):
    assert printed(text).reason == reason


def test_a_schedule_that_the_stop_has_cut_gives_way_to_the_one_before():
    assert printed(f"{SLOW}better\n0 1-1 2-", cut=True).duration == 9


def test_every_printed_schedule_counts_for_a_front():
    assert len(printed(GOOD + SLOW, replace(JOB, objective=None)).points) == 1
    assert printed("0 1-1\nnext\n" + GOOD, replace(JOB, objective=None)).reason == "infeasible"


@needs_sh
def test_only_standard_output_holds_the_schedule_however_much_follows():
    done = run("good; yes chatter | head -n 50000; echo 9 1-1 >&2", "")
    assert done.result.duration == 6
    assert "9 1-1" in done.output
    assert len(done.output) < 17_000


@needs_sh
@pytest.mark.parametrize(
    ("text", "placeholder"),
    [
        ('cd "$1"; mkdir run_0; good > run_0/best_solution.sol; echo 6 > results.csv', "{output}"),
        ('cd "$1"; mkdir a b c; slow > a/x.sol; good > b/x.SOL; slow > c/x.sol', "{output}"),
        ('cd "$1"; good > schedule.txt; echo done > log.txt', "{output}"),
        ('mkdir -p "$1/run_0"; good > "$1/run_0/best_solution.sol"', "{solution}"),
        ('good > "$1"; echo draft > "$1.sol"', "{solution}"),
    ],
)
def test_the_best_schedule_below_the_folder_counts(text, placeholder):
    assert run(text, placeholder).result.duration == 6


@needs_sh
def test_a_front_of_figures_alone_is_named():
    done = run('mkdir "$1/run_0"; echo "6;142" > "$1/run_0/results.csv"', "{output}")
    assert done.failure.message.endswith("no .sol file below {output}, only run_0/results.csv")


@needs_sh
@pytest.mark.parametrize(
    ("text", "arguments"),
    [
        ('good > "$1"; ready; exec sleep 600', "{solution}"),
        ("good; ready; exec sleep 600", ""),
        ("trap 'good > \"$1\"; exit 143' TERM; idle", "{solution}"),
        ("(trap 'sleep 0.2; good > \"$1\"; exit' TERM; idle); true", "{solution}"),
        pytest.param(
            "trap 'good > \"$1\"; exit' TERM; idle & wait",
            "{solution} {time_limit}",
            marks=needs_linux,
        ),
    ],
    ids=["no handler", "printed", "handler", "below a script that dies", "told its limit"],
)
def test_a_program_is_asked_to_stop_and_its_schedule_counts(run_timed, text, arguments):
    done = run_timed(text, arguments)
    assert (done.result.duration, done.stopped) == (6, True)
    assert 0.1 <= done.seconds < 300


@needs_sh
def test_a_script_at_any_depth_is_asked_before_the_program_that_it_waits_for(
    run_timed, monkeypatch
):
    class ChildrenFirst(set):
        def __iter__(self):
            return iter(sorted(set.__iter__(self), key=process_tree.depth, reverse=True))

    # The worst case: children are listed first, and each can end before the next signal is sent.
    kill, processes = os.kill, Supervisor.processes
    monkeypatch.setattr(os, "kill", lambda pid, number: (kill(pid, number), time.sleep(0.1)))
    monkeypatch.setattr(Supervisor, "processes", lambda s: ChildrenFirst(processes(s)))
    done = run_timed("( (trap 'good > \"$1\"; exit' TERM; idle); true); true", "{solution}")
    assert done.result.duration == 6


@needs_sh
def test_a_program_that_was_told_its_limit_may_use_all_of_it_before_it_writes(run_timed):
    done = run_timed('ready; sleep "$2"; sleep 0.6; good > "$1"', "{solution} {time_limit}")
    assert (done.result.duration, done.stopped) == (6, False)


@needs_sh
def test_what_is_written_by_the_end_of_the_grace_time_counts_and_nothing_later(run_timed):
    done = run_timed('trap "" TERM; slow > "$1"; idle; good > "$1"', "{solution}", grace=0.3)
    assert (done.result.duration, done.stopped) == (9, True)


@needs_sh
def test_a_program_that_leaves_nothing_when_it_is_stopped_hangs(run_timed):
    done = run_timed(': > "$1"; idle', "{solution}")
    assert (done.failure.reason, done.stopped) == ("hang", True)
