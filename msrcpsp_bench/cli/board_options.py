"""Options and output that ``submit``, ``leaderboard`` and ``compare`` share."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from msrcpsp_bench.board.ranking.model import Ranking
from msrcpsp_bench.board.reports.tables import KINDS, tables_of
from msrcpsp_bench.board.storage.board_folder import DEFAULT_BOARD
from msrcpsp_bench.tables import render
from msrcpsp_instances import InputError
from msrcpsp_validator.modes import MODES

FORMATS = ("terminal", "markdown", "latex", "csv")
_NEEDS = {
    "indicators": "only fronts have indicators: run in the mode pareto or five",
    "excess": "the excess is that of ranked entries on PSPLIB, where a resource has one skill",
    "budgets": "budgets and targets need runs of `msrcpsp run`, in do, bo or co, that are ranked",
}


def add_board_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--board",
        type=Path,
        default=DEFAULT_BOARD,
        metavar="FOLDER",
        help="the board (default: %(default)s)",
    )


def add_mode_option(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--mode", type=str.lower, choices=MODES, help=purpose)


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--table",
        action="append",
        choices=KINDS,
        help="print this table only; results is the one for a paper, excess that of PSPLIB, "
        "indicators that of fronts, budgets and targets come from traces, and the last three are "
        "tests",
    )
    group = parser.add_mutually_exclusive_group()
    group.add_argument("--format", choices=FORMATS, default="terminal", help="of what is printed")
    group.add_argument("--json", action="store_true", help="print one JSON object a line")


def print_tables(
    rankings: Sequence[Ranking], kinds: Sequence[str], form: str, most: int | None
) -> None:
    """As CSV they are one table, whose first columns say which ranking a row is of."""
    tables = [
        table._replace(origin={"set": ranking.set_name, "mode": ranking.mode})
        for ranking in rankings
        for table in tables_of(ranking, kinds, most, form == "csv")
    ]
    if rankings and not tables:
        raise InputError(_NEEDS.get(kinds[0], _NEEDS["budgets"]))
    render.show(tables, form)
