"""The second call: extending a folder, starting over, and mending a program."""

import json
import shutil
from pathlib import Path

import pytest

from msrcpsp_bench import RunFolder
from tests.runner.helpers import FROZEN, assert_refused, contents, lines_of


def edit(code):
    """Adds code to the top of the program, where `sys.argv` is as the template says."""
    path = Path("program.py")
    path.write_text(f"import sys\n{code}\n{path.read_text(encoding='utf-8')}", encoding="utf-8")


def mend():
    shutil.copy(FROZEN / "run-v1-command/program.txt", "program.py")


def done_by(call):
    """The runs that a call with --json did."""
    return [(line["instance"], line["mode"], line["repetition"]) for line in lines_of(call)]


def test_more_runs_instances_and_modes_extend_the_folder_and_only_those_asked_for_are_done(
    msrcpsp, program
):
    msrcpsp(*program("hut.def"))
    assert done_by(msrcpsp(*program("hut.def", "--runs", 2, "--json"))) == [("hut", "do", 2)]
    other = msrcpsp(*program("shed.def", "--mode", "co", "--json"))
    assert (other.returncode, done_by(other)) == (0, [("shed", "co", 1)])
    assert "the folder has 3" in other.stderr
    assert done_by(msrcpsp(*program("hut.def", "--json"))) == []
    folder = RunFolder.read("out")
    assert (len(folder.manifest), len(folder.rows()), folder.notes()) == (3, 3, [])

    everything = "hut.def", "shed.def", "--mode", "do", "--mode", "co", "--runs", 2
    assert len(done_by(msrcpsp(*program(*everything, "--json")))) == 5
    msrcpsp(*program(*everything, "-o", "at-once"))
    assert RunFolder.read("out").manifest == RunFolder.read("at-once").manifest


def test_replace_starts_over_and_keeps_the_users_files_and_inputs(msrcpsp, program):
    msrcpsp(*program("hut.def", "shed.def", "--mode", "co", "--runs", 2))
    Path("out/co/run-1/notes.txt").write_text("mine")
    done = msrcpsp(*program("out/instances/hut.def", "--seed", 5, "--replace"))
    assert done.returncode == 0
    files = {p.as_posix() for p in Path("out").rglob("[!.]*") if p.is_file()}
    new = {"run.json", "instances/hut.def", "do/run-1/hut.sol", "do/run-1/hut.json"}
    assert files == {f"out/{name}" for name in (*new, "co/run-1/notes.txt")}
    assert RunFolder.read("out").manifest.seed == 5


def test_replace_with_a_mistyped_command_loses_nothing(msrcpsp, program):
    msrcpsp(*program("hut.def"))
    before = contents("out")
    done = msrcpsp(*program("hut.def", "--replace", "--command", "./absent {instance}"))
    assert (done.returncode, contents("out")) == (2, before)


@pytest.mark.parametrize("name", ["thesis.tex", "run.json", "do/run-1/hut.sol"])
def test_only_replace_writes_among_other_files(msrcpsp, program, name):
    Path("out", name).parent.mkdir(parents=True)
    Path("out", name).write_text("{}")
    assert_refused(msrcpsp(*program("hut.def")), "add --replace")
    assert contents("out") == {Path(name): b"{}"}
    assert msrcpsp(*program("hut.def", "--replace")).returncode == 0
    assert (Path("out", name).read_text() == "{}") == (name == "thesis.tex")


@pytest.mark.parametrize("name", ["do/run-1/shed.sol", "instances/shed.def"])
def test_extending_never_writes_over_a_users_file(msrcpsp, program, name):
    msrcpsp(*program("hut.def"))
    Path("out", name).write_text("mine")
    before = contents("out")
    assert_refused(msrcpsp(*program("shed.def")), "would be lost")
    assert contents("out") == before


