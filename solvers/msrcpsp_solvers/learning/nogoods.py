"""The nogoods that a prover has learned, and the log from which their proofs are written."""

from collections.abc import Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from msrcpsp_solvers.kernels.arrays import Ints
from msrcpsp_solvers.kernels.jit import inlined_kernel
from msrcpsp_solvers.learning import trail as tr
from msrcpsp_solvers.learning.trail import Trail, push, upper

# The counters of ``Log``.
LITERALS, EVENTS, RECORDS = range(3)
# A record's first two columns say where its LITERALS and EVENTS begin. A nogood is watched until
# the log has EXPIRES records. Each use puts that off to a LIFETIME later. NEXT_WATCH is two wide.
EXPIRES, LIFETIME, NEXT_WATCH = range(2, 5)
# The events, in the lowest two bits of what they are about. A record used a nogood, relied on the
# record of a root entry, or applied one of the prover's rules. Each further ARGUMENT follows that.
USED, RELIED, APPLIED, ARGUMENT = range(4)

Hint = int | tuple[int, ...]
"""The record of a nogood that was used, or what a rule has logged."""


class Log(NamedTuple):
    """The nogoods and their derivation, as ``records``, each with its ``events``.

    A record with ``literals`` (variable, value) is a nogood: they cannot all hold. One without
    explains an entry at the root, or the final conflict.

    A nogood's first two literals are watched, as in a SAT solver. Watch ``2 * record + k`` is that
    of literal ``k``. Those that wait for a variable to reach a value are in the list that begins at
    ``first_watch[variable, value >> shift]``. A nogood that has expired leaves the lists when it is
    next visited. It stays in the log, since the proof may rest on it.
    """

    records: Ints
    literals: Ints
    events: NDArray[Any]
    first_watch: Ints
    shift: int
    counts: Ints


