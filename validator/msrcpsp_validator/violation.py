"""The address at which releases have ``Violation``, and under which their pickles name it."""

from msrcpsp_validator.checks import Violation as Violation
