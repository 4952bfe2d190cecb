"""One suite over every constructor and operation."""

import math
from functools import cache

import numpy as np
import pytest
import sympy
from scipy import stats

import exactph as ep
from tests.oracles import agree

X = ep.PH([0.1, 0.5, 0.3], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]])
Y = ep.PH.erlang(2, 1.5)
N = ep.DPH([0.5, 0.3], [[0.2, 0.5], [0.4, 0.1]])
G = ep.DPH.geometric(0.3)
CUBIC = ep.match(ep.Moments.from_normalized([2.5, 10, 100, 200])).distribution

CASES = {
    "PH": lambda: X,
    "exponential": lambda: ep.PH.exponential(0.001),
    "erlang": lambda: ep.PH.erlang(7, 3),
    "hyperexponential": lambda: ep.PH.hyperexponential([0.9, 0.1], [100, 0.01]),
    "hypoexponential": lambda: ep.PH.hypoexponential([1, "1.000000000000001", 4]),
    "coxian": lambda: ep.PH.coxian([3, 1, 2], [0.5, 0.25]),
    "cf1": lambda: ep.PH.cf1([0.5, 0, 0.25, 0.25], [1, 2, 2, 2]),
    "hyper_erlang": lambda: ep.PH.hyper_erlang([0.4, 0.6], [3, 2], [1, 5]),
    "stiff loop": lambda: ep.PH([1, 0], [[-(10**7), 10**7], [10**7, -(10**7) - 1]]),
    "matched": lambda: CUBIC,
    "erlang mixture": lambda: ep.match([1, 1.6, 3.1, 7], order="any").distribution,
    "ME": lambda: X.similar([[1, 0, 0], [-4, 5, 0], [2, 0, -1]]),
    "sum": lambda: X + CUBIC,
    "mixture": lambda: ep.mixture([X, Y], [0.3, 0.6]),
    "minimum": lambda: ep.minimum(X, Y),
    "maximum": lambda: ep.maximum(X, Y),
    "order statistic": lambda: Y.order_statistic(2, 3),
    "scaled": lambda: 0.001 * X,
    "geometric sum": lambda: X.geometric_sum(0.2),
    "random sum": lambda: X.random_sum(N),
    "residual": lambda: Y.residual(2),
    "equilibrium": lambda: CUBIC.equilibrium(),
    "minimal": lambda: ep.mixture([Y, Y]).minimal(),
    "waiting time": lambda: ep.MPH1(Y, load=0.9).waiting_time(),
    "sojourn time": lambda: ep.MPH1(X, load=0.5).sojourn_time(),
    "DPH": lambda: N,
    "geometric": lambda: G,
    "deterministic": lambda: ep.DPH.deterministic(4),
    "negative binomial": lambda: ep.DPH.negative_binomial(3, 0.4),
    "uniform": lambda: ep.DPH.uniform(0, 5),
    "discrete cf1": lambda: ep.DPH.cf1([0.5, 0.25, 0.25], [0.1, 0.5, 1]),
    "MG": lambda: N.similar([[3, -2], [0, 1]]),
    "discrete sum": lambda: N + G + 1,
    "discrete mixture": lambda: ep.mixture([N, G]),
    "discrete minimum": lambda: ep.minimum(N, G),
    "discrete maximum": lambda: ep.maximum(N, G),
    "discrete scaled": lambda: 2 * N,
    "discrete random sum": lambda: N.random_sum(G),
    "discrete residual": lambda: N.residual(2),
    "discrete equilibrium": lambda: N.equilibrium(),
    "queue length": lambda: ep.MPH1(CUBIC, load=0.8).queue_length(),
}


@pytest.fixture(params=CASES)
def d(request):
    return built(request.param)


@cache
def built(name):
    return CASES[name]()


def test_the_transform_generates_the_moments(d):
    x = sympy.Symbol("x")
    transform, origin = (d.pgf(x), 1) if d.discrete else (d.mgf(x), 0)
    moments = d.moments(3).factorial if d.discrete else d.moments(3)
    for k, moment in enumerate((1, *moments)):
        assert agree(transform.diff(x, k).subs(x, origin), sympy.sympify(moment), 30)


def test_floats_agree_with_certified_digits(d):
    points = float(d.mean()) * np.array([0, 1e-6, 0.5, 1, 3, 40])
    points = np.unique(np.round(points)) if d.discrete else points
    density = d.pmf if d.discrete else d.pdf
    for function in (density, d.cdf, d.sf, d.logsf, d.loss):
        certified = [float(function(x, digits=20)) for x in points]
        assert function(points) == pytest.approx(certified, rel=1e-10, abs=0)
    for q in (1e-9, 0.3, 0.999):
        assert d.ppf(q) == pytest.approx(float(d.ppf(q, digits=20)), rel=1e-9, abs=0)
    assert d.loss(0) == pytest.approx(float(d.mean()), rel=1e-10)


def test_samples_follow_the_cdf(d):
    draws = d.rvs(4000, random_state=7)
    assert d.kstest(draws).pvalue > 1e-3
    assert abs(draws.mean() - float(d.mean())) <= 5 * float(d.std()) / math.sqrt(len(draws))
    assert d.kstest(2 * draws + d.discrete).pvalue < 1e-6


def test_draws_are_seeded_and_shaped():
    assert np.array_equal(X.rvs((2, 3), 1), X.rvs(6, np.random.default_rng(1)).reshape(2, 3))
    assert not np.array_equal(X.rvs(5, 1), X.rvs(5, 2))
    assert (type(X.rvs()), type(N.rvs()), N.rvs(0).dtype) == (float, int, np.int64)
    for size, seed in ((-1, 0), (2.5, 0), (10**12, 0), (1, "seed"), (1, -1)):
        with pytest.raises(ep.ExactPHError):
            X.rvs(size, seed)


def test_a_long_chain_is_sampled_in_one_step():
    draws = ep.PH.erlang(5000, 2).rvs(20_000, 0)
    assert stats.kstest(draws, stats.gamma(5000, scale=0.5).cdf).pvalue > 1e-3


def test_works_where_scipy_expects_a_frozen_distribution():
    draws = Y.rvs(500, 3)
    reference = stats.gamma(2, scale=1 / 1.5)
    assert tuple(Y.kstest(draws)) == pytest.approx(tuple(stats.kstest(draws, reference.cdf)))
    assert stats.kstest(draws, Y.cdf).pvalue == pytest.approx(Y.kstest(draws).pvalue)
    ours, theirs = (stats.probplot(draws, dist=law, fit=False)[0] for law in (Y, reference))
    assert ours == pytest.approx(theirs, rel=1e-10)
