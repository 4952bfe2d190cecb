"""The least variable DPH, cyclic chains included.

Statement: A DPH of order n and mean m, with fractional part R, has scv >= R(1 - R)/m^2 if m <= n
and scv >= 1/n - 1/m if m > n. The MDPH attains the bound.
Source: ADPH paper, theorem 2; thesis, theorem 4.6, for acyclic chains.
Proved: The first bound for every order. The second for every DPH of orders 1 to 8, as a sum of
non-negative terms. That the MDPH attains them, for orders 1 to 8 and a symbolic mean.
Tested: Cyclic chains up to order 5, also with mass at zero; `min_scv_dph` and `mdph` agree, and so
does `match` on both bounds and a hair to either side.
Refuted: The bound raised by one part in 10^9; the bound of order n - 1; the comment that the
MDPH's first n - I(m) initial probabilities are 0.
Guards: `min_scv_dph`, `mdph`, and `match` with two moments in discrete time.
"""

from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, expand, floor, symbols

import exactph as ep
from exactph.strategies import dphs, rates
from proofs_checks.adph_paper.definitions import (
    chain_of,
    dot,
    least_variance,
    mdph,
    mean_and_variance,
    series,
    series_moments,
    unknowns,
)
from proofs_checks.checking import SIDES, counterexample, holds

ORDERS = range(1, 9)


def test_the_bound_for_any_law_on_the_whole_numbers():
    """(X - I)(X - I - 1) is never negative, and its mean is the variance less R(1 - R)."""
    whole, fraction, variance = symbols("I R v")
    m = whole + fraction
    expectation = (variance + m**2) - (2 * whole + 1) * m + whole * (whole + 1)
    assert expand(expectation - (variance - fraction * (1 - fraction))) == 0


@pytest.mark.parametrize("n", ORDERS)
def test_the_kth_least_remaining_time_covers_the_visits_to_the_first_k_phases(n):
    """h[k] >= g[0] + ... + g[k], for g = alpha (I - B)^-1 and ascending h = (I - B)^-1 1."""
    g, h, entries = unknowns(g=n, h=n, b=n * n)
    rows = [entries[n * i : n * (i + 1)] for i in range(n)]
    alpha = [g[j] - dot(g, [row[j] for row in rows]) for j in range(n)]
    one = [h[i] - dot(rows[i], h) for i in range(n)]
    for k in range(n):
        above = [h[j] - h[k] if j > k else 0 for j in range(n)]
        below = [h[k] - h[j] if j < k else 0 for j in range(n)]
        non_negative = [
            (1 - sum(alpha)) * h[k] + dot(alpha, below),
            *(g[i] * dot(rows[i], above) for i in range(k + 1)),
            *(g[i] * ((1 - sum(rows[i])) * h[k] + dot(rows[i], below)) for i in range(k + 1, n)),
        ]
        assert h[k] - dot(g[: k + 1], one[: k + 1]) == sum(non_negative)


@pytest.mark.parametrize("n", ORDERS)
def test_so_the_excess_variance_is_a_sum_of_non_negative_terms(n):
    g, h = unknowns(g=n, h=n)
    m = sum(g)
    variance = 2 * dot(g, h) - m - m**2
    covered = sum(g[k] * (h[k] - sum(g[: k + 1])) for k in range(n))
    spread = sum((x - y) ** 2 for x, y in combinations(g, 2))
    assert n * variance - (m**2 - n * m) == 2 * n * covered + spread


@pytest.mark.parametrize("n", ORDERS)
def test_the_mdph_attains_the_bound(n):
    ((m, r),) = unknowns(t=2)
    assert series_moments([1] + [0] * (n - 1), [m / n] * n) == (m, m**2 + m**2 / n - m)
    for whole in range(1, n):
        a = [{whole + 1: r, whole: 1 - r}.get(steps, 0) for steps in range(n, 0, -1)]
        assert series_moments(a, [1] * n) == (whole + r, (whole + r) ** 2 + r * (1 - r))


def respects(d, bound):
    mean, variance = mean_and_variance(chain_of(d))
    return variance >= bound(d.order, mean)


@given(dphs(min_order=2) | dphs(mass_at_zero=True))
def test_random_chains_respect_the_bound(d):
    assert respects(d, least_variance)


@given(st.integers(1, 6), rates().map(lambda excess: 1 + excess))
def test_the_library_gives_the_bound_and_the_mdph(n, m):
    chain = series(*mdph(n, m))
    assert mean_and_variance(chain) == (m, least_variance(n, m))
    assert chain_of(ep.mdph(n, m)) == chain
    assert ep.min_scv_dph(n, m) == least_variance(n, m) / m**2


def test_higher_bounds_are_refuted():
    def raised(n, m):
        return least_variance(n, m) * (1 + Rational(1, 10**9))

    def of_one_phase_less(n, m):
        return least_variance(n - 1, m)

    for bound in raised, of_one_phase_less:
        counterexample(dphs(2, 2), lambda d, bound=bound: respects(d, bound))


def test_erratum_only_the_first_n_minus_i_minus_1_initial_probabilities_are_zero():
    n, m = 5, Rational(5, 2)
    a, p = mdph(n, m)
    assert mean_and_variance(series(a, p)) == (m, least_variance(n, m))
    assert not any(a[: n - floor(m) - 1])
    assert any(a[: n - floor(m)])


@pytest.mark.parametrize("m", [Rational(3, 2), Rational(7, 3), Rational(3), Rational(9, 2)])
@pytest.mark.parametrize("step", SIDES)
def test_the_library_matches_down_to_the_bound(m, step):
    for family in ("adph", "dph"):
        found = ep.match([m, m**2 + least_variance(3, m) + step], family, order=3, budget=0)
        assert holds(found) == (step >= 0)
