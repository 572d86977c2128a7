"""The energy bound: the work for a set of skills, over the resources who have any of them."""

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.teams.kernels.arrays import TeamArrays
from msrcpsp_validator.certificates.model import Overload, Refutation, Window

# Of many different heads or tails, this many are tried.
_MARGINS = 32


def energy_refutation(instance: Instance, arrays: TeamArrays) -> Refutation:
    """Refutes the latest deadline that it can, over all skill sets and windows of time."""
    duration, (heads, tails) = arrays.relaxation.duration, arrays.relaxation.margin
    sets, capacity, demand = arrays.skill_sets
    since, until = _sample(heads), _sample(tails)
    work = duration[:, None].astype(np.float64) * demand
    table = np.zeros((len(since), len(until), len(sets)))
    cells = np.searchsorted(since, heads, "right") - 1, np.searchsorted(until, tails, "right") - 1
    np.add.at(table, cells, work)
    table = table[::-1, ::-1].cumsum(axis=0).cumsum(axis=1)[::-1, ::-1]
    bound = np.where(table > 0, table / capacity + since[:, None, None] + until[:, None], 0)
    row, column, k = np.unravel_index(bound.argmax(), bound.shape)
    # Floats have chosen the window. The deadline comes from whole numbers.
    head, tail, inside = int(since[row]), int(until[column]), (heads >= since[row])
    inside &= tails >= tail
    pairs = zip(duration[inside].tolist(), demand[inside, k].tolist(), strict=True)
    hours = (sum(length * count for length, count in pairs) - 1) // int(capacity[k])
    holders = [r.id for r in instance.resources if not instance.kind(r).isdisjoint(sets[k])]
    overload = Overload(tuple(Window(resource, head, head + hours) for resource in holders))
    return Refutation(head + hours + tail, None, (overload,))


def _sample(margins: Ints) -> Ints:
    different = np.unique(margins)
    return different[:: -(-len(different) // _MARGINS)]
