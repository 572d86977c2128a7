"""Reads a submission: run folders or loose files, in a folder or a zip file."""

import os
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from msrcpsp_bench.board.entry import (
    MAX_TEXT,
    Allowance,
    SubmittedRun,
    TraceStep,
    params_text,
    thinned,
)
from msrcpsp_bench.board.intake.loose_files import read_loose
from msrcpsp_bench.board.intake.submission import Submission
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.runner.folder import MANIFEST_FILE, RunFolder, RunReport
from msrcpsp_instances import InputError
from msrcpsp_instances.errors import reason_of
from msrcpsp_instances.files import read_bytes
from msrcpsp_instances.text import listed
from msrcpsp_validator.lookup.zips import as_in_zip, unpack_zip

_FILE_NOTES = 3


def read_submission(
    source: Path, instances: Instances, mode: str | None = None, levels: bool = False
) -> Submission:
    submission, *more = read_variants(source, instances, mode, levels)
    if more:
        raise InputError(f"this is a grid of {1 + len(more)} variants: give one's folder", source)
    return submission


def read_variants(
    source: Path, instances: Instances, mode: str | None = None, levels: bool = False
) -> list[Submission]:
    """A submission for each variant of a grid, or else just one."""
    if source.is_dir():
        return _read(Submission(source, source, instances, mode, levels), _files(source))
    if source.suffix.lower() in (".sol", ".csv") and source.is_file():
        return _read(Submission(source.parent, source.parent, instances, mode, levels), [source])
    if not source.is_file():
        raise InputError("there is no such folder or zip file", source)
    with TemporaryDirectory() as scratch:
        files = unpack_zip(source, Path(scratch))
        try:
            return _read(Submission(Path(scratch), source, instances, mode, levels), files)
        except InputError as error:
            place = error.path and as_in_zip(error.path).replace(scratch, str(source))
            raise InputError(error.cause.replace(scratch, str(source)), place, error.line) from None


def _read(first: Submission, found: Iterable[Path]) -> list[Submission]:
    files = sorted(path for path in found if not _is_litter(path.relative_to(first.root)))
    submissions = [first]
    manifests = (first.plain(path) for path in files if path.name == MANIFEST_FILE)
    if folders := {path.parent for path in manifests if _names_our_format(path)}:
        variants = RunFolder.variants(os.path.commonpath(folders))
        submissions += [Submission(first.root, first.shown, first.instances) for _ in variants[1:]]
        for submission, folder in zip(submissions, variants, strict=True):
            _read_runs(submission, folder)
        unused = [path for path in files if folders.isdisjoint(path.parents)]
    else:
        unused = read_loose(first, files)
    for submission in submissions:
        submission.notes += submission.file_notes[:_FILE_NOTES]
        if (more := len(submission.file_notes) - _FILE_NOTES) > 0:
            submission.notes.append(f"{more} more files have such notes")
    # Names such as X.sol.txt come first, since their author probably meant them to count.
    unused.sort(key=lambda path: ".sol" not in path.name.lower())
    names = listed([as_in_zip(str(path.relative_to(first.root))) for path in unused])
    if not any(submission.runs or submission.problems for submission in submissions):
        cause = "it holds no .sol file and no finished run"
        raise InputError(f"{cause}, only {names}" if unused else cause, first.shown)
    if unused:
        reason = "outside the run folder" if folders else "not a .sol file"
        first.notes.append(f"passed over in {first.shown}, as {reason}: {names}")
    return submissions


def _files(root: Path) -> list[Path]:
    """Links to folders are listed as files, and not followed. A run folder lists its own runs."""
    found, within_runs = [], set()
    for folder, below, names in os.walk(root, onerror=_refuse):
        below[:] = [name for name in below if not name.startswith(".")]
        links = [name for name in below if Path(folder, name).is_symlink()]
        manifest = Path(folder, MANIFEST_FILE)
        if MANIFEST_FILE in names and manifest.is_file() and _names_our_format(manifest):
            within_runs.add(Path(folder))
            found.append(manifest)
        elif within_runs.isdisjoint(manifest.parents):
            found += [Path(folder, name) for name in (*names, *links)]
    return found


def _refuse(error: OSError) -> None:
    raise InputError(f"cannot read it: {reason_of(error)}", error.filename)


def _is_litter(path: Path) -> bool:
    """Hidden files, and what macOS and Windows add to a folder or a zip file."""
    hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return hidden or as_in_zip(path.name).endswith((":Zone.Identifier", "Thumbs.db", "desktop.ini"))


def _names_our_format(manifest: Path) -> bool:
    """Other programs write a ``run.json`` too. Ours names its format, even if it is damaged."""
    return b"msrcpsp-run" in read_bytes(manifest).replace(b"\0", b"")


def _read_runs(submission: Submission, folder: RunFolder) -> None:
    manifest, names = folder.manifest, {}
    for name, fingerprint in manifest.instances.items():
        met = submission.instances.get(name)  # In the folder of another method.
        same = met is not None and met.fingerprint == fingerprint
        names[name] = name if same else submission.name_of(folder.instance(name))
    # The validator keeps tables of its latest instances, so each one's runs come together.
    stored = sorted(folder.runs(), key=lambda run: run.run_id.instance)
    for run_id, report, solutions in stored:
        run = _run(names[run_id.instance], run_id.mode, report)
        if max(report.seconds, report.evaluations or 0, *map(max, run.trace)) >= 1e29:
            raise InputError("a time, count or value is out of range", folder.report_path(run_id))
        if report.failure:
            submission.complain(f"{report.failure}: {report.reason}", folder.report_path(run_id))
        submission.add(run, solutions)
    hardware = dict.fromkeys(run.report.hardware for run in stored)
    versions = {key: value for run in stored for key, value in run.report.versions.items()}
    details = {
        "solver": PureWindowsPath(manifest.solver).name or "an external command",
        "parameters": params_text(manifest.params),
        "versions": ", ".join(f"{key} {value}" for key, value in versions.items()),
    }
    submission.folder = folder
    submission.notes += folder.notes()
    submission.facts = {
        "budget": Allowance.of(manifest.limits).text or "the solver's own limits",
        "limits": dict(manifest.limits),
        "hardware": listed([*hardware], 3)[:MAX_TEXT],
        "details": {key: text[:MAX_TEXT] for key, text in details.items() if text},
    }


def _run(instance: str, mode: str, report: RunReport) -> SubmittedRun:
    # A failure's reason is not kept: it can hold paths and output that are not for publishing.
    field = {"do": "duration", "bo": "evaluation", "co": "cost"}.get(mode, "")
    points = report.trace if field else ()
    trace = thinned([TraceStep(p.seconds, p.evaluations, getattr(p, field) or 0) for p in points])
    facts = report.seed, report.seconds, report.evaluations or None
    return SubmittedRun(instance, mode, (), *facts, trace, report.failure)
