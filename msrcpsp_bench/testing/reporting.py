"""Saves a failed trial, and puts it into words with the command that repeats it."""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from hashlib import sha256
from itertools import count
from pathlib import Path

from msrcpsp_bench.runner.execution import Command, PickledSolver
from msrcpsp_bench.runner.method import Method
from msrcpsp_bench.testing.properties import PROPERTIES, Breach
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import InputError, Instance, Resource, Task, format_instance
from msrcpsp_instances.files import StrPath
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.formats import suffix_of
from msrcpsp_instances.text import decimal, listed, printable
from msrcpsp_solvers import Limits
from msrcpsp_validator import Schedule, format_schedule, validate
from msrcpsp_validator.diagnosis import single_reason
from msrcpsp_validator.modes import FIVE

_MOST_MESSAGES, _MOST_ROWS, _MOST_OUTPUT_LINES = 5, 30, 8
DEFAULT_FOLDER = "msrcpsp-failures"


def failure_report(trial: Trial, breach: Breach, files: Sequence[Path], replay: str) -> str:
    messages = list(breach.messages[:_MOST_MESSAGES])
    if more := len(breach.messages) - len(messages):
        messages.append(f"and {more:,} more")
    if breach.property == "feasible" and breach.schedule:
        reason = single_reason(validate(trial.instance, breach.schedule), breach.schedule)
        messages[:0] = filter(None, [reason])
    weight = f" at weight {trial.objective.weight}," if trial.instance.has_costs else ""
    if trial.objective.five:
        weight = " in five objectives,"
    lines = [
        f"{breach.property} fails ({PROPERTIES[breach.property]}):",
        *_indented(messages),
        f"on this instance,{weight} with seed {trial.seed}:",
        *_indented(_in_words(trial.instance)),
    ]
    if output := breach.output.strip():
        lines += ["its output ended with:", *_indented(output.splitlines()[-_MOST_OUTPUT_LINES:])]
    lines += [f"saved: {listed(files)}", f"replay: {replay}"]
    return "\n".join(map(printable, lines))


def replay_command(method: Method, trial: Trial, file: Path, limits: Limits, official: bool) -> str:
    """A command line, or Python for a solver that lives in a notebook or in ``__main__``."""
    target, traits = method.target, method.traits
    option, weight = (
        ("--mode", FIVE) if trial.objective.five else ("--weight", str(trial.objective.weight))
    )
    flags = {"exact": traits.exact, "front": traits.front, "official": official}
    instance = trial.instance
    flags |= {"teams": instance.teams, "levels": instance.teams and instance.has_levels}
    switches = [name for name, on in flags.items() if on]
    if isinstance(target, PickledSolver):
        source = f"{str(file)!r}, levels=True" if flags["levels"] else repr(str(file))
        arguments = [target.name, f"replay=load_instance({source})", f"weights=[{weight!r}]"]
        arguments += [
            f"seed={trial.seed}",
            f"limits=Limits({limits.seconds}, {limits.evaluations})",
        ]
        if method.params:
            arguments.append(f"params={method.params!r}")
        return f"check_solver({', '.join([*arguments, *(f'{name}=True' for name in switches)])})"
    words = ["msrcpsp", "check"]
    words += ["--command", target.template] if isinstance(target, Command) else ["--solver", target]
    for name, value in method.params.items():
        words += ["--param", f"{name}={value}"]
    words += [f"--{name}" for name in switches]
    words += ["--replay", str(file), option, weight, "--seed", str(trial.seed)]
    words += ["--time-limit", f"{limits.seconds:g}", "--evaluations", str(limits.evaluations)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _in_words(instance: Instance) -> list[str]:
    tasks, resources = instance.tasks, instance.resources
    if len(tasks) + len(resources) <= _MOST_ROWS:
        return [
            *(_resource_line(resource, instance) for resource in resources),
            *(_task_line(task, instance) for task in tasks),
        ]
    # Shrinking has left what the fault needs, so one of these figures usually names it.
    return [
        f"tasks: {len(tasks):,}, of {instance.total_duration:,} hours in all",
        f"resources: {len(resources):,}",
        f"precedence relations: {sum(len(task.predecessors) for task in tasks):,}",
        f"most predecessors of a task: {max(len(task.predecessors) for task in tasks):,}",
        f"most successors of a task: {max(len(instance.successors(task)) for task in tasks):,}",
    ]


def _resource_line(resource: Resource, instance: Instance) -> str:
    skills = [instance.role_name(instance.roles[skill]) for skill in resource.skills]
    salary = f"salary {decimal(resource.salary)}, " if instance.has_costs else ""
    return f"resource {resource.id}: {salary}has {listed(skills) or 'no skill'}"


def _task_line(task: Task, instance: Instance) -> str:
    places = [f"{n} for {instance.role_name(r)}" for r, n in instance.head_counts(task).items()]
    needs = (listed(places) or "nobody") if instance.teams else listed(task.skills)
    after = f", after {listed(task.predecessors)}" if task.predecessors else ""
    return f"task {task.id}: {task.duration} h, needs {needs}{after}"


def save_failure(
    name: str, instance: Instance, schedule: Schedule | None, folder: StrPath
) -> list[Path]:
    """The files written. Their names follow from their content, so a repeat adds none."""
    texts = {suffix_of(instance): format_instance(instance)}
    if schedule is not None:
        texts[".sol"] = format_schedule(schedule)
    stem = f"{name}-{sha256(''.join(texts.values()).encode()).hexdigest()[:8]}"
    try:
        return _write(texts, Path(folder), stem)
    except InputError:  # The finding matters more than its place.
        return _write(texts, Path(tempfile.mkdtemp(prefix=f"{DEFAULT_FOLDER}-")), stem)


def _write(texts: dict[str, str], folder: Path, stem: str) -> list[Path]:
    for copy in count(1):  # The user may have edited an earlier one, while looking for the bug.
        files = {(f"{stem}-{copy}" if copy > 1 else stem) + end: texts[end] for end in texts}
        output = OutputFolder(folder, "check")
        if all(output.owns(name) or not os.path.lexists(folder / name) for name in files):
            break
    where = output.write(files, remove=())
    return [where / name for name in files]
