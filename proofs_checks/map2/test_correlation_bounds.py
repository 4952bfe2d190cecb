"""The range of the lag-1 correlation of a MAP(2).

Statement: In the terms of `test_rates.py`, take the moments of an APH(2) with h other than 0. If
x > 1, the decays of the irreducible MAP(2)s are those from -min(x + y - 1, (1 - y)/(x - 1)) up to,
but without, 1. If x < 1, they are those from 1 - x - y to (sqrt(xy) - sqrt((1 - x)(1 - y)))^2.
Source: Bodrog, Heindl, G. Horváth and Telek, A Markovian canonical form of second-order
matrix-exponential processes.
Proved: The identities that make each bound follow from rates that are not negative, and those that
give a MAP at each end, for all x and y.
Tested: `correlation_bounds` and `match_map`, on random MAPs with all six rates, on both canonical
forms, and on a grid of x and y with decays at each end and 10^-30 to either side of it.
Refuted: Either lower bound alone; open lower ends; decays up to 1 for x < 1.
Guards: `correlation_bounds` and `match_map`.
"""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, expand, symbols

from exactph.traffic import correlation_bounds, match_map
from proofs_checks.checking import counterexample
from proofs_checks.map2.definitions import (
    correlation_of,
    decays,
    matrices,
    moments_of,
    statistics,
)

x, y, g, e1, e2 = symbols("x y g e1 e2")
c, h = x + y - 1 + g, (x - 1) * (1 - y)


def first(e, e2=e2):
    return e * (e2 - c) + g * x * y


def second(e, e1=e1):
    return e * (c - e1) - g * x * y


def same(left, right):
    return expand(left - right) == 0


def test_the_bounds_are_necessary():
    """The rates of D0 give 0 <= e1 <= y <= e2 <= x, and g <= 1 is a stochastic matrix's."""
    # At g = 1 the first phase is never left.
    assert same((x - e1) * (y - e1) + second(e1), (1 - g) * (x * y - e1))
    # The diagonal of D1 gives c >= 0.
    assert same(first(e1) + second(e2), c * (e2 - e1))
    # For g < 0, first(e1) >= 0 needs e2 > c. So no term on the right is negative.
    assert same(y * (1 - y + g * (x - 1)), first(e1) + (y - e1) * (e2 - c) + y * (x - e2))
    # So g is not between the two roots of c^2 = 4gxy, which are xy - h -+ 2 sqrt(-hxy).
    assert same(c**2 - 4 * g * x * y, 4 * second(e1) + (c - 2 * e1) ** 2)
    assert same(c**2 - 4 * g * x * y, (g - x * y + h) ** 2 + 4 * h * x * y)
    # For x < 1 the left side is positive, so c < 2y.
    assert same(second(e1) + y * (1 - g) * (1 - x), (y - e1) * (y + e1 - c))
    # But from the larger root on, c/2 >= xy + sqrt(-hxy) >= y.
    assert same(c.subs(g, x * y - h), 2 * x * y)
    assert same(-h * x * y - (y - x * y) ** 2, y * (1 - x) * (x - y))


def test_the_ends_are_reached():
    """For fixed D0 and gaps, D1 is affine in g and valid at 0, so all between is reached too."""
    # With e1 = y and e2 = x, D0 is diagonal. For x > 1 this serves the whole range.
    assert same(first(y, x), y * (1 - y + g * (x - 1)))
    assert same(second(y, y), y * (1 - g) * (x - 1))
    assert same(first(x, x), x * (1 - g) * (1 - y))
    assert same(second(x, y), x * (x - 1 + g * (1 - y)))
    # With e2 = x, the first form is second(e1) = 0 and the second form first(e1) = 0.
    assert same(second(e1) + first(e1, x), e1 * (x - e1))
    assert same(second(x) + first(x, x), x * (x - e1))
    assert same(second(x) + first(e1, x), c * (x - e1))  # c = 0 leaves D1 no diagonal
    assert same(4 * second(c / 2, c / 2), c**2 - 4 * g * x * y)


def is_irreducible(pair):
    generator = pair[0] + pair[1]
    return generator[0, 1] > 0 and generator[1, 0] > 0 and any(pair[1])


rate = st.sampled_from([0, 0, 1, 2, 3, 7, 40, 1000]).map(Rational)
maps = st.builds(matrices, st.tuples(rate, rate), st.tuples(*[rate] * 4)).filter(is_irreducible)


def check_match(moments, correlation):
    verdict = match_map(moments, correlation)
    found, reached = statistics(verdict.process.d0, verdict.process.d1)
    assert all(a.equals(b) for a, b in zip([*found, reached], [*moments, correlation], strict=True))


def check_member(pair):
    moments, correlation = statistics(*pair)
    assert correlation in correlation_bounds(moments)
    if moments[1] != 2 * moments[0] ** 2:
        check_match(moments, correlation)


@given(maps)
def test_every_map_is_inside_and_matched(pair):
    check_member(pair)


@pytest.mark.parametrize("v", [1, 2, 5])
def test_the_canonical_forms_are_inside_and_matched(v):
    for a, b in product([Rational(k, 4) for k in (0, 1, 2, 4)], repeat=2):
        for arrivals in ([a, 0, (1 - b) * v, b * v], [0, a, b * v, (1 - b) * v]):
            if is_irreducible(pair := matrices([1 - a, 0], arrivals)):
                check_member(pair)


STAYS = [
    (Rational(slow, 10), Rational(fast, 10))
    for slow, fast in product([5, 8, 9, 11, 15, 18, 40], [1, 2, 5, 8, 9])
    if slow >= fast and slow + fast >= 10
]


@pytest.mark.parametrize(("slow", "fast"), STAYS, ids=str)
def test_the_library_has_these_ends(slow, fast):
    moments, (least, most) = moments_of(slow, fast), decays(slow, fast)
    bounds, step = correlation_bounds(moments), Rational(1, 10**30)
    for decay in (end + k * step for end in (least, most) for k in (-1, 0, 1)):
        is_inside = bool(decay - least >= 0 and most - decay >= 0 and decay != 1)
        correlation = expand(correlation_of(slow, fast, decay))
        verdict = match_map(moments, correlation)
        assert bool(verdict) == (correlation in bounds) == is_inside
        assert verdict.verify()


def test_false_variants_are_refuted():
    def is_reached(stays, decay):
        return match_map(moments_of(*stays), correlation_of(*stays, decay))

    variable = st.sampled_from([stays for stays in STAYS if stays[0] > 1])
    steady = st.sampled_from([stays for stays in STAYS if stays[0] < 1])
    counterexample(variable, lambda s: is_reached(s, 1 - s[0] - s[1]))
    counterexample(variable, lambda s: is_reached(s, (s[1] - 1) / (s[0] - 1)))
    counterexample(variable, lambda s: not is_reached(s, decays(*s)[0]))
    counterexample(steady, lambda s: is_reached(s, Rational(99, 100)))
