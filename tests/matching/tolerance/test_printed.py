"""Moments that are right to their printed digits, and the advice that leads there."""

import pickle
import random
import re
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy
from sympy import Rational

import exactph as ep
from exactph.errors import RoundingWarning
from exactph.papers.aph_rational import starting_distribution
from exactph.verdicts.moment_box import Box

THIRDS = ["0.33333", "0.22222", "0.22222"]


@pytest.mark.parametrize("kind", [str, float, Decimal, np.float32])
def test_five_digits_give_the_exponential(kind):
    moments = [kind(text) for text in THIRDS]
    assert 'an exponential: pass tolerance="printed"' in str(ep.match(moments))
    verdict = ep.match(moments, tolerance="printed")
    assert verdict.distribution == ep.PH.exponential(3)
    assert pickle.loads(pickle.dumps(verdict)).verify()


def test_a_feasible_verdict_says_what_a_rounding_error_costs():
    verdict = ep.match([1, 1 + 1 / 3], order="any")
    assert verdict.order == 4
    assert 'Erlang(3), with fewer phases: pass tolerance="printed"' in str(verdict)
    with pytest.warns(RoundingWarning, match=r"Erlang\(3\)"):
        assert ep.fewest_phases(1, 1 / 3) == 4
    with pytest.warns(RoundingWarning, match=r"Erlang\(1\)"):
        assert ep.fewest_phases(1, 0.1 * 3 / 0.3) == 2


@pytest.mark.parametrize(
    "moments", [[1, "4/3"], [1, "1.2"], [1, "1/2", 3], [1, "8/5", "7/2", 10, 36], [0.0, 0.0]]
)
def test_exact_or_short_numbers_get_no_advice_on_rounding(moments):
    assert "rounding" not in str(ep.match(moments, order="any", budget=0))


def test_the_floats_of_the_papers_aph8_lead_to_eight_phases():
    moments = [float(m) for m in starting_distribution(7).moments(15)]
    assert 'an APH(8): pass tolerance="printed"' in str(ep.match(moments))
    verdict = ep.match(moments, tolerance="printed", budget=0)
    assert (verdict.order, verdict.minimal, verdict.verify()) == (8, True, True)


def test_computed_floats_are_offered_a_tolerance_that_works():
    moments = [1 / 3, 2 / 9 * (1 + 4e-15), 2 / 9]
    tolerance = re.search(r"pass tolerance=(\S+)\.", str(ep.match(moments, order=1)))[1]
    assert float(tolerance) <= 1e-13
    assert ep.match(moments, tolerance=tolerance, budget=0, seed=7).order == 1


def test_the_digits_count_in_the_values_as_given():
    given = ["2.5", 10, "34.16", "52.23"]
    verdict = ep.match(ep.Moments.from_normalized(given), tolerance="printed")
    own = verdict.distribution.moments(5)
    assert (verdict.order, verdict.verify(), own[0]) == (2, True, 1)
    for found, value, half in zip(
        own.normalized, given, ["1/20", 0, "1/200", "1/200"], strict=True
    ):
        assert abs(found - Rational(value)) <= Rational(half)


def test_trailing_zeros_are_digits():
    assert ep.match(ep.Moments.from_mean(2, cv="0.577"), order=3, tolerance="printed")
    verdict = ep.match(ep.Moments.from_mean(2, cv="0.5770"), order=3, tolerance="printed")
    assert (verdict.status, verdict.verify()) == ("infeasible", True)


def test_whole_numbers_and_fractions_stay_exact():
    assert ep.match([1, "4/3", 2], tolerance="printed").distance in (None, 0)
    assert (
        ep.match([1, "1.33333", "2.22222"], order=3, tolerance="printed").distribution.mean() == 1
    )


