"""The records that ship are revalidated here, and prove what the docs say they do."""

import csv
import json
import random
from fractions import Fraction
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, Objective, five_front, load_instance, load_set, record_for
from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_validator import records
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records.fronts import front_lines, reference_front, schedules_of

ROOT = Path(__file__).parents[2]
STORED = json.loads((records.FOLDER / "do/sample_10.json").read_bytes())


def assert_says(page, *statements):
    """The counts in the docs are those of the records, wherever the page breaks its lines."""
    text = " ".join((ROOT / page).read_text(encoding="utf-8").split())
    for statement in statements:
        assert statement in text, f"{page} should say: {statement}"


def test_the_docs_count_the_proven_durations(msrcpsp, shared):
    def rows(*words):
        return list(map(json.loads, msrcpsp("records", *words, "--json").stdout.splitlines()))

    sets, keys = rows("official", "--summary"), ("proven", "by_critical_path", "by_long_proof")
    counts = [sum(row[key] for row in sets) for key in ("instances", *keys)]
    still_open = [
        f"{row['instance']}: {row['duration']} hours, with the bound {bound:g}"
        for row in rows(*(row["set"] for row in sets if row["proven"] < row["instances"]))
        if (bound := row["long_bound"] or row["lower_bound"]) < row["duration"]
    ]
    assert counts[0] - len(still_open) == counts[1] >= 264
    assert_says("README.md", f"{counts[1]} of the 265 official instances")
    assert_says("docs/records.md", f"| official | {' | '.join(map(str, counts))} |", *still_open)


def test_the_docs_count_what_is_proven_on_d36(shared):
    rows = csv.DictReader((shared / "reference/d36.csv").read_text("utf-8").splitlines())
    gaps, cheapest, points, deadlines, proven = [], 0, 0, 0, 0
    for row in rows:
        instance = load_instance(row["instance"])
        do, bo, co = (record_for(instance, mode) for mode in ("do", "bo", "co"))
        assert do.optimal
        assert do.scores.duration == int(row["optimal_duration"])
        assert co.scores.cost == Fraction(row["minimum_cost"])
        assert co.bounds.duration_at(co.scores.cost) == co.scores.duration
        cheapest += do.bounds.cost_at(do.scores.duration) == do.scores.cost
        gaps.append(bo.scores.evaluation / bo.evaluation_bound - 1)
        front = reference_front(instance)
        assert list(front.points) == non_dominated(front.points)
        assert all(front.bounds.cost_at(duration) <= cost for duration, cost in front.points)
        for mode, record in (("do", do), ("bo", bo), ("co", co)):
            a, b, c = Objective(mode).coefficients(instance)
            best = min((a * d + b * cost + c, d, cost) for d, cost in front.points)
            assert record.scores == best
        # Each point has a stored schedule. Validating them all takes a minute, so a share is drawn.
        singles = {record.scores[1:] for record in (do, bo, co)}
        assert set(front.points) <= front_lines(instance).keys() | singles
        drawn = random.Random(instance.name).sample(front.points, 50)
        assert list(schedules_of(instance, drawn)) == drawn
        bounded = BoundedFront(front.points, front.bounds)
        points += len(front.points)
        deadlines, proven = deadlines + bounded.deadlines, proven + bounded.proven()
    assert min(gaps) >= 0
    assert (proven, deadlines) == (34_860, 36_757)
    assert_says("README.md", f"{proven:,} of the {deadlines:,} deadlines")
    assert_says(
        "docs/records.md",
        f"The duration on 36, and the least cost at that duration on {cheapest}.",
        f"The evaluation on {gaps.count(0)}.",
        f"The mean gap to the bound is {float(sum(gaps)) / 36:.3%}.",
        "The least cost, and the least duration at that cost, on 36.",
        f"{proven:,} of the {deadlines:,} deadlines",
        f"{points:,} points",
    )


@pytest.mark.parametrize("mode", ["do", "bo", "co"])
def test_the_samples_have_records_under_any_ids_in_the_same_order(mode):
    for instance in load_set("sample"):
        record = record_for(instance, mode)
        assert record.evaluation_bound <= record.scores.evaluation
    instance = load_instance("sample_10")
    spaced = instance.renumbered({task.id: 10 * task.id for task in instance.tasks})
    assert record_for(spaced, mode).scores == record_for(instance, mode).scores


def test_a_record_takes_the_arguments_that_solve_takes():
    record = record_for(load_instance("sample_10"), Objective("bo"))
    assert record_for("sample_10", "bo") == record
    assert record_for("sample_10", 0.5, str(records.FOLDER)) == record
    assert five_front("sample_10") == five_front(load_instance("sample_10"))
    with pytest.raises(InputError, match="instance must be"):
        record_for(10, "do")


def test_version_1_opens():
    record = record_for("sample_10", "do", ROOT / "tests/frozen/record-v1")
    assert (record.scores.duration, record.optimal) == (66, True)


def test_the_older_numbering_finds_the_same_record(shared):
    assert record_for(shared / "field/old-ids/200_20_150_9_D5.def").scores.duration == 900


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("{", "damaged"),
        ('{"version": 1}', "damaged"),
        ("[]", "damaged"),
        ('{"version": 2}', "upgrade"),
        pytest.param(
            json.dumps(STORED | {"schedule": STORED["schedule"][:-1]}), "missing", id="cut"
        ),
    ],
)
def test_a_bad_record_is_refused_with_its_file(tmp_path, text, complaint):
    (tmp_path / "do").mkdir()
    (tmp_path / "do" / "sample_10.json").write_text(text)
    with pytest.raises(InputError, match=rf"sample_10\.json: .*{complaint}"):
        record_for("sample_10", "do", tmp_path)


@pytest.mark.parametrize(("name", "mode"), [("sample_30", "co"), ("team_10", "do")])
def test_the_command_remakes_keeps_lists_and_exports(msrcpsp, command, tmp_path, name, mode):
    words = "records", name, "--mode", mode, "--json"
    remake = *words, "--remake", "--folder", tmp_path / "own", "--jobs", 1
    first, second = msrcpsp(*remake), msrcpsp(*remake, "--export", tmp_path)
    assert ("remade" in first.stderr, "no better" in second.stderr) == (True, True)
    new, old = json.loads(second.stdout), json.loads(msrcpsp(*words).stdout)
    assert (new["duration"], new["cost"], new["tie_proven"]) == (old["duration"], old["cost"], True)
    assert (new["cost"] is None, new["long_bound"]) == (name == "team_10", None)
    words = f"{name}.sol", "--mode", mode, "--certificate", f"{name}.json", "--json"
    verdict = json.loads(command("msrcpsp-validate", *words).stdout)
    assert (verdict["duration"], verdict["optimal"]) == (new["duration"], True)
