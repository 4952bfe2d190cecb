"""The second proof of a density's sign, part by part, on densities whose least value is known."""

from itertools import product
from math import prod

import pytest
from flint import acb, acb_poly, arb
from sympy import Rational, S, exp, fraction, sqrt, together

import exactph as ep
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.algebra.stability import is_hurwitz, roots_right_of, roots_within
from exactph.forms.cf1 import CF1
from exactph.positivity import bernstein_cover as cover
from exactph.positivity import checker, obstacles, pole_lattice
from exactph.positivity.obstacles import NegativeDensity, SlowWave, ZeroDensity
from tests.verdict_examples import modes, wave
from tests.verdicts.test_checkers import HAIR, ascending, each_side, problem, s

u = s + 1
# Each is the transform of a function that is not negative, and touches zero after t = 0.
TOUCHING = {
    "(t - 2)^2": 2 / u**3 - 4 / u**2 + 4 / u,
    "(3 exp(-t) - 1)^2": 1 / u - 6 / (u + 1) + 9 / (u + 2),
    "(3 exp(-t/2) - 2)^2": 4 / u - 24 / (2 * u + 1) + 9 / (u + 1),
    "(2y - 1)^2 (y + 1), y = exp(-2t)": 1 / u - 3 / (u + 2) + 4 / (u + 6),
    "5 + 3 cos 2t - 4 sin 2t": 5 / u + (3 * u - 8) / (u**2 + 4),
    "(1 + cos 3t)(1 + sin 3t)": 1 / u + (u + 3) / (u**2 + 9) + 3 / (u**2 + 36),
}


def parts(transform):
    top, bottom = map(ascending, fraction(together(transform)))
    return [tuple(c / bottom[-1] for c in part) for part in (top, bottom)]


def term(pole, *weights):
    return cover._ModeTerm(acb(pole), not pole.imag, acb_poly(list(weights)))


@each_side
@pytest.mark.parametrize("name", TOUCHING)
def test_poles_on_a_lattice_decide_a_density_that_touches_zero(name, step):
    assert pole_lattice.sign_on_lattice(*parts(TOUCHING[name] + step / u)) is bool(step >= 0)


@pytest.mark.parametrize("step", [-1, 1])
@pytest.mark.parametrize("name", list(TOUCHING)[:5])
@pytest.mark.parametrize("unit", [Rational(1, 1000), 1000], ids=str)
def test_a_cover_decides_a_density_that_nearly_touches_zero(name, step, unit):
    transform = (TOUCHING[name] + step / u / 10**6).subs(s, s * unit)
    assert cover.sign_by_cover(*parts(transform)) is (step > 0)


@pytest.mark.parametrize(
    ("transform", "holds"),
    [
        (1 / (u**3 * (s + 5)), True),
        ((s - 1) / u**4, False),
        ((1 - s) / u**4, False),
        (1 / (u * ((u + 1) ** 2 + 9) ** 2), True),
        (1 / (u**2 + 1), False),
        (1 / u + 1 / ((s + S.Half) ** 2 + 1) / 10**6, False),
        (1 / (s + 2) - 1 / u / 10**9, False),
        (1 / u**2 + 1 / (u**2 + 1), True),
    ],
    ids=str,
)
def test_a_cover_sees_the_origin_and_the_tail(transform, holds):
    assert cover.sign_by_cover(*parts(transform)) is holds


@pytest.mark.parametrize(
    "bottom",
    [u**2 * (s + 2), u * ((s + 2) ** 2 + 1), u * (s + 2) * (s + 66), (u**2 + 1) * (u**2 + 9)],
    ids=str,
)
def test_other_poles_are_left_to_the_cover(bottom):
    assert pole_lattice.sign_on_lattice(*parts(1 / bottom)) is None


def test_poles_a_hair_from_a_lattice_are_not_on_it():
    assert pole_lattice.sign_on_lattice(*parts(1 / (u * (s + 2) * (s + 65)))) is True
    for bottom in (u * (s + 2) * (s + 3 + HAIR), (u + HAIR) * (u**2 + 1)):
        assert pole_lattice.sign_on_lattice(*parts(1 / bottom)) is None


@pytest.mark.parametrize("lead", [-1, 2])
def test_sturm_chains_on_polynomials_with_known_roots(lead):
    for powers in product(range(2), range(2), range(4), range(3)):
        roots = [root for root, k in zip((-1, 0, 1, 3), powers, strict=True) for _ in range(k)]
        polynomial = ascending(lead * prod(s - root for root in roots))
        holds = lead > 0 and not (powers[2] % 2 or powers[3] % 2)
        assert pole_lattice._is_nonnegative(polynomial) == holds
        for bound in map(S, (-2, -1, 0, 2)):
            is_below = any(root <= bound for root in roots)
            assert obstacles._has_real_root_up_to(polynomial, bound) == is_below


