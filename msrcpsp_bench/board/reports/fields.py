"""Rankings and tests as plain fields, for JSON, CSV and data frames."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from msrcpsp_bench.board.anytime import views
from msrcpsp_bench.board.entry import Entry
from msrcpsp_bench.board.ranking.model import Indicators, Ranking, RankingRow
from msrcpsp_bench.board.reports.caveats import match_text
from msrcpsp_bench.board.reports.excess_table import excess
from msrcpsp_bench.board.statistics import InstanceTest, PairTest, friedman_test, pair_tests
from msrcpsp_bench.literature.reported.tables import reported_duration
from msrcpsp_validator.modes import MODES

Fields = dict[str, object]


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
        **_excess_field(excess(ranking, row, row.summaries)),
    }


def pair_fields(pair: PairTest) -> Fields:
    return {
        "a": pair.a.entry.about.name,
        "b": pair.b.entry.about.name,
        "wins": pair.wins,
        "ties": pair.ties,
        "losses": pair.losses,
        "wilcoxon": pair.wilcoxon._asdict(),
        "better": pair.better and pair.better.entry.about.name,
    }


def instance_test_fields(test: InstanceTest, a: RankingRow, b: RankingRow) -> Fields:
    return {
        "instance": test.instance,
        "mean_a": a.summaries[test.instance].mean,
        "mean_b": b.summaries[test.instance].mean,
        "deviation_a": a.summaries[test.instance].deviation,
        "deviation_b": b.summaries[test.instance].deviation,
        "ks_p_a": test.normality_a.p,
        "ks_p_b": test.normality_b.p,
        "t": test.t_test.statistic,
        "t_p": test.t_test.p,
        "t_holm": test.t_test.holm,
        "rank_sum_p": test.rank_sum.p,
        "rank_sum_holm": test.rank_sum.holm,
        "a12": test.rank_sum.effect,
        "note": test.t_test.note,
        "best_a": a.summaries[test.instance].best,
        "best_b": b.summaries[test.instance].best,
        "distinct_runs_a": len(a.summaries[test.instance].distinct),
        "distinct_runs_b": len(b.summaries[test.instance].distinct),
        "failed_a": a.summaries[test.instance].failed,
        "failed_b": b.summaries[test.instance].failed,
    }


def summary_fields(ranking: Ranking, rows: Sequence[RankingRow]) -> Iterator[Fields]:
    for row in rows:
        for name, summary in row.summaries.items():
            best = ranking.best.get(name)
            published = reported_duration(name) if ranking.mode == "do" else None
            yield {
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
                "igd_plus": summary.indicators.igd_plus,
                "purity": summary.indicators.purity,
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
                **_excess_field(excess(ranking, row, [name])),
            }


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
        "results": list(summary_fields(ranking, ranking.rows)),
        "friedman": friedman._asdict(),
        "mean_ranks": {row.entry.about.name: rank for row, rank in ranks},
        "pairs": list(map(pair_fields, pair_tests(ranking.ranked))),
        "anytime": [fields for _, fields in anytime_fields(ranking)],
    }


def _whose(ranking: Ranking, row: RankingRow) -> Fields:
    return {"set": ranking.set_name, "mode": ranking.mode, "entry": row.entry.about.name}


def _excess_field(share: Fraction | None) -> Fields:
    return {} if share is None else {"excess": share}


def _front_fields(ranking: Ranking, indicators: Indicators) -> Fields:
    return indicators._asdict() if ranking.fronts else {}
