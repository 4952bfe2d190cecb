from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import optimize, stats

import exactph as ep

CHANCE = np.random.default_rng(0)
HEAVY = np.round(CHANCE.lognormal(0, 1.1, 400), 3) + 0.001
STEADY = np.round(CHANCE.gamma(3, 1, 300), 2) + 0.01
COUNTS = CHANCE.negative_binomial(3, 0.3, 300) + 1


def own_moments(values, count, weights=None):
    numbers = [Fraction(repr(x)) for x in np.asarray(values).tolist()]
    weights = weights or [1] * len(numbers)
    pairs = list(zip(numbers, weights, strict=True))
    return [sum(w * x**k for x, w in pairs) / sum(weights) for k in range(1, count + 1)]


def by_matrix_powers(law, count):
    """Raw moments from the entries, by sympy. They are rational, and those of a Markov chain."""
    assert all(entry.is_Rational for entry in [*law.alpha, *law.matrix])
    assert min(law.alpha) >= 0
    one, eye = sympy.ones(law.order, 1), sympy.eye(law.order)
    inverse = (eye * int(law.discrete) - law.matrix).inv()
    terms = [sympy.factorial(k) * (law.alpha * inverse**k * one)[0] for k in range(1, count + 1)]
    if not law.discrete:
        return terms
    stirling = sympy.functions.combinatorial.numbers.stirling
    return [
        sum((-1) ** (k - j) * stirling(k, j) * terms[j - 1] for j in range(1, k + 1))
        for k in range(1, count + 1)
    ]


@pytest.mark.parametrize(
    ("values", "method", "order", "count"),
    [
        (HEAVY, "hyper_erlang", 6, 3),
        (HEAVY, "hyper_erlang", 3, 3),
        (HEAVY, "hyper_erlang", 10, 4),
        (HEAVY, "hyperexponential", 4, 3),
        (HEAVY, "hyperexponential", 2, 2),
        (HEAVY, "cf1", 4, 3),
        (HEAVY, "ph", 3, 2),
        (HEAVY, "ph3", 3, 3),
        (STEADY, "hyper_erlang", 5, 3),
        (STEADY, "hyper_erlang", 1, 1),
        (STEADY * 1e-30, "hyper_erlang", 4, 2),
        (COUNTS, "adph", 4, 3),
        (COUNTS, "adph", 3, 2),
        (np.r_[HEAVY, np.zeros(50)], "hyper_erlang", 5, 3),
        (np.r_[COUNTS, np.zeros(50, int)], "adph", 4, 2),
    ],
)
def test_the_moments_are_the_samples_in_rationals(values, method, order, count):
    kept = ep.fit(values, method, order, moments=count)
    assert by_matrix_powers(kept.distribution, count) == own_moments(values, count)
    assert (kept.order, kept.moments) == (order, count)
    free = ep.fit(values, method, order)
    assert kept.log_likelihood > free.log_likelihood - 0.05 * len(values)


def test_weights_count_and_a_stream_is_read_once():
    values, weights = [0.5, 1.25, 2, 7.5], [10, 25, Fraction(15, 2), 3]
    found = ep.fit(iter(values), order=5, weights=iter(weights), moments=3).distribution
    assert by_matrix_powers(found, 3) == own_moments(values, 3, weights)


def test_fewer_phases_than_moments_may_need_irrational_rates():
    found = ep.fit(HEAVY, "cf1", 2, moments=3).distribution
    assert found.moments(3) == own_moments(HEAVY, 3)


def test_it_is_the_maximum_under_the_constraints():
    """Two exponentials with two moments have one parameter left: the weight of the slower."""
    values = np.round(np.random.default_rng(1).pareto(3, 500), 4) + 0.0001
    mean, spread = values.mean(), (values**2).mean() / 2 - values.mean() ** 2

    def loss(p):
        slow, fast = mean + (spread * (1 - p) / p) ** 0.5, mean - (spread * p / (1 - p)) ** 0.5
        density = p * stats.expon.pdf(values, 0, slow) + (1 - p) * stats.expon.pdf(values, 0, fast)
        return -np.log(density).sum()

    most = mean**2 / (mean**2 + spread)
    best = optimize.minimize_scalar(loss, bounds=(1e-4, 0.99 * most), options={"xatol": 1e-9})
    found = ep.fit(values, "hyperexponential", 2, moments=2)
    assert found.log_likelihood == pytest.approx(-best.fun, abs=1e-4)
    assert found.log_likelihood < ep.fit(values, "hyperexponential", 2).log_likelihood - 1e-3


def test_the_search_for_an_order_starts_where_the_moments_allow():
    found = ep.fit([9, 10, 11, 14, 16, 3], moments=2, max_order=8)
    scv = np.var([9, 10, 11, 14, 16, 3]) / 10.5**2
    assert found.comparison[0].order == np.ceil(1 / scv) == 7


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([1, 2, 3], {"order": 5, "moments": 2}, r"no APH\(5\).*at least 6 phases"),
        ([9, 10, 11], {"moments": 2}, r"no APH\(10\).*at least 150 phases"),
        ([2, 2, 2], {"moments": 2}, "no APH of any order"),
        ([1, 2, 3], {"method": "hyperexponential", "moments": 2}, "no hyperexponential law"),
        ([1, 2, 3], {"moments": 0}, "moments"),
        ([1, 2, 3], {"moments": 2, "censored": [0, 0, 1]}, "moments unknown"),
        ([1, 2, 3], {"moments": 1, "upper": [2, 3, 4]}, "moments unknown"),
    ],
)
def test_refusals(values, options, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.fit(values, **options)
