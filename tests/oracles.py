"""Slow, plain routes to the right answers, which share no code with the package."""

import math
from fractions import Fraction

import mpmath
import sympy
from hypothesis import assume
from hypothesis import strategies as st


def cf1_moments(p, rates, count):
    """Raw moments of phases in series, for any real p and rates, by sums over the last phases."""
    vector, moments = [1] * len(rates), []
    for k in range(1, count + 1):
        times = [value / _exact(rate) for value, rate in zip(vector, rates, strict=True)]
        vector = [sum(times[i:]) for i in range(len(rates))]
        moments.append(math.factorial(k) * sum(a * v for a, v in zip(p, vector, strict=True)))
    return moments


def _exact(value):
    return Fraction(value) if isinstance(value, int) else value


def matrix_moments(alpha, matrix, count):
    inverse, ones = (-sympy.Matrix(matrix)).inv(), sympy.ones(len(alpha), 1)
    row = sympy.Matrix([list(alpha)])
    return [math.factorial(k) * (row * inverse**k * ones)[0] for k in range(1, count + 1)]


def agree(value, expected, digits):
    """Compare to `digits` significant digits; `expected` may be a decimal string."""
    with mpmath.workdps(digits + 20):
        ours, theirs = (
            mpmath.mpf(sympy.N(x, digits + 15) if isinstance(x, sympy.Basic) else x)
            for x in (value, expected)
        )
        return abs(ours - theirs) <= abs(theirs) * mpmath.mpf(10) ** (1 - digits)


def numeric_moments(distribution, count, digits=80):
    """Moments from the printed entries alone, by mpmath."""
    with mpmath.workdps(digits):
        alpha, matrix = (
            mpmath.matrix([[sympy.N(x, digits) for x in row] for row in part.tolist()])
            for part in (distribution.alpha, distribution.matrix)
        )
        inverse, vector, moments = (-matrix) ** -1, mpmath.ones(distribution.order, 1), []
        for k in range(1, count + 1):
            vector = k * inverse * vector
            moments.append((alpha * vector)[0])
        return moments


positive_fractions = st.builds(Fraction, st.integers(1, 60), st.integers(1, 12))


@st.composite
def cf1_parameters(draw, least=1, most=7):
    """A CF1 of exactly its order, often with repeated rates and zero probabilities."""
    order = draw(st.integers(least, most))
    pool = draw(st.lists(positive_fractions, min_size=1, max_size=order + 3))
    rates = sorted(draw(st.sampled_from(pool)) for _ in range(order))
    weights = [draw(st.integers(1, 9))] + [draw(st.integers(0, 5)) for _ in range(order - 1)]
    # A pole cancels where the transform's numerator vanishes at a rate.
    assume(
        all(
            sum(w * math.prod(1 - x / r for r in rates[:i]) for i, w in enumerate(weights))
            for x in rates
        )
    )
    return [Fraction(w, sum(weights)) for w in weights], rates


@st.composite
def generators(draw, most=5):
    """An initial vector and a generator, usually cyclic, sometimes with mass at zero."""
    order = draw(st.integers(1, most))
    entry = st.one_of(st.just(Fraction(0)), positive_fractions)
    rows = [[draw(entry) for _ in range(order)] for _ in range(order)]
    for i, row in enumerate(rows):
        last = i == order - 1
        if not last:
            row[i + 1] += 1
        row[i] = -(sum(row) + last)
    weights = [draw(st.integers(1, 9))] + [draw(st.integers(0, 5)) for _ in range(order)]
    return [Fraction(w, sum(weights)) for w in weights[:order]], rows
