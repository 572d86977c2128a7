"""The old place of these names."""

from msrcpsp_bench.board.reports.wording import (
    CANNOT_KNOW,
    MATCH,
    failure_notes,
    match_text,
    sign_notes,
    signed,
    signs,
)
from msrcpsp_bench.tables.table import MATCHED, RECONSTRUCTED

__all__ = (
    "CANNOT_KNOW",
    "MATCH",
    "MATCHED",
    "RECONSTRUCTED",
    "failure_notes",
    "match_text",
    "sign_notes",
    "signed",
    "signs",
)
