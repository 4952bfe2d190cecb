import mpmath
import numpy as np
import pytest
from scipy.linalg import expm

import exactph as ep
from exactph.traffic import Trace, queue_length
from tests.traffic.examples import BURSTY


def md1_cdf(load, n):
    """Erlang's alternating sum for M/D/1."""
    terms = (
        (-k * load) ** (n - k) / mpmath.factorial(n - k) * mpmath.exp(k * load)
        for k in range(n + 1)
    )
    return (1 - load) * sum(terms)


@pytest.mark.parametrize("load", ["0.1", "0.8", "0.99"])
def test_poisson_arrivals_far_into_the_tail(load):
    queue, lengths = queue_length(ep.MAP.poisson(7), load=load), [0, 1, 2, 10, 40]
    with mpmath.workdps(150):
        rho = mpmath.mpf(load)
        sf = [float(1 - md1_cdf(rho, n)) for n in lengths]
        pmf = [float(md1_cdf(rho, n) - md1_cdf(rho, n - 1)) for n in lengths]
        mean = float(rho + rho**2 / (2 * (1 - rho)))
    assert queue.sf(lengths) == pytest.approx(sf, rel=1e-8, abs=0)
    assert queue.pmf(lengths) == pytest.approx(pmf, rel=1e-8, abs=0)
    assert (queue.mean(), queue.cdf(1)) == pytest.approx((mean, 1 - sf[1]), rel=1e-9)


def truncated_chain(process, service, levels):
    """Arrivals by Fourier inversion, and the cut-off chain by one linear solve."""
    (d0, d1), n = process.to_numpy(), process.order
    circle = np.exp(2j * np.pi * np.arange(128) / 128)
    blocks = np.fft.fft([expm((d0 + z * d1) * service) for z in circle], axis=0).real / 128
    chain = np.zeros((levels, n, levels, n))
    for level in range(levels):
        for k, block in enumerate(blocks):
            chain[level, :, min(max(level - 1, 0) + k, levels - 1)] += block
    system = chain.reshape(levels * n, -1).T - np.eye(levels * n)
    system[-1] = 1
    return np.linalg.solve(system, np.eye(levels * n)[-1]).reshape(levels, n).sum(axis=1)


@pytest.mark.parametrize(
    "process",
    [
        BURSTY,
        ep.MAP.ipp(40, 9, 1),
        ep.MAP.renewal(ep.PH.erlang(3, 1)),
        ep.MAP.cube([0.5, 1], 1, 50),
    ],
    ids=["general", "ipp", "erlang", "cube"],
)
def test_against_a_truncated_chain(process):
    queue = queue_length(process, load=0.6)
    expected = truncated_chain(process, queue.service_time, 250)
    assert queue.pmf(range(250)) == pytest.approx(expected, abs=1e-9)
    assert queue.mean() == pytest.approx(expected @ np.arange(250), rel=1e-7)


def test_long_overloads_near_the_fluid_limit():
    """An on-off fluid that fills at rate 1/2 and drains at rate 1 has an exponential tail."""
    switch = 1e-5
    queue = queue_length(ep.MAP.ipp(1.5, switch, switch), service_time=1)
    assert queue.mean() == pytest.approx(0.75 / (switch / 0.5 - switch), rel=1e-3)
    assert queue.sf(20_000) == pytest.approx(0.75 * np.exp(-20_000 * switch), rel=1e-3)


def test_a_map_and_its_trace_agree():
    model, run = (queue_length(s, 0.6) for s in (BURSTY, BURSTY.simulate(400_000, 2)))
    assert run.sf([0, 1, 3, 8]) == pytest.approx(model.sf([0, 1, 3, 8]), abs=0.006)
    assert run.mean() == pytest.approx(model.mean(), rel=0.02)


def test_a_trace_worked_by_hand():
    """Arrivals at 1, 1, 2.5 and 10 leave at 2, 3 and 4."""
    queue = queue_length(Trace([1, 0, 1.5, 7.5]), service_time=1)
    assert queue.pmf(range(4)) == pytest.approx([0.7, 0.15, 0.15, 0])
    assert (queue.mean(), queue.sf(1), queue.sf(99)) == pytest.approx((0.45, 0.15, 0))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: queue_length(BURSTY), "either"),
        (lambda: queue_length(BURSTY, 1, load=0.5), "either"),
        (lambda: queue_length(BURSTY, load=1), "stable"),
        (lambda: queue_length([1, 1], 2), "stable"),
        (lambda: queue_length(BURSTY, -1), "above 0"),
        (lambda: queue_length(BURSTY, load=0.5).sf(1.5), "whole"),
        (lambda: queue_length(BURSTY, load=0.5).sf(10**9), "limit"),
        (lambda: queue_length(ep.MAP.ipp(1.5, 1e-17, 1e-17), 1), "time scales"),
        (lambda: queue_length(ep.MAP.ipp(10**9, 1, 1e-9), load=0.5), "too many"),
        (lambda: queue_length(ep.MAP.poisson("1e-400"), load=0.5), "arrival rate"),
        (lambda: queue_length(BURSTY, load=5e-324), "at least"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        call()


@pytest.mark.parametrize("load", ["1e-30", "1e-12", "1e-4"])
def test_poisson_arrivals_at_a_light_load(load):
    with mpmath.workdps(400):
        rho = mpmath.mpf(load)
        pmf = [float(md1_cdf(rho, n) - md1_cdf(rho, n - 1)) for n in range(9)]
    queue = queue_length(ep.MAP.poisson(7), load=load)
    assert queue.pmf(range(9)) == pytest.approx(pmf, rel=1e-9, abs=0)


@pytest.mark.parametrize("load", [1e-9, 1e-20])
def test_slow_phases_at_a_light_load(load):
    """Each phase has an M/D/1 queue of its own, with P(2) = load^2 / 2 to first order."""
    process = ep.MAP.mmpp([[-1e-9, 1e-9], [3e-9, -3e-9]], [0, 4])
    expected = [load, (4 * load) ** 2 / 2 / 4]
    assert queue_length(process, load=load).pmf([1, 2]) == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_trace_at_a_light_load():
    """Nobody waits, and the last of the 1,000 is not served before the trace ends."""
    queue = queue_length(BURSTY.simulate(1000, 0), load=1e-20)
    assert queue.pmf([0, 1, 2]) == pytest.approx([1, 0.999e-20, 0], rel=1e-9, abs=0)
