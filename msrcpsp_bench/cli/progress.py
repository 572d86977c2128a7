"""Until its caller has moved."""

from msrcpsp_validator.progress import Progress as ProgressLine

__all__ = ["ProgressLine"]
