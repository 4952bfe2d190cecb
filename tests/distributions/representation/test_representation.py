import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import ImmutableMatrix, Rational

import exactph as ep
from tests.oracles import generators, matrix_moments

s = sympy.Symbol("s")


@given(generators(), st.sampled_from([2, 24]), st.booleans())
def test_moments_and_transform_against_the_inverse(pair, count, acyclic):
    alpha, rows = pair
    if acyclic:  # and in an order that is not triangular
        rows = [[v if j >= i else 0 for j, v in enumerate(row)] for i, row in enumerate(rows)]
        turn = [*range(1, len(rows)), 0]
        alpha, rows = [alpha[i] for i in turn], [[rows[i][j] for j in turn] for i in turn]
    d = ep.PH(alpha, rows)
    assert d.moments(count) == matrix_moments(alpha, rows, count)
    matrix = sympy.Matrix(rows)
    solved = (3 * sympy.eye(d.order) - matrix).solve(-matrix * sympy.ones(d.order, 1))
    expected = (sympy.Matrix([alpha]) * solved)[0] + 1 - sum(alpha)
    assert d.laplace(3) == d.laplace(s).subs(s, 3) == d.mgf(-3) == expected


@pytest.mark.parametrize(
    "linked", [lambda i, j: True, lambda i, j: j == (i + 1) % 66, lambda i, j: i % 7 <= j % 7]
)
def test_dense_sparse_and_block_generators(linked):
    phases = range(66)
    rows = [
        [-500 if i == j else linked(i, j) * (1 + (i * j + i) % 7) for j in phases] for i in phases
    ]
    alpha = [Rational(1, 66)] * 66
    # Fraction-free elimination in sympy; its inverse of a matrix this size takes seconds.
    matrix = -sympy.Matrix(rows).to_DM()
    first, a = matrix.solve_den(sympy.ones(66, 1).to_DM())
    second, b = matrix.solve_den(first)
    means = sum(first.to_Matrix()) / int(66 * a), 2 * sum(second.to_Matrix()) / int(66 * a * b)
    assert ep.PH(alpha, rows).moments(2) == means


@pytest.mark.parametrize(
    ("d", "transform"),
    [
        (ep.PH.exponential("1/2"), 1 / (2 * s + 1)),
        (ep.PH.erlang(3, 2), 8 / (s + 2) ** 3),
        (ep.PH.hypoexponential([1, 2]), 2 / ((s + 1) * (s + 2))),
        (ep.PH.hyperexponential([0.25, 0.5], [1, 2]), (1 + 1 / (s + 1) + 4 / (s + 2)) / 4),
        (ep.PH.coxian([1, 3], [0.5]), (1 + 3 / (s + 3)) / (2 * (s + 1))),
        (ep.PH.cf1([0.5, 0.5], [1, 3]), (1 + 1 / (s + 1)) * 3 / (2 * (s + 3))),
        (ep.PH.hyper_erlang([0.5, 0.5], [1, 2], [1, 3]), (1 / (s + 1) + 9 / (s + 3) ** 2) / 2),
        (ep.PH.erlang(2, sympy.sqrt(2)), 2 / (s + sympy.sqrt(2)) ** 2),
    ],
)
def test_constructors(d, transform):
    assert sympy.simplify(d.laplace(s) - transform) == 0
    assert sympy.simplify(d.moment(3) + transform.diff(s, 3).subs(s, 0)) == 0
    assert ep.PH(d.alpha, d.matrix) == d


def test_summary_statistics():
    d = ep.PH.erlang(4, 2)
    assert (d.moment(0), d.mean(), d.var(), d.std()) == (1, 2, 1, 1)
    assert (d.scv(), d.skewness(), d.kurtosis()) == (Rational(1, 4), 1, Rational(3, 2))


def test_the_mgf_diverges_from_the_slowest_rate_that_is_visited():
    d = ep.PH([0, 1], [[-1, 1], [0, -2]])
    assert [d.mgf(t) for t in (1, 2, 3)] == [2, sympy.oo, sympy.oo]
    cyclic = ep.PH([1, 0], [[-2, 2], [1, -2]])  # decays at 2 - sqrt(2) = 0.5857...
    assert cyclic.mgf("0.585").is_Rational
    assert cyclic.mgf("0.586") == cyclic.mgf(5) == sympy.oo


