import json
import shutil

import pytest

from msrcpsp_bench import Schedule, generate, write_instance, write_schedule
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.board_folder import (
    reference_entries,
    reference_names,
    reference_sets,
)
from msrcpsp_instances import catalogue
from tests.board.helpers import FROZEN

INCLUDING = FROZEN / "reference-v1"


@pytest.fixture(autouse=True)
def _outside_the_clone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", reference_sets())
def test_each_reference_entry_covers_its_set_at_the_same_budget(name):
    entries = reference_entries([name])
    assert [entry.about.name for entry in entries] == reference_names(name)
    for entry in entries:
        assert set(entry.files) == {member.name for member in catalogue.members(name)}
    assert len({entry.about.budget for entry in entries} - {"1 evaluation a run"}) == 1


def test_a_method_is_compared_with_reference_entries_offline(folder, msrcpsp):
    done = msrcpsp("compare", folder(sample_10=[1000]), "HAntCO", "sls", "--mode=do", "--json")
    assert (done.returncode, done.stderr) == (0, "")
    rows = json.loads(done.stdout)["rows"]
    assert [(row["entry"], row["runs"]) for row in rows[1:]] == [("hantco", 10), ("sls", 1)]
    assert rows[0]["rank"] == 3


def test_reference_entries_alone_use_the_samples_until_d36_is_fetched(msrcpsp):
    done = msrcpsp("compare", "rs", "sls", "--mode=co")
    assert "Results on sample" in done.stdout
    assert done.stderr.count("instances fetch d36") == 1


def test_reference_entries_alone_use_d36_if_it_is_there(shared, msrcpsp):
    assert "Results on d36" in msrcpsp("compare", "rs", "sls", "--mode=co").stdout


def test_where_a_reference_entry_has_no_runs_the_command_to_make_them_is_given(msrcpsp, tmp_path):
    instance = generate(12, 3, 4, 3)
    choice = {task.id: instance.capable(task)[0].id for task in instance.tasks}
    write_instance(instance, tmp_path / "mine/plant.def")
    write_schedule(Schedule.from_assignment(instance, choice), tmp_path / "mine/plant.sol")
    done = msrcpsp("compare", "mine", "hantco")
    assert (done.returncode, "msrcpsp run --solver hantco" in done.stderr) == (2, True)


def test_submit_says_where_the_entry_would_stand(folder, submit, sample_of):
    sample_of("sample_10")
    files = folder(sample_10=[1000])
    done = submit(files, "mine", "--dry-run")
    assert "rank 1 of 1" not in done.stdout
    assert "among the reference entries: rank 11 of 11, behind rs" in done.stdout
    (placing,) = json.loads(submit(files, "mine", "--json").stdout)["reference"]
    assert (placing["rank"], placing["entries"], placing["ahead_of"]) == (11, 11, [])


def test_a_board_can_include_them(folder, submit, board, sample_of):
    sample_of("sample_10")
    shutil.copytree(INCLUDING, board)
    files = folder(sample_10=[1000])
    assert "has a reference entry 'ga'" in submit(files, "ga").stderr
    assert "rank 11 of 11" in submit(files, "GA+").stdout
    standings = build_standings(board)
    assert standings.problems == ()
    assert len({entry.slug for entry in standings.entries}) == 11
    assert [r.key for r in standings.rankings] == ["sample-do", "sample-bo", "sample-co"]


def test_a_board_adds_reference_runs_of_its_own(
    folder, submit, msrcpsp, board, shared, monkeypatch
):
    shutil.copytree(INCLUDING, board)
    more = board / "reference" / "more"
    files = folder(**{"10_3_5_3": [1000]})
    for name in ("sls", "sweep"):
        msrcpsp("submit", files, "--name", name, "--budget=a minute", "--board", more)
    standings = build_standings(board, only=["sls", "sweep"])
    budgets = {r.set_name: {row.budget for row in r.rows} for r in standings.rankings}
    assert budgets == {"Small": {"a minute"}, "sample": {"1 evaluation a run"}}
    assert [entry.reference for entry in standings.entries] == [True, True]
    assert msrcpsp("compare", files, "sweep", "--board", board).returncode == 0

    monkeypatch.setenv("MSRCPSP_DATA", str(board))
    done = msrcpsp("leaderboard", board, "--entry=sls")
    assert done.returncode == 0
    assert "left out, until you run `msrcpsp instances" in done.stderr

    msrcpsp("submit", folder(sample_10=[1000]), "--name=ga", "--board", more)
    assert "already has reference runs on sample_10" in msrcpsp("leaderboard", board).stderr


def test_leaderboard_selects_entries(folder, submit, rows, sample_of):
    sample_of("sample_10")
    for name in ("one", "two"):
        submit(folder(sample_10=[1000]), name)
    assert list(rows("--entry=Two", "--entry=sls", "--mode=do")) == ["sls", "two"]


@pytest.mark.parametrize(
    ("words", "nearest"),
    [
        (["compare", "sls", "hantko"], "hantco"),
        (["compare", "sls", "rs", "--set", "sampel"], "sample"),
        (["compare", "sls", "rs", "--set", "sample", "--instance", "smaple_200"], "sample_200"),
        (["leaderboard", INCLUDING, "--entry", "tabo"], "tabu"),
        (["leaderboard", INCLUDING, "--set", "d63"], "d36"),
    ],
)
def test_a_mistyped_name_gets_the_nearest(words, nearest, msrcpsp):
    done = msrcpsp(*words)
    assert (done.returncode, f"did you mean {nearest}?" in done.stderr) == (2, True)
