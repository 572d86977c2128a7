"""The old place of these names."""

from msrcpsp_bench.board.reports.tables import indicator_table, mean_indicator_table

__all__ = ["indicator_table", "mean_indicator_table"]
