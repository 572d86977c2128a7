"""The records that ship are revalidated here, and prove what the docs say they do."""

import csv
import json
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from msrcpsp_bench import (
    FrontResult,
    InputError,
    Limits,
    Objective,
    five_front,
    load_instance,
    load_set,
    record_for,
    solve,
    solve_front,
)
from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.records.keeping import keep
from msrcpsp_bench.records.listing import listed_record, summary
from msrcpsp_bench.records.remake import offers_of_front, offers_of_run
from msrcpsp_instances import catalogue
from msrcpsp_instances.store import load_entry
from msrcpsp_validator import records
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.pareto import non_dominated

ROOT = Path(__file__).parents[2]


def assert_says(page, *statements):
    """The counts in the docs are those of the records, wherever the page breaks its lines."""
    text = " ".join((ROOT / page).read_text(encoding="utf-8").split())
    for statement in statements:
        assert statement in text, f"{page} should say: {statement}"


def test_the_docs_count_the_proven_durations(shared):
    entries = catalogue.members("official")
    outcomes = [listed_record(e, load_entry(e), "do", records.FOLDER).outcome for e in entries]
    row = summary("official", outcomes)
    assert row["proven"] >= 264
    counts = [row[key] for key in ("instances", "proven", "by_critical_path", "by_long_proof")]
    still_open = [
        f"{o.entry.name}: {o.duration} hours, with the bound {o.bound}"
        for o in outcomes
        if o.bound < o.duration
    ]
    assert_says("README.md", f"{row['proven']} of the 265 official instances")
    assert_says("docs/records.md", f"| official | {' | '.join(map(str, counts))} |", *still_open)


def test_the_docs_count_what_is_proven_on_d36(shared):
    with (shared / "reference" / "d36.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    gaps, cheapest, points, deadlines, proven = [], 0, 0, 0, 0
    for row in rows:
        instance = load_instance(row["instance"])
        do, bo, co = (record_for(instance, Objective(mode)) for mode in ("do", "bo", "co"))
        assert do.optimal
        assert do.scores.duration == int(row["optimal_duration"])
        assert co.scores.cost == Fraction(row["minimum_cost"])
        assert co.bounds.duration_at(co.scores.cost) == co.scores.duration
        cheapest += do.bounds.cost_at(do.scores.duration) == do.scores.cost
        gaps.append(bo.scores.evaluation / bo.evaluation_bound - 1)
        front = records.reference_front(instance)
        assert list(front.points) == non_dominated(front.points)
        assert all(front.bounds.cost_at(duration) <= cost for duration, cost in front.points)
        for mode, record in (("do", do), ("bo", bo), ("co", co)):
            a, b, c = Objective(mode).coefficients(instance)
            best = min((a * d + b * cost + c, d, cost) for d, cost in front.points)
            assert record.scores == best
        # Each point has a stored schedule. Validating them all takes a minute, so a share is drawn.
        singles = {record.scores[1:] for record in (do, bo, co)}
        assert set(front.points) <= records.front_lines(instance).keys() | singles
        drawn = random.Random(instance.name).sample(front.points, 50)
        assert list(records.schedules_of(instance, drawn)) == drawn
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


def test_the_older_numbering_finds_the_same_record(shared):
    old = load_instance(shared / "field" / "old-ids" / "200_20_150_9_D5.def")
    assert record_for(old, Objective("do")).scores.duration == 900


def test_any_ids_in_the_same_order_find_the_same_record():
    instance = load_instance("sample_10")
    spaced = instance.renumbered({task.id: 10 * task.id for task in instance.tasks})
    assert (
        record_for(spaced, Objective("do")).scores == record_for(instance, Objective("do")).scores
    )


@pytest.mark.parametrize("mode", ["do", "bo", "co"])
def test_the_samples_have_records(mode):
    for instance in load_set("sample"):
        record = record_for(instance, Objective(mode))
        assert record.evaluation_bound <= record.scores.evaluation


def test_a_record_takes_the_arguments_that_solve_takes():
    record = record_for(load_instance("sample_10"), Objective("bo"))
    assert (
        record_for("sample_10", "bo") == record_for("sample_10", 0.5, str(records.FOLDER)) == record
    )
    assert five_front("sample_10") == five_front(load_instance("sample_10"))
    with pytest.raises(InputError, match="instance must be"):
        record_for(10, "do")


def test_version_1_opens():
    instance, folder = (
        load_instance("sample_10"),
        Path(__file__).parents[1] / "frozen" / "record-v1",
    )
    record = record_for(instance, Objective("do"), folder)
    assert (record.scores.duration, record.optimal) == (66, True)
    assert records.reference_front(instance, folder).points[0] == (66, Fraction("12381.7"))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("{", "damaged"),
        ('{"version": 1}', "damaged"),
        ("[]", "damaged"),
        ('{"version": 2}', "upgrade"),
    ],
)
def test_an_unreadable_record_names_its_file(tmp_path, text, complaint):
    (tmp_path / "do").mkdir()
    (tmp_path / "do" / "sample_10.json").write_text(text)
    with pytest.raises(InputError, match=rf"sample_10\.json: .*{complaint}"):
        record_for(load_instance("sample_10"), Objective("do"), tmp_path)


