"""The greatest mean of a polynomial over a tolerance.

Statement: If each moment m_k lies within r_k of c_k, the mean of a polynomial with coefficients y_k
is at most the sum of y_k c_k + |y_k| r_k, and one corner attains this.
Source: A linear form is greatest at a corner of a box.
Tested: The library's value against all corners. It does not rule out a tolerance that has a member
in one of its corners, and does once the moments of any law lie a hair outside.
Refuted: The sum without the absolute values.
Guards: Every proof of infeasibility with `tolerance`.
"""

from itertools import product

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep
from proofs_checks.checking import SIDES
from proofs_checks.least_order.definitions import box

SHARE = Rational(1, 100)


def at_corners(y, centres, radii):
    corners = product(*((c - r, c + r) for c, r in zip(centres, radii, strict=True)))
    return [y[0] + sum(a * m for a, m in zip(y[1:], corner, strict=True)) for corner in corners]


def whole_numbers(least, count):
    return st.lists(st.integers(least, 5), min_size=count, max_size=count)


@given(whole_numbers(-5, 4), whole_numbers(-5, 3), whole_numbers(0, 3))
def test_the_library_has_the_greatest_corner(y, centres, radii):
    assert box(centres, radii).highest(fmpq_poly(y)) == fmpq(max(at_corners(y, centres, radii)))


def test_the_upper_corner_alone_is_refuted():
    values = at_corners([1, -2, 1], [1, 1], [1, 1])
    assert values[-1] < max(values)


@pytest.mark.parametrize("order", [1, 2])
def test_a_member_in_a_corner_is_not_ruled_out(order):
    moments = ep.PH.erlang(order, 1).moments(3)
    for sides in product((-1, 1), repeat=3):
        given = [m / (1 + side * SHARE) for m, side in zip(moments, sides, strict=True)]
        assert ep.match(given, order=order, tolerance=SHARE, budget=0).status != "infeasible"


@pytest.mark.parametrize("step", SIDES)
def test_no_law_is_near_once_the_greatest_variance_is_negative(step):
    given = [1 / (1 - SHARE), (1 + step) / (1 + SHARE)]
    found = ep.match(given, order=2, tolerance=SHARE, budget=0)
    assert (found.reason == "not_moments", found.verify()) == (step < 0, True)
