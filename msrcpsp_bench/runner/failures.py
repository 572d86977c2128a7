"""Shows why runs failed: each distinct cause once, with the end of the program's own output."""

import re

from msrcpsp_bench.runner.folder import RunFolder, RunId, RunReport
from msrcpsp_instances.text import listed
from msrcpsp_validator.command import tell

_TAIL_LINES = 10
_LINE_LENGTH = 300
_PARTICULARS = re.compile(r"\S*[/\\]\S*|(0x[0-9a-f]+|\d[\d.]*(e[+-]?\d+)?)(, \d+)*")


class FailureLog:
    def __init__(self) -> None:
        self._runs: dict[object, list[RunId]] = {}

    def add(self, folder: RunFolder, run_id: RunId, report: RunReport) -> None:
        """Shows the failure, unless one with the same cause has been shown."""
        runs = self._runs.setdefault(_cause(run_id, report), [])
        runs.append(run_id)
        if not runs[1:]:
            tell(f"{run_id}: {report.failure}: {report.reason}; see {folder.report_path(run_id)}")
            for line in _tail(report):
                tell(f"  | {line}")

    def summarise(self) -> None:
        """Names the runs whose failures were not shown."""
        for first, *others in self._runs.values():
            if others:
                names = listed([f"({run_id})" for run_id in others], 3)
                tell(f"{len(others)} more failed like ({first}): {names}")


def _tail(report: RunReport) -> list[str]:
    # A progress bar redraws its line, and only its last state is of interest.
    lines = [line.rstrip().rpartition("\r")[2] for line in report.output.split("\n")]
    lines = [line for line in lines if line and line != "Traceback (most recent call last):"]
    if lines and report.cause and lines[-1].partition(":")[0] == report.cause:
        lines.pop()  # The reason quotes a Python solver's exception already.
    return [
        line if len(line) <= _LINE_LENGTH else f"{line[:_LINE_LENGTH]}..."
        for line in (line.expandtabs(4) for line in lines[-_TAIL_LINES:])
    ]


def _cause(run_id: RunId, report: RunReport) -> object:
    """What like failures share: their kind, and their last words but for numbers and paths."""
    last_words = report.output.splitlines()[-_TAIL_LINES:] if report.failure == "crash" else []
    alike = (_PARTICULARS.sub("", line).replace(run_id.instance, "") for line in last_words)
    return report.failure, report.cause, frozenset(alike)
