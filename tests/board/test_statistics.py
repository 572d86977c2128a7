from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from msrcpsp_bench.statistics import significance
from msrcpsp_bench.statistics.significance import Significance

pytestmark = pytest.mark.filterwarnings("error")


def test_holm_steps_down_and_skips_tests_that_did_not_apply():
    family = [Significance(p=p) for p in (0.04, None, 0.01, 0.03)]
    assert [test.holm for test in significance.holm(family)] == [0.06, None, 0.03, 0.06]


def test_six_wins_of_six_and_tied_differences_have_the_exact_probability_on_every_scipy():
    test = significance.signed_rank_of([0, 1, 2, 3, 4, 5, 6])
    assert (test.p, test.effect) == (2 / 2**6, 1)
    assert significance.signed_rank_of([1, 1, 2, 2, 3, 3, 4, -1]).p == 0.03125


@given(st.lists(st.integers(-4, 4).filter(bool), min_size=2, max_size=9))
def test_the_signed_rank_test_agrees_with_trying_all_signs(leads):
    ranks = stats.rankdata(np.abs(leads))
    balances = np.array(list(product((-1, 1), repeat=len(leads)))) @ ranks
    expected = np.mean(abs(balances) >= abs(ranks @ np.sign(leads)))
    assert significance.signed_rank_of(leads).p == expected


def test_many_pairs_get_the_normal_approximation():
    leads = [k % 7 - 2 or 5 for k in range(60)]
    assert significance.signed_rank_of(leads)[:2] == pytest.approx(stats.wilcoxon(leads))


def test_a12_is_the_chance_of_the_smaller_gap():
    assert significance.rank_sum([1, 2, 3], [3, 4]).effect == 5.5 / 6


def test_the_papers_tests_agree_with_scipy_on_the_raw_values():
    a, b = [3, 5, 4, 9, 7], [8, 12, 9, 15]
    gaps = [[Fraction(x, 3) - 1 for x in sample] for sample in (a, b)]
    expected = stats.ttest_ind(a, b, equal_var=False)
    assert significance.t_test(*gaps)[:2] == pytest.approx(tuple(expected))
    normal = stats.norm(stats.tmean(a), stats.tstd(a))
    assert significance.normality(gaps[0]).p == pytest.approx(stats.kstest(a, normal.cdf).pvalue)


def test_friedman_on_full_agreement():
    test, ranks = significance.friedman([[1, 1, 1, 1], [3, 4, 5, 6], [2, 2, 2, 2]])
    assert (test.statistic, test.effect, ranks) == (pytest.approx(8), pytest.approx(1), [1, 3, 2])


def test_degenerate_samples_get_words():
    assert significance.t_test([1], [2, 3]) == Significance(note="single run")
    assert significance.t_test([1, 1], [2, 2]) == Significance(note="no variance")
    assert significance.normality([1, 1]) == Significance(note="no variance")
    assert significance.signed_rank_of([0, 0]) == Significance(note="equal throughout")
    assert "equal throughout" in significance.friedman([[1, 2]] * 3)[0].note
    assert 0 < significance.t_test([1, 1, 1], [2, 3, 4]).p < 1


def test_the_critical_difference_is_that_of_demsars_example():
    assert significance.critical_difference(4, 14, 0.05) == pytest.approx(1.25, abs=0.005)


@pytest.mark.parametrize("seed", range(5))
def test_the_rank_sum_test_with_ties_agrees_with_scipy(seed):
    a, b = np.random.default_rng(seed).integers(0, [[4], [5]], (2, 9 + seed)).tolist()
    found, wanted = significance.rank_sum(a, b), stats.mannwhitneyu(a, b, method="asymptotic")
    assert (found.statistic, found.p) == pytest.approx((wanted.statistic, wanted.pvalue))
