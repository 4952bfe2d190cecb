import pickle

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Rational, exp

import exactph as ep
from tests.oracles import agree
from tests.traffic.examples import BURSTY

t = sympy.Symbol("t", positive=True)


def test_poisson():
    traffic = ep.MAP.poisson(3)
    assert (traffic.rate(), traffic.interarrival()) == (3, ep.PH.exponential(3))
    assert (
        traffic.count_mean(t) == traffic.count_variance(t) == traffic.count_third_moment(t) == 3 * t
    )
    assert (traffic.idc(1e9), traffic.variance_time(2), traffic.count_haar_moment(1e-9)) == (
        1,
        1.5,
        6e-9,
    )
    assert traffic.autocorrelation([0, 1, 5]).tolist() == [1, 0, 0]
    assert traffic + ep.MAP.poisson(2) == ep.MAP.poisson(5)


def test_the_dispersion_of_an_ipp_in_closed_form():
    rate, off, on = 3, 1, 2
    switching = off + on
    limit = Rational(2 * rate * off, switching**2)
    expected = 1 + limit * (1 - (1 - exp(-switching * t)) / (switching * t))
    traffic = ep.MAP.ipp(rate, off, on)
    assert sympy.simplify(traffic.idc(t) - expected) == 0
    for window in (Rational(1, 10**9), 1, 10**9):
        assert agree(traffic.idc(window, digits=40), expected.subs(t, window), 40)


def count_cumulants(traffic, window):
    """Differentiate log(pi exp((d0 + e^s d1) t) 1) numerically."""
    d0, d1, start = (
        mpmath.matrix(m.tolist()) for m in (traffic.d0, traffic.d1, traffic.stationary())
    )
    ones = mpmath.ones(traffic.order, 1)
    return list(
        mpmath.diffs(
            lambda s: mpmath.log(
                (start * mpmath.expm((d0 + mpmath.exp(s) * d1) * window) * ones)[0]
            ),
            0,
            3,
        )
    )[1:]


def test_counts_against_their_generating_function():
    with mpmath.workdps(40):
        mean, variance, third = count_cumulants(BURSTY, 2)
        haar = 4 * variance - count_cumulants(BURSTY, 4)[1]
    assert agree(BURSTY.count_mean(2), mean, 25)
    for function, expected in (
        (BURSTY.count_variance, variance),
        (BURSTY.count_third_moment, third),
        (BURSTY.count_haar_moment, haar),
    ):
        assert agree(function(2, digits=30), expected, 25)
        assert agree(function(2, exact=True), expected, 25)
        assert function(np.array([[2.0]]))[0, 0] == pytest.approx(float(expected), rel=1e-14)


def test_cumulants_add_under_superposition():
    other = ep.MAP.renewal(ep.PH.erlang(2, 3))
    both = sum([BURSTY, other])
    assert both.rate() == BURSTY.rate() + Rational(3, 2)
    assert both.count_third_moment(3) == pytest.approx(
        BURSTY.count_third_moment(3) + other.count_third_moment(3)
    )


def test_autocorrelation_from_the_embedded_chain():
    stays = (-BURSTY.d0).inv()
    step, d = stays * BURSTY.d1, BURSTY.interarrival()
    assert d.alpha * step == d.alpha
    assert d.mean() == 1 / BURSTY.rate()
    for lag in (1, 4):
        expected = (
            (d.alpha * stays * step**lag * stays * sympy.ones(3, 1))[0] - d.mean() ** 2
        ) / d.var()
        assert BURSTY.autocorrelation(lag) == expected
        assert agree(BURSTY.autocorrelation(lag, digits=30), expected, 30)
    assert 0 < abs(BURSTY.autocorrelation(500, digits=10)) < 1e-30


def test_behaves_as_a_value(tmp_path):
    matched = ep.MAP.renewal(ep.match([1, 3, 20]).distribution)
    assert matched.rate() == 1
    for traffic in (BURSTY, matched):
        ep.save(traffic, tmp_path / "map.json")
        assert {traffic: 1}[ep.load(tmp_path / "map.json")] == 1
        assert pickle.loads(pickle.dumps(traffic)) == traffic
    assert repr(ep.MAP.poisson(0.5)) == 'MAP([["-1/2"]], [["1/2"]])'
    assert ep.MAP(np.array([[-(0.1 + 0.2)]]), [[0.3]]) == ep.MAP.poisson(0.3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.MAP([[-1]], [[2]]), "row 0 of d0 . d1 sums to 1"),
        (lambda: ep.MAP([[1]], [[-1]]), r"d1\[0, 0\] is -1"),
        (lambda: ep.MAP([[0, -1], [1, -2]], np.eye(2)), r"d0\[0, 1\] is -1"),
        (lambda: ep.MAP([[-1]], np.eye(2)), "d1 has shape"),
        (lambda: ep.MAP([[-1]], [["x"]]), r"d1\[0, 0\] is not a number"),
        (lambda: ep.MAP(-1, 1), "list of rows"),
        (lambda: ep.MAP([], []), "at least 1"),
        (lambda: ep.MAP(-np.eye(2), np.eye(2)), "reducible: phase 1 cannot be reached"),
        (lambda: ep.MAP.mmpp([[-1, 1], [0, 0]], [1, 2]), "reducible: phase 0 cannot be reached"),
        (lambda: ep.MAP.mmpp([[-1, 1], [1, -1]], [0, 0]), "nothing ever arrives"),
        (lambda: ep.MAP.ipp(1, 0, 1), "on_to_off is 0"),
        (lambda: ep.MAP.renewal(ep.PH([0.5], [[-1]])), "mass at zero"),
        (lambda: BURSTY.idc(0), "longer than 0"),
        (lambda: BURSTY.autocorrelation(1.5), "whole number"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(ep.ExactPHError, match=message):
        call()


def test_independent_gaps_are_uncorrelated_at_any_lag():
    process = ep.MAP.renewal(ep.PH.hyperexponential(["1/3", "2/3"], [1, 7]))
    assert process.autocorrelation([1, 10**12]).tolist() == [0, 0]
    assert process.autocorrelation(10**12) == process.autocorrelation(10**12, digits=20) == 0


def test_the_longest_window():
    process = ep.MAP.ipp(rate=3, on_to_off=1, off_to_on=2)
    assert process.idc(1e250) == 5 / 3  # 1 + 2 * 3 * 1 / (1 + 2)^2
    with pytest.raises(ep.ExactPHError, match="exact=True"):
        process.idc("1e5000")
