"""Floats and certified digits, against the known cases and against mpmath."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy

import exactph as ep

CYCLIC = ep.PH([0.1, 0.5, 0.3], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]])
STEPS = ep.DPH([0.5, 0.3], [[0.2, 0.5], [0.4, 0.1]])
HALF = ep.PH(["1/2"], [[-1]])


def close(found, wanted, digits):
    with mpmath.workdps(digits + 20):
        wanted = mpmath.mpf(wanted() if callable(wanted) else wanted)
        return abs(found - wanted) <= abs(wanted) * mpmath.mpf(10) ** -digits


def as_mpmath(matrix):
    return mpmath.matrix([[mpmath.mpf(v.p) / v.q for v in row] for row in matrix.tolist()])


@pytest.mark.parametrize(
    ("d", "function", "arguments", "wanted"),
    [
        (HALF, "cdf", [0], "0.5"),
        (HALF, "ppf", ["1/4"], "0"),
        (HALF, "ppf", ["2/3"], "0.40546510810816438198"),
        (ep.PH.exponential("1/1000"), "median", [], "693.14718055994530942"),
        (ep.PH.hypoexponential([1, "1.000000000000001"]), "sf", [1], "0.73575888234288445925"),
        (ep.PH.erlang(200, 200), "pdf", [1], "5.6395455371841643597"),
        (
            ep.PH([1, 0], [[-3.3228, 1.2242], [0.533302, -4.04844]]),
            "logsf",
            [800],
            "-2239.5834237569413323",
        ),
        (
            ep.maximum(ep.PH.exponential(3), ep.PH.erlang(2, 1.5)),
            "cdf",
            [2],
            "0.79886661356822458786",
        ),
    ],
)
def test_known_values_in_all_three_outputs(d, function, arguments, wanted):
    evaluate = getattr(d, function)
    assert evaluate(*arguments) == pytest.approx(float(wanted), rel=1e-12, abs=0)
    assert close(evaluate(*arguments, digits=25), wanted, 19)
    assert close(mpmath.mpmathify(evaluate(*arguments, exact=True).evalf(30, maxn=200)), wanted, 19)


def test_the_lower_tail_of_an_erlang():
    d = ep.PH.erlang(3, 1)
    assert d.cdf(1e-6) == pytest.approx(1.6666654e-19, rel=1e-7, abs=0)
    assert close(d.cdf(1e-6, digits=10), "1.6666654e-19", 7)


@pytest.mark.parametrize("alpha", [[0.34, 0.56, 0.1], [1 / 3] * 3])
def test_floats_that_sum_to_one_leave_no_mass_at_zero(alpha):
    d = ep.PH(alpha, [[-0.3, 0.1, 0.2], [0, -1, 0], [0, 0, -1]])
    assert d.cdf(0) == d.cdf(0, digits=30) == d.cdf(0, exact=True) == 0


@pytest.mark.parametrize("output", [{}, {"digits": 20}, {"exact": True}])
def test_discrete_quantiles_at_ties(output):
    d = ep.DPH(["1/2"], [["1/2"]])
    assert list(d.ppf([0, 0.25, 0.5, 0.75, 0.76], **output)) == [0, 0, 0, 1, 2]
    tenths = ep.DPH.uniform(1, 10)
    assert list(tenths.ppf(np.arange(1, 11) / 10, **output)) == list(range(1, 11))
    assert list(tenths.isf(np.arange(10) / 10, **output)) == list(range(10, 0, -1))
    third = ep.DPH.geometric("1/3")
    tie = 1 - Fraction(2, 3) ** 40
    assert list(third.ppf([tie, tie + Fraction(1, 10**400)], **output)) == [40, 41]
    assert ep.DPH.geometric(0.1).ppf(0.271, **output) == 3
    assert float(third.ppf(1, **output)) == math.inf


@pytest.mark.parametrize("d", [CYCLIC, CYCLIC.similar([[1, 0, 0], [-4, 5, 0], [2, 0, -1]])])
@pytest.mark.parametrize("x", ["0", "1e-30", "0.7", "300"])
def test_continuous_functions_against_the_matrix_exponential(d, x):
    with mpmath.workdps(150):
        matrix, ones = as_mpmath(d.matrix), mpmath.ones(3, 1)
        state = as_mpmath(d.alpha) * mpmath.expm(matrix * mpmath.mpf(x))
        pdf, sf, first, second = ((state * (-matrix) ** k * ones)[0] for k in (1, 0, -1, -2))
        wanted = {"pdf": pdf, "sf": sf, "cdf": 1 - sf, "hazard": pdf / sf, "loss": first}
        wanted |= {"logpdf": mpmath.log(pdf), "logsf": mpmath.log(sf), "logcdf": mpmath.log1p(-sf)}
        later = (state * mpmath.expm(matrix * mpmath.mpf("1e-40")) * ones)[0]
        short = sf - later
    for name, value in wanted.items():
        assert close(getattr(d, name)(x, digits=50), value, 50), name
    assert close(d.loss(x, 2, digits=50), second, 50)
    assert close(d.probability(x, Fraction(x) + Fraction("1e-40"), digits=50), short, 50)


@pytest.mark.parametrize("d", [STEPS, STEPS.similar([[3, -2], [0, 1]])])
@pytest.mark.parametrize("x", ["-5/2", "-1", "-1/3", "0", "1/2", "3", "17/4"])
def test_discrete_functions_against_sums_over_the_masses(d, x):
    x, masses, state = sympy.Rational(x), [d.mass_at_zero], d.alpha
    for _ in range(150):
        masses.append((state * d.exits)[0])
        state *= d.matrix

    def mean(f):
        return float(sum(p * f(k) for k, p in enumerate(masses)))

    wanted = [
        (d.pmf, mean(lambda k: int(x == k))),
        (d.cdf, mean(lambda k: int(bool(k <= x)))),
        (d.sf, mean(lambda k: int(bool(k > x)))),
        (d.hazard, mean(lambda k: int(x == k)) / mean(lambda k: int(bool(k >= x)))),
        (d.loss, mean(lambda k: max(k - x, 0))),
        (lambda x, **o: d.loss(x, 2, **o), mean(lambda k: max(k - x, 0) * max(k - x - 1, 0) / 2)),
        (lambda x, **o: d.probability(x, 4, **o), mean(lambda k: int(bool(x < k <= 4)))),
    ]
    for function, value in wanted:
        for output in ({}, {"digits": 20}, {"exact": True}):
            assert float(function(x, **output)) == pytest.approx(value, rel=1e-12, abs=0)


def test_continuous_losses_left_of_zero():
    assert CYCLIC.loss(-2, exact=True) == CYCLIC.mean() + 2
    assert CYCLIC.loss(-2, 2, exact=True) == (CYCLIC.moment(2) + 4 * CYCLIC.mean() + 4) / 2


@pytest.mark.parametrize("x", ["1e-300", "4900", "1e12"])
def test_a_long_erlang_at_any_scale(x):
    d = ep.PH.erlang(5000, 1)
    with mpmath.workdps(60):
        t = mpmath.mpf(x)
        pdf = t**4999 * mpmath.exp(-t) / mpmath.factorial(4999)
        ends = (0, t) if t < 5000 else (t, mpmath.inf)
        tail = mpmath.gammainc(5000, *ends, regularized=True)
    assert close(d.pdf(x, digits=30), pdf, 30)
    assert close((d.cdf if t < 5000 else d.sf)(x, digits=30), tail, 30)


def test_a_long_chain_of_two_rates_far_out():
    d = ep.PH.erlang(1000, 1) + ep.PH.exponential(2)
    with mpmath.workdps(60):
        t = mpmath.mpf(10) ** 12
        terms = ((-1) ** (999 - j) * t**j / mpmath.factorial(j) for j in range(1000))
        wanted = 2 * mpmath.exp(-t) * mpmath.fsum(terms)
    assert close(d.pdf(10**12, digits=30), wanted, 30)


def test_stiff_rates_and_a_thousand_digits():
    d, fast, slow = ep.PH.hypoexponential(["1e12", "1e-12"]), 10**12, Fraction(1, 10**12)
    for x in ("1e-300", "1", "1e15"):
        with mpmath.workdps(1700):
            a, b, t = mpmath.mpf(fast), mpmath.mpf(1) / slow.denominator, mpmath.mpf(x)
            sf = (a * mpmath.exp(-b * t) - b * mpmath.exp(-a * t)) / (a - b)
            cdf, log = 1 - sf, mpmath.log(sf)
        assert close(d.cdf(x, digits=1000), cdf, 1000)
        assert close(d.logsf(x, digits=1000), log, 1000)


def test_discrete_laws_far_out():
    k = 10**12
    assert close(
        ep.DPH.negative_binomial(300, "1/4").pmf(k, digits=30),
        lambda: mpmath.binomial(k - 1, 299) * mpmath.mpf(0.75) ** k / mpmath.mpf(3) ** 300,
        25,
    )
    loop = ep.DPH([1, 0], [[0, 1], ["1/2", 0]])
    assert loop.sf(k, digits=30) == mpmath.ldexp(1, -k // 2)
    assert loop.pmf(k + 1, digits=30) == 0
    assert ep.DPH.geometric("1e-12").median(exact=True) == 693147180560


@pytest.mark.parametrize("q", ["1e-300", "0.3", "0.999", 1 - Fraction(1, 10**200)])
@pytest.mark.parametrize("d", [ep.PH.erlang(4, 3), ep.PH.hyperexponential([0.9, 0.1], [1e9, 1e-9])])
def test_quantiles_invert_the_cdf(d, q):
    x = ep.Moments([d.ppf(q, digits=40)]).raw[0]
    low, high = (d.cdf(x * (1 + side * sympy.Rational(1, 10**40)), digits=400) for side in (-1, 1))
    with mpmath.workdps(400):
        assert low < mpmath.mpf(Fraction(q).numerator) / Fraction(q).denominator < high
    assert d.isf(1 - Fraction(q)) == pytest.approx(float(x), rel=1e-12, abs=0)


def test_zeros_and_ones_are_exact():
    late, erlang = ep.DPH.uniform(3, 5), ep.PH.erlang(3, 1)
    assert list(late.cdf([2, 5, 10**30], digits=50)) == [0, 1, 1]
    assert list(late.logsf([2, 5], digits=50)) == [0, -mpmath.inf]
    assert late.hazard(5, digits=50) == 1
    assert (erlang.pdf(0, digits=50), erlang.logpdf(0, digits=50)) == (0, -mpmath.inf)
    assert ep.PH.hyperexponential(["1/3", "2/3"], ["1/3", "4/3"]).logpdf(0, digits=9) == 0
    assert ep.PH([0], [[-1]]).ppf(1, digits=9) == 0


def test_a_density_that_touches_zero():
    d = ep.ME([1, -2, 2], [[-1, 0, 0], [1, -1, 0], [0, 1, -1]])  # (1 - x)^2 exp(-x)
    assert (d.pdf(1, digits=30), d.logpdf(1, digits=30)) == (0, -mpmath.inf)
    assert close(d.ppf(d.cdf(1, exact=True), digits=20), 1, 20)


def test_a_mode_that_cancels_does_not_hide_the_tail():
    d = ep.PH([0, 1], [[-1, 0], [0, -2]]).similar([[3, -2], [-1, 2]])
    assert close(d.logsf(10**12, digits=30), -2 * 10**12, 30)


@pytest.mark.parametrize("output", [{}, {"digits": 20}, {"exact": True}])
@pytest.mark.parametrize("d", [CYCLIC, STEPS])
def test_infinite_points(d, output):
    def at_ends(function):
        return [float(value) for value in function([-math.inf, sympy.oo], **output)]

    assert (at_ends(d.cdf), at_ends(d.sf), at_ends(d.loss)) == ([0, 1], [1, 0], [math.inf, 0])
    assert at_ends(d.logsf) == [0, -math.inf]
    assert d.probability("-inf", mpmath.inf, **output) == 1
    assert at_ends(d.hazard) == pytest.approx([0, d.hazard(500)])


def test_every_kind_of_argument():
    wanted = CYCLIC.cdf(0.1)
    kinds = ["0.1", "1/10", Fraction(1, 10), Decimal("0.1"), np.float32(0.1), np.array(0.1)]
    for x in [*kinds, sympy.Rational(1, 10), mpmath.mpf(0.1)]:
        assert type(CYCLIC.cdf(x)) is float
        assert CYCLIC.cdf(x) == pytest.approx(wanted, rel=1e-15)
    assert CYCLIC.cdf(kinds) == pytest.approx([wanted] * 6, rel=1e-15)
    assert CYCLIC.cdf(np.ones((2, 3))).shape == CYCLIC.cdf(np.ones((2, 3)), digits=5).shape
    assert CYCLIC.cdf([]).shape == (0,)
    assert CYCLIC.probability([[0], [1]], [2, 3, 4]).shape == (2, 3)
    assert ep.PH.erlang(2, 1).logpdf("1e-400") == pytest.approx(-400 * math.log(10))
    assert STEPS.cdf("0." + "9" * 30) == STEPS.cdf(0)
    assert STEPS.cdf(sympy.pi, exact=True) == STEPS.cdf(3, exact=True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CYCLIC.cdf(math.nan), "x is NaN"),
        (lambda: CYCLIC.cdf([1, math.nan], digits=5), "x is NaN"),
        (lambda: CYCLIC.probability(0, np.array([np.nan])), "b is NaN"),
        (lambda: CYCLIC.ppf([0.5, 1.5]), "q is"),
        (lambda: CYCLIC.isf("-1e-400"), "q is"),
        (lambda: STEPS.ppf(math.inf, exact=True), "q is"),
        (lambda: CYCLIC.cdf(True), "not a number"),
        (lambda: CYCLIC.cdf(None), "not a number"),
        (lambda: CYCLIC.cdf([[1, 2], [3]]), "not a number"),
        (lambda: CYCLIC.cdf(1j), "complex"),
        (lambda: CYCLIC.cdf(1, digits=0), "digits"),
        (lambda: CYCLIC.cdf(1, digits=5, exact=True), "choose one"),
        (lambda: CYCLIC.cdf(sympy.Symbol("x"), digits=5), "symbols"),
        (lambda: CYCLIC.loss(1, 3), "1 or 2"),
        (lambda: CYCLIC.probability([1, 2], [1, 2, 3]), "shapes"),
        (lambda: ep.PH.exponential(sympy.Symbol("r")).cdf(1), "symbol r"),
        (lambda: ep.DPH.deterministic(2).hazard(3, digits=5), "no mass is left"),
        (lambda: ep.DPH.deterministic(2).hazard(3), "no mass is left"),
        (lambda: ep.ME([2, -1], [[-2, 0], [0, -1]]).logsf(5, digits=5), "negative"),
        (lambda: ep.ME([1], [[1]]).ppf(0.5, digits=5), "no point"),
        (lambda: ep.MG([1], [[2]]).ppf(0.5, exact=True), "no point"),
        (lambda: STEPS.sf(10**12, exact=True), "limit"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call()


def test_evaluation_leaves_no_trace():
    before = mpmath.mp.prec, flint.ctx.prec
    value = CYCLIC.ppf(0.3, digits=60), CYCLIC.cdf(1)
    assert (mpmath.mp.prec, flint.ctx.prec) == before
    assert pickle.loads(pickle.dumps(CYCLIC)).ppf(0.3, digits=60) == value[0]
