"""The layout of a run folder, and the reader of one, or of a folder of them.

::

    run.json                        the manifest
    instances/NAME.def              instances that the catalogue cannot supply, in their format
    do/run-1/NAME.sol               a schedule
    do/run-1/NAME.json              its report, written last: a run with a report is finished
    do/run-1/NAME.rejected          the infeasible or late schedule of a failed run
    pareto/run-1/NAME/NAME.*.sol    a front, with its report beside the folder; likewise five/
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from math import nan
from pathlib import Path
from typing import Any, NamedTuple

from msrcpsp_bench.runner.folder.combining import other_settings, other_version, split_of, union
from msrcpsp_bench.runner.folder.model import FORMAT, Manifest, RunId, RunReport
from msrcpsp_bench.runner.traces import held_to
from msrcpsp_bench.runner.versions import TOOLKIT
from msrcpsp_instances import InputError, Instance, catalogue, read_instance
from msrcpsp_instances.files import StrPath, read_bytes
from msrcpsp_instances.files.folders import restore
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.store import load_entry
from msrcpsp_instances.text import listed, natural_key, plural
from msrcpsp_validator import Schedule, read_schedule, validate
from msrcpsp_validator.five import score_five
from msrcpsp_validator.modes import FIVE, FRONTS, MODES
from msrcpsp_validator.numbering import in_numbering_of
from msrcpsp_validator.objective import objective_of

MANIFEST_FILE = "run.json"
_MINIMISED = {"do": "duration", "bo": "evaluation", "co": "cost"}


class StoredRun(NamedTuple):
    """A finished run. ``solutions`` are the paths of its ``.sol`` files: none if it failed."""

    run_id: RunId
    report: RunReport
    solutions: tuple[Path, ...]


@dataclass(frozen=True, repr=False)
class RunFolder:
    """The results of ``run``, as they lie in a folder. It can stand wherever a path can.

    A folder of run folders, such as the shards of an array job, is read as one, and has ``parts``.
    """

    path: Path
    manifest: Manifest
    parts: tuple["RunFolder", ...] = ()
    _homes: Mapping[RunId, Sequence["RunFolder"]] = field(default_factory=dict, compare=False)

    @classmethod
    def read(cls, path: StrPath) -> "RunFolder":
        """Opens what ``run`` wrote or is still writing: a run folder, or a folder of them.

        Raises ``InputError`` if those differ in their settings.
        """
        return _joined(Path(path), _read_all(Path(path)))

    @classmethod
    def variants(cls, path: StrPath) -> list["RunFolder"]:
        """Like ``read``, with a run folder for each variant of a grid of parameters."""
        groups: dict[str, list[RunFolder]] = defaultdict(list)
        for part in _read_all(Path(path)):
            manifest = part.manifest
            groups[repr([manifest.params.get(name) for name in sorted(manifest.grid)])].append(part)
        if len(groups) == 1:
            return [_joined(Path(path), *groups.values())]
        return [_joined(g[0].path if len(g) == 1 else Path(path), g) for g in groups.values()]

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        runs = plural(len(self.manifest), "run")
        return f"<RunFolder {self.path}: {runs} of {self.manifest.method}>"

    def runs(self) -> Iterator[StoredRun]:
        """The finished runs, repetition by repetition."""
        return map(self.stored, self._finished_runs())

    def rows(self) -> list[dict[str, Any]]:
        """A row for each run, or for each point of a front, ready for ``pandas.DataFrame``.

        The keys are ``solver``, ``instance``, ``mode``, ``repetition``, ``seed``, ``duration``,
        ``cost``, ``evaluation``, ``seconds``, ``evaluations``, ``failure``, and ``param_NAME`` for
        each parameter. A folder with the mode five also has ``cash_flow``, ``skill_overuse`` and
        ``resource_use``. The scores are computed from the schedules. A number that a run lacks is
        NaN.
        """
        names = [name for mode in self.manifest.modes for name in MODES[mode].scores]
        return [
            labels
            | dict.fromkeys((*names, "evaluation"), nan)
            | scores
            | {"seconds": report.seconds, "evaluations": report.evaluations or nan}
            | {"failure": report.failure}
            for labels, report, points in self._scored_runs()
            for scores in points or [{}]
        ]

    def trace_rows(self) -> list[dict[str, Any]]:
        """Like ``rows``, with a row for each improvement that the solver reported, and its time."""
        return [
            labels | {k: nan if v is None else v for k, v in point._asdict().items()}
            for labels, report, points in self._scored_runs()
            if points and labels["mode"] in _MINIMISED
            for point in held_to(report.trace, points[0], _MINIMISED[labels["mode"]])
        ]

    def schedules(self, instance: str, mode: str = "do", repetition: int = 1) -> list[Schedule]:
        """The schedule of one run, or those of its front, shortest first. A failed run has none."""
        run_id = RunId(instance, mode, repetition)
        if run_id not in self.manifest or not self.finished(run_id):
            raise InputError(f"it holds no finished run for {run_id}", self.path)
        return list(map(read_schedule, self.stored(run_id).solutions))

    def instance(self, name: str) -> Instance:
        """The instance that was run: the folder's copy, or else the catalogue's."""
        fingerprint = self.manifest.instances[name]
        places = [f.copy_path(name, suffix) for f in self.parts or [self] for suffix in SUFFIXES]
        copies = list(filter(Path.is_file, places))
        for copy in copies:
            if instance := instance_in(copy, fingerprint):
                return instance
        entry = catalogue.by_name(name)  # Some entries have the same content.
        if not entry or entry.fingerprint != fingerprint:
            entry = catalogue.by_fingerprint(fingerprint)
        instance = load_entry(entry) if entry else read_instance([*copies, *places][0])
        if instance.fingerprint != fingerprint:
            raise InputError(f"{name} is no longer the instance that was run", self.path)
        return instance

    def notes(self, *, other_shards: bool = True) -> list[str]:
        """What to know before these results are used: missing and double runs, mixed versions.

        Without ``other_shards``, those that are missing go unmentioned.
        """
        parts = self.parts or [self]
        notes = list(_missing_shards(parts)) if other_shards else []
        notes += filter(None, map(_left_out, parts))
        finished = {part.path: set(part._finished_runs()) for part in parts}
        asked = {run_id for part in parts for run_id in part.manifest.run_ids()}
        if unfinished := len(asked.difference(*finished.values())):
            short = [p.path for p in self.parts if len(finished[p.path]) < len(p.manifest)]
            where = f" in {listed(short, 3)}" if short else ""
            notes.append(
                f"{unfinished} of {len(asked)} runs are not finished{where}: "
                "the same `msrcpsp run` command resumes them"
            )
        if double := [(run_id, homes) for run_id, homes in self._homes.items() if homes[1:]]:
            run_id, (first, second, *_) = double[0]
            notes.append(
                f"{plural(len(double), 'run')} done twice, such as ({run_id}) in {first.path} and "
                f"{second.path}: each counts once, as the first of its folders has it"
            )
        if any(other_version(parts[0].manifest, part.manifest) for part in parts):
            notes.append("its folders were made with different versions of the toolkit")
        revisions = {r.report.revision for r in self.runs()} if self.manifest.revision > 1 else ()
        if len(revisions) > 1:
            notes.append(f"the runs come from {len(revisions)} versions of the program")
        return notes

    def finished(self, run_id: RunId) -> bool:
        """Whether the run has a report."""
        return run_id in self._homes if self.parts else self.report_path(run_id).is_file()

    def stored(self, run_id: RunId) -> StoredRun:
        """One finished run."""
        report = RunReport.read(self.report_path(run_id))
        if report.failure:
            return StoredRun(run_id, report, ())
        if run_id.mode not in FRONTS:
            return StoredRun(run_id, report, (self.solution_path(run_id),))
        labels = self._labels_on_disk(run_id) if report.points is None else report.points
        return StoredRun(run_id, report, tuple(self.point_path(run_id, label) for label in labels))

    def copy_path(self, name: str, suffix: str) -> Path:
        """Where the copy of an instance belongs."""
        return self.path / "instances" / f"{name}{suffix}"

    def report_path(self, run_id: RunId) -> Path:
        """Where a run's report belongs."""
        return self._path(run_id, ".json")

    def solution_path(self, run_id: RunId) -> Path:
        """Where a run's schedule belongs: a file, or for a front a folder."""
        return self._path(run_id, "" if run_id.mode in FRONTS else ".sol")

    def point_path(self, run_id: RunId, label: str) -> Path:
        """Where a schedule of a run's front belongs."""
        return self._path(run_id, f"/{run_id.instance}.{label}.sol")

    def rejected_path(self, run_id: RunId) -> Path:
        """Where the infeasible or late schedule of a failed run belongs."""
        return self._path(run_id, ".rejected")

    def _path(self, run_id: RunId, suffix: str) -> Path:
        home = self._homes.get(run_id, [self])[0]
        return home.path / f"{run_id.mode}/run-{run_id.repetition}/{run_id.instance}{suffix}"

    def _finished_runs(self) -> Iterator[RunId]:
        present = self._homes if self.parts else _reports_in(self.path)
        return (run_id for run_id in self.manifest.run_ids() if run_id in present)

    def _labels_on_disk(self, run_id: RunId) -> list[str]:
        """Those of a front of an earlier release, shortest first."""
        form = re.compile(rf"{re.escape(run_id.instance)}\.([0-9]+(\.[0-9]+)?)\.sol")
        found = filter(None, map(form.fullmatch, _names_in(self.solution_path(run_id))))
        return sorted((name[1] for name in found), key=natural_key)

    def _scored_runs(self) -> Iterator[tuple[dict[str, Any], RunReport, list[dict[str, Any]]]]:
        """Each run's labels, its report, and the scores of its schedules."""
        instance = cache(self.instance)
        params = {f"param_{name}": value for name, value in self.manifest.params.items()}
        for run_id, report, files in self.runs():
            labels = {"solver": self.manifest.method, **params, **run_id._asdict()}
            points = [_scores(instance(run_id.instance), run_id.mode, file) for file in files]
            yield labels | {"seed": report.seed}, report, points


