"""Puts a failed trial into words, with the command that repeats it."""

import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from msrcpsp_bench.modes import FIVE
from msrcpsp_bench.runner.execution import Command, PickledSolver
from msrcpsp_bench.testing.properties import PROPERTIES, Breach
from msrcpsp_bench.testing.subject import Subject
from msrcpsp_bench.testing.trials import Trial
from msrcpsp_instances import Instance, Resource, Task
from msrcpsp_instances.text import decimal, listed, printable
from msrcpsp_solvers import Limits
from msrcpsp_validator import validate
from msrcpsp_validator.reports.diagnosis import single_reason

_MOST_MESSAGES, _MOST_ROWS, _MOST_OUTPUT_LINES = 5, 30, 8


def failure_report(trial: Trial, breach: Breach, files: Sequence[Path], replay: str) -> str:
    messages = list(breach.messages[:_MOST_MESSAGES])
    if more := len(breach.messages) - len(messages):
        messages.append(f"and {more:,} more")
    if breach.property == "feasible" and breach.schedule:
        reason = single_reason(validate(trial.instance, breach.schedule), breach.schedule)
        messages[:0] = filter(None, [reason])
    weight = (
        " in five objectives," if trial.objective.five else f" at weight {trial.objective.weight},"
    )
    weight = "" if trial.instance.teams else weight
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


def replay_command(
    subject: Subject, trial: Trial, file: Path, limits: Limits, official: bool
) -> str:
    """A command line, or Python for a solver that lives in a notebook or in ``__main__``."""
    target, traits = subject.target, subject.traits
    option, weight = (
        ("--mode", FIVE) if trial.objective.five else ("--weight", str(trial.objective.weight))
    )
    flags = {"exact": traits.exact, "front": traits.front, "official": official}
    switches = [name for name, on in (flags | {"teams": trial.instance.teams}).items() if on]
    if isinstance(target, PickledSolver):
        arguments = [target.name, f"replay=load_instance({str(file)!r})", f"weights=[{weight!r}]"]
        arguments += [
            f"seed={trial.seed}",
            f"limits=Limits({limits.seconds}, {limits.evaluations})",
        ]
        arguments += [f"params={subject.params!r}"] * bool(subject.params)
        return f"check_solver({', '.join([*arguments, *(f'{name}=True' for name in switches)])})"
    words = ["msrcpsp", "check"]
    words += ["--command", target.template] if isinstance(target, Command) else ["--solver", target]
    for name, value in subject.params.items():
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
            *(_resource_line(resource, instance.teams) for resource in resources),
            *(_task_line(task, instance.teams) for task in tasks),
        ]
    # Shrinking has left what the fault needs, so one of these figures usually names it.
    return [
        f"tasks: {len(tasks):,}, of {instance.total_duration:,} hours in all",
        f"resources: {len(resources):,}",
        f"precedence relations: {sum(len(task.predecessors) for task in tasks):,}",
        f"most predecessors of a task: {max(len(task.predecessors) for task in tasks):,}",
        f"most successors of a task: {max(len(instance.successors(task)) for task in tasks):,}",
    ]


def _resource_line(resource: Resource, teams: bool) -> str:
    skills = [f"Q{skill.type}" if teams else str(skill) for skill in resource.skills]
    salary = "" if teams else f"salary {decimal(resource.salary)}, "
    return f"resource {resource.id}: {salary}has {listed(skills) or 'no skill'}"


def _task_line(task: Task, teams: bool) -> str:
    places = [f"{heads} for Q{skill_type}" for skill_type, heads in task.head_counts.items()]
    needs = (listed(places) or "nobody") if teams else listed(task.skills)
    after = f", after {listed(task.predecessors)}" if task.predecessors else ""
    return f"task {task.id}: {task.duration} h, needs {needs}{after}"
