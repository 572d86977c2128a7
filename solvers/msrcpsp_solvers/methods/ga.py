"""A genetic algorithm, one of the paper's two rivals. It is not specified there: this is ours."""

from functools import partial
from typing import Annotated, Literal

from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.evaluator import EVALUATIONS, Evaluator, evaluate, new_evaluator
from msrcpsp_solvers.kernels.jit import lean_kernel
from msrcpsp_solvers.methods import genetic
from msrcpsp_solvers.methods.genetic import Operators, Population
from msrcpsp_solvers.methods.rules import Start, first_solution
from msrcpsp_solvers.methods.slices import run_in_slices
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import traits
from msrcpsp_validator import Objective, Schedule

OperatorKind = Annotated[Literal["classic", "specific"], "mutation: blind, or by load and salary"]
PopulationSize = Annotated[int, "members of the population", Between(2, 10_000)]
Crossover = Annotated[float, "share of children with two parents", Between(0, 1)]
Mutations = Annotated[int, "a child has from one to this many mutations", Between(1, 1000)]


@traits(teams=True, limits=Limits(evaluations=45_000))
def ga(
    instance: Instance,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    operators: OperatorKind = "specific",
    start: Annotated[Start, "the first member; the others are random"] = "random",
    population: PopulationSize = 100,
    crossover: Crossover = 0.7,
    mutations: Mutations = 3,
) -> Schedule:
    """A steady-state genetic algorithm with tournaments and one-point crossover."""
    # The specific mutation goes by load and salary, which a team's favourite does not have.
    specific = operators == "specific" and not instance.teams
    chosen = Operators(specific, crossover, mutations, float(objective.weight))
    if instance.teams:
        from msrcpsp_solvers.methods.teams import TeamMethods

        return TeamMethods(instance, budget).ga(rng, chosen, population, start == "heuristic")
    evaluator = new_evaluator(instance, objective)
    members = genetic.new_population(evaluator.arrays, rng, chosen, population + 1)
    if first := first_solution(instance, evaluator.arrays, objective, budget, start):
        members.orders[0], members.resources[0] = first
    return run_in_slices(instance, budget, evaluator, partial(_evolve, evaluator, members))


@lean_kernel
def _evolve(evaluator: Evaluator, members: Population, count: int) -> None:
    """Makes ``count`` evaluations: first of the initial members, and then of children."""
    for _ in range(count):
        row = genetic.next_member(members, evaluator.counts[EVALUATIONS])
        score = evaluate(evaluator, members.orders[row], members.resources[row])
        genetic.select(members, row, score)
