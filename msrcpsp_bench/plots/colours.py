"""The colours of all pictures. A method has one, whatever its rank or its place in a chart."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping

INK, MUTED, GRID, BAND, WHITE = "#1c2430", "#5b6675", "#e2e6eb", "#f4f6f8", "#ffffff"
VIOLATION = "#c1121f"
# The first six are Okabe and Ito's, which colour-blind readers tell apart.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#6f42c1", "#8c564b", "#97a821", "#8793a1", "#2f5fe0", "#00a6b8"),
    *("#e0326b", "#4c9a1f", "#b8860b", "#b5179e", "#8b0000", "#14532d", "#ff8c69", "#1b2a78"),
)
_BUILT_IN = (
    *("anneal", "hantco", "tabu", "aco", "ga", "rule", "cpsat", "sls", "random", "rs"),
    *("sweep", "mosa", "nsga2", "paco", "bntga"),
)
_RESERVED = dict(zip(_BUILT_IN, COLOURS, strict=False))

Palette = Mapping[str, str]
"""Colours by name."""


def palette(names: Iterable[str], charts: Iterable[Collection[str]] = ()) -> dict[str, str]:
    """A built-in solver always has the same colour. The others take the rest, alphabetically.

    Where there are more names than colours, those that meet in one of the ``charts`` still differ.
    """
    names = sorted(names)
    neighbours: dict[str, set[str]] = {}
    for chart in charts:
        for name in chart:
            neighbours.setdefault(name, set()).update(chart)
    owners = {_RESERVED[name.lower()]: name for name in names if name.lower() in _RESERVED}
    colours = {name: colour for colour, name in owners.items()}
    uses = Counter(colours.values())
    for name in sorted(names, key=lambda name: name not in neighbours):
        if name not in colours:
            near = {colours.get(other) for other in neighbours.get(name, ())}
            colours[name] = min(COLOURS, key=lambda colour: (colour in near, uses[colour]))
            uses[colours[name]] += 1
    return colours
