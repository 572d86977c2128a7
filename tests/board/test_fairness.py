"""Copying, shifting and repeating are each noticed, and honest coincidences are not marked."""

import json
from dataclasses import replace

import pytest

from msrcpsp_bench import Objective, Schedule, compare, load_instance
from msrcpsp_bench.board.entry import About, Entry, SubmittedRun
from msrcpsp_bench.board.ranking import ranks
from msrcpsp_bench.board.reports.export import table_files
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_validator.records import record_for
from msrcpsp_validator.records.fronts import five_front, reference_front, schedules_of
from tests.board.helpers import drawn, entry_of, lasting, ranking_of, run_of

NAME = "sample_30"


@pytest.fixture(autouse=True)
def _with_records(_no_records, monkeypatch):
    monkeypatch.setattr(ranks, "record_for", record_for)


def record(name=NAME, mode="do"):
    return record_for(load_instance(name), Objective(mode)).schedule


def one(seed):
    return drawn(1, seed, NAME)[0]


def shifted(schedule, hours):
    return Schedule(row._replace(start=row.start + hours) for row in schedule)


def delayed(schedule, hours):
    """Only the task that starts last is moved."""
    *rest, last = schedule
    return Schedule([*rest, last._replace(start=last.start + hours)])


def ranked(*entries):
    return {row.entry.slug: row for row in ranking_of(*entries).rows}


def test_exported_records_keep_their_rank_but_are_marked_and_get_no_credit(
    msrcpsp, submit, rows, board, tmp_path, sample_of
):
    sample_of("sample_10", "sample_30")
    for mode in ("do", "bo", "co"):
        msrcpsp("records", "sample_10", NAME, "--mode", mode, "--export", tmp_path / "all" / mode)
    done = submit(tmp_path / "all", "anneal")  # The name of the records' solver changes nothing.
    assert (done.returncode, done.stdout.count("2 of 2 runs match a shipped record")) == (0, 3)
    for mode in ("do", "bo", "co"):
        row = rows("--mode", mode)["anneal"]
        assert [row[key] for key in ("rank", "copied_runs", "records", "optima")] == [1, 2, 0, 0]
    for form in ("terminal", "markdown", "latex"):
        assert "match a shipped record" in msrcpsp("leaderboard", board, "--format", form).stdout
    table = msrcpsp("leaderboard", board, "--table=ranking", "--format=csv").stdout
    assert "known before" in table


@pytest.mark.parametrize("move", [shifted, delayed])
@pytest.mark.parametrize("mode", ["do", "bo", "co"])
def test_a_record_is_recognised_at_other_hours_and_from_any_mode(move, mode):
    row = ranked(entry_of("a", run_of(move(record(mode=mode), 7)), run_of(one(0))))["a"]
    assert (row.copied_runs, row.records, row.distinct_runs) == (1, 0, 2)


@pytest.mark.parametrize("name", ["team_20", "100_5_20_9_D3"], ids=["teams", "two numberings"])
def test_a_record_of_any_instance_is_recognised(name, request):
    if name != "team_20":
        request.getfixturevalue("shared")
    assert ranked(entry_of("a", run_of(shifted(record(name), 3), name=name)))["a"].copied_runs == 1


def test_the_points_of_both_reference_fronts_are_recognised():
    instance = load_instance(NAME)
    pareto = list(schedules_of(instance, reference_front(instance).points[5:10]).values())
    five = [point.schedule for point in five_front(instance)[::40]]
    own = list(map(one, range(10)))
    for mode, known in ("pareto", pareto), ("five", five):
        runs = run_of(*known, *own, mode=mode), run_of(known[0], *own, mode=mode)
        (summary,) = ranked(entry_of("a", *runs))["a"].summaries.values()
        assert list(map(bool, summary.matches)) == [True, False]  # One in eleven may be chance.
    assert ranked(entry_of("a", run_of(pareto[2])))["a"].copied_runs == 1


def test_only_a_reference_entry_is_known_to_have_made_a_record():
    claim = About("anneal", authors="msrcpsp-bench", details={"solver": "anneal"})
    runs = (run_of(record(), seed=0),)
    found = ranked(Entry("real", claim, runs, reference=True), Entry("claimed", claim, runs))
    counts = {name: (row.copied_runs, row.records) for name, row in found.items()}
    assert counts == {"real": (0, 1), "claimed": (1, 0)}


def test_the_later_of_two_entries_is_marked_and_a_replacement_keeps_its_place(files, submit, rows):
    original = files("original", [one(0), one(1)])
    submit(original, "zeta")
    done = submit(files("copy", [shifted(one(1), 5), one(2)]), "alpha")
    assert "1 of 2 runs matches zeta" in done.stdout
    submit(original, "zeta", "--replace", "--method=described at last")
    assert {name: row["copied_runs"] for name, row in rows().items()} == {"zeta": 0, "alpha": 1}
    # An early entry cannot take the credit by being replaced with another's schedules.
    submit(files("taken", [one(2)]), "zeta", "--replace")
    assert {name: row["copied_runs"] for name, row in rows().items()} == {"zeta": 1, "alpha": 0}


