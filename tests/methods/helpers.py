"""Short ways to make an instance and to run a solver, and the instances at the edges."""

from fractions import Fraction

from msrcpsp_bench import Instance, Limits, Resource, Task, solve, solve_front

ANY = ((0, 0),)


def run(instance, solver="anneal", mode="do", budget=None, seed=0, given=None, **params):
    """``budget`` is a number of evaluations or ``Limits``, and ``given`` the start schedule."""
    limits = Limits(evaluations=budget) if isinstance(budget, int) else budget
    options = {"objective": mode, "limits": limits, "seed": seed, "params": params}
    if mode in ("pareto", "five"):
        return solve_front(instance, solver, **options)
    return solve(instance, solver, start=given, **options)


def project(hours, salaries, after=None):
    """Anyone can do any task. Tasks count from 1, and ``after`` maps one to its predecessors."""
    after = after or {}
    tasks = [Task(k, length, ANY, after.get(k, ())) for k, length in enumerate(hours, 1)]
    return Instance(
        tasks, [Resource(k, Fraction(salary), ANY) for k, salary in enumerate(salaries, 1)]
    )


_GAPS = [Task(70, 2, ANY), Task(5, 3, ANY, (70,)), Task(900, 1, ANY)]
# Each with its shortest duration.
EDGE_CASES = {
    "one task": (project([5], [2, 3]), 5),
    "one resource": (project(range(1, 6), [2]), 15),
    "long chain": (project([1] * 1200, [1, 2], {k + 1: [k] for k in range(1, 1200)}), 1200),
    "gaps in IDs": (Instance(_GAPS, [Resource(40, 1, ANY), Resource(7, 2, ANY)]), 5),
    "predecessors listed later": (project([2, 3, 4], [1, 2], {1: [3], 2: [1]}), 9),
    "equal salaries": (project([3] * 4, [7, 7]), 6),
    "no salaries": (project([3] * 4, [0, 0]), 6),
    "past 32 bits": (project([2**32 + 1] * 3, ["0.1", 99], {2: [1], 3: [1]}), 2**33 + 2),
}
