"""Float quantiles against roots of closed forms, above all where the cdf is flat."""

from itertools import accumulate

import mpmath
import numpy as np
import pytest
from sympy import Rational

from exactph import DPH, MPH1, PH

mp = mpmath.MPContext()
mp.dps = 450
HALVES = ["1/2", "1/2"]


def root(sf, tail, low="1e-9", high="1e60"):
    low, high, tail = mp.mpf(low), mp.mpf(high), mp.mpf(tail)
    for _ in range(62):
        middle = mp.sqrt(low * high)
        low, high = (middle, high) if sf(middle) > tail else (low, middle)
    return pytest.approx(float(high), rel=1e-12, abs=0)


def erlang_sf(k, y):
    return mp.exp(-y) * sum(accumulate(range(1, k), lambda term, j: term * y / j, initial=1))


def test_the_median_between_two_distant_humps():
    d = PH.hyper_erlang(HALVES, [100, 100], [1, "1/10"])
    assert d.median() == root(lambda x: erlang_sf(100, x) + erlang_sf(100, x / 10), 1, 1, 1000)
    assert d.median() == pytest.approx(255.02198879743, abs=1e-11)


@pytest.mark.parametrize("slow", ["1e-3", "1e-6", "1e-10", "1e-18", "1e-400"])
@pytest.mark.parametrize("share", ["0.5", "0.002", "0.875"])
def test_a_plateau_between_two_exponentials(share, slow):
    d = PH.hyperexponential([1 - Rational(share), share], [1, slow])
    p, rate = mp.mpf(share), mp.mpf(slow)
    expected = root(lambda x: (1 - p) * mp.exp(-x) + p * mp.exp(-rate * x), share, 1, 2000)
    assert d.isf(float(share)) == expected
    assert d.ppf(np.array([[1e-9, float(1 - Rational(share))]]))[0, 1] == expected


@pytest.mark.parametrize("rates", [("1e-15", "1e-40"), ("1e-3", "1e-40"), ("1e-3", "1e-400")])
def test_a_plateau_between_two_geometric_laws(rates):
    d = DPH(HALVES, [[1 - Rational(rates[0]), 0], [0, 1 - Rational(rates[1])]])
    logs = [mp.log1p(-mp.mpf(rate)) for rate in rates]
    assert d.median() == root(lambda k: sum(mp.exp(mp.floor(k) * log) for log in logs), 1)


def test_a_plateau_in_a_waiting_time():
    """The two modes of the waiting time, from the roots of the Pollaczek-Khinchine denominator."""
    slow, share = Rational(1, 10**20), Rational(1, 10**20)
    service = PH.hyperexponential([1 - share, share], [1, slow])
    wait = MPH1(service, arrival_rate="1/4").waiting_time()
    mu, p, rate = mp.mpf("1e-20"), mp.mpf("1e-20"), mp.mpf(1) / 4
    load, b, c = rate * (2 - p), 1 + mu - rate, mu - rate * ((1 - p) * mu + p)
    decays = [(b + side * mp.sqrt(b * b - 4 * c)) / 2 for side in (-1, 1)]
    modes = [
        (a, (1 - load) * (1 - a) * (mu - a) / (a * (other - a)))
        for a, other in (decays, decays[::-1])
    ]
    level = repr(float(modes[0][1]))
    assert wait.isf(float(level)) == root(
        lambda x: sum(w * mp.exp(-a * x) for a, w in modes), level
    )


def test_a_level_below_the_normal_doubles_means_its_decimal():
    assert PH.exponential(1).isf(5e-324) == pytest.approx(float(-mp.log("5e-324")), rel=1e-15)


def test_ordinary_quantiles_stay_in_floats(monkeypatch):
    d = PH.hyperexponential(["3/4", "1/4"], [1, "1/50"])
    monkeypatch.setattr(PH, "_certified", None)
    q = np.linspace(0, 1, 2001)
    assert d.cdf(d.ppf(q)) == pytest.approx(q, rel=1e-12)
