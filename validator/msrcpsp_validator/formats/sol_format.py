"""Reads and writes iMOPSE ``.sol`` files: a header, then ``HOUR RESOURCE-TASK ...`` rows.

Titles, comments and a closing summary are passed over, with a note. A line that could be an
assignment, even a damaged one, never is.
"""

import re
from functools import cache

from msrcpsp_instances import InputError, limits
from msrcpsp_instances.errors import located
from msrcpsp_instances.files import split_lines
from msrcpsp_instances.files.numbers import decimal_mark, is_number, whole
from msrcpsp_instances.text import passed_over, quoted
from msrcpsp_validator.formats.stated_scores import claims_in
from msrcpsp_validator.schedule import Schedule

# The Java validator crashes on any other header, trailing space included.
HEADER = "Hour \t Resource assignments (resource ID - task ID) "

_NUMBER = f"-?[0-9]{{1,{limits.MAX_DIGITS}}}"
_PLAIN_ROW = re.compile(rf"\s*({_NUMBER})(?:\s+{_NUMBER}-{_NUMBER})*+\s*")
_PLAIN_PAIR = re.compile("(-?[0-9]+)-(-?[0-9]+)")
# These are compiled when first used: a file as we write it needs none of them.
_HEADER = r"(?i)\W*(?:hour|time|start)s?\W*(?:resource|assignment)(?!.*[0-9]-[0-9])"
_PAIR = r"(-?[0-9]+(?:\.0+)?)-(-?[0-9]+(?:\.0+)?)"
_DATE_OR_EXPONENT = r"\b\d{4}-\d\d-\d\d|\b\d\d-\d\d-\d{4}\b|\d[eE]-\d"
_DAMAGED_PAIR = r"\d\s*(?:-+>?|~)\s*\d|\d\s*-+$|\b\d+-\w?(?:\s|$)|\b\w-\d+\b|\s\d+_\d+(?:\s|$)"
_ERROR_CELL = r"#(?:[A-Z/0]{3,6}[!?]|N/A\b)"


def parse_sol(text: str) -> Schedule:
    rows = split_lines(text)
    mark = cache(lambda: decimal_mark(word for row in rows for word in _words(row)[:1]))
    found: list[tuple[int, int, int]] = []
    lines: list[int] = []
    remarks: list[int] = []
    first = _after_header(rows, remarks)
    closing = None  # The first line of text below an assignment. No assignment may follow it.
    for line, row in enumerate(rows[first:], first + 1):
        if plain := _PLAIN_ROW.fullmatch(row):
            hour = int(plain[1])
            for resource, task in _PLAIN_PAIR.findall(row):
                found.append((int(task), int(resource), hour))
                lines.append(line)
        elif row:
            with located(line=line):
                words, commented = _without_comment(row)
                is_text = bool(words) and not _could_be_assignment(" ".join(words))
                if words and not is_text:
                    hour = whole(words[0].removesuffix(":"), "a whole hour", mark())
                    found += [(*_task_and_resource(word), hour) for word in words[1:]]
                    lines += [line] * len(words[1:])
            if is_text or commented:
                remarks.append(line)
            if is_text and found:
                closing = closing or line
        if closing and lines[-1] > closing:
            raise InputError(_stray_text(rows[closing - 1]), line=closing)
        if len(found) > limits.MAX_TASKS:
            raise InputError(f"more than the limit of {limits.MAX_TASKS:,} tasks", line=line)
    if not found and remarks:
        word = quoted(rows[remarks[0] - 1].split()[0])
        cause = f"expected a whole hour, found {word}: the file has no row such as 8 3-7"
        raise InputError(cause, line=remarks[0])
    if not found:
        raise InputError("the file is empty: it lists no task")
    notes = [passed_over(remarks)] if remarks else []
    return Schedule(found, lines, notes, claims=claims_in(rows, remarks))


def format_schedule(schedule: Schedule) -> str:
    """The text of a ``.sol`` file that the Java validator reads too, with hours from 0.

    Start times alone are written as a table of task and start.
    """
    shift = written_shift(schedule)
    if schedule.starts_only:
        return "task,start\n" + "".join(f"{a.task},{a.start - shift}\n" for a in sorted(schedule))
    words, hour = [HEADER], None
    for task, resource, start in schedule:
        if start == hour:
            words.append(f" {resource}-{task}")
        else:
            words.append(f"\n{start - shift} {resource}-{task}")
            hour = start
    return "".join(words) + "\n"


def written_shift(schedule: Schedule) -> int:
    """What to subtract for hours from 0. A negative hour is a violation, which must stay."""
    return max(0, schedule.assignments[0].start) if schedule.assignments else 0


def _after_header(rows: list[str], remarks: list[int]) -> int:
    """The index after the header. What stands above it is a title, unless it holds assignments."""
    for index, row in enumerate(rows):
        if "-" in row and _PLAIN_ROW.fullmatch(row):
            break
        if row == HEADER or re.match(_HEADER, row):
            remarks += [k for k in range(1, index + 1) if _words(rows[k - 1])]
            return index + 1
        words = _words(row.partition("#")[0])
        pairs = sum(bool(re.fullmatch(_PAIR, word)) for word in words)
        if pairs > 1 or (pairs and (len(words[0]) == 1 or not words[0].isalpha())):
            break
    return 0


def _without_comment(row: str) -> tuple[list[str], bool]:
    """The row's words, and whether a comment followed them."""
    if error_cell := re.search(_ERROR_CELL, row):
        raise InputError(f"a spreadsheet left the error {error_cell[0]} in place of a value")
    data, *comment = re.split(r"#+|^\W*?(?://|%)", row, maxsplit=1)
    if comment and _are_assignments(_words(comment[0])):
        raise InputError(
            "the comment holds an assignment: delete either the assignment or its mark"
        )
    return _words(data), bool(comment)


def _words(row: str) -> list[str]:
    """Splits at spaces and at a spreadsheet's delimiters. The comma of ``8,0`` is neither."""
    row = re.sub(r"""[;"]|,(?![0-9]+(?:[\s;"]|$))""", " ", row)
    return re.sub("(?<=[0-9]) - (?=[0-9])", "-", " ".join(row.split())).split()


def _task_and_resource(word: str) -> tuple[int, int]:
    if (pair := re.fullmatch(_PAIR, word)) and len(word) <= 2 * limits.MAX_DIGITS:
        return whole(pair[2], "a task ID"), whole(pair[1], "a resource ID")
    is_date = re.fullmatch(r"\d+[-./][^\W\d]{3,}|[^\W\d]{3,}[-./]\d+|\d+[-./]\d+[-./]\d+", word)
    hint = "; a spreadsheet may have turned the pair into a date" if is_date else ""
    raise InputError(f"expected RESOURCE-TASK, such as 3-7, found {quoted(word)}{hint}")


def _are_assignments(words: list[str]) -> bool:
    pairs = words[1:] if words and is_number(words[0]) else words
    return bool(pairs) and all(re.fullmatch(_PAIR, word) for word in pairs)


def _could_be_assignment(row: str) -> bool:
    """True for a line that begins with a number, or holds anything like a pair."""
    row = re.sub(_DATE_OR_EXPONENT, "x", row)
    return bool(re.match(r"\W*\d", row) or re.search(_DAMAGED_PAIR, row))


def _stray_text(row: str) -> str:
    if re.match(_HEADER, row):
        return "a header stands among the assignments: a file holds one schedule"
    return f"expected a whole hour, found {quoted(_words(row)[0])}: assignments follow this text"
