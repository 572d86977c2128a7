"""Makes an entry of a submission, and finds where it would stand."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from msrcpsp_bench.board.entry import Entry, SubmittedRun, checked_about, slug_of
from msrcpsp_bench.board.intake.reading import read_submission
from msrcpsp_bench.board.intake.submission import Submission
from msrcpsp_bench.board.ranking import tracks
from msrcpsp_bench.board.ranking.model import Ranking, RankingRow
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.ranking.sets import members, sets_entered, tracks_near
from msrcpsp_bench.board.ranking.tracks import Track
from msrcpsp_bench.board.storage.board_folder import ranked_entries, to_replace
from msrcpsp_bench.board.storage.entry_folder import StoredEntry, time_text
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_bench.board.storage.reference import reference_entries, reference_sets_of
from msrcpsp_instances import InputError, catalogue
from msrcpsp_instances.store import installed_path


class Placing(NamedTuple):
    """The new entry's ``row`` in a ``ranking``."""

    ranking: Ranking
    row: RankingRow

    @property
    def better(self) -> list[RankingRow]:
        return [row for row in self.ranking.ranked if (row.rank or 0) < (self.row.rank or 0)]

    @property
    def worse(self) -> list[RankingRow]:
        return [row for row in self.ranking.ranked if (row.rank or 0) > (self.row.rank or 0)]


class Nearest(NamedTuple):
    """A track that the entry does not complete, and the ``command`` that would make its runs.

    ``fetch`` installs its instances, and is empty if they are there.
    """

    track: Track
    command: str
    fetch: str


class PendingEntry(NamedTuple):
    """An entry that is not on the board yet. It has no placings if no schedule is valid.

    ``references`` places it among the reference entries, on the instances that it shares with
    them, under the keys of the board's rankings that do not rank both.
    """

    entry: Entry
    instances: Instances
    replaces: bool
    placings: list[Placing]
    references: dict[str, Placing]
    completed: list[Track]
    nearest: Nearest | None
    problems: list[str]
    notes: list[str]


def prepare(
    source: Path,
    board: Path,
    words: Mapping[str, object],
    mode: str | None,
    replace: bool,
    levels: bool = False,
) -> PendingEntry:
    """Validates everything and writes nothing. ``words`` are fields of ``About``."""
    name = checked_about(words).name
    others = ranked_entries(board)
    namesake = to_replace(others, name, replace)

    instances = Instances()
    submission = read_submission(source, instances, mode, levels)
    if not submission.verified:
        cause = "a board takes schedules, and results.csv has none; `msrcpsp compare` reads it"
        raise InputError(cause, source)
    if submission.folder and "limits" in words:
        raise InputError("a run folder states its own limits: give none", source)
    unknown = sorted({run.instance for run in submission.runs if not catalogued(run.instance)})
    problems = submission.problems + [
        f"{name}: left out: no catalogue instance has this content" for name in unknown
    ]
    now, notes = datetime.now(UTC), submission.notes
    runs = tuple(run for run in submission.runs if run.instance not in unknown)
    arrivals = {run.instance: time_text(now) for run in runs}
    if namesake and not namesake.reference:
        arrivals |= _kept_arrivals(namesake, runs, instances)
    about = checked_about({**submission.facts, **words, "submitted": now.date().isoformat()})
    entry = Entry(slug_of(name), about, runs, arrivals=arrivals)

    entered = sets_entered([entry])
    wanted = {name for set_name, _ in entered for name in members(set_name)}
    rivals = [s.load(instances, notes, wanted) for s in others if s is not namesake]
    placings = [
        _placing(entry, rank([*rivals, entry], instances, set_name, members(set_name), mode))
        for set_name, mode in entered
    ]
    references = {
        placing.ranking.key: found
        for placing in placings
        if (found := _among_references(placing, instances, notes))
    }
    replaces = namesake is not None and not namesake.reference
    on_tracks = _tracks(entry, submission)
    return PendingEntry(
        entry, instances, replaces, placings, references, *on_tracks, problems, notes
    )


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
    return {
        name: old.files[name].submitted for name in names - changed if old.files[name].submitted
    }


def _placing(entry: Entry, ranking: Ranking) -> Placing:
    return Placing(ranking, next(row for row in ranking.rows if row.entry is entry))


def _among_references(placing: Placing, instances: Instances, notes: list[str]) -> Placing | None:
    """None too if it failed on some instance: the rest alone would flatter it."""
    ranking, own = placing
    if own.unsolved or (own.rank and any(row.entry.reference for row in ranking.ranked)):
        return None
    solved = own.summaries.keys()
    rivals = [row.entry for row in ranking.rows if row.entry.reference] or [
        stored.load(instances, notes, solved, [ranking.mode])
        for stored in reference_entries(reference_sets_of(solved))
    ]
    theirs = {run.instance for rival in rivals for run in rival.runs if run.mode == ranking.mode}
    if not (shared := sorted(solved & theirs)):
        return None
    set_name = ranking.track.set_name if ranking.track else ranking.set_name
    found = rank([*rivals, own.entry], instances, set_name, shared, ranking.mode)
    return _placing(own.entry, found) if len(found.ranked) > 1 else None


def _tracks(entry: Entry, submission: Submission) -> tuple[list[Track], Nearest | None]:
    """Those that it completes, and else the one of which it has run most, within the limit."""
    solved = {run.instance for run in entry.runs if run.mode == tracks.MODE and run.points}
    allowance, near = entry.about.allowance, tracks_near(solved)
    done = {t: len(solved.intersection(members(t.name))) / len(members(t.name)) for t in near}
    if completed := [track for track in near if done[track] == 1 and allowance.within(track.limit)]:
        return completed, None
    if near:
        track = max(near, key=lambda track: (done[track], allowance.within(track.limit)))
    else:
        teams = any(submission.instances[run.instance].teams for run in entry.runs)
        track = tracks.FOR_TEAMS if teams else tracks.FOR_IMOPSE
    installed = all(map(installed_path, catalogue.members(track.set_name)))
    fetch = "" if installed else f"msrcpsp instances fetch {track.set_name}"
    return [], Nearest(track, _command(track, entry, submission), fetch)


def _command(track: Track, entry: Entry, submission: Submission) -> str:
    """It extends the run folder if that is whole, has no failure, and keeps the limit."""
    if (folder := submission.folder) is None:
        return track.command(["--command", "TEMPLATE", *track.command_flags])
    manifest = folder.manifest
    words = ["--solver", manifest.solver]
    if manifest.command:
        words = ["--command", manifest.command, *track.command_flags]
    words += [
        word for key, value in manifest.params.items() for word in ("--param", f"{key}={value}")
    ]
    whole = submission.root == submission.shown and not folder.parts and manifest.shard_count == 1
    failed = any(not run.points for run in entry.runs)
    if not whole or failed or not entry.about.allowance.within(track.limit):
        return track.command(words)
    own = track._replace(limit=entry.about.allowance, runs=manifest.runs)
    return own.command([*words, "--seed", str(manifest.seed)], str(folder.path))
