"""Moved to ``model``."""

from msrcpsp_bench.runner.folder.model import Manifest, RunReport

format_manifest, format_report = Manifest.text, RunReport.text
