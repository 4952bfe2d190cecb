"""Horváth and Telek, "Matching more than three moments with acyclic phase type distributions"."""

from decimal import ROUND_DOWN, Context, Decimal

import pytest
import sympy
from sympy import Rational

import exactph as ep
from tests.oracles import cf1_moments

EXAMPLES = {
    4: ("7/50 2/25 11/50 9/25 1/5", "6/5 3/2 21/5 11/2 33/5"),
    5: ("7/50 2/25 11/50 9/25 3/25 2/25", "6/5 3/2 16/5 21/5 11/2 33/5"),
    6: ("7/50 2/25 3/100 9/25 3/25 2/25 19/100", "6/5 3/2 16/5 21/5 11/2 33/5 7"),
    7: ("7/50 2/25 3/100 9/25 3/25 2/25 11/100 2/25", "6/5 3/2 16/5 21/5 11/2 33/5 7 36/5"),
}
PRINTED_MEAN_AND_N2 = {
    4: ("5121/7700", "591837100/236021769"),
    5: ("28031/30800", "13910465950/7071632649"),
    6: ("109033/123200", "231370003400/106993755801"),
}
TABLE_2 = {
    "D1": ([2.5, 10], "2.412e-3 9.975e-1", "9.352e-2 1.026"),
    "D2": ([2.5, 10, 100, 200], "3.349e-5 1.205e-1 8.794e-1", "2.436e-2 5.380e-1 1.291"),
    "D3": ([2.5, 10, 50, 200], "4.383e-7 2.884e-3 9.971e-1", "1.228e-2 1.024e-1 1.029"),
    "D4": ([2.5, 10, 100, 400], "9.187e-7 4.958e-3 9.950e-1", "1.041e-2 1.335e-1 1.038"),
    "D5": ([2.5, 10, 50, 400], "9.500e-9 2.575e-3 9.974e-1", "4.828e-3 9.654e-2 1.027"),
}


def cut(values, digits):
    """The paper's tables cut figures off; they do not round."""
    context = Context(prec=digits, rounding=ROUND_DOWN)
    return [context.create_decimal(str(sympy.N(value, 30))) for value in values]


@pytest.mark.parametrize("number", EXAMPLES)
def test_examples_come_back_as_identical_rationals(number):
    p, rates = ([Rational(value) for value in text.split()] for text in EXAMPLES[number])
    moments = ep.Moments(cf1_moments(p, rates, 2 * len(p) - 1))
    if number in PRINTED_MEAN_AND_N2:
        assert (moments[0], moments.normalized[0]) == tuple(
            map(Rational, PRINTED_MEAN_AND_N2[number])
        )
    verdict = ep.match(ep.Moments.from_normalized(moments.normalized, mean=moments[0]))
    assert list(verdict.distribution.alpha) == p
    assert list(-verdict.distribution.matrix.diagonal()) == rates
    assert verdict.minimal
    assert verdict.verify()


def test_the_canonical_row_of_table_1():
    verdict = ep.match([1, "42/25", "61614/15625", "4654584/390625", "17249112/390625"])
    assert verdict.distribution == ep.PH.cf1(["1/3", "1/2", "1/6"], ["25/18", "25/12", "25/9"])


@pytest.mark.parametrize("name", TABLE_2)
def test_table_2(name):
    normalized, p, rates = TABLE_2[name]
    found = ep.match(ep.Moments.from_normalized(normalized)).distribution
    assert cut(found.alpha, 4) == [Decimal(value) for value in p.split()]
    assert cut(-found.matrix.diagonal(), 4) == [Decimal(value) for value in rates.split()]


@pytest.mark.parametrize(
    ("given", "printed"),
    [([2.5, 10], ["34.16", "52.23"]), ([2.5, 10, 50, 200], ["429.46", "560.28"])],
)
def test_the_last_two_moments_of_d1_and_d6_are_derived(given, printed):
    extended = ep.Moments.from_normalized(given).extend(len(given) + 3)
    for value, text in zip(extended.normalized[-2:], printed, strict=True):
        assert abs(value - Rational(text)) < Rational(1, 100)  # 560.28 is rounded, the rest cut off
    assert ep.match(extended).order == len(given) // 2 + 1
    assert ep.match(ep.Moments.from_normalized(given + printed)).status == "infeasible"


@pytest.mark.parametrize("last", [(1000, 2000), (600, 2000), (1000, 2800), (600, 2800)])
def test_table_3_needs_four_phases(last):
    verdict = ep.match(ep.Moments.from_normalized([2.5, 10, 50, 200, *last]))
    assert (verdict.status, verdict.order, verdict.minimal) == ("feasible", 4, True)
    assert verdict.verify()
