"""Moved: this stays until its callers have followed."""

from msrcpsp_validator.reports.table import print_table as print_table
