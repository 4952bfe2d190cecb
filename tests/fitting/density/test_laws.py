import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats
from sympy import Symbol

import exactph as ep
from exactph.fitting.density.benchmark import BENCHMARK
from exactph.fitting.density.laws import as_law


@pytest.mark.parametrize("name", BENCHMARK)
def test_a_law_agrees_with_the_integrals_of_its_density(name):
    law = ep.benchmark_law(name)
    table = as_law(law.pdf)
    levels = np.array([1e-4, 0.3, 0.9])
    assert table.cdf(law.ppf(levels)) == pytest.approx(levels, rel=1e-7)
    assert table.sf(law.isf(levels)) == pytest.approx(levels, rel=1e-7)
    for k in (1, 2, 3):
        assert table.moment(k) == pytest.approx(law.moment(k), rel=1e-8)
    assert list(law.cdf([-1, np.inf])) == [0, 1]
    assert pickle.loads(pickle.dumps(law)) in {law}


def test_the_pareto_laws_end_where_the_thesis_says():
    assert [round(ep.benchmark_law(name).isf(1e-4)) for name in ("P1", "P2")] == [683, 767]
    assert ep.benchmark_law("P1").var() == math.inf


def test_a_function_of_one_number_with_a_jump():
    law = as_law(lambda t: 0 if t < 0.7 else math.exp(0.7 - t))
    assert law.breaks == pytest.approx([0.7])
    assert law.support() == pytest.approx((0.7, math.inf))
    assert law.median() == pytest.approx(0.7 + math.log(2))
    assert law.cdf(3) == pytest.approx(integrate.quad(law.pdf, 0.7, 3)[0])


def test_a_moment_that_barely_exists_is_summed_to_the_end():
    law = as_law(lambda t: 1.05 * (1 + t) ** -2.05)
    assert (law.mean(), law.moment(2)) == (pytest.approx(20), math.inf)


@pytest.mark.parametrize("source", [stats.lomax(1.5), stats.fisk(1.5), stats.burr12(1, 1.5)])
def test_scipy_moments_that_do_not_exist(source):
    law = as_law(source)
    assert math.isfinite(law.mean())
    assert law.moment(2) == law.moment(3) == math.inf


@pytest.mark.parametrize(
    ("density", "cause"),
    [
        ("W3", "benchmark laws are"),
        ([1, 2], "not list"),
        (stats.norm(), "mass below 0"),
        (stats.poisson(2), "discrete"),
        (stats.gamma, "parameters"),
        (stats.gamma(-1), "outside their range"),
        (ep.PH(["1/2"], [[-1]]), "mass at zero"),
        (lambda t: 2 * np.exp(-t), "integrates to 2 "),
        (lambda t: (2 - t) * np.exp(-t), "negative"),
        (lambda t: None, "no real number"),
        (lambda t: math.nan, "integrates to 0 "),
    ],
)
def test_what_is_no_density_is_refused(density, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        as_law(density)


@pytest.mark.parametrize("name", ["SE", "W1"])
def test_a_law_reads_its_argument_like_a_distribution(name):
    law = ep.benchmark_law(name)
    assert law.cdf(["1/2", "inf"]).tolist() == [law.cdf(0.5), 1]
    for bad in ("x", None, np.nan, 1j, Symbol("t")):
        with pytest.raises(ep.ExactPHError):
            law.pdf(bad)
    with pytest.raises(ep.ExactPHError, match="between 0 and 1"):
        law.ppf([0.5, 2])


@pytest.mark.parametrize("name", ["SE", "ME"])
def test_a_moment_past_the_largest_float_is_infinite(name):
    assert ep.benchmark_law(name).moment(200) == np.inf


@pytest.mark.parametrize("scale", [1e-70, 1e70])
def test_moments_follow_the_scale(scale):
    law = as_law(stats.lomax(2.5, scale=scale))
    assert law.moment(2) / scale**2 == pytest.approx(2 / (1.5 * 0.5))
    assert law._integrated_moment(2) / scale**2 == pytest.approx(2 / (1.5 * 0.5))
    assert law.moment(3) == np.inf


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_a_scale_whose_moments_leave_the_floats_is_refused(scale):
    with pytest.raises(ep.ExactPHError, match="rescale it"):
        ep.fit_density(stats.expon(scale=scale), 1)


def test_a_complex_function_is_no_density():
    with pytest.raises(ep.ExactPHError, match="complex"):
        as_law(lambda t: np.exp(-t) + 1j)
