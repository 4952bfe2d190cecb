"""Aldous and Shepp: the least variable phase-type distribution is the Erlang.

Statement: Every PH of order n, cyclic or not, has n2 = m2/m1^2 >= (n+1)/n. Only the Erlang law has
equality.
Source: Aldous and Shepp, "The least variable phase type distribution is Erlang".
Proved: The inequality for every PH of orders 1 to 8, mass at zero allowed, as a sum of non-negative
terms; and that the Erlang attains it at those orders.
Tested: The inequality again from the matrices, and the case of equality, up to order 5. The library
at the n2 of each Erlang and a hair to either side, also where that is the corner of a tolerance.
Refuted: The bound of order n - 1; the certificate with its second sum raised by 1%.
Guards: The least order from two moments, with and without a tolerance, and `fewest_phases`.
"""

from itertools import combinations, permutations

import pytest
from flint import fmpz_mpoly_ctx
from hypothesis import given
from sympy import Rational, ones, rf

import exactph as ep
from exactph.strategies import phs
from proofs_checks.bounds.definitions import normalized_moments, series
from proofs_checks.checking import SIDES, counterexample, holds

ORDERS = range(1, 9)


def variables(count):
    return fmpz_mpoly_ctx.get(("x", count)).gens()


@pytest.mark.parametrize("n", ORDERS)
def test_the_second_moment_exceeds_two_sums_of_squares(n):
    """Number the states by their mean time h to the end, 0, so that no gap is negative.

    flow[i, j] >= 0 is the expected number of moves from i to j. As -T h = 1, the expected time in
    i is the sum of flow[i, j] (h[i] - h[j]); and alpha[i] is what leaves i less what enters it.
    """
    moves = [(i, j) for i, j in permutations(range(n + 1), 2) if i]
    symbols = variables(n + len(moves))
    gaps, flow = symbols[:n], dict(zip(moves, symbols[n:], strict=True))
    h = [sum(gaps[:i]) for i in range(n + 1)]
    alpha = [sum(f * ((i == k) - (j == k)) for (i, j), f in flow.items()) for k in range(n + 1)]
    above = [sum(alpha[k + 1 :]) for k in range(n)]  # the chance to start above each gap
    m1 = sum(f * (h[i] - h[j]) for (i, j), f in flow.items())
    m2 = 2 * sum(f * (h[i] - h[j]) * h[i] for (i, j), f in flow.items())
    assert m1 == sum(a * x for a, x in zip(alpha, h, strict=True))
    assert m1 == sum(a * x for a, x in zip(above, gaps, strict=True))
    starts = sum(a * x**2 for a, x in zip(alpha, h, strict=True))
    crossings = sum(a * x**2 for a, x in zip(above, gaps, strict=True))
    assert all(c > 0 for c in (m2 - starts - crossings).coeffs())
    assert not all(c > 0 for c in (100 * (m2 - starts) - 101 * crossings).coeffs())


@pytest.mark.parametrize("n", ORDERS)
def test_those_sums_are_at_least_m1_squared_and_m1_squared_over_n(n):
    """Lagrange's identity. The weights alpha sum to at most 1, and `above` to at most n."""
    symbols = variables(2 * n)
    terms = list(zip(symbols[:n], symbols[n:], strict=True))
    weight, mean, square = (sum(w * x**k for w, x in terms) for k in range(3))
    squares = sum(v * w * (x - y) ** 2 for (v, x), (w, y) in combinations(terms, 2))
    assert weight * square - mean**2 == squares


@pytest.mark.parametrize("n", ORDERS)
def test_the_erlang_attains_it_and_refutes_any_higher_bound(n):
    n2, _ = normalized_moments(*series([1] + [0] * (n - 1), [1] * n))
    assert n2 == Rational(n + 1, n)


@given(phs(mass_at_zero=True))
def test_the_bound_and_its_case_of_equality(d):
    n, alpha, T = d.order, d.alpha, d.matrix
    n2, _ = normalized_moments(alpha, T)
    assert n2 >= Rational(n + 1, n)
    if n2 == Rational(n + 1, n):  # then 2n moments are the Erlang's, and they fix the law
        times = (-T).inv()
        r = [(alpha * times**k * ones(n, 1))[0] for k in range(2 * n + 1)]
        assert all(r[k] == rf(n, k) / rf(1, k) * (r[1] / n) ** k for k in range(2 * n + 1))


def test_the_bound_of_one_phase_fewer_is_refuted():
    d = counterexample(phs(2, 2), lambda d: normalized_moments(d.alpha, d.matrix)[0] >= 2)
    assert Rational(3, 2) <= normalized_moments(d.alpha, d.matrix)[0] < 2


@pytest.mark.parametrize("n", [2, 3, 7])
@pytest.mark.parametrize("step", SIDES)
def test_the_library_needs_one_phase_more_just_below_the_bound(n, step):
    n2, least = Rational(n + 1, n) + step, n + 1 if step < 0 else n
    assert ep.fewest_phases(1, n2 - 1) == least
    for family in ("aph", "ph"):
        found = ep.match([1, n2], family, order="any")
        assert holds(found)
        assert (found.order, found.least_order, found.minimal) == (least, least, True)
        assert not holds(ep.match([1, n2], family, order=least - 1))
    share = Rational(1, 1000)  # the lowest mean allowed is 1, and the highest m2 is n2
    near = ep.match([1 / (1 - share), n2 / (1 + share)], order=n, tolerance=share, budget=0)
    assert (near.status == "infeasible", near.verify()) == (step < 0, True)
