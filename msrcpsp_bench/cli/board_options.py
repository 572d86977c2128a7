"""Options that ``submit``, ``leaderboard`` and ``compare`` share."""

import argparse
from pathlib import Path

from msrcpsp_bench.board.entry import TRACKS

DEFAULT_BOARD = Path("leaderboard")
FORMATS = ("terminal", "markdown", "latex", "csv")


def add_board_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--board",
        type=Path,
        default=DEFAULT_BOARD,
        metavar="FOLDER",
        help="the board (default: %(default)s)",
    )


def add_mode_option(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--mode", type=str.lower, choices=TRACKS, help=purpose)


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--format", choices=FORMATS, default="terminal", help="of what is printed")
    group.add_argument("--json", action="store_true", help="print one JSON object a line")
