"""Moved to ``records.fronts``."""

from msrcpsp_validator.records.fronts import record_lines as record_lines