def run_folders(path: Path) -> list[Path]:
    """The folder itself if it is a run folder, and otherwise those at any depth below it."""
    found = []
    for folder, below, names in os.walk(path):
        below[:] = sorted((name for name in below if not name.startswith(".")), key=natural_key)
        manifest = Path(folder, MANIFEST_FILE)
        # Other programs write a run.json too. Ours names its format, even if it is damaged.
        if MANIFEST_FILE in names and FORMAT.encode() in read_bytes(manifest).replace(b"\0", b""):
            found.append(Path(folder))
            below.clear()
    return found


def instance_in(path: Path, fingerprint: str) -> Instance | None:
    """The instance in a file, if it is the one with this fingerprint."""
    for levels in (False, True) if path.is_file() else ():
        with suppress(InputError):
            if (instance := read_instance(path, levels=levels)).fingerprint == fingerprint:
                return instance
    return None


def _read_all(path: Path) -> list[RunFolder]:
    restore(path)
    return [RunFolder(p, Manifest.read(p / MANIFEST_FILE)) for p in run_folders(path) or [path]]


def _joined(path: Path, parts: Sequence[RunFolder]) -> RunFolder:
    if [part.path for part in parts] == [path]:
        return parts[0]
    homes: dict[RunId, list[RunFolder]] = defaultdict(list)
    whole = parts[0].manifest
    for part in parts:
        manifest = part.manifest
        conflicts = list(other_settings(whole, manifest, manifest.params))
        if TOOLKIT not in manifest.parts:  # An upgrade of the toolkit is only noted.
            conflicts += filter(None, [other_version(whole, manifest)])
        if conflicts:
            cause = f"its run folders are not one method: from {parts[0].path} to {part.path}, "
            advice = ". `RunFolder.variants` reads a grid" if manifest.grid else ""
            raise InputError(cause + "; ".join(conflicts) + advice, path)
        whole = union([whole, manifest])
        for run_id in part._finished_runs():
            homes[run_id].append(part)
    return RunFolder(path, whole, tuple(parts), dict(homes))


