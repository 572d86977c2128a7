"""Until its callers have moved to ``checks``."""

from msrcpsp_validator.checks import Kind as Kind
from msrcpsp_validator.checks import Violation as Violation
