"""Signs and recurrences at the places where one route hands over to the next."""

from itertools import product

import pytest
from flint import fmpq_mat
from sympy import Pow, Rational, S, Symbol, cbrt, exp, log, sqrt

from exactph.arithmetic.algebra import hankel
from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.algebra.stability import is_hurwitz
from exactph.arithmetic.numbers import signs
from exactph.arithmetic.numbers.balls import accuracy
from exactph.errors import UndecidedError

ZERO = sqrt(3 + 2 * sqrt(2)) - sqrt(2) - 1


@pytest.mark.parametrize("zero", [ZERO, cbrt(7 + 5 * sqrt(2)) - 1 - sqrt(2)], ids=str)
@pytest.mark.parametrize("side", [-1, 0, 1])
def test_a_tiny_number_beside_a_hidden_zero_keeps_its_sign(zero, side):
    assert signs.sign(zero + side * S(2) ** -3000) == side
    assert signs.sign(zero + side * (sqrt(2) - 1) ** 850) == side


def test_a_transcendental_zero_is_not_guessed():
    with pytest.raises(UndecidedError):
        signs.sign(log(6) - log(2) - log(3) + ZERO * exp(1))


def test_cancellation_costs_no_accuracy():
    assert accuracy(signs.accurate_ball(ZERO + S(2) ** -1000, 200)) >= 200


@pytest.mark.parametrize("side", [-1, 1])
def test_a_hidden_tie_rounds_away_from_zero(side):
    for step, digit in [(-1, 2), (0, 3), (1, 3)]:
        value = side * (ZERO + Rational(25, 1000) + step * S(10) ** -2000)
        assert signs.rounded_rational(value, 1) == side * Rational(digit, 100)


def test_signs_and_equality_with_symbols():
    x, y = Symbol("x", positive=True), Symbol("y")
    assert [signs.known_sign(v) for v in (x, -x, x - 1, y, ZERO)] == [1, -1, None, None, 0]
    assert [signs.equal(ZERO + 1, S(k)) for k in (-1, 1)] == [False, True]


def test_routh_checks_every_row():
    """The first has the roots 1 ± 2i and -3."""
    assert not is_hurwitz(tuple(map(S, (15, -1, 1, 1))))
    for a, b, c in product((-1, 0, 1, 2), repeat=3):
        assert is_hurwitz((S(c), S(b), S(a), S.One)) == (a > 0 and 0 < c < a * b)


@pytest.mark.parametrize("unit", [S.One, sqrt(2) / 100], ids=str)
def test_a_recurrence_is_a_matter_of_ranks(unit):
    sequences = [(0, 0, 0), (0, 0, 1), (1, 2, 4), (1, 2, 5), (1, 1, 2, 3, 5), (1, 1, 2, 3, 6)]
    for terms, order in product(sequences, range(1 - unit.is_Rational, 5)):
        ranks = {
            fmpq_mat([terms[k : k + width] for k in range(len(terms) - order)]).rank()
            for width in (order, order + 1)
        }
        series = Series(tuple(unit * term for term in terms))
        assert hankel.obeys_recurrence(series, order) == (len(ranks) == 1)


@pytest.mark.parametrize("unit", [S.One, sqrt(2)], ids=str)
@pytest.mark.parametrize(
    ("terms", "minor"),
    [
        ((1, 2, 4, 8, 16), (2, 0, True)),
        ((1, 2, 4, 9), (2, 0, False)),
        ((1, 2, 4, 8, 17), (2, 0, False)),
        ((1, 2, 3), (2, -1, False)),
    ],
)
def test_a_minor_terminates_if_it_is_zero_and_forces_the_rest(terms, minor, unit):
    series = Series(tuple(term * unit**k for k, term in enumerate(terms)))
    assert hankel.first_nonpositive_minor(series) == hankel.Minor(*minor)
    assert [hankel.minor_sign(series, k) for k in range(3)] == [1, 1, minor[1]]


@pytest.mark.parametrize("root", [2, 3])
def test_the_size_of_a_radicand_counts_in_the_proof_of_a_zero(root):
    big = S(2) ** 1500 + sqrt(3)
    radical = Pow(big**root + 1, Rational(1, root), evaluate=False)
    assert signs.sign(radical - big) == 1


def test_short_numbers_may_cancel_to_thousands_of_bits():
    assert signs.sign(log(6) - log(2) - log(3) + exp(-exp(8))) == 1
