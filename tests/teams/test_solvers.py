"""The team methods, the default solver above all, and their public decoder."""

import numpy as np
import pytest
from hypothesis import given

from msrcpsp_bench import (
    InputError,
    Instance,
    Limits,
    Objective,
    Resource,
    Skill,
    Task,
    TeamDecoder,
    generate_teams,
    load_instance,
    solve,
    validate,
)
from msrcpsp_bench.testing import instances
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_instances import generate_rcpsp
from msrcpsp_solvers.budget import Budget
from msrcpsp_solvers.registry import find_solver
from msrcpsp_solvers.teams.kernels.skill_sets import tightest_skill_sets
from msrcpsp_solvers.teams.search import evolution
from msrcpsp_solvers.teams.search.context import Context
from tests.profiles import examples

METHODS = ["anneal", "rule", "random", "ga", "cpsat"]
TEAM_20, TEAM_40 = load_instance("team_20"), load_instance("team_40")
RCPSP_60 = generate_rcpsp(60, 40, 80, 4, seed=0)
tiny = instances(teams=True, max_tasks=6, max_resources=4)


def solved(instance, solver="anneal", evaluations=20_000, **options):
    return solve(instance, solver, limits=Limits(evaluations=evaluations), **options)


@examples(60)
@given(tiny)
def test_the_default_solver_finds_the_optimum_of_a_tiny_instance(instance):
    result = solved(instance, evaluations=30_000)
    assert result.lower_bound <= exact_front(instance)[0].duration == result.duration


@examples(15)
@given(tiny)
def test_cpsat_agrees_with_brute_force(instance):
    result = solved(instance, "cpsat", 10**6, params={"warm_start": 0})
    assert result.duration == exact_front(instance)[0].duration


@pytest.mark.parametrize("solver", METHODS)
def test_a_seed_and_a_budget_give_one_schedule(solver):
    first, second = (solved(TEAM_20, solver, 3000) for _ in range(2))
    assert first.schedule == second.schedule
    assert 0 < first.evaluations <= 3000


@pytest.mark.parametrize("evaluations", [1, 2, 7, 100])
def test_the_default_solver_keeps_to_a_small_budget(evaluations):
    assert solved(TEAM_40, evaluations=evaluations).evaluations <= evaluations


def test_search_pays_and_begins_from_a_given_schedule():
    anneal, rule, random, ga = (solved(TEAM_40, name) for name in METHODS[:4])
    assert max(anneal.duration, ga.duration) < min(rule.duration, random.duration)

    def first_duration(name, start):
        """Without `solve`, which keeps the start whatever the method does."""
        budget = Budget(TEAM_40, Objective(), Limits(evaluations=1), start=start)
        found = find_solver(name).function(TEAM_40, Objective(), budget, np.random.default_rng(1))
        return budget.validate(found).duration

    for name in ("anneal", "ga"):
        assert first_duration(name, anneal.schedule) < first_duration(name, None), name


def context_of(instance, evaluations=1000):
    budget = Budget(instance, Objective(), Limits(evaluations=evaluations))
    return Context(instance, budget, np.random.default_rng(0))


def test_an_evaluation_is_a_generated_schedule_where_resources_have_one_skill(monkeypatch):
    generated, evolve = [], evolution.evolve

    def counting(*arguments):
        count, found = evolve(*arguments)
        generated.append(count)
        return count, found

    monkeypatch.setattr(evolution, "evolve", counting)
    result = solved(RCPSP_60, evaluations=5000, params={"proving": 0})
    assert sum(generated) == result.evaluations == 5000


def test_teams_are_fixed_only_where_no_skill_leaves_a_choice():
    a, b, c = Skill(1, 0), Skill(2, 0), Skill(3, 0)
    tasks = [Task(1, 3, [a, b]), Task(2, 3, [c])]

    def fixed(*kinds):
        staff = [Resource(k, 0, skills) for k, skills in enumerate(kinds, 1)]
        return context_of(Instance(tasks, staff, teams=True)).fixed_teams

    assert fixed([a, b], [a, b], [c]).tolist() == [[2, 0], [0, 1]]
    assert fixed([a, b], [a], [c]) is None


def test_more_capacities_than_the_relaxation_keeps_are_all_obeyed():
    staff = [Resource(k, 0, [Skill(k, 0)]) for k in range(1, 141)]
    tasks = [Task(k, 1 + k % 3, [Skill(1 + k % 140, 0)]) for k in range(1, 281)]
    instance = Instance(tasks, staff, teams=True)
    assert context_of(instance).fixed_teams is None
    assert solved(instance, evaluations=10).duration == 5


@pytest.mark.parametrize(("limit", "counted"), [(100, 100), (99, 0)])
def test_a_provers_work_counts_once_its_schedule_is_used(limit, counted):
    context = context_of(TEAM_20, limit)
    context.spend(100 * context.relaxed_effort)
    assert context.budget.evaluations == 0
    context.hand_over(np.zeros(len(TEAM_20.tasks), np.int64))
    assert context.budget.evaluations == counted
    assert (context.proposed is not None) == bool(counted)


