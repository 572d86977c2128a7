"""Reads the last solution in MiniZinc's output, in any of its output modes, as a schedule.

A solution has the start of each task. In MSPSP's model it also has an ``assignment`` array over
tasks and resources, and a ``contribution`` array over tasks, resources and skills. The array sizes
give the counts. Other programs print their start times in the same way.
"""

import json
import re
from collections.abc import Iterator
from fractions import Fraction

from msrcpsp_instances import InputError, limits
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.formats.minizinc import ARRAY, Field, flag, integer
from msrcpsp_validator.schedule import UNASSIGNED, Claim, Schedule

# The model's own output, and the names of its variables, which MiniZinc prints by default.
_FIELD = rf"""(?imx) (?:^|[{{,]) [ \t"']*
    (?: (?P<makespan>makespan) | (?P<start>starts?|start(?:ing)?[ _]?times?) | (?P<s>s)
      | (?P<assignment>assign(?:ment)?) | (?P<contribution>contrib(?:ution)?) )
    (?: [ \t]*= | ["']?[ \t]*:(?=\s*[\[\d]) ) \s*
    (?P<value> (?:array\dd[^\[\n]*)? (?:{ARRAY}\)?|\[[^=\]]*) | [^\n;,}}]* )"""
_NAMES = ("makespan", "start", "s", "assignment", "contribution")
_END_OF_SOLUTION = r"(?m)^[ \t\"]*-{10}"

_Solution = dict[str, Field]


def parse_log(text: str) -> Schedule:
    lines = split_lines(text)
    streamed = any(line.startswith('{"type":') for line in lines)
    *ended, rest = _streamed(lines) if streamed else _solutions("\n".join(lines), 1)
    solutions, notes = [solution for solution in ended if solution], []
    if rest and (not solutions or _is_whole(rest, like=solutions[-1])):
        solutions.append(rest)
    elif rest:
        line = min(field.line for field in rest.values())
        notes.append(f"the log is cut inside the solution on line {line}, which was passed over")
    last = solutions[-1] if solutions else {}
    if not (start := last.get("start") or last.get("s")):
        raise InputError("the MiniZinc log holds no solution with start times")
    claims, printed = [], ""
    if (makespan := last.get("makespan")) and re.fullmatch(r"\d{1,30}(\.0+)?\s*", makespan.text):
        claims.append(Claim("duration", Fraction(makespan.whole()), 0, makespan.line))
        printed = f", printed with makespan {claims[0].value}"
    which = f"the last of {len(solutions)} solutions" if solutions[1:] else "the solution"
    starts_only = "assignment" not in last
    if solutions[1:] or not starts_only:
        notes.append(f"this is {which} in a {'log' if starts_only else 'MiniZinc log'}{printed}")
    rows = _assignments(start, last)
    return Schedule(rows, [start.line] * len(rows), notes, claims=claims, starts_only=starts_only)


def _solutions(text: str, line: int) -> list[_Solution]:
    """The fields above each row of dashes, and lastly those below the last row."""
    solutions: list[_Solution] = []
    for part in re.split(_END_OF_SOLUTION, text):
        solutions.append({})
        position = 0
        for found in re.finditer(_FIELD, part):
            line += part.count("\n", position, found.start())
            position, name = found.start(), next(filter(found.group, _NAMES))
            if name in ("start", "s") and "[" not in found["value"]:
                continue  # Such as the time of day at which a run began.
            if name in solutions[-1]:
                if "assignment" in solutions[-1]:
                    raise InputError(f"{name} is given twice in one solution", line=line)
                solutions.append({})  # Other programs print no dashes.
            value = found["value"].strip('\t ";,')
            if "," not in value and ":" not in value:  # As numpy prints an array.
                value = re.sub(r"(?<=[\d.])(?=\s+-?\d)", ",", value)
            solutions[-1][name] = Field(name, value, line)
        line += part.count("\n", position)
    return solutions


def _streamed(lines: list[str]) -> Iterator[_Solution]:
    """``--json-stream`` prints a message a line. That of a solution holds its usual output."""
    for line, row in enumerate(lines, 1):
        if re.match(r'\{"type": ?"solution"', row):
            try:
                sections = json.loads(row)["output"].values()
                texts = [own if isinstance(own, str) else json.dumps(own) for own in sections]
            except (ValueError, LookupError, AttributeError, RecursionError):
                if any(lines[line:]):
                    raise InputError("this solution's JSON is damaged", line=line) from None
                yield {"start": Field("start", "[", line)}
                return
            found = (solution for text in texts for solution in _solutions(text, line))
            yield {n: f._replace(line=line) for solution in found for n, f in solution.items()}
    yield {}


def _is_whole(solution: _Solution, like: _Solution) -> bool:
    arrays = (field for name, field in solution.items() if name != "makespan")
    return solution.keys() >= like.keys() and all(re.search(ARRAY, f.text) for f in arrays)


def _assignments(start: Field, solution: _Solution) -> list[tuple[int, int, int]]:
    starts = start.values(integer)
    if not 0 < len(starts) <= limits.MAX_TASKS:
        raise start.error(f"expected 1 to {limits.MAX_TASKS:,} start times")
    if "assignment" not in solution:
        return [(task, UNASSIGNED, hour) for task, hour in enumerate(starts, 1)]
    assigned = _groups(solution["assignment"], len(starts), "start times")
    members = [member for task in assigned for member in task]
    if "contribution" in solution:
        # The model lets a resource be assigned to a task in which it fills no place.
        skills = _groups(solution["contribution"], len(members), "assignment values")
        if any(any(own) and not member for own, member in zip(skills, members, strict=True)):
            raise solution["contribution"].error("a resource contributes without being assigned")
        members = list(map(any, skills))
    pairs = (divmod(k, len(assigned[0])) for k, member in enumerate(members) if member)
    assignments = [(task + 1, resource + 1, starts[task]) for task, resource in pairs]
    if not 0 < len(assignments) <= limits.MAX_TASKS:
        raise solution["assignment"].error(f"expected 1 to {limits.MAX_TASKS:,} team members")
    return assignments


def _groups(field: Field, count: int, noun: str) -> list[list[bool]]:
    flags = field.values(flag)
    if not flags or len(flags) % count:
        raise field.error(f"its {len(flags)} values are no multiple of the {count} {noun}")
    size = len(flags) // count
    return [flags[k : k + size] for k in range(0, len(flags), size)]
