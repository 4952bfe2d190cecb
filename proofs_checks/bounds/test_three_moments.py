"""The bounds on the third moment of an acyclic PH.

Statement: For an APH of order n >= 2, n3 is at least a curved bound if n2 < (n+4)/(n+1), and above
(n+1) n2 / n otherwise, except that the exponential has equality at n = 2. It has an upper bound if
n2 <= n/(n-1).
Source: Bobbio, Horváth and Telek, "Matching three moments with minimal acyclic phase type
distributions".
Proved: At order 2, the straight bound, and that n2 = 2 forces n3 = 3.
Tested: All the bounds at orders 2 to 6, on any APH and next to the extreme laws; and that the
library's ranges are these.
Refuted: Either bound tightened by one part in 10^6; the straight bound below the junction.
Guards: The range of n3 behind `bounds` and `match`.
"""

from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, S, cancel, expand, symbols

from exactph.matching.three_moments.n3_bounds import n3_range
from exactph.strategies import phs
from proofs_checks.bounds.definitions import (
    junction,
    normalized_moments,
    series,
    short_lower,
    side,
    upper,
    value,
)
from proofs_checks.checking import counterexample

HAIR = Rational(1, 10**6)


@st.composite
def nearly_extreme(draw):
    """An Erlang(n-1), entered with probability p, and an exponential; then moved by a hair."""
    n = draw(st.integers(2, 6))
    p = draw(st.sampled_from([S.One, S.One, 1 - HAIR]) | st.fractions(0, 1, max_denominator=20))
    last = draw(st.sampled_from([1, Rational(1, 2), Rational(9, 10), 2, 5, 1 / HAIR]))
    hairs = st.lists(st.sampled_from([0, 0, HAIR]), min_size=n, max_size=n)
    weights = [w + e for w, e in zip([S(p), *[0] * (n - 2), 1 - S(p)], draw(hairs), strict=True)]
    rates = [r + e for r, e in zip([*[1] * (n - 1), last], draw(hairs), strict=True)]
    return series([w / sum(weights) for w in weights], rates)


def point(pair):
    return pair[1].rows, *normalized_moments(*pair)


POINTS = (phs(2, 6, acyclic=True).map(lambda d: (d.alpha, d.matrix)) | nearly_extreme()).map(point)


def obeys_lower(n, n2, n3):
    if n2 < junction(n):
        return side(n3, short_lower(n, n2)) >= 0
    return n3 > (n + 1) * n2 / n or (n, n2, n3) == (2, 2, 3)


def obeys_upper(n, n2, n3):
    return n2 > Rational(n, n - 1) or side(n3, upper(n, n2)) <= 0


@given(POINTS)
def test_the_bounds_hold(point):
    assert obeys_lower(*point)
    assert obeys_upper(*point)
    n, n2, n3 = point
    assert n3_range(n, n2).side_of(n3) == 0


@given(nearly_extreme().map(point))
def test_the_bounds_hold_next_to_the_extreme_laws(point):
    assert obeys_lower(*point)
    assert obeys_upper(*point)


def test_order_2_lies_above_the_straight_bound_exactly_when_n2_exceeds_2():
    p, u, v = symbols("p u v", positive=True)
    n2, n3 = normalized_moments(*series([p, 1 - p], [1 / u, 1 / v]))
    m1 = p * u + v
    assert cancel(n3 - 3 * n2 / 2 - 3 * u * v * (n2 - 2) / (m1**2 * n2)) == 0


def test_tightened_bounds_are_refuted():
    points = nearly_extreme().map(point)
    assert counterexample(points, lambda x: obeys_lower(x[0], x[1], x[2] * (1 - HAIR)))
    assert counterexample(points, lambda x: obeys_upper(x[0], x[1], x[2] * (1 + HAIR)))
    assert counterexample(points, lambda x: x[2] >= (x[0] + 1) * x[1] / x[0])


@given(st.integers(2, 9), st.integers(0, 12))
def test_the_library_has_these_ends(n, step):
    least, bounded = Rational(n + 1, n), Rational(n, n - 1)
    for n2 in (least + (junction(n) - least) * step / 8, least, bounded, junction(n), S(2)):
        ends, curved = n3_range(n, n2), n2 < junction(n)
        lower = value(short_lower(n, n2)) if curved else (n + 1) * n2 / n
        assert expand(ends.lower.value - lower) == 0
        assert ends.lower.attained == (curved or n == n2 == 2)
        assert (ends.upper is None) == (n2 > bounded)
        assert ends.upper is None or expand(ends.upper.value - value(upper(n, n2))) == 0
