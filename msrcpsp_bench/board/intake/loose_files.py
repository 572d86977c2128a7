"""Takes the loose files of another program. A file's path gives its instance and its mode."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from msrcpsp_bench.board.entry import SubmittedRun
from msrcpsp_bench.board.intake.results_csv import read_front
from msrcpsp_bench.board.intake.submission import Submission
from msrcpsp_bench.fronts.folder import CERTIFICATE_FILE, PLOT_FILE, TABLE_FILE, mode_of_table
from msrcpsp_instances import InputError, catalogue, read_instance
from msrcpsp_instances.files import read_text
from msrcpsp_instances.formats import SUFFIXES
from msrcpsp_instances.text import listed, plural, quoted
from msrcpsp_validator.modes import FIVE, FRONTS, MODES, PARETO

_FRONT_FILES = TABLE_FILE, PLOT_FILE, CERTIFICATE_FILE
# "five" is an everyday word, as in five_seeds, so it gives the mode only as a whole name.
_WORDS = "|".join(mode for mode in MODES if mode != FIVE)
_MODE_WORD = re.compile(rf"(?<![^\W_])({_WORDS})[0-9]*(?![^\W_])")


def read_loose(submission: Submission, files: Sequence[Path]) -> list[Path]:
    """Adds the runs, and returns the files that were of no use.

    A ``.sol`` file is a run. In a mode of fronts, a folder's files for one instance are one.
    """
    solutions = [path for path in files if path.suffix.lower() == ".sol"]
    values = [path for path in files if not solutions and path.name.lower() == "results.csv"]
    enclosed = _enclosed_instances(submission, files)
    found = {path: _instance_of(submission, path, enclosed) for path in solutions or values}
    names = {path: name for path, name in found.items() if name}
    fronts = {p.parent: _mode_of_front(submission, p) for p in files if p.name == TABLE_FILE}
    if values:
        submission.verified = False
        for path, name in names.items():
            run, notes = read_front(submission.plain(path), name, submission.mode)
            submission.runs.append(run)
            submission.file_notes += [f"{submission.place(path)}: {note}" for note in notes]
    else:
        singles = {path: name for path, name in names.items() if path.parent not in fronts}
        modes, runs = _modes_of(submission, singles), defaultdict(list)
        for path, name in names.items():
            if mode := fronts.get(path.parent) or modes.get(path):
                runs[name, mode, path.parent if mode in FRONTS else path].append(path)
        for (name, mode, _), paths in runs.items():
            submission.add(SubmittedRun(name, mode), paths)
    used = {*solutions, *values, *(folder / name for folder in fronts for name in _FRONT_FILES)}
    return [path for path in files if path not in used and path.suffix.lower() not in SUFFIXES]


def _mode_of_front(submission: Submission, table: Path) -> str:
    """The schedules of ``msrcpsp front`` can be ranked in either mode. By default, in their own."""
    if submission.mode in FRONTS:
        return submission.mode
    with suppress(InputError):
        return mode_of_table(read_text(submission.plain(table))) or PARETO
    return PARETO


def _enclosed_instances(submission: Submission, files: Sequence[Path]) -> dict[str, str]:
    """What each instance file is by its fingerprint, whatever it is called."""
    names: dict[str, str] = {}
    for path in files:
        if path.suffix.lower() in SUFFIXES:
            instance = read_instance(submission.plain(path), levels=submission.levels)
            name = submission.name_of(instance)
            if names.setdefault(path.stem, name) != name:
                raise InputError("another instance file has this name, but other content", path)
    return names


def _instance_of(submission: Submission, path: Path, enclosed: dict[str, str]) -> str | None:
    inner = path.relative_to(submission.root)
    for part in reversed(inner.parts):
        stems = (part.rsplit(".", dots)[0] for dots in range(part.count(".") + 1))
        if stem := next(filter(enclosed.__contains__, stems), None):
            return enclosed[stem]
    try:
        known = catalogue.named_in(Path(os.path.normpath(submission.shown.absolute()), inner))
        if known is None:
            raise InputError("neither its name nor a folder's is that of a catalogue instance")
    except InputError as error:
        submission.complain(f"left out: {error.cause}", path)
        return None
    variant = catalogue.by_name(known.name, levels=submission.levels) or known
    return enclosed.get(known.name, variant.name)


def _modes_of(submission: Submission, files: Mapping[Path, str]) -> dict[Path, str]:
    """The mode of each file. ``files`` maps to instance names, and ``given`` is ``--mode``.

    A folder that is called by a mode decides first. Then comes a mode as a word in the nearest
    name, which ``given`` overrules unless the names tell several modes apart. A mode that is
    assumed or overruled is noted, and a file whose name has two is left out.
    """
    given, shown, modes, named = submission.mode, submission.shown, {}, {}
    for path, instance in files.items():
        folders = path.parent.relative_to(submission.root).parts[::-1]
        if called := [folder.lower() for folder in folders if folder.lower() in MODES]:
            modes[path] = called[0]
        elif len(own := _words(path.stem.replace(instance, ""))) > 1 and not given:
            submission.complain(f"left out: its name has the modes {listed(own)}", path)
        else:
            named[path] = own[0] if len(own) == 1 else _nearest(folders)
    # The submission's name counts and, if it was typed, its parent's. Those above say nothing.
    own_name = Path(os.path.abspath(shown)).name  # noqa: PTH100 - keeps links
    outside = _nearest([own_name, shown.parent.name])
    said = {mode or outside for mode in named.values()} - {None}
    if given and len(said) == 1 and given not in said:
        submission.notes.append(f"the names say {said.pop()}, but --mode {given} overrules them")
        return modes | dict.fromkeys(named, given)
    # An instance without costs has no mode but DO, so nothing is assumed about it.
    costed = [path for path in named if submission.instances[files[path]].has_costs]
    if not given and (unnamed := sum(not named[path] for path in costed)):
        count = f"{plural(unnamed, 'schedule')} in {quoted(str(shown), 80)}"
        submission.notes.append(
            f"the mode of {count} is {outside}, as that name says"
            if outside
            else f"no name gives the mode of {count}, so do (duration) is assumed; --mode sets it"
        )
    return modes | {path: mode or given or outside or "do" for path, mode in named.items()}


def _words(name: str) -> list[str]:
    if name.lower().removesuffix(".zip") == FIVE:
        return [FIVE]
    return list(dict.fromkeys(_MODE_WORD.findall(name.lower())))


def _nearest(names: Iterable[str]) -> str | None:
    return next((words[0] for words in map(_words, names) if len(words) == 1), None)
