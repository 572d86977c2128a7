"""A first solver. Run it with: msrcpsp solve sample_30 --solver examples/cheapest.py:cheapest"""

from msrcpsp_bench import Schedule


def cheapest(instance, objective, budget, rng) -> Schedule:
    """Gives every task to its cheapest capable resource."""
    choice = {
        task.id: min(instance.capable(task), key=lambda resource: resource.salary).id
        for task in instance.tasks
    }
    return Schedule.from_assignment(instance, choice)
