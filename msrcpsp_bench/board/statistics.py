"""Tests whether the ranked entries of a ranking differ, over the instances and on each one."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from msrcpsp_bench.board.ranking.model import RankingRow
from msrcpsp_bench.statistics import significance
from msrcpsp_bench.statistics.significance import Sample, Significance

LEVEL = 0.05


class PairTest(NamedTuple):
    """Two entries by their mean gaps on each instance. ``wins`` are ``a``'s."""

    a: RankingRow
    b: RankingRow
    wins: int
    ties: int
    losses: int
    wilcoxon: Significance

    @property
    def better(self) -> RankingRow | None:
        """The entry that is significantly better, if one is."""
        test = self.wilcoxon
        if test.holm is None or test.holm >= LEVEL or not test.effect:
            return None
        return self.a if test.effect > 0 else self.b


def pair_tests(rows: Sequence[RankingRow]) -> list[PairTest]:
    """Every pair, with Holm's correction over all of them."""
    found = []
    exact = [{name: s.gap.as_integer_ratio() for name, s in row.summaries.items()} for row in rows]
    for (a, of_a), (b, of_b) in combinations(zip(rows, exact, strict=True), 2):
        leads = [_minus(of_b[name], gap) for name, gap in of_a.items()]
        wins, ties = sum(lead > 0 for lead in leads), leads.count(0)
        test = significance.signed_rank_of(leads)
        found.append(PairTest(a, b, wins, ties, len(leads) - wins - ties, test))
    corrected = significance.holm([pair.wilcoxon for pair in found])
    return [pair._replace(wilcoxon=test) for pair, test in zip(found, corrected, strict=True)]


def instance_tests(
    a: RankingRow, b: RankingRow
) -> Iterator[tuple[str, list[Significance], Significance, Significance]]:
    """Each shared instance, the normality of both sides, and the corrected t and rank-sum tests."""
    gaps, rank_sums = _shared_gaps(a, b), rank_sum_tests(a, b)
    t_tests = significance.holm([significance.t_test(*pair) for pair in gaps.values()])
    for (name, pair), t_test in zip(gaps.items(), t_tests, strict=True):
        yield name, list(map(significance.normality, pair)), t_test, rank_sums[name]


def rank_sum_tests(a: RankingRow, b: RankingRow) -> dict[str, Significance]:
    """By instance, with Holm's correction over those that both cover."""
    gaps = _shared_gaps(a, b)
    tests = [significance.rank_sum(*pair, constant_too=True) for pair in gaps.values()]
    return dict(zip(gaps, significance.holm(tests), strict=True))


def friedman_test(rows: Sequence[RankingRow]) -> tuple[Significance, dict[RankingRow, float]]:
    """Friedman's test and the mean ranks."""
    if not rows:
        return Significance(note="no entry is ranked"), {}
    names = rows[0].summaries
    test, ranks = significance.friedman([[row.summaries[n].gap for n in names] for row in rows])
    return test, dict(zip(rows, ranks, strict=True))


def _minus(x: tuple[int, int], y: tuple[int, int]) -> float:
    """The difference of two fractions, rounded once. ``Fraction`` takes ten times as long."""
    return (x[0] * y[1] - y[0] * x[1]) / (x[1] * y[1])


def _shared_gaps(a: RankingRow, b: RankingRow) -> dict[str, list[Sample]]:
    """Only distinct runs may be taken as independent."""
    shared = {n: (own, b.summaries[n]) for n, own in a.summaries.items() if n in b.summaries}
    return {n: [[s.gaps[k] for k in s.distinct] for s in pair] for n, pair in shared.items()}
