"""What ``msrcpsp instances show`` says of an instance, as data and as text."""

from collections.abc import Iterator
from math import lgamma, log, log10
from typing import Any

from msrcpsp_instances import Instance, catalogue, load_instance
from msrcpsp_instances.facts import cost_range, counts_of, critical_path
from msrcpsp_instances.store import locate
from msrcpsp_instances.text import decimal, listed, percent
from msrcpsp_validator import Objective
from msrcpsp_validator.modes import WEIGHTED
from msrcpsp_validator.records import record_for
from msrcpsp_validator.reports.fields import score_fields, standing_fields
from msrcpsp_validator.standing import Standing

_OF_ITS_ENTRY = ("credit", "reported_duration", "claimed_optimal", "reported_bound")


def sheet_fields(name_or_path: str, levels: bool) -> dict[str, Any]:
    instance = load_instance(name_or_path, levels=levels)
    entry = catalogue.entry_of(instance)
    cheapest, dearest = cost_range(instance) if instance.has_costs else (None, None)
    modes = (name for name, mode in WEIGHTED.items() if mode.fits(instance))
    return {
        "instance": instance.name,
        "file": str(locate(name_or_path, levels=levels)),
        "catalogue_name": entry.name if entry else None,
        "sets": entry.sets if entry else (),
        "teams": instance.teams,
        "levels": instance.has_levels,
        **counts_of(instance),
        "total_duration": instance.total_duration,
        "critical_path": critical_path(instance),
        "minimum_cost": cheapest,
        "maximum_cost": dearest,
        "assignments": sum(len(instance.capable(task)) for task in instance.tasks),
        "solution_space_log10": None if instance.teams else _solution_space_log10(instance),
        **(_team_fields(instance) if instance.teams else {}),
        **{key: getattr(entry, key, None) for key in _OF_ITS_ENTRY},
        "fingerprint": instance.fingerprint,
        "records": {mode: found for mode in modes if (found := _record(instance, mode))},
        "notes": instance.notes,
    }


def sheet_rows(fields: dict[str, Any]) -> Iterator[tuple[str, object]]:
    known, has_costs = fields["catalogue_name"], fields["minimum_cost"] is not None
    yield "file", fields["file"]
    yield "catalogue", f"{known}, in {', '.join(fields['sets'])}" if known else "not in it"
    if known:
        yield "source", fields["credit"]
    for key in ("tasks", "resources", "relations", "skill_types"):
        yield key.replace("_", " "), fields[key]
    yield "total duration", f"{fields['total_duration']} hours"
    yield "critical path", f"{fields['critical_path']} hours"
    if has_costs:
        costs = decimal(fields["minimum_cost"]), decimal(fields["maximum_cost"])
        yield "cost range", " to ".join(costs)
    if fields["teams"]:
        places = f"{fields['places']} places in all, and up to {fields['largest_team']} in a task"
        yield "teams", places + (", with skill levels" if fields["levels"] else "")
        if fields["capacities"]:
            yield "capacities", listed(fields["capacities"], 20)
        else:
            yield "resource kinds", f"{fields['resource_kinds']} different sets of skills"
    else:
        yield "assignments", f"{fields['assignments']} possible pairs of task and resource"
        space = _power(fields["solution_space_log10"])
        yield "solution space", f"{space} (tasks! * resources^tasks)"
    yield "fingerprint", fields["fingerprint"]
    for mode, record in fields["records"].items():
        gap = "above" if record["gap"] is None else f"{percent(record['gap'])} above"
        cost = f" at cost {record['cost_exact']}" if has_costs else ""
        standing = "optimal" if record["optimal"] else f"{gap} the checked lower bound"
        origin = f"{record['solver']}, seed {record['seed']}, {record['seconds']:.1f} s"
        label = f"{mode.upper()} record" if has_costs else "record"
        yield label, f"{record['duration']} hours{cost}, {standing} ({origin})"
    if (hours := fields["reported_duration"]) is not None:
        bound = fields["reported_bound"]
        words = "the best reported" if bound else "as reported by its authors"
        if fields["claimed_optimal"]:
            words += ", and called optimal"
        elif bound:
            words += f", with a reported lower bound of {bound}"
        yield "published", f"{hours} hours, {words}"


def _solution_space_log10(instance: Instance) -> float:
    """The paper's estimate: every order of the tasks times every choice of one resource each."""
    tasks = len(instance.tasks)
    return lgamma(tasks + 1) / log(10) + tasks * log10(len(instance.resources))


def _team_fields(instance: Instance) -> dict[str, object]:
    units = instance.capacities
    return {
        "places": sum(len(task.skills) for task in instance.tasks),
        "largest_team": max(len(task.skills) for task in instance.tasks),
        "resource_kinds": len(set(map(instance.kind, instance.resources))),
        "capacities": units and [*units.values()],
    }


def _record(instance: Instance, mode: str) -> dict[str, object] | None:
    objective = Objective(mode)
    if (record := record_for(instance, objective)) is None:
        return None
    standing = Standing(instance, objective, record.scores, record.evaluation_bound)
    origin = {"solver": record.solver, "seed": record.seed, "seconds": record.seconds}
    return score_fields(record.scores, instance) | standing_fields(standing) | origin


def _power(exponent: float) -> str:
    """A number too large for a float, as a power of ten."""
    whole, part = divmod(exponent, 1)
    digits, _, carry = f"{10**part:.2e}".partition("e")
    return f"{digits}e{int(whole) + int(carry)}"
