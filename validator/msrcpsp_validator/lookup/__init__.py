"""Finds the instance of a schedule file, which does not name it."""

import os
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, lru_cache, partial
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue, load_instance
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.store import data_folders, installed_path, load_entry, locate
from msrcpsp_instances.text import listed
from msrcpsp_validator.lookup.sources import instances_in
from msrcpsp_validator.numbering import in_numbering_of
from msrcpsp_validator.schedule import UNASSIGNED, Schedule
from msrcpsp_validator.verdict import Verdict

REASONS = {
    "option": "given by --instance",
    "run": "the one that its run folder ran",
    "stem": "the instance file of the same name beside it",
    "name": "named in the schedule's path",
    "folder": "the only instance file in its folder",
    "nearby": "the nearest instance file that its path names",
    "fit": "the one installed instance that its task IDs and skills fit",
}
# A schedule may have mistakes, but at most a fifth of those that one of another instance would.
_MARGIN = 5


class Found(NamedTuple):
    """An instance, its file, and how it was found: a key of ``REASONS``."""

    instance: Instance
    path: Path
    how: str


class NotInstalledError(InputError):
    """An instance of the catalogue, ``entry``, is neither installed nor among the files."""

    def __init__(self, entry: CatalogueEntry) -> None:
        folders = " or ".join(map(str, data_folders()))
        source = f"Download {entry.url}" if entry.url else f"Get it from {entry.credit},"
        super().__init__(
            f"{entry.name} is not in {folders} yet. {source} and put it beside the schedules, "
            f"or install its set with msrcpsp-bench. Run: {entry.fetch_command}"
        )
        self.entry = entry


