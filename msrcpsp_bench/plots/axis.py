"""Maps values to pixels, and chooses round values to label."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

Scale = Literal["linear", "whole", "log", "gap"]
"""``whole`` is linear with whole ticks. ``gap``, for percentages, is logarithmic but has a 0."""

_SUBDIVISIONS = (0.12, (1, 1.5, 2, 3, 4, 5, 7)), (0.35, (1, 2, 5)), (0.5, (1, 3))
"""Ticks within a decade, each with about the share of it that lies between two of them."""


class Axis(NamedTuple):
    """``low`` lies at the pixel ``start``, and ``high`` at ``end``."""

    low: float
    high: float
    start: float
    end: float
    scale: Scale = "linear"

    @classmethod
    def around(cls, values: Iterable[float], start: float, end: float, scale: Scale) -> "Axis":
        """An axis on which all values have room, even if they are all the same."""
        known = list(values) or [1]
        low, high = min(known), max(known)
        if scale == "log":
            first = math.floor(math.log10(low))
            last = max(first + 1, math.ceil(math.log10(high)))
            most = min(10.0**last, 1.5 * max(high, 10.0 ** (first + 1)))
            return cls(10.0**first, most, start, end, scale)
        if scale == "gap":
            least = low / 1.3 if low >= 0.1 else min(0, low * 1.3) - 0.01
            return cls(least, max(0.1, high * 1.3), start, end, scale)
        span = high - low if high - low > abs(high) * 1e-9 else abs(high)
        span = span if span > 1e-300 else 1  # Anything less would round to 0 between the ticks.
        return cls(low - span / 25, high + span / 25, start, end, scale)

    def at(self, value: float) -> float:
        low, high = self._stretched(self.low), self._stretched(self.high)
        return self.start + (self._stretched(value) - low) / (high - low) * (self.end - self.start)

    def _stretched(self, value: float) -> float:
        """Whole numbers stay exact: a float could not tell hours apart that are far from 0."""
        if self.scale == "gap":
            return math.asinh(value * 20)
        return math.log10(value) if self.scale == "log" else value

    def ticks(self, spacing: float) -> list[tuple[float, str]]:
        """Pixels with their labels, at least about ``spacing`` pixels apart."""
        most = max(2, int(abs(self.end - self.start) / spacing))
        if self.scale == "gap":
            values = self._gap_ticks(spacing)
        elif self.scale == "log":
            powers = range(
                round(math.log10(self.low)), math.floor(math.log10(self.high) + 1e-9) + 1
            )
            stride = math.ceil((len(powers) - 1) / most)
            values = [10.0**power for power in powers[::stride]]
        else:
            step = _round_step((self.high - self.low) / most)
            step = max(1, step) if self.scale == "whole" else step
            steps = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
            values = [k * step for k in steps]
        return [(self.at(value), f"{value:,.10g}") for value in values]

    def _gap_ticks(self, spacing: float) -> list[float]:
        """0 and the powers of ten, and then the finest subdivision for which there is room."""
        powers = [10.0**power for power in range(-1, math.ceil(math.log10(self.high)) + 1)]
        decade = abs(self.at(100) - self.at(10))
        factors = next((f for share, f in _SUBDIVISIONS if decade * share >= spacing), (1,))
        values: list[float] = []
        for value in [0, *(factor * power for power in powers for factor in factors)]:
            crowded = values and abs(self.at(value) - self.at(values[-1])) < 0.6 * spacing
            if self.low <= value <= self.high and not crowded:
                values.append(value)
        return values


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next((factor * power for factor in (1, 2, 5) if factor * power >= least), 10 * power)
