import json
import re
import shutil
import sys
from itertools import combinations

import pytest

from msrcpsp_bench import (
    Schedule,
    load_instance,
    read_schedule,
    validate,
    write_instance,
    write_schedule,
)
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.packing import unpack
from msrcpsp_bench.literature.reported import reported_tables
from msrcpsp_instances import catalogue, generate_teams
from msrcpsp_validator.teams import places_of
from tests.board.helpers import FROZEN
from tests.site.conftest import only_records_of

TEAM_10 = load_instance("team_10")


def some_schedule(instance):
    def team(task):
        teams = combinations([resource.id for resource in instance.resources], len(task.skills))
        return next(ids for ids in teams if len(places_of(instance, task, ids)) == len(ids))

    return Schedule.from_assignment(instance, {task.id: team(task) for task in instance.tasks})


@pytest.fixture
def files(files):
    return files("files", [some_schedule(TEAM_10)], "team_10")


def test_a_team_schedule_is_stored_whole_and_without_a_cost(files, submit, board):
    done = submit(files, "mine")
    assert (done.returncode, done.stderr) == (0, "")
    assert "sample-teams, duration (DO)" in done.stdout
    (point,) = build_standings(board).entries[0].runs[0].points
    assert unpack(TEAM_10, point.packed) == some_schedule(TEAM_10)
    assert f",{point.duration},,1:" in (board / "entries/mine/team_10.csv").read_text()


def test_the_site_shows_teams_and_no_cost(files, submit, msrcpsp, board, tmp_path):
    submit(files, "mine")
    with only_records_of("sample-teams"):
        assert msrcpsp("leaderboard", board, "-o", tmp_path / "site").returncode == 0
    for page in ("instances/team_10.html", "instances.html", "tables/leaderboard.md"):
        assert not re.search("cost|salar", (tmp_path / "site" / page).read_text("utf-8").lower())
    assert validate(TEAM_10, read_schedule(tmp_path / "site/records/do/team_10.sol"))


@pytest.mark.parametrize("mode", ["bo", "co", "pareto"])
def test_modes_with_a_cost_are_refused_in_words(mode, files, submit, msrcpsp, board):
    submit(files, "mine")
    refusals = [
        submit(files, "other", "--mode", mode),
        msrcpsp("compare", "mine", "mine", "--board", board, "--mode", mode),
        msrcpsp("leaderboard", board, "--mode", mode),
    ]
    shutil.copytree(FROZEN / "board-v1-teams/entries/frozen", board / "entries/frozen")
    path = board / "entries/frozen/team_10.csv"
    path.write_text(path.read_text().replace("do,1", f"{mode},1"))
    for done in [*refusals, msrcpsp("leaderboard", board)]:
        assert (done.returncode, "no salaries" in done.stderr) == (2, True)


def test_an_own_team_instance_compares_but_enters_no_board(msrcpsp, submit, tmp_path):
    instance = generate_teams(6, 4, 3, 2)
    write_instance(instance, tmp_path / "own/plant.dzn")
    write_schedule(some_schedule(instance), tmp_path / "own/plant.sol")
    sent = shutil.make_archive(tmp_path / "sent", "zip", tmp_path / "own")
    result = json.loads(msrcpsp("compare", tmp_path / "own", sent, "--json").stdout)["results"][0]
    assert (result["instance"], 0 < result["bound"] <= result["best"]) == ("plant", True)
    assert "no catalogue instance has this content" in submit(sent, "mine").stderr


def test_published_mspsp_schedules_go_in_as_they_are(shared, submit, board, tmp_path, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(shared / "teams/mspsp"))
    (tmp_path / "some").mkdir()
    for path in sorted(shared.glob("teams/published/**/inst_set1a*.sol"))[:3]:
        shutil.copy(path, tmp_path / "some")
    assert submit(tmp_path / "some", "published").returncode == 0
    (ranking,) = build_standings(board).rankings
    found = {name: summary.best for name, summary in ranking.rows[0].summaries.items()}
    assert (ranking.set_name, len(found)) == ("set-1a", 3)
    assert found == {name: catalogue.by_name(name).reported_duration for name in found}
    (reported,) = reported_tables(found)
    assert {row[0].text: row[1].value for row in reported.rows} == found


def test_a_board_without_teams_reads_no_table_or_record_of_theirs(command, folder):
    script = """
import sys
from msrcpsp_bench.cli import main
sys.addaudithook(lambda event, args: event == "open" and print(args[0], file=sys.stderr))
main(["submit", sys.argv[1], "--name=mine"])
main(["leaderboard"])
main(["compare", "mine", "sls"])
"""
    opened = command(sys.executable, "-c", script, folder(sample_10=[1000])).stderr.lower()
    assert "samples.csv" in opened
    assert not re.findall(r"msrcpsp_\w+[/\\].*(?:mspsp|mslib1|set-[123]).*", opened)
