"""The nogoods that a prover has learned, and the log from which their proofs are written."""

from typing import NamedTuple

import numpy as np

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.learning.trail import NOGOOD, Trail, push, upper

# The counters of ``Nogoods``, and the columns of ``offsets``.
LITERALS, EVENTS, RECORDS = range(3)
# The events. A record used a nogood, relied on the record of a root entry, or applied one of the
# prover's rules. Each further ARGUMENT of the rule follows it.
USED, RELIED, APPLIED, ARGUMENT = range(4)


class Nogoods(NamedTuple):
    """A log of records, each with its ``events``. Record ``r`` begins at ``offsets[r]``.

    A record with ``literals`` (variable, value) is a nogood: they cannot all hold. One without
    explains an entry at the root, or the final conflict.

    A nogood's first two literals are watched, as in a SAT solver. Watch ``2 * r + k`` is that of
    literal ``k``, and the watches of one variable form a list through ``next_watch``.
    """

    offsets: Ints
    literals: Ints
    events: Ints
    first_watch: Ints
    next_watch: Ints
    counts: Ints


def new_nogoods(variables: int, records: int, literals: int, events: int) -> Nogoods:
    return Nogoods(
        np.zeros((records + 1, 2), np.int64),
        np.zeros((literals, 2), np.int64),
        np.zeros((events, 2), np.int64),
        np.full(variables, -1, np.int64),
        np.zeros(2 * records, np.int64),
        np.zeros(3, np.int64),
    )


@inlined_kernel
def log(nogoods: Nogoods, event: tuple[int, int]) -> None:
    """Counts on past the end of the log, where the search then notices it and gives up."""
    count = nogoods.counts[EVENTS]
    if count < len(nogoods.events):
        nogoods.events[count, 0], nogoods.events[count, 1] = event
    nogoods.counts[EVENTS] = count + 1


@inlined_kernel
def close_record(nogoods: Nogoods) -> int:
    """Ends the record of the literals and events so far, and gives its number."""
    record = nogoods.counts[RECORDS]
    nogoods.counts[RECORDS] = record + 1
    nogoods.offsets[record + 1, LITERALS] = nogoods.counts[LITERALS]
    nogoods.offsets[record + 1, EVENTS] = nogoods.counts[EVENTS]
    return int(record)


@inlined_kernel
def add_watch(nogoods: Nogoods, watch: int) -> None:
    variable = nogoods.literals[nogoods.offsets[watch >> 1, LITERALS] + (watch & 1), 0]
    nogoods.next_watch[watch], nogoods.first_watch[variable] = nogoods.first_watch[variable], watch


@inlined_kernel
def deny(trail: Trail, nogoods: Nogoods, record: int, literal: int) -> bool:
    """Makes a literal of the nogood false, since all others hold."""
    variable, value = nogoods.literals[literal, 0], nogoods.literals[literal, 1]
    return push(trail, variable ^ 1, trail.span[variable >> 1] - value + 1, (NOGOOD, record))


@inlined_kernel
def propagate_nogoods(trail: Trail, nogoods: Nogoods, variable: int, old: int) -> bool:
    """Visits the nogoods whose watched literal has come to hold. False at a conflict."""
    literals, watch, previous = nogoods.literals, nogoods.first_watch[variable], -1
    while watch >= 0:
        record, following = watch >> 1, nogoods.next_watch[watch]
        first = nogoods.offsets[record, LITERALS]
        this, other = first + (watch & 1), first + 1 - (watch & 1)
        holds = old < literals[this, 1] <= trail.value[variable]
        moved = False
        if holds and literals[other, 1] <= upper(trail, literals[other, 0]):
            for k in range(first + 2, nogoods.offsets[record + 1, LITERALS]):
                if trail.value[literals[k, 0]] < literals[k, 1]:
                    literals[this, 0], literals[k, 0] = literals[k, 0], literals[this, 0]
                    literals[this, 1], literals[k, 1] = literals[k, 1], literals[this, 1]
                    moved = True
                    break
            if not moved and not deny(trail, nogoods, record, other):
                return False
        if not moved:
            previous = watch
        else:
            if previous < 0:
                nogoods.first_watch[variable] = following
            else:
                nogoods.next_watch[previous] = following
            add_watch(nogoods, watch)
        watch = following
    return True
