import math
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from msrcpsp_bench import RunFolder, load_instance, read_schedule, write_instance
from msrcpsp_instances import generate_teams
from tests.runner.helpers import lines_of, subject

CAT = f"{shlex.quote(sys.executable)} -Sc 'import sys; print(open(sys.argv[1]).read(), sys.argv)'"


def test_a_team_solver_runs_shows_no_cost_and_its_own_instance_is_kept(msrcpsp, tmp_path):
    own = generate_teams(6, 4, 3, 2)
    write_instance(own, tmp_path / "own.dzn")
    words = "--solver", subject("in_turn"), "team_10", tmp_path / "own.dzn", "--runs", 1, "--json"
    done = msrcpsp("run", *words, "--jobs", 1, "-o", tmp_path / "out")
    assert [line["cost"] for line in lines_of(done)] == [None, None]
    (tmp_path / "own.dzn").unlink()
    folder = RunFolder.read(tmp_path / "out")
    assert [path.name for path in (folder.path / "instances").iterdir()] == ["own.dzn"]
    assert folder.rows()[1]["duration"] == own.total_duration
    assert [math.isnan(row["cost"]) for row in folder.rows() + folder.trace_rows()] == [True] * 4


def test_a_program_gets_a_dzn_file_and_may_print_a_minizinc_log(msrcpsp, shared, tmp_path):
    name = "set1a_sf0_nc1.5_n20_m25_pris_00"
    log = shutil.copy(shared / f"teams/logs/full-output_{name}.txt", tmp_path / "log.txt")
    [instance] = shared.glob("teams/mspsp/set-1a/*sf0_nc1.5_n20_m25_00.dzn")
    template = f"{CAT} {shlex.quote(str(log))} {{instance}}"
    words = "--command", template, "--teams", instance, "-o", tmp_path / "out"
    assert msrcpsp("run", *words).returncode == 0
    folder = RunFolder.read(tmp_path / "out")
    assert f"{instance.name}']" in next(folder.runs()).report.output
    assert folder.schedules(instance.stem) == [read_schedule(log)]
    assert folder.instance(instance.stem).teams, "it is not installed, so it needs a copy"


@pytest.mark.parametrize("suffix", [".sm", ".rcp"])
@pytest.mark.parametrize("form", ["task,start\n{table}", "{numbers}", "done\nstarts = {numbers}"])
def test_a_program_gets_the_classic_format_and_may_answer_with_start_times(
    msrcpsp, tmp_path, suffix, form
):
    write_instance(load_instance("rcpsp_10"), own := tmp_path / f"own{suffix}")
    tasks = load_instance(own).tasks
    starts = [sum(task.duration for task in tasks[:k]) for k in range(len(tasks))]
    table = "".join(f"{task.id},{start}\n" for task, start in zip(tasks, starts, strict=True))
    (answer := tmp_path / "answer.txt").write_text(form.format(table=table, numbers=starts))
    code = "import sys; print(open(sys.argv[1]).read()); print(sys.argv[2], file=sys.stderr)"
    template = shlex.join([sys.executable, "-Sc", code, str(answer)]) + " {instance}"
    done = msrcpsp("run", "--command", template, "--teams", own, "-o", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    folder = RunFolder.read(tmp_path / "out")
    assert f"own{suffix}" in next(folder.runs()).report.output
    assert folder.rows()[0]["duration"] == sum(task.duration for task in tasks)
    assert not folder.schedules("own")[0].starts_only


def test_levels_are_read_when_asked_and_kept_in_the_copy(msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(own := generate_teams(5, 4, 3, 2, levels=3), "own.msrcp")
    Path("list.txt").write_text("own.msrcp\n")
    for options, expected in (["--levels"], own), (["--replace"], own.basic):
        words = "--solver", subject("in_turn"), "@list.txt", "--runs", 1, "-o", "out"
        assert msrcpsp("run", *words, *options).returncode == 0
        assert RunFolder.read("out").instance("own") == expected
