"""The float engine against mpmath's matrix functions and against closed forms."""

from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
import sympy

import exactph as ep
from exactph.distributions.floating import FloatEvaluator

FUNCTIONS = ["density", "cdf", "sf", "log_density", "log_cdf", "log_sf", "hazard", "loss1", "loss2"]
TINY, HUGE = F(1, 10**8), F(10**8)


def refuse(*asked):
    raise AssertionError(f"floats gave up on {asked}")


def law(d, fallback=refuse):
    return FloatEvaluator(d, fallback)


def points(*x):
    return np.array(x, dtype=float)


def close(found, wanted, tolerance=1e-12):
    wanted = np.array([float(value) for value in wanted])
    np.testing.assert_allclose(found, wanted, rtol=tolerance, atol=1e-320, equal_nan=False)


def series(rates, kind=ep.PH):
    n, shift = len(rates), int(kind is ep.DPH)
    entries = {(i, i): shift - rate for i, rate in enumerate(rates)}
    entries |= {(i, i + 1): rate for i, rate in enumerate(rates[:-1])}
    return kind([1] + [0] * (n - 1), sympy.SparseMatrix(n, n, entries))


def reference(d, x):
    """All the functions at x >= 0, which is whole for a discrete law."""
    with mpmath.workdps(420):
        alpha, matrix = (mpmath.matrix(m.evalf(420).tolist()) for m in (d.alpha, d.matrix))
        one, shift = mpmath.ones(d.order, 1), mpmath.eye(d.order) * int(d.discrete)
        exits, inverse = (shift - matrix) * one, (shift - matrix) ** -1
        if d.discrete:
            before = alpha * matrix ** max(int(x) - 1, 0)
            state = before * matrix if x else alpha
            density = (before * exits)[0] if x else 1 - (alpha * one)[0]
        else:
            state = alpha * mpmath.expm(matrix * x)
            density = (state * exits)[0]
        sf = (state * one)[0]
        found = {"density": density, "cdf": 1 - sf, "sf": sf}
        found |= {f"log_{name}": mpmath.log(value) for name, value in found.items()}
        return found | {
            "hazard": density / (sf + density * d.discrete),
            "loss1": (state * inverse * one)[0],
            "loss2": ((state * matrix if d.discrete else state) * inverse**2 * one)[0],
        }


