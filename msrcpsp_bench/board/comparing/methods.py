"""Finds the methods to compare, by path or by name, and ranks them on what all of them ran."""

import os
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from pathlib import Path

from msrcpsp_bench.board.comparing.parallel import read_ahead
from msrcpsp_bench.board.entry import Entry, checked_about, params_text, slug_of
from msrcpsp_bench.board.intake.reading import read_variants
from msrcpsp_bench.board.intake.results_csv import in_two_objectives
from msrcpsp_bench.board.intake.submission import Submission
from msrcpsp_bench.board.ranking.model import SHARED, Ranking
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.ranking.sets import members
from msrcpsp_bench.board.storage.board_folder import (
    named,
    reference_entries,
    reference_sets,
    reference_sets_of,
    stored_entries,
)
from msrcpsp_bench.board.storage.entry_folder import ENTRY_FILE, StoredEntry, read_entry
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_instances import InputError, catalogue
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.store import expand, installed_path
from msrcpsp_instances.text import did_you_mean, listed, printable, quoted
from msrcpsp_validator.modes import FIVE, MODES, PARETO
from msrcpsp_validator.pareto import non_dominated

NOTHING_SHARED = "the methods have no instance in common in the same mode"

NamedSource = tuple[str, StrPath]
"""The name that the user gave a method, or nothing, and where its runs are."""


