"""Moved to ``diagnosis``."""

from msrcpsp_validator.diagnosis import single_reason as single_reason
