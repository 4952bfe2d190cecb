"""Observations of every kind, and their likelihood."""

import math
from decimal import Decimal

import mpmath
import numpy as np
import pytest
import sympy
from scipy.stats import CensoredData

import exactph as ep
from exactph.fitting.sample import Sample


def rows(*columns):
    return np.column_stack(columns).tolist()


def test_the_ends_sort_observations_into_kinds_and_ties_merge():
    sample = Sample.of(
        [3, 0, 1, 0, 1, 2, 1, 3, 5],
        [1, 2, 3, 4, 5, 6, 7, 8, 0],
        upper=[3, 0, 9, 2, 2, math.inf, 9, 3, 20],
    )
    assert rows(sample.values, sample.weights) == [[3, 9]]
    assert rows(sample.censored, sample.censored_weights) == [[2, 6]]
    intervals = rows(sample.lower, sample.upper, sample.interval_weights)
    assert intervals == [[0, 2, 4], [1, 2, 5], [1, 9, 10]]
    assert (sample.zeros, sample.size, sample.longest) == (2, 36, 9)
    assert sample.mean == pytest.approx((27 + 12 + 4 + 7.5 + 50) / 28)


@pytest.mark.parametrize("end", ["Inf", sympy.oo, mpmath.inf, Decimal("inf"), np.float32("inf")])
def test_an_infinity_of_any_type_censors(end):
    assert Sample.of([1, 2], upper=["3/2", end]).censored.tolist() == [2]


def test_scipys_censored_data_is_read():
    sample = Sample.of(CensoredData([1, 1], left=[2], right=[3], interval=[[4, 5], [4, 5]]))
    assert rows(sample.values, sample.weights) == [[1, 2]]
    assert sample.censored.tolist() == [3]
    assert rows(sample.lower, sample.upper, sample.interval_weights) == [[0, 2, 1], [4, 5, 2]]


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        ([1, 2], {"upper": [2, 1]}, "upper end 2 is 1.0, below its lower end 2.0"),
        ([1, 2], {"upper": [2]}, "1 upper ends for 2 samples"),
        ([1, 2], {"upper": [2, math.nan]}, "upper end 2"),
        ([1, 2], {"upper": [2, -math.inf]}, "upper end 2"),
        ([1, 2], {"upper": [2, None]}, "upper end 2"),
        ([1, 2], {"upper": 3}, "upper ends must be a sequence"),
        ([1, 2], {"upper": [2, 3], "censored": [0, 1]}, "not both"),
        ([1, 0], {"upper": [2, math.inf]}, "sample 2 is censored at 0"),
        ([1], {"upper": [math.inf]}, "needs a positive value"),
        (CensoredData([1]), {"weights": [1]}, "CensoredData takes no weights"),
        (CensoredData([1], left=[-1]), {}, "negative"),
    ],
)
def test_bad_intervals_are_refused(samples, options, message):
    with pytest.raises(ep.ExactPHError, match=message):
        Sample.of(samples, **options)


@pytest.mark.parametrize(
    ("lower", "upper"),
    [(0, 1), (0, 1e-200), (1, 1.000000000001), (3, 1e9), (1e6, 1e6 + 1), (1e6, 1000000.000001)],
)
def test_narrow_intervals_and_far_tails_keep_their_digits(lower, upper):
    with mpmath.workdps(500):
        a, b = mpmath.mpf(str(lower)), mpmath.mpf(str(upper))
        expected = float(mpmath.log((1 + a) * mpmath.exp(-a) - (1 + b) * mpmath.exp(-b)))
    found = Sample.of([lower], upper=[upper]).log_likelihood(ep.PH.erlang(2, 1))
    assert found == pytest.approx(expected, rel=1e-13)


def test_every_kind_of_observation_is_scored():
    sample = Sample.of([0, 1, 2, 0], [1, 2, 3, 4], upper=[0, 1, math.inf, 3])
    expected = math.log(1 / 4) + 9 * math.log(3 / 4) - 2 - 6 + 4 * math.log1p(-math.exp(-3))
    assert sample.log_likelihood(ep.PH(["3/4"], [[-1]])) == pytest.approx(expected)
    counts = Sample.of([2, 1], upper=[2, 3])
    assert counts.log_likelihood(ep.DPH.geometric("1/2")) == pytest.approx(math.log(3 / 32))
