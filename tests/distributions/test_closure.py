import math
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep
from tests.oracles import agree, generators, numeric_moments

s, z = sympy.symbols("s z")
a, b = sympy.symbols("a b", positive=True)
HALF = Rational(1, 2)


def stepped(pair):
    """A discrete chain with the same moves as a generator."""
    alpha, rows = pair
    matrix = sympy.Matrix(rows)
    return ep.DPH(alpha, sympy.eye(len(rows)) - matrix / min(matrix.diagonal()))


continuous = generators(most=3).map(lambda pair: ep.PH(*pair))
discrete = generators(most=3).map(stepped)


def survival(d, k):
    return (d.alpha * d.matrix**k * sympy.ones(d.order, 1))[0]


def taylor(d, count):
    """The survival function's first Taylor terms, from the entries."""
    return sympy.Poly(sum(survival(d, k) * s**k / math.factorial(k) for k in range(count)), s)


def rebuilt(d):
    """Pass a result through the checks of its class."""
    assert type(d)(d.alpha, d.matrix) == d
    return d


@settings(max_examples=15)
@given(continuous, continuous, discrete)
def test_continuous_operations_by_their_transforms(x, y, n):
    fx, fy = x.laplace(2), y.laplace(2)
    assert rebuilt(x + y).laplace(2) == fx * fy
    assert rebuilt(ep.mixture([x, y], [0.25, 0.5])).laplace(2) == (1 + fx + 2 * fy) / 4
    assert rebuilt(x * 3).laplace(2) == x.laplace(6) == (x / 2).laplace(12)
    assert rebuilt(x.random_sum(n)).laplace(2) == n.pgf(fx)
    assert rebuilt(x.geometric_sum("1/3")).laplace(2) == fx / (3 - 2 * fx)
    assert rebuilt(x.equilibrium()).laplace(2) == (1 - fx) / (2 * x.mean())


@settings(max_examples=15)
@given(discrete, discrete)
def test_discrete_operations_by_their_transforms(x, y):
    gx, gy = x.pgf(HALF), y.pgf(HALF)
    assert rebuilt(x + y).pgf(HALF) == gx * gy
    assert rebuilt(3 * x).pgf(HALF) == x.pgf(HALF**3)
    assert rebuilt(x + 2).pgf(HALF) == gx / 4
    assert rebuilt(x.random_sum(y)).pgf(HALF) == y.pgf(gx)
    assert rebuilt(x.equilibrium()).pgf(HALF) == (1 - gx) / x.mean()
    assert x.pgf(z).diff(z, 2).subs(z, 1) == x.moments(2).factorial[1]
    assert x.pgf(0) == x.pgf(z).subs(z, 0) == 1 - sum(x.alpha)


def ranked_survivals(p, q):
    """P(k-th smallest > t) of two copies that survive with p and one with q."""
    return [p * p * q, p * p + 2 * p * q - 2 * p * p * q, 1 - (1 - p) ** 2 * (1 - q)]


@settings(max_examples=10)
@given(continuous, continuous)
def test_continuous_order_statistics(x, y):
    for k, expected in enumerate(ranked_survivals(taylor(x, 4), taylor(y, 4)), 1):
        found = rebuilt(ep.order_statistic([x, y, x], k))
        assert (taylor(found, 4) - expected).rem(sympy.Poly(s**4, s)).is_zero
    assert ep.minimum(x, y).mean() + ep.maximum([x, y]).mean() == x.mean() + y.mean()


@settings(max_examples=10)
@given(discrete, discrete, st.integers(0, 4))
def test_discrete_order_statistics(x, y, t):
    found = [survival(rebuilt(ep.order_statistic([x, y, x], k)), t) for k in (1, 2, 3)]
    assert found == ranked_survivals(survival(x, t), survival(y, t))


def test_the_maximum_of_many_copies_stays_small():
    found = ep.PH.exponential(1).order_statistic(200, 200)
    assert (found.order, found.mean()) == (200, sympy.harmonic(200))


