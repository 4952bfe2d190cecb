"""The limits on the cdf beside closed forms, a linear programme and random laws."""

import random

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.optimize import linprog
from sympy import Rational, exp, pi, sqrt

import exactph as ep

EXPONENTIAL = [1, 2, 6, 24, 120, 720]


def moments_of(law, count):
    return [sum(mass * atom**k for atom, mass in law.items()) for k in range(1, count + 1)]


@pytest.mark.parametrize("x", [Rational(k, 2) for k in range(1, 10)], ids=str)
def test_markov_and_cantelli(x):
    assert ep.cdf_bounds([1], x) == (max(1 - 1 / x, 0), 1)
    cantelli = 2 / (2 + (x - 1) ** 2)
    expected = (0, cantelli) if x <= 1 else (1 - 1 / x, 1) if x <= 3 else (1 - cantelli, 1)
    assert ep.cdf_bounds([1, 3], x) == expected


def test_at_and_below_zero():
    assert ep.cdf_bounds(EXPONENTIAL, -1) == (0, 0)
    for count in range(1, 7):  # the Laguerre polynomials are all 1 at 0
        assert ep.cdf_bounds(EXPONENTIAL[:count], 0) == (0, Rational(1, count // 2 + 1))


@pytest.mark.parametrize("count", range(1, 7))
def test_a_linear_programme_comes_as_near_as_its_grid(count):
    points = [0.25, 1, 2, 3, 4.5, 6, 9]  # 1, 2, 3 and 6 are nodes of Gauss's or Radau's rules
    for x, low, high in zip(points, *ep.cdf_bounds(EXPONENTIAL[:count], points), strict=True):
        grid = np.concatenate([np.linspace(0, 5, 500) ** 2, [x, x + 1e-7]])
        rows = np.array([grid**k / m for k, m in enumerate([1, *EXPONENTIAL[:count]])])
        rows = np.hstack([rows, np.eye(count + 1)[:, -1:]])  # a vanishing mass far out
        for side, bound in ((1, low), (-1, high)):
            best = linprog(side * np.append(grid <= x, 0), A_eq=rows, b_eq=np.ones(count + 1)).fun
            assert -1e-6 < best - side * float(bound) < 3e-4


def test_random_laws_lie_inside_and_more_moments_narrow_the_band():
    chance = random.Random(0)
    for _ in range(12):
        atoms = [Rational(k, 3) for k in chance.sample(range(20), 4)]
        law = dict(zip(atoms, (Rational(k, 10) for k in (1, 2, 3, 4)), strict=True))
        x = chance.choice([*atoms, Rational(chance.randrange(50), 7)])
        truth, before = sum(mass for atom, mass in law.items() if atom <= x), (0, 1)
        for count in range(1, 10):
            low, high = (float(end) for end in ep.cdf_bounds(moments_of(law, count), x))
            assert (np.diff([before[0], low, float(truth), high, before[1]]) > -1e-14).all()
            before = low, high
        assert ep.cdf_bounds(moments_of(law, 8), x) == (truth, truth)


def test_irrational_values():
    assert ep.cdf_bounds([sqrt(2)], pi) == (1 - sqrt(2) / pi, 1)
    assert ep.cdf_bounds([0, 0], 0) == (1, 1)
    assert ep.cdf_bounds([sqrt(2), 2, sqrt(8)], sqrt(2)) == (1, 1)
    half = Rational(1, 2)
    assert ep.cdf_bounds([2, 6, 20, 68], 1) == (half, half)  # atoms at 2 -+ sqrt(2)
    node = ep.cdf_bounds(EXPONENTIAL[:3], 2 - sqrt(2))  # of Gauss's rule, with its mass
    assert [float(end) for end in node] == pytest.approx([0, (2 + 2**0.5) / 4], abs=1e-15)
    lognormal = [exp(half * k * k) for k in range(1, 6)]
    near = ep.cdf_bounds([str(m.evalf(50)) for m in lognormal], 3, digits=30)
    assert list(map(str, ep.cdf_bounds(lognormal, 3, digits=30))) == list(map(str, near))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, "1/2"], 1), "ends in m2 is negative"),
        (([-1], 1), "ends in m1 is negative"),
        (([1, 1, 2], 1), "up to m2 leave one law"),
        (([1, 2], float("nan")), "x"),
        (([1, 2], [[1, 2], [3, 4]]), "x"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.cdf_bounds(*arguments)


@pytest.mark.parametrize("kind", [None, "tail"])
def test_the_band_is_drawn_behind_a_match(kind):
    given = {"mean": ep.Moments([1]), "match": ep.match([1, 2, 6])}
    ax = ep.plot(given, kind, Figure().add_subplot(), xlim=(2, 5))
    x, y = ax.collections[0].get_paths()[0].vertices.T
    tail = y if kind else 1 - y
    assert (np.isclose(tail, 1 / x) | (tail == 0)).all()
    assert tail.max() == 0.5
    assert {text.get_text() for text in ax.get_legend().get_texts()} == set(given)


def test_what_has_no_band():
    with pytest.raises(ep.ExactPHError, match="one of cdf, tail"):
        ep.plot(ep.Moments([1, 2]), "density")
    with pytest.raises(ep.ExactPHError, match="infeasible verdict"):
        ep.plot(ep.match([1, "1/2", 3]))
