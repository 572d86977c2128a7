import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from msrcpsp_bench import Instance, Objective, Resource, Schedule, Task, load_instance
from msrcpsp_bench.testing import instances
from msrcpsp_solvers.kernels.evaluator import new_evaluator
from msrcpsp_solvers.methods.aco import ColonyParameters, new_colony, run_ants
from msrcpsp_solvers.methods.rules import SLS, earliest_first
from tests.methods.helpers import ANY, project, run
from tests.profiles import examples


def colony_of(instance, mode, parameters, hybrid=False):
    evaluator, rng = new_evaluator(instance, Objective(mode)), np.random.default_rng(0)
    arrays = evaluator.arrays
    first_ant = SLS.solution(instance, arrays) if hybrid else None
    return evaluator, new_colony(evaluator, rng, parameters, earliest_first(arrays), first_ant)


def test_of_two_tasks_that_clash_the_one_that_was_to_start_later_moves():
    tasks = [Task(1, 4, ANY, (4,)), Task(2, 5, ANY), Task(3, 1, ANY), Task(4, 2, [(1, 0)])]
    staff = [Resource(1, 1, ANY), Resource(2, 1, [(1, 0)])]
    # Task 1 could start at hour 2, and so yields to 2 and 3. Those tie, and keep the file's order.
    expected = Schedule([(4, 2, 0), (2, 1, 0), (3, 1, 5), (1, 1, 6)])
    assert run(Instance(tasks, staff), "aco").schedule == expected


@pytest.mark.parametrize("update", ["all", "elite", "diff"])
def test_the_pheromone_follows_the_documented_formulas(update):
    t = ColonyParameters(update, ants=5, evaporation=0.2, floor=0.01, variety=0.2, kappa=2)
    evaluator, colony = colony_of(load_instance("sample_15"), "bo", t)
    expected = colony.pheromone.copy()
    best = worst = None
    kappa, stale, branches = t.kappa, 0, set()
    run_ants(evaluator, colony, t.ants)
    for _ in range(80):
        ants = [(tuple(colony.scores[k]), colony.paths[k].copy()) for k in range(t.ants)]
        ranked = sorted(ants, key=lambda ant: ant[0])
        first, last = ranked[0], max(ants, key=lambda ant: ant[0])
        stale += 1
        if best is None or first[0] < best[0]:
            best, stale = first, 1
        if worst is None or last[0] > worst[0]:
            worst = last
        variety = (last[0][0] - first[0][0]) / last[0][0]
        if update == "all":
            laid = [(ant, t.deposit / rank) for rank, ant in enumerate(ranked, 1)]
        elif update == "elite":
            laid = [(first, t.deposit), (best, t.deposit)]
        else:
            branch = "varied" if variety > t.variety else "alike" if kappa >= 0 else "spent"
            branches.add(branch)
            kappa += {"varied": 1, "alike": -1, "spent": 0}[branch]
            overall, current = (worst, last) if branch == "alike" else (best, first)
            laid = [(overall, t.deposit / stale), (current, t.deposit / max(variety, t.variety))]
        expected = np.maximum(t.floor, expected * (1 - t.evaporation))
        for (_, path), amount in laid:
            expected[path] += amount
        run_ants(evaluator, colony, t.ants)
        np.testing.assert_allclose(colony.pheromone, expected)
    assert update != "diff" or branches == {"varied", "alike", "spent"}


@pytest.mark.parametrize(
    ("alpha", "beta", "widths"),
    [(1, 0, [1, 5, 2]), (2, 0, [1, 25, 4]), (1, 1, [1, 5 / 2, 2 / 4]), (0, 2, [1, 1 / 4, 1 / 16])],
)
def test_ants_choose_in_proportion_to_pheromone_and_heuristic_information(alpha, beta, widths):
    parameters = ColonyParameters("elite", 20_000, float(alpha), beta, evaporation=0.0, deposit=0.0)
    evaluator, colony = colony_of(project([1], [1, 2, 4]), "co", parameters)
    colony.pheromone[:] = 1, 5, 2
    run_ants(evaluator, colony, parameters.ants + 1)
    shares = np.bincount(colony.paths[: parameters.ants, 0]) / parameters.ants
    np.testing.assert_allclose(shares, np.divide(widths, sum(widths)), atol=0.015)


def test_the_hybrids_first_path_has_nearly_all_the_pheromone():
    _, colony = colony_of(load_instance("sample_50"), "do", ColonyParameters(), hybrid=True)
    assert colony.pheromone[colony.paths[0]].sum() > 0.98 * colony.pheromone.sum()


# In BO, sls and rs tie exactly here, but not in floating point.
TIED = Instance(
    [Task(1, 1, [(0, 1)]), Task(2, 3, ANY), Task(3, 3, ANY)],
    [Resource(k, k, [(0, int(k == 2))]) for k in (1, 2, 3)],
)


@examples(50)
@example(TIED, "bo", 1)
@given(instances(), st.sampled_from(["do", "bo", "co", "0.9"]), st.sampled_from([1, 100]))
def test_the_hybrid_starts_from_its_heuristic_and_never_ends_worse(instance, mode, evaluations):
    rules = {"do": ["sls"], "co": ["rs"]}.get(mode, ["sls", "rs"])
    heuristic = min(run(instance, rule, mode).scores for rule in rules)
    result = run(instance, "hantco", mode, evaluations)
    assert result.trace[0][2:] == heuristic
    assert result.scores <= heuristic
