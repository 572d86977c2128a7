"""Reads MSPSP's MiniZinc data files. Fields that follow from the others are not read."""

from collections.abc import Callable

from msrcpsp_instances.errors import InputError
from msrcpsp_instances.formats.minizinc import Field, flag, integer, parse_fields
from msrcpsp_instances.formats.team_tables import Rows, TeamTables, check_count, skills_counted
from msrcpsp_instances.model import Instance

_COUNTS = {"nActs": "tasks", "nResources": "resources", "nSkills": "skills"}
_REQUIRED = ("nActs", "dur", "nSkills", "sreq", "nResources", "mastery", "nPrecs", "pred", "succ")


def parse_dzn(text: str, name: str) -> Instance:
    given = parse_fields(text)
    if other := given.get("has_skills"):
        raise other.error(
            "this is the MiniZinc Challenge's problem, which has another rule for teams. In MSPSP "
            "each member fills exactly one place, and the skills are given as mastery"
        )
    if missing := [key for key in _REQUIRED if key.lower() not in given]:
        cause = f"no {', '.join(missing)}: the file is cut, or is no MSPSP .dzn file"
        raise InputError(cause, line=text.rstrip().count("\n") + 1)
    field = {key: given[key.lower()] for key in _REQUIRED}
    for key, noun in _COUNTS.items():
        count = field[key].whole()
        try:
            check_count(noun, count)
        except InputError as error:
            raise field[key].error(error.cause) from None
    earlier, later = (_vector(field[key], field["nPrecs"]) for key in ("pred", "succ"))
    tables = TeamTables(
        durations=[(field["dur"].line, hours) for hours in _vector(field["dur"], field["nActs"])],
        head_counts=_matrix(field["sreq"], field["nActs"], field["nSkills"], integer),
        staff=[
            (line, skills_counted(row))
            for line, row in _matrix(field["mastery"], field["nResources"], field["nSkills"], flag)
        ],
        relations=[(field["pred"].line, a, b) for a, b in zip(earlier, later, strict=True)],
    )
    return tables.instance(name, ".dzn")


def _vector(field: Field, length: Field) -> list[int]:
    values = field.values(integer)
    if len(values) != length.whole():
        raise field.error(f"{length.name} is {length.whole()}, but {len(values)} values are listed")
    return values


def _matrix(field: Field, height: Field, width: Field, convert: Callable[[str], int]) -> Rows:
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
