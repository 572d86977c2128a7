"""Moved to ``review``."""

from msrcpsp_validator.review import FileError as FileError
from msrcpsp_validator.review import FileReport as FileReport
from msrcpsp_validator.review import Report as Report
