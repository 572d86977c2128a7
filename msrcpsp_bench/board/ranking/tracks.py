"""The old place of these names."""

from msrcpsp_bench.board.ranking.sets import TRACKS

__all__ = ["TRACKS"]
