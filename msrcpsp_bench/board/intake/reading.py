"""Reads a submission: run folders or loose files, in a folder or a zip file.

The loose files of another program have their instance and their mode in their paths.
"""

import os
import re
import stat
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from msrcpsp_bench.board.entry import (
    MAX_TEXT,
    Allowance,
    SubmittedRun,
    TraceStep,
    params_text,
    thinned,
    undominated,
)
from msrcpsp_bench.board.intake.results_csv import read_front
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.board.storage.packing import score_and_pack
from msrcpsp_bench.fronts.folder import CERTIFICATE_FILE, PLOT_FILE, TABLE_FILE, mode_of_table
from msrcpsp_bench.runner.folder import MANIFEST_FILE, RunFolder, RunReport
from msrcpsp_instances import InputError, Instance, catalogue, read_instance
from msrcpsp_instances.errors import reason_of
from msrcpsp_instances.files import read_bytes, read_text
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.text import listed, plural, quoted
from msrcpsp_validator import read_schedule
from msrcpsp_validator.lookup.zips import as_in_zip, unpack_zip
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, PARETO

_FILE_NOTES = 3
_FRONT_FILES = TABLE_FILE, PLOT_FILE, CERTIFICATE_FILE
# "five" is an everyday word, as in five_seeds, so it gives the mode only as a whole name.
_WORDS = "|".join(mode for mode in MODES if mode != FIVE)
_MODE_WORD = re.compile(rf"(?<![^\W_])({_WORDS})[0-9]*(?![^\W_])")


@dataclass
class Submission:
    """What has been read so far. ``root`` is where the files lie, and ``shown`` the user's name.

    ``mode`` and ``levels`` are what the user says of loose files. ``folder`` is the run folder, if
    it is one. ``facts`` are those fields of ``About`` that the files state themselves.
    ``file_notes`` are their readers', such as the lines that were passed over.
    """

    root: Path
    shown: Path
    instances: Instances
    mode: str | None = None
    levels: bool = False
    folder: RunFolder | None = None
    runs: list[SubmittedRun] = field(default_factory=list)
    facts: dict[str, object] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    file_notes: list[str] = field(default_factory=list)
    verified: bool = True
    _inside: set[str] = field(default_factory=set)

    def name_of(self, instance: Instance) -> str:
        """The catalogue's name for this content, or else one that no other content has."""
        if known := catalogue.entry_of(instance):
            return known.name
        name, namesake = instance.name, catalogue.by_name(instance.name)
        if namesake or self.instances.get(name, instance).fingerprint != instance.fingerprint:
            name = f"{name} ({instance.fingerprint[:8]})"
        self.instances[name] = instance
        return name

    def add(self, run: SubmittedRun, files: Iterable[Path]) -> None:
        """Validates the files of a run. It has failed if none of them is feasible."""
        instance = self.instances[run.instance]
        MODES[run.mode].require_fit(instance)
        points, failure = [], run.failure or "it has no schedule"
        for path in files:
            try:
                schedule = read_schedule(self.plain(path))
                self.file_notes += [f"{self.place(path)}: {note}" for note in schedule.notes]
                points.append(score_and_pack(instance, schedule, run.mode))
            except InputError as error:
                self.complain(error.cause, path, error.line)
                failure = error.cause
        if points:
            self.runs.append(run._replace(points=undominated(points)))
        else:
            self.runs.append(run._replace(failure=failure[:200], trace=()))

    def plain(self, path: Path) -> Path:
        """Refuses a link out of the submission, and a pipe, whose reading might never end."""
        folder = os.path.dirname(path)  # noqa: PTH120 - pathlib takes longer than the reading
        with suppress(OSError):
            if folder in self._inside and stat.S_ISREG(os.lstat(path).st_mode):
                return path
        if not path.is_file():
            raise InputError("the file is missing, or is not a plain file", path)
        if not path.resolve().is_relative_to(self.root.resolve()):
            raise InputError("this is a link to a file outside the submission", path)
        if not path.is_symlink():
            self._inside.add(folder)
        return path

    def complain(self, cause: str, path: Path, line: int | None = None) -> None:
        self.problems.append(str(InputError(cause, self.place(path), line)))

    def place(self, path: Path) -> Path:
        """What the user calls a file."""
        return self.shown / as_in_zip(str(path.relative_to(self.root)))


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
        unused = _read_loose(first, files)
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


