"""``msrcpsp leaderboard``: revalidates and ranks a board, and builds its tables and site."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from msrcpsp_bench.board.ranking.model import Ranking, Standings
from msrcpsp_bench.board.reports.fields import row_fields
from msrcpsp_bench.board.reports.tables import MAX_METHODS
from msrcpsp_bench.board.reports.wording import new_records
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.board.storage.board_folder import DEFAULT_BOARD
from msrcpsp_bench.cli.board_options import add_mode_option, add_output_options, print_tables
from msrcpsp_bench.cli.options import add_replace_option, print_json
from msrcpsp_bench.tables.render import csv_text
from msrcpsp_instances import InputError
from msrcpsp_instances.text import listed, quoted
from msrcpsp_validator.command import FAILED, GOOD, tell
from msrcpsp_validator.modes import MODES
from msrcpsp_validator.progress import Progress

if TYPE_CHECKING:
    from msrcpsp_bench.site.building import Site

EXAMPLE = """\
msrcpsp leaderboard -o site
msrcpsp leaderboard --entry hantco --entry aco --mode do --table results --format latex"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "board",
        nargs="?",
        type=Path,
        default=DEFAULT_BOARD,
        metavar="BOARD",
        help="the board (default: %(default)s)",
    )
    add("-o", "--output", type=Path, metavar="FOLDER", help="write the site and all tables here")
    add(
        "--check-records",
        action="store_true",
        help="with -o: check every record whose instance is installed, which may take minutes",
    )
    add(
        "--pyodide",
        type=Path,
        metavar="FOLDER",
        help="with -o: let visitors check schedules in their browser, with this npm package",
    )
    add("--toolkit", metavar="URL", help="with -o: link to the toolkit's source")
    add("--set", help="print the rankings of this set only")
    add_mode_option(parser, "print the rankings of this mode only")
    add(
        "--entry",
        action="append",
        default=[],
        metavar="NAME",
        help="rank only this entry, of the board or a reference one; give it once for each",
    )
    add_output_options(parser)
    add_replace_option(parser)


def run(args: argparse.Namespace) -> int:
    site = _site(args)
    standings = build_standings(args.board, args.set, args.entry)
    for line in (*standings.problems, *(f"note: {note}" for note in standings.notes)):
        tell(line)
    rankings = _chosen(standings, args)
    if site:
        with Progress("building the site") as progress:
            folder = site.build(standings, progress.stage if args.check_records else None)
    rows = [row_fields(ranking, row) for ranking in rankings for row in ranking.rows]
    if args.json:
        for row in rows:
            print_json(row)
    elif args.format == "csv" and not args.table:
        print(csv_text(rows), end="")
    else:
        most = None if args.entry else MAX_METHODS
        print_tables(rankings, args.table or ["ranking"], args.format, most)
    for line in dict.fromkeys(line for ranking in rankings for line in new_records(ranking)):
        tell(line)
    if not standings.rankings:
        tell("the board has no valid run yet: `msrcpsp submit` adds some")
    if site:
        tell(f"wrote {folder / 'index.html'} and {folder / 'tables'}")
    return FAILED if standings.problems else GOOD


def _site(args: argparse.Namespace) -> "Site | None":
    if not args.output:
        for flag in ("check_records", "pyodide", "toolkit"):
            if getattr(args, flag):
                raise InputError(f"--{flag.replace('_', '-')} is for the site, and goes with -o")
        return None
    from msrcpsp_bench.site.building import Site  # Only the site needs Jinja2.

    if args.output.resolve().is_relative_to(args.board.resolve() / "entries"):
        raise InputError("the board's entries lie there: write the site elsewhere", args.output)
    if args.toolkit and not re.fullmatch(r"https?://\S+", args.toolkit):
        raise InputError(f"--toolkit takes an http or https address, not {quoted(args.toolkit)}")
    return Site(args.output, args.replace, args.pyodide, args.toolkit or "")


def _chosen(standings: Standings, args: argparse.Namespace) -> list[Ranking]:
    asked = args.set.lower() if args.set else None
    in_set = [own for own in standings.rankings if asked in (None, own.set_name.lower())]
    rankings = [ranking for ranking in in_set if args.mode in (None, ranking.mode)]
    if standings.rankings and not rankings:
        for name in (name for ranking in in_set for name in ranking.best):
            MODES[args.mode].require_fit(standings.instances[name])
        offer = listed([f"{r.set_name} in {r.mode}" for r in standings.rankings])
        raise InputError(f"no ranking has that set and mode; there are {offer}", args.board)
    return rankings
