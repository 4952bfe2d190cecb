"""The end points of the bounds on the third moment.

Statement: An Erlang(n-1), entered with some probability, and then an exponential attain the curved
lower bound for n2 < (n+4)/(n+1), and the upper bound. The straight lower bound is a limit of such
laws. At n2 = (n+4)/(n+1) the curved formula divides by zero, and its limit is the straight bound.
Source: Bobbio, Horváth and Telek, "Matching three moments with minimal acyclic phase type
distributions", with the end points settled.
Proved: All of it for a symbolic order n, from the moments of a sum of independent times; and that
the curved bound needs only one square root. Whether another law attains the straight bound is left
to the check of the bounds.
Tested: Those moments against the matrix, for one law of each order from 2 to 5. The library on each
kind of end, and a hair to either side.
Refuted: The curved formula at n2 = (n+4)/(n+1); the upper bound with its root subtracted.
Guards: `match` with three moments, and the recheck of its verdicts.
"""

import pytest
from sympy import Rational, S, cancel, fraction, symbols

import exactph as ep
from proofs_checks.bounds.definitions import (
    curved_lower,
    erlang_then_exponential,
    lower_parameters,
    normalized_moments,
    series,
    short_lower,
    upper,
)
from proofs_checks.checking import SIDES, holds, vanishes

n, w, t = symbols("n w t")
# w is the first square root. It falls from 1, at the Erlang, to JUNCTION.
N2, JUNCTION = (n + 1) * (4 - w**2) / (3 * n), (n - 2) / (n + 1)


def same(left, right):
    return all(vanishes(x - y) for x, y in zip(left, right, strict=True))


def second_root(p, radicand):
    assert same([radicand], [(p * (1 - w)) ** 2])
    return p * (1 - w)


def extreme_law():
    return lower_parameters(n, N2, w, second_root)


@pytest.mark.parametrize("order", range(2, 6))
def test_the_formula_for_the_family_agrees_with_its_matrix(order):
    p, a = Rational(2, 7), Rational(5, 3)
    pair = series([p, *[0] * (order - 2), 1 - p], [*[(order - 1) / a] * (order - 1), 3])
    assert normalized_moments(*pair) == erlang_then_exponential(order, p, a, Rational(1, 3))


def test_the_curved_lower_bound_is_attained():
    p, a = extreme_law()
    plain, factor, radicand = short_lower(n, N2)
    assert same([radicand, plain + factor * w], [w**2, curved_lower(n, p, a)])
    assert same(erlang_then_exponential(n, p, a), [N2, plain + factor * w])
    # For JUNCTION < w <= 1 and n >= 2 no factor below is negative, so this is a distribution.
    scale = 3 * (n - 1) * w * (2 - w)
    assert same([p * scale], [2 * (n - 2) + (n + 1) * w**2])
    assert same([(1 - p) * scale], [2 * (1 - w) * ((n + 1) * (w - JUNCTION) + (n - 2) * w)])
    assert same([a], [3 * (n - 1) * w / ((n + 1) * (w - JUNCTION))])


def test_the_upper_bound_is_attained():
    n2, n3 = erlang_then_exponential(n, 1, n - 1, t)  # the last phase is t >= 1 times as slow
    plain, factor, radicand = upper(n, n2)
    root = (t - 1) / (n - 1 + t)
    assert same([radicand, plain + factor * root], [root**2, n3])
    assert not same([plain - factor * root], [n3])
    assert same([n2.subs(t, 1), n2.subs(t, 2 * (n - 1) / (n - 2))], [(n + 1) / n, n / (n - 1)])


def test_both_bounds_meet_at_the_erlang():
    plain, factor, radicand = short_lower(n, (n + 1) / n)
    assert same([radicand, plain + factor], [1, (n + 2) / n])
    assert same(upper(n, (n + 1) / n), [(n + 2) / n, 0, 0])


def test_the_straight_lower_bound_is_the_limit_of_an_ever_faster_last_phase():
    p = symbols("p")
    n2, n3 = (cancel(x).subs(t, 0) for x in erlang_then_exponential(n, p, 1, t))
    assert same([n2, n3], [n / ((n - 1) * p), (n + 1) * n2 / n])


def test_erratum_the_curved_formula_gives_no_law_at_the_junction():
    p, a = extreme_law()
    top, bottom = (cancel(part.subs(w, JUNCTION)) for part in fraction(cancel(a)))
    assert bottom == 0
    assert top.as_numer_denom()[0].as_poly(n).ground_roots().keys() == {1, 2}
    plain, factor, _ = short_lower(n, N2)
    assert same([curved_lower(n, p, a)], [plain + factor * w])
    n2, n3 = (x.subs(w, JUNCTION) for x in (N2, plain + factor * w))
    assert same([n2, n3], [(n + 4) / (n + 1), (n + 1) * n2 / n])


def ends(order):
    """Yield n2 and n3 on each kind of end, and the signs of the steps in n3 that are feasible."""
    root = (1 + JUNCTION.subs(n, order)) / 2
    n2 = N2.subs({n: order, w: root})
    plain, factor, _ = short_lower(order, n2)
    yield n2, plain + factor * root, {0, 1}
    yield *erlang_then_exponential(order, 1, S(order - 1), Rational(3, 2)), {-1, 0}
    yield Rational(order + 1, order), Rational(order + 2, order), {0}
    if order > 2:  # the last n2 with an upper bound, and the first with the straight one
        slowest = Rational(2 * (order - 1), order - 2)
        yield *erlang_then_exponential(order, 1, S(order - 1), slowest), {-1, 0}
        yield Rational(order + 4, order + 1), Rational(order + 4, order), {1}
    yield S(3), Rational(3 * (order + 1), order), {1}


@pytest.mark.parametrize("order", [2, 3, 4, 7])
def test_the_library_decides_on_each_end_and_next_to_it(order):
    for n2, n3, feasible in ends(order):
        for side, step in enumerate(SIDES, -1):
            found = ep.match([1, n2, n2 * (n3 + step)], order=order)
            assert holds(found) == (side in feasible)
