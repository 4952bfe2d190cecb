from fractions import Fraction

import sympy
from hypothesis import given
from hypothesis import strategies as st

from exactph.arithmetic.algebra.hankel import first_nonpositive_minor, minor_sign, obeys_recurrence
from exactph.arithmetic.algebra.modular import _prime
from exactph.arithmetic.algebra.pade import berlekamp_massey, generates, pade_approximant
from exactph.arithmetic.algebra.series import Series
from tests.oracles import cf1_moments

# Few distinct values make singular Hankel matrices common.
sequences = st.lists(st.sampled_from([0, 0, 1, 1, 2, -1]), min_size=1, max_size=18)


def series(values):
    return Series([sympy.Rational(value) for value in values])


@given(sequences, st.integers(0, 9))
def test_three_routes_to_the_order_agree(values, most):
    terms = series(values)
    most = min(most, len(values) // 2)
    fit = pade_approximant(terms, most)
    least = next(n for n in range(len(values) + 1) if obeys_recurrence(terms, n))
    assert fit == berlekamp_massey(terms, most)
    assert fit.is_complete == (least <= most) == generates(fit.function, terms)
    assert fit.least_order == least if fit.is_complete else most < fit.least_order <= least


def test_primes_that_lose_rank_or_divide_a_denominator():
    first, second = _prime(0), _prime(1)
    for bases in (
        [1, 1 + first, 2, 3, 4, 5, 6],
        [1, 1 + first * second, 2, 3, 4, 5, Fraction(1, _prime(2))],
    ):
        fit = pade_approximant(series(sum(Fraction(b) ** k for b in bases) for k in range(14)))
        x = sympy.Symbol("x")
        assert fit.is_complete
        expected = sympy.Poly(sympy.prod(1 - sympy.Rational(b) * x for b in bases), x)
        assert list(fit.function.denominator) == expected.all_coeffs()[::-1]


@given(
    st.integers(1, 14), st.integers(0, 13), st.sampled_from([Fraction(1, 2), Fraction(9, 10), 2])
)
def test_the_continued_fraction_finds_the_first_bad_determinant(count, place, factor):
    values = [1, *cf1_moments([Fraction(1, 2)] * 2, [1, 3], count)]
    values[1 + place % count] *= factor
    signs = [
        sympy.sign(
            sympy.Matrix(k // 2 + 1, k // 2 + 1, lambda i, j, k=k: values[i + j + k % 2]).det()
        )
        for k in range(len(values))
    ]
    assert [minor_sign(series(values), k) for k in range(len(values))] == signs
    found = first_nonpositive_minor(series(values))
    assert (found and found.index) == next((k for k, s in enumerate(signs) if s <= 0), None)
