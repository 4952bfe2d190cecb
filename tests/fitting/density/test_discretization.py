"""A law on a grid, and its ADPH fit."""

import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats
from sympy import Rational

import exactph as ep


def test_the_masses_are_integrals_around_the_points():
    grid = ep.discretize("W1", 0.25)
    assert (grid.step, grid.points) == (Rational(1, 4), round(4 * math.log(200) ** (2 / 3)))
    edges = [0, *(grid.values + 0.5) / 4]
    pdf = stats.weibull_min(1.5).pdf
    expected = [integrate.quad(pdf, *edges[k : k + 2])[0] for k in range(grid.points)]
    np.testing.assert_allclose(grid.masses, expected, rtol=1e-8)
    assert grid.masses.sum() + grid.left_out == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("law", ["EX", stats.expon(), ep.PH.exponential(1), lambda t: np.exp(-t)])
def test_a_law_of_any_kind(law):
    grid = ep.discretize(law, 1, points=3)
    np.testing.assert_allclose(grid.masses, -np.diff(np.exp([0, -1.5, -2.5, -3.5])), rtol=1e-7)


def test_far_masses_keep_their_digits():
    grid = ep.discretize("EX", 1, cutoff="1e-60")
    assert grid.points == 138
    assert grid.masses[-1] / math.exp(-138) == pytest.approx(2 * math.sinh(0.5))


def test_a_long_step_leaves_one_point():
    assert ep.fit_discretized("U1", 50, 2).distribution.equivalent(ep.DPH.deterministic(1))


def test_the_measures_of_a_geometric_fit():
    result = ep.fit_discretized("U1", "1/4", 1)
    masses = np.array([3, 2, 2, 1]) / 8
    assert float(result.distribution.mean()) == pytest.approx(17 / 8, rel=1e-5)
    fitted = stats.geom(8 / 17)
    pmf, found = fitted.pmf([1, 2, 3, 4]), result.measures
    assert found.symmetric
    assert [found.mean_error, found.variance_error, found.third_moment_error] == pytest.approx(
        [1 / 16, fitted.var() * 12 / 16 - 1, fitted.stats("s") * fitted.std() ** 3 / 64], rel=1e-4
    )
    assert [found.area_difference, found.cross_entropy, found.entropy] == pytest.approx(
        [
            np.abs(masses - pmf).sum() + fitted.sf(4),
            -masses @ np.log(4 * pmf),
            stats.entropy(masses) - math.log(4),
        ],
        rel=1e-5,
    )


def test_enough_phases_give_a_bounded_law_exactly():
    result = ep.fit_discretized("U2", "1/2", 4)
    assert result.distribution == ep.DPH.cf1(["1/4", "1/2", "1/4", 0], [1] * 4)
    assert result.measures.area_difference == pytest.approx(0, abs=1e-12)
    assert result.measures.cross_entropy == pytest.approx(result.measures.entropy)


def test_the_result_says_what_it_left_out():
    result = ep.fit_discretized("P1", 1, 1, points=10)
    assert f"10 points, which leave out {result.law.sf(10.5):.2g} of the mass" in str(result)
    assert result.measures.variance_error is None
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("step", "options", "message"),
    [
        (0, {}, "step must be positive"),
        (-1, {}, "step must be positive"),
        ("1e400", {}, "step must be positive"),
        ("x", {}, "step is not a number"),
        ("1e-9", {}, "take a longer step"),
        (1, {"cutoff": 0}, "cutoff must be"),
        (1, {"cutoff": 0.1, "points": 3}, "give one of them"),
        (1, {"points": 10**7}, "limit of 1,000,000 points"),
        (0.1, {"points": 3}, "U2 has no mass on 3 points"),
        (1, {"order": None}, "order must be a whole number"),
        (1, {"order": 201}, "limit of 200 phases"),
    ],
)
def test_bad_input(step, options, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.fit_discretized("U2", step, **({"order": 2} | options))
