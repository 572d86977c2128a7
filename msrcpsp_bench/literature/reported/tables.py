"""The old place of these names."""

from msrcpsp_bench.literature.reported import reported_duration, reported_tables

__all__ = ["reported_duration", "reported_tables"]
