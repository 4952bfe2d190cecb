"""Horváth and Telek, "On the canonical representation of phase type distributions"."""

from fractions import Fraction

import mpmath
import pytest
import sympy
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from sympy import Matrix, Rational, sqrt

import exactph as ep
from tests.oracles import agree, cf1_parameters, generators, numeric_moments

TINY = Rational(1, 10**60)
V, H = [0.1, 0.5, 0.4], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]]
Z, G = [-1.1, 2.5, -0.4], [[-11, 10, -1], [-6.6, 6, -1], [-15, 20, -6]]


def unicyclic(pi, x1, x2, x3, x13, kind=ep.PH):
    return kind(pi, [[-x1, 0, x13], [x2, -x2, 0], [0, x3, -x3]])


def checked(d, form="ph3"):
    verdict = ep.canonical(d, form)
    assert verdict.verify()
    assert str(verdict).lower().startswith(verdict.status)
    return verdict


def is_zero(matrix):
    return all(abs(sympy.N(value, 60)) < 1e-45 for value in matrix)


def test_example_1_has_one_form_from_both_representations():
    for d in (ep.PH(V, H), ep.ME(Z, G)):
        verdict = checked(d)
        found, b = verdict.distribution, verdict.similarity
        assert verdict.form == "f1"
        assert list(-found.matrix.diagonal()) == [(7 + sqrt(21)) / 2, 4, (7 - sqrt(21)) / 2]
        assert found == checked(ep.PH(V, H)).distribution
        assert is_zero(d.alpha * b - found.alpha)
        assert is_zero(d.matrix * b - b * found.matrix)


def test_example_2():
    verdict = ep.match([1.85111, 5.45136, 22.2838, 118.094, 774.513], family="ph")
    found = verdict.distribution
    assert (verdict.form, verdict.minimal, verdict.verify()) == ("f2", True, True)
    values = [*found.alpha, found.matrix[1, 0], found.matrix[2, 1], found.matrix[0, 2]]
    printed = [0.08588398, 0.11963315, 0.79448286, 2.29933546, 0.93684398, 0.18610306]
    assert [float(value) for value in values] == pytest.approx(printed, abs=6e-9)
    assert found.matrix[0, 0] == found.matrix[1, 1]
    assert "A cyclic PH(3) matches them" in str(ep.match(verdict.moments))


@st.composite
def changes_of_basis(draw):
    rows = [[draw(st.integers(-4, 4)) for _ in range(2)] for _ in range(3)]
    matrix = Matrix([[*row, 1 - sum(row)] for row in rows])
    assume(matrix.det() != 0)
    return matrix


@st.composite
def order_three(draw):
    """Cycles make complex rates, and so the forms f2 and f3, common."""
    if draw(st.booleans()):
        alpha, rows = draw(generators(most=3).filter(lambda pair: len(pair[0]) == 3))
        return ep.PH(alpha, rows)
    x1, x2, x3 = (draw(st.integers(1, 6)) for _ in range(3))
    weights = [draw(st.integers(0, 3)), draw(st.integers(0, 2)), draw(st.integers(1, 3))]
    back = x1 * Rational(draw(st.integers(0, 9)), 10)
    return unicyclic([Fraction(w, sum(weights)) for w in weights], x1, x2, x3, back)


@given(order_three(), changes_of_basis())
def test_any_similarity_transform_gives_the_identical_form(d, change):
    first, second = checked(d), checked(d.similar(change))
    found = first.distribution
    assert (found.alpha, found.matrix, first.form) == (
        second.distribution.alpha,
        second.distribution.matrix,
        second.form,
    )
    assert all(
        agree(a, b, 40) for a, b in zip(numeric_moments(found, 6), d.moments(6), strict=True)
    )
    if found.order == 3:
        constraint = {
            "f1": found.matrix[0, 2],
            "f2": found.matrix[0, 0] - found.matrix[1, 1],
            "f3": found.alpha[1],
        }
        assert constraint[first.form] == 0
        assert is_zero(d.matrix * first.similarity - first.similarity * found.matrix)


