"""``msrcpsp submit``: validates schedules and adds them to a board."""

import argparse
from pathlib import Path

from msrcpsp_bench.board.entry import Allowance
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.board.reports.fields import row_fields
from msrcpsp_bench.board.reports.wording import MATCH, match_text, new_records
from msrcpsp_bench.board.storage.board_folder import write_entry
from msrcpsp_bench.board.submitting import PendingEntry, Placing
from msrcpsp_bench.cli.board_options import add_board_option, add_mode_option
from msrcpsp_bench.cli.options import add_json_option, print_json
from msrcpsp_instances.files.outputs import require_folder
from msrcpsp_instances.store import add_levels_option
from msrcpsp_instances.text import percent, plural, printable
from msrcpsp_solvers import Limits
from msrcpsp_validator.command import FAILED, GOOD, tell

EXAMPLE = 'msrcpsp submit runs/mine --name "My method" --method "Tabu search" --dry-run'
_WORDS = {
    "name": "of the entry, as the tables show it",
    "method": "what the method is, in a sentence",
    "authors": "who made it",
    "link": "the http or https address of its paper or code",
    "budget": "the limits of a run (default: those in the run folder)",
    "hardware": "what it ran on (default: that in the run folder)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", type=Path, metavar="FOLDER|ZIP", help="run folders, or any .sol files"
    )
    for field, meaning in _WORDS.items():
        parser.add_argument(f"--{field}", required=field == "name", help=meaning)
    stated = "the limit of a run that made loose .sol files, which a track asks for"
    parser.add_argument("--time-limit", type=float, metavar="S", help=stated)
    parser.add_argument("--evaluations", type=int, metavar="N", help="likewise")
    add_levels_option(parser)
    add_board_option(parser)
    add_mode_option(parser, "of loose .sol files (default: that in their names, or else do)")
    parser.add_argument("--replace", action="store_true", help="replace the entry of this name")
    parser.add_argument("--dry-run", action="store_true", help="validate and rank, but add nothing")
    add_json_option(parser)


def run(args: argparse.Namespace) -> int:
    words = {field: text for field in _WORDS if (text := getattr(args, field)) is not None}
    if given := Limits(args.time_limit, args.evaluations):
        limits = {name: limit for name, limit in vars(given).items() if limit}
        words = {"budget": Allowance.of(limits).text, **words, "limits": limits}
    if not args.dry_run:
        require_folder(args.board / "entries")
    pending = PendingEntry(args.source, args.board, words, args.mode, args.replace, args.levels)
    for line in (*pending.problems, *(f"note: {note}" for note in pending.notes)):
        tell(line)
    folder = None
    if pending.placings and not args.dry_run:
        folder = write_entry(args.board, pending.entry, pending.instances, args.replace)
    if args.json:
        print_json(_fields(pending, folder))
    else:
        print("\n".join(map(printable, _lines(pending, folder))))
    return FAILED if pending.problems or not pending.placings else GOOD


def _lines(pending: PendingEntry, folder: Path | None) -> list[str]:
    name, runs = pending.entry.about.name, pending.entry.runs
    valid = sum(bool(run.points) for run in runs)
    lines = [f"{name}: {valid} of {len(runs)} runs are valid"]
    for placing in pending.placings:
        ranking, row = placing.ranking, placing.row
        lines.append(f"{ranking.title}: {_place(ranking, row)}")
        if placing.reference:
            lines.append(f"  among the reference entries: {_reference_place(placing.reference)}")
        if row.copied_runs:
            lines.append(f"  {match_text(row)}")
        if row.distinct_runs < row.runs:
            lines.append(f"  {row.distinct_runs} of {row.runs} runs are distinct; tests use those")
        lines += [f"  {line}" for line in new_records(ranking, name)]
    if any(placing.row.copied_runs for placing in pending.placings):
        lines.append(MATCH)
    if pending.completed:
        lines.append(f"tracks completed: {', '.join(track.name for track in pending.completed)}")
    elif pending.placings:
        track, command, fetch = pending.nearest()
        lines.append(f"it completes no track; the nearest is {track.name}, {track.title}:")
        lines += [f"  {words}" for words in (fetch, command) if words]
    verb = "replaced" if pending.replaces else "added"
    return [*lines, f"{verb} {folder}" if folder else "nothing was added"]


def _place(ranking: Ranking, row: RankingRow) -> str:
    if not row.rank:
        return f"not ranked: it lacks {row.lacks}"
    count = len(ranking.ranked)
    place = "the only one ranked on this board" if count == 1 else f"rank {row.rank} of {count}"
    return f"{place}, mean gap {percent(row.gap)}, {plural(row.covered, 'instance')}"


def _reference_place(placing: Placing) -> str:
    ranking, row = placing.ranking, placing.row
    shared = f"on the {plural(len(ranking.instances), 'instance')} that they share with it"
    whole = f"rank {row.rank} of {len(ranking.ranked)}"
    parts = [whole if placing.whole else f"{shared}, gap {percent(row.gap)}"]
    for word, neighbours in ("behind", placing.better[-1:]), ("ahead of", placing.worse[:1]):
        parts += [f"{word} {n.entry.about.name} ({percent(n.gap)})" for n in neighbours]
    return ", ".join(parts)


def _reference_fields(placing: Placing) -> dict[str, object]:
    return {
        **row_fields(placing.ranking, placing.row),
        "rank": placing.row.rank if placing.whole else None,
        "entries": len(placing.ranking.ranked),
        "behind": [row.entry.about.name for row in placing.better],
        "ahead_of": [row.entry.about.name for row in placing.worse],
    }


def _fields(pending: PendingEntry, folder: Path | None) -> dict[str, object]:
    name, placings, nearest = pending.entry.about.name, pending.placings, None
    if not pending.completed:
        track, command, fetch = pending.nearest()
        nearest = {"name": track.name, "command": command, "fetch": fetch}
    return {
        "entry": name,
        "folder": folder,
        "rankings": [row_fields(p.ranking, p.row) | {"missing": p.row.missing} for p in placings],
        "reference": [_reference_fields(p.reference) for p in placings if p.reference],
        "tracks": [track.name for track in pending.completed],
        "nearest_track": nearest,
        "new_records": [line for p in placings for line in new_records(p.ranking, name)],
        "problems": pending.problems,
        "notes": pending.notes,
    }
