"""The shipped records by set and mode, with what a board has improved, and their files."""

import io
import json
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any, NamedTuple

from msrcpsp_bench.board.ranking.model import BestKnown, Standings
from msrcpsp_bench.site import addresses
from msrcpsp_bench.site.records.check_cache import CheckCache, RecordFile, record_files
from msrcpsp_bench.site.records.checks import Figures, ScheduleFigures, check
from msrcpsp_instances import catalogue
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.store import installed_path
from msrcpsp_validator import format_schedule
from msrcpsp_validator.formats.sol_format import HEADER
from msrcpsp_validator.modes import FRONTS
from msrcpsp_validator.records import certificate_json, schedule_of
from msrcpsp_validator.records.packs import stored_records

Files = dict[str, str | bytes]
"""Contents by address."""
_FAST_DEFLATE = 3


class RecordRow(NamedTuple):
    """``figures`` is None unless the record, as it is, was checked by the checker, as it is.

    ``ranked`` is the board's best known schedule, which may be newer than the shipped one.
    """

    entry: CatalogueEntry
    figures: Figures | None
    checked_now: bool
    ranked: BestKnown | None = None


class RecordSet(NamedTuple):
    """One set in one mode. If ``offered``, the site carries its schedules and certificates."""

    name: str
    mode: str
    files: tuple[RecordFile, ...]
    rows: tuple[RecordRow, ...]
    offered: bool

    def address(self, suffix: str = ".html") -> str:
        """Of its page, or with ``.zip`` of its archive."""
        return f"records/{self.name}-{self.mode}{suffix}"

    @property
    def first(self) -> CatalogueEntry:
        """Stands for all instances of the set, in what they share."""
        return self.rows[0].entry

    @property
    def open_gaps(self) -> list[float]:
        return [f.gap or 0 for _, f, *_ in self.rows if f and f.state == "open"]

    def downloads(self) -> Files:
        """Each record's own files, and the archive of them all. None of them needs an instance.

        The thousands of records with teams are only in the archive, unless the board ranks them.
        """
        rows = {row.entry.name: row for row in self.rows}
        offered: Files = {}
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for file in self.files:
                for name, record in _stored(file):
                    files = _files(file, row := rows[name], record)
                    if row.ranked or row.entry.bundled or not row.entry.teams:
                        offered |= files
                    for address, content in files.items():
                        # ZipInfo has no date, so that the same records give the same bytes.
                        member = zipfile.ZipInfo(address.removeprefix("records/"))
                        member.external_attr = 0o644 << 16
                        archive.writestr(member, content, zipfile.ZIP_DEFLATED, _FAST_DEFLATE)
        return offered | {self.address(".zip"): buffer.getvalue()}


class RecordCounts(NamedTuple):
    """The last three count those of each ``RecordState`` among the ``checked`` records."""

    records: int
    checked: int
    checked_now: int
    proven: int
    long: int
    open: int


def tally_of(sets: Iterable[RecordSet]) -> RecordCounts:
    rows = [row for own in sets for row in own.rows]
    now = sum(row.checked_now for row in rows)
    states = Counter(row.figures.state for row in rows if row.figures)
    return RecordCounts(
        len(rows), states.total(), now, states["proven"], states["long"], states["open"]
    )


def record_sets(
    standings: Standings, recheck: Callable[[str], None] | None = None
) -> list[RecordSet]:
    """Ranking has just checked the schedules that the board uses, and the quick ones follow here.

    The fronts and the other records with teams take minutes, and come from the cache. With
    ``recheck``, which is told the progress, all are checked whose instances are installed.
    """
    cache = CheckCache()
    ranked = {(name, r.mode): best for r in standings.rankings for name, best in r.best.items()}
    libraries = {known.library for known in map(catalogue.by_name, standings.instances) if known}

    def rows_of(file: RecordFile, checking: bool) -> Iterator[RecordRow]:
        cached = cache.get(file)
        for entry in file.entries:
            best = ranked.get((entry.name, file.mode))
            if best and best.bound is not None:
                long = int(best.long_bound) if best.long_bound else None
                own = ScheduleFigures.of(best.value, best.bound, best.scores, long)
                yield RecordRow(entry, own, True, best)
            elif checking and file.whole and installed_path(entry):
                if recheck:
                    recheck(f"{entry.name} in {file.mode}")
                figures = check(entry, file.mode)
                yield RecordRow(entry, figures, figures is not None)
            else:
                yield RecordRow(entry, cached.get(entry.name), False)

    found = []
    for (name, mode), group in groupby(record_files(), lambda f: (f.entries[0].sets[0], f.mode)):
        files = tuple(group)
        first = files[0].entries[0]
        # A site carries only the files of what its board ranks, so that a small one stays small.
        offered = bool(recheck) or first.bundled or first.library in libraries
        quick = offered and (first.bundled or not first.teams) and mode not in FRONTS
        rows = tuple(row for file in files for row in rows_of(file, bool(recheck) or quick))
        found.append(RecordSet(name, mode, files, rows, offered))
    return found


def _stored(file: RecordFile) -> Iterator[tuple[str, Mapping[str, Any]]]:
    if file.entries[0].teams:
        return ((record["instance"], record) for record in stored_records(file.path))
    return iter([(file.entries[0].name, json.loads(file.path.read_bytes()))])


def _files(file: RecordFile, row: RecordRow, record: Mapping[str, Any]) -> Files:
    name, mode = row.entry.name, file.mode
    if mode in FRONTS:
        text = json.dumps(record)
    elif row.ranked:
        text = format_schedule(row.ranked.schedule)
    elif "schedule" in record:  # To parse it and write it again would take seconds for a set.
        text = "\n".join([HEADER, *record["schedule"], ""])
    else:
        text = format_schedule(schedule_of(record))
    files: Files = {addresses.of_record(name, mode): text}
    if file.schedules and file.whole:
        files[addresses.of_record(name, mode, file.schedules.suffix)] = file.schedules.read_bytes()
    if mode not in FRONTS or "certificate" in record:
        certificate = certificate_json(record, row.entry.fingerprint)
        text = json.dumps(certificate, separators=(",", ":"))
        files[addresses.of_record(name, mode, addresses.CERTIFICATE_SUFFIX)] = text + "\n"
    return files
