"""What ``msrcpsp-validate --claims`` says of each claim, in words and in JSON."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from msrcpsp_instances import catalogue
from msrcpsp_instances.text import decimal, plural
from msrcpsp_validator.claims import ClaimReport
from msrcpsp_validator.reports.standing import as_reported
from msrcpsp_validator.reports.table import print_table

_VERDICTS = {"backed": "backed", "beaten": "beaten", "short": "falls short", "missing": "missing"}


def claim_fields(report: ClaimReport) -> dict[str, object]:
    claim, known = report.claim, report.known
    return {
        "claim": float(claim.value),
        "instance": claim.instance,
        "line": claim.line,
        "column": claim.column.header,
        "quantity": claim.column.quantity,
        "statistic": claim.column.statistic,
        "verdict": report.outcome,
        "backed": report.holds,
        "found": _number(report.found),
        "files": report.files,
        "lower_bound": _number(known.bound),
        "impossible": known.impossible,
        "below_long_bound": known.long_bound is not None,
        "new_record": known.new_record,
        "message": claim_in_words(report),
    }


def claim_in_words(report: ClaimReport) -> str:
    files = report.files
    giver = files[0] if len(files) == 1 else f"the mean of {plural(len(files), 'schedule')}"
    has = f"{giver} has {_spelled(report, report.found)}"
    first = {
        "backed": f"backed: {has}",
        "beaten": f"beaten: {has}",
        "short": f"falls short: {has}",
        "missing": f"missing: {has}" if files else "missing: no feasible schedule",
    }[report.outcome]
    return "; ".join([first, *_findings(report)])


def print_claims(reports: Sequence[ClaimReport]) -> None:
    """A row for each claim, and the counts."""
    rows = [
        [
            *(r.claim.instance, r.claim.column.header, r.claim.text, _spelled(r, r.found)),
            *(_VERDICTS[r.outcome], "; ".join([*_source(r), *_findings(r)])),
        ]
        for r in reports
    ]
    headers = "instance", "column", "claimed", "found", "verdict", ""
    print_table(headers, rows, ("claimed", "found"), ["" if r.holds else "red" for r in reports])
    counts: Counter[str] = Counter(report.outcome for report in reports)
    words = ", ".join(f"{counts[key]} {word}" for key, word in _VERDICTS.items() if counts[key])
    if impossible := sum(report.known.impossible for report in reports):
        words += f"; {impossible} impossible"
    if records := sum(report.known.new_record for report in reports):
        words += f"; {records} better than the record"
    print(f"{plural(len(reports), 'claim')}: {words}", flush=True)


def _source(report: ClaimReport) -> list[str]:
    return [plural(len(report.files), "schedule")] if report.files[1:] else list(report.files)


def _findings(report: ClaimReport) -> list[str]:
    known, findings = report.known, []
    if known.impossible:
        findings.append(f"impossible: below the proven bound, {_spelled(report, known.bound)}")
    if known.long_bound:
        findings.append(
            f"impossible by a long proof of {known.long_bound} hours, which "
            f"`msrcpsp records {report.claim.instance} --check` checks"
        )
    if known.new_record:
        record = f"the best known has {_spelled(report, known.record)}"
        record += as_reported(catalogue.by_name(report.claim.instance), float(report.claim.value))
        findings.append(f"{'a' if report.holds else 'it would be a'} new record: {record}")
    return [*findings, *report.remarks]


def _spelled(report: ClaimReport, value: Fraction | None) -> str:
    if value is None:
        return "-"
    whole = value.denominator == 1 and report.claim.column.quantity == "duration"
    return str(value) if whole else decimal(round(value, 4))


def _number(value: Fraction | None) -> float | None:
    return None if value is None else float(value)
