import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep

n2, n3, n4, n5, n6 = sympy.symbols("n2:7")

# Horváth and Telek, "Matching more than three moments with acyclic phase type distributions".
PUBLISHED = {
    4: 2 * n2 * (9 * n2 + 2 * (n3 - 6) * n3) / (3 * (n2 - 2) * n3),
    5: 5 * n3 * (4 * n2 * (2 * n3 - 3 * n4) + 3 * n4**2) / (6 * (2 * n3 - 3 * n2) * n4),
    6: (
        n3
        * 25
        * n2
        * (2 * n2 * (16 * n3**2 - 36 * n3 * n4 + 9 * n4**2) - 3 * n3 * (n4 - 8) * n4**2)
        + n3 * 120 * n2 * (6 * n2 + n3 * (n4 - 4) - 3 * n4) * n4 * n5
        - n3 * 36 * (n2 - 2) * n4**2 * n5**2
    )
    / (10 * n4 * (18 * n2**2 + 6 * n3 * n4 + n2 * n3 * (4 * n3 - 3 * (8 + n4))) * n5),
    7: (
        -8 * n3 * n5**2 * (3 * n4 * (3 * n5 - 5 * n6) + 5 * n6**2)
        + 60 * n2 * n5**2 * n6**2
        + 60 * n2 * n3 * n5 * (6 * n4 * n5 - 5 * n4 * n6 - 4 * n5 * n6)
        + 5 * n2 * n3**2 * (75 * n4**2 - 180 * n4 * n5 + 48 * n5**2 + 80 * n5 * n6)
    )
    * (7 * n4 / (20 * n5 * n6))
    / (5 * n3 * (4 * n2 * (2 * n3 - 3 * n4) + 3 * n4**2) + 6 * (3 * n2 - 2 * n3) * n4 * n5),
}


def variables(k):
    return sympy.symbols(f"n2:{k}") if k > 2 else ()


def normalized(k, seed=0):
    """Return n2, ..., n_k of a random CF1 of order k // 2."""
    rng, order = random.Random(seed), k // 2
    weights = [rng.randint(1, 9) for _ in range(order)]
    rates = sorted(Rational(rng.randint(1, 60), 7) for _ in range(order))
    return ep.PH.cf1([Rational(w, sum(weights)) for w in weights], rates).moments(k).normalized


def at(k, values):
    return dict(zip(variables(k), values, strict=False))


@pytest.mark.parametrize("k", PUBLISHED)
def test_published_relations(k):
    assert sympy.cancel(ep.moment_relation(k) - PUBLISHED[k]) == 0


@pytest.mark.parametrize("k", range(2, 22))
def test_gives_the_next_moment_of_a_cf1(k):
    relation = ep.moment_relation(k)
    *lower, last = normalized(k, seed=k)
    assert relation.free_symbols == set(variables(k))
    assert relation.xreplace(at(k, lower)) == last
    assert relation.subs(at(k, lower)) == last


@settings(derandomize=True, deadline=None, max_examples=25, database=None)
@given(st.integers(2, 10), st.integers(0, 10**6))
def test_agrees_with_extend_where_no_distribution_has_the_moments(order, seed):
    rng = random.Random(seed)
    lower = [Rational(rng.randint(1, 10**6), 1009) for _ in range(2 * order - 2)]
    extended = ep.Moments.from_normalized(lower).extend(2 * order + 1).normalized
    for k in (2 * order, 2 * order + 1):
        assert ep.moment_relation(k).xreplace(at(k, extended)) == extended[k - 2]


@pytest.mark.parametrize("k", range(4, 12))
def test_written_out_in_lowest_terms_and_in_sympys_own_order(k):
    top, bottom = sympy.fraction(sympy.expand_func(ep.moment_relation(k)))
    assert sympy.Poly(top, *variables(k)).gcd(sympy.Poly(bottom, *variables(k))).is_one
    for total in top.atoms(sympy.Add) | bottom.atoms(sympy.Add):
        assert total == sympy.Add(*(sympy.Mul(*sympy.Mul.make_args(term)) for term in total.args))


@pytest.mark.parametrize("k", [10, 11, 13])
def test_other_forms_have_the_same_value(k):
    *lower, last = normalized(k)
    relation = ep.moment_relation(k)
    assert sympy.expand_func(relation).xreplace(at(k, lower)) == last
    assert relation.rewrite(sympy.Determinant).xreplace(at(k, lower)).doit() == last


def test_expands_in_the_symbols_that_are_left():
    *lower, known, last = normalized(21)
    x = sympy.Symbol("x")
    curve = sympy.expand_func(ep.moment_relation(21).subs(at(21, [*lower, x + 1])))
    assert curve.is_rational_function(x)
    assert curve.subs(x, known - 1) == last


@pytest.mark.parametrize("k", [6, 20])
def test_a_lower_order_leaves_it_undefined(k):
    exponential = at(k, map(sympy.Integer, range(2, k)))
    assert ep.moment_relation(k).xreplace(exponential) is sympy.nan


def test_prints_and_pickles():
    relation = ep.moment_relation(20)
    assert str(relation) == f"MomentRelation({', '.join(map(str, variables(20)))})"
    assert sympy.latex(relation).startswith(r"\mathcal{F}_{20}\left(n_{2}, n_{3}")
    assert pickle.loads(pickle.dumps(relation)) == relation


def test_lambdify_keeps_the_kind_of_number():
    *lower, last = normalized(20)
    function = sympy.lambdify(variables(20), ep.moment_relation(20), "math")
    assert function(*(Fraction(x.p, x.q) for x in lower)) == Fraction(last.p, last.q)
    erlang = [(9 + i) / 10 for i in range(2, 20)]
    assert function(*erlang) == 2.9
    assert function(*(np.array([x, np.nan]) for x in erlang)) == pytest.approx(
        [2.9, np.nan], nan_ok=True
    )
    with mpmath.workdps(150):
        value = function(*(mpmath.mpf(x.p) / x.q for x in lower))
        assert abs(value * last.q - last.p) < mpmath.mpf(10) ** -60 * last.p


def test_floats_give_a_float():
    value = ep.moment_relation(20).subs(at(20, [(9 + i) / 10 for i in range(2, 20)]))
    assert value == sympy.Float(2.9)


def test_digits_at_irrational_numbers():
    distribution = ep.PH.cf1([Rational(1, 5)] * 5, [1, sympy.sqrt(2), 2, 3, 4])
    *lower, last = distribution.moments(10).normalized
    value = ep.moment_relation(10).xreplace(at(10, lower)).evalf(50)
    assert abs(value - last.evalf(80)) < 1e-47


@pytest.mark.parametrize(
    ("k", "cause"),
    [
        (1, "at least 2"),
        (4.0, "whole"),
        ("6", "whole"),
        (22, "limit of 21"),
        (10**9, "limit of 21"),
    ],
)
def test_refuses(k, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.moment_relation(k)