class Finder:
    """Finds instances for any number of schedules, and reads each file and folder once.

    ``nearby`` are instance files that may belong to any schedule. If ``instance`` is a name that
    is not installed, its file may be among them, or lie beside the ``first`` schedule.
    ``shown`` gives what the user calls a path, which differs for a file that came out of a zip.
    """

    def __init__(
        self,
        instance: StrPath | None = None,
        levels: bool = False,
        nearby: Sequence[Path] = (),
        shown: Callable[[StrPath], str] = str,
        first: StrPath | None = None,
    ) -> None:
        self.levels, self._shown = levels, shown
        self._load = lru_cache(maxsize=300)(partial(_read, shown))
        self._load_entry = lru_cache(maxsize=300)(load_entry)
        self._beside = lru_cache(maxsize=300)(lambda folder: _by_stem(instances_in(folder)))
        self._installed = cache(installed_path)
        self._ran = cache(_instances_run)
        self._nearby = _by_stem(nearby)
        self._given = None
        if instance is not None:
            entry = None if os.path.isfile(instance) else catalogue.by_name(str(instance))  # noqa: PTH113
            if entry:
                self._given = self._asked_for(entry, first)
            else:
                self._given = self._found(locate(instance), "option")

    def find(self, solution: StrPath, schedule: Schedule) -> Found:
        """Tries the ways of ``REASONS`` in order. Raises ``InputError`` rather than guess."""
        path = Path(solution)
        if found := self._given or self._of_run(_absolute(path)):
            return found
        beside, called = self._beside(path.parent), _absolute(Path(self._shown(path)))
        # X.sol, X.def.sol and X.001.sol all belong to X.def.
        stem = path.name
        while stem := stem.rpartition(".")[0]:
            namesakes = beside.get(stem.lower(), [])
            exact = [file for file in namesakes if file.stem == stem]
            if len(likely := _likelier(exact or namesakes, schedule)) == 1:
                return self._found(likely[0], "stem")
        if entry := catalogue.named_in(called):
            return self.of_entry(entry, path)
        files = [file for group in beside.values() for file in group]
        if len(only := _likelier(files, schedule)) == 1:
            return self._found(only[0], "folder")
        named = (self._nearby[name] for name in _names_in(called) if name in self._nearby)
        if nearby := _likelier(next(named, []), schedule):
            return self._found(self._nearest(nearby, path), "nearby")
        clear, possible = self._fitting(schedule)
        if len(clear) == 1:
            return clear[0]
        names = [found.instance.name for found in clear or possible]
        files = files or [file for group in self._nearby.values() for file in group]
        if names or files:
            raise _choice([*names, *map(self._shown, files)], solution)
        raise InputError(_nothing_fits(schedule), solution)

    def of_entry(self, entry: CatalogueEntry, solution: StrPath | None = None) -> Found:
        """The installed instance, or else a file of its name, which need not have its content."""
        entry = catalogue.by_name(entry.name, levels=self.levels) or entry
        if file := self._installed(entry):
            return Found(self._load_entry(entry), file, "name")
        stem = Path(entry.file_name).stem.lower()
        beside = self._beside(Path(solution).parent).get(stem, []) if solution else []
        if not (copies := beside or self._nearby.get(stem)):
            raise NotInstalledError(entry)
        true = (copy for copy in copies if self._has(copy, entry.levels, entry.fingerprint))
        return self._found(next(true, copies[0]), "name", entry.levels)

    def knows(self, name: str) -> bool:
        """Whether the instance that was given, or a nearby file, has this name."""
        given = self._given and self._given.instance.name.lower() == name.lower()
        return bool(given) or name.lower() in self._nearby

    def named(self, name: str) -> Found | None:
        """The instance that a table names: the one given, the catalogue's, or a nearby file's."""
        if self._given and self._given.instance.name.lower() == name.lower():
            return self._given
        if entry := catalogue.by_name(name):
            return self.of_entry(entry)
        files = self._nearby.get(name.lower(), [])
        return self._found(files[0], "nearby") if len(files) == 1 else None

    def altered(self) -> Iterator[str]:
        """A note on each file in a zip with the name of a catalogue instance, but other content."""
        for file in chain.from_iterable(self._nearby.values()):
            shown = self._shown(file)
            is_in_zip = shown != str(file)
            entry = catalogue.by_name(file.stem) if is_in_zip else None
            if entry and not self._has(file, entry.levels, entry.fingerprint):
                yield f"{shown} has the name of the catalogue's {entry.name}, but other content"

    def hint(self, verdict: Verdict, schedule: Schedule) -> str | None:
        """A note for a schedule that plainly belongs to another installed instance."""
        misfits = sum(v.kind in ("unknown", "skill") or v.start is None for v in verdict.violations)
        if verdict.instance.teams or misfits < 0.2 * len(schedule):
            return None
        fitting = [found.instance for found in self._fitting(schedule)[0]]
        if not fitting or any(i.fingerprint == verdict.instance.fingerprint for i in fitting):
            return None
        return (
            f"the schedule does not fit {verdict.instance.name}, but its task IDs and skills fit "
            f"{listed([i.name for i in fitting])}: try --instance {fitting[0].name}"
        )

    def _asked_for(self, entry: CatalogueEntry, first: StrPath | None) -> Found:
        """A copy that came with the schedules stands for a given name only with its content."""
        entry = catalogue.by_name(entry.name, levels=self.levels) or entry
        found = self.of_entry(entry, first)
        if not self._installed(entry) and found.instance.fingerprint != entry.fingerprint:
            cause = f"it has the name of the catalogue's {entry.name}, but other content"
            raise InputError(f"{cause}. Run: {entry.fetch_command}", found.path)
        return found._replace(how="option")

    def _found(self, path: Path, how: str, levels: bool = False) -> Found:
        return Found(self._load(path, levels or self.levels), Path(self._shown(path)), how)

    def _has(self, file: Path, levels: bool, fingerprint: str) -> bool:
        with suppress(InputError):
            return self._load(file, levels).fingerprint == fingerprint
        return False

    def _of_run(self, path: Path) -> Found | None:
        """A run folder has MODE/run-N/NAME.sol, or a front's schedules in MODE/run-N/NAME/."""
        for place, name in ((path, path.stem), (path.parent, path.parent.name)):
            if len(place.parents) < 3 or not re.fullmatch(r"run-\d+", place.parent.name):
                continue
            folder = place.parents[2]
            if (fingerprint := self._ran(folder).get(name)) is None:
                continue
            copies = self._beside(folder / "instances").get(name.lower(), [])
            for copy, levels in product(copies, (False, True)):
                if self._has(copy, levels, fingerprint):
                    return Found(self._load(copy, levels), Path(self._shown(copy)), "run")
            entry = catalogue.by_name(name)
            if entry is None or entry.fingerprint != fingerprint:
                entry = catalogue.by_fingerprint(fingerprint)
            if entry and (found := self.of_entry(entry)).instance.fingerprint == fingerprint:
                return found._replace(how="run")
            state = "has been changed since" if copies or entry else "is missing from instances/"
            cause = f"this folder ran an instance {name} whose file {state}: give --instance"
            raise InputError(cause, folder)
        return None

    def _nearest(self, files: list[Path], solution: Path) -> Path:
        """Of files with one name, that which shares most folders with the schedule."""
        own = _absolute(solution).parents
        shared = {file: len(set(_absolute(file).parents).intersection(own)) for file in files}
        nearest = [file for file in files if shared[file] == max(shared.values())]
        if len({self._load(file, self.levels) for file in nearest}) > 1:
            raise _choice(list(map(self._shown, nearest)), solution)
        return nearest[0]

    def _fitting(self, schedule: Schedule) -> tuple[list[Found], list[Found]]:
        """The instances at hand that clearly fit, and all that could."""
        possible: list[Found] = []
        for entries in () if _has_teams(schedule) else _of_its_size(schedule):
            fits = []
            for entry in entries:
                with suppress(InputError):  # A missing or damaged file is no candidate.
                    found = self.of_entry(entry)._replace(how="fit")
                    wrong, by_chance = _wrong_pairs(found.instance, schedule)
                    if wrong * _MARGIN <= by_chance:
                        fits.append((found, by_chance))
            possible = possible or [found for found, _ in fits]
            # It says nothing to fit an instance in which every resource can do every task.
            if clear := [found for found, by_chance in fits if by_chance >= 1]:
                return clear, possible
        return [], possible


