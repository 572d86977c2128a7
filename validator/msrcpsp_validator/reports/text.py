"""What ``msrcpsp-validate`` tells a person: one file in detail, or many in a table."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator

from msrcpsp_instances.text import decimal, percent, plural, printable
from msrcpsp_validator.command import FAILED, GOOD, UNCHECKED, tell
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.reports.files import FalseValue, FileError, FileReport, Report
from msrcpsp_validator.verdict import Verdict

_SHOWN = 10
_HEADERS = ("file", "instance", "by", "verdict", "duration", "cost", "evaluation", "gap", "")
_COLOURS = {GOOD: "", FAILED: "red", UNCHECKED: "yellow"}


def print_details(report: Report) -> None:
    if isinstance(report, FileError):
        tell(f"error: {_error(report)}")
        return
    if report.reason:
        tell(f"note: {report.reason}")
    for line in _details(report):
        print(printable(line))
    sys.stdout.flush()
    for note in report.verdict.notes[bool(report.reason) :]:
        tell(f"note: {note}")


def print_summary(reports: Iterable[Report], objective: Objective) -> None:
    """Prints a row for each file, then errors and notes."""
    from msrcpsp_validator.reports.table import print_table

    rows, statuses, errors = [], [], []
    minor: set[str] = set()
    notes: dict[str, list[str]] = {}
    tally = dict.fromkeys(["feasible", "infeasible", "not validated"], 0)
    with_costs, five_by_row = set(), {}
    for report in reports:
        rows.append(_row(report))
        statuses.append(report.status)
        if isinstance(report, FileError):
            tally["not validated"] += 1
            errors.append(_error(report))
            continue
        tally["feasible" if report.verdict.feasible else "infeasible"] += 1
        with_costs.add(report.found.instance.has_costs)
        if report.five:
            five_by_row[len(rows) - 1] = report.found.instance, report.five
        if report.rejection:
            errors.append(f"{report.file}: {report.rejection}")
        if report.verdict.first_hour and not report.false_values:
            minor.update(report.verdict.notes)
        for note in report.verdict.notes:
            notes.setdefault(note, []).append(report.file)
    # Where no instance has costs, only the duration counts.
    hidden = ("cost", "evaluation") if with_costs == {False} else ()
    headers, *cells = (
        [cell for name, cell in zip(_HEADERS, row, strict=True) if name not in hidden]
        for row in [_HEADERS, *rows]
    )
    mode = "" if hidden else f"; evaluation in {_named(objective)}"
    if objective.five:
        from msrcpsp_validator.reports.five import five_table

        headers, cells, mode = five_table(headers, cells, five_by_row)
    print_table(headers, cells, headers[4:-1], [_COLOURS[status] for status in statuses])
    counts = ", ".join(f"{count} {word}" for word, count in tally.items() if count)
    print(f"{plural(len(rows), 'file')}: {counts}{mode}", flush=True)
    _tell_notes(notes, minor)
    if tally["infeasible"]:
        tell("note: to see the violations, validate one file, or use --json")
    for error in errors:
        tell(f"error: {error}")


def false_value_in_words(value: FalseValue) -> str:
    stated, found = (decimal(figure).removesuffix(".0") for figure in (value.stated, value.found))
    return f"line {value.line} states a {value.quantity} of {stated}, but the schedule's is {found}"


def _details(report: FileReport) -> Iterator[str]:
    file, found, _, verdict, rejection, standing, *_ = report
    if not verdict.feasible:
        yield f"{file}: infeasible ({_counted(verdict)})"
    else:
        yield (
            f"{file}: feasible, but {_false(report)}"
            if report.false_values
            else f"{file}: feasible"
        )
    yield f"  instance    {found.instance.name} ({found.reason}: {found.path})"
    if report.five:
        from msrcpsp_validator.reports.five import five_lines

        yield from five_lines(report, report.five)
    elif scores := verdict.scores:
        yield f"  duration    {scores.duration} hours"
        if found.instance.has_costs:
            yield f"  cost        {decimal(scores.cost)}"
            yield f"  evaluation  {float(scores.evaluation):.6f} in {_named(verdict.objective)}"
    if standing:
        yield f"  bound       {standing.bound_in_words()}"
        if words := standing.long_proof_in_words():
            yield f"              {words}"
        if words := standing.record_in_words():
            yield f"  record      {words}"
    if rejection:
        yield f"  rejected    {rejection}"
    # The cut is by kind, so that a flood of one kind cannot hide another.
    seen: Counter[str] = Counter()
    for violation in verdict.violations:
        seen[violation.kind] += 1
        if seen[violation.kind] <= _SHOWN:
            place = f"line {violation.line}: " if violation.line else ""
            yield f"  {violation.kind:<12}{place}{violation.message}"
    for kind, count in seen.items():
        if count > _SHOWN:
            yield f"  {kind:<12}... and {count - _SHOWN} more; --json lists them all"


def _row(report: Report) -> tuple[str, ...]:
    if isinstance(report, FileError):
        return report.file, "-", "-", "not validated", "-", "-", "-", "-", ""
    file, found, _, verdict, _, standing, *_ = report
    head = file, found.instance.name, found.how
    if verdict.scores is None:
        return *head, "infeasible", "-", "-", "-", "-", _counted(verdict)
    evaluation, duration, cost = verdict.scores
    figures = (
        str(duration),
        decimal(cost) if found.instance.has_costs else "-",
        f"{float(evaluation):.6f}",
    )
    if standing is None:
        return *head, "feasible", *figures, "-", _false(report)
    gap = "optimal" if standing.optimal else percent(standing.gap) if standing.gap else "-"
    remark = "new record" if standing.new_record else ""
    if not standing.optimal and standing.long_proof and standing.long_proof.bound == duration:
        remark = "optimal by a long proof, not checked now"
    return *head, "feasible", *figures, gap, "; ".join(filter(None, [remark, _false(report)]))


def _false(report: FileReport) -> str:
    quantities = dict.fromkeys(value.quantity for value in report.false_values)
    return f"it states a false {' and '.join(quantities)}" if quantities else ""


def _counted(verdict: Verdict) -> str:
    counts = Counter(violation.kind for violation in verdict.violations)
    return ", ".join(f"{count} {kind}" for kind, count in counts.items())


def _error(report: FileError) -> str:
    """The error may lie in another file, such as the instance: then it names both."""
    own = report.error.path == report.file
    return str(report.error) if own else f"{report.file}: {report.error}"


def _named(objective: Objective) -> str:
    weight = f"weight {float(objective.weight):g}"
    if objective.cost_term == "max":
        weight += ", cost/cmax"
    return f"{objective.mode.upper()} ({weight})" if objective.mode else f"a blend ({weight})"


def _tell_notes(notes: dict[str, list[str]], minor: set[str]) -> None:
    # A note on the first hour is the most common and matters least, so its files are cut first.
    ranked = sorted(notes, key=minor.__contains__)
    for note in ranked[:_SHOWN]:
        first, *others = notes[note]
        tell(f"note: {first}{f' and {len(others)} more' if others else ''}: {note}")
    if len(notes) > _SHOWN:
        tell(f"note: ... and {len(notes) - _SHOWN} more notes; --json lists them all")
