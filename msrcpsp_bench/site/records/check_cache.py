"""The results of checking the shipped records, under the hashes of the records and the checker.

Checking them all takes minutes and needs every published instance, so the results ship with
the package. They are used only while both hashes hold, and only by the site, which says so.
``python -m msrcpsp_bench.site.records`` renews them.
"""

import ast
import json
from collections.abc import Iterable, Iterator
from functools import cache
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.site.records import checks
from msrcpsp_bench.site.records.checks import Figures, FrontFigures, ScheduleFigures
from msrcpsp_instances import InputError, catalogue
from msrcpsp_instances.catalogue.entry import LEVELS, CatalogueEntry
from msrcpsp_instances.files import write_atomic
from msrcpsp_validator import records
from msrcpsp_validator.modes import FRONTS, MODES, PARETO, WEIGHTED
from msrcpsp_validator.records.paths import pack_path, record_path, schedules_path

CACHE = Path(__file__).with_name("checked.json")


class RecordFile(NamedTuple):
    """The file of one record, or the pack of a whole set with teams."""

    path: Path
    mode: str
    entries: tuple[CatalogueEntry, ...]

    @property
    def key(self) -> str:
        return f"{self.path.parent.name}/{self.path.name}"

    @property
    def schedules(self) -> Path | None:
        """Those of a Pareto front lie beside it. The front names their hash."""
        name = self.entries[0].name
        return schedules_path(records.FOLDER, name) if self.mode == PARETO else None

    @property
    def whole(self) -> bool:
        """The wheel lacks the schedules of the large fronts, so those cannot be checked from it."""
        return self.schedules is None or self.schedules.is_file()

    def hashes(self) -> dict[str, str]:
        """A front includes the records of the three modes, and levels take the basic bounds."""
        paths = [self.path]
        if self.mode == PARETO:
            paths += [records.FOLDER / mode / self.path.name for mode in WEIGHTED]
        first = self.entries[0]
        if first.levels and (basic := catalogue.by_name(first.name.removesuffix(LEVELS))):
            paths.append(pack_path(records.FOLDER, basic))
        return {"records": _digest(filter(Path.is_file, paths)), **checker()}


def record_files() -> Iterator[RecordFile]:
    """All that ship, set by set and mode by mode. An instance belongs to the first of its sets."""
    sets: dict[str, list[CatalogueEntry]] = {name: [] for name in catalogue.set_names()}
    for entry in catalogue.entries().values():
        sets[entry.sets[0]].append(entry)
    for entries in filter(None, sets.values()):
        if entries[0].teams:
            files = [RecordFile(pack_path(records.FOLDER, entries[0]), "do", tuple(entries))]
        else:
            files = [
                RecordFile(record_path(records.FOLDER, entry.name, mode), mode, (entry,))
                for mode in MODES
                for entry in entries
            ]
        yield from (file for file in files if file.path.is_file())


@cache
def checker() -> dict[str, str]:
    """Hashes of all our code that ``checks`` imports: of that for proofs, and of the rest."""
    found: dict[str, Path] = {}
    waiting = [checks.__name__]
    while waiting:
        if (name := waiting.pop()) not in found and (source := _source(name)):
            found[name] = source
            for node in ast.walk(ast.parse(source.read_bytes())):
                if isinstance(node, ast.ImportFrom) and str(node.module).startswith("msrcpsp_"):
                    waiting += [str(node.module), *(f"{node.module}.{n.name}" for n in node.names)]
    proofs = {name for name in found if name.startswith("msrcpsp_validator.certificates")}
    parts = {"rules": found.keys() - proofs, "proofs": proofs}
    return {part: _digest(found[name] for name in sorted(names)) for part, names in parts.items()}


def _source(module: str) -> Path | None:
    package, *parts = module.split(".")
    place = Path(import_module(package).__path__[0], *parts)
    # On some systems, the class Schedule would find the file schedule.py.
    files = (place / "__init__.py", place.with_suffix(".py")) if module.islower() else ()
    return next(filter(Path.is_file, files), None)


def _digest(paths: Iterable[Path]) -> str:
    content = b"".join(path.read_bytes() for path in paths)
    return sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:32]  # Git may change line ends.


class CheckCache:
    def __init__(self, path: Path | None = None) -> None:
        self._path = path or CACHE
        self._files = json.loads(self._path.read_bytes()) if self._path.is_file() else {}

    def get(self, file: RecordFile, ignoring: str = "") -> dict[str, Figures]:
        """The figures by instance name. There are none if a hash has changed, ``ignoring`` one."""
        stored = self._files.get(file.key, {})
        if any(stored.get(part) != now for part, now in file.hashes().items() if part != ignoring):
            return {}
        kind = FrontFigures if file.mode in FRONTS else ScheduleFigures
        return {name: kind(*row) for name, row in stored["figures"].items()}

    def renew(self, file: RecordFile, entries: Iterable[CatalogueEntry], afresh: bool) -> None:
        """Checks the file's ``entries``. If only the checker of proofs is new, that is quicker."""
        if not file.whole:
            raise InputError("its schedules are missing; they come with the source")
        earlier = {} if afresh else self.get(file, ignoring="proofs")
        found = {e.name: checks.check(e, file.mode, earlier.get(e.name)) for e in entries}
        figures = {name: own for name, own in found.items() if own}
        self._files[file.key] = {**file.hashes(), "figures": figures}

    def save(self) -> None:
        """A line for each file, which keeps diffs short."""
        keys = [file.key for file in record_files() if file.key in self._files]
        lines = (f'"{key}":{json.dumps(self._files[key], separators=(",", ":"))}' for key in keys)
        write_atomic(self._path, "{\n" + ",\n".join(lines) + "\n}\n")
