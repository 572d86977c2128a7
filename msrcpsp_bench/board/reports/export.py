"""The old place of this name."""

from msrcpsp_bench.board.reports.fields import table_files

__all__ = ["table_files"]