@pytest.mark.parametrize(
    ("d", "pgf"),
    [
        (ep.DPH.geometric("1/3"), z / (3 - 2 * z)),
        (ep.DPH.negative_binomial(2, 0.5), (z / (2 - z)) ** 2),
        (ep.DPH.deterministic(3), z**3),
        (ep.DPH.deterministic(0), 1),
        (ep.DPH.uniform(0, 2), (1 + z + z**2) / 3),
        (ep.DPH.uniform(2, 3), (z**2 + z**3) / 2),
        (ep.DPH.cf1([0.5, 0.5], [0.5, 1]), z * (1 + z / (2 - z)) / 2),
    ],
)
def test_discrete_constructors(d, pgf):
    assert sympy.simplify(rebuilt(d).pgf(z) - pgf) == 0
    assert d.laplace(1).equals(sympy.sympify(pgf).subs(z, sympy.exp(-1)))


def test_where_transforms_diverge():
    for d in (ep.DPH.geometric(HALF), ep.MG([1], [[HALF]])):
        assert [d.pgf(x) for x in (-1, "3/2", 2, 3)] == [-Rational(1, 3), 3, sympy.oo, sympy.oo]
        with pytest.raises(ep.ExactPHError, match="does not converge at z = -2"):
            d.pgf(-2)
    waves = ep.ME([1, 0, 0], [[-3, 0, 0], [0, -1, 5], [0, -5, -1]])
    assert waves.mgf(2) == 3  # the slower modes are never entered
    assert ep.ME([0, 1, 0], waves.matrix).mgf(1) == sympy.oo


def test_transforms_as_digits_and_arrays():
    d = ep.PH.exponential(1)
    assert agree(d.laplace(sympy.pi, digits=50), 1 / (1 + sympy.pi), 50)
    assert d.mgf(np.array([0.5, 1])).tolist() == [2, np.inf]


@settings(max_examples=20)
@given(st.one_of(continuous, discrete), st.integers(2, 9))
def test_equivalence_reduction_and_similarity(x, seed):
    doubled = ep.mixture([x, x])
    least = doubled.minimal()
    assert least.order <= x.order
    assert least.moments(8) == x.moments(8)
    assert least.equivalent(doubled)
    assert not x.equivalent(x + x)
    change = sympy.Matrix(x.order, x.order, lambda i, j: seed * (i == j) + bool(i > j))
    change = sympy.diag(*(1 / sum(row) for row in change.tolist())) * change
    turned = x.similar(change)
    assert (turned.alpha, turned.matrix) == (x.alpha * change, change.inv() * x.matrix * change)
    assert turned.equivalent(x)


def test_equivalence_is_exact():
    x = ep.PH.hypoexponential([1, 2, 3])
    assert x.equivalent(ep.PH.exponential(1).order_statistic(3, 3))
    assert x != ep.PH.exponential(1).order_statistic(3, 3)
    assert not x.equivalent(ep.PH.hypoexponential([1, 2, 3 + Rational(1, 10**80)]))
    many = ep.Moments.from_normalized([2.5, 10, 34, 52])
    assert not ep.match(many[:5], order="any").distribution.equivalent(
        ep.match(many[:4], order="any").distribution
    )
    assert ep.PH.coxian([1, 2], [0.5]).minimal().order == 2
    assert ep.PH.coxian([2, 1], [0.5]).minimal() == ep.PH.exponential(1)


def test_long_chains_are_compared_quickly():
    x = ep.PH.erlang(2500, 3)
    assert ep.mixture([x, x]).equivalent(x)


def test_a_similar_pair_is_markovian_only_where_it_is():
    x = ep.PH([0.1, 0.5, 0.4], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]])
    found = x.similar([[1, 0, 0], [-4, 5, 0], [2, 0, -1]])
    assert found == ep.ME([-1.1, 2.5, -0.4], [[-11, 10, -1], [-6.6, 6, -1], [-15, 20, -6]])
    assert type(found.similar(sympy.Matrix([[1, 0, 0], [-4, 5, 0], [2, 0, -1]]).inv())) is ep.PH
    assert type(found + x) is ep.ME


