"""The M/PH/1 waiting time is phase-type.

Statement: With beta = rate alpha (-T)^-1, whose sum is the load, the chain (beta, T + exits beta)
has the transform (1 - load) s / (s - rate + rate f(s)).
Source: The Pollaczek-Khinchine formula, for phase-type service.
Proved: For all arrival rates and all entries, at orders 1 and 2.
Tested: The construction and `MPH1`, with the sojourn time and the queue length, for orders up to
4 and loads up to 1 - 1e-30.
Refuted: Restarting with load alpha, a whole service in place of a residual one.
Guards: The waiting time of the M/PH/1 queue.
"""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exactph as ep
from proofs_checks.checking import fewer
from proofs_checks.closure.chains import (
    Chain,
    P,
    Ratio,
    X,
    laws,
    symbolic,
    times,
    transform,
)


def waiting(x, beta):
    return Chain(beta, x.matrix + np.outer(x.exits, beta), False)


def pollaczek_khinchine(x, rate, s=X):
    return (1 - rate * sum(x.occupancy)) * s / (s - rate + rate * x.transform(s))


@pytest.mark.parametrize("order", [1, 2])
def test_the_transform_of_the_waiting_time(order):
    (x,) = symbolic(False, order)
    assert waiting(x, times(x.occupancy, P)).transform() == pollaczek_khinchine(x, P)


def test_whole_services_give_another_law():
    x = Chain.of(ep.PH([1, 0], [[-1, 1], [0, -1]]))
    whole = times(x.alpha, P * sum(x.occupancy))
    assert waiting(x, whole).transform() != pollaczek_khinchine(x, P)


@fewer(2)
@given(laws(False, 4), st.sampled_from(["1e-30", "1/3", "4/5", "0." + "9" * 30]).map(Fraction))
def test_the_library_agrees(service, load):
    queue, x = ep.MPH1(service, load=load), Chain.of(service)
    rate = Ratio.of(load) / sum(x.occupancy)
    wait = pollaczek_khinchine(x, rate)
    assert transform(queue.waiting_time()) == wait
    assert waiting(x, times(x.occupancy, rate)).transform() == wait
    assert transform(queue.sojourn_time()) == wait * x.transform()
    s = rate * (1 - X)
    assert transform(queue.queue_length()) == pollaczek_khinchine(x, rate, s) * x.transform(s)