@given(order_three())
def test_the_unicyclic_transformation_takes_the_fastest_phase(d):
    found = checked(d, "unicyclic").distribution
    assert found.equivalent(d)
    if found.order == 3:
        x1, x2, x3 = (float(-value) for value in found.matrix.diagonal())
        assert x1 >= x2 >= x3
        assert x1 >= float(max(-d.matrix.diagonal()))


@given(cf1_parameters(most=3))
@example(([1, 0, 0], [2, 2, 2]))
def test_acyclic_input_gives_cumanis_form(parameters):
    p, rates = parameters
    verdict = checked(ep.PH.cf1(p, rates))
    found = verdict.distribution
    assert (verdict.form, list(found.alpha), list(-found.matrix.diagonal())) == (
        "f1",
        p[::-1],
        rates[::-1],
    )


def figure_3(d):
    """The paper's procedure in 60-digit floats, away from borders."""
    v, h = (mpmath.matrix(part.tolist()) for part in (d.alpha, d.matrix))
    rates = sorted(mpmath.eig(-h, right=False), key=lambda z: -z.real)
    d1, d2, d3 = (-(v * h**k * mpmath.ones(3, 1))[0] for k in (1, 2, 3))
    a2, a1 = sum(rates).real, (rates[0] * rates[1] + rates[2] * (rates[0] + rates[1])).real
    if abs(rates[2].imag) > 1e-30 or rates[2].real < 0 or a2**2 < 3 * a1 or d1 < 0:
        return None
    root, real = mpmath.sqrt(a2**2 - 3 * a1), abs(rates[0].imag) < 1e-30
    lowest = rates[0].real if real else (a2 + root) / 3
    x1 = max(lowest, -d2 / d1)
    x2 = ((a2 - x1 + mpmath.sqrt((a2 - x1) ** 2 - 4 * (x1**2 - a2 * x1 + a1))) / 2).real
    if x1 > (a2 + 2 * root) / 3 or x1 * x2 * d1 + (x1 + x2) * d2 + d3 < 0:
        return None
    return "f3" if x1 > lowest else "f1" if real else "f2"


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_the_verdict_agrees_with_the_papers_procedure(chance):
    def number(low, high):
        return Rational(chance.randint(int(low * 997), int(high * 997)), 997)

    first, second = number(-0.1, 1), number(-0.5, 0.8)
    assume(first)
    d = unicyclic(
        [first, second, 1 - first - second],
        *(number(0.3, 4) for _ in range(3)),
        number(-0.3, 0.29),
        ep.ME,
    )
    with mpmath.workdps(60):
        expected = figure_3(d)
    assert checked(d).form == expected == ep.match(d.moments(5), family="ph").form


@pytest.mark.parametrize(
    ("d", "reason"),
    [
        (ep.ME([0.5, 0.25, 0.25], [[1, 0, 0], [0, -1, 0], [0, 0, -2]]), "negative_rate"),
        (unicyclic([0, 0, 1], 2, 2, 2, -1, ep.ME), "complex_slowest_rate"),
        (ep.ME([0.9, 0.1, 0], [[-1, 0, 0], [0, -2, 5], [0, -5, -2]]), "oscillation"),
        (unicyclic([-0.1, 0.6, 0.5], 3, 2, 1, 0, ep.ME), "negative_density"),
        (unicyclic([0, -0.1, 1.1], 3, 2, 1, 0, ep.ME), "negative_density"),
        (unicyclic([0.5, -0.4, 0.9], 3, 2, 1, 0, ep.ME), "negative_probability"),
        (unicyclic([0.5, 0.6, -0.1], 3, 2, 1, 0, ep.ME), "negative_probability"),
        (ep.PH.erlang(4, 1), "order_too_low"),
    ],
)
def test_each_refusal_has_its_witness(d, reason):
    verdict = checked(d)
    assert (verdict.status, verdict.reason) == ("infeasible", reason)
    assert verdict.witness


