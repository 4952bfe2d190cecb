from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import CRootOf, Interval, Rational, Symbol, pi, sqrt

import exactph as ep
from exactph.arithmetic.numbers.signs import compare, equal
from exactph.arithmetic.text.intake import exact

TWO_IN_DISGUISE = sqrt(3 + 2 * sqrt(2)) - sqrt(2) + 1
CUBIC_ROOT = exact(CRootOf(Symbol("x") ** 3 - 7 * Symbol("x") - 1, 2))
means = st.builds(Rational, st.integers(1, 40), st.integers(1, 6))
scvs = st.builds(Rational, st.integers(0, 12), st.integers(1, 30))
quick = settings(max_examples=30, deadline=None, derandomize=True)


def shares(draw, count):
    """The first `count` of count + 1 probabilities, of which the last may be zero."""
    weights = [draw(st.integers(0, 4)) for _ in range(count + 1)]
    weights[draw(st.integers(0, count - 1))] += 1
    return [Fraction(weight, sum(weights)) for weight in weights[:-1]]


@st.composite
def series(draw):
    order = draw(st.integers(1, 5))
    return ep.DPH.cf1(
        shares(draw, order), [Fraction(draw(st.integers(1, 6)), 6) for _ in range(order)]
    )


@st.composite
def cyclic_chains(draw):
    order = draw(st.integers(1, 4))
    rows = [[share * Fraction(9, 10) for share in shares(draw, order)] for _ in range(order)]
    return ep.DPH(shares(draw, order), rows)


@pytest.mark.parametrize("order", [1, 2, 3, 7])
@pytest.mark.parametrize(
    "mean",
    [
        *map(Rational, ["1/3", 1, 2, "5/2", 3, 100]),
        *[sqrt(2), 1 / sqrt(2), pi, CUBIC_ROOT, TWO_IN_DISGUISE, 2 - sqrt(2) / 10**60],
    ],
)
def test_the_mdph_is_a_chain_that_attains_the_bound(order, mean):
    d = ep.mdph(order, mean)
    checked = ep.DPH(d.alpha, d.matrix)
    assert checked.order == order
    assert equal(checked.mean(), mean)
    assert equal(checked.scv(), ep.min_scv_dph(order, mean))
    assert equal(checked.mass_at_zero, 1 - mean if compare(mean, Rational(1)) < 0 else Rational(0))


@quick
@given(series() | cyclic_chains())
def test_no_chain_is_below_the_bound(d):
    assert d.scv() >= ep.min_scv_dph(d.order, d.mean())
    assert ep.fewest_phases(d.mean(), d.scv(), discrete=True, mass_at_zero=True) <= d.order


@quick
@given(means | st.sampled_from([sqrt(2), pi, 1 / pi]))
def test_the_crossover_is_the_first_order_where_continuous_time_catches_up(mean):
    order = ep.crossover_order(mean)
    assert (order is None) == mean.is_Integer
    if order is not None:
        assert Rational(1, order) <= ep.min_scv_dph(order, mean)
        assert order == 1 or Rational(1, order - 1) > ep.min_scv_dph(order - 1, mean)


@pytest.mark.parametrize("whole", range(5))
def test_the_least_crossover_is_the_least_on_a_grid(whole):
    found = min(ep.crossover_order(whole + Rational(k, 315)) for k in range(1, 315))
    assert found == ep.crossover_order(integer_part=whole)


@quick
@given(means, scvs)
def test_the_fewest_phases_are_the_first_whose_bound_allows_the_scv(mean, scv):
    allowed = (n for n in range(1, 42) if ep.min_scv_dph(n, mean) <= scv)
    assert ep.fewest_phases(mean, scv, discrete=True, mass_at_zero=True) == next(allowed, None)


@quick
@given(mean=means, scv=scvs)
@pytest.mark.parametrize("family", ["aph", "adph"])
def test_the_fewest_phases_are_those_that_matching_uses(family, mean, scv):
    found = ep.match([mean, (1 + scv) * mean**2], family=family, order=40).distribution
    fewest = ep.fewest_phases(mean, scv, discrete=family == "adph")
    assert fewest == (None if found is None else found.order)


