"""The folder of one entry, and the form of a board's JSON files.

entry.json      format, version, the submitter's words, and each instance's fingerprint and time
INSTANCE.csv    the runs; see ``runs_csv``
"""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from msrcpsp_bench.board.entry import About, Entry, SubmittedRun, checked_about
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_bench.board.storage.runs_csv import RunsFile, format_runs, read_runs
from msrcpsp_instances import InputError
from msrcpsp_instances.files.json_text import (
    COUNT,
    OBJECT,
    checked,
    object_of,
    read_object,
    version_of,
)
from msrcpsp_instances.text import quoted
from msrcpsp_validator.modes import MODES

ENTRY_FILE = "entry.json"
_NEWEST_ENTRY = max(mode.format_version for mode in MODES.values())


class StoredEntry(NamedTuple):
    """An entry whose schedules have not been read yet. ``files`` has them by instance."""

    folder: Path
    about: About
    files: Mapping[str, RunsFile]
    reference: bool = False

    def load(
        self,
        instances: Instances,
        problems: list[str],
        only: Collection[str] | None = None,
        modes: Collection[str] = MODES,
    ) -> Entry:
        """Revalidates the schedules in these ``modes``, of all instances or ``only`` some."""
        runs: list[SubmittedRun] = []
        for name, file in self.files.items():
            if only is None or name in only:
                no_link(file.path)
                runs += read_runs(file, instances[name], modes, problems)
        return Entry(
            self.folder.name,
            self.about,
            tuple(runs),
            reference=self.reference,
            arrivals={name: file.submitted for name, file in self.files.items()},
            budgets={name: file.budget for name, file in self.files.items()},
        )


def named_safely(folder: Path) -> Path:
    """On a board, the folder's name is the entry's slug, and so part of addresses."""
    if not re.fullmatch("[a-z0-9][a-z0-9-]*", folder.name):
        raise InputError("name an entry's folder with a-z, 0-9 and - only", folder)
    return folder


def read_entry(folder: Path) -> StoredEntry:
    path = folder / ENTRY_FILE
    data = read_document(path, "entry")
    instances = checked(data, {"instances": object_of(OBJECT)}, path)["instances"]
    about, files = checked_about(data, path), {}
    for name, facts in instances.items():
        known = catalogued(name)
        if known is None or known.fingerprint != facts.get("fingerprint"):
            raise InputError(f"the catalogue has no {quoted(name)} with that fingerprint", path)
        runs = checked(facts, {"runs": COUNT}, path)["runs"]
        time = _time(facts.get("submitted", about.submitted))
        if time is None and "submitted" in facts:
            raise InputError(f"the time of {name} must be written like 2026-01-31T12:00Z", path)
        files[name] = RunsFile(folder / f"{name}.csv", runs, time or "", about.allowance)
    return StoredEntry(folder, about, files)


def time_text(time: datetime) -> str:
    """In one spelling, so that times sort as text. One without an offset is in UTC."""
    return (
        time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC).isoformat(timespec="microseconds")
    )


def _time(given: object) -> str | None:
    """Entries of the first release have only a date, as free text."""
    try:
        return time_text(datetime.fromisoformat(str(given)))
    except (ValueError, OverflowError):
        return None


def format_entry(entry: Entry, instances: Instances) -> dict[str, str]:
    """The text of each file of the folder, by its name."""
    by_instance: dict[str, list[SubmittedRun]] = defaultdict(list)
    for run in entry.runs:
        by_instance[run.instance].append(run)
    files, facts = {}, {}
    for name, runs in sorted(by_instance.items()):
        files[f"{name}.csv"] = format_runs(runs, instances[name])
        facts[name] = {"fingerprint": instances[name].fingerprint, "runs": len(runs)}
        if name in entry.arrivals:
            facts[name]["submitted"] = entry.arrivals[name]
    # An entry stays readable for the earliest release that knows its modes.
    version = max((MODES[run.mode].format_version for run in entry.runs), default=1)
    files[ENTRY_FILE] = format_document(
        "entry", asdict(entry.about) | {"instances": facts}, version
    )
    return files


def format_document(kind: str, content: Mapping[str, object], version: int = 1) -> str:
    document = {"format": f"msrcpsp-{kind}", "version": version, **content}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def read_document(path: Path, kind: str) -> dict[str, Any]:
    data = read_object(no_link(path))
    version_of(data, f"msrcpsp-{kind}", _NEWEST_ENTRY if kind == "entry" else 1, path)
    return data


def no_link(path: Path) -> Path:
    """A link in a pull request could make the build read, and publish, any file."""
    if path.is_symlink():
        raise InputError("a board holds plain files, and this is a symbolic link", path)
    return path
