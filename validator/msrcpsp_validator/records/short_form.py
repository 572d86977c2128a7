"""The schedule and the certificate of a stored record. Neither takes the instance to read.

A team record has ``starts``, an hour for each task by ascending ID, with ``-`` for one that takes
no time. ``teams`` has a hexadecimal number for each of the others, whose bit ``k - 1`` stands for
resource ``k``. It is left out where start times are a schedule. The certificate lacks what the
record says itself, and is left out if it has no claim.
"""

from typing import Any

from msrcpsp_instances import Instance
from msrcpsp_validator.certificates import Certificate, json_format
from msrcpsp_validator.formats import parse_schedule
from msrcpsp_validator.schedule import Schedule


def schedule_of(data: Any) -> Schedule:
    """Without ``teams``, it is start times alone."""
    if "schedule" in data:
        return parse_schedule("\n".join(data["schedule"]))
    starts = [(k, int(hour)) for k, hour in enumerate(data["starts"].split(), 1) if hour != "-"]
    if "teams" not in data:
        return Schedule.from_starts(dict(starts))
    teams = (int(word, 16) for word in data["teams"].split())
    return Schedule(
        (task, bit + 1, start)
        for (task, start), team in zip(starts, teams, strict=True)
        for bit in range(team.bit_length())
        if team >> bit & 1
    )


def certificate_json(data: Any, fingerprint: str) -> dict[str, Any]:
    """The record's certificate, as a file of its own would hold it."""
    implied = json_format.to_json(Certificate(data.get("instance", ""), fingerprint))
    return implied | dict(data.get("certificate", {}))


def shortened(instance: Instance, data: dict[str, Any], schedule: Schedule) -> dict[str, Any]:
    """A team's record in the short form, given its feasible schedule."""
    short = {key: data[key] for key in data if key not in ("schedule", "teams", "certificate")}
    starts = {task: start for task, _, start in schedule}
    short["starts"] = " ".join(str(starts.get(task.id, "-")) for task in sorted(instance.tasks))
    if instance.capacities is None:
        teams = dict.fromkeys(sorted(starts), 0)
        for task, resource, _ in schedule:
            teams[task] |= 1 << resource - 1
        short["teams"] = " ".join(f"{team:x}" for team in teams.values())
    if (certificate := data.get("certificate")) and certificate["refutations"]:
        short["certificate"] = {key: certificate[key] for key in ("version", "refutations")}
    return short