def test_long_chains_stay_sparse():
    d = ep.PH.erlang(10_000, 2)
    assert d.moments(2) == (5000, 25_002_500)
    assert d.laplace(2) == Rational(1, 2**10_000)
    assert d.matrix[9_998, 9_999] == 2
    matrix = ep.PH.erlang(300, 2).matrix
    assert (type(matrix), matrix[298, 299]) == (sympy.ImmutableSparseMatrix, 2)


@pytest.mark.parametrize("alpha", [[0.34, 0.56, 0.1], [1 / 3] * 3, np.full(3, 1 / 3, np.float32)])
def test_floats_that_miss_their_sum_by_rounding(alpha):
    d = ep.PH(alpha, [[-0.3, 0.1, 0.2], [0, -(0.1 + 0.2), 0.3], [0, 0, -1]])
    assert d.mass_at_zero == 0
    assert list(d.exits) == [0, 0, 1]


def test_exact_entries_are_never_altered():
    with pytest.warns(UserWarning, match="tolerance="):
        assert ep.PH(["0.3333333333333333"] * 3, -np.eye(3)).mass_at_zero == Rational(1, 10**16)
    assert ep.PH([Fraction(2, 3), 1 / 3], -np.eye(2)).alpha == ImmutableMatrix([[2, 1]]) / 3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.PH([], []), "alpha is empty"),
        (lambda: ep.PH([1], -1), "matrix must be a list of rows"),
        (lambda: ep.PH([1, 0], [[-1, 1]]), "matrix has 1 row, but there are 2 phases"),
        (lambda: ep.PH([1, 0], [[-1, 1], [-1]]), "row 1 of matrix has 1 entry"),
        (lambda: ep.PH([1, 0], -np.eye(3)), r"shape \(3, 3\)"),
        (lambda: ep.PH([1.5, -0.5], -np.eye(2)), r"alpha\[1\] is -1/2"),
        (lambda: ep.PH([0.6, 0.6], -np.eye(2)), "alpha sums to more than 1, by 1/5"),
        (lambda: ep.PH([1, 0], [[-1, -1], [0, -1]]), r"matrix\[0, 1\] is -1"),
        (lambda: ep.PH([1], [[1]]), r"matrix\[0, 0\] is 1"),
        (lambda: ep.PH([1], np.array([[np.nan]])), r"matrix\[0, 0\] is NaN"),
        (
            lambda: ep.PH([1, 0, 0], [[-0.3, 0.1, 0.2001], [0, -1, 0], [0, 0, -1]]),
            "row 0 of matrix sums to more than 0, by 1/10000",
        ),
        (lambda: ep.PH([1, 0, 0], [[-2, 1, 0], [0, -1, 1], [0, 1, -1]]), "never ends from phase 1"),
        (lambda: ep.PH.exponential(0), "rate is 0"),
        (lambda: ep.PH.erlang(2.5, 1), "k must be a whole number"),
        (lambda: ep.PH.erlang(10**9, 1), "10,000 phases"),
        (lambda: ep.PH.hyper_erlang([0.5, 0.5], [6000, 6000], [1, 2]), "10,000 phases"),
        (lambda: ep.PH.cf1([1], [1, 2]), "p has 1 entry, but rates has 2"),
        (lambda: ep.PH.cf1([1, 0], [1, -2]), r"rates\[1\] is -2"),
        (lambda: ep.PH.coxian([1, 2], [2]), r"p\[0\] is 2"),
        (lambda: ep.PH.exponential(1).moment(1024), "1,023 moments"),
        (lambda: ep.PH([0], [[-1]]).scv(), "the mean is 0"),
    ],
)
def test_refusals_name_the_entry(call, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call()


def test_behaves_as_a_value():
    d = ep.PH.cf1(["1/3", "2/3"], [1, 2])
    assert repr(d) == 'PH(["1/3", "2/3"], [[-1, 1], [0, -2]])'
    assert isinstance(d.matrix, ImmutableMatrix)
    assert d.alpha.shape == (1, 2)
    assert {d: 1}[pickle.loads(pickle.dumps(d))] == 1
    assert d != ep.PH.cf1(["1/3", "2/3"], [1, 3])
    assert r"\frac{1}{3} & \frac{2}{3}" in d._repr_latex_()
    with pytest.raises(AttributeError):
        d.alpha = None


def test_equal_entries_written_differently():
    first = ep.PH.exponential(sympy.sqrt(3 + 2 * sympy.sqrt(2)))
    second = ep.PH.exponential(1 + sympy.sqrt(2))
    assert first == second
    assert hash(first) == hash(second)
