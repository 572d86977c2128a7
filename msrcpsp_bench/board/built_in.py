"""The old place of these names."""

from msrcpsp_bench.board.entry import BUILT_IN

__all__ = ["BUILT_IN"]
