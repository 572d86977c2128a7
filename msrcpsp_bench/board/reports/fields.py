"""Rankings as plain fields for JSON, CSV and data frames."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain
from typing import Any

from msrcpsp_bench.board.anytime import views
from msrcpsp_bench.board.entry import Entry
from msrcpsp_bench.board.ranking.model import Indicators, Ranking, RankingRow, mean_of_all
from msrcpsp_bench.board.reports.wording import match_text
from msrcpsp_bench.board.statistics import PairTest, friedman_test, instance_tests, pair_tests
from msrcpsp_bench.literature.reported import reported_duration
from msrcpsp_validator.modes import MODES

Fields = dict[str, Any]


def entry_fields(entry: Entry) -> Fields:
    return {
        "full_name": entry.full_name,
        "reconstruction": entry.reconstruction,
        "paper": entry.paper,
    }


def row_fields(ranking: Ranking, row: RankingRow) -> Fields:
    return {
        "set": ranking.set_name,
        "mode": ranking.mode,
        "rank": row.rank,
        "entry": row.entry.about.name,
        "gap": row.gap,
        "best_gap": row.best_gap,
        "deviation": row.deviation,
        "bound_gap": row.bound_gap,
        "igd_plus": row.indicators.igd_plus,
        "purity": row.indicators.purity,
        "optima": row.optima,
        "records": row.records,
        "covered": row.covered,
        "instances": len(ranking.instances),
        "runs": row.runs,
        "failed": row.failed,
        "self_reported_seconds": row.seconds,
        "verified": row.entry.verified,
        **_front_fields(ranking, row.indicators),
        "distinct_runs": row.distinct_runs,
        "copied_runs": row.copied_runs,
        "matches": match_text(row),
        "budget": row.budget,
        **entry_fields(row.entry),
        "lacks": row.lacks,
        "parameters": row.entry.about.details.get("parameters", ""),
        **_excess_field(mean_of_all([own.excess for own in row.summaries.values()])),
    }


def _pair_fields(pair: PairTest) -> Fields:
    return {
        "a": pair.a.entry.about.name,
        "b": pair.b.entry.about.name,
        "wins": pair.wins,
        "ties": pair.ties,
        "losses": pair.losses,
        "wilcoxon": pair.wilcoxon._asdict(),
        "better": pair.better and pair.better.entry.about.name,
    }


def instance_test_fields(first: RankingRow, second: RankingRow) -> Iterator[Fields]:
    for name, normality, t_test, rank_sum in instance_tests(first, second):
        a, b = first.summaries[name], second.summaries[name]
        yield {
            "instance": name,
            **sides("mean", a.mean, b.mean),
            **sides("deviation", a.deviation, b.deviation),
            **sides("ks_p", *(test.p for test in normality)),
            "t": t_test.statistic,
            "t_p": t_test.p,
            "t_holm": t_test.holm,
            "rank_sum_p": rank_sum.p,
            "rank_sum_holm": rank_sum.holm,
            "a12": rank_sum.effect,
            "note": t_test.note,
            **sides("best", a.best, b.best),
            **sides("distinct_runs", len(a.distinct), len(b.distinct)),
            **sides("failed", a.failed, b.failed),
        }


def sides(key: str, a: object, b: object) -> Fields:
    return {f"{key}_a": a, f"{key}_b": b}


def summary_fields(ranking: Ranking) -> Iterator[tuple[RankingRow, Fields]]:
    """For each entry and instance."""
    for row in ranking.rows:
        for name, summary in row.summaries.items():
            best = ranking.best.get(name)
            published = reported_duration(name) if ranking.mode == "do" else None
            fields = {
                **_whose(ranking, row),
                "instance": name,
                "runs": len(summary.runs),
                "best": summary.best if summary.solved else None,
                "mean": summary.mean,
                "deviation": summary.deviation,
                "gap": summary.gap,
                "best_known": ranking.fronts[name].hypervolume
                if MODES[ranking.mode].fixed_scale
                else best and best.value,
                "bound": best and best.bound,
                **_front_fields(ranking, summary.indicators),
                "distinct_runs": len(summary.distinct),
                "copied_runs": sum(map(bool, summary.matches)),
                "budget": row.entry.allowance(name).text,
                "reconstruction": row.entry.reconstruction,
                "failed": summary.failed,
                "record": best and best.record,
                "new_record": int(summary.new_record),
                "long_bound": best and best.long_bound,
                "published": published and published.hours,
            }
            yield row, fields | _excess_field(summary.excess)


def run_fields(ranking: Ranking) -> Iterator[tuple[RankingRow, Fields]]:
    """For each run. Those on an instance of which nothing is known come last, without a value."""
    for row in ranking.rows:
        scored = (zip(s.runs, s.values, s.gaps, strict=True) for s in row.summaries.values())
        blank = row.unsolved.keys() - row.summaries.keys()
        lost = (r for r in row.entry.runs if r.mode == ranking.mode and r.instance in blank)
        for run, value, gap in chain(*scored, ((run, None, None) for run in lost)):
            result = {"mode": run.mode, "instance": run.instance, "value": value, "gap": gap}
            effort = {"seconds": run.seconds, "evaluations": run.evaluations}
            yield row, {**result, "failed": not run.points, **effort}


def anytime_fields(ranking: Ranking) -> Iterator[tuple[RankingRow, Fields]]:
    """For each effort, entry and budget."""
    for view in views(ranking):
        for row, gaps, reached in view.curves:
            own = _whose(ranking, row) | {"effort": view.effort}
            for spent, gap, share in zip(view.budgets, gaps, reached, strict=True):
                figures = {"spent": spent, "self_reported_gap": gap, "self_reported_targets": share}
                yield row, own | figures | {"reconstruction": row.entry.reconstruction}


def ranking_fields(ranking: Ranking) -> Fields:
    friedman, ranks = friedman_test(ranking.ranked)
    return {
        "set": ranking.set_name,
        "mode": ranking.mode,
        "rows": [row_fields(ranking, row) for row in ranking.rows],
        "results": [fields for _, fields in summary_fields(ranking)],
        "friedman": friedman._asdict(),
        "mean_ranks": {row.entry.about.name: rank for row, rank in ranks.items()},
        "pairs": list(map(_pair_fields, pair_tests(ranking.ranked))),
        "anytime": [fields for _, fields in anytime_fields(ranking)],
    }


def _whose(ranking: Ranking, row: RankingRow) -> Fields:
    return {"set": ranking.set_name, "mode": ranking.mode, "entry": row.entry.about.name}


def _excess_field(share: Fraction | None) -> Fields:
    return {} if share is None else {"excess": share}


def _front_fields(ranking: Ranking, indicators: Indicators) -> Fields:
    return indicators._asdict() if ranking.fronts else {"igd_plus": None, "purity": None}