@each_side
def test_complex_roots_on_a_line_and_on_a_circle(step):
    polynomial = ascending(((s - 2 - step) ** 2 + 16) * (s - 3))
    assert roots_right_of(polynomial, S(2)) == (step > 0)
    assert roots_within(polynomial, S(5), S(5)) == (step > 0)
    assert roots_within(ascending(s - 1 - step), S(3), S(2)) == (step > 0)
    assert is_hurwitz(ascending(-3 * ((s + step) ** 2 + 1) * u * (s + 2))) == (step > 0)
    assert not obstacles._has_real_root_up_to(polynomial, 3 - HAIR)


def test_the_weights_of_a_triple_pole():
    """1/(s + 1)^3 + 2/(s + 1)^2 + 3/(s + 1) belongs to (t^2/2 + 2t + 3) exp(-t)."""
    top, _ = parts(1 / u**3 + 2 / u**2 + 3 / u + 1 / (s + 3) ** 2)
    poles = [(acb(-1), 3), (acb(-3), 2)]
    weights = cover._weights(acb_poly(list(map(int, top))), *poles[0], poles)
    assert [complex(weight) for weight in weights.coeffs()] == pytest.approx([3, 2, 0.5])


@pytest.mark.parametrize("time", [0.5, 8])
def test_the_margin_takes_each_harmful_term_at_its_worst(time):
    terms = [term(0, -3, 5), term(-0.5, 7, 0, -1, -2), term(-2 + 1j, 4)]
    later = [time + k / 4 for k in range(40)]

    def worst(power, decay):
        return max(t**power * float(arb(-decay * t).exp()) for t in later)

    margin = 5 - 3 * worst(-1, 0) - worst(1, 0.5) - 2 * worst(2, 0.5) - 4 * worst(-1, 2)
    assert float(cover._margin(terms, arb(time))) == pytest.approx(margin)
    assert not cover._margin([term(0, 1), term(1j, 0, 0.001)], arb(time)) > -(10**9)


@pytest.mark.parametrize("weight", [0.5, 1, 1.5])
def test_a_wave_as_high_as_the_slowest_term_leaves_no_tail(weight):
    assert cover._tail([term(0, 1), term(1j, weight)], 2, 16) == (4 if weight < 1 else None)


@pytest.mark.parametrize("pole", [-0.125, -1, -9, -0.25 + 0.5j, 9j])
@pytest.mark.parametrize("length", [1, 3, 12])
def test_an_enclosure_holds_its_term(pole, length):
    mode = term(pole, 2, 3)
    enclosure = cover._enclosure(mode, arb(0.25), arb(2), length)
    for share in (0, 0.25, 1):
        t = arb(0.25 + 2 * share)
        found, value = enclosure(acb(share)).real, ((2 + 3 * t) * (acb(pole) * t).exp()).real
        assert found.overlaps(value)
        assert found.rad() < 1e-3 or length < 12 or abs(pole) > 2


def test_a_polynomial_is_positive_if_its_bernstein_coefficients_are():
    for a, b, c in product((-1, 0, 1), repeat=3):
        values = [arb(a), arb(2 * (b - a)), arb(a - 2 * b + c)]
        assert cover._is_positive(values) == (a == b == c == 1)


def test_what_is_no_density_at_first_sight():
    assert checker.second_proof((), (S.One, S.One)) is True
    assert checker.second_proof(*parts(1 / (s - 1))) is False
    assert checker.has_nonnegative_density(ep.DPH([1], [["1/2"]])) is False
    assert checker.has_nonnegative_density(ep.ME(["1/2"], [[-1]])) is True
    assert checker.has_nonnegative_density(modes(3, -6, 4)) is True
    assert checker.has_nonnegative_density(modes(3, "-6.01", "4.01")) is False


def proves(kind, law, value, family):
    obstacle = kind(CF1(law._transform), law.discrete, S(value))
    return obstacle._is_improper(problem(law.moments(5), family, 3))


def test_a_density_is_negative_only_where_it_is():
    """The first is y (4y - 1) for y = exp(-t), and the second is negative up to log(4/3)."""
    late, early = modes(-1, 2), modes(3, -2)
    points = [-1, 0, Rational(1, 4), 1, sqrt(2), 2]
    assert [t for t in points if proves(NegativeDensity, late, t, "me")] == [2]
    assert [t for t in points if proves(NegativeDensity, early, t, "me")] == [Rational(1, 4)]
    assert not proves(NegativeDensity, late, 2, "dph")
    swing = ep.MG([1], [["-1/2"]])
    steps = [0, 1, Rational(5, 2), 2, 3]
    assert [k for k in steps if proves(NegativeDensity, swing, k, "dph")] == [2]


