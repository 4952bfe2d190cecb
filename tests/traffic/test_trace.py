import pickle

import numpy as np
import pytest

import exactph as ep
from exactph.traffic import Trace


def test_counts_leave_out_the_partial_window():
    trace = Trace(["0.5", 0, "1/2", 2, 0.25])
    assert trace.times.tolist() == [0.5, 0.5, 1, 3, 3.25]
    assert trace.counts(1).tolist() == [3, 0, 1]
    assert trace.counts(4).tolist() == []
    assert (len(trace), trace.rate()) == (5, 5 / 3.25)


def test_a_trace_is_a_value():
    gaps = np.array([1.0, 2.0])
    trace = Trace(gaps)
    gaps[0] = 5
    assert trace == pickle.loads(pickle.dumps(trace)) == Trace.from_times([7, 8, 10])
    assert len({trace, Trace([1, 2])}) == 1
    with pytest.raises(ValueError, match="read-only"):
        trace.gaps[0] = 3


def test_time_stamps_are_subtracted_before_they_are_rounded():
    stamps = ["1700000000.000000001", "1700000000.000000004", "1700000001.000000004"]
    assert Trace.from_times(stamps).gaps.tolist() == [3e-9, 1]
    assert Trace.from_times(np.array([2**60, 2**60 + 1])).gaps.tolist() == [1]
    assert Trace.from_times([-2.5, 1]).gaps.tolist() == [3.5]
    assert Trace.from_times(np.array([-100, 100], "int8")).gaps.tolist() == [200]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Trace([]), "longer than 0"),
        (lambda: Trace([0, 0]), "longer than 0"),
        (lambda: Trace([1e-200]), "rescale"),
        (lambda: Trace([1, 1e200]), "rescale"),
        (lambda: Trace([1, -1]), "gap 2 is negative"),
        (lambda: Trace([1, float("nan")]), "gap 2"),
        (lambda: Trace.from_times([1, 3, 2]), "time 3 is earlier"),
        (lambda: Trace.from_times(np.array([1, 3, 2], "uint8")), "time 3 is earlier"),
        (lambda: Trace.from_times(np.array([1, np.nan, 2])), "time 2"),
        (lambda: Trace([1] * 20).idc(5), "too short"),
        (lambda: Trace([1] * 20).counts(1e-300), "limit"),
        (lambda: Trace([1] * 20).counts(0), "above 0"),
        (lambda: Trace([1] * 20).autocorrelation(1), "too regular"),
        (lambda: Trace([1, 2]).autocorrelation(2), "too short"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        call()
