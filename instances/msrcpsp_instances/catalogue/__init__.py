"""Facts about the published instances and the bundled samples, without their content.

Each library has a table of its own, which is read only when a name or a set asks for it. A file
in ``subsets`` gives a name to a list of instances. Once released, it never changes.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path, PurePath

from msrcpsp_instances.catalogue.entry import LEVELS, LIBRARIES, LIBRARY_OF_SET, CatalogueEntry
from msrcpsp_instances.errors import InputError, StrPath
from msrcpsp_instances.files import read_bytes
from msrcpsp_instances.model import Instance
from msrcpsp_instances.text import did_you_mean, listed, quoted

_TABLES = tuple(dict.fromkeys(library.table for library in LIBRARIES))
_FOLDER = Path(__file__).parent
_MOST_NAME_PARTS = 5
# MSPSP's logs are named full-output_set1a_..._m25_pris_00 for inst_set1a_..._m25_00.
_MSPSP_NAME = r"(set\d[a-c]_sf[\d.]+_nc[\d.]+_n\d+(?:_l\d+)?_m\d+)(?:_[a-z]+)*(_\d\d)(?!\d)"


@cache
def entries() -> dict[str, CatalogueEntry]:
    """Every entry by name. This reads all tables; ``by_name`` reads one."""
    return {entry.name: entry for table in _TABLES for entry in _entries(table)}


def by_name(name: str, *, levels: bool = False) -> CatalogueEntry | None:
    """The entry with this name, in any letter case, with or without its file's suffix.

    With ``levels``, its variant with skill levels, if it has one.
    """
    key, dot, suffix = name.lower().rpartition(".")
    if not any(dot + suffix == library.suffix for library in LIBRARIES):
        key = name.lower()
    for wanted in (key + LEVELS, key) if levels else (key,):
        if row := _rows(_table_of_name(wanted)).get(wanted):
            return CatalogueEntry.from_row(row)
    return None


def by_fingerprint(fingerprint: str, tables: Iterable[str] = _TABLES) -> CatalogueEntry | None:
    """The first entry with this content. Some team instances have several names."""
    rows = (row for table in tables for row in _rows(table).values() if fingerprint in row)
    found = map(CatalogueEntry.from_row, rows)
    return next((entry for entry in found if entry.fingerprint == fingerprint), None)


def entry_of(instance: Instance) -> CatalogueEntry | None:
    """The entry with the instance's content, and of several the one with its name."""
    namesake = by_name(instance.name)
    if namesake and namesake.fingerprint == instance.fingerprint:
        return namesake
    if not instance.teams:
        tables = ["imopse"]
    elif instance.has_levels:
        tables = ["mslib1_levels"]
    else:
        tables = ["mspsp", "mslib1", *(["psplib"] if instance.capacities else [])]
    return by_fingerprint(instance.fingerprint, ["samples", *tables])


def named_in(path: StrPath) -> CatalogueEntry | None:
    """The entry named in a file's name, or else in the nearest of the path's folders.

    Only the path as given is read, never the disk. Raises ``InputError`` for two names in one.
    """
    for part in reversed(PurePath(path).parts):
        found = {e.name: e for e in map(by_name, _possible_names(part.lower())) if e}
        names = [name for name in found if name + LEVELS not in found]
        if len(names) > 1:
            raise InputError(f"{quoted(part, 80)} names several instances: {listed(names)}", path)
        if names:
            return found[names[0]]
    return None


def set_names() -> list[str]:
    """Every set that an entry can name. The sets with teams come last."""
    return [name for name in LIBRARY_OF_SET if name != "official"]


@cache
def subset_names() -> list[str]:
    return sorted(file.stem for file in (_FOLDER / "subsets").glob("*.txt"))


def all_set_names() -> list[str]:
    """Every name that ``members`` takes."""
    return [*set_names(), "official", *subset_names()]


def set_named(name: str) -> str | None:
    """The proper name of a set or a subset, given in any letter case."""
    return next((own for own in all_set_names() if own.lower() == name.lower()), None)


def members(set_name: str) -> list[CatalogueEntry]:
    """The entries of a set or a subset. ``official`` stands for iMOPSE's 265."""
    if (name := set_named(set_name)) is None:
        hint = did_you_mean(set_name, all_set_names()) or did_you_mean_instance(set_name)
        sets = ", ".join(all_set_names())
        raise InputError(f"there is no set {quoted(set_name)}; the sets are {sets}{hint}")
    if library := LIBRARY_OF_SET.get(name):
        return [e for e in _entries(library.table) if name in (*e.sets, e.library.name)]
    text = (_FOLDER / "subsets" / f"{name}.txt").read_text(encoding="utf-8")
    return select(re.sub("#.*", "", text).split())


def is_pattern(word: str) -> bool:
    return not {"*", "?", "["}.isdisjoint(word)


def select(names: Iterable[str], *, levels: bool = False) -> list[CatalogueEntry]:
    """The entries that names of instances or sets, or patterns such as ``j30*_1``, stand for.

    Each comes once. With ``levels``, it gives way to its variant with skill levels, if it has one.
    """
    found: list[CatalogueEntry] = []
    for name in names:
        if entry := by_name(name):
            found.append(entry)
        else:
            found += _matching(name) if is_pattern(name) else members(name)
    if levels:
        found = [by_name(entry.name, levels=True) or entry for entry in found]
    return list(dict.fromkeys(found))


def did_you_mean_instance(name: str) -> str:
    """The end of a message that offers the nearest name of an instance, if one is near."""
    likely = ("mspsp", "mslib1") if re.search("(?i)set|lib", name) else ()
    tables = dict.fromkeys(["imopse", "samples", *likely, _table_of_name(name.lower())])
    return did_you_mean(name, (r.partition(",")[0] for t in tables for r in _rows(t).values()))


def _matching(pattern: str) -> list[CatalogueEntry]:
    """A variant with levels is another problem, so a pattern that fits its basic one gives that."""
    import fnmatch

    rows = {name: row for table in _TABLES for name, row in _rows(table).items()}
    names = dict.fromkeys(fnmatch.filter(rows, pattern.lower()))
    if not names:
        raise InputError(f"no name in the catalogue matches {quoted(pattern, 80)}")
    variants = {name + LEVELS for name in names}
    return [CatalogueEntry.from_row(rows[name]) for name in names if name not in variants]


@cache
def _rows(table: str) -> dict[str, str]:
    """The unparsed rows by their name in lower case."""
    rows = read_bytes(_FOLDER / f"{table}.csv").decode().splitlines()[1:]
    return {row[: row.index(",")].lower(): row for row in rows}


def _entries(table: str) -> Iterator[CatalogueEntry]:
    return map(CatalogueEntry.from_row, _rows(table).values())


def _table_of_name(name: str) -> str:
    if name.startswith(("sample_", "team_", "rcpsp_")):
        return "samples"
    if name.startswith("inst_set"):
        return "mspsp"
    if name.startswith("mslib_set"):
        return "mslib1_levels" if name.endswith(LEVELS) else "mslib1"
    return "psplib" if name.startswith(("j30", "j60", "j90", "j120")) else "imopse"


def _possible_names(text: str) -> Iterator[str]:
    """Whole parts between underscores must match: sample_100 does not name sample_10."""
    if "_sf" in text:
        yield from (f"inst_{head}{number}" for head, number in re.findall(_MSPSP_NAME, text))
    for word in re.findall(r"\w+", text):
        parts = word.split("_")
        for first in range(len(parts)):
            for count in range(2, _MOST_NAME_PARTS + 1):
                yield "_".join(parts[first : first + count])
