import math

import numpy as np
import pytest
from scipy import optimize, stats

from exactph import traffic
from exactph.errors import ArgumentError
from exactph.traffic import Trace, rescaled_range, variance_time, whittle
from tests.benchmarks.estimator_errors import GENERATORS

noise = traffic.fractional_gaussian_noise


def pieces(values, m):
    return [values[i : i + m] for i in range(0, len(values) - m + 1, m)]


def naive_range(block):
    n, total = len(block), sum(block)
    walk = [sum(block[:k]) - k / n * total for k in range(n + 1)]
    return max(walk) - min(walk)


def slope(result, statistic):
    inside = (result.levels >= result.scales[0]) & (result.levels <= result.scales[1])
    return stats.linregress(np.log(result.levels[inside]), np.log(statistic)[inside]).slope


def test_variance_time_equals_the_formula():
    values = 5 + noise(1001, 0.7, 0)
    result = variance_time(values, scales=(3, 50))
    variances = [np.var([np.mean(b) for b in pieces(values, m)], ddof=1) for m in result.levels]
    assert {3, 50} <= set(result.levels)
    assert result.variances == pytest.approx(variances)
    assert result.hurst == pytest.approx(1 + slope(result, variances) / 2)


def test_rescaled_range_equals_the_formula_without_constant_blocks():
    values = 5 + noise(401, 0.7, 0)
    values[:40] = 0.1
    result = rescaled_range(values, scales=(8, 100))
    ranges = [
        np.mean([naive_range(b) / np.std(b) for b in pieces(values, m) if len(set(b)) > 1])
        for m in result.levels
    ]
    assert result.ranges == pytest.approx(ranges)
    assert result.hurst == pytest.approx(slope(result, ranges))


def test_erratum_3_12_divides_by_the_standard_deviation():
    block = noise(256, 0.7, 0)
    printed = [naive_range(unit * block) / np.var(unit * block) for unit in (1, 1000)]
    assert printed[0] == pytest.approx(1000 * printed[1])  # it would depend on the unit
    ours = [rescaled_range(unit * block, scales=(8, 256)).ranges[-1] for unit in (1, 1000)]
    assert ours == pytest.approx([naive_range(block) / np.std(block)] * 2)


@pytest.mark.parametrize("model", GENERATORS)
def test_whittle_equals_the_plain_sum_over_all_frequencies(model):
    values = GENERATORS[model](3001, 0.75, 0)
    w = 2 * np.pi * np.arange(1, 1501) / 3001
    power = np.abs(np.fft.fft(values)[1:1501]) ** 2
    aliases = np.abs(w[:, None] + 2 * np.pi * np.arange(-40, 41))

    def deviance(h):
        rest = 2 * (2 * np.pi * 40.5) ** (-2 * h) / (4 * np.pi * h)
        f = (1 - np.cos(w)) * ((aliases ** (-2 * h - 1)).sum(axis=1) + rest)
        f = f if model == "fgn" else np.abs(1 - np.exp(1j * w)) ** (1 - 2 * h)
        return np.log(np.mean(power / f)) + np.mean(np.log(f))

    best = optimize.minimize_scalar(deviance, bounds=(0.5, 0.95)).x
    result = whittle(values, model)
    assert result.hurst == pytest.approx(best, abs=1e-4)
    assert np.median(result.periodogram / result.spectrum) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("hurst", [0.6, 0.7, 0.8, 0.9])
@pytest.mark.parametrize("model", GENERATORS)
def test_the_hurst_parameter_is_recovered(model, hurst):
    series = [GENERATORS[model](65_536, hurst, seed) for seed in range(4)]
    assert np.mean([variance_time(x).hurst for x in series]) == pytest.approx(hurst, abs=0.06)
    assert np.mean([rescaled_range(x).hurst for x in series]) == pytest.approx(hurst, abs=0.06)
    assert [whittle(x, model).hurst for x in series] == pytest.approx([hurst] * 4, abs=0.01)


@pytest.mark.parametrize("model", GENERATORS)
def test_the_interval_covers_as_often_as_it_says(model):
    series = (GENERATORS[model](512, 0.7, seed) for seed in range(200))
    intervals = [whittle(x, model, confidence=0.8).interval for x in series]
    assert np.mean([low < 0.7 < high for low, high in intervals]) == pytest.approx(0.8, abs=0.08)


def test_the_arima_interval_has_the_known_width_at_a_prime_length():
    result = whittle(traffic.fractional_arima(100_003, 0.2, 0), "arima")
    assert 98_000 < result.size < 100_003
    width = 2 * 1.96 * math.sqrt(6 / (math.pi**2 * result.size))
    assert np.ptp(result.interval) == pytest.approx(width, rel=0.01)


def test_a_trace_stands_for_its_counts():
    trace = Trace(np.random.default_rng(0).exponential(3, 20_000))
    counts = np.histogram(trace.times - 1e-7, 20_000, (0, trace.duration))[0]
    assert variance_time(trace).scales == (10, 400)
    for estimator in (variance_time, rescaled_range):
        assert estimator(trace).hurst == pytest.approx(estimator(counts).hurst, abs=1e-3)


def test_short_bursts_do_not_decide_the_whittle_estimate_of_a_trace():
    generator = np.random.default_rng(0)
    starts = generator.uniform(0, 25_000, (25_000, 1))
    trace = Trace.from_times(np.sort((starts + generator.uniform(0, 1, (25_000, 4))).ravel()))
    assert whittle(trace, aggregation=1).hurst > 0.7
    assert whittle(trace).hurst == pytest.approx(0.5, abs=0.06)


def test_an_estimate_at_the_edge_says_so():
    values = noise(4096, 0.5, 0)
    walk = whittle(np.cumsum(values))
    assert (walk.hurst, walk.at_edge, whittle(values).at_edge) == (0.99, True, False)
    assert "edge of its range" in str(walk)
    assert "trend" in str(variance_time(values + np.arange(4096)))


@pytest.mark.parametrize(
    ("estimator", "options", "cause"),
    [
        (variance_time, {"scales": 5}, "must be a pair"),
        (variance_time, {"scales": (50, 10)}, "highest scale must be at least 100"),
        (variance_time, {"scales": (1, 500)}, "needs 2,000 values, and has 1,000"),
        (rescaled_range, {"scales": (1, 100)}, "lowest scale must be at least 4"),
        (whittle, {"model": "fbm"}, "one of fgn, arima"),
        (whittle, {"aggregation": 10}, "needs 1,280 values"),
        (whittle, {"confidence": 95}, "below 1"),
    ],
)
def test_bad_options(estimator, options, cause):
    with pytest.raises(ArgumentError, match=cause):
        estimator(noise(1000, 0.7, 0), **options)


@pytest.mark.parametrize("estimator", [variance_time, whittle])
def test_a_series_that_alternates_is_too_regular(estimator):
    with pytest.raises(ArgumentError, match="too regular"):
        estimator([0.1, 0.7] * 5000)