def _read(shown: Callable[[StrPath], str], path: Path, levels: bool) -> Instance:
    instance = load_instance(path, levels=levels)
    if instance.notes and (name := shown(path)) != str(path):
        notes = tuple(note.replace(str(path), name) for note in instance.notes)
        return replace(instance, notes=notes)
    return instance


def _of_its_size(schedule: Schedule) -> tuple[list[CatalogueEntry], list[CatalogueEntry]]:
    """The entries worth opening: those of the schedule's size, and those it may be a part of.

    Instances with teams are left out: thousands have the same size.
    """
    tasks = sorted({a.task for a in schedule})
    resources = sorted(a.resource for a in schedule)
    large_enough = [
        entry
        for entry in catalogue.select(["official", "sample"])
        if bisect_right(tasks, entry.tasks + len(entry.old_gaps)) >= 0.9 * len(tasks)
        and bisect_right(resources, entry.resources) >= 0.9 * len(resources)
    ]
    return (
        [entry for entry in large_enough if 0.9 * entry.tasks <= len(tasks)],
        [entry for entry in large_enough if 0.4 * entry.tasks <= len(tasks) < 0.9 * entry.tasks],
    )


def _wrong_pairs(instance: Instance, schedule: Schedule) -> tuple[int, float]:
    """The number with an unknown task or a resource that cannot do it, whatever the hours.

    And that number on average, if the schedule's resources were dealt to its tasks at random.
    """
    instance, _ = in_numbering_of(schedule, instance)
    pairs = [(task, resource) for task, resource, _ in schedule if resource != UNASSIGNED]
    uses = Counter(resource for _, resource in pairs)
    kinds = {task.skills: task for task in instance.tasks}
    staff = {needs: {r.id for r in instance.capable(task)} for needs, task in kinds.items()}
    suited = {needs: sum(uses[r] for r in ids) for needs, ids in staff.items()}
    known = [(instance.task(t).skills, r) for t, r in pairs if t in instance.tasks_by_id]
    right = sum(resource in staff[needs] for needs, resource in known)
    expected = sum(suited[needs] for needs, _ in known)
    return len(pairs) - right, len(pairs) - expected / max(1, len(pairs))


def _instances_run(folder: Path) -> dict[str, str]:
    """The fingerprints in a run folder's manifest. Other programs write a run.json too."""
    from msrcpsp_instances.files.json_text import read_object

    with suppress(InputError):
        manifest = read_object(folder / "run.json")
        if manifest.get("format") == "msrcpsp-run" and isinstance(manifest.get("instances"), dict):
            return {name: str(fingerprint) for name, fingerprint in manifest["instances"].items()}
    return {}


def _names_in(path: Path) -> Iterator[str]:
    """What may name an instance: whole words of the file's name, then of each folder's."""
    for part in reversed(path.parts):
        pieces = re.split(r"([\W_])", part.lower())[:61]  # Words alternate with their separators.
        for count in range(len(pieces) | 1, 0, -2):
            for k in range(0, len(pieces) - count + 1, 2):
                yield "".join(pieces[k : k + count])


def _likelier(files: list[Path], schedule: Schedule) -> list[Path]:
    """Of instance files with and without teams, those of the schedule's kind."""
    single = [file for file in files if file.suffix.lower() == ".def"]
    if len(single) in (0, len(files)):
        return files
    return [file for file in files if file not in single] if _has_teams(schedule) else single


def _has_teams(schedule: Schedule) -> bool:
    """Whether it has only start times, or many tasks with several resources from one hour on."""
    if schedule.starts_only:
        return True
    return 4 * len({(task, start) for task, _, start in schedule}) < 3 * len(set(schedule))


def _absolute(path: Path) -> Path:
    """Resolves ``..``, but not a link to a file: the link's name is the one that the user chose."""
    return path.parent.resolve() / path.name if ".." in path.parts else path.absolute()


def _by_stem(files: Iterable[Path]) -> dict[str, list[Path]]:
    found: dict[str, list[Path]] = {}
    for file in files:
        found.setdefault(file.stem.lower(), []).append(file)
    return found


def _choice(candidates: list[str], solution: StrPath) -> InputError:
    cause = "cannot tell which instance this schedule is for; choose one with --instance"
    return InputError(f"{cause}. Candidates: {listed(candidates, 40)}", solution)


def _nothing_fits(schedule: Schedule) -> str:
    if _has_teams(schedule):
        return "name a schedule with teams after its instance, put it beside it, or give --instance"
    cause = "no installed instance fits this schedule; give its name or file with --instance"
    if any(installed_path(entry) is None for entry in _of_its_size(schedule)[0]):
        cause += ". If it is an official one, run: msrcpsp instances fetch"
    return cause
