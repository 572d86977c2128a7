"""Writes a run folder, so that at any moment it holds whole runs of one manifest.

Which of its files are ours, and so may be replaced or removed, is for ``OutputFolder`` to say.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.runner.folder.model import Manifest, RunId, RunReport
from msrcpsp_bench.runner.folder.reader import MANIFEST_FILE, RunFolder, instance_in
from msrcpsp_bench.runner.versions import Version
from msrcpsp_instances import InputError, Instance, catalogue, format_instance
from msrcpsp_instances.errors import explained
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.folders import restore
from msrcpsp_instances.files.locking import locked
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.formats import suffix_of
from msrcpsp_instances.store import installed_path
from msrcpsp_validator import Scores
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


class FinishedRun(NamedTuple):
    """A run to store: the text of its ``.sol`` files by label, or that of a rejected one.

    ``version`` is that of the program's files, if they were read from disk for this run.
    """

    report: RunReport
    solutions: Mapping[str, str]
    rejected: str
    scores: Scores | None
    version: Version | None


@contextmanager
def claimed(path: Path, policy: Policy) -> Iterator[RunFolder | None]:
    """Keeps other writers out, and gives the run folder that is there, if there is one.

    Only with ``replace`` may a new folder hold anything else.
    """
    restore(path)
    cause = "this is neither a run folder nor an empty folder"
    if path.exists() and not path.is_dir():
        raise InputError(f"{cause}: choose another with {policy.option('output')}", path)
    if not (policy.replace or (path / MANIFEST_FILE).exists() or _is_empty(path)):
        among = f"{policy.option('replace')} to write the runs among its files"
        raise InputError(f"{cause}. {policy.other_folder_or(among)}", path)
    with ExitStack() as stack:
        with explained(path, "cannot write it"):
            path.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(path, "run", busy=_BUSY))
        earlier = None
        try:
            earlier = RunFolder(path, Manifest.read(path / MANIFEST_FILE))
        except InputError as error:
            if not (policy.replace or _is_empty(path)):
                cause = f"{error.cause}. {policy.other_folder_or()}"
                raise InputError(cause, error.path, error.line) from None
        yield earlier


class RunWriter:
    """Makes ``folder`` of ``earlier``, which stays as it is until the first new run is stored.

    So a mistyped command costs nothing, even with ``--replace``. With ``keep``, its runs stay.
    """

    def __init__(
        self,
        folder: RunFolder,
        earlier: RunFolder | None,
        instances: Mapping[str, Instance],
        inputs: Iterable[StrPath],
        start_over: bool,
        keep: bool,
    ) -> None:
        self.folder, self._keep, self._untouched = folder, keep, True
        path, manifest = folder.path, folder.manifest
        self._output = OutputFolder(
            path, "run", inputs=inputs, replace=start_over, unlisted=lambda _: _unlisted(earlier)
        )
        copies = {
            _name(folder, folder.copy_path(name, suffix_of(instance))): instance
            for name, instance in instances.items()
            if not ((entry := catalogue.entry_of(instance)) and installed_path(entry))
        }
        # A file that is already right stays as it is: it may be the user's own, and the input.
        self._needed = set(copies)
        self._copies = {
            name: format_instance(instance)
            for name, instance in copies.items()
            if not instance_in(path / name, instance.fingerprint)
        }
        # A file where an earlier call may have left one is set aside later, and is no refusal.
        old = earlier.manifest if earlier and not start_over else None
        added = [run_id for run_id in manifest.run_ids() if old is None or run_id not in old]
        places = [folder.report_path(run_id) for run_id in added]
        places += [folder.solution_path(run_id) for run_id in added if run_id.mode not in FRONTS]
        names = [_name(folder, place) for place in places]
        names += [name for name in self._copies if not old or Path(name).stem not in old.instances]
        self._output.declare(names)
        self._created = not (start_over or (path / MANIFEST_FILE).exists())
        if self._created:
            self._output.add({MANIFEST_FILE: manifest.text()})
        elif earlier is None:
            self._output.declare([MANIFEST_FILE])
        if not len(manifest):  # A shard that gets no run must still be there.
            self._begin()

    def update(self, manifest: Manifest) -> None:
        """Changes what the manifest says of the program's version."""
        if manifest != self.folder.manifest and not self._untouched:
            self._output.add({MANIFEST_FILE: manifest.text()})
        self.folder = RunFolder(self.folder.path, manifest)

    def store(self, run_id: RunId, run: FinishedRun) -> None:
        if self._untouched:
            self._begin()
        folder, front = self.folder, run_id.mode in FRONTS
        texts = {
            folder.point_path(run_id, label) if front else folder.solution_path(run_id): text
            for label, text in run.solutions.items()
        }
        if run.rejected:
            texts[folder.rejected_path(run_id)] = run.rejected
        points = tuple(run.solutions) if front else None
        report = replace(run.report, revision=folder.manifest.revision, points=points)
        texts[folder.report_path(run_id)] = report.text()
        # An earlier attempt may have left files. Its report goes first, so it outlasts none.
        place = folder.solution_path(run_id)
        old = [folder.rejected_path(run_id), *(place.glob("*.sol") if front else [place])]
        if folder.finished(run_id):
            self._output.add({}, remove=[_name(folder, folder.report_path(run_id))])
        new = {_name(folder, path): text for path, text in texts.items()}
        self._output.add(new, remove=[_name(folder, path) for path in old])

    def close(self) -> None:
        """Leaves no manifest in a new folder that got no run."""
        if self._created and self._untouched:
            self._output.add({}, remove=[MANIFEST_FILE])

    def _begin(self) -> None:
        going = set() if self._keep else set(self._output.earlier()) - self._needed
        files = {**self._copies, MANIFEST_FILE: self.folder.manifest.text()}
        if self._output.write(files, remove=going) != self._output.path:
            cause = "somebody else has written here meanwhile: run it again"
            raise InputError(cause, self.folder.path)
        self._untouched = False


def _unlisted(folder: RunFolder | None) -> Iterator[str]:
    """The files of the runs that an earlier release has stored.

    Its copies of instances are not among them, since those could be the user's originals.
    """
    if folder is None:
        return
    yield MANIFEST_FILE
    reports = {_name(folder, folder.report_path(i)): i for i in folder.manifest.run_ids()}
    for name in reports.keys() - OutputFolder(folder.path, "run").earlier():
        with suppress(InputError):
            run = folder.stored(reports[name])
            rejected = [folder.rejected_path(run.run_id)] if run.report.failure else []
            yield from (name, *(_name(folder, file) for file in (*run.solutions, *rejected)))


def _name(folder: RunFolder, file: Path) -> str:
    return file.relative_to(folder.path).as_posix()


def _is_empty(path: Path) -> bool:
    """Hidden files do not count, nor does an empty manifest."""
    files = (p for p in path.rglob("*") if not (p.is_dir() or p.name.startswith(".")))
    return all(p == path / MANIFEST_FILE and not p.stat().st_size for p in files)
