"""The paper's ant colony, plain and started from a heuristic."""

from typing import Annotated

from numpy.random import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.budget import Budget, Limits
from msrcpsp_solvers.kernels.arrays import to_arrays
from msrcpsp_solvers.kernels.judge import new_judge
from msrcpsp_solvers.methods.nest import STAGNATION, Nest, Tuning, Update
from msrcpsp_solvers.methods.plans import earliest_first, heuristic_plan
from msrcpsp_solvers.methods.slices import search
from msrcpsp_solvers.parameters import Between
from msrcpsp_solvers.protocol import SolverFunction, traits
from msrcpsp_validator import Objective, Schedule

_USUAL = Tuning()
_AMOUNT = Between(1e-12, 1e6)


def _colony_solver(name: str, hybrid: bool, summary: str) -> SolverFunction:
    @traits(limits=Limits(stagnation=STAGNATION))
    def solver(
        instance: Instance,
        objective: Objective,
        budget: Budget,
        rng: Generator,
        update: Annotated[Update, "which ants lay pheromone"] = _USUAL.update,
        ants: Annotated[int, "ants per iteration", Between(1, 1000)] = _USUAL.ants,
        alpha: Annotated[float, "power of the pheromone", Between(0, 20)] = _USUAL.alpha,
        beta: Annotated[float, "power of the heuristic information", Between(0, 20)] = _USUAL.beta,
        evaporation: Annotated[
            float, "share of the pheromone lost per iteration", Between(0, 1)
        ] = _USUAL.evaporation,
        deposit: Annotated[float, "pheromone that an ant lays", _AMOUNT] = _USUAL.deposit,
        initial: Annotated[float, "pheromone at the start", _AMOUNT] = _USUAL.initial,
        floor: Annotated[float, "least pheromone on an edge", _AMOUNT] = _USUAL.floor,
        variety: Annotated[
            float, "diff: the variety below which the worst ants lay", Between(1e-9, 1)
        ] = _USUAL.variety,
        kappa: Annotated[
            int, "diff: initial allowance of updates by the worst ants", Between(0, 1e9)
        ] = _USUAL.kappa,
    ) -> Schedule:
        tuning = Tuning(
            update, ants, alpha, beta, evaporation, deposit, initial, floor, variety, kappa
        )
        arrays, judge = to_arrays(instance), new_judge(instance, objective)
        favourite = heuristic_plan(instance, arrays, objective) if hybrid else None
        nest = Nest(arrays, judge, rng, tuning, earliest_first(arrays), favourite)
        return search(instance, budget, arrays, judge, nest.advance)

    solver.__name__ = solver.__qualname__ = name
    solver.__doc__ = summary
    return solver


aco = _colony_solver("aco", False, "The paper's ant colony: ants choose a resource per task.")
hantco = _colony_solver("hantco", True, "The paper's hybrid: a colony started from SLS or RS.")
