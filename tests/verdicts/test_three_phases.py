"""The conditions of a PH(3), each on its border and a hair to either side."""

from itertools import combinations_with_replacement, product

import pytest
from sympy import Matrix, Rational, S, sign

import exactph as ep
from exactph.forms.cf1 import CF1
from exactph.forms.unicyclic import (
    Invariants,
    Outcome,
    Unicyclic,
    _is_below_rates,
    _surd_sign,
    classify,
)
from exactph.realization.ph3 import NotPH3
from tests.verdict_examples import feedback, modes, wave
from tests.verdicts.test_checkers import HAIR, SHARE, each_side
from tests.verdicts.test_obstacles import about, in_series


def test_the_sign_of_a_surd():
    for plain, factor, root in product(range(-4, 5), range(-2, 3), range(4)):
        assert _surd_sign(plain, factor, root**2) == sign(plain + factor * root)


@pytest.mark.parametrize("rates", [(1, 2, 4), (1, 1, 3), (1, 3, 3), (2, 2, 2)], ids=str)
def test_real_rates_have_the_first_form_exactly_if_their_cf1_is_proper(rates):
    shares = [Rational(k, 4) for k in (-1, 0, 1, 3, 6)]
    for second, third in product(shares, repeat=2):
        law = in_series([first := 1 - second - third, second, third], rates)
        if law._transform.order == 3:
            for v in (Invariants.of(law._transform), Invariants.for_signs(law._transform)):
                assert (classify(v) == Outcome.F1) == (min(first, second, third) >= 0)


def rotating(real, centre, square):
    """The rates are `real` and centre ± i sqrt(square), and the density starts flat."""
    a0, a1 = real * (centre**2 + square), centre**2 + square + 2 * real * centre
    companion = Matrix([[0, 1, 0], [0, 0, 1], [-a0, -a1, -real - 2 * centre]])
    basis = Matrix([[1, 0, 0], [-1, 1, 0], [-1, 0, 1]])
    return ep.ME([1, 0, 0], basis.inv() * companion * basis)


def unicyclic(alpha, x1, x2, x3, x13):
    return ep.ME(alpha, feedback([1, 0, 0], x1, x2, x3, x13).matrix)


@each_side
@pytest.mark.parametrize(
    ("law", "below", "border", "above"),
    [
        (lambda e: rotating(1, 1 + e, 4), "dominant_complex", "too_complex", "too_complex"),
        (lambda e: rotating(1, 4, 3 + e), "f2", "f2", "too_complex"),
        (lambda e: rotating(-1, 3 + e, 1), "unstable", "unstable", "unstable"),
        (lambda e: rotating(1, e, 4), "unstable", "unstable", "dominant_complex"),
        (lambda e: in_series([S.Half - e, S.Half, e], [1, 3, 5]), "origin", "f1", "f1"),
        (lambda e: in_series([1 - e, e, 0], [1, 2, 3]), "origin", "f1", "f1"),
        (lambda e: unicyclic([S.Half - e, S.Half, e], 3, 3, 2, 1), "third", "f2", "f2"),
        (lambda e: unicyclic([1 - e, 0, e], 9, 2, 1, 1), "third", "f3", "f3"),
        (lambda e: unicyclic([S.Half, e, S.Half - e], 9, 2, 2, 1), "second", "f3", "f3"),
    ],
)
def test_each_condition_of_three_phases_on_its_border(law, below, border, above, step):
    law, outcome = law(step), Outcome(below if step < 0 else above if step else border)
    form, asked = CF1(law._transform), about(law, "ph")
    assert classify(Invariants.of(form.function)) == outcome
    assert classify(Invariants.for_signs(form.function)) == outcome
    for named in map(Outcome, {below, border, above}):
        obstacle = NotPH3(form, named)
        assert obstacle.describes(asked) == (named == outcome)
        if named in (outcome, below) or outcome.startswith("f"):
            assert obstacle.proves(asked) == (named == outcome and not named.startswith("f"))
        assert not obstacle._is_improper(about(law, "dph"))


def test_only_a_fault_of_the_density_rules_out_more_than_three_phases():
    for law, outcome, beyond in [
        (wave(1), Outcome.DOMINANT_COMPLEX, True),
        (wave(2), Outcome.TOO_COMPLEX, False),
        (modes(4, -6, 3), Outcome.NEGATIVE_PI2, False),
    ]:
        obstacle = NotPH3(CF1(law._transform), outcome)
        reach = [obstacle.refutes_up_to(about(law, family, count=9)) for family in ("ph", "me")]
        assert reach == ([7, 7] if beyond else [3, 0])


def test_the_witnesses_of_three_phases():
    law = unicyclic([S.Half, -SHARE, S.Half + SHARE], 9, 2, 2, 1)
    witness = NotPH3(CF1(law._transform), Outcome.NEGATIVE_PI2).witness()
    assert (witness["index"], witness["gamma_u"], witness["gamma_2"]) == (1, 9, 9 + 4 * SHARE)
    alpha = (1 + SHARE, 0, -SHARE)
    law = unicyclic(alpha, 9, 2, 1, 1)
    witness = NotPH3(CF1(law._transform), Outcome.NEGATIVE_PI3).witness()
    assert (witness["index"], tuple(witness["probabilities"])) == (2, alpha)


def test_a_surd_is_placed_among_known_rates():
    for a, b, c in combinations_with_replacement((2, 3, 6, 11), 3):
        v = Invariants(a * b * c, a * b + a * c + b * c, a + b + c, 0, 0, 0)
        for point, side, root in product(range(13), (-1, 1), (0, 1, 3, 10)):
            assert _is_below_rates(v, point - side * root, side, root**2) == (point < a)


def test_the_polynomials_of_the_invariants():
    """The cubic has its minimum at 5, where a2^2 - 3 a1 is 7^2."""
    v = Invariants(2, 5, 8, 3, -13, 11)
    gamma2 = Rational(13, 3)
    assert v.at_gamma2() == (9 * v.slope(gamma2), 27 * v.cubic(gamma2))
    plain, factor = v.third_at_minimum()
    assert plain + 7 * factor == 9 * (5 * (5 * v.d1 + v.d2) + 5 * v.d2 + v.d3)
    law = feedback(["1/2", "1/3", "1/6"], 7, 5, 2, 3)
    assert Invariants.of(law._transform).faster(3) == Invariants.of((law * "1/3")._transform)


@pytest.mark.parametrize("x13", [0, 3])
def test_a_unicyclic_form_is_rebuilt_from_its_first_rate(x13):
    law = feedback(["1/2", "1/3", "1/6"], 11, 5, 2, x13)
    pair = Unicyclic(law._transform, S(11)).pair()
    assert (pair.alpha, pair.rates) == (law._pair.alpha, law._pair.rates)


def test_the_slowest_weight_for_rates_far_apart_and_close():
    for rates in [(1, 10, 11), (10, 11, 12), (1, 2, 50)]:
        for first, second, third in product((-HAIR, HAIR, 1, 50), (1, 50), (0, 1, 50)):
            alpha = [S(p) / (first + second + third) for p in (first, second, third)]
            function = in_series(alpha, rates)._transform
            if function.order == 3:
                assert (classify(Invariants.for_signs(function)) == Outcome.F1) == (first > 0)
