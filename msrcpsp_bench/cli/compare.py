"""``msrcpsp compare``: any number of methods side by side, with tests, tables and figures."""

import argparse
from pathlib import Path

from msrcpsp_bench.board.comparing.methods import NOTHING_SHARED, Comparer
from msrcpsp_bench.board.ranking.model import Ranking
from msrcpsp_bench.board.reports.fields import Fields, instance_test_fields, ranking_fields, sides
from msrcpsp_bench.board.reports.tables import ANYTIME
from msrcpsp_bench.board.reports.wording import label, new_records
from msrcpsp_bench.board.storage.board_folder import reference_names
from msrcpsp_bench.cli.board_options import (
    add_board_option,
    add_mode_option,
    add_output_options,
    print_tables,
)
from msrcpsp_bench.cli.options import add_replace_option, print_json
from msrcpsp_bench.runner import machine
from msrcpsp_bench.tables.render import csv_text
from msrcpsp_instances import InputError
from msrcpsp_instances.files.outputs import require_folder
from msrcpsp_instances.store import add_levels_option
from msrcpsp_instances.text import listed
from msrcpsp_validator.command import FAILED, GOOD, tell

EXAMPLE = """\
msrcpsp compare runs/mine hantco
msrcpsp compare "My GA=runs/mine" HAntCO=hantco tabu -o paper"""
_ALWAYS = "results", "excess", "ranking", *ANYTIME, "indicators"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "methods",
        nargs="+",
        metavar="[NAME=]METHOD",
        help="a run folder, a folder of shards or of a grid, a folder or zip of .sol files, a "
        "results.csv of the iMOPSE C++ optimizer, an entry of the board, or a reference entry "
        f"({', '.join(reference_names())}); "
        "the others are tested against the first",
    )
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FOLDER",
        help="write the table of results as LaTeX, Markdown and CSV, and figures as PDF",
    )
    add_board_option(parser)
    add_mode_option(parser, "compare in this mode only, which is then that of loose .sol files")
    for flag, kind in ("--set", "set"), ("--instance", "instance"):
        meaning = f"compare on this {kind} only; give it once for each"
        parser.add_argument(flag, action="append", default=[], metavar=kind.upper(), help=meaning)
    add_levels_option(parser)
    add_output_options(parser)
    add_replace_option(parser)


def run(args: argparse.Namespace) -> int:
    if folder := args.output:  # Which files will be written is known only once the runs are read.
        if folder.suffix.lower() in (".tex", ".md", ".csv", ".pdf") and not folder.is_dir():
            cause = "-o takes a folder; `--table results --format latex` prints the table alone"
            raise InputError(cause, folder)
        require_folder(folder)
    methods, chosen = [("", word) for word in args.methods], [*args.set, *args.instance]
    comparer = Comparer(args.board, args.mode, chosen, args.levels, machine.cores())
    rankings, problems = comparer.rankings(methods), comparer.problems
    for line in (*problems, *(f"note: {note}" for note in comparer.notes)):
        tell(line)
    if not rankings:
        raise InputError(NOTHING_SHARED)
    remarks = []
    if folder:
        from msrcpsp_bench.board.comparing.comparison import write_comparison  # It loads the plots.

        paths, notes = write_comparison(rankings, folder, args.replace, args.methods)
        wrote = f"wrote in {paths[0].parent}: {listed([path.name for path in paths], 40)}"
        remarks = [*(f"note: {note}" for note in notes), wrote]
    count = len(rankings[0].rows)
    if args.json:
        for ranking in rankings:
            fields: Fields = ranking_fields(ranking) | {"new_records": list(new_records(ranking))}
            if count == 2:
                fields |= fields["pairs"][0] | {"instances": [*instance_test_fields(*ranking.rows)]}
            print_json(fields)
    elif args.format == "csv" and count == 2 and not args.table:
        print(csv_text([row for ranking in rankings for row in _csv_rows(ranking)]), end="")
    else:
        tests = {1: (), 2: ("instances", "pairs")}.get(count, ("friedman", "pairs"))
        usual = ["results"] if args.format == "csv" else [*_ALWAYS, *tests]
        print_tables(rankings, args.table or usual, args.format, most=None)
    for line in (*(line for ranking in rankings for line in new_records(ranking)), *remarks):
        tell(line)
    return FAILED if problems else GOOD


def _csv_rows(ranking: Ranking) -> list[Fields]:
    a, b = ranking.rows
    names = {"mode": ranking.mode, "a": label(a, short=False), "b": label(b, short=False)}
    caveats = {
        **sides("budget", a.budget, b.budget),
        **sides("reconstruction", a.entry.reconstruction, b.entry.reconstruction),
        **sides("copied_runs", a.copied_runs, b.copied_runs),
    }
    return [names | fields | caveats for fields in instance_test_fields(a, b)]
