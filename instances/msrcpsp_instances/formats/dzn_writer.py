"""Writes a team instance as data for the MiniZinc model of Young, Feydy and Schutt."""

from collections.abc import Iterable, Iterator, Sequence

from msrcpsp_instances.facts import critical_path
from msrcpsp_instances.formats.team_tables import by_type, skill_types
from msrcpsp_instances.model import Instance
from msrcpsp_instances.text import printable

# The derived fields grow with the square of the size. Past this, the file could not be read back.
_MOST_DERIVED_PAIRS = 4_000_000
_VALUES_A_LINE = 100_000


def format_dzn(instance: Instance) -> str:
    """The fields of the published files, in their order and layout."""
    tasks, resources = sorted(instance.tasks), sorted(instance.resources)
    types = skill_types(instance, ".dzn")
    needs = [task.head_counts for task in tasks]
    masters = [{skill.type for skill in resource.skills} for resource in resources]
    relations = sorted((earlier, task.id) for task in tasks for earlier in task.predecessors)
    derived = len(tasks) * (len(tasks) // 2 + len(resources)) <= _MOST_DERIVED_PAIRS
    blocks = [
        f"% {printable(instance.name)}",
        # As in the published files, the horizon is left for the command line.
        f"mint = {critical_path(instance)};\n% maxt = {instance.total_duration};",
        f"nActs = {len(tasks)};\ndur = {_array([task.duration for task in tasks])};",
        f"nSkills = {len(types)};\nsreq = {_matrix(by_type(counts, types) for counts in needs)};",
        f"nResources = {len(resources)};\n"
        f"mastery = {_matrix([str(k in own).lower() for k in types] for own in masters)};",
        _pairs(("nPrecs", "pred", "succ"), relations),
        *(
            _derived(instance)
            if derived
            else ["% Too large for the fields that follow from these."]
        ),
    ]
    return "\n\n".join(blocks) + "\n"


def _derived(instance: Instance) -> Iterator[str]:
    """The pairs of tasks with no path between them, and who can work on what."""
    yield _pairs(("nUnrels", "unpred", "unsucc"), _unrelated(instance))
    useful = [sorted(r.id for r in instance.capable(task)) for task in sorted(instance.tasks)]
    potential: list[list[int]] = [[] for _ in instance.resources]
    for task_id, resource_ids in enumerate(useful, 1):
        for resource_id in resource_ids:
            potential[resource_id - 1].append(task_id)
    for name, sets in (("USEFUL_RES", useful), ("POTENTIAL_ACT", potential)):
        yield f"{name} = [" + ",\n\t".join(f"{{{_joined(ids)}}}" for ids in sets) + "];"


def _unrelated(instance: Instance) -> list[tuple[int, int]]:
    ancestors: dict[int, set[int]] = {}
    for task in instance.topological_order:
        ancestors[task.id] = set(task.predecessors).union(
            *map(ancestors.__getitem__, task.predecessors)
        )
    ids = range(1, len(instance.tasks) + 1)
    return [(a, b) for a in ids for b in ids[a:] if a not in ancestors[b] and b not in ancestors[a]]


def _pairs(names: tuple[str, str, str], pairs: Sequence[tuple[int, int]]) -> str:
    count, first, second = names
    return (
        f"{count} = {len(pairs)};\n{first} = {_array([a for a, _ in pairs])};\n"
        f"{second} = {_array([b for _, b in pairs])};"
    )


def _array(values: Sequence[int]) -> str:
    starts = range(0, len(values), _VALUES_A_LINE)
    return "[" + ",\n\t".join(_joined(values[k : k + _VALUES_A_LINE]) for k in starts) + "]"


def _matrix(rows: Iterable[Iterable[object]]) -> str:
    return "[| " + ",\n\t| ".join(map(_joined, rows)) + ", |]"


def _joined(values: Iterable[object]) -> str:
    return ",".join(map(str, values))
