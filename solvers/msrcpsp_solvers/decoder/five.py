"""Scores a user's rows on all five objectives."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrcpsp_solvers.decoder.rows import FINE, Workspace, decode_rows
from msrcpsp_solvers.kernels.arrays import Arrays, Floats, Ints
from msrcpsp_solvers.kernels.five import Scorer, score
from msrcpsp_solvers.kernels.jit import lean_kernel


class DecodedFive(NamedTuple):
    """A row's five objectives as numbers, or a batch's as arrays; see ``FiveScores``.

    Duration and skill overuse are integers, and the others floats. ``np.column_stack`` turns a
    batch's into a matrix with a row for each schedule.
    """

    duration: Any
    cost: Any
    cash_flow: Any
    skill_overuse: Any
    resource_use: Any


@lean_kernel
def score_rows(
    arrays: Arrays,
    capable: NDArray[Any],
    rows: tuple[NDArray[Any], NDArray[Any]],
    scratch: tuple[Workspace, Scorer, tuple[Ints, Floats]],
    points: Floats,
) -> tuple[int, int, int]:
    """Like ``decode_rows``, and writes each row's five objectives to ``points``."""
    (resources, orders), (workspace, scorer, one_score) = rows, scratch
    first: Any = np.int64(0)  # For a plain 0, numba would compile `decode_rows` a second time.
    for row in range(len(points)):
        r, o = min(row, len(resources) - 1), min(row, len(orders) - 1)
        one_row = resources[r : r + 1], orders[o : o + 1]
        fault, _, column = decode_rows(arrays, capable, one_row, workspace, one_score, first)
        if fault != FINE:
            return fault, row, column
        score(arrays, scorer, workspace.resource, workspace.finish, points[row])
    return FINE, 0, 0
