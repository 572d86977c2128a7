"""Plain CP-SAT models, as a researcher would first write them, solved by one worker.

Each gives the figures of its validated schedule, or None if it has found none.
"""

from collections.abc import Callable

from ortools.sat.python import cp_model

from benchmarks.catalogue_runs import Figures
from msrcpsp_bench import Instance, Schedule, validate


def assignment_model(instance: Instance, seconds: float) -> Figures | None:
    """For teams: who works on which task, and in which role."""
    model, start = _precedence_model(instance)
    works, intervals = {}, {resource.id: [] for resource in instance.resources}
    for task in instance.tasks:
        fills = {role: [] for role in instance.head_counts(task)}
        for resource in instance.capable(task):
            on = works[task.id, resource.id] = model.new_bool_var("")
            roles = instance.kind(resource) & fills.keys()
            places = {role: model.new_bool_var("") for role in roles}
            model.add(sum(places.values()) == on)
            for role, place in places.items():
                fills[role].append(place)
            intervals[resource.id].append(
                model.new_optional_fixed_size_interval_var(start[task.id], task.duration, on, "")
            )
        for role, count in instance.head_counts(task).items():
            model.add(sum(fills[role]) == count)
    for own in intervals.values():
        model.add_no_overlap(own)

    def schedule(solver: cp_model.CpSolver) -> Schedule:
        chosen = [pair for pair, on in works.items() if solver.boolean_value(on)]
        return Schedule((task, member, solver.value(start[task])) for task, member in chosen)

    return _solved(instance, model, seconds, schedule)


def cumulative_model(instance: Instance, seconds: float) -> Figures | None:
    """For PSPLIB: one cumulative constraint for each capacity."""
    model, start = _precedence_model(instance)
    tasks = instance.tasks
    intervals = [model.new_fixed_size_interval_var(start[t.id], t.duration, "") for t in tasks]
    for skill, capacity in instance.capacities.items():
        demands = [instance.head_counts(task).get(skill, 0) for task in tasks]
        model.add_cumulative(intervals, demands, capacity)

    def schedule(solver: cp_model.CpSolver) -> Schedule:
        return Schedule.from_starts([solver.value(start[task]) for task in sorted(start)])

    return _solved(instance, model, seconds, schedule)


def _precedence_model(instance: Instance) -> tuple[cp_model.CpModel, dict[int, cp_model.IntVar]]:
    model, horizon = cp_model.CpModel(), instance.total_duration
    start = {task.id: model.new_int_var(0, horizon, "") for task in instance.tasks}
    makespan = model.new_int_var(0, horizon, "")
    for task in instance.tasks:
        for later in [start[s] for s in instance.successors(task)] or [makespan]:
            model.add(start[task.id] + task.duration <= later)
    model.minimize(makespan)
    return model, start


def _solved(
    instance: Instance, model: cp_model.CpModel, seconds: float, schedule: Callable
) -> Figures | None:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    duration = validate(instance, schedule(solver)).scores.duration
    bound = int(solver.best_objective_bound)
    return Figures(duration, bound, status == cp_model.OPTIMAL, solver.wall_time)
