import pickle
import random
from dataclasses import replace

import mpmath
import pytest
import sympy
from sympy import Rational as Q
from sympy import pi, sqrt

import exactph as ep
from exactph.arithmetic.numbers.signs import sign
from exactph.arithmetic.text.display import brief
from exactph.forms.cf1 import CF1
from exactph.positivity.checker import has_nonnegative_density
from exactph.positivity.density import density_obstacle, is_proved_nonnegative
from exactph.positivity.obstacles import SlowWave, UnstablePole
from exactph.verdicts.family import Family

HAIR = Q(1, 10**40)


def moments_of(*modes):
    """Integrate the sum of Re c t^j exp(-rate t) over (c, j, rate), scaled to mass 1."""
    degrees = {}
    for _, j, rate in modes:
        degrees[rate] = max(degrees.get(rate, 0), j + 1)
    order = sum(n * (2 if sympy.im(rate) else 1) for rate, n in degrees.items())
    raw = [0] * (2 * order)
    for c, j, rate in modes:
        (x, y), (a, b) = sympy.S(c).as_real_imag(), sympy.S(rate).as_real_imag()
        inverse = sympy.radsimp(1 / sympy.expand(a * a + b * b))
        for power in range(j + 2 * order):
            x, y = ((x * a + y * b) * inverse).expand(), ((y * a - x * b) * inverse).expand()
            if power >= j:
                raw[power - j] += x * sympy.factorial(power)
    return [value / raw[0] for value in raw[1:]]


def checked(moments, family, **options):
    verdict = ep.match(moments, family=family, **options)
    assert verdict.verify()
    if family == "me" and verdict.reason == "negative_density":
        assert not has_nonnegative_density(verdict.witness["pair"])
    if verdict.reason == "negative_density" and "point" in verdict.witness:
        assert verdict.witness["point"].is_Rational
        assert sign(verdict.witness["value"]) == -1
        assert f"= {brief(verdict.witness['value'])}." in verdict._certificate.explain(brief)
    return verdict


def steady(moments, family="aph"):
    """Ask with two spare phases, and enough moments to force the transform all the same."""
    found = ep.match(moments, family="me")
    pair = found.distribution or found.witness["pair"]
    return checked(pair.moments(len(moments) + 4), family)


def wave(frequency, rate=1):
    return rate + sympy.I * frequency


TOUCHING = {
    "cosine": [(1, 0, 1), (-1, 0, wave(2))],
    "cosine at a half turn": [(1, 0, 1), (1, 0, wave(1))],
    "shifted cosine": [(5, 0, 1), (3 + 4 * sympy.I, 0, wave(3))],
    "irrational frequency": [(1, 0, 1), (-1, 0, wave(sqrt(2)))],
    "squared cosine": [(3, 0, 1), (-4, 0, wave(1)), (1, 0, wave(2))],
    "square": [(1, 0, 1), (-2, 1, 1), (1, 2, 1)],
    "irrational zero": [(4, 0, 1), (-4, 2, 1), (1, 4, 1)],
    "exponentials": [(1, 0, 1), (-4, 0, 2), (4, 0, 3)],
    "irrational gaps": [(1, 0, 3 - sqrt(2)), (-4, 0, 3), (4, 0, 3 + sqrt(2))],
}


@pytest.mark.parametrize("name", TOUCHING)
def test_touching_densities_are_me_but_not_ph(name):
    moments = moments_of(*TOUCHING[name])
    assert checked(moments, "me").reason == "nonnegative_density"
    verdict = steady(moments, "ph")
    assert verdict.reason == (
        "complex_slowest_rate" if "cos" in name or "freq" in name else "zero_density"
    )
    assert isinstance(verdict.witness["pair"], ep.ME)


@pytest.mark.parametrize("name", TOUCHING)
@pytest.mark.parametrize("extra", [0, Q(1009, 2000)], ids=["same poles", "new pole"])
def test_a_hair_from_touching(name, extra):
    rate = TOUCHING[name][0][2]
    above = checked(moments_of(*TOUCHING[name], (HAIR, 0, rate - extra)), "me")
    below = checked(moments_of(*TOUCHING[name], (-HAIR, 0, rate + extra)), "me")
    assert (above.reason, below.reason) == ("nonnegative_density", "negative_density")


@pytest.mark.parametrize(
    ("name", "point"), [("square", 1), ("irrational zero", sqrt(2)), ("exponentials", sympy.log(2))]
)
def test_the_zero_is_exact(name, point):
    verdict = steady(moments_of(*TOUCHING[name]))
    assert (verdict.reason, verdict.witness["point"]) == ("zero_density", point)


