"""Fits an experiment to what its folder holds: which runs stay, which are due, what is refused."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.failures import FailureLog
from msrcpsp_bench.runner.folder import Manifest, RunFolder, RunId, StoredRun
from msrcpsp_bench.runner.folder.combining import extended, other_settings, other_version, split_of
from msrcpsp_bench.runner.folder.writer import FinishedRun, Policy, RunWriter, claimed
from msrcpsp_bench.runner.versions import Version, changed, hashed_anew
from msrcpsp_instances import InputError
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.text import listed
from msrcpsp_validator.command import tell


class EditedProgramError(InputError):
    """The program was edited while its runs were going on."""


@dataclass
class OpenExperiment:
    """An experiment whose folder is locked and fits it. ``due`` are the runs that it lacks."""

    experiment: Experiment
    due: list[RunId]
    old_failures: int
    _writer: RunWriter
    _policy: Policy

    @property
    def folder(self) -> RunFolder:
        return self._writer.folder

    def store(self, run_id: RunId, finished: FinishedRun) -> None:
        """Stores a run, unless the program was edited under it."""
        if finished.version:
            self._writer.update(_after_run(self.folder.manifest, finished.version, self._policy))
        self._writer.store(run_id, finished)


@contextmanager
def open_experiment(
    experiment: Experiment, path: Path, policy: Policy, inputs: Iterable[StrPath] = ()
) -> Iterator[OpenExperiment]:
    """Whatever is refused is refused here, before any run. ``inputs`` must stay as they are."""
    manifest = asked = experiment.manifest
    with claimed(path, policy) as earlier:
        kept = _kept_runs(earlier, asked, policy) if earlier and not policy.replace else []
        failed = [run for run in kept if run.report.failure and run.run_id in asked]
        if earlier and kept:
            if failed:
                _show_old_failures(earlier, failed, policy)
            _require_same_method(experiment, earlier, policy, only_failures=failed == kept)
            manifest = extended(earlier.manifest, asked, experiment.method.version.code)
        done = {run.run_id for run in kept}
        due = [run_id for run_id in asked.run_ids() if run_id not in done]
        folder, instances = RunFolder(path, manifest), experiment.instances
        writer = RunWriter(folder, earlier, instances, inputs, policy.replace, keep=bool(kept))
        with closing(writer):
            for warning in experiment.warnings(manifest.modes):
                tell(f"warning: {warning}")
            yield OpenExperiment(experiment, due, len(failed), writer, policy)


def _require_same_method(
    experiment: Experiment, earlier: RunFolder, policy: Policy, only_failures: bool
) -> None:
    old, asked, method = earlier.manifest, experiment.manifest, experiment.method
    start_over = ways = f"{policy.option('replace')} to start over"
    if only_failures:
        ways = f"{policy.option('retry_failed')} to redo the failed runs, or {ways}"
    differences = list(other_settings(old, asked, method.params))
    if old.shard_count > 1 and split_of(old) != split_of(asked):
        shard = f"{old.shards[0]}/{old.shard_count}"
        differences.append(f"it is shard {shard} of other instances or modes, or of another split")
    if differences:
        cause = f"it holds runs with other settings: {'; '.join(differences)}"
        raise InputError(f"{cause}. {policy.other_folder_or(ways)}", earlier.path)
    if edit := other_version(old, asked):
        # An upgrade of the toolkit must not lock anyone out of a folder.
        if not (policy.mix_versions or method.built_in):
            if not only_failures:
                ways += f", or {policy.option('mix_versions')} to keep the earlier runs"
            cause = f"{edit} as in the runs that it holds"
            raise InputError(f"{cause}. {policy.other_folder_or(ways)}", earlier.path)
        tell(f"warning: {edit} as in the earlier runs, which stay; add {start_over}")
    elif _is_unknown(old, asked) and not method.built_in:
        tell(
            "warning: the folder does not say which version of the program made its runs; "
            f"if that was another, add {start_over}"
        )


def _is_unknown(old: Manifest, new: Manifest) -> bool:
    """Whether an earlier release has left nothing to compare the program with."""
    if any(hashed_anew(old.parts.get(name), mark) for name, mark in new.parts.items()):
        return True
    return bool(new.parts) and not (old.parts or old.source)


def _after_run(manifest: Manifest, seen: Version, policy: Policy) -> Manifest:
    """The manifest, given the program's files as a run left them. Refuses an edited program."""
    written = changed(manifest.parts, seen.data)
    for name in written:
        tell(f"note: {name} changed during the runs, so it is taken for an output of the program")
    if edited := changed(manifest.parts, seen.code):
        edit = f"the program is not the same as in the other runs ({listed(edited, 3)} changed)"
        if not policy.mix_versions:
            anew, mixed = policy.option("replace"), policy.option("mix_versions")
            raise EditedProgramError(f"{edit}. Add {anew} to start over, or {mixed} to go on")
        tell(f"warning: {edit}")
    parts = {name: value for name, value in manifest.parts.items() if name not in written}
    return replace(
        manifest, parts={**parts, **seen.code}, revision=manifest.revision + bool(edited)
    )


def _kept_runs(folder: RunFolder, asked: Manifest, policy: Policy) -> list[StoredRun]:
    """The finished runs, but for those whose schedule was deleted, and failures to be redone."""
    try:
        runs = list(folder.runs())
    except InputError as error:
        advice = f"Delete it to redo that run, or add {policy.option('replace')} to start over"
        raise InputError(f"{error.cause}. {advice}", error.path, error.line) from None
    if policy.retry_failed:
        runs = [run for run in runs if not (run.report.failure and run.run_id in asked)]
    whole = (run for run in runs if all(file.is_file() for file in run.solutions))
    return [run for run in whole if run.solutions or run.report.failure]


def _show_old_failures(folder: RunFolder, failed: list[StoredRun], policy: Policy) -> None:
    log = FailureLog()
    for run in failed:
        log.add(folder, run.run_id, run.report)
    log.summarise()
    these = f"these {len(failed)} failures are" if failed[1:] else "this failure is"
    retry = policy.option("retry_failed")
    tell(f"{these} old, from an earlier call: {retry} redoes the failed runs")
