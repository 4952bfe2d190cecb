import pickle
import re
from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
import sympy
from flint import ctx
from sympy import Rational

import exactph as ep
from exactph.matching.tolerance.obstacles import NegativeExpectation, box_obstacle
from exactph.moments.tolerance import Relative
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem

ROUNDED = ep.Moments.from_normalized([2.5, 10, 34.16, 52.23])
COMPLEX = [1, 1.6, 3.5, 10, 36]
LOOP = ep.PH([1, 0, 0], [["-0.7", "0.7", 0], [0, "-0.7", "0.7"], ["0.2", 0, "-0.7"]])


def floats(distribution, count):
    return [float(moment) for moment in distribution.moments(count)]


def problem(moments, most, tolerance=None, family="aph"):
    within = tolerance and Relative(Rational(tolerance))
    return FeasibilityProblem(ep.Moments(moments), Family.named(family), most, tolerance=within)


def distance_by_matrices(verdict):
    found = verdict.distribution
    row, inverse, errors = sympy.Matrix([list(found.alpha)]), (-found.matrix).inv(), []
    for k, given in enumerate(verdict.moments, 1):
        row = k * row * inverse
        errors.append(abs(sum(row) / given - 1))
    return max(errors)


@pytest.mark.parametrize("rate", ["0.7", "3.3", "7e-20"])
@pytest.mark.parametrize("tolerance", [1e-12, 1e-9])
@pytest.mark.parametrize(("count", "order"), [(9, None), (5, 5), (3, "any")])
def test_float_moments_of_an_erlang_give_five_phases(rate, tolerance, count, order):
    erlang = ep.PH.erlang(5, rate)
    verdict = ep.match(floats(erlang, count), order=order, tolerance=tolerance)
    assert (verdict.order, verdict.minimal, verdict.verify()) == (5, True, True)
    assert verdict.distance == 0 or verdict.distribution == erlang


@pytest.mark.parametrize(
    ("family", "original"),
    [
        ("aph", ep.PH.erlang(10, "3.3")),
        ("aph", ep.PH.cf1(["0.3", 0, "0.7", 0, 0], [1, 1, "3.3", "3.3", "3.3"])),
        ("aph", ep.PH.cf1(["0.3", 0, 0, 0, "0.7", 0, 0, 0], [1, 1, 1, 2, 2, 5, 5, 5])),
        ("aph", ep.PH.cf1([1, 0, 0, 0, 0, 0], ["0.7", 2, 3, 4, 5, 6])),
        ("adph", ep.DPH.negative_binomial(5, "0.7")),
        ("adph", ep.DPH.cf1(["1/3", "1/3", 0, "1/3"], [1, 1, 1, 1])),
        ("adph", ep.DPH.cf1(["1/3", "2/3", 0, 0], ["0.3", "0.3", 1, 1])),
        ("ph", LOOP),
        ("me", LOOP),
    ],
)
def test_laws_on_a_border_come_back(family, original):
    verdict = ep.match(floats(original, 2 * original.order + 1), family, tolerance=1e-13)
    assert verdict.distribution.equivalent(original)
    assert (verdict.reason, verdict.order) == ("within_tolerance", original.order)
    assert verdict.verify()


def test_thirty_digits_at_order_ten():
    rates = ["0.7"] * 3 + [2, 2, 3, 3] + ["5.1"] * 3
    original = ep.PH.cf1(["0.3", 0, 0, 0, "0.7", 0, 0, 0, 0, 0], rates)
    verdict = ep.match([sympy.N(m, 40) for m in original.moments(19)], tolerance="1e-30")
    assert verdict.distribution == original
    assert verdict.minimal


def test_a_density_that_touches_zero_is_found_as_me():
    original = ep.ME([3, -3, 1], sympy.diag(-1, -2, -3) * Rational(7, 10)).moments(5)
    verdict = ep.match([float(m) for m in original], "me", tolerance=1e-12)
    assert verdict.order == 3
    assert verdict.verify()


def test_rounded_moments_lose_a_phase():
    before, verdict = ctx.prec, ep.match(ROUNDED, tolerance=1e-3)
    assert (verdict.order, verdict.minimal, verdict.verify()) == (2, True, True)
    assert 0 < verdict.distance == distance_by_matrices(verdict) <= Rational(1, 1000)
    assert verdict.witness["distance"] == verdict.distance
    assert "not equal" in str(verdict)
    assert pickle.loads(pickle.dumps(verdict)).verify()
    assert ctx.prec == before