@pytest.mark.parametrize(
    ("family", "forms"),
    [
        (lambda e: unicyclic([0.5, e, 0.5 - e], 3, 2, 1, 0, ep.ME), ("f1", "f1", "f3")),
        (lambda e: unicyclic([0.5, 0.25, 0.25], 2, 2, 1, e, ep.ME), ("f2", "f1", "f1")),
        (lambda e: unicyclic([0.5, e, 0.5 - e], 2, 2, 1, 1, ep.ME), ("f2", "f2", "f3")),
        (lambda e: unicyclic([0.5, 0.5 - e, e], 2, 2, 1, 1, ep.ME), ("f2", "f2", None)),
        (lambda e: unicyclic([e, 0.5 - e, 0.5], 2, 2, 1, 1, ep.ME), ("f2", "f2", None)),
        (lambda e: unicyclic([0.5, e, 0.5 - e], 3, 1, 1, 1, ep.ME), ("f3", "f3", None)),
        (lambda e: unicyclic([0, 0, 1], 2, 2, 2, e, ep.ME), ("f2", "f1", None)),
    ],
)
def test_borders_from_both_sides(family, forms):
    class Step(Fraction):
        """Keeps 0.5 - e exact."""

        def __rsub__(self, other):
            return Fraction(other) - Fraction(self)

    for side, form in zip((1, 0, -1), forms, strict=True):
        assert checked(family(Step(side, TINY.q))).form == form


def test_erlang_three_through_the_ph3_form():
    verdict = ep.match(["3/2", 3, "15/2", "45/2", "315/4"], family="ph")
    assert verdict.distribution == unicyclic([0, 0, 1], 2, 2, 2, 0)


def test_irrational_and_saved_forms(tmp_path):
    for d in (
        unicyclic([0.5, 0.25, 0.25], sqrt(5), sqrt(5), 1, 1),
        unicyclic([0.2, 0.3, 0.4], 3, 2, 2, 2),
    ):
        found = checked(d).distribution
        ep.save(found, tmp_path / "form.json")
        assert ep.load(tmp_path / "form.json").equivalent(d)


def test_fewer_and_more_than_five_moments():
    assert ep.match([1, 3, 20], family="ph").order == 2
    low = ep.match([1, 1.4, 2.4], family="ph")
    assert (low.status, low.verify()) == ("infeasible", True)
    acyclic = ep.PH.cf1([0.25] * 4, [2, 3, 5, 7])
    assert ep.match(acyclic.moments(7), family="ph").distribution == acyclic
    ring = ep.PH(
        [1, 0, 0, 0, 0],
        [[-2 * (i == j) + (2 - (i == 4)) * (j == (i + 1) % 5) for j in range(5)] for i in range(5)],
    )
    verdict = ep.match(ring.moments(9), family="ph")
    assert (verdict.status, verdict.reason, verdict.verify()) == ("undecided", "cyclic", True)


def test_seven_moments_of_a_cyclic_chain_of_four_phases():
    d = ep.PH([0.4, 0.3, 0.2, 0.1], [[-3, 3, 0, 0], [0, -2, 2, 0], [0, 0, -4, 4], [1, 0, 0, -5]])
    verdict = ep.match(d.moments(7), family="ph")
    assert (verdict.reason, verdict.minimal, verdict.verify()) == ("unicyclic_search", True, True)
    assert ep.canonical(d, "ph4").distribution.equivalent(d)


@pytest.mark.parametrize(("rate", "family"), [(sympy.E, "ph"), (sqrt(2), "me")])
def test_irrational_moments_with_a_hidden_zero(rate, family):
    d = unicyclic([0, 1, 0] if family == "ph" else [0.5, 0, 0.5], rate, rate, 1, rate / 10)
    verdict = ep.match(d.moments(5), family)
    assert str(verdict).startswith("Feasible")
    assert verdict.verify()


def test_four_moments_as_an_me_and_other_orders_as_ph4():
    assert ep.match([1, 3, 20, 200], "me").order == 3
    assert checked(ep.PH.erlang(2, 1), "ph4").order == 2
    assert checked(ep.PH.erlang(5, 1), "ph4").reason == "order_too_low"


def test_a_method_reports_its_mass_and_gives_advice_that_works():
    assert "mass 1/3 at zero" in str(ep.match([1, 2, 5], method="erlang_coxian"))
    assert "leave out method and adjust, and pass order" in str(
        ep.match([1, 2, 7], method="telek_heindl")
    )
