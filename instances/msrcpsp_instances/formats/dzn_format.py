"""Reads and writes data for the MiniZinc model of Young, Feydy and Schutt, as in MSPSP.

Fields that follow from the others are written, and not read.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.facts import critical_path
from msrcpsp_instances.formats.minizinc import Field, flag, integer, parse_fields
from msrcpsp_instances.formats.team_tables import (
    NumberRows,
    TeamTables,
    by_type,
    check_count,
    skill_types,
    skills_counted,
)
from msrcpsp_instances.model import Instance
from msrcpsp_instances.text import printable

_COUNTS = {"nActs": "tasks", "nResources": "resources", "nSkills": "skills"}
_REQUIRED = ("nActs", "dur", "nSkills", "sreq", "nResources", "mastery", "nPrecs", "pred", "succ")

# The derived fields grow with the square of the size. Past this, the file could not be read back.
_MOST_DERIVED_PAIRS = 4_000_000
_VALUES_A_LINE = 100_000


def parse_dzn(text: str, name: str) -> Instance:
    given = parse_fields(text)
    if other := given.get("has_skills"):
        raise other.error(
            "this is the MiniZinc Challenge's problem, which has another rule for teams. In MSPSP "
            "each member fills exactly one place, and the skills are given as mastery"
        )
    if missing := [key for key in _REQUIRED if key.lower() not in given]:
        raise InputError(f"no {', '.join(missing)}: the file is cut, or is no MSPSP .dzn file")
    field = {key: given[key.lower()] for key in _REQUIRED}
    for key, noun in _COUNTS.items():
        check_count(noun, field[key].whole(), field[key].line, field[key].name)
    earlier, later = (_vector(field[key], field["nPrecs"]) for key in ("pred", "succ"))
    durations = [(field["dur"].line, hours) for hours in _vector(field["dur"], field["nActs"])]
    head_counts = _matrix(field["sreq"], field["nActs"], field["nSkills"], integer)
    mastery = _matrix(field["mastery"], field["nResources"], field["nSkills"], flag)
    relations = [(field["pred"].line, a, b) for a, b in zip(earlier, later, strict=True)]
    staff = [(line, skills_counted(row)) for line, row in mastery]
    return TeamTables(durations, head_counts, relations, staff).instance(name, ".dzn")


def _vector(field: Field, length: Field) -> list[int]:
    values = field.values(integer)
    if len(values) != length.whole():
        raise field.error(f"{length.name} is {length.whole()}, but {len(values)} values are listed")
    return values


def _matrix(field: Field, height: Field, width: Field, convert: Callable[[str], int]) -> NumberRows:
    rows, size = field.rows(convert), width.whole()
    if field.flat and rows:
        [(line, values)] = rows
        rows = [(line, values[k : k + size]) for k in range(0, len(values), size)]
    for line, row in rows:
        if len(row) != size:
            raise field.error(f"{width.name} is {size}, but a row has {len(row)} values", line)
    if len(rows) != height.whole():
        raise field.error(f"{height.name} is {height.whole()}, but {len(rows)} rows are listed")
    return rows


def format_dzn(instance: Instance) -> str:
    """The fields of the published files, in their order and layout."""
    tasks, resources = sorted(instance.tasks), sorted(instance.resources)
    types = skill_types(instance, ".dzn")
    masters = [{skill.type for skill in resource.skills} for resource in resources]
    relations = sorted((earlier, task.id) for task in tasks for earlier in task.predecessors)
    blocks = [
        f"% {printable(instance.name)}",
        # As in the published files, the horizon is left for the command line.
        f"mint = {critical_path(instance)};\n% maxt = {instance.total_duration};",
        f"nActs = {len(tasks)};\ndur = {_array([task.duration for task in tasks])};",
        f"nSkills = {len(types)};\nsreq = {_table(by_type(t.head_counts, types) for t in tasks)};",
        f"nResources = {len(resources)};\n"
        f"mastery = {_table([str(k in own).lower() for k in types] for own in masters)};",
        _pairs(("nPrecs", "pred", "succ"), relations),
        *_derived(instance),
    ]
    return "\n\n".join(blocks) + "\n"


def _derived(instance: Instance) -> Iterator[str]:
    """The pairs of tasks with no path between them, and who can work on what."""
    tasks, resources = len(instance.tasks), len(instance.resources)
    if tasks * (tasks // 2 + resources) > _MOST_DERIVED_PAIRS:
        yield "% Too large for the fields that follow from these."
        return
    yield _pairs(("nUnrels", "unpred", "unsucc"), _unrelated(instance))
    useful = [{r.id for r in instance.capable(task)} for task in sorted(instance.tasks)]
    potential = [{k for k, ids in enumerate(useful, 1) if r + 1 in ids} for r in range(resources)]
    for name, sets in (("USEFUL_RES", useful), ("POTENTIAL_ACT", potential)):
        yield f"{name} = [" + ",\n\t".join(f"{{{_joined(sorted(ids))}}}" for ids in sets) + "];"


def _unrelated(instance: Instance) -> list[tuple[int, int]]:
    ancestors: dict[int, set[int]] = {}
    for task in instance.topological_order:
        ancestors[task.id] = {task.id}.union(*(ancestors[p] for p in task.predecessors))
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


def _table(rows: Iterable[Iterable[object]]) -> str:
    return "[| " + ",\n\t| ".join(map(_joined, rows)) + ", |]"


def _joined(values: Iterable[object]) -> str:
    return ",".join(map(str, values))
