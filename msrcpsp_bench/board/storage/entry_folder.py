"""The folder of one entry, and the form of a board's JSON files.

entry.json      format, version, the submitter's words, and each instance's fingerprint and time
INSTANCE.csv    one schedule a row; the rows of a front share their run's number

The columns ``duration`` and ``cost`` are there for the reader of a pull request and to expose a
later edit. No score is taken from them. An instance without costs leaves that column empty.
"""

import csv
import io
import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from fractions import Fraction
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from msrcpsp_bench.board.entry import (
    About,
    Allowance,
    Entry,
    Scored,
    SubmittedRun,
    TraceStep,
    checked_about,
    thinned,
)
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_bench.board.storage.packing import revalidate
from msrcpsp_instances import InputError, Instance
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import plain, read_text
from msrcpsp_instances.files.json_text import (
    COUNT,
    OBJECT,
    checked,
    object_of,
    read_object,
    version_of,
)
from msrcpsp_instances.files.numbers import decimal_mark, number, whole
from msrcpsp_instances.files.tables import parse_table
from msrcpsp_instances.text import decimal, printable, quoted
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, mode_named

ENTRY_FILE = "entry.json"
_COLUMNS = "mode", "run", "seed", "seconds", "evaluations", "duration", "cost", "schedule", "trace"
_FAILED, _SAME = "failed: ", "same as "
_NEWEST_ENTRY = max(mode.format_version for mode in MODES.values())


class RunsFile(NamedTuple):
    """``runs`` is their number as submitted, which exposes a row that was deleted later.

    ``submitted`` is when they reached the board, and ``budget`` what they were allowed.
    """

    path: Path
    instance: CatalogueEntry
    runs: int
    submitted: str
    budget: Allowance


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
                runs += _read_runs(file, instances[name], modes, problems)
        return Entry(
            self.folder.name,
            self.about,
            tuple(runs),
            reference=self.reference,
            arrivals={name: file.submitted for name, file in self.files.items()},
            budgets={name: file.budget for name, file in self.files.items()},
        )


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
        time = ""  # Entries of the first release have only a date, as free text.
        with suppress(ValueError, OverflowError):
            time = time_text(datetime.fromisoformat(str(facts.get("submitted", about.submitted))))
        if not time and "submitted" in facts:
            raise InputError(f"the time of {name} must be written like 2026-01-31T12:00Z", path)
        files[name] = RunsFile(folder / f"{name}.csv", known, runs, time, about.allowance)
    return StoredEntry(folder, about, files)


def time_text(time: datetime) -> str:
    """In one spelling, so that times sort as text. One without an offset is in UTC."""
    zoned = time.replace(tzinfo=time.tzinfo or UTC)
    return zoned.astimezone(UTC).isoformat(timespec="microseconds")


def format_entry(entry: Entry, instances: Instances) -> dict[str, str]:
    """The text of each file of the folder, by its name."""
    by_instance = defaultdict(list)
    for run in entry.runs:
        by_instance[run.instance].append(run)
    files, facts = {}, {}
    for name, runs in sorted(by_instance.items()):
        files[f"{name}.csv"] = _format_runs(runs, instances[name])
        facts[name] = {"fingerprint": instances[name].fingerprint, "runs": len(runs)}
        if name in entry.arrivals:
            facts[name]["submitted"] = entry.arrivals[name]
    # An entry stays readable for the earliest release that knows its modes.
    version = max((MODES[run.mode].format_version for run in entry.runs), default=1)
    document = asdict(entry.about) | {"instances": facts}
    return files | {ENTRY_FILE: format_document("entry", document, version)}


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


def _format_runs(runs: Iterable[SubmittedRun], instance: Instance) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    numbers: Counter[str] = Counter()
    earlier: dict[str, str] = {}
    for run in runs:
        numbers[run.mode] += 1
        seconds = None if run.seconds is None else f"{run.seconds:.4g}"
        head = run.mode, numbers[run.mode], run.seed, seconds, run.evaluations
        steps = thinned(run.trace)
        trace = "|".join(f"{s.seconds:.3g} {s.evaluations} {s.value:.7g}" for s in steps)
        if not run.points:
            writer.writerow([*head, "", "", _FAILED + printable(run.failure), ""])
        for (duration, cost, *_), packed in run.points:
            stated_cost = decimal(cost) if instance.has_costs else ""
            writer.writerow([*head, duration, stated_cost, earlier.get(packed, packed), trace])
            if run.mode not in FRONTS:
                earlier.setdefault(packed, f"{_SAME}{run.mode} {numbers[run.mode]}")
    return text.getvalue()


