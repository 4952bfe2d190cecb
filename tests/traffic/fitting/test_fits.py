import pickle

import numpy as np
import pytest
from sympy import Rational

import exactph as ep
from exactph.traffic import fit_cube, fit_superposition
from exactph.traffic.fitting.cube import cube_moments
from exactph.traffic.fitting.superposition_model import Renewal, TwoStateMMPP

TARGETS = {"rate": 50, "idc": (2, 2.8), "third_moment": 9, "hurst": 0.8, "scales": (10, 10**5)}
CUBE = ep.MAP.cube([0.3, 0.5, 0.6], slowest=0.02, ratio=8, rate=10)


@pytest.fixture(scope="module")
def trace():
    return CUBE.simulate(2**18, random_state=0)


@pytest.mark.parametrize("hurst", [0.6, 0.75, 0.9])
def test_a_superposition_meets_its_targets(hurst):
    fit = fit_superposition(**TARGETS | {"hurst": hurst})
    process, windows = fit.process, np.geomspace(10, 10**5, 9) / 50
    slope = np.polyfit(np.log(windows), np.log(process.variance_time(windows)), 1)[0]
    assert 1 + slope / 2 == pytest.approx(hurst, abs=0.005)
    reached = [process.rate(), *process.idc([0.02, 0.04]), process.count_third_moment(0.02)]
    assert list(map(float, reached)) == pytest.approx([50, 2, 2.8, 9], rel=1e-3)
    assert "5 of its 5 targets are met" in str(fit)
    assert process == ep.MAP.renewal(fit.parameters["renewal"]) + fit.parameters["mmpp"]
    assert process.order == 12


def test_targets_out_of_reach_are_reported_and_the_rest_are_met():
    """Every source here is a Cox process, so its dispersion is at least 1."""
    fit = fit_superposition(**TARGETS | {"idc": (0.9, 1.5), "third_moment": 0.5})
    assert [target.met for target in fit.targets] == [True, True, False, True, False]
    assert fit.targets[2][1:] == pytest.approx((0.9, fit.process.idc(0.02)))
    assert str(fit).count("not reached") == 2


@pytest.mark.parametrize(("change", "missed"), [({"hurst": 0.3}, 1), ({"third_moment": 0}, 4)])
def test_a_target_out_of_reach_costs_no_other(change, missed):
    """A count's variance grows at least linearly, and an IDC of 2 skews it."""
    fit = fit_superposition(**TARGETS | {"scales": (10, 1e4)} | change)
    assert [k for k, target in enumerate(fit.targets) if not target.met] == [missed]
    assert fit.process.idc([0.02, 0.04]) == pytest.approx([2, 2.8], rel=1e-3)


def test_the_dispersion_may_be_given_beyond_the_scales_of_the_hurst_parameter():
    source = ep.MAP.ipp(2, "1e-7", "1e-7")
    idc = source.idc([1e7, 1e8])
    fit = fit_superposition(
        rate=1, idc=idc, idc_times=(1e7, 1e8), third_moment=4, hurst=0.79, scales=(1, 2)
    )
    assert fit.process.idc(1e8) == pytest.approx(idc[1], rel=1e-3)


def test_the_targets_of_a_poisson_process_are_met():
    fit = fit_superposition(rate=1, idc=(1, 1), third_moment=1, hurst=0.5, scales=(10, 1000))
    assert all(target.met for target in fit.targets)
    assert fit.process.idc(1000) == pytest.approx(1, abs=0.01)


def test_a_superposition_takes_its_targets_from_a_trace(trace):
    fit = fit_superposition(trace, idc_times=(2, 5), hurst=0.7)
    counts = np.histogram(trace.times, np.arange(0, trace.duration, 5 / trace.rate()))[0]
    assert fit.targets[1].wanted == 0.7
    assert fit.targets[3].reached == pytest.approx(counts.var() / 5, rel=2e-3)
    assert pickle.loads(pickle.dumps(fit)) == fit


@pytest.mark.parametrize("t", [1e-4, 0.7, 300])
def test_the_floats_of_the_search_against_balls(t):
    renewal, switched = Renewal.pareto(1.4, 0.5, 4, 1e4), TwoStateMMPP(0.5, 2, 3, 0.25)
    gaps = ep.PH.hyperexponential(renewal.weights / renewal.weights.sum(), renewal.rates)
    down, up = switched.switching
    mmpp = ep.MAP.mmpp([[-down, down], [up, -up]], switched.rates)
    for source, process in ((renewal, ep.MAP.renewal(gaps)), (switched, mmpp)):
        assert float(process.rate()) == pytest.approx(0.5)
        assert source.variance(np.array([t]))[0] == pytest.approx(process.count_variance(t))
        assert source.third_moment(t) == pytest.approx(process.count_third_moment(t))


def test_the_cube_is_that_of_the_thesis():
    """Equations (9.7) and (9.8), with lambda = 1, gamma = 8, a1 = 1/2 and a2 = 1/3."""
    generator = [[-9, 1, 8, 0], [1, -9, 0, 8], [8, 0, -9, 1], [0, 8, 1, -9]]
    process = ep.MAP.cube(["1/2", "1/3"], slowest=1, ratio=8)
    assert process == ep.MAP.mmpp(generator, ["1/3", 1, "2/3", 2])
    assert process.rate() == 1
    floats = cube_moments(np.array([1 / 2, 1 / 3]), np.array([1.0, 8.0]), 20)
    assert floats == pytest.approx(process.haar_moment(range(1, 21)), rel=1e-9)


def test_a_known_cube_is_recovered(trace):
    fit = fit_cube(trace, 3, scales=(500 / 8**3, 500), levels=11)
    assert fit.parameters["ratio"] == 8
    assert list(map(float, fit.parameters["variability"])) == pytest.approx(
        [0.3, 0.5, 0.6], abs=0.04
    )


def test_a_cube_finds_its_own_scales(trace):
    steps = []
    fit = fit_cube(trace.gaps * 1e-9, 3, levels=11, progress=lambda *step: steps.append(step))
    levels = range(1, 12)
    assert fit.process.haar_moment(levels) * 1e18 == pytest.approx(
        CUBE.haar_moment(levels), rel=0.15
    )
    assert np.mean([abs(target.error) for target in fit.targets]) < 0.04
    assert all(isinstance(entry, Rational) for entry in fit.process.d0)
    assert steps


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: fit_superposition(rate=1), "or else idc, third_moment, hurst, scales"),
        (lambda: fit_superposition(**TARGETS | {"idc": 2}), "idc"),
        (lambda: fit_superposition(**TARGETS | {"hurst": 1.5}), "hurst"),
        (lambda: fit_superposition(**TARGETS, idc_times=(2, 1)), "must rise"),
        (lambda: fit_superposition(**TARGETS, order=99), "limit"),
        (lambda: fit_superposition([1, 2, 3] * 10), "too short"),
        (lambda: fit_superposition([1] * 999), "too regular"),
        (lambda: fit_cube([1, 2, 3]), "too short"),
        (lambda: fit_cube([1] * 999), "too regular"),
        (lambda: fit_cube([1, 2, 4] * 99, 9), "limit"),
        (lambda: ep.MAP.cube([0.5, 2], 1, 8), r"variability\[1\] is 2"),
        (lambda: ep.MAP.cube([0.5], 1, 0), "ratio"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        call()
