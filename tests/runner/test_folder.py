import json
import math
import shutil
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, RunFolder, generate, read_schedule, validate, write_instance
from tests.runner.helpers import FROZEN

REPORT = "do/run-1/plant.json"


@pytest.fixture
def copy(tmp_path):
    return Path(shutil.copytree(FROZEN / "run-v1", tmp_path / "copy"))


def test_a_folder_of_version_1_is_still_read_and_its_seeds_still_follow():
    folder = RunFolder.read(FROZEN / "run-v1")
    runs = list(folder.runs())
    assert [(*run.run_id, run.report.failure, len(run.solutions)) for run in runs] == [
        ("sample_15", "do", 1, "infeasible", 0),
        ("sample_15", "pareto", 1, "infeasible", 0),
        ("plant", "do", 1, "", 1),
        ("plant", "pareto", 1, "", 1),
    ]
    assert all(run.report.seed == folder.manifest.seed_of(run.run_id) for run in runs)
    scores = validate(folder.instance("plant"), read_schedule(runs[2].solutions[0])).scores
    assert scores.duration == runs[2].report.trace[-1].duration


def test_a_folder_of_version_2_is_still_read():
    folder = RunFolder.read(FROZEN / "run-v2")
    assert [(*run.run_id, run.report.failure, run.report.revision) for run in folder.runs()] == [
        ("sample_10", "pareto", 1, "", 1),
        ("sample_15", "do", 1, "crash", 1),
        ("own", "do", 1, "", 2),
        ("own", "do", 2, "", 2),
    ]
    assert all(run.report.seed == folder.manifest.seed_of(run.run_id) for run in folder.runs())
    assert folder.notes() == ["the runs come from 2 versions of the program"]
    assert folder.rows()[-1]["duration"] == folder.trace_rows()[-1]["duration"]


def test_the_frozen_folder_with_five_objectives_is_still_read():
    single, point = RunFolder.read(FROZEN / "run-v2-five").rows()
    assert (single["mode"], point["mode"]) == ("do", "five")
    assert math.isnan(single["cash_flow"])
    assert point["cash_flow"] > 0


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        ("run.json", {"version": 4}, "version 4.*upgrade"),
        ("run.json", {"format": "other"}, "not the run.json"),
        ("run.json", {"instances": {"../up": "0"}}, '"instances" must be'),
        ("run.json", {"modes": ["../up"]}, '"modes" must be'),
        ("run.json", {"runs": 10**9}, '"runs" must be'),
        ("run.json", {"repetitions": {"do": {"../up": 1}}}, '"repetitions" must keep'),
        ("run.json", {"repetitions": {"do": {"plant": 10**9}}}, '"repetitions" must be'),
        ("run.json", {"shards": [2]}, '"shards" must keep'),
        (REPORT, {"points": ["/../up"]}, '"points" must be'),
        (REPORT, {"seconds": float("nan")}, '"seconds" must be'),
        (REPORT, {"trace": [[1, 2]]}, '"trace" must be'),
        (REPORT, {"seed": True}, '"seed" must be'),
    ],
)
def test_a_wrong_field_is_named_with_its_file(copy, file, change, message):
    (copy / file).write_text(json.dumps(json.loads((copy / file).read_text()) | change))
    with pytest.raises(InputError, match=message) as caught:
        list(RunFolder.read(copy).runs())
    assert caught.value.path == str(copy / file)


@pytest.mark.parametrize(
    ("text", "message"),
    [('{\n"seed": ', ":2: this is not valid JSON"), ("[]", "a JSON object"), ("[" * 10**5, "deep")],
    ids=["cut", "list", "nested"],
)
def test_a_damaged_record_is_named(copy, text, message):
    (copy / REPORT).write_text(text)
    with pytest.raises(InputError, match=f"plant.json.*{message}"):
        list(RunFolder.read(copy).runs())


def test_a_trace_never_beats_its_schedule(copy):
    honest = RunFolder.read(copy).trace_rows()
    report = json.loads((copy / REPORT).read_text())
    report["trace"][-1][3] = 10
    (copy / REPORT).write_text(json.dumps(report))
    assert RunFolder.read(copy).trace_rows() == honest != []


def test_an_edited_copy_of_an_instance_is_noticed(copy):
    write_instance(generate(7, 2, 3, 2), copy / "instances/plant.def")
    with pytest.raises(InputError, match="no longer the instance that was run"):
        RunFolder.read(copy).instance("plant")
