"""What the page asks of the validator. It runs under Pyodide, so it imports no compiled library."""

import io
import json
import os
import shutil
from collections import Counter
from contextlib import chdir, redirect_stderr, redirect_stdout
from hashlib import sha256
from pathlib import Path
from typing import Any, Protocol

from msrcpsp_bench.plots.gantt import gantt
from msrcpsp_bench.plots.svg import as_svg
from msrcpsp_instances import InputError, catalogue
from msrcpsp_instances.errors import reason_of
from msrcpsp_instances.files import read_text
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.text import listed, plural, printable
from msrcpsp_validator import Objective, Schedule, format_schedule
from msrcpsp_validator.claims import ClaimReport
from msrcpsp_validator.formats import format_of, parse_schedule
from msrcpsp_validator.records import record_for
from msrcpsp_validator.reports.fields import claim_fields, json_line
from msrcpsp_validator.reports.text import print_details
from msrcpsp_validator.review import FileError, FileReport, Report, Review
from msrcpsp_validator.standing import scores_in_words

_EXAMPLE = "sample_30"


class Buffer(Protocol):
    """A typed array of JavaScript."""

    def to_bytes(self) -> bytes: ...


class Desk:
    """The files that a visitor has dropped, in a folder of the browser's memory."""

    def __init__(self, folder: str) -> None:
        self._dropped, self._fetched = Path(folder, "dropped"), Path(folder, "fetched")
        self._reports: list[Report] = []
        for own in (self._dropped, self._fetched):
            own.mkdir(parents=True)
        os.environ["MSRCPSP_DATA"] = str(self._fetched)

    def add(self, name: str, content: Buffer) -> str | None:
        """Keeps a file, or says why not. A name may hold folders, but cannot lead outside."""
        parts = [
            part if part.strip(".") else "_" for part in name.replace("\0", "").split("/") if part
        ]
        path = self._dropped.joinpath(*parts or ["_"])
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.to_bytes())
        except (OSError, ValueError) as error:
            return printable(f"{name} is left out: {reason_of(error)}")
        return None

    def install(self, name: str, content: Buffer) -> str | None:
        """Keeps a fetched instance, or says why not."""
        entry, data = catalogue.by_name(name), content.to_bytes()
        if entry is None or sha256(data).hexdigest() != entry.sha256:
            return f"what came for {name} does not have its published hash, and is not used"
        (self._fetched / entry.file_name).write_bytes(data)
        return None

    def clear(self) -> None:
        shutil.rmtree(self._dropped)
        self._dropped.mkdir()

    def example(self) -> None:
        """A record, the same with a task started too early, and a claim that is too good."""
        record = record_for(_EXAMPLE)
        assert record is not None
        *others, last = record.schedule
        early = Schedule([*others, last._replace(start=last.start - 5)])
        hours = record.scores.duration
        self.clear()
        for name, text in {
            f"{_EXAMPLE}.sol": format_schedule(record.schedule),
            f"{_EXAMPLE}.early.sol": format_schedule(early),
            "claims.csv": f"instance,makespan\n{_EXAMPLE},{hours}\n{_EXAMPLE},{hours - 5}\n",
        }.items():
            (self._dropped / name).write_text(text, "utf-8")

    def check(self, mode: str, levels: bool, instance: str) -> str:
        """As JSON, what the command says of the files, in the shape in which the page shows it."""
        with chdir(self._dropped):
            names = sorted(path.name for path in Path().iterdir())
            instances = [name for name in names if name.lower().endswith(SUFFIXES)]
            tables = [name for name in names if _holds_claims(Path(name))]
            paths = [name for name in names if name not in (*instances, *tables)]
            given = instance if instance in instances else "." if instances else None
            self._reports, claims, notes, problems = [], [], [], []
            # A table that cannot be read leaves the schedules to be checked without it.
            for table in [*tables, None]:
                if table is None and self._reports:
                    break
                try:
                    with Review(
                        paths, Objective(mode), instance=given, levels=levels, claims=table
                    ) as review:
                        self._reports = list(review.files())
                        claims += review.claims()
                        notes += review.notes
                except InputError as error:
                    problems.append(str(error))
        return json.dumps(_shown(self._reports, claims, notes, problems) | {"instances": instances})

    def chart(self, number: int) -> str:
        report = self._reports[number]
        assert isinstance(report, FileReport)
        return as_svg(gantt(report.schedule, report.verdict, report.verdict.instance.name))


def _holds_claims(path: Path) -> bool:
    """Any table that neither has a schedule's columns nor reads as bare start times."""
    if path.suffix.lower() not in (".csv", ".tsv"):
        return False
    text = ""
    try:
        parse_schedule(text := read_text(path))
    except InputError:
        return bool(text) and format_of(text) == "sol"
    return False


def _shown(
    reports: list[Report], claims: list[ClaimReport], notes: list[str], problems: list[str]
) -> dict[str, Any]:
    lacking = [r.missing for r in reports if isinstance(r, FileError)] + [c.lacking for c in claims]
    addresses = {entry.name: entry.url for entry in lacking if entry and entry.url}
    rows = {"schedule": list(map(_schedule, reports)), "claim": list(map(_claim, claims))}
    lines = [piece for report in reports for piece in json_line(report)]
    lines += (json.dumps(claim_fields(claim)) + "\n" for claim in claims)
    counts = {noun: Counter(row["verdict"] for row in own) for noun, own in rows.items() if own}
    return {
        "summary": " ".join(
            f"{plural(own.total(), noun)}: {listed([f'{n} {word}' for word, n in own.items()])}."
            for noun, own in counts.items()
        ),
        "good": not problems and all(row["good"] for own in rows.values() for row in own),
        "problems": list(map(printable, dict.fromkeys(problems))),
        "notes": list(map(printable, dict.fromkeys(notes))),
        "missing": [{"name": name, "address": address} for name, address in addresses.items()],
        "schedules": rows["schedule"],
        "claims": rows["claim"],
        "json": "".join(lines),
    }


def _schedule(report: Report) -> dict[str, Any]:
    """``details`` are the command's own words."""
    with redirect_stdout(details := io.StringIO()), redirect_stderr(details):
        print_details(report)
    if isinstance(report, FileError):
        lacks = report.missing and f"its instance, {report.missing.name}, is not here"
        verdict, good, words = "not validated", False, lacks or report.error.cause
    else:
        verdict = "feasible" if report.verdict.feasible else "infeasible"
        good, words = report.verdict.feasible and not report.false_values, _gist(report)
    return {
        "file": printable(report.file),
        "verdict": verdict,
        "good": good,
        "words": printable(words),
        "details": details.getvalue(),
        "drawn": isinstance(report, FileReport),
    }


def _gist(report: FileReport) -> str:
    instance, scores = report.found.instance, report.verdict.scores
    if scores is None:
        return report.reason or plural(len(report.verdict.violations), "violation")
    parts = [scores_in_words(instance, scores), *map(str, report.false_values)]
    if standing := report.standing:
        parts += filter(None, [standing.record_in_words(), standing.bound_in_words()])
    return "; ".join(parts)


def _claim(report: ClaimReport) -> dict[str, Any]:
    claim = report.claim
    return {
        "file": printable(f"{claim.instance}, {claim.column.header} {claim.text}"),
        "verdict": "backed" if report.holds else "not backed",
        "good": report.holds,
        "words": printable(str(report)),
    }
