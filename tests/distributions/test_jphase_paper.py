"""The three examples of Pérez and Riaño, "jPhase"."""

import sympy

import exactph as ep
from tests.oracles import agree


def test_the_maximum_of_an_exponential_and_an_erlang():
    d = ep.maximum(ep.PH.exponential(3), ep.PH.erlang(2, 1.5))
    assert sympy.expand(d.cdf(2, exact=True) - (1 - sympy.exp(-6)) * (1 - 4 * sympy.exp(-3))) == 0
    assert agree(d.cdf(2, digits=25), "0.79886661356822458786", 20)


def test_the_sum_of_two_erlangs():
    assert ep.PH.erlang(3, 0.8) + ep.PH.erlang(2, 1.5) == ep.PH.hypoexponential(
        [0.8] * 3 + [1.5] * 2
    )


def test_the_waiting_time():
    service = ep.PH([0.1, 0.2, 0.2], [[-4, 2, 1], [1, -3, 1], [2, 1, -5]])
    assert ep.MPH1(service, load=0.5).waiting_time() == ep.PH(
        [0.15, 0.225, 0.125], [[-3.85, 2.225, 1.125], [1.15, -2.775, 1.125], [2.3, 1.45, -4.75]]
    )
