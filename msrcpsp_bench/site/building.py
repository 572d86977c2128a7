"""Writes the site and its tables as one whole, and replaces only what an earlier build wrote."""

from collections.abc import Callable
from pathlib import Path

from msrcpsp_bench.board.ranking.model import Standings
from msrcpsp_bench.board.reports.export import table_files
from msrcpsp_bench.site.pages import files_of
from msrcpsp_bench.site.records.record_sets import Progress, record_sets
from msrcpsp_instances.files.checksums import LIST, RELEASED_LISTS
from msrcpsp_instances.files.outputs import OutputFolder

_TABLES = tuple(
    f"tables/{name}"
    for name in (*(f"leaderboard.{s}" for s in ("md", "tex", "json", "csv")), "results.csv")
)


def build_site(standings: Standings, folder: Path) -> None:
    """Writes the pages of a ranked board into ``folder``, with the tables that they link to.

    An earlier build is replaced, and other files stay. Raises ``InputError``, and changes nothing,
    if a file of the user's is in the way.
    """
    site_writer(folder)(standings, None)


def site_writer(path: Path, replace: bool = False) -> Callable[[Standings, Progress | None], Path]:
    """Checks the folder now, before the board is ranked, and returns the function that builds.

    Given a function to tell its progress, that checks every record whose instance is installed.
    """
    known = "index.html", *_TABLES
    folder = OutputFolder(path, "site", known, replace=replace, unlisted=_unlisted_tables)

    def build(standings: Standings, recheck: Progress | None) -> Path:
        files = {f"tables/{name}": text for name, text in table_files(standings).items()}
        everything = {**files, **dict(files_of(standings, record_sets(standings, recheck)))}
        folder.declare(name for name in everything if name not in known)
        return folder.write(everything)

    return build


def _unlisted_tables(folder: Path) -> tuple[str, ...]:
    """The first release listed a site's pages, but not its tables."""
    released = (folder / RELEASED_LISTS["site"]).is_file() and not (folder / LIST).exists()
    return _TABLES if released else ()