def new_log(
    trail: Trail, room: tuple[int, int, int], lists: int = 1, event_type: DTypeLike = np.int64
) -> Log:
    """``room`` is for so many literals, events and records. ``lists`` is for each variable."""
    literals, events, records = room
    highest = int(trail.span.max(initial=0)) + 1
    shift = (highest // lists).bit_length()
    return Log(
        np.zeros((records + 1, NEXT_WATCH + 2), np.int64),
        np.zeros((literals, 2), np.int64),
        np.zeros(events, event_type),
        np.full((len(trail.value), (highest >> shift) + 1), -1, np.int64),
        shift,
        np.zeros(3, np.int64),
    )


def with_room(log: Log) -> Log:
    """The same log, in tables that are less than half full."""

    def grown(table: NDArray[Any], counter: int) -> NDArray[Any]:
        if 2 * log.counts[counter] < len(table):
            return table
        larger = np.zeros((2 * len(table), *table.shape[1:]), table.dtype)
        larger[: log.counts[counter] + 1] = table[: log.counts[counter] + 1]
        return larger

    return log._replace(
        records=grown(log.records, RECORDS),
        literals=grown(log.literals, LITERALS),
        events=grown(log.events, EVENTS),
    )


def needed_records(log: Log) -> Iterator[tuple[int, list[list[int]], list[Hint]]]:
    """The last record and all that it rests on, in order, each with its literals and its hints."""
    count = int(log.counts[RECORDS])
    literals_at, events_at = log.records[: count + 1, [LITERALS, EVENTS]].T.tolist()
    needed = [False] * (count - 1) + [True]
    for record in reversed(range(count)):
        if needed[record]:
            for event in log.events[events_at[record] : events_at[record + 1]].tolist():
                if event & 3 <= RELIED:
                    needed[event >> 2] = True
    for record in compress(range(count), needed):
        hints: list[Hint] = []
        logged: tuple[int, ...] = ()
        # Conflict analysis logs from the conflict backwards, and a proof runs forwards.
        for event in log.events[events_at[record] : events_at[record + 1]][::-1].tolist():
            kind = event & 3
            if kind == ARGUMENT:
                logged = (event >> 2, *logged)
            elif kind == APPLIED:
                hints.append((event >> 2, *logged))
                logged = ()
            elif kind == USED:
                hints.append(event >> 2)
        literals = log.literals[literals_at[record] : literals_at[record + 1]]
        yield record, literals.tolist(), hints


@inlined_kernel
def is_half_full(log: Log) -> bool:
    return bool(
        2 * log.counts[RECORDS] >= len(log.records)
        or 2 * log.counts[LITERALS] >= len(log.literals)
        or 2 * log.counts[EVENTS] >= len(log.events)
    )


@inlined_kernel
def note(log: Log, event: int, about: int) -> None:
    """Counts on past the end of the log, where the search then notices it and gives up."""
    count = log.counts[EVENTS]
    if count < len(log.events):
        log.events[count] = 4 * about + event
    log.counts[EVENTS] = count + 1


@inlined_kernel
def note_rule(log: Log, rule: int, arguments: tuple[int, ...]) -> None:
    note(log, APPLIED, rule)
    for argument in arguments:
        note(log, ARGUMENT, argument)


@inlined_kernel
def close_record(log: Log) -> int:
    """Ends the record of the literals and events so far, and gives its number."""
    record = log.counts[RECORDS]
    log.counts[RECORDS] = record + 1
    log.records[record + 1, LITERALS] = log.counts[LITERALS]
    log.records[record + 1, EVENTS] = log.counts[EVENTS]
    return int(record)


@inlined_kernel
def add_watch(log: Log, watch: int) -> None:
    literal = log.records[watch >> 1, LITERALS] + (watch & 1)
    variable, slot = log.literals[literal, 0], log.literals[literal, 1] >> log.shift
    log.records[watch >> 1, NEXT_WATCH + (watch & 1)] = log.first_watch[variable, slot]
    log.first_watch[variable, slot] = watch


@inlined_kernel
def renew(log: Log, record: int) -> None:
    """One that has expired may have lost a watch already, and so stays expired."""
    now = log.counts[RECORDS]
    if log.records[record, EXPIRES] >= now:
        log.records[record, EXPIRES] = now + log.records[record, LIFETIME]


@inlined_kernel
def deny(trail: Trail, log: Log, record: int, literal: int) -> bool:
    """Makes a literal of the nogood false, since all others hold."""
    variable, value = log.literals[literal, 0], log.literals[literal, 1]
    return push(trail, variable ^ 1, trail.span[variable >> 1] - value + 1, (tr.NOGOOD, record))


@inlined_kernel
def propagate_nogoods(trail: Trail, log: Log, entry: Ints) -> bool:
    """Visits the nogoods whose watched literal the entry has made hold. False at a conflict."""
    records, literals, now = log.records, log.literals, log.counts[RECORDS]
    variable, old = entry[tr.VARIABLE], entry[tr.OLD]
    for slot in range((old + 1) >> log.shift, (entry[tr.VALUE] >> log.shift) + 1):
        watch, previous = log.first_watch[variable, slot], -1
        while watch >= 0:
            record, following = watch >> 1, records[watch >> 1, NEXT_WATCH + (watch & 1)]
            first, expired = records[record, LITERALS], records[record, EXPIRES] < now
            this, other = first + (watch & 1), first + 1 - (watch & 1)
            holds = not expired and old < literals[this, 1] <= trail.value[variable]
            moved = False
            if holds and literals[other, 1] <= upper(trail, literals[other, 0]):
                for k in range(first + 2, records[record + 1, LITERALS]):
                    if trail.value[literals[k, 0]] < literals[k, 1]:
                        literals[this, 0], literals[k, 0] = literals[k, 0], literals[this, 0]
                        literals[this, 1], literals[k, 1] = literals[k, 1], literals[this, 1]
                        moved = True
                        break
                if not moved and not deny(trail, log, record, other):
                    return False
            if not (moved or expired):
                previous = watch
            elif previous < 0:
                log.first_watch[variable, slot] = following
            else:
                records[previous >> 1, NEXT_WATCH + (previous & 1)] = following
            if moved:
                add_watch(log, watch)
            watch = following
    return True
