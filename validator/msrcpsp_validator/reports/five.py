"""What ``msrcpsp-validate --mode five`` adds to its reports. No other mode loads this."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal, plural
from msrcpsp_validator.five import FiveScores, normalised
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.reports.files import FileReport

_LABELS = [name.replace("_", " ") for name in FiveScores._fields]
_ADDED = "cash_flow", "cash_flow_exact", "skill_overuse", "resource_use", "resource_use_exact"


def five_fields(report: FileReport) -> dict[str, object]:
    """The JSON keys of this mode. Nothing is weighed in it, so there is no evaluation."""
    fields: dict[str, object] = dict.fromkeys(["evaluation", "weight", *_ADDED, "normalised"])
    if five := report.five:
        shares = normalised(report.verdict.instance, five, report.verdict.objective.cost_term)
        fields.update(
            cash_flow=float(five.cash_flow),
            cash_flow_exact=str(five.cash_flow),
            skill_overuse=five.skill_overuse,
            resource_use=float(five.resource_use),
            resource_use_exact=str(five.resource_use),
            normalised={name: float(share) for name, share in shares.items()},
        )
    return fields


def five_lines(report: FileReport, five: FiveScores) -> Iterator[str]:
    """A line for each objective: raw, and normalised."""
    term = report.verdict.objective.cost_term
    shares = normalised(report.verdict.instance, five, term).values()
    raw = _spelled(five)
    raw[0] += " hours"
    width = max(map(len, raw))
    scale = "normalised" if term == "range" else "of the maximum"
    for label, value, share in zip(_LABELS, raw, shares, strict=True):
        yield f"  {label:<15}{value:<{width}}  {float(share):.6f} {scale}"


def five_table(
    headers: list[str], rows: list[list[str]], scored: Mapping[int, tuple[Instance, FiveScores]]
) -> tuple[list[str], list[list[str]], str]:
    """The summary with the five objectives as its figures, and words for its last line.

    ``scored`` has the feasible rows. Those of one instance are ranked as one front.
    """
    fronts: dict[Instance, set[FiveScores]] = {}
    for instance, five in scored.values():
        fronts.setdefault(instance, set()).add(five)
    fronts = {instance: set(non_dominated(found, 5)) for instance, found in fronts.items()}
    table = [[*row[:4], *"-----", row[-1]] for row in rows]
    for k, (instance, five) in scored.items():
        table[k][4:] = *_spelled(five), "" if five in fronts[instance] else "dominated"
    points = sum(map(len, fronts.values()))
    words = f"; {plural(points, 'non-dominated point')} in five objectives"
    return [*headers[:4], *_LABELS, ""], table, words


def _spelled(five: FiveScores) -> list[str]:
    duration, cost, cash_flow, overuse, use = five
    return [str(duration), decimal(cost), _rounded(cash_flow), str(overuse), _rounded(use)]


def _rounded(value: Fraction) -> str:
    """To four decimals, as these need not end. ``--json`` has them exactly."""
    return decimal(round(value, 4))
