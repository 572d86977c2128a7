import json
from fractions import Fraction

import pytest

from msrcpsp_bench import Objective, load_instance, validate, write_schedule
from msrcpsp_bench.board.ranking import ranks
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_solvers.bounds import find_certificate
from msrcpsp_validator.certificates import check_certificate
from msrcpsp_validator.records import Record


def test_figures_are_means_over_runs_then_instances(folder, submit, rows, sample_of):
    sample_of("sample_10", "sample_15")
    submit(folder(sample_10=[1000, 1100, 1200], sample_15=[2400]), "a")
    submit(folder(sample_10=[1000], sample_15=[2000]), "b")
    a, b = rows()["a"], rows()["b"]
    assert (a["gap"], a["best_gap"], a["deviation"]) == pytest.approx((0.15, 0.1, 0.1))
    assert (a["rank"], a["runs"], a["covered"], a["instances"], a["records"]) == (2, 4, 2, 2, 1)
    assert (b["rank"], b["gap"], b["deviation"], b["records"]) == (1, 0, None, 2)


def test_leaving_out_a_hard_instance_buys_no_rank(folder, submit, rows, sample_of):
    sample_of("sample_10", "sample_15")
    submit(folder(sample_10=[1100], sample_15=[1000]), "steady")
    submit(folder(sample_10=[1000], sample_15=[3000]), "honest")
    submit(folder(sample_10=[1000]), "picky")
    assert {name: row["rank"] for name, row in rows().items()} == {
        "steady": 1,
        "honest": 2,
        "picky": None,
    }


def test_more_runs_buy_no_rank_and_exact_ties_share_one(folder, submit, rows, sample_of):
    sample_of("sample_10")
    submit(folder(sample_10=[1000, 1200] * 5), "many")
    submit(folder(sample_10=[1000, 1200]), "few")
    submit(folder(sample_10=[1099]), "once")
    submit(folder(sample_10=[1101]), "last")
    ranks = {name: row["rank"] for name, row in rows().items()}
    assert ranks == {"once": 1, "few": 2, "many": 2, "last": 4}


def test_a_tie_that_floats_would_break_is_a_tie(folder, submit, rows, sample_of):
    sample_of("sample_10", "sample_15")
    submit(folder(sample_10=[1000], sample_15=[1300]), "0 + 0.3")
    submit(folder(sample_10=[1100], sample_15=[1200]), "0.1 + 0.2")
    submit(folder(sample_10=[1300], sample_15=[1000]), "0.3 + 0")
    assert [row["rank"] for row in rows().values()] == [1, 1, 1]


def test_a_failed_run_is_never_better_than_a_bad_one(folder, submit, rows, sample_of):
    sample_of("sample_10")
    spoilt = folder(sample_10=[1000, 5000])
    (spoilt / "sample_10.2.sol").write_text("0 1-1\n")
    submit(spoilt, "failed")
    submit(folder(sample_10=[1000, 5000, 4999]), "bad")
    assert list(rows()) == ["bad", "failed"]
    assert rows()["failed"]["failed"] == 1


@pytest.mark.parametrize("mode", ["do", "bo", "co"])
def test_each_mode_ranks_by_its_own_value(mode, lasting, submit, board, tmp_path):
    instance, scores = load_instance("sample_10"), {}
    for name, hours, pick in (("cheap", 1100, min), ("quick", 1000, max)):
        schedule = lasting("sample_10", hours, pick)
        write_schedule(schedule, tmp_path / name / mode / "sample_10.sol")
        submit(tmp_path / name, name)
        found = validate(instance, schedule, Objective(mode)).scores
        scores[name] = {"do": found.duration, "bo": found.evaluation, "co": found.cost}[mode]
    (ranking,) = build_standings(board).rankings
    best = min(scores.values())
    assert ranking.mode == mode
    assert {r.entry.slug: r.gap for r in ranking.rows} == {
        name: Fraction(value) / best - 1 for name, value in scores.items()
    }


def test_gaps_use_the_shipped_record_and_beating_it_is_announced(
    monkeypatch, lasting, folder, submit, rows
):
    instance, objective = load_instance("sample_10"), Objective("do")
    schedule, certificate = lasting("sample_10", 1000), find_certificate(instance, objective)
    bounds, scores = check_certificate(instance, certificate), validate(instance, schedule).scores
    record = Record(schedule, scores, certificate, bounds, bounds.evaluation(objective), "s", 0, 1)
    monkeypatch.setattr(ranks, "record_for", lambda instance, objective: record)

    assert "new record" not in submit(folder(sample_10=[1000, 1200]), "level").stdout
    assert rows()["level"]["gap"] == pytest.approx(0.1)
    assert rows()["level"]["bound_gap"] == pytest.approx(1100 / bounds.duration - 1)
    (announced,) = json.loads(submit(folder(sample_10=[999]), "ahead", "--json").stdout)[
        "new_records"
    ]
    assert "new record on sample_10 in DO by ahead: 999 hours" in announced
    assert f"above the bound of {bounds.duration}" in announced


def test_the_published_sets_go_in_as_they_are(shared, submit, board):
    for name in ("published-a", "published-b"):
        assert submit(shared / "field" / name, name).returncode == 0
    (ranking,) = build_standings(board).rankings
    sums = {row.entry.slug: sum(c.best for c in row.summaries.values()) for row in ranking.rows}
    assert (ranking.set_name, sums) == ("d36", {"published-a": 12151, "published-b": 11742})


def test_one_instance_ranks_in_its_own_set_and_any_other_on_request(shared, submit, rows):
    assert "Small, duration" in submit(shared / "field/coursework/10_3_5_3.sol", "one").stdout
    asked = [
        rows(*words)["one"] for words in ([], ["--set=small"], ["--set=d45"], ["--set=official"])
    ]
    sizes = [("Small", 6), ("Small", 6), ("d45", 45), ("official", 265)]
    assert [(row["set"], row["instances"]) for row in asked] == sizes
