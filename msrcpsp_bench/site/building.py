"""Writes the site, and takes away the pages that an earlier build had and this one has not."""

import re
from pathlib import Path

from msrcpsp_bench.board.model import Standings
from msrcpsp_bench.site.pages import files_of
from msrcpsp_instances.files import read_text, write_atomic

_LIST = ".site-files"
_OWN = re.compile(r"(\w+/)*\w[\w.-]*\.(html|sol)")


def build_site(standings: Standings, folder: Path) -> None:
    """Other files in the folder stay. The pages link to the board's ``tables/`` in it."""
    listing = folder / _LIST
    earlier = read_text(listing).split() if listing.is_file() else []
    written = []
    for address, text in files_of(standings):
        write_atomic(folder / address, text)
        written.append(address)
    for address in filter(_OWN.fullmatch, set(earlier).difference(written)):
        (folder / address).unlink(missing_ok=True)
    write_atomic(listing, "\n".join(written) + "\n")