@each_side
def test_a_density_is_zero_only_where_it_is(step):
    """It is a multiple of (t - 1/2)^2 exp(-t)."""
    top, bottom = parts(((8 / u**3 - 4 / u**2 + 1 / u) / 5).subs(s, -s))
    function = RationalFunction(*(tuple(c / bottom[0] for c in part) for part in (top, bottom)))
    zero = ZeroDensity(CF1(function), False, S.Half + step)
    for family in ("ph", "me", "dph"):
        assert zero._is_improper(problem([1], family, 3)) == (step == 0 and family == "ph")


def test_a_wave_is_slow_up_to_the_slowest_real_rate():
    """The rates are 2 and 1 ± i, 2 ± i or 3 ± i."""
    for rate, bound, family in product((1, 2, 3), (1 - HAIR, 1, 2, 3), ("ph", "me")):
        is_slow = rate <= bound and (bound < 2 or (bound == 2 and family == "ph"))
        assert proves(SlowWave, wave(rate), bound, family) == is_slow
    assert not proves(SlowWave, wave(1), 1, "dph")


def test_a_level_wave_is_told_from_the_slowest_pole_among_others():
    assert cover.sign_by_cover(*parts(2 / (s + 3) + 1 / ((s + 3) ** 2 + 1) + 1 / (s + 9))) is True


def test_a_bernstein_coefficient_may_be_barely_positive():
    for last in (-0.125, 0.125):
        assert cover._is_positive([arb(1), arb(last - 1)]) == (last > 0)


def test_a_term_that_does_not_decay_must_not_grow():
    assert not cover._margin([term(0, 1), term(1j, 0, 1, 0)], arb(1)) > -(10**9)
    assert cover._margin([term(0, 3), term(1j, 1)], arb(1)) == 2


@pytest.mark.parametrize("weights", [(0, -1, 9), (0, 1, -0.5), (0, 1, -3)], ids=str)
def test_a_flat_start_is_decided_by_its_first_term(weights):
    assert cover._cover([term(0, *weights)], arb(1), 1, 64) is (weights == (0, 1, -0.5))


def test_a_negative_mass_at_zero_is_no_distribution():
    assert checker.has_nonnegative_density(ep.ME([2], [[-1]])) is False


def test_a_chain_has_a_density_where_the_second_proof_gives_up(monkeypatch):
    monkeypatch.setattr(checker, "second_proof", lambda *_: None)
    assert checker.has_nonnegative_density(ep.PH.erlang(2, 5))


@pytest.mark.parametrize("weights", [(-1, 2), (-1, 1, "1/2", "1/2")], ids=str)
def test_the_witness_of_a_negative_density_is_its_value(weights):
    value = sum(Rational(w) * k * exp(-2 * k) for k, w in enumerate(weights, 1))
    witness = NegativeDensity(CF1(modes(*weights)._transform), False, S(2)).witness()
    assert float(witness["value"]) == pytest.approx(float(value))


def test_a_probability_of_zero_is_not_negative():
    assert not proves(NegativeDensity, ep.MG([1, 0], [[0, 1], ["1/2", 0]]), 1, "dph")


def test_sturm_chains_count_simple_and_triple_roots_alike():
    for polynomial, holds in [
        (s - 1, False),
        (1 - s, False),
        (-s, False),
        (s**2 * (s + 1), True),
        ((s - 1) ** 6 * (s**2 + 1), True),
        ((s - 1) ** 4 * (s - 2) ** 2, True),
        ((s - 1) ** 5 * (s - 2), False),
    ]:
        assert pole_lattice._is_nonnegative(ascending(polynomial)) == holds


@pytest.mark.parametrize("rate", [S(3), sqrt(5)], ids=str)
def test_only_poles_on_the_line_of_the_slowest_are_level(rate):
    centre = -arb(int(rate**2)).sqrt()
    for shift, height in [(0, 2), (0.25, 1)]:
        shifts = [(-shift, 1), (shift, height)]
        waves = prod((s + rate - Rational(x)) ** 2 + y**2 for x, y in shifts)
        slowest = acb(centre + arb(0, 0.5))
        poles = [slowest, *(acb(centre + x, side * y) for x, y in shifts for side in (-1, 1))]
        level = list(cover._level_with(slowest, poles, ascending((s + rate) * waves), 128))
        assert len(level) == (1 if shift else 5)


def test_a_flat_start_is_not_decided_by_its_later_terms():
    assert cover._cover([term(0, 0, 1, -3, 3.5, -0.25)], arb(1), 1, 64) is True


def test_a_negative_start_needs_neither_a_lattice_nor_a_cover(monkeypatch):
    for route in ("sign_on_lattice", "sign_by_cover"):
        monkeypatch.setattr(checker, route, lambda *_: None)
    assert checker.second_proof(*parts((1 - s) / u**2)) is False
