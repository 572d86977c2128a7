"""Tests and effect sizes, on gaps: the smaller is the better.

Where a test does not apply, its ``Significance`` says why in words, and holds no NaN. Each test
fixes how its p-value is computed, because scipy's defaults differ between versions.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import erfc, sqrt
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Sample = Sequence[Fraction]
_Numbers = Sequence[Fraction | float]
_EXACT_PAIRS, _EXACT_RUNS = 50, 8


class Significance(NamedTuple):
    """A two-sided test. ``holm`` is ``p`` corrected for the family of tests that it is in."""

    statistic: float | None = None
    p: float | None = None
    holm: float | None = None
    effect: float | None = None
    note: str = ""


def normality(sample: Sample) -> Significance:
    """The paper's K–S test against a normal distribution of the sample's mean and deviation."""
    if note := _degenerate(sample):
        return Significance(note=note)
    values = _floats(sample)
    standardised = (values - fmean(sample)) / float(stdev(sample))
    found = stats.ks_1samp(standardised, stats.norm.cdf, method="exact")
    return Significance(float(found.statistic), float(found.pvalue))


def t_test(a: Sample, b: Sample) -> Significance:
    """The paper's unpaired t-test, in Welch's form: the variances of two methods differ."""
    if note := _degenerate(a, b):
        return Significance(note=note)
    found = stats.ttest_ind_from_stats(
        fmean(a), float(stdev(a)), len(a), fmean(b), float(stdev(b)), len(b), equal_var=False
    )
    return Significance(float(found.statistic), float(found.pvalue))


def rank_sum(a: _Numbers, b: _Numbers, *, constant_too: bool = False) -> Significance:
    """Wilcoxon's rank-sum (Mann–Whitney) test.

    It is exact if there are no ties and a sample has at most eight runs. Otherwise it uses the
    normal approximation, with corrections for ties and continuity.
    The effect is Vargha and Delaney's A: the chance that a run of ``a`` beats one of ``b``.
    With ``constant_too``, two samples are tested even if they vary only from each other.
    """
    ranks = _ranks(values := _floats([*a, *b]))
    pairs, size = len(a) * len(b), len(ranks)
    losses = float(ranks[: len(a)].sum()) - len(a) * (len(a) + 1) / 2
    effect = (pairs - losses) / pairs
    apart = constant_too and min(len(a), len(b)) > 1 and a[0] != b[0]
    if not apart and (note := _degenerate(values[: len(a)], values[len(a) :])):
        return Significance(effect=effect, note=note)
    if min(len(a), len(b)) <= _EXACT_RUNS and len(set(ranks)) == size:
        p = float(stats.mannwhitneyu(ranks[: len(a)], ranks[len(a) :], method="exact").pvalue)
    else:
        spread = sqrt(pairs * float(ranks.var()) / (size - 1))
        p = min(1.0, erfc((abs(losses - pairs / 2) - 0.5) / spread / sqrt(2)))
    return Significance(losses, p, effect=effect)


def signed_rank_of(differences: Sequence[float]) -> Significance:
    """Wilcoxon's signed-rank test of pairs, each given as ``b - a``, without the equal ones.

    Tied differences share their mean rank. Up to 50 pairs, p is exact given those ranks. Beyond,
    it uses the normal approximation with the correction for ties, and none for continuity.
    The effect is the rank-biserial correlation: 1 if ``a`` always wins, -1 if ``b`` does.
    """
    leads = np.array([lead for lead in differences if lead])
    if len(differences) < 2:
        return Significance(note="too few instances")
    if not leads.size:
        return Significance(note="equal throughout")
    ranks = _ranks(abs(leads))
    balance, total = float(ranks @ np.sign(leads)), float(ranks.sum())
    smaller_sum = (total - abs(balance)) / 2
    if leads.size <= _EXACT_PAIRS:
        tail = float(_signed_rank_cdf(tuple(sorted(ranks.tolist())))[round(2 * smaller_sum)])
    else:
        tail = float(stats.norm.sf(abs(balance) / sqrt(ranks @ ranks)))
    return Significance(smaller_sum, min(1.0, 2 * tail), effect=balance / total)


def friedman(samples: Sequence[Sample]) -> tuple[Significance, list[float]]:
    """Friedman's test with Kendall's W as its effect, and the mean rank of each sample."""
    table = np.array([_floats(sample) for sample in samples])
    methods, instances = table.shape
    ranks = stats.rankdata(table, axis=0).mean(axis=1).tolist()
    if methods < 3 or instances < 2:
        return Significance(note="it needs three entries and two instances"), ranks
    if (table == table[0]).all():
        return Significance(note="the entries are equal throughout"), ranks
    found = stats.friedmanchisquare(*table)
    effect = float(found.statistic) / (instances * (methods - 1))
    return Significance(float(found.statistic), float(found.pvalue), effect=effect), ranks


def critical_difference(methods: int, instances: int, level: float) -> float:
    """By how much two mean ranks must differ in Nemenyi's test (Demšar, JMLR 7, 2006)."""
    quantile = float(stats.studentized_range.ppf(1 - level, methods, np.inf)) / sqrt(2)
    return quantile * sqrt(methods * (methods + 1) / (6 * instances))


def holm(family: Sequence[Significance]) -> list[Significance]:
    """Holm's step-down correction, which scipy lacks. Tests that did not apply do not count."""
    tested = sorted((test.p, k) for k, test in enumerate(family) if test.p is not None)
    corrected, floor = list(family), 0.0
    for step, (p, k) in enumerate(tested):
        floor = max(floor, min(1.0, p * (len(tested) - step)))
        corrected[k] = family[k]._replace(holm=floor)
    return corrected


@lru_cache(maxsize=256)
def _signed_rank_cdf(ranks: tuple[float, ...]) -> NDArray[np.float64]:
    """For each doubled sum, the share of all subsets of ``ranks`` that do not exceed it.

    scipy's exact method assumes that there are no ties. Mean ranks are whole when doubled.
    """
    subsets = np.zeros(round(sum(ranks)) + 1)
    subsets[0] = 1 / 2 ** len(ranks)
    for doubled in (round(2 * rank) for rank in ranks):
        subsets[doubled:] += subsets[:-doubled].copy()
    return subsets.cumsum()


def _ranks(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Ties share their mean rank. scipy's calls would take most of the time of many small tests."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values) + ordered.searchsorted(values, "right") + 1) / 2


def _degenerate(*samples: Sample | NDArray[np.float64]) -> str:
    if min(map(len, samples)) < 2:
        return "single run"
    return "no variance" if all(min(sample) == max(sample) for sample in samples) else ""


def _floats(sample: _Numbers) -> np.ndarray[tuple[int], np.dtype[np.float64]]:
    return np.fromiter(map(float, sample), dtype=np.float64)
