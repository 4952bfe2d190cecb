import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

import exactph as ep
from exactph import traffic
from exactph.errors import ArgumentError

NEEDS = {
    "variance_time": 256,
    "rescaled_range": 256,
    "whittle": 512,
    "hill": 100,
    "static_qq": 100,
    "dynamic_qq": 100,
    "aggregation_scaling": 1000,
    "multifractal": 256,
    "haar": 2,
}
GAPS = np.random.default_rng(0).pareto(1.4, 5000)


def test_the_analysis_holds_what_each_function_gives():
    analysis = pickle.loads(pickle.dumps(traffic.analyze(GAPS)))
    assert (analysis.trace, analysis.skipped) == (traffic.Trace(GAPS), {})
    for name in NEEDS:
        assert repr(getattr(analysis, name)) == repr(getattr(traffic, name)(analysis.trace))
    summary = json.loads(json.dumps(analysis._summary_json(), allow_nan=False))
    assert summary["whittle"]["interval"] == list(analysis.whittle.interval)
    assert summary["hill"]["index"] == traffic.hill(GAPS).index
    assert f"variance-time  {analysis.variance_time.hurst:.2f}" in str(analysis).splitlines()[1]


@pytest.mark.parametrize(("name", "fewest"), NEEDS.items())
def test_a_short_trace_is_told_the_length_that_is_enough(name, fewest):
    short = traffic.analyze(GAPS[: fewest - 1])
    assert getattr(short, name) is short._summary_json()[name] is None
    assert f"needs {fewest:,} " in short.skipped[name]
    assert short.skipped[name] in str(short)
    with pytest.raises(ArgumentError, match="too short"):
        getattr(traffic, name)(short.trace)
    assert name not in traffic.analyze(GAPS[:fewest]).skipped


@pytest.mark.parametrize("gaps", [np.full(3000, 0.1), np.diff(np.arange(3000) * 0.1)])
def test_equal_gaps_are_too_regular_even_with_rounding(gaps):
    skipped = traffic.analyze(gaps).skipped
    assert set(skipped) == set(NEEDS) - {"haar"}
    assert all(why.startswith("too regular") for why in skipped.values())


def test_the_unit_of_time_changes_no_exponent():
    first, second = (traffic.analyze(GAPS * unit)._summary_json() for unit in (1, 2.0**-200))
    for name in set(NEEDS) - {"haar"}:
        for key, value in first[name].items():
            assert second[name][key] == pytest.approx(value, abs=1e-5)


def test_numbers_of_any_kind_are_read():
    assert list(traffic.haar(iter(["-1/2", Fraction(3, 2), 2, 0.5])).scaling[1]) == [1, 2.5]


@pytest.mark.parametrize("name", NEEDS)
@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("trace.txt", "sequence of numbers"),
        ([1, "two"], "value 2"),
        ([1, None], "value 2 is missing"),
        (np.array([1, np.nan]), "value 2"),
        (np.ma.array([1, 2], mask=[0, 1]), "value 2 is missing"),
        ([], "has 0"),
        (np.ones((3, 3)), "one row or one column"),
        ([1, -1e200], "rescale"),
        (range(10**12), "past the limit"),
    ],
)
def test_bad_input_is_named(name, given, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        getattr(traffic, name)(given)


def test_a_trace_is_counted_once_and_large_counts_survive(monkeypatch):
    windows, counts = [], traffic.Trace.counts
    monkeypatch.setattr(traffic.Trace, "counts", lambda *a: windows.append(a[1]) or counts(*a))
    trace = traffic.Trace(np.append(GAPS, np.zeros(70_000))[::-1])
    analysis = traffic.analyze(trace)
    assert len(windows) == 1
    direct = traffic.variance_time(counts(trace, 1 / trace.rate()))
    assert list(analysis.variance_time.variances) == list(direct.variances)
