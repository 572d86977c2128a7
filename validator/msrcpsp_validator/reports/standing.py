"""Moved to ``standing``."""

from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_validator.standing import Standing as Standing
from msrcpsp_validator.standing import wait_in_words as wait_in_words


def as_reported(entry: CatalogueEntry | None, hours: float) -> str:
    if entry is None or entry.reported_duration is None or entry.reported_duration > hours:
        return ""
    return f"; but others report {entry.reported_duration} hours"
