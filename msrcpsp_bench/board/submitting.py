"""Makes an entry of a submission, and finds where it would stand."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path

from msrcpsp_bench.board.entry import Entry, SubmittedRun, checked_about, slug_of
from msrcpsp_bench.board.intake.reading import read_submission
from msrcpsp_bench.board.intake.submission import Submission
from msrcpsp_bench.board.ranking import sets
from msrcpsp_bench.board.ranking.model import Ranking
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.storage.board_folder import (
    ranked_entries,
    reference_entries,
    reference_sets_of,
    to_replace,
)
from msrcpsp_bench.board.storage.entry_folder import StoredEntry, time_text
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_instances import InputError, catalogue
from msrcpsp_instances.store import installed_path


class Placing:
    """An entry's ``row`` in a ranking, and the ranked rows that are ``better`` or ``worse``."""

    reference: "Placing | None" = None
    """Among the reference entries, on the instances shared, if ``ranking`` does not rank both."""
    whole = True
    """Whether it is over a named list. A rank on instances of one's own choice means nothing."""

    def __init__(self, entry: Entry, ranking: Ranking) -> None:
        self.ranking, self.row = ranking, next(row for row in ranking.rows if row.entry is entry)
        own = self.row.rank or 0
        self.better = [row for row in ranking.rows if row.rank and row.rank < own]
        self.worse = [row for row in ranking.rows if row.rank and row.rank > own]


class PendingEntry:
    """An entry that is not on the board yet. Making it validates everything and writes nothing.

    ``words`` are fields of ``About``. It has no ``placings`` if no schedule is valid.
    """

    def __init__(
        self,
        source: Path,
        board: Path,
        words: Mapping[str, object],
        mode: str | None,
        replace: bool,
        levels: bool = False,
    ) -> None:
        name = checked_about(words).name
        others = ranked_entries(board)
        namesake = to_replace(others, name, replace)
        self.replaces = namesake is not None and not namesake.reference

        self.instances = instances = Instances()
        self._submission = submission = read_submission(source, instances, mode, levels)
        if not submission.verified:
            cause = "a board takes schedules, and results.csv has none; `msrcpsp compare` reads it"
            raise InputError(cause, source)
        if submission.folder and "limits" in words:
            raise InputError("a run folder states its own limits: give none", source)
        self.problems, self.notes = submission.problems, submission.notes
        for unknown in sorted({r.instance for r in submission.runs if not catalogued(r.instance)}):
            self.problems.append(f"{unknown}: left out: no catalogue instance has this content")
        runs = tuple(run for run in submission.runs if catalogued(run.instance))
        now = datetime.now(UTC)
        arrivals = {run.instance: time_text(now) for run in runs}
        if namesake and self.replaces:
            arrivals |= _kept_arrivals(namesake, runs, instances)
        about = checked_about({**submission.facts, **words, "submitted": now.date().isoformat()})
        self.entry = entry = Entry(slug_of(name), about, runs, arrivals=arrivals)

        entered = sets.sets_entered([entry])
        wanted = {name for set_name, _ in entered for name in sets.members(set_name)}
        rivals = [s.load(instances, self.notes, wanted) for s in others if s is not namesake]
        self.placings = [
            Placing(entry, rank([*rivals, entry], instances, name, sets.members(name), mode))
            for name, mode in entered
        ]
        for placing in self.placings:
            placing.reference = self._among_references(placing)

        solved = {run.instance for run in runs if run.mode == sets.TRACK_MODE and run.points}
        near = {track: sets.members(track.name) for track in sets.tracks_near(solved)}
        self._progress = {
            track: (len(solved.intersection(own)) / len(own), about.allowance.within(track.limit))
            for track, own in near.items()
        }
        self.completed = [track for track in near if self._progress[track] == (1, True)]

    def nearest(self) -> tuple[sets.Track, str, str]:
        """The track of which it has run most, and the commands to make the runs and to install it.

        The last is empty if the instances are there.
        """
        teams = any(self.instances[run.instance].teams for run in self.entry.runs)
        usual = sets.FOR_TEAMS if teams else sets.FOR_IMOPSE
        track = max(self._progress, key=self._progress.__getitem__, default=usual)
        installed = all(map(installed_path, catalogue.members(track.set_name)))
        fetch = "" if installed else f"msrcpsp instances fetch {track.set_name}"
        return track, _command(track, self.entry, self._submission), fetch

    def _among_references(self, placing: Placing) -> Placing | None:
        """None too if it failed on some instance: the rest alone would flatter it."""
        ranking, own, mode = placing.ranking, placing.row, placing.ranking.mode
        if own.unsolved or (own.rank and any(row.entry.reference for row in ranking.ranked)):
            return None
        solved = own.summaries.keys()
        rivals = [row.entry for row in ranking.rows if row.entry.reference] or [
            stored.load(self.instances, self.notes, solved, [mode])
            for stored in reference_entries(reference_sets_of(solved))
        ]
        shared = sorted(solved & {r.instance for e in rivals for r in e.runs if r.mode == mode})
        if not shared:
            return None
        set_name = ranking.track.set_name if ranking.track else ranking.set_name
        found = Placing(
            own.entry, rank([*rivals, own.entry], self.instances, set_name, shared, mode)
        )
        found.whole = len(shared) == len(ranking.instances)
        return found if len(found.ranking.ranked) > 1 else None


def _kept_arrivals(
    old: StoredEntry, runs: Sequence[SubmittedRun], instances: Instances
) -> dict[str, str]:
    """A replaced entry keeps its time on each instance where it brings no new schedule."""
    names = {run.instance for run in runs}.intersection(old.files)
    try:
        before = old.load(instances, [], names).runs
    except InputError:  # Replacing is how a damaged entry is mended.
        return {}
    known = {(run.instance, point.packed) for run in before for point in run.points}
    changed = {r.instance for r in runs for p in r.points if (r.instance, p.packed) not in known}
    return {name: time for name in names - changed if (time := old.files[name].submitted)}


def _command(track: sets.Track, entry: Entry, submission: Submission) -> str:
    """It extends the run folder if that is whole, has no failure, and keeps the limit."""
    teams = [] if track.set_name == sets.FOR_IMOPSE.set_name else ["--teams"]
    if (folder := submission.folder) is None:
        return track.command(["--command", "TEMPLATE", *teams])
    manifest, template = folder.manifest, folder.manifest.command
    words = ["--command", template, *teams] if template else ["--solver", manifest.solver]
    for key, value in manifest.params.items():
        words += "--param", f"{key}={value}"
    whole = submission.root == submission.shown and not folder.parts and manifest.shard_count == 1
    failed = any(not run.points for run in entry.runs)
    if not whole or failed or not entry.about.allowance.within(track.limit):
        return track.command(words)
    own = track._replace(limit=entry.about.allowance, runs=manifest.runs)
    return own.command([*words, "--seed", str(manifest.seed)], str(folder.path))
