"""The proposals for a denominator, of which only the exact product may accept one."""

import pickle
from fractions import Fraction

import pytest
import sympy
from flint import fmpq_poly
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

from exactph.arithmetic.algebra.modular import _prime
from exactph.arithmetic.algebra.pade import pade_approximant
from exactph.arithmetic.algebra.series import RationalFunction, Series

x = sympy.Symbol("x")
times = st.builds(Rational, st.integers(-9, 9).filter(bool), st.integers(1, 4))


def reciprocal_series(times, count):
    """The terms of 1 / prod (1 - t x), one geometric series at a time."""
    terms = [Rational(1)] + [Rational(0)] * (count - 1)
    for time in times:
        for k in range(1, count):
            terms[k] += time * terms[k - 1]
    return terms


def denominator(times):
    return tuple(sympy.Poly(sympy.prod(1 - t * x for t in times), x).all_coeffs()[::-1])


@given(st.lists(times, min_size=6, max_size=12), st.integers(0, 3))
def test_short_poles_are_found_with_their_repeats(times, spare):
    fit = pade_approximant(Series(reciprocal_series(times, 2 * len(times) + spare)))
    assert fit.is_complete
    assert fit.function == RationalFunction((1,), denominator(times))
    assert [Rational(str(pole)) for pole in fit.function.poles] == sorted(1 / t for t in times)


@pytest.mark.parametrize("last", [7 + _prime(0), _prime(0), Fraction(10**40 + 1, 10**39 + 7)])
def test_a_pole_that_the_first_prime_misreads_is_not_believed(last):
    times = [Rational(t) for t in (1, 2, 3, 4, 5, 6, last)]
    function = pade_approximant(Series(reciprocal_series(times, 14))).function
    assert function.denominator == denominator(times)
    assert function.poles is None


def test_short_poles_do_not_hide_a_last_term_that_differs():
    terms = reciprocal_series(range(1, 8), 15)
    terms[-1] += _prime(0)
    fit = pade_approximant(Series(terms))
    assert (fit.agrees, fit.least_order) == (14, 8)


def test_a_function_held_in_flint_is_the_one_with_its_coefficients():
    held = RationalFunction.from_flint(fmpq_poly([-6, 1]), fmpq_poly([-6, 5, -1]))
    plain = RationalFunction(
        (Rational(1), Rational(-1, 6)), denominator([Rational(1, 2), Rational(1, 3)])
    )
    expanded = sympy.series((x - 6) / (5 * x - 6 - x**2), x, 0, 5)
    assert held.series(5) == tuple(expanded.coeff(x, k) for k in range(5))
    assert (held.order, hash(held)) == (2, hash(plain))
    assert held == plain == pickle.loads(pickle.dumps(held))
