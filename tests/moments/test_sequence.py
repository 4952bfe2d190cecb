import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep
from tests.oracles import cf1_moments, cf1_parameters, positive_fractions

samples = st.lists(positive_fractions, min_size=1, max_size=12)


def mean(values):
    values = list(values)
    return sum(values) / len(values)


@given(samples)
def test_each_kind_is_the_average_it_names(values):
    m = ep.Moments.from_samples(values, count=5)
    orders = range(1, 6)
    assert m.raw == tuple(mean(x**k for x in values) for k in orders)
    assert m.central == tuple(mean((x - mean(values)) ** k for x in values) for k in orders)
    assert m.factorial == tuple(
        mean(math.prod(x - j for j in range(k)) for x in values) for k in orders
    )


def test_known_laws():
    poisson = ep.Moments([3, 12, 57, 309])
    assert poisson.cumulants == (3, 3, 3, 3)
    assert poisson.factorial == (3, 9, 27, 81)
    erlang = ep.Moments(["3/2", 3, "15/2", "45/2"])
    assert erlang.normalized == (Rational(4, 3), Rational(5, 3), 2)
    assert erlang.reduced == tuple(Rational(math.comb(k + 2, 2), 2**k) for k in range(1, 5))


@given(
    st.lists(positive_fractions, min_size=1, max_size=9),
    st.sampled_from([1, sympy.sqrt(2), sympy.pi]),
)
def test_every_conversion_goes_both_ways(raw, unit):
    m = ep.Moments([raw[0] * unit, *raw[1:]])
    assert ep.Moments.from_normalized(m.normalized, mean=m[0]) == m
    assert ep.Moments.from_reduced(m.reduced) == m
    assert ep.Moments.from_factorial(m.factorial) == m
    assert ep.Moments.from_central(m.central, mean=m[0]) == m
    assert ep.Moments.from_cumulants(m.cumulants) == m


@given(cf1_parameters())
def test_extend_and_the_revealed_order(parameters):
    order = len(parameters[0])
    moments = cf1_moments(*parameters, 2 * order + 3)
    assert ep.Moments(moments[: 2 * order - 1]).extend(len(moments)) == moments
    assert ep.Moments(moments).revealed_order() == order
    assert ep.Moments(moments).stieltjes() == "inside"


def test_extend_with_irrational_and_symbolic_moments():
    for rate in (sympy.sqrt(3), sympy.Symbol("a", positive=True)):
        for rates in ([1, rate], [1, rate, 5]):
            moments = cf1_moments([Rational(1, len(rates))] * len(rates), rates, 7)
            assert ep.Moments(moments[: 2 * len(rates) - 1]).extend(7) == ep.Moments(moments)


def test_moments_that_do_not_determine_the_next():
    with pytest.raises(ep.ExactPHError, match="need order 2, and that takes 3 moments"):
        ep.Moments([1, 3]).extend(3)
    assert ep.Moments([1, 2, 7]).revealed_order() == 3


@given(st.sets(st.integers(0, 9), min_size=1, max_size=4))
def test_a_finite_law_reaches_the_boundary(values):
    reached = 2 * len(values) - (0 in values)
    m = ep.Moments.from_samples(list(values), count=10)
    assert m.stieltjes() == "boundary"
    assert reached == 1 or m[: reached - 1].stieltjes() == "inside"
    assert m.stieltjes_minors()[reached - 1] == 0
    assert ep.Moments([*m[:9], m[9] + 1]).stieltjes() == "outside"


def test_samples_may_be_a_stream_or_an_array():
    stream = (Fraction(k % 7, 10) for k in range(70_000))
    assert ep.Moments.from_samples(stream, 2) == (Rational(3, 10), Rational(13, 100))
    assert ep.Moments.from_samples(np.array([0.1, 0.2]), 1) == (Rational(3, 20),)


def test_behaves_as_a_value():
    m = ep.Moments(np.array([[1, 2.5, 10]]))
    assert repr(m) == 'Moments([1, "5/2", 10])'
    assert pickle.loads(pickle.dumps(m)) == m
    assert {m: 1}[ep.Moments([1, "2.5", 10])] == 1
    assert m[:2] == ep.Moments([1, "5/2"])
    assert m[1:] == (Rational(5, 2), 10)
    assert r"m_{2} = \frac{5}{2}" in m._repr_latex_()
    with pytest.raises(AttributeError):
        m.raw = ()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.Moments([]), "no moments"),
        (lambda: ep.Moments("123"), "sequence of numbers, not str"),
        (lambda: ep.Moments(3), "sequence of numbers, not int"),
        (lambda: ep.Moments({1, 2}), "sequence of numbers, not set"),
        (lambda: ep.Moments(np.eye(2)), "one row or one column"),
        (lambda: ep.Moments([1, "x"]), "moment m2 is not a number"),
        (lambda: ep.Moments(itertools.count(1)), "1,023 moments"),
        (lambda: ep.Moments([0, 1]).normalized, "m1, which is 0"),
        (lambda: ep.Moments.from_normalized([2, None]), "normalized moment n3"),
        (lambda: ep.Moments.from_central([2, 3], mean=1), "put a 0 before the variance"),
        (lambda: ep.Moments.from_samples([]), "no samples"),
        (lambda: ep.Moments.from_samples([1, -0.5]), "sample 2 is negative"),
        (lambda: ep.Moments.from_samples([1, np.nan]), "sample 2 is NaN"),
        (lambda: ep.Moments.from_samples([1], count=1024), "1,023 moments"),
        (lambda: ep.Moments.from_samples([1], count=2.5), "count must be a whole number"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call()