def test_an_empty_manifest_is_replaced_unless_there_are_runs_beside_it(msrcpsp, program):
    Path("out").mkdir()
    for status in (0, 2):
        Path("out/run.json").write_bytes(b"")
        assert msrcpsp(*program("hut.def")).returncode == status


def test_an_edited_instance_of_the_same_name_is_refused(msrcpsp, program):
    msrcpsp(*program("hut.def"))
    shutil.copy("shed.def", "hut.def")
    assert "the instances differ in hut" in msrcpsp(*program("hut.def")).stderr


def test_an_edited_program_is_refused_unless_mixing_is_asked_for_and_then_it_is_recorded(
    msrcpsp, program
):
    msrcpsp(*program("hut.def"))
    edit("# A better idea.")
    before = contents("out")
    for more in ([], ["--runs", 2], ["--runs", 2, "--retry-failed"]):
        refused = msrcpsp(*program("hut.def", *more))
        assert_refused(refused, "program.py changed", "--replace", "--mix-versions")
        assert contents("out") == before
    assert msrcpsp(*program("hut.def", "--runs", 2, "--mix-versions")).returncode == 0
    assert [run.report.revision for run in RunFolder.read("out").runs()] == [1, 2]
    later = msrcpsp(*program("hut.def", "--runs", 2))
    assert (later.returncode, "2 versions of the program" in later.stderr) == (0, True)


def test_an_edit_during_the_runs_stops_them(msrcpsp, program):
    edit("if 'shed' in sys.argv[1]: open('program.py', 'a').write('# edited')")
    assert_refused(msrcpsp(*program("hut.def", "shed.def")), "program.py changed")
    assert [run.run_id.instance for run in RunFolder.read("out").runs()] == ["hut"]


def test_a_python_solver_may_be_edited_until_a_run_reads_more_of_its_code(msrcpsp, program):
    Path("helper.py").touch()
    Path("mine.py").write_text(
        "from msrcpsp_bench import Schedule\n"
        "def solve(instance, objective, budget, rng):\n"
        "    if instance.name == 'hut':\n"
        "        open(__file__, 'a').write('# edited')\n"
        "    if instance.name == 'sample_10':\n"
        "        import helper\n"
        "    return Schedule([(1, 1, 0), (2, 2, 0), (3, 2, 4)])\n"
    )
    words = "--solver", "mine.py:solve", "hut.def", "shed.def", "sample_10", "--runs", 2
    done = msrcpsp("run", *words, "--jobs", 1, "--json", "-o", "out")
    assert done_by(done) == [(name, "do", 1) for name in ("hut", "shed")]
    assert_refused(done, "mine.py changed")


@pytest.mark.parametrize("exists", [True, False])
def test_a_log_among_the_arguments_is_no_edit_but_a_configuration_is(msrcpsp, program, exists):
    edit("open('run.log', 'a').write('called')")
    Path("ga.cfg").write_text("population 50")
    if exists:
        Path("run.log").touch()

    def call(runs):
        return msrcpsp(*program("hut.def", "--runs", runs, arguments="run.log --config=ga.cfg"))

    assert [call(runs).returncode for runs in (2, 3, 4)] == [0, 0, 0]
    Path("ga.cfg").write_text("population 60")
    assert "ga.cfg changed" in call(4).stderr


def test_each_cause_is_shown_once_and_old_failures_are_retried_when_asked(msrcpsp, program):
    edit(
        "print(*range(30), sep=' steps\\n', flush=True)\n"
        "what = 'no licence' if 'hut' in sys.argv[1] else 'no memory\\x1b[2J'\n"
        "sys.exit(f'{what} for {sys.argv[1]}, seed {sys.argv[3]}')"
    )
    words = program("hut.def", "shed.def", "--runs", 3)
    first, again = msrcpsp(*words), msrcpsp(*words)
    mend()
    mended = msrcpsp(*words)
    for call, status, old in [(first, 1, False), (again, 1, True), (mended, 2, True)]:
        assert call.returncode == status
        assert call.stderr.count("no licence") == call.stderr.count("no memory\\x1b") == 1
        assert "| 0 steps" not in call.stderr
        assert "--retry-failed" in call.stderr
        assert ("6 failures are old" in call.stderr) == old
    assert "6 of 6 runs done\n" in msrcpsp(*words, "--retry-failed").stdout
    assert RunFolder.read("out").notes() == []


