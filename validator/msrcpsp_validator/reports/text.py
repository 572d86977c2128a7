"""What ``msrcpsp-validate`` tells a person: one file in detail, or many in a table."""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING

from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal, percent, plural, printable
from msrcpsp_validator.command import FAILED, GOOD, UNCHECKED, tell
from msrcpsp_validator.lookup import REASONS
from msrcpsp_validator.modes import FIVE, MODES
from msrcpsp_validator.objective import Objective
from msrcpsp_validator.reports.table import print_table
from msrcpsp_validator.review import FileError, FileReport, Report, Review

if TYPE_CHECKING:
    from msrcpsp_validator.claims import ClaimReport

_SHOWN = 10
_COLOURS = {GOOD: "", FAILED: "red", UNCHECKED: "yellow"}
_FIVE = [name.replace("_", " ") for name in MODES[FIVE].scores]
_REMARK = ""  # The header of the last column.

_Cells = dict[str, str]


def print_text(review: Review) -> None:
    reports = review.files()
    first = list(islice(reports, 2))
    if len(first) == 2:
        _print_summary(chain(first, reports), review.objective)
    elif first:
        print_details(first[0])
    if claims := review.claims():
        if first:
            print()
        _print_claims(claims)


def print_details(report: Report) -> None:
    if isinstance(report, FileError):
        tell(f"error: {_error(report)}")
        return
    if report.reason:
        tell(f"note: {report.reason}")
    for line in _details(report):
        print(printable(line))
    sys.stdout.flush()
    for note in report.verdict.notes[1 if report.reason else 0 :]:
        tell(f"note: {note}")


def _print_summary(reports: Iterable[Report], objective: Objective) -> None:
    """Prints a row for each file, then errors and notes."""
    from msrcpsp_validator.pareto import non_dominated

    rows, colours, errors, with_costs = [], [], [], set()
    minor: set[str] = set()
    notes: dict[str, list[str]] = defaultdict(list)
    fronts: dict[Instance, list[tuple[tuple[object, ...], _Cells]]] = defaultdict(list)
    for report in reports:
        rows.append(row := _row(report))
        colours.append(_COLOURS[report.status])
        if isinstance(report, FileError):
            errors.append(_error(report))
            continue
        with_costs.add(report.found.instance.has_costs)
        if report.five:
            fronts[report.found.instance].append((report.five, row))
        if report.rejection:
            errors.append(f"{report.file}: {report.rejection}")
        if report.verdict.first_hour and not report.false_values:
            minor.update(report.verdict.notes)
        for note in report.verdict.notes:
            notes[note].append(report.file)
    figures = ["duration", "cost", "evaluation", "gap"]
    mode = f"; evaluation in {_named(objective)}"
    if objective.five:  # The schedules of one instance are ranked as one front.
        points = 0
        for scored in fronts.values():
            front = set(non_dominated((five for five, _ in scored), 5))
            points += len(front)
            for row in (row for five, row in scored if five not in front):
                row[_REMARK] = "; ".join(filter(None, ["dominated", row[_REMARK]]))
        figures, mode = _FIVE, f"; {plural(points, 'non-dominated point')} in five objectives"
    elif with_costs == {False}:
        figures, mode = ["duration", "gap"], ""
    headers = ["file", "instance", "by", "verdict", *figures, _REMARK]
    print_table(headers, [[row.get(h, "-") for h in headers] for row in rows], figures, colours)
    verdicts = [row["verdict"] for row in rows]
    counts = _tally(verdicts, "feasible", "infeasible", "not validated")
    print(f"{plural(len(rows), 'file')}: {counts}{mode}", flush=True)
    # A note on the first hour is the most common and matters least, so its files are cut first.
    for note in sorted(notes, key=minor.__contains__)[:_SHOWN]:
        first, *others = notes[note]
        tell(f"note: {first}{f' and {len(others)} more' if others else ''}: {note}")
    if len(notes) > _SHOWN:
        tell(f"note: ... and {len(notes) - _SHOWN} more notes; --json lists them all")
    if "infeasible" in verdicts:
        tell("note: to see the violations, validate one file, or use --json")
    for error in errors:
        tell(f"error: {error}")


