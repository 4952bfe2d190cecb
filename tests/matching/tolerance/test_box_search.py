"""Wide tolerances, which are searched in doubles."""

from fractions import Fraction

import pytest
from sympy import Rational, rf

import exactph as ep
from exactph.matching.tolerance import decision
from exactph.verdicts.order_bounds import OrderBounds

WIDE = Rational(1, 200)


@pytest.fixture(autouse=True)
def without_branch_and_bound(monkeypatch):
    """It takes most of the time, and has no part in finding a match."""
    monkeypatch.setattr(decision, "by_branch_and_bound", lambda *_: OrderBounds())


def hyper_erlang(blocks, count):
    """Return the moments of a mixture of Erlang laws, each a probability, a shape and a mean."""
    return [
        sum(Rational(p) * rf(n, k) * (Rational(mean) / n) ** k for p, n, mean in blocks)
        for k in range(1, count + 1)
    ]


def is_near(verdict, moments):
    own = verdict.distribution.moments(len(moments))
    return all(abs(a / b - 1) <= WIDE for a, b in zip(own, moments, strict=True))


def test_a_narrow_peak_with_a_rare_second_one_needs_no_more_phases_than_its_source():
    moments = hyper_erlang([("0.995", 45, 1), ("0.005", 40, 6)], 20)
    verdict = ep.match(moments, order=85, tolerance=WIDE, budget="0.1")
    assert verdict.order <= 85
    assert is_near(verdict, moments)


def test_discrete_moments_keep_every_rate_a_probability():
    entry = [Fraction(1, 3), *[0] * 7, Fraction(2, 3), *[0] * 11]
    moments = ep.DPH.cf1(entry, ["0.3"] * 8 + [1] * 12).moments(8)
    verdict = ep.match(moments, "adph", "any", tolerance=WIDE, budget="0.1")
    assert verdict.order <= 20
    assert verdict.verify()
    assert is_near(verdict, moments)


def test_more_freedom_takes_no_more_phases():
    moments = hyper_erlang([("0.9", 6, 1), ("0.1", 5, 4)], 10)

    def phases(count=10, family="aph", order="any", tolerance=WIDE):
        return ep.match(moments[:count], family, order, tolerance=tolerance, budget="0.05").order

    found = phases()
    assert phases(count=5) <= found <= 11
    assert phases(tolerance=4 * WIDE) <= found
    assert phases(family="ph") <= found
    assert phases(order=found) == phases(order=found + 7) == found


def test_an_exact_match_counts_at_any_tolerance():
    moments = hyper_erlang([("0.5", 9, 1), ("0.3", 7, 3), ("0.2", 5, 8)], 6)
    exact = ep.match(moments, order="any", budget="0.05")
    assert exact.reason == "search"
    assert ep.match(moments, order="any", tolerance=1e-7, budget="0.05").order <= exact.order


def test_the_unit_of_time_may_lie_beyond_doubles():
    moments = hyper_erlang([("0.9", 6, "1e400"), ("0.1", 5, "4e400")], 8)
    verdict = ep.match(moments, order=11, tolerance=WIDE, budget="0.1")
    assert is_near(verdict, moments)
