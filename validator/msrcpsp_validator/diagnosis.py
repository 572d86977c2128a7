"""Moved: this stays until its callers have followed."""

from msrcpsp_validator.reports.diagnosis import single_reason as single_reason
