import subprocess
import sys

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep
from tests.oracles import generators


@settings(max_examples=20)
@given(generators(most=4), st.integers(1, 9))
def test_pollaczek_and_khinchine(pair, tenths):
    service, load = ep.PH(*pair), Rational(tenths, 10)
    queue = ep.MPH1(service, load=load)
    rate, z = load / service.mean(), Rational(1, 3)
    s = rate * (1 - z)
    waiting = (1 - load) * s / (s - rate * (1 - service.laplace(s)))
    results = queue.waiting_time(), queue.sojourn_time(), queue.queue_length()
    assert [type(d)(d.alpha, d.matrix) for d in results] == list(results)
    assert [type(d)(d.alpha, d.matrix).moments(4) for d in results] == [
        d.moments(4) for d in results
    ]
    assert (
        queue.waiting_time().laplace(s) == queue.queue_length(waiting_only=True).pgf(z) == waiting
    )
    assert (
        queue.sojourn_time().laplace(s)
        == queue.queue_length().pgf(z)
        == waiting * service.laplace(s)
    )
    assert queue.waiting_time().mean() == rate * service.moment(2) / (2 * (1 - load))
    assert queue.queue_length().mass_at_zero == 1 - load
    assert queue == ep.MPH1(service, rate)


def test_a_formula_for_the_mean_wait():
    rate, mu = sympy.symbols("lambda mu", positive=True)
    found = ep.MPH1(ep.PH.erlang(2, mu), rate).waiting_time().mean()
    assert sympy.simplify(found - 3 * rate / (mu * (mu - 2 * rate))) == 0


def test_a_matched_service_time_gives_rational_means():
    moments = ep.Moments.from_normalized([2.5, 10, 34, 52])
    queue = ep.MPH1(ep.match(moments, order="any").distribution, load=0.8)
    assert queue.queue_length().mean() == Rational(4, 5) + Rational(16, 25) * Rational(5, 2) * 5 / 2


def test_a_long_service_chain():
    assert ep.MPH1(ep.PH.erlang(2000, 2000), 0.5).waiting_time().mean() == Rational(2001, 4000)
    assert ep.MPH1(ep.PH.erlang(200, 1), load=0.5).queue_length().mean() == Rational(601, 800)


@pytest.mark.parametrize(
    ("service", "options", "message"),
    [
        (ep.PH.exponential(1), {"arrival_rate": 1}, "the load is 1"),
        (ep.PH.exponential(1), {"load": -1}, "load is -1"),
        (ep.PH.exponential(1), {}, "either arrival_rate or load"),
        (ep.ME([1], [[1]]), {"arrival_rate": 1}, "the mean service time is -1"),
        (ep.DPH.geometric(1), {"load": 0.5}, "not DPH"),
    ],
)
def test_bad_input(service, options, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.MPH1(service, **options)


def test_the_queue_length_as_the_first_discrete_law_of_a_program():
    code = "import exactph as ep; print(ep.MPH1(ep.PH.exponential(2), 1).queue_length())"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert printed.strip() == 'DPH(["1/2"], [["1/2"]])'
