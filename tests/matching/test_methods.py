"""The named matchers, and moving moments to the nearest feasible ones."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational as R

import exactph as ep
from exactph.arithmetic.numbers.signs import equal, rounded
from exactph.errors import ArgumentError
from exactph.matching.methods import METHODS
from exactph.matching.three_moments.hyperexponential import NotHyperexponential

HAIR = R(1, 10**60)
THREE = ("erlang_coxian", "erlang_coxian_positive", "minimal")
seeded = settings(max_examples=15, derandomize=True, deadline=None)
positive = st.fractions("1/20", 2, max_denominator=24).map(R)


def normalized(*values, mean=1):
    return ep.Moments.from_normalized(values, mean=mean)


def assert_all_match(moments):
    complete, without_mass, minimal = verdicts = [ep.match(moments, method=m) for m in THREE]
    for verdict, method in zip(verdicts, THREE, strict=True):
        assert verdict.reason == method
        assert verdict.verify()
        assert verdict.distribution.moments(3).raw == moments.raw
    assert without_mass.distribution.mass_at_zero == 0 == minimal.distribution.mass_at_zero
    assert minimal.minimal
    assert minimal.order <= without_mass.order <= minimal.order + 2
    assert complete.order <= minimal.order + 1


@seeded
@given(positive, positive, positive)
def test_every_matcher_returns_its_moments(mean, scv, gap):
    assert_all_match(normalized(1 + scv, (1 + scv) * (1 + gap / 3), mean=mean))


@pytest.mark.parametrize("n2", [R(5, 4), R(13, 10), R(3, 2), 2, 3])
@pytest.mark.parametrize("step", [-HAIR, 0, HAIR, R(-1, 10), 5])
def test_on_and_beside_the_line_of_gamma_laws(n2, step):
    assert_all_match(normalized(n2, 2 * n2 - 1 + step))


def test_the_complete_solution_has_mass_at_zero_and_then_claims_no_minimum():
    verdict = ep.match(normalized(2, "5/2"), method="erlang_coxian")
    assert verdict.distribution == ep.PH.hyper_erlang(["2/3"], [3], [2])
    assert not verdict.minimal


def test_a_method_that_does_not_fit_is_infeasible_only_by_proof():
    moments = normalized("1.49", 2)
    assert ep.match(moments, order=3, method="minimal")
    for order, status in ((3, "undecided"), (2, "infeasible")):
        verdict = ep.match(moments, order=order, method="erlang_coxian")
        assert verdict.status == status
        assert verdict.verify()
    for method in THREE:
        assert ep.match(normalized(3, 3 + HAIR), method=method).reason == "too_many_phases"
        assert ep.match(normalized(1 + HAIR, 3), method=method).reason == "too_many_phases"
        assert ep.match([1, "1/2", 3], method=method).reason == "not_moments"


@seeded
@given(positive, positive, positive)
def test_telek_heindl_recovers_a_law_of_two_phases(p, first, second):
    for kind, family in ((ep.PH, "aph"), (ep.DPH, "adph")):
        law = kind.cf1([p / 2, 1 - p / 2], [first / 2, second / 2])
        verdict = ep.match(law.moments(3), family, method="telek_heindl", adjust=True)
        assert verdict.verify()
        assert verdict.minimal
        assert verdict.distribution.equivalent(law)


@pytest.mark.parametrize("family", ["aph", "ph", "me", "adph"])
@pytest.mark.parametrize("moments", [[4, 17], [4, 28], [4, 32], [4, 99]])
def test_two_moments(family, moments):
    verdict = ep.match(moments, family, method="two_moments")
    assert verdict.verify()
    assert verdict.distribution.moments(2).raw == tuple(moments)


@pytest.mark.parametrize("method", METHODS)
def test_wrong_requests(method):
    with pytest.raises(ArgumentError, match="moments, not 4"):
        ep.match([1, 2, 6, 24], method=method)
    with pytest.raises(ArgumentError, match="2 or 3 moments"):
        ep.match([1], adjust=True)
    if method in THREE:
        with pytest.raises(ArgumentError, match="continuous time"):
            ep.match([2, 6, 26], "adph", method=method)


@pytest.mark.parametrize("method", [None, "minimal"])
@pytest.mark.parametrize(
    ("given", "order", "moved"),
    [
        (("1.49", 1), 3, ("1.49", "1.90896404824")),
        (("1.49", 9), 3, ("1.49", "2.05113213323")),
        (("1.49", 2), 3, ("1.49", 2)),
        (("0.5", 9), 4, ("1.25", "1.5")),
        ((3, 4), 2, (3, "4.5000045")),
        ((2, 9), 2, (2, 3)),
        ((5, 9), 1, (2, 3)),
    ],
)
def test_adjust_keeps_the_mean_then_n2_then_n3(method, given, order, moved):
    verdict = ep.match(normalized(*given, mean=7), order=order, method=method, adjust=True)
    assert verdict
    assert verdict.verify()
    assert verdict.moments[0] == 7
    assert [R(str(rounded(n, 12))) for n in verdict.moments.normalized] == list(map(R, moved))
    assert bool(ep.match(normalized(*given), order=order, method=method)) == (given == moved)


@pytest.mark.parametrize("mean", [1, R(3, 2), R(5, 2), 6])
@pytest.mark.parametrize("scv", [0, R(1, 6), R(1, 3), R(1, 2), R(3, 4), 2])
def test_discrete_adjustment_reaches_the_border(mean, scv):
    for n3, outward in ((R(1, 2), -1), (99, 1)):
        moments = normalized(1 + scv, n3, mean=mean)
        verdict = ep.match(moments, "adph", method="telek_heindl", adjust=True)
        assert verdict
        assert verdict.verify()
        m1, m2, m3 = verdict.moments
        least = (1 + ep.min_scv_dph(2, mean)) * mean**2
        assert (m1, m2) == (mean, 1 if mean == 1 else max(moments[1], least))
        if not equal(m3, moments[2]):
            assert not ep.match([m1, m2, m3 + outward * HAIR], "adph", method="telek_heindl")


def test_what_cannot_be_adjusted():
    assert ep.match([-1, 2, 6], adjust=True).status == "infeasible"
    assert ep.match(["1/2", 2], "adph", adjust=True).status == "infeasible"
    assert ep.match([1, 0, 6], adjust=True).moments.raw == (1, R(3, 2), 3)
    with pytest.raises(ArgumentError, match="up to order 2"):
        ep.match([3, 20, 21], "adph", 3, adjust=True)


def branches(verdict):
    d = verdict.distribution
    return [(d.alpha[i], -d.matrix[i, i]) for i in range(d.order)]


def test_balanced_means():
    verdict = ep.match([1, 5], method="hyperexponential")
    (p, fast), (q, slow) = branches(verdict)
    assert [float(x) for x in (p, fast, slow)] == pytest.approx(
        [0.887298, 1.774597, 0.225403], abs=1e-6
    )
    assert equal(p / fast, q / slow)
    assert verdict.verify()
    assert verdict.minimal


@seeded
@given(positive, positive, positive)
def test_three_moments_give_back_their_hyperexponential(odds, slow, gap):
    p = odds / (1 + odds)
    moments = ep.PH.hyperexponential([p, 1 - p], [slow + gap, slow]).moments(3)
    verdict = ep.match(moments, method="hyperexponential")
    assert branches(verdict) == [(p, slow + gap), (1 - p, slow)]
    assert verdict.verify()


@pytest.mark.parametrize(
    ("values", "bound", "adjusted"),
    [
        ([2 - HAIR], "least_scv", (2,)),
        ([R(3, 2), 2], "least_scv", (2, 3)),
        ([2, 3 + HAIR], "greatest_n3", (2, 3)),
        ([2, 3 - HAIR], "least_n3", (2, 3)),
        ([4, 6], "least_n3", (4, R("6.000006"))),
        ([4, 5], "least_n3", (4, R("6.000006"))),
    ],
)
def test_moments_of_no_hyperexponential(values, bound, adjusted):
    moments = normalized(*values, mean=3)
    verdict = ep.match(moments, method="hyperexponential")
    assert (verdict.status, verdict.reason) == ("infeasible", "not_hyperexponential")
    assert verdict.witness["bound"] == bound
    assert verdict.verify()
    assert not verdict._certificate.proves(ep.match(moments, order="any")._problem)
    moved = ep.match(moments, method="hyperexponential", adjust=True)
    assert moved.moments.normalized == adjusted
    assert moved
    assert moved.verify()


@pytest.mark.parametrize(
    ("values", "order"), [([2], 1), ([2, 3], 1), ([2 + HAIR], 2), ([4, 6 + HAIR], 2), ([3, 7], 2)]
)
def test_hyperexponentials_up_to_the_border(values, order, tmp_path):
    verdict = ep.match(normalized(*values, mean=3), method="hyperexponential")
    assert (verdict.order, verdict.minimal, verdict.verify()) == (order, True, True)
    assert not NotHyperexponential(verdict._problem).proves(verdict._problem)
    ep.save(verdict.distribution, tmp_path / "h.json")
    assert ep.load(tmp_path / "h.json").moments(len(values) + 1) == verdict.moments


def test_one_branch_cannot_vary_more_than_an_exponential():
    verdict = ep.match([1, 5], order=1, method="hyperexponential")
    assert (verdict.status, verdict.verify()) == ("infeasible", True)
    assert ep.match([1, 5], order=1, method="hyperexponential", adjust=True).moments == (1, 2)


@pytest.mark.parametrize(
    ("moments", "name"),
    [
        ([1, 2, 5], "APH(3) without mass at zero"),
        ([1, "1.2", "1.5"], "APH(3) without mass at zero"),
        ([1, 2, 7], "APH(3)"),
        ([1, 2], "APH(3)"),
    ],
)
def test_mass_at_zero_is_named_where_it_could_save_phases(moments, name):
    assert ep.match(moments, order=3)._problem.class_name(3) == name


@pytest.mark.parametrize(
    ("options", "headline"),
    [
        ({"order": 3}, "Infeasible: no APH(3) without mass at zero has"),
        ({"order": 3, "method": "erlang_coxian"}, "Feasible: an APH(3) with mass at zero has"),
        ({"order": "any"}, "without mass at zero has these 3 moments, and no fewer"),
        ({"method": "hyperexponential"}, "Infeasible: no hyperexponential APH of any order has"),
    ],
)
def test_a_headline_says_which_laws_it_is_about(options, headline):
    assert headline in str(ep.match([1, 2, 5], **options)).splitlines()[0]