def test_a_time_limit_that_is_not_reached_changes_nothing():
    runs = [solve(RCPSP_60, limits=Limits(seconds, 5000)) for seconds in (None, 100)]
    assert runs[0].schedule == runs[1].schedule


@pytest.mark.parametrize("solver", METHODS)
def test_a_place_goes_only_to_a_member_of_its_level(solver):
    staff = [Resource(1, 0, [Skill(1, 1)]), Resource(2, 0, [Skill(1, 3)])]
    instance = Instance([Task(k, 4, [Skill(1, 2)]) for k in (1, 2)], staff, teams=True)
    assert solved(instance, solver, 100).duration == 8


def test_levels_keep_every_capacity_of_the_problem_without_them():
    instance = generate_teams(30, 60, 40, 6, levels=5)
    ours, basic = tightest_skill_sets(instance), tightest_skill_sets(instance.basic)
    assert len(ours.sets) > 128
    for capacity, demand in zip(basic.capacity, basic.demand.T, strict=True):
        assert ((ours.capacity <= capacity) & (demand <= ours.demand.T).all(axis=1)).any()


def test_it_stops_at_its_bound():
    result = solved("team_10", evaluations=10**9)
    assert result.optimal
    assert result.evaluations < 10**5


def test_long_hours_change_little():
    short = solved(TEAM_20, evaluations=100_000)
    for jitter in (0, 1):
        tasks = [
            task._replace(duration=task.duration and task.duration * 10**9 + jitter * task.id)
            for task in TEAM_20.tasks
        ]
        long = solved(Instance(tasks, TEAM_20.resources, teams=True), evaluations=100_000)
        assert long.duration / 10**9 == pytest.approx(short.duration, rel=0.05)
        # The provers that count hour by hour close the short one, but take no uneven long hours.
        assert long.lower_bound / 10**9 == pytest.approx(short.lower_bound, rel=0.1)


@pytest.mark.parametrize("solver", METHODS[:4])
def test_hundreds_of_resources_and_more_than_64_skills(solver):
    instance = generate_teams(30, 300, 20, 100, largest_team=40)
    assert len({resource.kind for resource in instance.resources}) > 64
    assert validate(instance, solved(instance, solver, 300).schedule)


def test_a_task_with_too_many_skills_is_refused_in_words():
    skills = [Skill(k, 0) for k in range(1, 66)]
    staff = [Resource(k, 0, skills) for k in range(1, 66)]
    assert solve(Instance([Task(1, 4, skills[1:])], staff, teams=True)).duration == 4
    with pytest.raises(InputError, match="up to 64 different skills in one task"):
        solve(Instance([Task(1, 4, skills)], staff, teams=True))


@pytest.mark.parametrize(
    ("solver", "params", "words"),
    [
        ("tabu", {}, "teams"),
        ("anneal", {"max_cost": 5}, "no cost"),
        ("rule", {"resources": "salary"}, "must be start or skill"),
    ],
)
def test_what_has_no_meaning_with_teams_is_refused(solver, params, words):
    with pytest.raises(InputError, match=words):
        solve(TEAM_20, solver, params=params)


@examples(40)
@given(instances(teams=True, max_tasks=12, max_resources=6))
def test_the_decoder_scores_what_it_schedules(instance):
    decoder, rng = TeamDecoder(instance), np.random.default_rng(0)
    orders = decoder.sample(rng, 3)
    preferences = rng.random((3, len(instance.tasks), len(decoder.kinds)))
    batch = decoder.evaluate(orders, preferences)
    for row, (order, preference) in enumerate(zip(orders, preferences, strict=True)):
        scores = validate(instance, decoder.schedule(order, preference)).scores
        assert scores.duration == batch.duration[row]
        assert scores.duration == decoder.evaluate(order, preference).duration
        assert float(scores.evaluation) == pytest.approx(batch.evaluation[row])


def test_the_decoder_takes_the_preferred_kind():
    a, b = Skill(1, 0), Skill(2, 0)
    staff = [Resource(1, 0, [a]), Resource(2, 0, [a, b])]
    decoder = TeamDecoder(Instance([Task(1, 3, [a]), Task(2, 3, [b])], staff, teams=True))
    assert decoder.kinds == [[1], [2]]
    assert [decoder.evaluate([0, 1], keys).duration for keys in (None, [0, 1], [1, 0])] == [3, 3, 6]


@pytest.mark.parametrize(
    ("order", "preference", "words"),
    [
        (range(21, -1, -1), None, "before a predecessor"),
        ([0] * 22, None, "twice"),
        (range(22), [1, 2], "preference must have the shape"),
        (range(22), "least", "must hold numbers"),
    ],
)
def test_the_decoder_names_a_wrong_row(order, preference, words):
    with pytest.raises(InputError, match=words):
        TeamDecoder(TEAM_20).evaluate(list(order), preference)
