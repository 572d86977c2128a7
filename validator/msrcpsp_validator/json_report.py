"""Moved: this stays until its callers have followed."""

from msrcpsp_validator.reports.fields import score_fields as score_fields
from msrcpsp_validator.reports.fields import standing_fields as standing_fields
