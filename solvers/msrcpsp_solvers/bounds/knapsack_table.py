"""The dynamic program behind a knapsack bound: what each load of a group of resources costs."""

import numpy as np

from msrcpsp_solvers.kernels.arrays import Floats, Ints


class LoadTable:
    """``dearer`` is how much more an hour of each task costs inside the group than outside it.

    Each task begins on its cheaper side. A *move* takes one to its other side. An hour that the
    load leaves unused costs ``idle_price``.
    """

    def __init__(self, duration: Ints, dearer: Floats, idle_price: float) -> None:
        self._idle_price = idle_price
        self._least_load = int(duration[dearer == -np.inf].sum())
        moving = np.isfinite(dearer) & (dearer != 0)
        added = np.abs(duration[moving] * dearer[moving])
        order = np.argsort(added, kind="stable")
        self._added = added[order]
        self._shift = np.where(dearer < 0, -duration, duration)[moving][order]
        # Moves that add nothing make a subset sum, for which the bits of one integer suffice.
        free = duration[dearer == 0].tolist()
        self._free, sums = len(free), 1
        for hours in free:
            sums |= sums << hours
        count = sums.bit_length()
        octets = np.frombuffer(sums.to_bytes(count // 8 + 1, "little"), np.uint8)
        # `_extra[k]` is for the load `_least_load + k`. Only `_first` to `_last` are in reach yet.
        self._first = int(-self._shift[self._shift < 0].sum())
        self._last = self._first + count
        self._extra = np.full(count + int(np.abs(self._shift).sum()), np.inf)
        reached = np.unpackbits(octets, count=count, bitorder="little").view(np.bool_)
        self._extra[self._first : self._last][reached] = 0

    def least_extra(self, rooms: Ints, known: Floats) -> Floats:
        """The least extra cost of a load within each room, or 0 if that is at most ``known``.

        It takes in the moves from the cheapest up, and ends when the others cannot matter.
        """
        done = 0
        while True:
            least = self._least(rooms)
            least[least <= known] = 0
            if done >= len(self._added) or least.max() <= self._added[done]:
                return np.where(np.isfinite(least), least, 0)
            batch = slice(done, 2 * done + 4)
            self._take_in(self._added[batch].tolist(), self._shift[batch].tolist())
            done = batch.stop

    def size_below(self, extra: float) -> tuple[int, int]:
        """How many moves, and how many loads, cost less than this."""
        return self._free + int((self._added < extra).sum()), int((self._extra < extra).sum())

    def _take_in(self, added: list[float], shifts: list[int]) -> None:
        for cost, shift in zip(added, shifts, strict=True):
            moved = self._extra[self._first + shift : self._last + shift]
            np.minimum(moved, self._extra[self._first : self._last] + cost, out=moved)
            self._first, self._last = self._first + min(shift, 0), self._last + max(shift, 0)

    def _least(self, rooms: Ints) -> Floats:
        extra = self._extra[self._first : self._last]
        best = np.minimum.accumulate(extra - self._idle_price * np.arange(len(extra)))
        above = rooms - (self._least_load + self._first)
        within = best[np.minimum(np.maximum(above, 0), len(extra) - 1)]
        return np.where(above < 0, np.inf, within + self._idle_price * above)
