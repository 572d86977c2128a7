"""The old place of these names."""

from functools import partial

from msrcpsp_bench.board.reports.tables import anytime_table

gap_table, target_table = (partial(anytime_table, kind=kind) for kind in ("budgets", "targets"))
