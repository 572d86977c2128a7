"""PyJobShop's model of an instance: a machine per resource, a mode per capable resource."""

from ortools.sat.python import cp_model
from pyjobshop import Model
from pyjobshop.solvers.ortools.CPModel import CPModel

from msrcpsp_bench import Instance


class _Stopwatch(cp_model.CpSolverSolutionCallback):
    last_found = 0.0

    def on_solution_callback(self) -> None:
        self.last_found = self.wall_time


def race(instance: Instance, seconds: float, workers: int = 2) -> tuple[int, float]:
    """The duration that it reaches, and when it first had it. Building the model is not timed.

    This is what ``Model.solve`` does, except that it has no place for a callback.
    """
    model = Model()
    machines = {resource.id: model.add_machine() for resource in instance.resources}
    tasks = {task.id: model.add_task() for task in instance.tasks}
    for task in instance.tasks:
        for resource in instance.capable(task):
            model.add_mode(tasks[task.id], machines[resource.id], task.duration)
        for predecessor in task.predecessors:
            model.add_end_before_start(tasks[predecessor], tasks[task.id])
    solver, stopwatch = cp_model.CpSolver(), _Stopwatch()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if solver.solve(CPModel(model.data()).model, stopwatch) == cp_model.UNKNOWN:
        return instance.total_duration, seconds  # No schedule: count one task after another.
    return round(solver.objective_value), stopwatch.last_found
