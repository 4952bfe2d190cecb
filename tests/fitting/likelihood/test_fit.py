"""What every method shares."""

import math
import pickle
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from sympy import Rational

import exactph as ep

METHODS = ["ph", "cf1", "hyperexponential", "hyper_erlang", "ph3", "adph"]
TWELVE = [2, 4, 9, 15, 40, 77, 90, 93, 105, 140, 260, 500]


def fitted(samples, method, order=3, **options):
    result = ep.fit(samples, method, 3 if method == "ph3" else order, **options)
    d = result.distribution
    assert type(d)(d.alpha, d.matrix) == d
    assert all(value.is_Rational for value in (*d.alpha, *d.matrix))
    assert math.isfinite(result.log_likelihood)
    return result


@pytest.mark.parametrize("method", METHODS)
def test_the_scores_are_those_of_the_rounded_distribution(method):
    result = fitted([0, 0, *TWELVE], method)
    d = result.distribution
    density = d.logpmf if d.discrete else d.logpdf
    expected = sum(density(x, digits=20) for x in TWELVE) + 2 * math.log(2 / 14)
    assert result.log_likelihood == pytest.approx(float(expected), abs=1e-8)
    assert result.bic - result.aic == pytest.approx(result.parameters * (math.log(14) - 2))
    assert d.mass_at_zero == Rational(1, 7)
    assert "became mass 1/7 at zero" in str(result)
    assert pickle.loads(pickle.dumps(result)) == result == fitted([0, 0, *TWELVE], method)


@pytest.mark.parametrize("method", METHODS)
def test_a_weight_counts_an_observation_again(method):
    weighted = fitted([1, 5, 20, 99], method, weights=[3, 1, 2, 0])
    assert weighted == fitted([20, 1, 1, 5, 1, 20], method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("samples", [[7], [7] * 50, [1, 10**3, 10**6]], ids=["one", "ties", "wide"])
def test_awkward_samples_beat_or_equal_one_phase(method, samples):
    mean = np.mean(samples)
    if method == "adph":
        floor = len(samples) * (-math.log(mean) + (mean - 1) * math.log1p(-1 / mean))
    else:
        floor = -len(samples) * (math.log(mean) + 1)
    assert fitted(samples, method).log_likelihood >= floor - 1e-4


@pytest.mark.parametrize("method", METHODS[:-1])
def test_twelve_orders_of_magnitude(method):
    samples = np.logspace(-6, 6, 60)
    result = fitted(samples, method, order=4)
    assert result.log_likelihood > fitted(samples, "hyperexponential", order=2).log_likelihood


@pytest.mark.parametrize("method", METHODS[:4])
def test_one_phase_is_the_exponential(method):
    assert fitted([1, 2, 3, 10], method, order=1).distribution == ep.PH.exponential("1/4")


def test_the_order_is_chosen_by_bic():
    result = ep.fit(ep.PH.erlang(3, 2).rvs(3000, 0))
    assert result.order == 3
    assert result.bic == min(tried.bic for tried in result.comparison)
    assert [tried.order for tried in result.comparison][:3] == [1, 2, 3]
    assert str(result).count("chosen") == 2


@pytest.mark.parametrize(("zeros", "others"), [(0.25, 0.75), (1e-299, 1e299), (1e299, 1e-299)])
def test_weighted_zeros_and_the_other_values_both_keep_their_share(zeros, others):
    result = fitted([0, 1], "hyperexponential", order=1, weights=[zeros, others])
    mass = result.distribution.mass_at_zero
    assert float(mass / (1 - mass) * Rational(others) / Rational(zeros)) == pytest.approx(1)
    assert max(map(len, str(result).splitlines())) < 120


def test_a_mean_that_censoring_leaves_open_is_pointed_out():
    open_ended = fitted([1, 2, 1000], "cf1", order=2, censored=[0, 0, 1])
    assert open_ended.distribution.mean() > 1000
    assert "extrapolation" in str(open_ended)
    assert "extrapolation" not in str(fitted([1, 2, 1000], "cf1", order=2, censored=[1, 0, 0]))


def test_the_entries_are_shown_as_decimals():
    result = fitted([0, 0, 0, 4, 4, 4, 4, 4], "hyperexponential", order=1)
    for text in (str(result), result._repr_markdown_().removesuffix("\n```")):
        assert text.splitlines()[-1].split() == ["1", "0.625", "0.25"]


def test_samples_of_any_kind_of_number():
    mixed = iter(["1.5", Fraction(1, 2), Decimal(4), np.float32(2)])
    assert ep.fit(mixed, order=1).distribution == ep.PH.exponential("1/2")


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        ([], {}, "no samples"),
        ([0, 0], {}, "needs a positive value"),
        ([1, -2], {}, "sample 2 is negative"),
        (np.array([1, np.nan]), {}, "sample 2 is NaN"),
        ([1, None], {}, "sample 2 is missing"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, "sample 2 is missing"),
        ([1, "x"], {}, "sample 2 is not a number"),
        ([1, 10**400], {}, "sample 2 is outside"),
        ([1, 1e-305], {}, "sample 2 is outside"),
        (np.eye(2), {}, "one row or one column"),
        ([1, 2], {"weights": [1]}, "1 weights for 2 samples"),
        ([1, 2], {"weights": [1, -1]}, "weight 2 is negative"),
        ([1, 2], {"censored": [0, 2], "method": "ph"}, "flag 2 is 2"),
        ([1, 2], {"censored": [False, True], "method": "hyper_erlang"}, "ph and cf1 do"),
        ([1, 2], {"method": "em"}, "method must be one of"),
        ([1, 2], {"order": 0}, "at least 1"),
        ([1, 2], {"order": 10_000}, "limit of 200 phases"),
        ([1, 2], {"method": "ph3", "order": 2}, "at least 3"),
        ([1, 2], {"method": "ph3", "max_order": 2}, "max_order must be at least 3"),
        ([1, 2.5], {"method": "adph"}, "whole"),
        ([1, 2], {"weights": [0.5, 0.5]}, "weights sum to 1, but BIC"),
        (np.array([1, 2], "m8[s]"), {}, "sample 1 is a duration"),
        (np.array([1, 2], "m8[ns]"), {}, "sample 1 is a duration"),
        ([1, timedelta(2)], {}, "sample 2 is a duration"),
        (np.array([1, np.finfo(np.longdouble).max]), {}, "sample 2 is outside"),
    ],
)
def test_bad_input(samples, options, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.fit(samples, **options)
