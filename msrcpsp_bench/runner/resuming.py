"""Fits an experiment to what its folder holds: which runs stay, which are due, what is refused."""

from collections.abc import Callable
from dataclasses import replace

from msrcpsp_bench.runner.experiment import Experiment
from msrcpsp_bench.runner.failures import FailureLog
from msrcpsp_bench.runner.folder import Manifest, RunFolder, RunId, StoredRun
from msrcpsp_bench.runner.folder.combining import extended, other_settings, other_version, split_of
from msrcpsp_bench.runner.folder.writer import Policy
from msrcpsp_bench.runner.versions import Version, changed, hashed_anew
from msrcpsp_instances import InputError
from msrcpsp_instances.text import listed

Say = Callable[[str], None]


class EditedProgramError(InputError):
    """The program was edited while its runs were going on."""


def resume(
    experiment: Experiment, earlier: RunFolder | None, policy: Policy, say: Say
) -> tuple[Manifest, dict[RunId, StoredRun]]:
    """The manifest that the folder is to have, and the earlier runs that stay."""
    asked = experiment.manifest
    if earlier is None or policy.replace:
        return asked, {}
    kept = {
        run.run_id: run
        for run in _whole_runs(earlier, policy)
        if not (policy.retry_failed and run.report.failure and run.run_id in asked)
    }
    if not kept:
        return asked, {}
    _show_old_failures(earlier, [run for run in kept.values() if run.run_id in asked], policy, say)
    old, method = earlier.manifest, experiment.method
    only_failures = all(run.report.failure and run.run_id in asked for run in kept.values())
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
        say(f"warning: {edit} as in the earlier runs, which stay; add {start_over}")
    elif _is_unknown(old, asked) and not method.built_in:
        say(
            "warning: the folder does not say which version of the program made its runs; "
            f"if that was another, add {start_over}"
        )
    return extended(old, asked, method.version.code), kept


def _is_unknown(old: Manifest, new: Manifest) -> bool:
    """Whether an earlier release has left nothing to compare the program with."""
    if any(hashed_anew(old.parts.get(name), mark) for name, mark in new.parts.items()):
        return True
    return bool(new.parts) and not (old.parts or old.source)


def after_run(manifest: Manifest, seen: Version, policy: Policy, say: Say) -> Manifest:
    """The manifest, given the program's files as a run left them. Refuses an edited program."""
    written = changed(manifest.parts, seen.data)
    for name in written:
        say(f"note: {name} changed during the runs, so it is taken for an output of the program")
    if edited := changed(manifest.parts, seen.code):
        edit = f"the program is not the same as in the other runs ({listed(edited, 3)} changed)"
        if not policy.mix_versions:
            anew, mixed = policy.option("replace"), policy.option("mix_versions")
            raise EditedProgramError(f"{edit}. Add {anew} to start over, or {mixed} to go on")
        say(f"warning: {edit}")
    parts = {name: value for name, value in manifest.parts.items() if name not in written}
    return replace(
        manifest, parts={**parts, **seen.code}, revision=manifest.revision + bool(edited)
    )


def _whole_runs(folder: RunFolder, policy: Policy) -> list[StoredRun]:
    """The finished runs, except those whose schedule has been deleted."""
    try:
        runs = list(folder.runs())
    except InputError as error:
        advice = f"Delete it to redo that run, or add {policy.option('replace')} to start over"
        raise InputError(f"{error.cause}. {advice}", error.path, error.line) from None
    whole = (run for run in runs if all(file.is_file() for file in run.solutions))
    return [run for run in whole if run.solutions or run.report.failure]


def _show_old_failures(folder: RunFolder, runs: list[StoredRun], policy: Policy, say: Say) -> None:
    if failed := [run for run in runs if run.report.failure]:
        log = FailureLog(say)
        for run in failed:
            log.add(folder, run.run_id, run.report)
        log.summarise()
        these = f"these {len(failed)} failures are" if failed[1:] else "this failure is"
        retry = policy.option("retry_failed")
        say(f"{these} old, from an earlier call: {retry} redoes the failed runs")