def test_a_wrong_distance_or_tolerance_fails_the_proof():
    verdict = ep.match(ROUNDED, tolerance=1e-3)
    certificate, asked = verdict._certificate, verdict._problem
    for factor in (Rational(99, 100), Rational(101, 100)):
        assert not replace(certificate, distance=verdict.distance * factor).proves(asked)
    assert not certificate.proves(replace(asked, tolerance=Relative(verdict.distance / 2)))
    assert not certificate.proves(asked.at(1))


def test_the_largest_error_is_minimised_not_the_squares():
    """An exponential of mean t is off by t - 1 and 1 - t^2/1.1: both are 0.0319 at best."""
    assert ep.match([1, "2.2"], order=1, tolerance="0.0325").order == 1
    assert not ep.match([1, "2.2"], order=1, tolerance="0.031")


def test_an_exact_match_is_kept_unless_a_near_one_is_smaller():
    assert ep.match([1, 3, 20], tolerance=1e-6).distance == 0
    assert ep.match([1, "2.000001", "6.0001"], tolerance=1e-3).order == 1


def test_irrational_moments():
    moments = [sympy.pi, 2 * sympy.pi**2 + Rational(1, 10**9), 6 * sympy.pi**3]
    verdict = ep.match(moments, tolerance=1e-6)
    assert (verdict.order, verdict.verify()) == (1, True)
    assert abs(verdict.distance - distance_by_matrices(verdict)).evalf(30, chop=1e-25) == 0


@pytest.mark.parametrize(
    ("moments", "family"),
    [
        ([1, "1/2", 3], "aph"),
        ([1, 2, 3], "me"),
        ([-1, 2], "ph"),
        ([1, 0, 1], "adph"),
        ([0], "aph"),
        (["1/2"], "adph"),
        (["3/2", "2.3"], "adph"),
    ],
)
def test_boxes_without_any_distribution(moments, family):
    verdict = ep.match(moments, family, "any", tolerance=1e-3)
    assert (verdict.status, verdict.reason, verdict.verify()) == ("infeasible", "not_moments", True)


def test_a_polynomial_must_not_be_negative_on_the_support():
    asked = problem(["1/2", "1/2"], 2, "1/1000")
    for roots in [(1,), (0, 2)]:
        assert not NegativeExpectation(roots, (sympy.S.One,), sympy.S.Zero).proves(asked)


@pytest.mark.parametrize(
    ("moments", "most"), [([1, "1.2"], 4), ([1, 3, 20], 1), ([1, "0.99", 1], 2), (ROUNDED, 1)]
)
def test_obstacles_hold_at_every_corner_and_not_for_a_wide_box(moments, most):
    verdict = ep.match(moments, order=most, tolerance=1e-3)
    assert (verdict.status, verdict.verify()) == ("infeasible", True)
    for corner in product([Fraction(999, 1000), Fraction(1001, 1000)], repeat=len(moments)):
        moved = [m * factor for m, factor in zip(verdict.moments, corner, strict=True)]
        assert ep.match(moved, order=most).status == "infeasible"
    assert not verdict._certificate.proves(problem(moments, most, "9/10"))


@pytest.mark.parametrize("family", ["aph", "adph"])
def test_no_obstacle_refutes_a_box_that_holds_a_member(family):
    kind = ep.DPH if family == "adph" else ep.PH
    for order, count, side in product([1, 2, 4], [2, 5, 8], [1, -1]):
        member = kind.cf1([1] + [0] * (order - 1), ["0.9"] * order).moments(count)
        moved = [m / (1 + side * Rational(-1) ** k / 1000) for k, m in enumerate(member)]
        assert box_obstacle(problem(moved, order, "1/1000", family)).refuted < order


def test_a_failed_search_is_undecided_seeded_and_reports_progress():
    shares, asked = [], {"family": "ph", "order": 5, "tolerance": 1e-3}
    moments = floats(ep.PH.cf1(["1/9", 0, 0, 0, "8/9", 0, 0, 0], [1] * 4 + [5] * 4), 8)
    verdict = ep.match(moments, **asked, progress=lambda _, share: shares.append(share))
    assert (verdict.status, verdict.reason) == ("undecided", "tolerance_search")
    assert shares
    assert all(0 <= share <= 1 for share in shares)
    assert verdict._certificate == ep.match(moments, **asked)._certificate
    reached = float(re.search(r"least distance reached is about (\S+),", str(verdict))[1])
    assert ep.match(moments, order=5, tolerance=1.1 * reached)


def test_a_box_is_out_of_reach_until_it_is_wide_enough():
    verdict = ep.match(COMPLEX, tolerance=1e-6)
    assert (verdict.status, verdict.verify()) == ("infeasible", True)
    assert ep.match(COMPLEX, tolerance=3e-3).order == 3