@pytest.mark.parametrize(
    ("modes", "where"),
    [
        ([(-HAIR, 0, 3), (1, 1, 1)], lambda x: x < 2 * HAIR),
        ([(HAIR**2, 0, 3), (-3 * HAIR, 1, 1), (1, 2, 1)], lambda x: x < 3 * HAIR),
        ([(-HAIR, 0, 1), (1, 0, Q(1001, 1000)), (1, 1, 3)], lambda x: x > 90_000),
        ([(1, 0, 1), (-HAIR, 1, 1), (1, 0, 2)], lambda x: x >= 1 / HAIR),
        ([(2, 0, 1), (1, 0, wave(1, 1 - HAIR))], lambda x: x > 1 / (2 * HAIR)),
    ],
)
def test_negative_only_next_to_the_origin_or_far_out(modes, where):
    verdict = checked(moments_of(*modes), "me")
    assert verdict.reason == "negative_density"
    assert where(verdict.witness["point"])


@pytest.mark.parametrize(
    "modes",
    [
        [(1, 0, 1), (-1, 0, wave(1, 1 + HAIR))],
        [(2, 5, 1), (1, 5, wave(7, Q(11, 10)))],
        [(2, 0, 1), (Q(1, 2), 0, wave(1)), (1, 0, wave(sqrt(2)))],
        [(1, 0, Q(1, 10**9)), (Q(9, 10), 0, wave(10**10, 10**9))],
    ],
)
def test_positive_densities_with_waves(modes):
    assert checked(moments_of(*modes), "me").reason == "nonnegative_density"


@pytest.mark.parametrize(
    ("modes", "reason"),
    [
        ([(1, 0, 1), (-1, 0, wave(pi))], "nonnegative_density"),
        ([(1, 0, 1), (-2, 0, wave(pi, 2))], "negative_density"),
        ([(2, 0, 1), (-2 * sqrt(2), 1, 1), (1, 2, 1)], "nonnegative_density"),
        ([(sqrt(2), 0, 1), (1, 0, wave(9, 2))], "nonnegative_density"),
    ],
)
def test_irrational_coefficients(modes, reason):
    assert checked(moments_of(*modes), "me").reason == reason


def test_a_touch_outside_the_exact_classes_is_undecided():
    square = [(1, 0), (-2, 1), (1, 2)]
    verdict = checked(moments_of(*((c, j, rate) for c, j in square for rate in (1, 2))), "me")
    assert (verdict.status, verdict.reason) == ("undecided", "density_sign")


@pytest.mark.parametrize("rate", [-3, wave(2, 0), wave(2, -1)])
def test_unstable_poles(rate):
    a, b = sympy.re(rate), sympy.im(rate)
    function = ep.ME([0.5, 0.25, 0.25], [[-1, 0, 0], [0, -a, b], [0, -b, -a]])._transform
    found = density_obstacle(CF1(function), discrete=False, allow_zeros=True)
    assert found.reason == "negative_rate"
    assert found._is_improper(None)
    assert not is_proved_nonnegative(function)


@pytest.mark.parametrize("seed", range(20))
def test_random_densities_against_sampling(seed):
    rng = random.Random(seed)
    modes = [(1, 0, 1)]
    for rate in rng.sample(range(11, 40), rng.randint(1, 4)):
        size = Q(rng.randint(-12, 12) or 1, 10) + sympy.I * Q(rng.randint(-9, 9), 10)
        modes.append((size, rng.randint(0, 1), wave(rng.choice([0, 1, 3, 8]), Q(rate, 10))))
    numeric = [(complex(c), j, complex(rate)) for c, j, rate in modes]

    def density(x):
        return sum(c * x**j * mpmath.fp.exp(-rate * x) for c, j, rate in numeric).real

    verdict = checked(moments_of(*modes), "me")
    if min(density(k / 50) for k in range(3000)) >= 0:
        assert verdict.status == "feasible"
    else:
        assert verdict.status == "infeasible"
        if verdict.reason == "negative_density":
            assert density(float(verdict.witness["point"])) < 0


def geometric_moments(weights, ratios, count):
    return ep.MG(weights, sympy.diag(*ratios).tolist()).moments(count)