def test_times_of_submission_are_compared_as_times(files, submit, rows, msrcpsp, board):
    def stamp(name, time):
        path = board / "entries" / name / "entry.json"
        document = json.loads(path.read_text())
        document["instances"][NAME]["submitted"] = time
        path.write_text(json.dumps(document))

    for name, time in ("late", "2026-01-01T10:00Z"), ("early", "2026-01-01 12:00+05:30"):
        submit(files(name, [one(0)]), name)
        stamp(name, time)
    assert {name: row["copied_runs"] for name, row in rows().items()} == {"early": 0, "late": 1}
    stamp("late", "0")
    assert f"entry.json: the time of {NAME} must be" in msrcpsp("leaderboard", board).stderr


def test_another_spelling_in_the_stored_file_hides_nothing(files, submit, rows, board):
    submit(files("mine", [record()]), "mine")
    path = board / "entries" / "mine" / f"{NAME}.csv"
    header, line = path.read_text().splitlines()
    *head, packed, trace = line.split(",")
    respelt = "|".join(reversed(packed.replace(" ", "  0").split("|")))
    path.write_text(f"{header}\n{','.join([*head, respelt, trace])}\n")
    assert rows()["mine"]["copied_runs"] == 1


def test_where_the_order_is_unknown_both_are_marked():
    found = ranked(entry_of("a", run_of(one(0))), entry_of("b", run_of(one(0))))
    assert [row.copied_runs for row in found.values()] == [1, 1]


def test_shortening_an_earlier_schedule_is_new_work():
    found = ranked(
        entry_of("a", run_of(delayed(one(0), 500))), entry_of("b", run_of(one(0)), day=2)
    )
    assert [row.copied_runs for row in found.values()] == [0, 0]


def test_obvious_answers_are_not_marked():
    tiny = entry_of("a", run_of(record("sample_15"), name="sample_15"), run_of(one(0)))
    assert (ranked(tiny)["a"].copied_runs, ranked(tiny)["a"].records) == (0, 1)

    cheapest = run_of(lasting(NAME, 5000), mode="co")
    assert ranked(entry_of("a", cheapest), entry_of("b", cheapest, day=2))["b"].records == 1

    rule = entry_of("rule", run_of(one(0), evaluations=1), reference=True)
    mine = entry_of("mine", run_of(one(0)), day=2)
    assert ranked(rule, mine)["mine"].copied_runs == 0
    assert ranked(replace(rule, reference=False), mine)["mine"].copied_runs == 1


@pytest.mark.parametrize("hours", [0, 1])
def test_one_run_given_ten_times_is_one_run(hours, files, msrcpsp):
    once = files("once", (shifted(one(0), hours * k) for k in range(10)))
    other = files("other", (delayed(one(k), 900) for k in range(1, 11)))
    result = json.loads(msrcpsp("compare", once, other, "--json").stdout)
    assert [(row["runs"], row["distinct_runs"]) for row in result["rows"]] == [(10, 1), (10, 10)]
    (test,) = result["instances"]
    assert (test["t_p"], test["rank_sum_p"], test["note"]) == (None, None, "single run")
    assert "rlap" not in compare(once, other).table()


def test_a_delay_that_changes_no_value_makes_no_new_run():
    runs = [run_of(delayed(one(0), 100 * k), mode="co") for k in range(3)]
    failed = SubmittedRun(NAME, "co", failure="crash")
    row = ranked(entry_of("a", *runs, failed, failed))["a"]
    assert (row.runs, row.distinct_runs) == (5, 3)


def test_a_front_is_a_repeat_also_shifted_or_with_a_point_left_out():
    front = list(map(one, range(5)))
    fronts = front, [shifted(s, 9) for s in front], front[1:], [front[0], one(8), one(9)]
    row = ranked(entry_of("a", *(run_of(*own, mode="pareto") for own in fronts)))["a"]
    assert row.summaries[NAME].distinct == (0, 3)


@pytest.mark.parametrize("form", ["terminal", "markdown", "latex", "csv"])
def test_a_ranking_is_in_order_and_states_budgets_and_reconstructions(form, files, msrcpsp):
    words = "compare", files("slow", [one(0)]), "hantco", "--table=ranking", "--format", form
    text = " ".join(msrcpsp(*words).stdout.split())
    assert text.index("hantco") < text.index("slow")
    assert all(part in text for part in ("evaluations", "not stated", "reconstruction"))
    assert form == "csv" or "https://doi.org/10.1007/s00500-014-1455-x" in text
    assert form == "csv" or "Only the schedules are verified" in text


def test_a_reconstruction_is_marked_under_any_name():
    table = compare({"Ants": "aco"}, "rs", mode="co", instances=NAME).table("latex")
    assert r"\multicolumn{3}{c}{Ants$^\dagger$}" in table
    assert r"\multicolumn{3}{c}{rs}" in table
    assert "rs: Resource salary rule" in table


def test_a_long_budget_is_cut_in_its_column_only(files, submit, msrcpsp, board):
    budget = "ten minutes on each of sixty-four cores, and then some"
    submit(files("mine", [one(0)]), "mine", "--budget", budget)
    exported = table_files(build_standings(board))
    for name in ("leaderboard.md", "leaderboard.tex", "leaderboard.json", "leaderboard.csv"):
        assert budget in exported[name]
    assert budget in msrcpsp("leaderboard", board, "--table=ranking", "--format=csv").stdout