@pytest.mark.parametrize(
    "build",
    [
        ep.Moments,
        ep.Moments.from_reduced,
        ep.Moments.from_factorial,
        ep.Moments.from_cumulants,
        lambda v: ep.Moments.from_normalized(v[1:], v[0]),
        lambda v: ep.Moments.from_central([0, *v[1:]], v[0]),
        lambda v: ep.Moments.from_mean(v[0], cv=v[1], skewness=v[2]),
        lambda v: ep.Moments.from_mean(v[0], var=v[1], skewness=v[2]),
    ],
)
def test_the_box_of_the_proofs_holds_every_rounding(build):
    given = ["1.5", "3.25", "40.0"]
    box = Box.of(ep.match(build(given), order=1, tolerance="printed", budget=0)._problem)
    halves = [Fraction(1, 20), Fraction(1, 200), Fraction(1, 20)]
    for sides in product([-1, 1], repeat=3):
        corner = build([Fraction(v) + s * h for v, s, h in zip(given, sides, halves, strict=True)])
        for moment, centre, radius in zip(corner, box.centres[1:], box.radii[1:], strict=True):
            assert abs(moment - Rational(str(centre))) <= Rational(str(radius))


@pytest.mark.parametrize("seed", range(6))
def test_printed_moments_of_a_member_need_no_more_phases(seed):
    draw = random.Random(seed)
    order, digits = draw.randint(2, 3), draw.randint(4, 9)
    weights = [draw.randint(1, 9) for _ in range(order)]
    rates = sorted(Fraction(draw.randint(1, 60), 7) for _ in range(order))
    law = ep.PH.cf1([Fraction(w, sum(weights)) for w in weights], rates)
    printed = ep.Moments([f"{float(m):.{digits}e}" for m in law.moments(2 * order + 1)])
    verdict = ep.match(printed, tolerance="printed")
    assert verdict.order <= order
    assert verdict.verify()
    with pytest.warns(RoundingWarning, match="those given need order"):
        assert printed.revealed_order("printed") <= order


def test_the_revealed_order_moves_nothing_unasked():
    moments = ep.Moments([float(m) for m in ep.PH.erlang(2, 3).moments(7)])
    with pytest.warns(RoundingWarning, match='have order 2: .* tolerance="printed"'):
        assert moments.revealed_order() == 4
    with pytest.warns(RoundingWarning, match="have order 2"):
        assert moments.revealed_order(tolerance=1e-12) == 2
    assert ep.Moments([1, 3, 20]).revealed_order(tolerance=1e-3) == 2


def test_a_prefix_keeps_its_digits():
    assert ep.match(ep.Moments([*THIRDS, 7])[:3], tolerance="printed").order == 1


def test_an_unknown_word_is_no_tolerance():
    with pytest.raises(ep.ExactPHError, match='a number or "printed"'):
        ep.match(THIRDS, tolerance="print")


@pytest.mark.parametrize("spread", [{"scv": "1/4"}, {"cv": 0.5}, {"var": 1}, {"std": 1}])
def test_from_mean_gives_the_moments_of_an_erlang(spread):
    moments = ep.Moments.from_mean(2, **spread, skewness=1, kurtosis="3/2")
    assert moments == [sympy.rf(4, k) / 2**k for k in range(1, 5)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"scv": 1, "cv": 1}, "one measure of spread"),
        ({"cv": -1}, "cv is -1"),
        ({"skewness": 2}, "needs a measure of spread"),
        ({"var": 1, "kurtosis": 6}, "needs the skewness"),
    ],
)
def test_from_mean_names_what_is_wrong(arguments, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.Moments.from_mean(1, **arguments)


def test_a_spread_printed_as_zero_is_not_taken_as_exact():
    constant = ep.Moments.from_mean("1.000", scv="0.00")
    assert "deterministic" in str(ep.match(constant))
    with pytest.raises(ep.ExactPHError, match="printed as 0"):
        ep.match(constant, order="any", tolerance="printed")


@pytest.mark.parametrize(("mean", "cv"), [(1, "0.1"), ("0.2", "0.3")])
def test_one_digit_of_spread_beside_a_skewness(mean, cv):
    moments = ep.Moments.from_mean(mean, cv=cv, skewness="0.9")
    verdict = ep.match(moments, order=3, tolerance="printed", budget=0)
    assert not verdict
    assert verdict.verify()


def test_advice_on_a_match_of_a_thousand_phases():
    assert "APH(1000)" in str(ep.match(["1", "1.001"], order="any")).replace(",", "")