@pytest.mark.parametrize(
    ("mean", "scv", "without", "with_mass"),
    [
        (1, 0, 1, 1),
        (1, 2, None, 1),
        ("1/2", 1, None, 1),
        ("1/2", "1/2", None, None),
        (4, "3/4", 1, 1),
        (4, 1, 2, 1),
        (4, 0, 4, 4),
        ("9/2", "1/81", 5, 5),
        ("9/2", "1/82", None, None),
        (TWO_IN_DISGUISE, 0, 2, 2),
    ],
)
def test_the_fewest_discrete_phases_at_the_borders(mean, scv, without, with_mass):
    assert ep.fewest_phases(mean, scv, discrete=True) == without
    assert ep.fewest_phases(mean, scv, discrete=True, mass_at_zero=True) == with_mass


@pytest.mark.parametrize("mean", [Rational(3), sqrt(2), pi, CUBIC_ROOT])
def test_the_shortest_step_just_reaches_the_scv(mean):
    scv, steps = Rational(1, 50), ep.step_bounds(6, mean, "1/50")
    assert not steps.left_open
    assert equal(ep.mdph(6, mean / steps.inf).scv(), scv)
    assert compare(ep.min_scv_dph(6, mean / steps.inf * Rational(101, 100)), scv) > 0
    assert equal(5 * steps.sup, mean)


def test_a_step_is_positive_and_at_most_the_mean():
    assert ep.step_bounds(4, 3, "1/4") == Interval.Lopen(0, 1)
    assert ep.step_bounds(1, 3, "1/3") == Interval(2, 3)


@quick
@given(series())
def test_each_step_keeps_the_mean_and_cannot_raise_the_scv(d):
    steps = ep.mdph_steps(d)
    assert len(steps) == d.order
    assert all(ep.DPH(step.alpha, step.matrix).mean() == d.mean() for step in steps)
    assert all(before.scv() >= after.scv() for before, after in pairwise([d, *steps]))
    assert steps[-1].scv() == ep.min_scv_dph(d.order, d.mean())
    for i, step in enumerate(steps[:-1]):
        if (time := ep.conditional_times(d)[i]) is not None:
            assert ep.conditional_times(step)[i] == ep.mdph(i + 1, time.mean())


def test_steps_from_irrational_chances_and_from_a_chain_that_is_no_series():
    cyclic = ep.DPH([1, 0, 0], [["1/2", "1/4", 0], ["1/9", "1/3", "1/3"], [0, "1/9", "1/5"]])
    forked = ep.DPH(["1/2", "1/2"], [["1/5", 0], ["1/5", "1/2"]])
    for d in (ep.canonical(cyclic).distribution, forked):
        steps = ep.mdph_steps(d)
        assert equal(steps[0].var(), d.var())
        assert all(equal(step.mean(), d.mean()) for step in steps)
        assert all(compare(a.var(), b.var()) > 0 for a, b in pairwise(steps))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.mdph(0, 2), "order must be at least 1"),
        (lambda: ep.mdph(10**9, 2), "past the limit"),
        (lambda: ep.mdph(2, 0), "mean is 0; it must be positive"),
        (lambda: ep.min_scv_dph(2.5, 2), "order must be a whole number"),
        (lambda: ep.min_scv_dph(2, Symbol("m")), "mean holds the symbol m"),
        (ep.crossover_order, "either mean or integer_part"),
        (lambda: ep.crossover_order(2.5, integer_part=2), "either mean or integer_part"),
        (lambda: ep.crossover_order(integer_part=-1), "at least 0"),
        (lambda: ep.fewest_phases(1, -1), "scv is -1"),
        (lambda: ep.step_bounds(2, -1, 1), "mean is -1"),
        (lambda: ep.mdph_steps(ep.PH.exponential(1)), "a DPH is needed, not PH"),
        (lambda: ep.mdph_steps(ep.DPH.geometric(Symbol("p"))), "symbols need values"),
        (lambda: ep.mdph_steps(ep.DPH.deterministic(0)), "mean is 0"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call()
