"""The old place of these names."""

from msrcpsp_bench.board.reports.wording import new_records

__all__ = ["new_records"]
