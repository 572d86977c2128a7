"""Moved to ``records.fronts``."""

from msrcpsp_validator.records.fronts import compress as compress
from msrcpsp_validator.records.fronts import from_line as from_line
from msrcpsp_validator.records.fronts import from_xz as from_xz
from msrcpsp_validator.records.fronts import to_line as to_line
from msrcpsp_validator.records.fronts import to_xz as to_xz
