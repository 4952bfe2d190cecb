import math
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy.parsing.mathematica import parse_mathematica

import exactph as ep

X = sympy.Symbol("x")
CUBIC = sympy.CRootOf(X**3 - 4 * X + 1, 2)
CYCLIC = ep.PH(["1/3", "1/2"], [[-3, "1/7"], [sympy.sqrt(2), -CUBIC]])
LAWS = [
    CYCLIC,
    ep.PH.erlang(40, "2/3"),
    ep.PH.exponential(Fraction(3**10000 + 1, 3**10000) / 10**20),
    ep.DPH.cf1(["1/4", "3/4"], ["1/3", 1]),
    ep.DPH.deterministic(1),
    ep.ME([2, -1], [[-1, 0], [0, -2]]),
    ep.match([1, 3, 20]).distribution,
]


def doubles(text):
    """Read a list as MATLAB and R do: each number becomes a double, and then they divide."""
    items = [item.partition("/") for item in re.findall(r"-?\d[\d.e/-]*", text)]
    return np.array([float(top) / float(bottom or 1) for top, _, bottom in items])


def from_triples(i, j, x, order):
    matrix = np.zeros((order, order))
    matrix[i.astype(int) - 1, j.astype(int) - 1] = x
    return matrix


@pytest.mark.parametrize("d", LAWS, ids=range(len(LAWS)))
@pytest.mark.parametrize("sparse", [False, True])
def test_matlab_and_r_give_the_arrays(d, sparse):
    alpha, matrix = d.to_numpy()
    assert (d.to_numpy(sparse=True)[1].toarray() == matrix).all()
    matlab = re.findall(r"\[(.*?)\]", d.to_matlab(sparse=sparse), re.S)
    r = re.findall(r"c\((.*?)\)", d.to_r(sparse=sparse).replace("numeric(0)", "c()"), re.S)
    for lists in (matlab, r):
        vector, *rest = map(doubles, lists)
        read = from_triples(*rest[:3], d.order) if sparse else rest[0].reshape(matrix.shape)
        assert (vector == alpha).all()
        assert (read == matrix).all()


def test_a_bare_line_end_in_matlab_only_ends_a_row():
    lines = ep.PH.erlang(40, "2/3").to_matlab(sparse=False).splitlines()
    assert all(line.endswith((";", ", ...")) for line in lines)
    assert sum(line.endswith(";") for line in lines) == 41


@given(st.integers(2, 10**30), st.integers(-200, 200))
def test_floats_are_correctly_rounded(n, scale):
    with mpmath.workprec(600):
        expected = float(mpmath.nstr(mpmath.cbrt(n) * mpmath.mpf(10) ** scale, 100))
    d = ep.PH.exponential(sympy.Pow(n, sympy.Rational(1, 3), evaluate=False) * sympy.S(10) ** scale)
    assert d.to_numpy()[1][0, 0] == -expected
    assert doubles(d.to_matlab().split("A =")[1]) == [-expected]


def test_a_value_just_past_a_tie_is_not_rounded_twice():
    d = ep.PH.exponential(1 + sympy.Rational(1, 2**53) + sympy.sqrt(2) / 10**30)
    assert d.to_numpy()[1][0, 0] == -math.nextafter(1, 2)
    assert doubles(d.to_matlab().split("A =")[1]) == [-math.nextafter(1, 2)]


@pytest.mark.parametrize("d", [LAWS[-1], LAWS[3], ep.PH.exponential(1 / (1 + sympy.sqrt(3)))])
def test_mathematica_is_exact(d):
    alpha, matrix, _ = (part.partition("=")[2] for part in d.to_mathematica().split(";"))
    rows = [list(row) for row in parse_mathematica(" ".join(matrix.split()))]
    assert type(d)(list(parse_mathematica(alpha)), rows) == d


def test_roots_precision_marks_and_sparse_forms():
    assert "{Sqrt[2], -Root[1 - 4*#^1 + 1*#^3 &, 3]}" in CYCLIC.to_mathematica()
    assert "-3.33`3*^-10" in ep.PH.exponential("1/3000000000").to_mathematica(digits=3)
    assert "SparseArray[{{1, 1} -> -2/3, {1, 2} -> 2/3," in LAWS[1].to_mathematica()
    assert r"A_{40,40} = -\frac{2}{3}" in LAWS[1].to_latex()
    assert "1.41 & -1.86" in CYCLIC.to_latex(digits=3)
    assert "1.41, -1.86" in CYCLIC.to_r(digits=3)


@pytest.mark.parametrize("factor", [1, sympy.sqrt(2)])
def test_long_numbers(factor):
    d = ep.PH.exponential(factor * sympy.Rational(10**5000 + 1, 10**5000))
    for text in (d.to_latex(), d.to_mathematica()):
        assert "1" + "0" * 4999 + "1" in text


def test_symbols():
    d = ep.PH.exponential(sympy.Symbol("mu", positive=True))
    assert "{{-mu}}" in d.to_mathematica()
    assert r"\mu" in d.to_latex()
    with pytest.raises(ep.ExactPHError, match="symbols need values"):
        d.to_numpy()
    with pytest.raises(ep.ExactPHError, match="something else"):
        ep.PH.exponential(sympy.Symbol("E", positive=True)).to_mathematica()


@pytest.mark.parametrize("method", ["to_numpy", "to_matlab", "to_r"])
@pytest.mark.parametrize(
    ("d", "cause"),
    [
        (ep.PH.exponential("1e400"), "too large"),
        (ep.PH.exponential("1e-400"), "never end"),
        (ep.DPH.geometric("1e-20"), "never end"),
    ],
)
def test_what_floats_cannot_hold_is_refused(method, d, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        getattr(d, method)()


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("holder", [np.array, np.matrix, np.float32])
def test_from_numpy(holder):
    d = ep.PH(holder([[0.1, 0.9]]), holder([[-0.3, 0.1], [0.7, -0.7]]))
    assert d == ep.PH(["1/10", "9/10"], [["-3/10", "1/10"], ["7/10", "-7/10"]])


@pytest.mark.parametrize("d", LAWS, ids=range(len(LAWS)))
@pytest.mark.parametrize("sparse", [False, True])
def test_round_trip_through_floats(d, sparse):
    back = type(d)(*d.to_numpy(sparse=sparse))
    assert (back.mass_at_zero == 0) == (d.mass_at_zero == 0)
    assert float(back.moment(3)) == pytest.approx(float(d.moment(3)), rel=1e-13)