def _missing_shards(parts: Sequence[RunFolder]) -> Iterator[str]:
    present: dict[tuple[int, object], set[int]] = defaultdict(set)
    for part in parts:
        present[part.manifest.shard_count, split_of(part.manifest)].update(part.manifest.shards)
    for (count, _), shards in present.items():
        if missing := [f"{k}/{count}" for k in range(1, count + 1) if k not in shards]:
            yield f"missing shards, whose runs do not count: {listed(missing)}"
    if len(splits := [split for split in present if split[0] > 1]) > 1:
        yield f"its shards come from {len(splits)} different splits"


def _left_out(folder: RunFolder) -> str:
    """The note on reports that the manifest does not list, if there are any."""
    strays = []
    for run_id in _reports_in(folder.path):
        with suppress(InputError):  # Any other JSON file is the user's.
            if run_id not in folder.manifest and RunReport.read(folder.report_path(run_id)):
                strays.append(run_id)
    if not strays:
        return ""
    names = listed(sorted({run_id.instance for run_id in strays}), 5)
    return (
        f"{folder.path} holds {plural(len(strays), 'run')} that its {MANIFEST_FILE} does not list "
        f"and that do not count, on {names}. If run folders were merged with `cp -r`, put them "
        "side by side in one folder instead"
    )


def _reports_in(path: Path) -> set[RunId]:
    return {
        RunId(name.removesuffix(".json"), mode, int(found[1]))
        for mode in MODES
        for folder in _names_in(path / mode)
        if (found := re.fullmatch("run-([1-9][0-9]{0,8})", folder))
        for name in _names_in(path / mode / folder)
        if name.endswith(".json")
    }


def _names_in(folder: Path) -> list[str]:
    with suppress(FileNotFoundError, NotADirectoryError):
        return os.listdir(folder)  # noqa: PTH208 - a Path for each name would take ten times as long
    return []


def _scores(instance: Instance, mode: str, file: Path) -> dict[str, Any]:
    schedule = read_schedule(file)
    verdict = validate(in_numbering_of(schedule, instance)[0], schedule, objective_of(mode))
    if verdict.scores is None:
        cause = f"{verdict.violations[0].message}. Delete the file to have the run done again"
        raise InputError(cause, file)
    if mode == FIVE:
        five = score_five(verdict.instance, schedule)._asdict()
        return {name: v if isinstance(v, int) else float(v) for name, v in five.items()}
    return {
        "duration": verdict.scores.duration,
        "cost": float(verdict.scores.cost) if instance.has_costs else nan,
        "evaluation": nan if mode in FRONTS else float(verdict.scores.evaluation),
    }
