"""Thesis lemma 4.9: phase by phase to the MDPH.

Statement: Replacing the first 1, 2, ..., n phases of a CF1 in turn by the MDPH of their conditional
mean keeps the mean, never raises the variance, and ends in the MDPH of order n.
Source: Thesis, lemma 4.9 and example 4.5.
Tested: Orders up to 5; `mdph_steps` gives the same steps.
Refuted: That each step after the first lowers the variance strictly; example 4.5's 0.946.
Guards: `mdph_steps`.
"""

from itertools import pairwise

from hypothesis import given
from sympy import Rational, floor

import exactph as ep
from exactph.strategies import cf1s
from proofs_checks.adph_paper.definitions import (
    chain_of,
    least_variance,
    mdph,
    mean_and_variance,
    series,
    series_moments,
)
from proofs_checks.checking import counterexample


def steps(d):
    a, p = list(d.alpha), [1 - q for q in d.matrix.diagonal()]
    for k in range(1, d.order + 1):
        s = sum(a[:k])
        start, p[:k] = mdph(k, series_moments(a[:k], [1 / chance for chance in p[:k]])[0] / s)
        a[:k] = [s * entry for entry in start]
        yield series(a, p)


def variances(d):
    return [mean_and_variance(step)[1] for step in steps(d)]


@given(cf1s(discrete=True))
def test_the_steps_keep_the_mean_and_descend_to_the_bound(d):
    chains = list(steps(d))
    means, found = zip(*map(mean_and_variance, [chain_of(d), *chains]), strict=True)
    assert len(set(means)) == 1
    assert all(later <= earlier for earlier, later in pairwise(found))
    assert found[-1] == least_variance(d.order, means[0])
    assert [chain_of(step) for step in ep.mdph_steps(d)] == chains


def test_a_strict_descent_is_refuted():
    counterexample(cf1s(2, 2, discrete=True), lambda d: variances(d)[1] < variances(d)[0])


def test_erratum_example_4_5_cuts_figures_off_and_computes_on_with_them():
    d = ep.DPH.cf1(["1/10", "8/10", "1/10"], ["4/10", "6/10", "7/10"])
    mean, _ = mean_and_variance(chain_of(d))
    thousandths = [1000 * variance / mean**2 for variance in variances(d)]
    assert [floor(100 * mean), *map(floor, thousandths)] == [317, 285, 98, 18]
    assert [round(100 * mean), *map(round, thousandths)] == [318, 285, 99, 19]
    _, last = list(steps(d))[-1]
    assert last[0][1] == Rational(84, 89) < Rational(944, 1000)
    assert floor(1000 * 3 / Rational(317, 100)) == 946
