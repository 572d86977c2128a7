"""The reference fronts of five objectives, and the command that lists, exports and remakes them."""

import json
import shutil
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, five_scores, load_instance, load_set, record_for
from msrcpsp_validator.records.fronts import MOST_POINTS, five_front

FROZEN = Path(__file__).parents[1] / "frozen/record-five-v1"


@pytest.mark.parametrize("name", ["sample", "d36"])
def test_every_front_reaches_the_least_duration_cost_and_overuse(name, request):
    if name == "d36":
        request.getfixturevalue("shared")
    for instance in load_set(name):
        points = five_front(instance)
        assert 1 < len(points) <= MOST_POINTS
        assert points[0].duration == record_for(instance).scores.duration
        assert min(p.cost for p in points) == record_for(instance, "co").scores.cost
        least = sum(
            min(sum(r.level(s.type) - s.level for s in task.skills) for r in instance.capable(task))
            for task in instance.tasks
        )
        assert min(point.skill_overuse for point in points) == least


def test_exported_schedules_have_the_listed_scores(msrcpsp, tmp_path):
    listed = msrcpsp("records", "sample_15", "--mode", "five", "--export", tmp_path, "--json")
    row = json.loads(listed.stdout)
    checked = msrcpsp("validate", tmp_path, "--mode", "five", "--json").stdout.splitlines()
    keys = "duration", "cost", "cash_flow", "skill_overuse", "resource_use"
    scored = sorted([verdict[key] for key in keys] for verdict in map(json.loads, checked))
    assert (scored, len(scored)) == (sorted(row["front"]), row["points"])


def test_an_export_spares_a_file_of_the_user(msrcpsp, tmp_path):
    duration = five_front("sample_10")[0].duration
    (own := tmp_path / f"sample_10.{duration}.1.sol").write_text("notes")
    done = msrcpsp("records", "sample_10", "--mode", "five", "--export", tmp_path)
    assert (done.returncode, own.read_text(), list(tmp_path.iterdir())) == (2, "notes", [own])


def test_a_remade_front_opens(msrcpsp, tmp_path):
    words = "records", "sample_10", "--mode", "five", "--remake", "--folder", tmp_path, "--jobs", 1
    done = msrcpsp(*words, "--evaluations", 10_000)
    points = five_front("sample_10", tmp_path)
    assert f"remade, with {len(points)} points" in done.stderr
    assert "hypervolume" in done.stdout


def test_version_1_opens_and_a_damaged_file_is_named(tmp_path):
    instance = load_instance("sample_10")
    points = five_front(instance, FROZEN)
    assert len(points) == json.loads((FROZEN / "five/sample_10.json").read_text())["points"]
    assert all(point[:5] == five_scores(instance, point.schedule) for point in points)
    file = shutil.copytree(FROZEN, tmp_path / "own") / "five/sample_10.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | {"points": len(points) - 1}))
    with pytest.raises(InputError, match=r"sample_10\.json"):
        five_front(instance, tmp_path / "own")
