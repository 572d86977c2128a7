"""``msrcpsp validate``: ``msrcpsp-validate`` as a subcommand. On its own it starts faster.

Only this one knows the runner, and so says what a folder of runs lacks.
"""

import argparse
import os
from pathlib import Path

from msrcpsp_instances import InputError
from msrcpsp_validator import cli as validator
from msrcpsp_validator.command import tell

add_arguments = validator.add_arguments
DESCRIPTION = validator.DESCRIPTION
EPILOG = validator.EPILOG.partition("\n\nexample:")[0]
EXAMPLE = "msrcpsp validate best.sol --instance sample_100 --mode bo"


def run(args: argparse.Namespace) -> int:
    status = validator.run(args)
    for folder in filter(os.path.isdir, args.solutions):
        for note in _notes_on_runs(Path(folder)):
            tell(f"note: {folder}: {note}")
    return status


def _notes_on_runs(folder: Path) -> list[str]:
    from msrcpsp_bench.runner.folder import RunFolder, run_folders

    try:
        methods = RunFolder.variants(folder) if run_folders(folder) else []
        return [note for method in methods for note in method.notes()]
    except InputError as error:  # Each schedule has its verdict all the same.
        return [f"its run folders do not make one method: {error}"]