def _read_loose(submission: Submission, files: Sequence[Path]) -> list[Path]:
    """Adds the runs, and returns the files that were of no use.

    A ``.sol`` file is a run. In a mode of fronts, a folder's files for one instance are one.
    """
    solutions = [path for path in files if path.suffix.lower() == ".sol"]
    values = [path for path in files if not solutions and path.name.lower() == "results.csv"]
    enclosed = _enclosed_instances(submission, files)
    found = {path: _instance_of(submission, path, enclosed) for path in solutions or values}
    names = {path: name for path, name in found.items() if name}
    fronts = {p.parent: _mode_of_front(submission, p) for p in files if p.name == TABLE_FILE}
    if values:
        submission.verified = False
        for path, name in names.items():
            run, notes = read_front(submission.plain(path), name, submission.mode)
            submission.runs.append(run)
            submission.file_notes += [f"{submission.place(path)}: {note}" for note in notes]
    else:
        singles = {path: name for path, name in names.items() if path.parent not in fronts}
        modes, runs = _modes_of(submission, singles), defaultdict(list)
        for path, name in names.items():
            if mode := fronts.get(path.parent) or modes.get(path):
                runs[name, mode, path.parent if mode in FRONTS else path].append(path)
        for (name, mode, _), paths in runs.items():
            submission.add(SubmittedRun(name, mode), paths)
    used = {*solutions, *values, *(folder / name for folder in fronts for name in _FRONT_FILES)}
    return [path for path in files if path not in used and path.suffix.lower() not in SUFFIXES]


def _mode_of_front(submission: Submission, table: Path) -> str:
    """The schedules of ``msrcpsp front`` can be ranked in either mode. By default, in their own."""
    if submission.mode in FRONTS:
        return submission.mode
    with suppress(InputError):
        return mode_of_table(read_text(submission.plain(table))) or PARETO
    return PARETO


def _enclosed_instances(submission: Submission, files: Sequence[Path]) -> dict[str, str]:
    """What each instance file is by its fingerprint, whatever it is called."""
    names: dict[str, str] = {}
    for path in files:
        if path.suffix.lower() in SUFFIXES:
            instance = read_instance(submission.plain(path), levels=submission.levels)
            name = submission.name_of(instance)
            if names.setdefault(path.stem, name) != name:
                raise InputError("another instance file has this name, but other content", path)
    return names


def _instance_of(submission: Submission, path: Path, enclosed: dict[str, str]) -> str | None:
    inner = path.relative_to(submission.root)
    for part in reversed(inner.parts):
        stems = (part.rsplit(".", dots)[0] for dots in range(part.count(".") + 1))
        if stem := next(filter(enclosed.__contains__, stems), None):
            return enclosed[stem]
    try:
        known = catalogue.named_in(Path(os.path.normpath(submission.shown.absolute()), inner))
        if known is None:
            raise InputError("neither its name nor a folder's is that of a catalogue instance")
    except InputError as error:
        submission.complain(f"left out: {error.cause}", path)
        return None
    variant = catalogue.by_name(known.name, levels=submission.levels) or known
    return enclosed.get(known.name, variant.name)


def _modes_of(submission: Submission, files: Mapping[Path, str]) -> dict[Path, str]:
    """The mode of each file. ``files`` maps to instance names, and ``given`` is ``--mode``.

    A folder that is called by a mode decides first. Then comes a mode as a word in the nearest
    name, which ``given`` overrules unless the names tell several modes apart. A mode that is
    assumed or overruled is noted, and a file whose name has two is left out.
    """
    given, shown, modes, named = submission.mode, submission.shown, {}, {}
    for path, instance in files.items():
        folders = path.parent.relative_to(submission.root).parts[::-1]
        if called := [folder.lower() for folder in folders if folder.lower() in MODES]:
            modes[path] = called[0]
        elif len(own := _words(path.stem.replace(instance, ""))) > 1 and not given:
            submission.complain(f"left out: its name has the modes {listed(own)}", path)
        else:
            named[path] = own[0] if len(own) == 1 else _nearest(folders)
    # The submission's name counts and, if it was typed, its parent's. Those above say nothing.
    outside = _nearest([Path(os.path.abspath(shown)).name, shown.parent.name])  # noqa: PTH100
    said = {mode or outside for mode in named.values()} - {None}
    if given and len(said) == 1 and given not in said:
        submission.notes.append(f"the names say {said.pop()}, but --mode {given} overrules them")
        return modes | dict.fromkeys(named, given)
    # An instance without costs has no mode but DO, so nothing is assumed about it.
    costed = [path for path in named if submission.instances[files[path]].has_costs]
    if not given and (unnamed := sum(not named[path] for path in costed)):
        count = f"{plural(unnamed, 'schedule')} in {quoted(str(shown), 80)}"
        submission.notes.append(
            f"the mode of {count} is {outside}, as that name says"
            if outside
            else f"no name gives the mode of {count}, so do (duration) is assumed; --mode sets it"
        )
    return modes | {path: mode or given or outside or "do" for path, mode in named.items()}


def _words(name: str) -> list[str]:
    if name.lower().removesuffix(".zip") == FIVE:
        return [FIVE]
    return list(dict.fromkeys(_MODE_WORD.findall(name.lower())))


def _nearest(names: Iterable[str]) -> str | None:
    return next((words[0] for words in map(_words, names) if len(words) == 1), None)
