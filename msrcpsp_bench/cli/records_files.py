"""The files that ``msrcpsp records`` takes in with ``--add``, and writes with ``--export``."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from msrcpsp_bench.board.entry import About, SubmittedRun
from msrcpsp_bench.board.intake.reading import read_submission
from msrcpsp_bench.board.storage.entry_folder import ENTRY_FILE, read_entry
from msrcpsp_bench.board.storage.instances import Instances, catalogued
from msrcpsp_bench.board.storage.packing import unpack
from msrcpsp_bench.records.fronts import FrontFinding
from msrcpsp_bench.records.keeping import Finding, Offer
from msrcpsp_instances import InputError, Instance, format_instance, read_instance
from msrcpsp_instances.catalogue.entry import CatalogueEntry
from msrcpsp_instances.files.outputs import CERTIFICATE, INSTANCE, SCHEDULE, Outputs
from msrcpsp_instances.formats import suffix_of
from msrcpsp_instances.store import installed_path, path_of
from msrcpsp_instances.text import listed
from msrcpsp_validator import Objective, Schedule, format_schedule
from msrcpsp_validator.certificates import Certificate
from msrcpsp_validator.certificates.json_format import spread, to_json
from msrcpsp_validator.modes import WEIGHTED
from msrcpsp_validator.pareto import non_dominated

# A schedule's duration and cost, the schedule as a board packs it, and the facts of its run.
_Candidate = tuple[int, Fraction, str, dict[str, object]]


class Export:
    """Writes each record's files into a folder, with its instance."""

    def __init__(self, folder: Path, entries: Sequence[CatalogueEntry], replace: bool) -> None:
        self._folder = folder
        self._outputs = Outputs(map(path_of, entries), replace=replace)

    def write(self, instance: Instance, files: Mapping[str, Schedule | Certificate]) -> None:
        """``files`` go by what follows the instance's name. If one is refused, none is written."""
        texts = {}
        for ending, content in files.items():
            path = self._folder / f"{instance.name}{ending}"
            if isinstance(content, Schedule):
                texts[self._outputs.file(path, SCHEDULE)] = format_schedule(content)
            else:
                texts[self._outputs.file(path, CERTIFICATE)] = spread(to_json(content))
        copy = self._folder / f"{instance.name}{suffix_of(instance)}"
        if not _holds(copy, instance):
            texts[self._outputs.file(copy, INSTANCE)] = format_instance(instance)
        for path, text in texts.items():
            self._outputs.write(path, text)


class Additions:
    """The feasible schedules of catalogue instances in files, run folders, zips and boards.

    ``only`` names the instances that are wanted. ``problems`` are the files that were not used.
    """

    def __init__(self, sources: Sequence[Path], only: Collection[str] | None) -> None:
        self.problems: list[str] = []
        self._instances = Instances()
        self._fronts: dict[str, list[_Candidate]] = defaultdict(list)
        for source in sources:
            for about, runs in self._read(source, only):
                for run in runs:
                    if not catalogued(run.instance):
                        self.problems.append(f"{run.instance} is not in the catalogue")
                    elif only is None or run.instance in only:
                        self._take(about, run)

    def __len__(self) -> int:
        return len(self._fronts)

    def __iter__(self) -> Iterator[tuple[str, list[Offer]]]:
        """For each instance, the best schedule for each mode, and its front."""
        for name, front in self._fronts.items():
            instance, offers = self._instances[name], list[Offer]()
            for mode in WEIGHTED if instance.has_costs else ["do"]:
                evaluate = Objective(mode).evaluate
                *_, packed, run = min(front, key=lambda c: (evaluate(instance, c[0], c[1]), c[:2]))
                offers.append(Finding(instance, mode, unpack(instance, packed), run))
            if instance.has_costs:
                schedules = [unpack(instance, packed) for *_, packed, _ in front]
                solvers = dict.fromkeys(str(run["solver"]) for *_, run in front)
                offers.append(FrontFinding(instance, schedules, {"added_from": listed([*solvers])}))
            yield name, offers

    def _take(self, about: About, run: SubmittedRun) -> None:
        facts: dict[str, object] = {
            "solver": about.details.get("solver") or about.name,
            "mode": run.mode,
            "seed": run.seed,
            "seconds": run.seconds,
            "evaluations": run.evaluations,
            "hardware": about.hardware or None,
        }
        if found := [(p.duration, p.cost, p.packed, facts) for p in run.points if p.packed]:
            self._fronts[run.instance] = non_dominated([*self._fronts[run.instance], *found])

    def _read(
        self, source: Path, only: Collection[str] | None
    ) -> Iterator[tuple[About, Sequence[SubmittedRun]]]:
        entries = sorted(source.rglob(ENTRY_FILE)) if source.is_dir() else []
        for stored in (read_entry(path.parent) for path in entries):
            wanted = {name for name in stored.files if only is None or name in only}
            lacking = {n for n in wanted if (e := catalogued(n)) and not installed_path(e)}
            if lacking:
                self.problems.append(f"{stored.folder}: not installed: {listed(sorted(lacking))}")
            yield stored.about, stored.load(self._instances, self.problems, wanted - lacking).runs
        if not entries:
            submission = read_submission(source, self._instances)
            self.problems += submission.problems
            facts: dict[str, Any] = submission.facts
            yield About(source.resolve().name, **facts), submission.runs


def _holds(file: Path, instance: Instance) -> bool:
    """Whether the instance lies there already, as it does in the data folder."""
    with suppress(InputError):
        return (
            file.is_file() and read_instance(file, levels=True).fingerprint == instance.fingerprint
        )
    return False
