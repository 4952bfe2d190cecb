"""Maximum likelihood in discrete CF1."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from scipy import optimize, stats
from sympy import Rational

import exactph as ep
from exactph.fitting.likelihood.adph_likelihood import ExpectedCounts


def counts(values, weights=None):
    return ExpectedCounts(np.array(values, float), np.array(weights or [1] * len(values), float))


def pmf_and_slopes(a, p, k):
    found = counts([k]).likelihood(np.array(a, float), np.array(p, float))
    return math.exp(found.score) * np.array([1, *found.by_start, *found.by_p])


@pytest.mark.parametrize(
    "chances", [("1/10", "1/3", "4/5"), ("1/4", "1/4", "1/4"), ("1/2", "1", "1"), ("1/7",)]
)
def test_the_pmf_and_its_derivatives_are_the_coefficients_of_the_z_transform(chances):
    """(26) and (27), differentiated as they stand, and expanded in exact arithmetic."""
    n, z, last = len(chances), sympy.Symbol("z"), 21
    a, p = sympy.symbols(f"a:{n}"), sympy.symbols(f"p:{n}")
    transform = sum(a[i] * sympy.prod(x * z / (1 - (1 - x) * z) for x in p[i:]) for i in range(n))
    entries = [Rational(2 * (i + 1), n * (n + 1)) for i in range(n)]
    at = dict(zip(a + p, [*entries, *map(Rational, chances)], strict=True))

    def coefficients(function):
        top, bottom = sympy.fraction(sympy.cancel(function.subs(at)))
        modulus = sympy.Poly(z ** (last + 1), z, domain="QQ")
        series = sympy.Poly(top, z) * sympy.Poly(bottom, z, domain="QQ").invert(modulus)
        return [float(series.nth(k)) for k in range(1, last + 1)]

    expected = [coefficients(f) for f in (transform, *(transform.diff(x) for x in a + p))]
    found = [pmf_and_slopes(entries, [at[x] for x in p], k) for k in range(1, last + 1)]
    np.testing.assert_allclose(np.transpose(found), expected, rtol=1e-11, atol=1e-15)


@pytest.mark.parametrize("p", [(0.01, 0.3, 0.9), (1e-12, 1e-6, 0.5)], ids=["underflow", "stiff"])
def test_far_values_agree_with_the_partial_fractions(p):
    """(29) for distinct chances, at 60 digits."""
    a, values, weights = (0.2, 0.5, 0.3), [1, 40, 10**6, 10**13], [3, 1, 0.5, 1e-7]

    def score(*point):
        a, p = point[:3], point[3:]

        def path(x, k):
            return sum(
                u * (1 - u) ** (k - 1) * mpmath.fprod(v / (v - u) for v in x if v != u) for u in x
            )

        pmf = [sum(a[i] * path(p[i:], k) for i in range(3)) for k in values]
        return mpmath.fdot(weights, map(mpmath.log, pmf))

    with mpmath.workdps(60):
        point = [mpmath.mpf(x) for x in a + p]
        orders = np.eye(7, 6, k=-1, dtype=int).tolist()
        expected = [float(mpmath.diff(score, point, order)) for order in orders]
    found = counts(values, weights).likelihood(np.array(a), np.array(p))
    np.testing.assert_allclose([found.score, *found.by_start, *found.by_p], expected, rtol=1e-9)


def test_every_step_of_many_values_is_accounted_for():
    values = np.arange(1, 30_000, 3)
    found = counts(values).likelihood(np.array([1.0, 0]), np.array([1e-3, 1e-3]))
    assert found.score == -math.inf  # 1 is out of reach
    found = counts(values + 1).likelihood(np.array([1.0, 0]), np.array([1e-3, 1e-3]))
    assert found.score == pytest.approx(stats.nbinom.logpmf(values - 1, 2, 1e-3).sum(), rel=1e-12)
    assert found.moves == pytest.approx([len(values)] * 2, rel=1e-11)
    assert found.stays.sum() == pytest.approx((values - 1).sum(), rel=1e-11)


@pytest.mark.parametrize(
    ("a", "p"),
    [
        (["3/10", "7/10"], ["1/10", "3/5"]),
        (["1/2", "0", "1/2"], ["1/5", "1/2", "1"]),
        (["1", "0", "0"], ["2/5", "2/5", "2/5"]),
    ],
)
def test_a_law_is_recovered_from_its_own_masses(a, p):
    truth, grid = ep.DPH.cf1(a, p), np.arange(1, 300)
    result = ep.fit(grid, "adph", len(a), weights=truth.pmf(grid))
    assert result.converged
    found = result.distribution
    np.testing.assert_allclose(found.pmf(grid), truth.pmf(grid), atol=1e-5)
    assert np.array(found.alpha, float) == pytest.approx(np.array(truth.alpha, float), abs=0.02)
    assert np.array(found.matrix, float) == pytest.approx(np.array(truth.matrix, float), abs=0.02)


@pytest.mark.parametrize("p", [["1/20", "1/2"], ["1/100000", "1/1000"]], ids=["small", "large"])
def test_a_law_is_recovered_from_samples(p):
    truth = ep.DPH.cf1(["2/5", "3/5"], p)
    samples = truth.rvs(5000, 0)
    result = ep.fit(samples, "adph", max_order=3)
    assert (result.order, result.converged) == (2, True)
    assert result.log_likelihood > truth.logpmf(samples).sum()
    assert np.abs(result.distribution.cdf(samples) - truth.cdf(samples)).max() < 0.02
    assert list(result.history) == sorted(result.history)
    assert result.history[-1] == pytest.approx(result.log_likelihood, abs=1e-4)


def test_a_global_search_finds_nothing_better():
    samples = np.array([1, 2, 2, 3, 5, 6, 6, 7, 8, 9, 12, 40])

    def loss(point):
        a, p, q = point
        second = q * (1 - q) ** np.arange(40)
        both = np.append(0, np.convolve(p * (1 - p) ** np.arange(40), second)[:39])
        return -np.log((a * both + (1 - a) * second)[samples - 1]).sum()

    best = optimize.differential_evolution(loss, [(0.001, 0.999)] * 3, seed=0, tol=1e-4)
    assert ep.fit(samples, "adph", 2).log_likelihood == pytest.approx(-best.fun, abs=1e-4)


def test_borders_are_reached_exactly():
    assert ep.fit([4] * 9, "adph", 6).distribution.equivalent(ep.DPH.deterministic(4))
    assert ep.fit(range(1, 11), "adph", 10).distribution.equivalent(ep.DPH.uniform(1, 10))
    assert ep.fit([1, 2, 3, 10], "adph", 1).distribution == ep.DPH.geometric("1/4")
    assert ep.fit([10**6], "adph", 4).distribution == ep.DPH.negative_binomial(4, "4e-6")


def test_rounding_keeps_a_rare_value_possible():
    result = ep.fit([3, 4], "adph", 3, weights=[1e9, 1])
    assert result.log_likelihood == pytest.approx(-math.log(1e9) - 1, abs=1e-3)


def test_an_outlier_whose_chance_underflows_under_the_body():
    body = [2] * 500
    result = ep.fit([*body, 10**6], "adph", 3)
    assert result.log_likelihood == pytest.approx(-math.log(501e6) - 2, abs=0.01)


def test_the_chances_ascend_and_are_short():
    d = ep.fit(np.random.default_rng(0).poisson(6, 200) + 1, "adph", 5).distribution
    chances = [1 - d.matrix[i, i] for i in range(5)]
    assert d == ep.DPH.cf1(d.alpha, sorted(chances))
    assert max(x.q for x in (*d.alpha, *chances)) <= 10**12


def test_iterations_are_bounded_and_reported():
    reports = []
    result = ep.fit(
        [1, 2, 9, 40, 41], "adph", 3, max_iterations=3, progress=lambda *x: reports.append(x)
    )
    assert (result.iterations, result.converged) == (3, False)
    assert reports == sorted(reports)
    assert (reports[0], reports[-1]) == (("ADPH with 3 phases", 0), ("ADPH with 3 phases", 1))


@pytest.mark.parametrize(
    ("samples", "message"),
    [([1, 3.0000001], "whole numbers, and the sample 3.0000001 is"), ([1e16], "past the limit")],
)
def test_bad_samples(samples, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.fit(samples, "adph", 2)
