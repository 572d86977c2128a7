"""Takes the runs of a folder that ``msrcpsp run`` made."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath

from msrcpsp_bench.board.about import MAX_TEXT
from msrcpsp_bench.board.entry import FRONT, Run, Step
from msrcpsp_bench.board.submission import Submission
from msrcpsp_bench.runner.folder import RunFolder
from msrcpsp_bench.runner.model import Plan, Record, TracePoint
from msrcpsp_instances import InputError
from msrcpsp_instances.text import listed

TRACE_STEPS = 10
_LIMITS = {
    "seconds": "{:g} s",
    "evaluations": "{:,.0f} evaluations",
    "stagnation": "{:,.0f} evaluations without an improvement",
}


def read_run_folder(submission: Submission, path: Path) -> None:
    folder = RunFolder.read(path)
    names = {name: submission.name_of(folder.instance(name)) for name in folder.plan.instances}
    hardware: Counter[str] = Counter()
    versions: dict[str, str] = {}
    for slot, record, solutions in folder.runs():
        run = _run(names[slot.instance], slot.mode, record)
        amounts = record.seconds, record.evaluations or 0, *(x for step in run.trace for x in step)
        if not all(0 <= amount < 1e29 for amount in amounts):
            raise InputError("a time, count or value is out of range", folder.record_path(slot))
        if record.failure:
            submission.complain(f"{record.failure}: {record.reason}", folder.record_path(slot))
        submission.add(run, solutions)
        hardware[record.hardware] += 1
        versions |= record.versions
    if unfinished := len(folder.plan) - hardware.total():
        submission.notes.append(
            f"{unfinished} of {len(folder.plan)} runs are not finished: "
            "the same `msrcpsp run` command resumes them"
        )
    submission.facts = _facts(folder.plan, list(hardware), versions)


def _run(instance: str, mode: str, record: Record) -> Run:
    # A failure's reason stays behind: it can hold paths and output that are not for publishing.
    return Run(
        instance,
        mode,
        seed=record.seed,
        seconds=record.seconds,
        evaluations=record.evaluations or None,
        trace=() if mode == FRONT else _thinned(record.trace, mode),
        failure=record.failure,
    )


def _thinned(trace: Sequence[TracePoint], mode: str) -> tuple[Step, ...]:
    """The first improvement, the last, and evenly chosen ones between."""
    kept = {round(k * (len(trace) - 1) / (TRACE_STEPS - 1)) for k in range(TRACE_STEPS)}
    return tuple(
        Step(p.seconds, p.evaluations, {"do": p.duration, "bo": p.evaluation, "co": p.cost}[mode])
        for k, p in enumerate(trace)
        if k in kept
    )


def _facts(plan: Plan, hardware: list[str], versions: Mapping[str, str]) -> dict[str, object]:
    limits = [form.format(plan.limits[key]) for key, form in _LIMITS.items() if key in plan.limits]
    budget = re.sub(r"(?<![0-9,])1 evaluations", "1 evaluation", " or ".join(limits))
    details = {
        "solver": PureWindowsPath(plan.solver).name or "an external command",
        "parameters": ", ".join(f"{key}={value}" for key, value in plan.params.items()),
        "versions": ", ".join(f"{key} {value}" for key, value in versions.items()),
    }
    return {
        "budget": f"{budget} a run" if budget else "the solver's own limits",
        "hardware": listed(hardware, 3)[:MAX_TEXT],
        "details": {key: text[:MAX_TEXT] for key, text in details.items() if text},
    }
