"""Finds the instance of a schedule file, which does not name it."""

from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from msrcpsp_instances import InputError, Instance, catalogue, load_instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.store import installed_path, locate, path_of
from msrcpsp_instances.text import listed
from msrcpsp_validator.schedule import Schedule
from msrcpsp_validator.verdict import Verdict

REASONS = {
    "option": "given by --instance",
    "stem": "the instance file of the same name beside it",
    "name": "named in the path",
    "folder": "the only instance file in its folder",
    "fit": "the one installed instance that its task IDs and skills fit",
}


class Found(NamedTuple):
    """An instance, its file, and how it was found: a key of ``REASONS``."""

    instance: Instance
    path: Path
    how: str

    @property
    def reason(self) -> str:
        return REASONS[self.how]


class Finder:
    """Finds instances for any number of schedules, and reads each file and folder once."""

    def __init__(self, instance: StrPath | None = None) -> None:
        self._load = lru_cache(maxsize=300)(load_instance)
        self._instance_files = lru_cache(maxsize=300)(_instance_files)
        self._installed = cache(installed_path)
        self._given = None if instance is None else self._found(locate(instance), "option")

    def find(self, solution: StrPath, schedule: Schedule) -> Found:
        """Tries the ways of ``REASONS`` in order. Raises ``InputError`` rather than guess."""
        if self._given:
            return self._given
        path = Path(solution)
        beside = self._instance_files(path.parent)
        # X.sol, X.def.sol and X.001.sol all belong to X.def.
        stem = path.name
        while stem := stem.rpartition(".")[0]:
            namesakes = [p for p in beside.get(stem.lower(), []) if p.stem == stem]
            if (
                len(namesakes := _likelier(namesakes or beside.get(stem.lower(), []), schedule))
                == 1
            ):
                return self._found(namesakes[0], "stem")
        if entry := catalogue.named_in(_absolute(path)):
            # X/run_0/best.sol may have X.def beside it, and need not wait for a download.
            copies = beside.get(entry.name.lower(), [])
            file = self._installed(entry) or (copies[0] if copies else path_of(entry))
            return self._found(file, "name")
        files = [file for group in beside.values() for file in group]
        if len(only := _likelier(files, schedule)) == 1:
            return self._found(only[0], "folder")
        clear, possible = self._fitting(schedule)
        if len(clear) == 1:
            return clear[0]
        names = [found.instance.name for found in clear or possible]
        raise InputError(_undecided([*names, *map(str, files)], schedule), solution)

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

    def _found(self, path: Path, how: str) -> Found:
        return Found(self._load(path), path, how)

    def _fitting(self, schedule: Schedule) -> tuple[list[Found], list[Found]]:
        """The installed instances that clearly fit, and all that could."""
        from msrcpsp_validator.lookup.fit import by_counts, measure  # Few calls get this far.

        if _has_teams(schedule):
            return [], []
        possible: list[Found] = []
        for entries in by_counts(schedule):
            fits = []
            for path in filter(None, map(self._installed, entries)):
                with suppress(InputError):  # A damaged file is no candidate.
                    found = self._found(path, "fit")
                    fits.append((found, measure(found.instance, schedule)))
            possible = possible or [found for found, fit in fits if fit.possible]
            if clear := [found for found, fit in fits if fit.clear]:
                return clear, possible
        return [], possible


def find_instance(solution: StrPath, schedule: Schedule, instance: StrPath | None = None) -> Found:
    """The instance of the schedule in the file ``solution``, unless ``instance`` names it."""
    return Finder(instance).find(solution, schedule)


def _likelier(files: list[Path], schedule: Schedule) -> list[Path]:
    """Of instance files with and without teams, those of the schedule's kind."""
    single = [file for file in files if file.suffix.lower() == ".def"]
    if len(single) in (0, len(files)):
        return files
    return [file for file in files if file not in single] if _has_teams(schedule) else single


def _has_teams(schedule: Schedule) -> bool:
    """Whether many of its tasks have several resources from the same hour on."""
    return 4 * len({(task, start) for task, _, start in schedule}) < 3 * len(set(schedule))


def _absolute(path: Path) -> Path:
    """Resolves ``..``, but not a link to a file: the link's name is the one that the user chose."""
    return path.parent.resolve() / path.name if ".." in path.parts else path.absolute()


def _instance_files(folder: Path) -> dict[str, list[Path]]:
    """The folder's instance files by their stem in lower case."""
    found: dict[str, list[Path]] = {}
    with suppress(OSError):
        for path in sorted(p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES):
            if path.is_file() and not path.name.startswith("._"):
                found.setdefault(path.stem.lower(), []).append(path)
    return found


def _undecided(candidates: list[str], schedule: Schedule) -> str:
    from msrcpsp_validator.lookup.fit import by_counts

    if candidates:
        return (
            "cannot tell which instance this schedule is for; choose one with --instance. "
            f"Candidates: {listed(candidates, 40)}"
        )
    if _has_teams(schedule):
        return "name a schedule with teams after its instance, put it beside it, or give --instance"
    cause = "no installed instance fits this schedule; give its name or file with --instance"
    if any(installed_path(entry) is None for entry in by_counts(schedule)[0]):
        cause += ". If it is an official one, run: msrcpsp instances fetch"
    return cause