def test_formulas_in_symbols():
    x, y = ep.PH.exponential(a), ep.PH.erlang(2, b)
    assert (
        sympy.simplify(ep.maximum(x, y).mean() - (1 / a + 2 / b - (a + 2 * b) / (a + b) ** 2)) == 0
    )
    assert sympy.simplify((x + y).laplace(s) - a * b**2 / ((a + s) * (b + s) ** 2)) == 0
    p = sympy.Symbol("p")
    assert sympy.simplify(ep.DPH.geometric(p).var() - (1 - p) / p**2) == 0
    assert x.geometric_sum(p).equivalent(ep.PH.exponential(a * p))
    assert (b * x).equivalent(ep.PH.exponential(a / b))
    assert ep.mixture([y, y], [p, 1 - p]).minimal().order == 2


CUBIC = ep.match(ep.Moments.from_normalized([2.5, 10, 100, 200])).distribution
OTHER = ep.match([math.factorial(2 * k) for k in range(1, 8)]).distribution
IRRATIONAL = {
    "sum": lambda: CUBIC + OTHER + CUBIC,
    "mixture": lambda: ep.mixture([CUBIC, OTHER], [0.3, 0.7]),
    "maximum": lambda: ep.maximum(CUBIC, OTHER),
    "second of three": lambda: CUBIC.order_statistic(2, 3),
    "scaled": lambda: 3 * ep.minimum(CUBIC, OTHER),
    "geometric": lambda: OTHER.geometric_sum(0.5),
    "counted": lambda: ep.mixture([CUBIC], [0.5]).random_sum(ep.DPH.uniform(1, 2)),
    "equilibrium": lambda: OTHER.equilibrium(),
    "waiting": lambda: ep.MPH1(OTHER, load=0.8).waiting_time(),
}


@pytest.mark.parametrize("name", IRRATIONAL)
def test_irrational_rates_keep_rational_moments(name, tmp_path):
    d = IRRATIONAL[name]()
    assert all(value.is_Rational for value in (*d.moments(3), d.laplace(1)))
    assert all(
        agree(x, y, 40) for x, y in zip(numeric_moments(d, 3, 60), d.moments(3), strict=True)
    )
    ep.save(d, tmp_path / "model.json")
    for copy in (ep.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(d))):
        assert copy == d
        assert copy.moments(2).raw == d.moments(2).raw


def test_scalars_of_any_kind_multiply_from_the_left():
    x = ep.PH.exponential(6)
    assert {k * x for k in (3, 3.0, np.float64(3), sympy.Integer(3), "3")} == {ep.PH.exponential(2)}
    assert sum([x, x, x]) == ep.PH.erlang(3, 6)


X, N = ep.PH.erlang(200, 1), ep.DPH.geometric(0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: X + N, "discrete and a continuous"),
        (lambda: X + 1, "constant cannot be added"),
        (lambda: -1 * X, "the factor is -1"),
        (lambda: X * X, "the factor is not a number"),
        (lambda: 1.5 * N, "must be whole"),
        (lambda: ep.minimum(), "no distributions"),
        (lambda: ep.maximum(X, 3), "not int"),
        (lambda: ep.maximum(X, 2 * X), "10,000 phases"),
        (lambda: X.order_statistic(3, 2), "only 2 times"),
        (lambda: ep.mixture([X, X], [1]), "1 weight for 2"),
        (lambda: ep.mixture([X, X], [1, 1]), "weights sums to more than 1"),
        (lambda: X.geometric_sum(0), "p is 0"),
        (lambda: X.random_sum(X), "must be a DPH"),
        (lambda: (N + N).similar([[1, 1], [0, 1]]), "row 0 of B sums to 2"),
        (lambda: (N + N).similar([[1, 0], [1, 0]]), "B is singular"),
        (lambda: ep.DPH([1], [[1]]), "never ends from phase 0"),
        (lambda: ep.DPH([1], [[-0.5]]), r"matrix\[0, 0\] is -1/2"),
        (lambda: ep.DPH([1, 0], [[0.5, 0.6], [0, 0]]), "row 0 of matrix sums to more than 1"),
        (lambda: ep.DPH.uniform(3, 2), "high must be at least 3"),
        (lambda: ep.ME([1, 0], [[1, 2], [2, 4]]), "eigenvalue 0"),
        (lambda: ep.MG([1], [[1]]), "eigenvalue 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call()