class Comparer:
    """Collects problems and notes. ``chosen`` names the sets or instances to keep, if not all.

    Only the command gives more ``jobs``: a process would run a user's unguarded script again.
    """

    def __init__(
        self, board: Path, mode: str | None, chosen: Sequence[str], levels: bool, jobs: int = 1
    ) -> None:
        self.board, self.mode, self.levels, self.jobs = board, mode, levels, jobs
        self.instances, self.problems, self.notes = Instances(), list[str](), list[str]()
        # A word that the catalogue lacks may name an instance of the user's own.
        known = {word: catalogue.by_name(word, levels=levels) for word in expand(chosen)}
        self._only = {entry.name if entry else word for word, entry in known.items()}

    def rankings(self, methods: Sequence[NamedSource]) -> list[Ranking]:
        """One for each mode, with rows in the order of ``methods``."""
        entries, rankings = self._load(methods), []
        for mode in [self.mode] if self.mode else MODES:
            ran = [{run.instance for run in entry.runs if run.mode == mode} for entry in entries]
            ran = [own.intersection(self._only or own) for own in ran]
            names = sorted(set.intersection(*ran))
            if apart := sorted(set.union(*ran).difference(names)):
                who = "only one side has" if len(entries) == 2 else "not all methods have"
                self.notes.append(f"left out in {mode}, since {who} them: {listed(apart)}")
            for name in names:  # Values without schedules have not met their instance yet.
                MODES[mode].require_fit(self.instances[name])
            ranking = rank(entries, self.instances, SHARED, names, mode)
            if rows := sorted(ranking.rows, key=lambda row: entries.index(row.entry)):
                rankings.append(replace(ranking, rows=tuple(rows)))
            elif names:
                self.notes.append(f"left out {mode}, since every run failed: {listed(names)}")
        if not rankings and self.mode:
            for name in sorted({run.instance for entry in entries for run in entry.runs}):
                MODES[self.mode].require_fit(self.instances[name])
        return rankings

    def _load(self, methods: Sequence[NamedSource]) -> list[Entry]:
        """The entries in the order of the methods, with distinct labels."""
        methods = [self._split(*method) for method in methods]
        ahead = read_ahead([Path(source) for _, source in methods], self.jobs)
        found = [(name, self._find(source, ahead)) for name, source in methods]
        others = [entry for _, own in found if isinstance(own, list) for entry in own]
        self._check_chosen(others)
        entries = []
        for name, own in found:
            several = own if isinstance(own, list) else [self._reference(own, others)]
            entries += [_renamed(entry, name, len(several) > 1) for entry in several]
        return _labelled(entries if self.mode else self._in_one_kind_of_front(entries))

    def _split(self, name: str, source: StrPath) -> NamedSource:
        """Reads NAME=METHOD, unless the whole word is a path or an entry's name."""
        if name or not isinstance(source, str) or "=" not in source or os.path.lexists(source):
            return name, source
        if not named(stored_entries(self.board), source):
            name, _, source = source.partition("=")
        return name, source

    def _find(
        self, source: StrPath, ahead: Mapping[Path, list[Submission]]
    ) -> list[Entry] | StoredEntry:
        """The entries, or a reference entry, to be read once the others are known."""
        path, word = Path(source), os.fspath(source)
        if word and os.path.isfile(path / ENTRY_FILE):  # noqa: PTH113 - it never raises
            return [read_entry(path).load(self.instances, self.problems)]
        if word and os.path.lexists(path):
            found = ahead.get(path) or read_variants(path, self.instances, self.mode, self.levels)
            return [self._submitted(own, path, len(found) > 1) for own in found]
        entries = stored_entries(self.board)
        if stored := named(entries, word):
            return [stored.load(self.instances, self.problems)]
        references = {s.folder.name: s for s in reference_entries(reference_sets(), self.board)}
        if word.lower() in references:
            return references[word.lower()]
        names = [*(stored.about.name for stored in entries), *sorted(references)]
        nearby = map(str, islice(path.parent.glob("[!.]*"), 1000))
        hint = did_you_mean(word, [*names, *nearby]) or f"; the entries are {listed(names, 20)}"
        cause = f"this is neither a path, nor an entry of the board {self.board} or a reference one"
        raise InputError(cause + hint, word)

    def _submitted(self, found: Submission, path: Path, variant: bool) -> Entry:
        """A variant of a grid is called by the parameters that the grid varies."""
        self.problems += found.problems
        self.notes += found.notes
        name = printable(str(path))
        label = printable(Path(os.path.abspath(path)).name.removesuffix(".zip"))  # noqa: PTH100
        params = found.folder.manifest.params if found.folder else {}
        if variant and found.folder:
            label = printable(params_text(params, found.folder.manifest.grid))
            name = f"{name} ({label})"
        about = replace(checked_about({**found.facts, "name": "-"}), name=name)
        runs = tuple(found.runs)
        return Entry(slug_of(label), about, runs, found.verified, label=label, params=params)

    def _in_one_kind_of_front(self, entries: list[Entry]) -> list[Entry]:
        """Cuts values of five objectives to duration and cost, if a method minimised only those.

        The C++ optimizer writes five columns either way. Of five objectives, it would have kept
        some point that is dominated in the first two. A single point shows nothing.
        """
        modes = {entry: {run.mode for run in entry.runs} & {PARETO, FIVE} for entry in entries}
        values = [entry for entry in entries if not entry.verified and FIVE in modes[entry]]
        flat = [entry for entry in values if _none_dominated_in_two(entry)]
        telling = [entry for entry in flat if any(len(run.points) > 1 for run in entry.runs)]
        only_five = any(entry.verified and modes[entry] == {FIVE} for entry in entries)
        if {PARETO} in modes.values():
            reason = "another method has only those"
        elif (telling or flat == values) and not only_five:
            names = listed([entry.about.name for entry in telling or flat])
            reason = f"no point of {names} is dominated in those; --mode five ranks all five"
        else:
            return entries
        if values:
            self.notes.append(f"five columns are ranked as pareto, on duration and cost: {reason}")
        return [
            e if e.verified else replace(e, runs=tuple(map(in_two_objectives, e.runs)))
            for e in entries
        ]

    def _check_chosen(self, entries: Sequence[Entry]) -> None:
        present = {run.instance for entry in entries for run in entry.runs}
        for word in sorted(self._only):
            if word not in present and not catalogue.by_name(word):
                shipped = [name for own in reference_sets() for name in members(own)]
                hint = did_you_mean(word, [*catalogue.set_names(), *present, *shipped])
                raise InputError(f"there is no set or instance {quoted(word)}{hint}")

    def _reference(self, stored: StoredEntry, others: Sequence[Entry]) -> Entry:
        runs = [run for entry in others for run in entry.runs]
        wanted = {run.instance for run in runs} if others else set(self._only or self._default)
        wanted = wanted.intersection(self._only or wanted)
        modes: Collection[str] = [self.mode] if self.mode else {run.mode for run in runs} or MODES
        if wanted.isdisjoint(stored.files):
            name, places = stored.folder.name, reference_sets_of(stored.files)
            raise InputError(
                f"the reference entry {name} has runs in {listed(places or list(stored.files))}, "
                f"but none on these instances: `msrcpsp run --solver {name}` makes runs on any"
            )
        return stored.load(self.instances, self.problems, wanted, modes)

    @cached_property
    def _default(self) -> Sequence[str]:
        """Where only reference entries are compared: d36, or the samples until it is fetched."""
        if all(map(installed_path, catalogue.members("d36"))):
            return members("d36")
        self.notes.append("compared on the sample set, until you run `msrcpsp instances fetch d36`")
        return members("sample")


def _none_dominated_in_two(entry: Entry) -> bool:
    fronts = ({values[:2] for values in run.listed} for run in entry.runs)
    return all(len(non_dominated(front)) == len(front) for front in fronts)


def _renamed(entry: Entry, name: str, variant: bool) -> Entry:
    if not name:
        return entry
    name = checked_about({"name": name}).name
    about = replace(entry.about, name=f"{name} ({entry.label})" if variant else name)
    return replace(entry, about=about, label="")


def _labelled(entries: Sequence[Entry]) -> list[Entry]:
    """Folders of one name are told apart by their paths, and a method given twice by a number."""
    short = Counter(entry.label or entry.about.name for entry in entries)
    seen: Counter[str] = Counter()
    labelled = []
    for entry in entries:
        label = entry.label if short[entry.label] == 1 else entry.about.name
        seen[label] += 1
        label += f" ({seen[label]})" if seen[label] > 1 else ""
        labelled.append(replace(entry, label=label))
    return labelled
