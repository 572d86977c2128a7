"""The run folder: its contents, its JSON files, and how it is read and written."""

from msrcpsp_bench.runner.folder.model import Manifest, RunId, RunReport, TracePoint
from msrcpsp_bench.runner.folder.reader import MANIFEST_FILE, RunFolder, StoredRun, run_folders

__all__ = [
    "MANIFEST_FILE",
    "Manifest",
    "RunFolder",
    "RunId",
    "RunReport",
    "StoredRun",
    "TracePoint",
    "run_folders",
]
