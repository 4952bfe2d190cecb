"""The moments of laws from scipy.stats and sympy.stats."""

import math

import numpy as np
import pytest
import sympy
import sympy.stats as ss
from scipy import integrate, stats
from sympy import Rational as R

import exactph as ep
from exactph.errors import ArgumentError
from exactph.moments.named_laws import NAMES

of = ep.Moments.from_distribution
newer = pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs scipy 1.15")
SHAPES = {
    "triang": (0.3,),
    "genpareto": (0.1,),
    "erlang": (3,),
    "randint": (2, 7),
    "zipf": (9.5,),
    "yulesimon": (9.5,),
    "bernoulli": (0.3,),
    "geom": (0.3,),
    "binom": (5, 0.3),
    "nbinom": (5, 0.3),
    "betabinom": (5, 2.5, 1.5),
    "betanbinom": (2, 12.5, 1.5),
    "hypergeom": (20, 7, 12),
    "f": (5, 15),
    "betaprime": (2.5, 7.5),
}


@pytest.mark.parametrize("name", sorted(NAMES))
def test_each_formula_against_the_density(name):
    family = getattr(stats, name)
    shapes = SHAPES.get(name, (0.5,) if name in ("lognorm", "invgauss") else (7.5, 2.5))
    if isinstance(family, stats.rv_discrete):
        law, points = family(*shapes[: family.numargs], loc=1), np.arange(1.0, 2000)
        expected = law.pmf(points) @ points[:, None] ** [1, 2, 3]
    else:
        law = family(*shapes[: family.numargs], loc=1, scale=0.5)
        levels = (1 + np.tanh(np.linspace(-17, 17, 1201))) / 2
        values = law.ppf(levels)[:, None] ** [1, 2, 3] * (2 * levels * (1 - levels))[:, None]
        expected = integrate.trapezoid(values, dx=34 / 1200, axis=0)
    assert [float(m) for m in of(law)] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("law", "same"),
    [
        (stats.gamma(3, scale=0.1), ep.PH.erlang(3, 10)),
        (stats.erlang(a=np.int64(3), scale=0.1), ep.PH.erlang(3, 10)),
        (stats.chi2(4), ep.PH.erlang(2, "1/2")),
        (stats.expon, ep.PH.exponential(1)),
        (stats.weibull_min(1, 0, 0.3), ep.PH.exponential("10/3")),
        (stats.geom(0.1), ep.DPH.geometric("1/10")),
        (ss.Gamma("x", 3, 0.1), ep.PH.erlang(3, 10)),
        (ss.Exponential("x", 1) + ss.Exponential("y", 2), ep.PH.hypoexponential([1, 2])),
        (ep.match([1, "3/2", 3]), ep.PH.erlang(2, 2)),
        (ep.PH.erlang(2, 2), ep.PH.erlang(2, 2)),
    ],
)
def test_a_phase_type_law_has_its_own_moments_exactly(law, same):
    assert of(law, 5) == same.moments(5)


def test_a_gamma_with_a_rounded_scale_is_still_an_erlang():
    assert ep.match(of(stats.gamma(3, scale=1 / 3), 5)).order == 3


def test_laws_of_finitely_many_values_or_bins():
    assert of(stats.rv_discrete(values=([1, 2, 6], [1 / 3] * 3)), 2) == (3, R(41, 3))
    bins = stats.rv_histogram(([1, 3], [0, 1, 2]))
    assert [float(m) for m in of(bins, 2)] == pytest.approx([5 / 4, 11 / 6], rel=1e-13)


@newer
def test_random_variables():
    gamma = stats.make_distribution(stats.gamma)
    assert of(0.1 * gamma(a=3)) == ep.PH.erlang(3, 10).moments(3)
    mixture = stats.Mixture([stats.Uniform(a=0, b=1), gamma(a=1)], weights=[0.5, 0.5])
    assert of(mixture, 2) == (R(3, 4), R(7, 6))
    assert float(of(stats.exp(stats.Normal()), 2)[1]) == pytest.approx(math.e**2, rel=2e-10)
    with pytest.raises(ArgumentError, match="negative values"):
        of(stats.Normal())
    with pytest.raises(ArgumentError, match=r"moment 3 .* infinite"):
        of(stats.make_distribution(stats.pareto)(b=2.5))


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (stats.truncnorm(0, np.inf, scale=1e-6), [1e-6 * math.sqrt(2 / math.pi), 1e-12]),
        (stats.loguniform(1, 1e6), [(1e6**k - 1) / (k * math.log(1e6)) for k in (1, 2)]),
        (stats.logser(0.5), [1 / math.log(2), 2 / math.log(2)]),
    ],
)
def test_laws_without_a_formula(law, expected):
    assert [float(m) for m in of(law, 2)] == pytest.approx(expected, rel=2e-10, abs=0)


def test_sympy_is_exact():
    assert of(ss.LogNormal("x", 0, 1), 2) == (sympy.exp(R(1, 2)), sympy.exp(2))
    assert of(ss.Die("x"), 2) == (R(7, 2), R(91, 6))
    assert of(ss.LogLogistic("x", 1, 4), 2)[1] == sympy.pi / 2
    assert of(ss.Uniform("x", 1, 4) ** R(1, 2), 2) == (R(14, 9), R(5, 2))


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.pareto(3), r"moment 3 of pareto\(3\) is infinite; ask for count=2"),
        (stats.lomax(1.5), "moment 2 of lomax"),
        (stats.fisk(2.5), "moment 3 of fisk"),
        (stats.invweibull(0.4), "moment 1 of invweibull"),
        (stats.zipf(3), "moment 2 of zipf"),
        (stats.halfcauchy(), "moment 1 of halfcauchy"),
        (stats.loglaplace(2), "moment 2 of loglaplace"),
        (stats.t(5), r"t\(5\) takes negative values"),
        (stats.expon(loc=-1), "negative values"),
        (stats.gamma, r"give gamma\(a\)"),
        (stats.gamma(-1), "out of its range"),
        (stats.gamma([1, 2]), "several laws"),
        (ss.Pareto("x", 1, 2), "moment 2 of x is infinite"),
        (ss.LogLogistic("x", 1, 2.5), "moment 3 of x is infinite"),
        (ss.Uniform("x", -1, 2), "negative values"),
        (sympy.Symbol("x"), "no random variable"),
        ([1, 2, 3], "from_samples"),
    ],
)
def test_refusals(law, message):
    with pytest.raises(ArgumentError, match=message):
        of(law)
