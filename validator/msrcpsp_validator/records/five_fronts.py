"""Moved to ``records.fronts``."""

from msrcpsp_validator.records.fronts import MOST_POINTS as MOST_POINTS
from msrcpsp_validator.records.fronts import cached_five_front as cached_five_front
from msrcpsp_validator.records.fronts import five_front as five_front
