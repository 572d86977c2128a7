"""A reference front keeps a schedule for each point, and only those count as proven."""

import json
import random
import shutil
from hashlib import sha256
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, Limits, load_instance, load_set, solve_front, validate
from msrcpsp_bench.records.keeping import RecordFolder
from msrcpsp_bench.records.remake import offers_of_front, resequenced
from msrcpsp_validator import records
from msrcpsp_validator.records.fronts import front_lines, reference_front, schedules_of
from msrcpsp_validator.records.lines import from_xz, to_line, to_xz

FROZEN = Path(__file__).parents[1] / "frozen"
SAMPLE = load_instance("sample_10")


def fronts(msrcpsp, *words):
    return msrcpsp("records", "sample_10", "--mode", "pareto", *words)


def listed(msrcpsp, *words):
    done = fronts(msrcpsp, "--json", *words)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(FROZEN / "record-v2", tmp_path / "records")


def test_the_samples_have_a_schedule_for_each_point():
    for instance in load_set("sample"):
        points = reference_front(instance).points
        assert set(front_lines(instance)) == set(points)
        drawn = [points[0], *random.Random(instance.name).sample(points[1:-1], 20), points[-1]]
        schedules = schedules_of(instance, drawn)
        assert [validate(instance, schedules[point]).scores[1:] for point in drawn] == drawn


def test_versions_1_and_2_open_and_bare_numbers_prove_nothing(msrcpsp):
    one, two = (listed(msrcpsp, "--folder", FROZEN / f"record-v{version}") for version in (1, 2))
    # The one schedule is that of the shortest duration, from the record beside it.
    assert (one["points"], one["schedules"], one["proven_deadlines"] <= 1) == (31, 1, True)
    assert (two["points"], two["schedules"], two["proven_deadlines"]) == (31, 31, 65)
    assert one["front"][0] == two["front"][0] == [66, 12381.7]


def test_any_ids_in_the_same_order_get_the_schedules_in_their_own():
    spaced = SAMPLE.renumbered({task.id: 10 * task.id for task in SAMPLE.tasks})
    points = reference_front(spaced).points
    schedules = schedules_of(spaced, points)
    assert len(schedules) == len(points)
    assert {a.task for a in schedules[points[3]]} == {task.id for task in spaced.tasks}


def test_without_its_schedules_a_front_opens_and_says_so(msrcpsp, folder):
    records.schedules_path(folder, "sample_10").unlink()
    done = fronts(msrcpsp, "--json", "--folder", folder)
    assert [json.loads(done.stdout)[key] for key in ("points", "proven_deadlines")] == [31, 0]
    assert "31 points of sample_10 have no schedule here" in done.stderr


def repacked(change):
    def tamper(data):
        data["xz"] = change(data["xz"])
        data["schedules_sha256"] = sha256(data["xz"]).hexdigest()

    return tamper


def changed(change):
    return repacked(lambda packed: to_xz(change(from_xz(SAMPLE, packed, 31))))


def all_on(resource, order):
    return "|".join(" ".join(map(str, order)) * (r == resource) for r in range(3))


@pytest.mark.parametrize(
    ("tamper", "complaint"),
    [
        (lambda d: d.update(points=d["points"].replace(" ", "1 ", 3)), "another duration or cost"),
        (repacked(lambda packed: packed[8:]), "cannot be unpacked"),
        (lambda d: d.update(xz=to_xz(["1"])), r"sample_10\.xz beside it is not the file"),
        (lambda d: d.pop("schedules_sha256"), "damaged"),
        (lambda d: d.update(version=3), "upgrade"),
        (changed(lambda lines: lines[1:]), "31 points and 30 schedules"),
        (changed(lambda lines: lines[::-1]), "another duration or cost"),
        (changed(lambda lines: [line.replace("10", "9") for line in lines]), "each task once"),
        (changed(lambda lines: [all_on(0, range(10, 0, -1))] * 31), "has to wait for"),
        (changed(lambda lines: [all_on(0, range(1, 11))] * 31), "at 66 hours, task 1 needs"),
    ],
)
def test_a_tampered_front_is_refused(folder, tamper, complaint):
    path = records.record_path(folder, SAMPLE.name, "pareto")
    data = {**json.loads(path.read_bytes()), "xz": path.with_suffix(".xz").read_bytes()}
    tamper(data)
    path.with_suffix(".xz").write_bytes(data.pop("xz"))
    path.write_text(json.dumps(data), encoding="utf-8")
    with pytest.raises(InputError, match=rf"sample_10\.json: .*{complaint}"):
        schedules_of(SAMPLE, reference_front(SAMPLE, folder).points, folder)


