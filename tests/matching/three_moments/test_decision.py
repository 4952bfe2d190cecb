"""Two and three moments at the least order."""

import pickle
import random

import mpmath
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational as R

import exactph as ep
from exactph.arithmetic.numbers.signs import equal, rounded
from exactph.matching.three_moments.decision import by_first_moments
from exactph.matching.three_moments.moment_bounds import BetweenWholeNumbers, OutsideBounds
from exactph.matching.three_moments.n3_bounds import n3_pieces, n3_range
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem

HAIR = R(1, 10**60)
seeded = settings(max_examples=15, derandomize=True, deadline=None)
positive = st.fractions("1/20", 3, max_denominator=40).map(R)


def normalized(*values, mean=1):
    return ep.Moments.from_normalized(values, mean=mean)


def assert_minimal(moments, family="aph", order="any"):
    verdict = ep.match(moments, family, order)
    assert verdict
    assert verdict.minimal
    assert verdict.verify()
    assert verdict.distribution.moments(len(moments)).raw == ep.Moments(moments).raw
    return verdict


def published_lower(n, n2):
    p = (n + 1) * (n2 - 2) / (3 * n2 * (n - 1))
    p *= -2 * mpmath.sqrt(n + 1) / mpmath.sqrt(4 * (n + 1) - 3 * n * n2) - 1
    a = (n2 - 2) / (p * (1 - n2) + mpmath.sqrt(p**2 + p * n * (n2 - 2) / (n - 1)))
    first = ((3 + a) * (n - 1) + 2 * a) / ((n - 1) * (1 + a * p))
    return first - 2 * a * (n + 1) / (2 * (n - 1) + a * p * (n * a + 2 * n - 2))


def published_upper(n, n2):
    root = mpmath.sqrt(1 + n * (n2 - 2) / (n - 1))
    top = 2 * (n - 2) * (n * n2 - n - 1) * root + (n + 2) * (3 * n * n2 - 2 * n - 2)
    return top / (n**2 * n2)


@seeded
@given(st.integers(2, 50), st.integers(1, 99))
def test_the_ends_are_the_published_ones(n, percent):
    for last, formula, name in (
        (R(n + 4, n + 1), published_lower, "lower"),
        (R(n, n - 1), published_upper, "upper"),
    ):
        n2 = R(n + 1, n) + (last - R(n + 1, n)) * R(percent, 100)
        end = getattr(n3_range(n, n2), name)
        with mpmath.workdps(50):
            assert abs(formula(n, mpmath.mpf(n2.p) / n2.q) - end.value.evalf(50)) < 1e-40


def test_the_range_of_aph3():
    ends = n3_range(3, R("1.49"))
    assert str(rounded(ends.lower.value, 12)) == "1.90896404824"
    assert str(rounded(ends.upper.value, 12)) == "2.05113213323"


@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_the_formulas_agree_with_the_numbers(n):
    x = sympy.Symbol("n2")
    for n2 in (R(k, 10) for k in range(10, 25)):
        pieces, ends = [r for where, r in n3_pieces(n, x) if n2 in where], n3_range(n, n2)
        assert len(pieces) == (ends is not None)
        for piece in pieces:
            assert piece.lower.attained == ends.lower.attained
            assert equal(piece.lower.formula.subs(x, n2), ends.lower.value)
            assert (piece.upper is None) == (ends.upper is None)
            assert not piece.upper or equal(piece.upper.formula.subs(x, n2), ends.upper.value)


def test_no_acyclic_law_is_refused_at_its_own_order():
    draw = random.Random(1)
    for _ in range(20):
        n = draw.randint(2, 6)
        weights = [draw.randint(1, 50), *(draw.choice([0, 0, 1, 9]) for _ in range(n - 1))]
        rates = [R(draw.choice([1, 9, 10, 10, 11, 99]), 100) for _ in range(n)]
        for kind, family, count in ((ep.PH, "aph", 3), (ep.DPH, "adph", 2)):
            law = kind.cf1([R(w, sum(weights)) for w in weights], rates)
            assert assert_minimal(law.moments(count), family, n).order <= n


@seeded
@given(positive, positive, positive)
def test_three_moments_come_back(mean, scv, gap):
    assert_minimal(normalized(1 + scv / 2, (1 + scv / 2) * (1 + gap / 2), mean=mean))


@pytest.mark.parametrize(
    ("n", "n2"), [(2, "1.7"), (3, "1.49"), (3, "3/2"), (3, "1.6"), (3, "7/4"), (4, 2), (7, "1.15")]
)
def test_match_flips_at_each_end(n, n2):
    n2 = R(n2)
    ends = n3_range(n, n2)
    for end, outward in ((ends.lower, -1), (ends.upper, 1)):
        if end is None:
            continue
        near = R(str(rounded(end.value, 80)))
        for n3, feasible in (
            (end.formula, end.attained),
            (near + outward * HAIR, False),
            (near - outward * HAIR, True),
        ):
            verdict = ep.match(normalized(n2, n3), order=n)
            assert verdict.status == ("feasible" if feasible else "infeasible")
            assert verdict.verify()
            assert str(verdict)
        assert assert_minimal(normalized(n2, near + outward * HAIR)).order == n + 1
        assert assert_minimal(normalized(n2, near - outward * HAIR)).order == n


