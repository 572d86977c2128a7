"""Ranks a whole board, for ``msrcpsp leaderboard``."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from msrcpsp_bench.board.ranking.model import Standings
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.ranking.sets import members, sets_entered
from msrcpsp_bench.board.storage.board_folder import (
    board_address,
    board_title,
    not_installed,
    ranked_entries,
)
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_instances.files import StrPath


def build_standings(board: StrPath, also: str | None = None, only: Sequence[str] = ()) -> Standings:
    """Revalidates every schedule of a board, and ranks its entries.

    ``also`` names a set or a track to rank even if no entry was made for it. ``only`` selects
    entries by name, among those of the board and the reference entries.
    """
    board = Path(board)
    if also:
        members(also)  # A mistyped name is refused before the work.
    title, instances, stored = board_title(board), Instances(), ranked_entries(board, only)
    address, notes = board_address(board), tuple(not_installed(board))
    problems: list[str] = []
    entries = [entry.load(instances, problems) for entry in stored]
    # An entry "GA+" has the slug of the reference entry "ga". No folder has an underscore.
    taken = {entry.slug for entry in entries if not entry.reference}
    for k, entry in enumerate(entries):
        if entry.reference and entry.slug in taken:
            entries[k] = replace(entry, slug=f"{entry.slug}_reference")
    rankings = [
        rank(entries, instances, set_name, members(set_name), mode)
        for set_name, mode in sets_entered(entries, also)
    ]
    return Standings(title, entries, dict(instances), rankings, tuple(problems), address, notes)
