"""The libraries of instances, and one row of their tables."""

from typing import NamedTuple

MSPSP_SETS = ("set-1a", "set-1b", "set-2a", "set-2b", "set-2c", "set-3a", "set-3b", "set-3c")
LEVELS = "_levels"
"""Ends the name of an instance that is read with its skill levels."""

_GITHUB = "https://raw.githubusercontent.com"
_GENERATED = "made by this toolkit's generator"
_MSLIB = "MSLIB, by Snauwaert and Vanhoucke"


class Library(NamedTuple):
    """Sets from one source and in one format. ``name`` stands for all of them together."""

    name: str
    sets: tuple[str, ...]
    table: str
    suffix: str
    credit: str
    address: str | None = None
    """Where its files are published, at a pinned commit. MSLIB has no fixed address."""
    levels: bool = False
    """Whether its ``.msrcp`` files are read with their skill levels."""
    files_of: str | None = None
    """The set whose files it reads, if it has none of its own."""


LIBRARIES = (
    Library(
        "official",
        ("d36", "d45", "Small", "Dense", "NoConstr", "GenRegular", "GenBig"),
        "imopse",
        ".def",
        "iMOPSE, by Myszkowski and co-authors",
        f"{_GITHUB}/imopse/iMOPSE/3d23454cb2ebb190de111fb3d0cabcfeb3665984"
        "/configurations/problems/MSRCPSP",
    ),
    Library("sample", ("sample",), "samples", ".def", _GENERATED),
    Library(
        "mspsp",
        MSPSP_SETS,
        "mspsp",
        ".dzn",
        "MSPSP, by Young, Feydy and Schutt (CP 2017)",
        f"{_GITHUB}/youngkd/MSPSP-InstLib/f77644175b84beed3bd365315412abee1a15eea1/instances",
    ),
    Library("MSLIB1", ("MSLIB1",), "mslib1", ".msrcp", _MSLIB),
    Library(
        "MSLIB1-levels",
        ("MSLIB1-levels",),
        "mslib1_levels",
        ".msrcp",
        _MSLIB,
        levels=True,
        files_of="MSLIB1",
    ),
    Library(
        "psplib",
        ("j30", "j60", "j90", "j120"),
        "psplib",
        ".sm",
        "PSPLIB, by Kolisch and Sprecher (1997)",
        f"{_GITHUB}/ScheduleOpt/optalcp-benchmarks/adcef15768749259db68e57b2744632848c70aa0"
        "/benchmarks/rcpsp/data",
    ),
    Library("sample-teams", ("sample-teams",), "samples", ".dzn", _GENERATED),
    Library("sample-levels", ("sample-levels",), "samples", ".msrcp", _GENERATED, levels=True),
    Library("sample-psplib", ("sample-psplib",), "samples", ".sm", _GENERATED),
)
LIBRARY_OF_SET = {name: lib for lib in LIBRARIES for name in (*lib.sets, lib.name)}


class CatalogueEntry(NamedTuple):
    """Facts about one instance. It belongs to its first set, and the others include it."""

    name: str
    sets: tuple[str, ...]
    tasks: int
    resources: int
    relations: int
    skill_types: int
    sha256: str | None
    """Of the published file. MSLIB has none: its releases differ in their reported makespans."""
    fingerprint: str
    old_gaps: tuple[int, ...] = ()
    """The task IDs that the older numbering skips, where there is one."""
    reported_duration: int | None = None
    """MSPSP's published schedule, the makespan in an MSLIB file, or PSPLIB's best known."""
    claimed_optimal: bool | None = None
    """Whether that duration is reported as optimal. No certificate comes with it."""
    reported_bound: int | None = None
    """PSPLIB's best reported lower bound, also without a certificate."""

    @classmethod
    def from_row(cls, row: str) -> "CatalogueEntry":
        name, sets, *counts, sha256, fingerprint, gaps, reported, claimed, bound = row.split(",")
        tasks, resources, relations, skill_types = map(int, counts)
        return cls(
            *(name, tuple(sets.split()), tasks, resources, relations, skill_types),
            *(sha256 or None, fingerprint, tuple(map(int, gaps.split()))),
            reported_duration=int(reported) if reported else None,
            claimed_optimal=claimed == "1" if claimed else None,
            reported_bound=int(bound) if bound else None,
        )

    @property
    def library(self) -> Library:
        return LIBRARY_OF_SET[self.sets[0]]

    @property
    def official(self) -> bool:
        """Whether it is one of iMOPSE's 265."""
        return self.library.name == "official"

    @property
    def bundled(self) -> bool:
        """Whether it is a sample that comes with the package."""
        return self.library.table == "samples"

    @property
    def teams(self) -> bool:
        return self.suffix != ".def"

    @property
    def has_costs(self) -> bool:
        return self.suffix == ".def"

    @property
    def levels(self) -> bool:
        """Whether its file is read with ``levels=True``."""
        return self.library.levels

    @property
    def suffix(self) -> str:
        return self.library.suffix

    @property
    def folder(self) -> str:
        return self.library.files_of or self.sets[0]

    @property
    def published_folder(self) -> str:
        return f"{self.folder[:-1]}/{self.folder}" if self.folder in MSPSP_SETS else self.folder

    @property
    def file_name(self) -> str:
        stem = self.name.removesuffix(LEVELS) if self.library.files_of else self.name
        return stem + self.suffix

    @property
    def url(self) -> str | None:
        """Where its file is published, if that has a fixed address."""
        address = self.library.address
        return address and f"{address}/{self.published_folder}/{self.file_name}"

    @property
    def fetch_command(self) -> str:
        source = "" if self.url else " --from FOLDER_OR_ZIP"
        return f"msrcpsp instances fetch {self.folder}{source}"

    @property
    def credit(self) -> str:
        """Whose instance it is."""
        origin = {"set-1": "Almeida et al.", "set-2": "Montoya et al."}.get(self.sets[0][:5])
        return self.library.credit + (f", after {origin}" if origin else "")