@pytest.mark.parametrize(
    ("n2", "n3", "order"),
    [
        (2, 3, 1),
        (2, 3 + HAIR, 3),
        (2, 3 - HAIR, 3),
        (2, 100, 3),
        (2, R(8, 3), 4),
        (2 + HAIR, 4, 2),
        (2 - HAIR, 4, 3),
        (R(6, 5), R(7, 5), 5),
        (R(6, 5), R(7, 5) + HAIR, 6),
        (R(6, 5), 50, 7),
        (R(6, 5) + HAIR, 50, 6),
    ],
)
def test_borders(n2, n3, order):
    assert assert_minimal(normalized(n2, n3)).order == order


@pytest.mark.parametrize("values", [("1.00051", 3), ("1.00051", "1.001"), ("1.00051",)])
def test_thousands_of_phases(values):
    assert assert_minimal(normalized(*values)).order > 1_900


def test_nothing_is_built_past_the_limit():
    for moments in (normalized(1 + HAIR), normalized(3, 3 + HAIR), normalized("1.00001", 2)):
        assert ep.match(moments, order="any").reason == "too_many_phases"
        refusal = ep.match(moments, order=10_000)
        assert refusal.status == "infeasible"
        assert refusal.verify()


@pytest.mark.parametrize("values", [("1.3", 5), ("1.3", "1.55"), (2, 3 + HAIR), ("1.3",)])
def test_results_save_load_and_evaluate(values, tmp_path):
    moments = normalized(*values, mean="7/3")
    law = assert_minimal(moments).distribution
    ep.save(law, tmp_path / "model.json")
    for copy in (ep.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(law))):
        assert copy == law
        assert copy.moments(len(moments)).raw == moments.raw
    plain = ep.PH(law.alpha, law.matrix)
    assert float(law.moment(5)) == pytest.approx(float(plain.moment(5)))
    assert float(law.laplace(1)) == pytest.approx(float(plain.laplace(1)))
    assert law.cdf(2) == pytest.approx(float(law.cdf(2, digits=20)))


@pytest.mark.parametrize(
    "moments",
    [
        normalized(sympy.sqrt(7) / 2, sympy.sqrt(30)),
        normalized(R(3, 2), sympy.pi),
        normalized(sympy.pi / 3),
        ep.Moments([sympy.gamma(1 + R(k, 2)) for k in (1, 2, 3)]),
        ep.Moments([sympy.exp(R(k * k, 8)) for k in (1, 2, 3)]),
    ],
)
def test_irrational_moments(moments, tmp_path):
    verdict = ep.match(moments, order="any")
    assert verdict.minimal
    assert verdict.verify()
    ep.save(verdict.distribution, tmp_path / "model.json")
    assert ep.load(tmp_path / "model.json").moments(len(moments)) == moments


@seeded
@given(positive, positive)
def test_two_moments(mean, scv):
    order = 1 if scv == 1 else max(2, sympy.ceiling(1 / scv))
    assert assert_minimal(normalized(1 + scv, mean=mean)).order == order


@pytest.mark.parametrize("n", [2, 3, 5, 9])
@pytest.mark.parametrize("mean", [R(3, 2), R(9, 2), R(31, 3)])
def test_discrete_match_flips_at_the_least_scv(n, mean):
    second = (1 + ep.min_scv_dph(n, mean)) * mean**2
    for m2 in (second, second + HAIR):
        assert assert_minimal([mean, m2], "adph", n).order <= n
    refusal = ep.match([mean, second - HAIR], "adph", n)
    assert refusal.status == "infeasible"
    assert refusal.verify()


def test_each_family_gets_only_its_own_bounds():
    def refuted(moments):
        families = ("aph", "ph", "me")
        return [
            by_first_moments(FeasibilityProblem(moments, Family.named(family), None)).refuted
            for family in families
        ]

    assert refuted(normalized(3, "3.5")) == [6, 2, 0]
    assert refuted(normalized("1.21", 9, 99, 999)) == [5, 4, 0]
    laws = [ep.match(normalized(3, "3.5"), f, "any") for f in ("aph", "ph", "me")]
    assert [law.minimal for law in laws] == [True, False, False]
    assert laws[0].distribution == laws[1].distribution == laws[2].distribution


def test_the_witness_names_the_bound():
    verdict = ep.match(normalized(3, "3.5"), order=4)
    assert verdict.reason == "n3_too_low"
    assert verdict.witness["lower_bound"] == R(15, 4)
    assert verdict.witness["least_order"] == 7
    assert ep.match(normalized("1.49", 3), order=3).reason == "n3_too_high"
    assert ep.match(normalized("1.1", 3), order=3).witness["lower_bound"] == R(1, 3)


def test_a_false_certificate_fails():
    for values, order in ((("1.49", 2), 3), (("1.25",), 4), ((3, "3.5"), 7)):
        problem = FeasibilityProblem(normalized(*values), Family.APH, order)
        assert not OutsideBounds(problem, order).proves(problem)
        assert OutsideBounds(problem, order - 1).proves(problem.at(order - 1))
        assert not OutsideBounds(problem, order - 1).proves(problem)
    problem = FeasibilityProblem(ep.Moments(["5/2", "13/2"]), Family.ADPH, None)
    assert not BetweenWholeNumbers(problem).proves(problem)
