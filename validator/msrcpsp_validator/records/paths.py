"""Where the records lie."""

from pathlib import Path

from msrcpsp_instances.catalogue.entry import CatalogueEntry

FOLDER = Path(__file__).parent.with_name("best_known")


def record_path(folder: Path, name: str, mode: str) -> Path:
    return folder / mode / f"{name}.json"


def schedules_path(folder: Path, name: str) -> Path:
    """The schedules of a front. Its record has this file's SHA-256."""
    return folder / "pareto" / f"{name}.xz"


def pack_path(folder: Path, entry: CatalogueEntry) -> Path:
    """The records of a set with teams."""
    return folder / "teams" / f"{entry.sets[0]}.zip"


def path_of_record(folder: Path, entry: CatalogueEntry, mode: str) -> Path:
    return pack_path(folder, entry) if entry.teams else record_path(folder, entry.name, mode)


def long_path(folder: Path, entry: CatalogueEntry) -> Path:
    """The stored long proofs of a set, each in a member ``NAME.json``."""
    return folder / "long" / f"{entry.sets[0]}.zip"


def member_of(entry: CatalogueEntry) -> str:
    """The member of its pack that holds a team record."""
    return f"{entry.fingerprint[:2]}.jsonl"


def line_of(entry: CatalogueEntry, member: bytes | None) -> bytes | None:
    opening = f'{{"instance":"{entry.name}",'.encode()
    return next((line for line in (member or b"").splitlines() if line.startswith(opening)), None)


def read_file(path: Path) -> bytes | None:
    """None if there is no such file. The one-file validator holds the records in its own zip."""
    if path.is_file():
        return path.read_bytes()
    if path.is_relative_to(FOLDER):
        try:
            return __spec__.loader.get_data(str(path))  # type: ignore[union-attr,no-any-return]
        except OSError:
            pass
    return None