def _print_claims(reports: list["ClaimReport"]) -> None:
    rows = []
    for report in reports:
        claim, _, found, files, *_ = report
        source = [plural(len(files), "schedule")] if files[1:] else files
        figures = claim.column.header, claim.text, report.spelled(found)
        remarks = "; ".join([*source, *report.findings()])
        rows.append([claim.instance, *figures, report.verdict, remarks])
    headers = "instance", "column", "claimed", "found", "verdict", _REMARK
    print_table(headers, rows, ("claimed", "found"), ["" if r.holds else "red" for r in reports])
    words = _tally((r.verdict for r in reports), "backed", "beaten", "falls short", "missing")
    if impossible := sum(report.known.impossible for report in reports):
        words += f"; {impossible} impossible"
    if records := sum(report.known.beaten_record is not None for report in reports):
        words += f"; {records} better than the record"
    print(f"{plural(len(reports), 'claim')}: {words}", flush=True)


def _details(report: FileReport) -> Iterator[str]:
    file, found, _, verdict, rejection, standing, *_ = report
    if not verdict.feasible:
        yield f"{file}: infeasible ({_tally(v.kind for v in verdict.violations)})"
    else:
        yield f"{file}: feasible" + (f", but {_false(report)}" if report.false_values else "")
    yield f"  instance    {found.instance.name} ({REASONS[found.how]}: {found.path})"
    figures = _figures(report)
    if report.normalised:
        figures["duration"] += " hours"
        width = max(map(len, figures.values()))
        scale = "normalised" if verdict.objective.cost_term == "range" else "of the maximum"
        for (label, value), share in zip(figures.items(), report.normalised.values(), strict=True):
            yield f"  {label:<15}{value:<{width}}  {float(share):.6f} {scale}"
    elif figures:
        yield f"  duration    {figures['duration']} hours"
        if found.instance.has_costs:
            yield f"  cost        {figures['cost']}"
            yield f"  evaluation  {figures['evaluation']} in {_named(verdict.objective)}"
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


def _row(report: Report) -> _Cells:
    """The cells that apply, by their headers."""
    if isinstance(report, FileError):
        return {"file": report.file, "verdict": "not validated", _REMARK: ""}
    file, found, _, verdict, _, standing, *_ = report
    row = {"file": file, "instance": found.instance.name, "by": found.how, **_figures(report)}
    if not verdict.feasible:
        return row | {"verdict": "infeasible", _REMARK: _tally(v.kind for v in verdict.violations)}
    remark = ""
    if standing:
        gap, proof = standing.gap, standing.long_proof
        row["gap"] = "optimal" if standing.optimal else percent(gap) if gap else "-"
        if not standing.optimal and proof and proof.bound == standing.scores.duration:
            remark = "optimal by a long proof, not checked now"
        elif standing.new_record:
            remark = "new record"
    return row | {"verdict": "feasible", _REMARK: "; ".join(filter(None, [remark, _false(report)]))}


def _figures(report: FileReport) -> _Cells:
    if five := report.five:
        # These two need not have a finite decimal form. ``--json`` has them exactly.
        flow, use = (decimal(round(value, 4)) for value in (five.cash_flow, five.resource_use))
        values = five.duration, decimal(five.cost), flow, five.skill_overuse, use
        return dict(zip(_FIVE, map(str, values), strict=True))
    if report.verdict.scores is None:
        return {}
    evaluation, duration, cost = report.verdict.scores
    paid = decimal(cost) if report.found.instance.has_costs else "-"
    return {"duration": str(duration), "cost": paid, "evaluation": f"{float(evaluation):.6f}"}


def _false(report: FileReport) -> str:
    quantities = dict.fromkeys(value.quantity for value in report.false_values)
    return f"it states a false {' and '.join(quantities)}" if quantities else ""


def _tally(words: Iterable[str], *order: str) -> str:
    """Such as "2 skill, 1 overlap". Without an ``order``, that of their first appearance."""
    counts = Counter(words)
    return ", ".join(f"{counts[word]} {word}" for word in order or counts if counts[word])


def _error(report: FileError) -> str:
    """The error may lie in another file, such as the instance: then it names both."""
    own = report.error.path == report.file
    return str(report.error) if own else f"{report.file}: {report.error}"


def _named(objective: Objective) -> str:
    weight = f"weight {float(objective.weight):g}"
    if objective.cost_term == "max":
        weight += ", cost/cmax"
    return f"{objective.mode.upper()} ({weight})" if objective.mode else f"a blend ({weight})"
