"""Writes a run folder, so that at any moment it holds whole runs of one manifest.

Which of its files are ours, and so may be replaced or removed, is for ``OutputFolder`` to say.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.runner.folder.json_format import format_manifest, format_report, read_manifest
from msrcpsp_bench.runner.folder.model import Manifest, RunId, RunReport
from msrcpsp_bench.runner.folder.reader import (
    MANIFEST_FILE,
    RunFolder,
    catalogue_entry,
    instance_in,
)
from msrcpsp_instances import InputError, Instance, format_instance
from msrcpsp_instances.errors import reason_of
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.folders import restore
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.formats import suffix_of
from msrcpsp_instances.store import installed_path
from msrcpsp_validator.modes import FRONTS

_BUSY = "another `msrcpsp run` is writing to this folder: wait for it, or give each a folder"


class Policy(NamedTuple):
    """What to do with the runs that a folder holds, as the options of ``run`` say."""

    replace: bool = False
    retry_failed: bool = False
    mix_versions: bool = False
    in_python: bool = False

    def option(self, name: str) -> str:
        """One of these options, or ``output``, as the caller would type it."""
        if name == "output":
            return "output=" if self.in_python else "-o"
        return f"{name}=True" if self.in_python else f"--{name.replace('_', '-')}"

    def other_folder_or(self, ways: str = "") -> str:
        """Advice after a refusal. ``ways`` are options to add, by default that to start over."""
        ways = ways or f"{self.option('replace')} to start over"
        return f"Choose another folder with {self.option('output')}, or add {ways}"


class RunFiles(NamedTuple):
    """A run to store: the text of its ``.sol`` files by label, or that of a rejected one."""

    report: RunReport
    solutions: Mapping[str, str]
    rejected: str


@contextmanager
def writing(path: Path, policy: Policy, inputs: Iterable[StrPath]) -> Iterator["RunWriter"]:
    """Keeps other writers out. Only with ``replace`` may a new folder hold anything else."""
    restore(path)
    cause = "this is neither a run folder nor an empty folder"
    if path.exists() and not path.is_dir():
        raise InputError(f"{cause}: choose another with {policy.option('output')}", path)
    if not (policy.replace or (path / MANIFEST_FILE).exists() or _is_empty(path)):
        among = f"{policy.option('replace')} to write the runs among its files"
        raise InputError(f"{cause}. {policy.other_folder_or(among)}", path)
    with ExitStack() as stack:
        try:
            path.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(path, "run", busy=_BUSY))
        except OSError as error:
            raise InputError(f"cannot write it: {reason_of(error)}", path) from None
        writer = RunWriter(path, policy, inputs)
        try:
            yield writer
        except BaseException:
            writer.abandon()
            raise


class RunWriter:
    """``earlier`` is what the folder held. None of it changes before the first new run is stored.

    So a mistyped command costs nothing, even with ``--replace``.
    """

    def __init__(self, path: Path, policy: Policy, inputs: Iterable[StrPath]) -> None:
        self.earlier = _earlier(path, policy)
        self._path = path
        self._start_over = policy.replace
        self._untouched = True
        self._created = False
        self._output = OutputFolder(
            path, "run", inputs=inputs, replace=policy.replace, unlisted=lambda _: self._unlisted()
        )

    def prepare(self, manifest: Manifest, instances: Mapping[str, Instance], keep: bool) -> None:
        """Says what the folder is to hold, and whether the earlier runs stay."""
        self.folder = folder = RunFolder(self._path, manifest)
        self._keep = keep
        copies = {
            folder.copy_path(name, suffix_of(instance)): instance
            for name, instance in instances.items()
            if not _in_catalogue(name, instance)
        }
        # A file that is already right stays as it is: it may be the user's own, and the input.
        self._needed = {self._name(path) for path in copies}
        self._copies = {
            self._name(path): format_instance(instance)
            for path, instance in copies.items()
            if not instance_in(path, instance.fingerprint)
        }
        # A file where an earlier call may have left one is set aside later, and is no refusal.
        old = self.earlier.manifest if self.earlier and not self._start_over else None
        added = [run_id for run_id in manifest.run_ids() if old is None or run_id not in old]
        places = [folder.report_path(run_id) for run_id in added]
        places += [folder.solution_path(run_id) for run_id in added if run_id.mode not in FRONTS]
        self._output.declare(map(self._name, places))
        self._output.declare(
            n for n in self._copies if not old or Path(n).stem not in old.instances
        )
        if not (self._path / MANIFEST_FILE).exists() and not self._start_over:
            self._output.add({MANIFEST_FILE: format_manifest(manifest)})
            self._created = True
        elif self.earlier is None:
            self._output.declare([MANIFEST_FILE])
        if not len(manifest):  # A shard that gets no run must still be there.
            self._begin()

    def update(self, manifest: Manifest) -> None:
        """Changes what the manifest says of the program's version."""
        self.folder = RunFolder(self._path, manifest)
        if not self._untouched:
            self._output.add({MANIFEST_FILE: format_manifest(manifest)})

    def store(self, run_id: RunId, files: RunFiles) -> None:
        if self._untouched:
            self._begin()
        folder, front = self.folder, run_id.mode in FRONTS
        texts = {
            folder.point_path(run_id, label) if front else folder.solution_path(run_id): text
            for label, text in files.solutions.items()
        }
        if files.rejected:
            texts[folder.rejected_path(run_id)] = files.rejected
        points = tuple(files.solutions) if front else None
        report = replace(files.report, revision=folder.manifest.revision, points=points)
        texts[folder.report_path(run_id)] = format_report(report)
        # An earlier attempt may have left files. Its report goes first, so it outlasts none.
        place = folder.solution_path(run_id)
        old = [folder.rejected_path(run_id), *(place.glob("*.sol") if front else [place])]
        if folder.finished(run_id):
            self._output.add({}, remove=[self._name(folder.report_path(run_id))])
        new = {self._name(path): text for path, text in texts.items()}
        self._output.add(new, remove=map(self._name, old))

    def abandon(self) -> None:
        """Leaves no manifest in a new folder that got no run."""
        if self._created and self._untouched:
            self._output.add({}, remove=[MANIFEST_FILE])

    def _begin(self) -> None:
        going = set() if self._keep else set(self._output.earlier()) - self._needed
        files = {**self._copies, MANIFEST_FILE: format_manifest(self.folder.manifest)}
        if self._output.write(files, remove=going) != self._output.path:
            raise InputError("somebody else has written here meanwhile: run it again", self._path)
        self._untouched = False

    def _unlisted(self) -> Iterator[str]:
        """The files of the runs that an earlier release has stored.

        Its copies of instances are not among them, since those could be the user's originals.
        """
        if (folder := self.earlier) is None:
            return
        yield MANIFEST_FILE
        listed = OutputFolder(self._path, "run").earlier()
        reports = {self._name(folder.report_path(i)): i for i in folder.manifest.run_ids()}
        for name in reports.keys() - listed:
            with suppress(InputError):
                run = folder.stored(reports[name])
                rejected = [folder.rejected_path(run.run_id)] if run.report.failure else []
                yield from (name, *map(self._name, (*run.solutions, *rejected)))

    def _name(self, file: Path) -> str:
        return file.relative_to(self._path).as_posix()


def _earlier(path: Path, policy: Policy) -> RunFolder | None:
    try:
        return RunFolder(path, read_manifest(path / MANIFEST_FILE))
    except InputError as error:
        if policy.replace or _is_empty(path):
            return None
        cause = f"{error.cause}. {policy.other_folder_or()}"
        raise InputError(cause, error.path, error.line) from None


def _in_catalogue(name: str, instance: Instance) -> bool:
    entry = catalogue_entry(name, instance.fingerprint)
    return bool(entry and installed_path(entry))


def _is_empty(path: Path) -> bool:
    """Hidden files do not count, nor does an empty manifest."""
    files = (p for p in path.rglob("*") if not (p.is_dir() or p.name.startswith(".")))
    return all(p == path / MANIFEST_FILE and not p.stat().st_size for p in files)
