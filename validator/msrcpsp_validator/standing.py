"""Moved: this stays until its callers have followed."""

from msrcpsp_validator.reports.standing import Standing as Standing