@pytest.mark.parametrize(
    ("weights", "ratios", "least"),
    [
        ([Q(3, 2), Q(-1, 2)], [Q(9, 10), Q(1, 2)], 1),
        ([-HAIR, 1 + HAIR], [Q(1, 2), Q(499, 1000)], 40_000),
        ([-HAIR, 1 + HAIR], [Q(1, 2), Q(1, 2) - HAIR], 10**40),
    ],
)
def test_negative_probabilities(weights, ratios, least):
    verdict = checked(geometric_moments(weights, ratios, 7), "adph")
    assert verdict.reason == "negative_density"
    assert verdict.witness["point"] >= least
    assert isinstance(verdict.witness["pair"], ep.MG)


def test_one_negative_probability_among_positive_ones():
    """P(X = k + 1) is a multiple of ((k - 1000)^2 - 1/2) r^k, a mixture of negative binomials."""
    r = Q(999, 1000)
    sizes = [2 * r**2 / (1 - r) ** 3, -1999 * r / (1 - r) ** 2, (10**6 - Q(1, 2)) / (1 - r)]
    pair = ep.MG([s / sum(sizes) for s in sizes], [[r, 1 - r, 0], [0, r, 1 - r], [0, 0, r]])
    found = density_obstacle(CF1(pair._transform), discrete=True, allow_zeros=True)
    assert found.point == 1001
    assert pair.pmf(1001, digits=5) < 0 < pair.pmf(1000, digits=5)


def test_false_certificates_fail():
    negative = checked(moments_of((1, 0, 1), (-1 - HAIR, 0, wave(2))), "me")
    assert not replace(negative._certificate, point=Q(1)).proves(negative._problem)
    assert not UnstablePole(negative._certificate.form, False).proves(negative._problem)
    assert pickle.loads(pickle.dumps(negative)).witness == negative.witness
    for name in ("square", "cosine"):
        verdict = steady(moments_of(*TOUCHING[name]), "ph")
        assert not verdict._certificate.proves(replace(verdict._problem, family=Family.ME))
    zero = steady(moments_of(*TOUCHING["square"]), "ph")
    assert not replace(zero._certificate, point=1 + HAIR).proves(zero._problem)
    for rate, is_slower in ((Q(1, 2), True), (2, False)):
        found = ep.match(moments_of((9, 0, 1), (1, 0, wave(1, rate))), family="me")
        pair = found.distribution or found.witness["pair"]
        claims = [SlowWave(CF1(pair._transform), False, b) for b in (Q(3, 4), Q(3))]
        assert [claim.proves(found._problem) for claim in claims] == [is_slower, False]


@pytest.mark.parametrize(
    "modes",
    [
        [(2, 0, 1), (-3, 0, 2)],  # negative at the origin
        [(1, 0, 1), (Q(3, 2), 0, wave(2))],  # in its troughs
        [(-1, 0, 1), (50, 0, 2)],  # in the tail
        [(-1, 0, -1), (1, 0, 2)],  # unstable
        [(1, 0, 1), (-1 - HAIR, 0, wave(2)), (1, 0, 2)],  # by a hair, in late troughs
        [(1 - HAIR, 0, 1), (-2, 1, 1), (1, 2, 1)],  # by a hair, once
        [(-HAIR, 0, 1), (1, 0, Q(1001, 1000))],  # after 90 times the mean
    ],
)
def test_verify_catches_a_wrong_proof_of_the_sign(modes, monkeypatch):
    monkeypatch.setattr("exactph.realization.realize.is_proved_nonnegative", lambda _: True)
    verdict = ep.match(moments_of(*modes), family="me")
    assert verdict.reason == "nonnegative_density"
    assert not verdict.verify()


def pair_of(*modes):
    verdict = ep.match(moments_of(*modes), family="me")
    return verdict.distribution or verdict.witness["pair"]


@pytest.mark.parametrize("name", [*TOUCHING, "cover"])
def test_the_second_proof_stands_without_the_first(name, monkeypatch):
    pair = pair_of(*TOUCHING.get(name, [(1, 6, 1), (1, 4, 3), (Q(1, 2), 4, wave(5, 3))]))
    monkeypatch.setattr("exactph.positivity.checker.is_chain_transform", None)
    assert has_nonnegative_density(pair)


def test_the_second_proof_says_when_it_cannot_decide():
    square = [(1, 0), (-2, 1), (1, 2)]
    with pytest.raises(ep.UndecidedError, match="second proof"):
        has_nonnegative_density(pair_of(*((c, j, rate) for c, j in square for rate in (1, 2))))


def test_the_second_proof_reads_the_mass_at_zero():
    found = [has_nonnegative_density(ep.ME([entry], [[-1]])) for entry in (Q(1, 2), 1 + HAIR, -1)]
    assert found == [True, False, False]