MODELS = {
    "cyclic": (ep.PH([1, 0], [[-3.3228, 1.2242], [0.533302, -4.04844]]), [1e-30, 0.3, 7, 200, 800]),
    "mass at zero": (ep.PH([F(1, 2)], [[-1]]), [0, 1e-9, 1, 690, 1e6]),
    "nearly equal": (series([1, 1 + F(1, 10**15), 1]), [1e-120, 1e-6, 1, 30.5, 1e5]),
    "irrational": (series([sympy.sqrt(2), sympy.pi]), [1e-9, 1, 400]),
    "stiff": (series([HUGE, TINY, 1]), [1e-12, 1e-7, 2.5, 1e8, 6e10, 1e12]),
    "stiff cycle": (
        ep.PH([1, 0, 0], [[-HUGE, HUGE, 0], [HUGE, -HUGE - TINY, TINY], [1, 0, -3]]),
        [1e-10, 1e-3, 1, 3e8, 1e11, 1e13],
    ),
    "geometric": (ep.DPH([F(1, 2)], [[F(1, 2)]]), [0, 1, 2, 1000, 5000]),
    "slow cycle": (
        ep.DPH([F(1, 3), F(2, 3)], [[F(1, 7), F(6, 7)], [1 - TINY**2, 0]]),
        [1, 2, 1000, 1e15, 9e15],
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_every_function_keeps_its_relative_accuracy(name):
    d, x = MODELS[name]
    wanted, engine = [reference(d, point) for point in x], law(d)
    for function in FUNCTIONS:
        close(engine.evaluate(function, points(*x)), [row[function] for row in wanted])


@pytest.mark.parametrize("name", MODELS)
def test_narrow_intervals(name):
    d, x = MODELS[name]
    a = points(*x[:4])
    b = a + 1 if d.discrete else a * (1 + 1e-11) + 1e-200
    with mpmath.workdps(420):
        ends = [[reference(d, mpmath.mpf(str(x)))["sf"] for x in side] for side in (a, b)]
        wanted = [s - t for s, t in zip(*ends, strict=True)]
    close(law(d).probability(a, b), wanted)


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize("name", ["cyclic", "nearly equal", "stiff", "stiff cycle"])
def test_quantiles_in_both_tails(name, upper):
    engine, q = law(MODELS[name][0]), points(1e-300, 1e-20, 0.1, 0.5, 0.9, 1 - 2**-50)
    x = engine.quantile(q, upper)[0]
    close(engine.evaluate("sf" if upper else "cdf", x), q)
    close(engine.evaluate("cdf" if upper else "sf", x), [1 - F(str(level)) for level in q])


def test_quantiles_with_mass_at_zero():
    close(
        law(MODELS["mass at zero"][0]).quantile(
            points(0, 0.25, 0.5, 0.500000000000001, 0.75, 1), False
        )[0],
        [0, 0, 0, -np.log1p(-2e-15), np.log(2), np.inf],
    )
    geometric = law(MODELS["geometric"][0])
    assert list(geometric.quantile(points(0.25, 0.5, 0.75, 0.76, 1), False)[0]) == [
        0,
        0,
        1,
        2,
        np.inf,
    ]
    assert list(geometric.quantile(points(1e-300), True)[0]) == [996]


def test_a_finite_support_has_an_end():
    assert list(law(series([1, 1, 1], ep.DPH)).quantile(points(0.5, 1), False)[0]) == [3, 3]


def test_outside_the_support():
    engine, x = law(MODELS["mass at zero"][0]), points(-np.inf, -2, np.inf)
    close(engine.evaluate("cdf", x), [0, 0, 1])
    close(engine.evaluate("log_sf", x), [0, 0, -np.inf])
    close(engine.evaluate("density", x), [0, 0, 0])
    close(engine.evaluate("loss1", x), [np.inf, 2.5, 0])
    close(engine.evaluate("loss2", x), [np.inf, 3.5, 0])
    a, b = points(-np.inf, -1, 0, 2, -3), points(np.inf, 0, np.inf, 1, -2)
    close(engine.probability(a, b), [1, 0.5, 0.5, 0, 0])


def test_discrete_functions_between_whole_numbers():
    engine, x = law(MODELS["geometric"][0]), points(-2.5, -1, -0.25, 0.5, 3, 3.75)
    k = np.arange(200.0)
    pmf, excess = 0.5 ** (k + 1), np.maximum(k - x[:, None], 0)
    close(engine.evaluate("sf", x), (excess > 0) @ pmf)
    close(engine.evaluate("loss1", x), excess @ pmf)
    close(engine.evaluate("loss2", x), (excess * np.maximum(excess - 1, 0)) @ pmf / 2)
    close(engine.evaluate("hazard", x), [0, 0, 0, 0, 0.5, 0])


@pytest.mark.parametrize("n", [40, 200, 5000])
def test_long_erlang(n):
    engine, x = law(ep.PH.erlang(n, n)), points(1e-6, 0.7, 0.97, 1, 1.05, 1.5, 30)
    with mpmath.workdps(40):
        y = [n * mpmath.mpf(point) for point in x]
        cdf = [mpmath.gammainc(n, 0, t, regularized=True) for t in y[:4]]
        sf = [mpmath.gammainc(n, t, regularized=True) for t in y]
        density = [n * t ** (n - 1) * mpmath.exp(-t) / mpmath.factorial(n - 1) for t in y]
        close(engine.evaluate("log_cdf", x[:4]), map(mpmath.log, cdf))
        close(engine.evaluate("log_sf", x[3:]), map(mpmath.log, sf[3:]))
        close(engine.evaluate("sf", x), sf)
        close(engine.evaluate("density", x), density)
        close(engine.evaluate("hazard", x), np.divide(density, sf), 1e-11)
        close(engine.evaluate("loss1", x[3:4]), [density[3] / n])
        narrow = mpmath.gammainc(n, n, n * mpmath.mpf(1.0001), regularized=True)
    close(engine.probability(points(1), points(1.0001)), [narrow])
    close(
        engine.evaluate("cdf", engine.quantile(points(1e-300, 0.5), False)[0]), [1e-300, 0.5], 1e-11
    )


def test_a_density_near_one_needs_no_evaluation_point_by_point():
    """9 x exp(-3 x) crosses 1 twice; the exponential's density starts at 1."""
    with mpmath.workdps(60):
        crossings = [-mpmath.lambertw(-1 / mpmath.mpf(3), k) / 3 for k in (0, -1)]
        x = np.add.outer(points(*crossings), np.linspace(-3e-4, 3e-4, 101)).ravel()
        wanted = [mpmath.log(9 * t) - 3 * t for t in map(mpmath.mpf, map(repr, x.tolist()))]
    close(law(ep.PH.erlang(2, 3)).evaluate("log_density", x), wanted)
    x = np.geomspace(1e-15, 1e-4, 50)
    close(law(ep.PH.exponential(1)).evaluate("log_density", x), -x, 1e-15)


def test_long_chain_of_distinct_rates():
    """Rates 1, ..., n in series give the maximum of n unit exponentials."""
    n, x = 300, points(0.01, 1, 5, 9, 40, 300)
    engine = law(series(list(range(1, n + 1))))
    log_cdf = n * np.where(x < 1, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))
    close(engine.evaluate("log_cdf", x), log_cdf)
    close(engine.evaluate("sf", x), -np.expm1(log_cdf))


def test_long_discrete_chain():
    n, p, k = 1200, F(2, 3), points(1200, 1500, 1800, 2500, 5000)
    engine = law(series([p] * n, ep.DPH))
    with mpmath.workdps(40):
        pmf = [mpmath.binomial(j - 1, n - 1) * 2**n / mpmath.mpf(3) ** j for j in k]
        close(engine.evaluate("log_density", k), map(mpmath.log, pmf))
    close(engine.probability(k - 1, k), pmf)


def test_a_signed_pair_falls_back_only_where_it_cancels():
    d = ep.ME([2, -1, 0], [[-1, 0, 0], [0, -1, 1], [0, -1, -1]])
    asked = []

    def fallback(function, x):
        asked.append(x)
        return float(reference(d, x)[function])

    engine, x = law(d, fallback), points(1, 3, 40, 900)
    wanted = [reference(d, point) for point in x]
    for function in FUNCTIONS:
        close(engine.evaluate(function, x), [row[function] for row in wanted])
    assert not asked
    cancelling = law(d := ep.ME([2, -1], [[-1, 0], [0, -2]]), fallback)
    close(cancelling.evaluate("density", points(1e-9)), [reference(d, 1e-9)["density"]])
    assert asked == [1e-9]
    for function in FUNCTIONS:
        close(cancelling.evaluate(function, points(1e-9)), [reference(d, 1e-9)[function]])


def test_a_rate_beyond_the_range_of_floats():
    d = ep.PH([F(1, 2), F(1, 2)], [[-1, 0], [0, -F(1, 10**400)]])
    close(law(d).evaluate("log_density", points(2000)), [-np.log(2) - 400 * np.log(10)])
    fast = law(ep.PH([1], [[-(10**400)]]), lambda function, x: -1.0)
    assert list(fast.evaluate("sf", points(0, 1))) == [1, -1]


def test_many_points_agree_with_few():
    engine, x = law(MODELS["stiff cycle"][0]), np.geomspace(1e-9, 1e10, 100_000)
    close(engine.evaluate("cdf", x)[::9999], engine.evaluate("cdf", x[::9999]), 1e-14)
    assert engine.evaluate("cdf", points()).shape == (0,)


def test_the_hazard_tends_to_the_rate_of_decay():
    cycle = ep.PH([1, 0], [[-2, 1], [1, -3]])
    close(law(cycle).evaluate("hazard", points(np.inf)), [(5 - np.sqrt(5)) / 2])
    close(law(series([3, 2, 5])).evaluate("hazard", points(np.inf)), [2])


@pytest.mark.parametrize("kind", [ep.PH, ep.DPH])
def test_a_large_ring_that_leaks_evenly_is_memoryless(kind):
    n, shift, x = 1500, int(kind is ep.DPH), points(0, 1, 30, 700)
    entries = {(i, (i + jump) % n): F(1, 4) for i in range(n) for jump in (1, 37)}
    entries |= {(i, i): shift - F(3, 5) for i in range(n)}
    ring = law(kind([1] + [0] * (n - 1), sympy.SparseMatrix(n, n, entries)))
    single = [reference(kind([1], [[shift - F(1, 10)]]), point) for point in x]
    for function in FUNCTIONS:
        close(ring.evaluate(function, x), [row[function] for row in single])


def test_a_stiff_chain_too_long_to_walk_is_squared():
    rates = [HUGE] * 59 + [TINY]
    close(law(series(rates)).evaluate("sf", points(1e8, 3e9)), np.exp([-1, -30]))
