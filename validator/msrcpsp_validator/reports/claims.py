"""What ``msrcpsp-validate --claims`` says of each claim, in words and in JSON."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from msrcpsp_instances.text import decimal, plural
from msrcpsp_validator.claims import ClaimReport
from msrcpsp_validator.reports.fields import as_float
from msrcpsp_validator.reports.table import print_table
from msrcpsp_validator.standing import as_reported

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
        "found": as_float(report.found),
        "files": report.files,
        "lower_bound": as_float(known.bound),
        "impossible": known.impossible,
        "below_long_bound": known.long_bound is not None,
        "new_record": known.beaten_record is not None,
        "message": claim_in_words(report),
    }


def claim_in_words(report: ClaimReport) -> str:
    files = report.files
    giver = files[0] if len(files) == 1 else f"the mean of {plural(len(files), 'schedule')}"
    has = f"{giver} has {_spelled(report, report.found)}" if files else "no feasible schedule"
    return "; ".join([f"{_VERDICTS[report.outcome]}: {has}", *_findings(report)])


def print_claims(reports: Sequence[ClaimReport]) -> None:
    """A row for each claim, and the counts."""
    headers = "instance", "column", "claimed", "found", "verdict", ""
    colours = ["" if report.holds else "red" for report in reports]
    print_table(headers, list(map(_row, reports)), ("claimed", "found"), colours)
    counts: Counter[str] = Counter(report.outcome for report in reports)
    words = ", ".join(f"{counts[key]} {word}" for key, word in _VERDICTS.items() if counts[key])
    if impossible := sum(report.known.impossible for report in reports):
        words += f"; {impossible} impossible"
    if records := sum(report.known.beaten_record is not None for report in reports):
        words += f"; {records} better than the record"
    print(f"{plural(len(reports), 'claim')}: {words}", flush=True)


def _row(report: ClaimReport) -> list[str]:
    claim, outcome, found, files, *_ = report
    source = [plural(len(files), "schedule")] if files[1:] else files
    figures = claim.column.header, claim.text, _spelled(report, found)
    return [claim.instance, *figures, _VERDICTS[outcome], "; ".join([*source, *_findings(report)])]


def _findings(report: ClaimReport) -> Iterator[str]:
    bound, impossible, long_bound, record, reported = report.known
    if impossible:
        yield f"impossible: below the proven bound, {_spelled(report, bound)}"
    if long_bound:
        command = f"msrcpsp records {report.claim.instance} --check"
        yield f"impossible by a long proof of {long_bound} hours, which `{command}` checks"
    if record is not None:
        best = f"the best known has {_spelled(report, record)}{as_reported(reported)}"
        yield f"{'a' if report.holds else 'it would be a'} new record: {best}"
    yield from report.remarks


def _spelled(report: ClaimReport, value: Fraction | int | None) -> str:
    if value is None:
        return "-"
    whole = value.denominator == 1 and report.claim.column.quantity == "duration"
    return str(value) if whole else decimal(round(Fraction(value), 4))
