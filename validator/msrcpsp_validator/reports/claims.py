"""Moved."""

from msrcpsp_validator.reports.fields import claim_fields as claim_fields

claim_in_words = str