def test_a_tampered_record_is_refused(tmp_path):
    stored = json.loads(records.record_path(records.FOLDER, "sample_10", "do").read_text())
    stored["schedule"].pop()
    (tmp_path / "do").mkdir()
    (tmp_path / "do" / "sample_10.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="missing"):
        record_for(load_instance("sample_10"), Objective("do"), tmp_path)


def offer_run(instance, run, limits, folder):
    """The modes whose records the run has improved."""
    if isinstance(run, FrontResult):
        offers = offers_of_front(instance, run, limits)[1:]
    else:
        offers = offers_of_run(instance, run, limits, folder)
    [(_, news)] = keep([(instance.name, offers)], folder)
    return sorted({words[-2:].lower() for words in news})


def test_a_run_gives_its_stronger_proof_and_a_front_its_better_schedules(tmp_path):
    instance, objective = load_instance("sample_30"), Objective("bo")
    shipped, few = record_for(instance, objective), Limits(evaluations=1)
    poor = solve(instance, objective=objective, limits=few)
    plain = Certificate(instance.name, instance.fingerprint)
    assert offer_run(instance, replace(poor, certificate=plain), few, tmp_path) == ["bo"]
    limits = Limits(evaluations=100_000)
    assert offer_run(instance, solve_front(instance, limits=limits), limits, tmp_path) == ["bo"]
    won = record_for(instance, objective, tmp_path)
    assert (won.solver, won.certificate) == ("sweep", plain)
    assert won.scores < poor.scores
    proving = replace(poor, certificate=shipped.certificate)
    assert [offer_run(instance, proving, few, tmp_path) for _ in range(2)] == [["bo"], []]
    kept = record_for(instance, objective, tmp_path)
    assert (kept.schedule, kept.solver) == (won.schedule, "sweep")
    assert kept.evaluation_bound == shipped.evaluation_bound


def test_the_command_remakes_lists_and_exports(msrcpsp, command, tmp_path):
    made = msrcpsp(
        "records",
        "sample_30",
        "--mode",
        "co",
        "--remake",
        "--folder",
        tmp_path,
        "--jobs",
        1,
        "--json",
    )
    shipped = msrcpsp("records", "sample_30", "--mode", "co", "--json", "--export", tmp_path)
    new, old = json.loads(made.stdout), json.loads(shipped.stdout)
    assert (new["duration"], new["cost"], new["tie_proven"]) == (old["duration"], old["cost"], True)
    done = command(
        "msrcpsp-validate", "sample_30.sol", "--mode", "co", "--certificate", "sample_30.json"
    )
    assert "optimal" in done.stdout
    assert msrcpsp("records", "sample_10", "--remake").returncode == 2
