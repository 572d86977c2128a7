"""Moved."""

from msrcpsp_validator.records import certificate_json as certificate_json
from msrcpsp_validator.records import in_short_form
from msrcpsp_validator.records import schedule_of as schedule_of

shortened = in_short_form