def test_the_command_exports_every_point_or_one(msrcpsp, tmp_path):
    for _ in range(2):
        row = listed(msrcpsp, "--export", tmp_path / "all")
    names = {f"sample_10.{duration}.sol" for duration, _ in row["front"]}
    assert {f.name for f in (tmp_path / "all").glob("*.sol")} == names
    listed(msrcpsp, "--export", tmp_path, "--deadline", row["front"][5][0] - 1)
    [file] = tmp_path.glob("*.sol")
    done = msrcpsp("validate", file, "--certificate", tmp_path / "sample_10.json", "--json")
    assert [json.loads(done.stdout)[key] for key in ("duration", "cost")] == row["front"][4]
    too_early = fronts(msrcpsp, "--export", tmp_path, "--deadline", 3)
    assert "no stored schedule within 3 hours" in too_early.stderr


def test_an_export_spares_a_persons_schedule(msrcpsp, tmp_path):
    (tmp_path / "sample_10.66.sol").write_text("mine", encoding="utf-8")
    done = fronts(msrcpsp, "--export", tmp_path)
    assert (done.returncode, [f.name for f in tmp_path.iterdir()]) == (2, ["sample_10.66.sol"])


def test_a_remake_spares_a_persons_archive_and_replaces_its_own(msrcpsp, folder):
    remake = "--remake", "--folder", folder, "--jobs", 1, "--evaluations", 1000
    assert listed(msrcpsp, *remake)["schedules"] == 31
    (path := records.schedules_path(folder, "sample_10")).write_bytes(mine := to_xz(["my notes"]))
    assert (fronts(msrcpsp, *remake).returncode, path.read_bytes()) == (2, mine)


def test_resequencing_keeps_each_cost_and_saves_bytes():
    instance = load_instance("sample_100")
    before = solve_front(instance, limits=Limits(evaluations=300_000)).points
    after = list(resequenced(instance, [point.schedule for point in before]))
    for point, schedule in zip(before, after, strict=True):
        _, duration, cost = validate(instance, schedule).scores
        assert (duration <= point.duration, cost) == (True, point.cost)
    ours = to_xz(to_line(instance, schedule) for schedule in after)
    assert len(ours) < len(to_xz(to_line(instance, point.schedule) for point in before))


def test_the_table_sums_the_fronts(msrcpsp):
    first, second, total = map(str.split, fronts(msrcpsp, "sample_15").stdout.splitlines()[-3:])
    sums = [str(int(a) + int(b)) for a, b in zip(first[1:], second[1:], strict=True)]
    assert total == ["total", *sums]


def test_a_further_run_only_improves_a_stored_front(tmp_path):
    instance, found = load_instance("sample_30"), []
    for seed, evaluations in enumerate([300_000, 20_000]):
        limits = Limits(evaluations=evaluations)
        found.append(solve_front(instance, limits=limits, seed=seed))
        list(RecordFolder(tmp_path).keep([("", offers_of_front(instance, found[-1], limits))]))
    front = reference_front(instance, tmp_path)
    for duration, cost, _ in (point for run in found for point in run.points):
        assert any(d <= duration and c <= cost for d, c in front.points)
    assert len(schedules_of(instance, front.points, tmp_path)) == len(front.points)
    for duration, _ in front.points:
        assert front.bounds.cost_at(duration) == max(run.bounds.cost_at(duration) for run in found)
    stored = json.loads(records.record_path(tmp_path, instance.name, "pareto").read_bytes())
    assert [run["seed"] for run in stored["runs"]] == [0, 1]