def test_retrying_leaves_the_good_runs_alone(msrcpsp, program):
    edit("if 'shed' in sys.argv[1]: open('licence')")
    words = program("hut.def", "shed.def", "--json")
    assert msrcpsp(*words).returncode == 1
    Path("licence").touch()
    retried = msrcpsp(*words, "--retry-failed")
    assert (retried.returncode, done_by(retried)) == (0, [("shed", "do", 1)])


def test_a_schedule_that_is_wrong_for_one_reason_has_that_reason_first(msrcpsp, program):
    Path("program.py").write_text("import sys; open(sys.argv[2], 'w').write('0 0-0 1-1\\n4 1-2')")
    assert "infeasible: the schedule is feasible if" in msrcpsp(*program("hut.def")).stderr


@pytest.mark.parametrize(
    ("arguments", "options", "limits", "warning"),
    [
        ("", [], {}, "no budget is recorded"),
        ("", ["--time-limit", 60], {"seconds": 60}, "asked to stop after 60 s"),
        ("{time_limit}", ["--evaluations", 9], {"seconds": 10}, "--evaluations is neither"),
        ("{evaluations}", ["--evaluations", 9, "--stagnation", 3], {"evaluations": 9}, "--stagn"),
        ("{time_limit}", ["--mode", "do", "--mode", "co"], {"seconds": 10}, "no {weight}"),
        ("{time_limit}", ["--runs", 2], {"seconds": 10}, "no {seed}"),
    ],
)
def test_only_what_is_enforced_is_recorded(msrcpsp, program, arguments, options, limits, warning):
    done = msrcpsp(*program("hut.def", *options, arguments=arguments))
    assert (done.returncode, done.stderr.count("warning:"), warning in done.stderr) == (0, 1, True)
    assert RunFolder.read("out").manifest.limits == limits


def test_a_released_folder_of_a_command_resumes_and_is_watched_from_then_on(msrcpsp, program):
    shutil.copytree(FROZEN / "run-v1-command", "out")
    assert RunFolder.read("out").manifest.limits == {}, "its 10 s were never handed on"
    words = program("hut.def", "--runs", 2, "--json", arguments="{seed}")
    resumed = msrcpsp(*words)
    assert done_by(resumed) == [("hut", "do", 2)]
    assert "does not say which version" in resumed.stderr
    edit("# A better idea.")
    assert msrcpsp(*words).returncode == 2


def test_a_released_folder_of_a_python_solver_resumes_unless_its_file_is_edited(msrcpsp, program):
    shutil.copytree(FROZEN / "run-v1-solver", "out")
    source = Path("out/mine.txt").read_bytes()
    words = "run", "--solver", "mine.py:solve", "sample_10", "--runs", 2, "--json", "-o", "out"
    Path("mine.py").write_bytes(source + b"# A better idea.\n")
    assert "the solver's source is not the same" in msrcpsp(*words).stderr
    Path("mine.py").write_bytes(source)
    assert done_by(msrcpsp(*words)) == [("sample_10", "do", 2)]


def test_another_version_of_a_built_in_solver_goes_on_with_a_warning(msrcpsp, program):
    words = "run", "--solver", "rs", "-o", "out", "hut.def"
    msrcpsp(*words)
    manifest = json.loads(Path("out/run.json").read_bytes())
    Path("out/run.json").write_text(json.dumps(manifest | {"parts": {"msrcpsp_solvers": "0"}}))
    done = msrcpsp(*words, "shed.def")
    assert (done.returncode, "2 versions of the program" in done.stderr) == (0, True)