def _read_runs(
    file: RunsFile, instance: Instance, modes: Collection[str], problems: list[str]
) -> list[SubmittedRun]:
    """Revalidates the schedules in these modes. One that fails is named in ``problems``."""
    path, rows = file.path, list(_rows(no_link(file.path)))
    mark = decimal_mark(row[column] for _, _, row in rows for column in ("seconds", "cost")) or "."
    schedules = {_SAME + key: row["schedule"] for _, key, row in rows}
    scored = cache(partial(revalidate, instance))
    runs: dict[str, SubmittedRun] = {}
    for line, key, row in rows:
        if (mode := row["mode"]) not in modes:
            continue
        with located(path, line):
            if key in runs and mode not in FRONTS:
                raise InputError(f"run {quoted(key)} is listed twice")
            MODES[mode].require_fit(instance)
            run = runs.get(key) or _run(row, instance.name, mark)
        if (schedule := row["schedule"]).startswith(_FAILED):
            runs[key] = run._replace(failure=schedule.removeprefix(_FAILED))
            continue
        try:
            if (packed := schedules.get(schedule, schedule)).startswith(_SAME):
                raise InputError(f"{quoted(schedule)} names no run that has a schedule")
            point = scored(packed, mode == FIVE)
            _check_stated_scores(row, point, instance, mark)
            runs[key] = run._replace(points=(*run.points, point), failure="")
        except InputError as error:
            problems.append(str(InputError(error.cause, path, line)))
            runs[key] = run if run.points else run._replace(failure=error.cause, trace=())
    if len(schedules) != file.runs:
        raise InputError(f"it holds {len(schedules)} runs, but {file.runs} were submitted", path)
    return list(runs.values())


def _rows(path: Path) -> Iterator[tuple[int, str, dict[str, str]]]:
    """Each with its line, and its run's mode and number, as in "do 1"."""
    table = parse_table(read_text(path, strict=True), _COLUMNS, path)
    for line, cells in table.titles:
        if len(cells) > 2 and not {cell.lower() for cell in cells}.isdisjoint(MODES):
            raise InputError("this run stands above the header", path, line)
    for line, named in table.rows:
        row = {column: plain(cell) for column, cell in named.items()}
        with located(path, line):
            row["mode"] = mode_named(row["mode"]).name
            if not row["schedule"]:
                raise InputError("the row is cut: it has no schedule")
            yield line, f"{row['mode']} {whole(row['run'], 'the number of a run')}", row


def _run(row: Mapping[str, str], instance: str, mark: str) -> SubmittedRun:
    steps = [step.split() for step in row["trace"].split("|") if step]
    if any(len(step) != 3 for step in steps):
        raise InputError("a step of the trace must be SECONDS EVALUATIONS VALUE")
    seed, seconds, evaluations = row["seed"], row["seconds"], row["evaluations"]
    return SubmittedRun(
        instance,
        row["mode"],
        seed=whole(seed, "a whole number as the seed") if seed else None,
        seconds=_amount(number(seconds, "a number of seconds", mark)) if seconds else None,
        evaluations=int(_amount(whole(evaluations, "a count"))) if evaluations else None,
        trace=tuple(TraceStep(_amount(s), int(_amount(n)), _amount(v)) for s, n, v in steps),
    )


def _check_stated_scores(
    row: Mapping[str, str], point: Scored, instance: Instance, mark: str
) -> None:
    """Compares values, not their spelling: a spreadsheet saves 142478.0 as 142478."""
    if (duration := number(row["duration"], "a duration")) != point.duration:
        found, stated = f"takes {point.duration} hours", duration
    elif instance.has_costs and (cost := number(row["cost"], "a cost", mark)) != point.cost:
        found, stated = f"costs {decimal(point.cost)}", cost
    else:
        return
    cause = f"the schedule {found}, but its row says {decimal(stated).removesuffix('.0')}"
    raise InputError(f"edited after submission: {cause}")


def _amount(given: str | Fraction | int) -> float:
    try:
        if 0 <= (amount := float(given)) < 1e30:
            return amount
    except ValueError:
        pass
    raise InputError(f"expected a number that is not negative, found {quoted(str(given))}")
