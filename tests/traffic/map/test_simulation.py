import numpy as np
import pytest
from sympy import Rational, sqrt

import exactph as ep
from tests.oracles import agree
from tests.traffic.examples import BURSTY


@pytest.fixture(scope="module")
def trace():
    return BURSTY.simulate(600_000, random_state=1)


def test_counts_agree_with_simulation(trace):
    assert trace.rate() == pytest.approx(float(BURSTY.rate()), rel=0.01)
    for name in ("count_variance", "idc", "variance_time", "count_haar_moment"):
        windows = [0.3, 2, 10]
        assert getattr(trace, name)(windows) == pytest.approx(
            getattr(BURSTY, name)(windows), rel=0.03
        )
    assert trace.count_third_moment(2) == pytest.approx(BURSTY.count_third_moment(2), rel=0.05)


def test_gaps_agree_with_simulation(trace):
    assert BURSTY.interarrival().kstest(trace.gaps[::100]).pvalue > 0.01
    lags = [0, 1, 2, 5]
    assert trace.autocorrelation(lags) == pytest.approx(BURSTY.autocorrelation(lags), abs=0.005)
    measured = ep.traffic.haar(trace).second_moments[:5]
    assert measured == pytest.approx(BURSTY.haar_moment(range(1, 6)), rel=0.04)


def test_the_first_gap_is_stationary():
    process, generator = ep.MAP.mmpp([[-1, 1], [1, -1]], [20, 1]), np.random.default_rng(0)
    firsts = [process.simulate(1, generator).gaps[0] for _ in range(500)]
    assert process.interarrival().kstest(firsts).pvalue > 0.01


def test_gaps_that_span_many_batches_of_events():
    process = ep.MAP.ipp(2, on_to_off=300, off_to_on=300)
    assert process.interarrival().kstest(process.simulate(1000, 0).gaps).pvalue > 0.01


def test_a_seed_fixes_the_trace():
    assert BURSTY.simulate(100, 3) == BURSTY.simulate(100, 3) != BURSTY.simulate(100, 4)
    assert len(BURSTY.simulate(70_001, 0)) == 70_001


@pytest.mark.parametrize(
    ("process", "size", "cause"),
    [
        (BURSTY, 0, "size"),
        (BURSTY, 10**10, "limit"),
        (ep.MAP.ipp(1, 10**12, 10**12), 1, "transitions"),
    ],
)
def test_refusals(process, size, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        process.simulate(size)


def test_haar_moments_of_a_poisson_stream():
    poisson = ep.MAP.poisson(3)
    assert poisson.haar_moment(5, exact=True) == Rational(2**5, 9)
    assert poisson.haar_moment([1, 60]).tolist() == [2 / 9, 2**60 / 9]


@pytest.mark.parametrize("process", [BURSTY, ep.MAP.mmpp([[-1, 1], [2, -2]], [sqrt(2), 5])])
@pytest.mark.parametrize("level", [1, 2, 3])
def test_haar_moments_from_the_autocorrelation(process, level):
    signs = [1] * 2 ** (level - 1) + [-1] * 2 ** (level - 1)
    correlations = [process.autocorrelation(lag) for lag in range(len(signs))]
    expected = process.interarrival().var() * sum(
        a * b * correlations[abs(i - j)] for i, a in enumerate(signs) for j, b in enumerate(signs)
    )
    assert agree(process.haar_moment(level, exact=True), expected, 30)
    assert agree(process.haar_moment(level, digits=30), expected, 29)


@pytest.mark.parametrize("level", [0, 1.5, 65, "x"])
def test_a_level_is_a_small_whole_number(level):
    with pytest.raises(ep.ExactPHError, match="level"):
        BURSTY.haar_moment(level)


def test_a_rate_outside_the_floats_is_named():
    with pytest.raises(ep.ExactPHError, match="arrival rate"):
        ep.MAP.poisson("1e-400").simulate(2)
