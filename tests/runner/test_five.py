import json
import math
import sys
from pathlib import Path

from msrcpsp_bench import RunFolder, load_instance, solve_front
from msrcpsp_validator.five import five_scores

FROZEN = Path(__file__).parents[1] / "frozen" / "run-v2-five"
SAMPLE = load_instance("sample_30")


def test_a_solver_and_a_command_store_the_whole_front_of_five(msrcpsp, subject, tmp_path):
    script = subject("")[:-1]
    template = f"'{sys.executable}' '{script}' {{instance}} {{solution}} {{seed}} {{objectives}}"
    for option, method in ("--solver", subject("spread")), ("--command", template):
        words = "run", option, method, "sample_30", "--mode", "five", "--runs", 1, "--jobs", 1
        done = msrcpsp(*words, "--json", "-o", tmp_path / option[2:])
        line, folder = json.loads(done.stdout), RunFolder.read(tmp_path / option[2:])
        front = solve_front(SAMPLE, subject("spread"), objective="five", seed=line["seed"])
        stored = [five_scores(SAMPLE, s) for s in folder.schedules("sample_30", "five")]
        assert stored == [point[:-1] for point in front.points]
        assert line["points"] == len(stored) > len({point.duration for point in stored})
        assert [{k: row[k] for k in front.objectives} for row in folder.rows()] == front.rows()
        assert ("@traits(five=True)" in done.stderr) == (option == "--solver")
        assert msrcpsp(*words, "--json", "-o", folder.path).stdout == ""
    assert "weight 5" in next(folder.runs()).report.output


def test_teams_are_refused_before_anything_is_written(msrcpsp, subject, tmp_path):
    words = "--solver", subject("in_turn"), "team_10", "--mode", "five", "-o", tmp_path / "runs"
    assert "no salaries" in msrcpsp("run", *words).stderr
    assert not (tmp_path / "runs").exists()


def test_the_frozen_folder_with_five_objectives_is_still_read():
    single, point = RunFolder.read(FROZEN).rows()
    assert (single["mode"], point["mode"]) == ("do", "five")
    assert math.isnan(single["cash_flow"])
    assert point["cash_flow"] > 0
