"""Every entry point reads the arrays of other libraries as it reads a list of their values."""

import warnings
from datetime import datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.figure import Figure
from scipy import sparse
from sympy import Rational

import exactph as ep
from exactph import traffic

LAW = ep.PH.hyperexponential(["1/4", "3/4"], [1, 3])
COUNT = ep.DPH.geometric("1/3")
PROCESS = ep.MAP([[-3, 1], [1, -2]], [[2, 0], [0, 1]])
GAPS = np.random.default_rng(0).exponential(size=1100).tolist()
TRACE = traffic.Trace(GAPS)


def matrix(values):
    with warnings.catch_warnings(action="ignore"):
        return np.matrix(values)


class Labelled:
    """As xarray's arrays: it converts to numpy, and its items are of its own type."""

    def __init__(self, values):
        self.values = np.array(values)

    shape = property(lambda self: self.values.shape)
    ndim = property(lambda self: self.values.ndim)

    def __array__(self, dtype=None, copy=None):
        return self.values

    def __iter__(self):
        return map(Labelled, self.values)


CONTAINERS = {
    "series": lambda v: pd.Series(v, index=range(len(v) + 6, 6, -1)),
    "nullable": lambda v: pd.Series(pd.array(v)),
    "index": pd.Index,
    "column": pd.DataFrame,
    "row": lambda v: pd.DataFrame([v]),
    "polars": pl.Series,
    "polars column": lambda v: pl.DataFrame({"x": v}),
    "masked": lambda v: np.ma.array(v, mask=False).reshape(-1, 1),
    "sparse": lambda v: sparse.csr_matrix([v]),
    "matrix": matrix,
    "labelled": Labelled,
}
WITH_A_GAP = {
    "masked": lambda v: np.ma.array(v, mask=np.arange(len(v)) == 1),
    "masked column": lambda v: np.ma.array(v, mask=np.arange(len(v)) == 1).reshape(-1, 1),
    "nullable": lambda v: pd.Series(pd.array([v[0], None, *v[2:]])),
    "polars": lambda v: pl.DataFrame({"x": [v[0], None, *v[2:]]}),
    "durations": lambda v: pd.Series(pd.to_timedelta(v, unit="s")).astype("m8[ns]"),
    "dates": lambda v: pl.Series(np.array(v).astype(int).astype("M8[ns]")),
}


def fitted(*samples, **options):
    return ep.fit(*samples, order=1, **options).distribution


CALLS = {
    "Moments": (ep.Moments, [1.0, 3.0, 20.0]),
    "from_samples": (lambda v: ep.Moments.from_samples(v, 2), [1.0, 2.0, 6.0]),
    "from_normalized": (ep.Moments.from_normalized, [2.5, 4.5]),
    "match": (lambda v: ep.match(v).distribution, [2, 6, 24]),
    "bounds": (ep.bounds, [2.0, 3.5]),
    "region": (lambda v: ep.region([v, (2, 4)], size=2).labels, [1.5, 3.0]),
    "region size": (lambda v: ep.region([(1.5, 3), (2, 4)], size=v).labels, [2, 3]),
    "alpha": (lambda v: ep.PH(v, [[-1, 1], [0, -3]]), [0.25, 0.75]),
    "rates": (ep.PH.hypoexponential, [2, 5]),
    "shapes": (lambda v: ep.PH.hyper_erlang([0.5, 0.5], v, [1, 2]), [2, 3]),
    "mixture": (lambda v: ep.mixture([LAW, LAW + LAW], v), [0.25, 0.75]),
    "cdf": (LAW.cdf, [0.5, 2.0]),
    "cdf digits": (lambda v: LAW.cdf(v, digits=20), [0.5, 2.0]),
    "ppf": (LAW.ppf, [0.5, 0.9]),
    "pmf": (COUNT.pmf, [2, 5]),
    "laplace": (LAW.laplace, [0.5, 2.0]),
    "kstest": (LAW.kstest, [0.5, 2.0, 3.0]),
    "benchmark": (ep.benchmark_law("L1").cdf, [0.5, 2.0]),
    "fit": (fitted, [1.0, 2.0, 6.0]),
    "weights": (lambda v: fitted([1, 2, 6], weights=v), [3, 1, 2]),
    "censored": (lambda v: fitted([1, 2, 6], censored=v), [False, True, False]),
    "xlim": (lambda v: ep.plot(LAW, ax=Figure().gca(), xlim=v).lines[0].get_xdata(), [1.0, 3.0]),
    "Trace": (traffic.Trace, [1.0, 2.0, 6.0]),
    "from_times": (traffic.Trace.from_times, [1.0, 2.0, 6.0]),
    "trace lags": (TRACE.autocorrelation, [2, 5]),
    "trace idc": (TRACE.idc, [2.0, 5.0]),
    "map lags": (PROCESS.autocorrelation, [2, 5]),
    "map idc": (PROCESS.idc, [2.0, 5.0]),
    "queue": (lambda v: traffic.queue_length(v, load=0.5).mean(), GAPS[:50]),
    "queue sf": (traffic.queue_length(TRACE, load=0.5).sf, [2, 5]),
    "scales": (lambda v: str(traffic.variance_time(GAPS, scales=v)), [2, 16]),
    "q": (lambda v: str(traffic.multifractal(GAPS, q=v)), [0.5, 2.0, 3.0]),
    "haar": (lambda v: traffic.haar(v).second_moments, GAPS[:64]),
    "hill": (lambda v: str(traffic.hill(v)), GAPS[:300]),
    "static_qq": (lambda v: str(traffic.static_qq(v)), GAPS[:300]),
    "variance_time": (lambda v: str(traffic.variance_time(v)), GAPS),
    "rescaled_range": (lambda v: str(traffic.rescaled_range(v)), GAPS),
    "whittle": (lambda v: str(traffic.whittle(v)), GAPS[:300]),
}


def flat(result):
    return result.ravel().tolist() if isinstance(result, np.ndarray) else result


@pytest.mark.parametrize("name", CALLS)
def test_a_container_is_read_as_the_list_of_its_values(name):
    call, values = CALLS[name]
    expected = flat(call(values))
    for kind, container in CONTAINERS.items():
        if kind != "row" or len(values) <= 300:
            assert flat(call(container(values))) == expected, kind


@pytest.mark.parametrize("name", CALLS)
def test_what_is_missing_or_has_a_unit_is_never_read_as_a_number(name):
    call, values = CALLS[name]
    for kind, container in WITH_A_GAP.items():
        if kind not in ("durations", "dates") or name not in ("from_times", "censored"):
            with pytest.raises(ep.ExactPHError):
                call(container(values))


@pytest.mark.parametrize(
    "container", [pd.DataFrame, sparse.coo_array, matrix, lambda v: pl.DataFrame(v, orient="row")]
)
def test_a_table_is_a_matrix(container):
    rows, arrivals = [[-3, 1], [1, -2]], [[2, 0], [0, 1]]
    assert ep.PH([1, 0], container(rows)) == ep.PH([1, 0], rows)
    assert ep.MAP(container(rows), container(arrivals)) == PROCESS
    assert np.array_equal(LAW.cdf(container(arrivals)), LAW.cdf(arrivals))


def test_a_frame_gives_its_values_and_not_its_labels():
    assert list(ep.Moments.from_samples(pd.DataFrame([1.0, 2.0, 6.0]), 2)) == [3, Rational(41, 3)]


@pytest.mark.parametrize(
    ("given", "values"),
    [
        (pd.DataFrame({"a": [0.1], "b": [2**62 + 1]}), ["0.1", 2**62 + 1]),
        (pl.DataFrame({"a": [0.1], "b": [2**62 + 1]}), ["0.1", 2**62 + 1]),
        (pd.DataFrame({"a": np.float32([0.1]), "b": [0.2]}), ["0.1", "0.2"]),
        (pd.Series([0.1, 0.2], dtype="Float32"), ["0.1", "0.2"]),
        (pl.Series([0.1, 0.2], dtype=pl.Float32), ["0.1", "0.2"]),
        (pd.Series([2**62 + 1], dtype="Int64"), [2**62 + 1]),
        (pl.Series([2**100 + 1], dtype=pl.Int128), [2**100 + 1]),
        (pl.Series([Decimal("0.12345678901234567890123")]), ["0.12345678901234567890123"]),
        (pd.Series([2.5, 7.0], dtype="category"), ["2.5", 7]),
        (np.complex64([0.1, 0.2]), ["0.1", "0.2"]),
        ([0.1 + 0j], ["0.1"]),
        (np.array([(0.1, 7)], "f4, i8"), ["0.1", 7]),
    ],
)
def test_no_digit_is_lost_or_invented(given, values):
    assert list(ep.Moments(given)) == list(map(Rational, values))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ma.masked_equal([[1], [2], [6]], 2), "sample 2 is missing"),
        (pd.Series([1, pd.NA], dtype=object), "sample 2 is missing"),
        (pd.Series(pd.to_timedelta([1], unit="s")), "sample 1 is a duration; divide"),
        (pl.Series([timedelta(seconds=1)]), "sample 1 is a duration; divide"),
        (pd.date_range("2024-03-01", periods=2, tz="UTC"), "Trace.from_times"),
        (np.array([1, 1j]), "sample 2 is complex"),
        (pd.DataFrame({"id": [1, 2], "t": [3, 4]}), "select one"),
        (pl.LazyFrame({"t": [3, 4]}), "collect"),
    ],
)
def test_a_refusal_names_the_entry_or_the_fix(given, message):
    for call in (ep.fit, LAW.kstest, lambda v: ep.Moments.from_samples(v, 2)):
        with pytest.raises(ep.ExactPHError, match=message):
            call(given)


@pytest.mark.parametrize("row", [np.ma.masked_equal([1, 2], 2), np.array([1, 2], "m8[ns]")])
def test_an_array_within_a_list_keeps_its_mask_and_its_unit(row):
    with pytest.raises(ep.ExactPHError, match=r"missing|duration"):
        LAW.cdf([row, row])


STAMPS = pd.to_datetime(["2024-03-01 08:00:00.400000000", "2024-03-01 08:00:02.900000001"])
SUMMER_TIME = [datetime(2024, 3, 31, hour, tzinfo=ZoneInfo("Europe/Rome")) for hour in (1, 3)]


@pytest.mark.parametrize(
    ("times", "gap"),
    [
        (pd.Series(STAMPS, index=[5, 2]), 2.500000001),
        (STAMPS.tz_localize("UTC"), 2.500000001),
        (STAMPS - STAMPS[0], 2.500000001),
        (pl.DataFrame({"t": STAMPS.to_numpy()}), 2.500000001),
        (np.array(["2024-02-28", "2024-03-01"], "M8[D]"), 2 * 86_400),
        (SUMMER_TIME, 3600),
        (pd.Series(STAMPS).dt.time, 2.5),
        (pd.Series(pd.date_range("2024-03-01", periods=2)).dt.date, 86_400),
    ],
)
def test_time_stamps_give_gaps_in_seconds(times, gap):
    assert traffic.Trace.from_times(times).gaps.tolist() == [gap]


def test_a_missing_time_stamp_is_named():
    with pytest.raises(ep.ExactPHError, match="time 2 is missing"):
        traffic.Trace.from_times(STAMPS.insert(1, pd.NaT))


@pytest.mark.parametrize(
    "summary",
    [
        pd.Series([1, 2, 6]).agg(["mean", "var"]),
        pd.DataFrame([1, 2, 6]).describe().loc[["mean", "std"]],
        pl.DataFrame({"t_mean": [2], "t_scv": [5]}),
    ],
)
def test_summary_statistics_are_not_taken_for_moments(summary):
    for call in (ep.Moments, ep.match):
        with pytest.raises(ep.ExactPHError, match="from_mean"):
            call(summary)


def test_a_masked_whole_number_is_refused():
    with pytest.raises(ep.ExactPHError, match="missing"):
        ep.PH.erlang(np.ma.array(2, mask=True), 1)


def test_the_fits_of_groups_are_plotted_by_their_names():
    table = pd.DataFrame({"t": [1, 2, 6, 9], "server": ["a", "b", "a", "b"]})
    ax = ep.plot(table.groupby("server").t.apply(fitted), ax=Figure().gca())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b"]


def test_censored_values_choose_a_method_that_takes_them():
    found = ep.fit([1, 2, 3, 4], censored=[0, 0, 1, 0], max_order=1)
    assert (found.method, found.distribution) == ("cf1", ep.PH.exponential("3/10"))
    assert ep.fit([1, 2, 3, 4], censored=[0, 0, 0, 0], order=1).method == "hyper_erlang"


@pytest.mark.parametrize(
    ("labelled", "cause"),
    [
        ({"m0": 1, "m1": 2, "m2": 6}, "place of order 1"),
        ({"E[X^2]": 6, "E[X]": 2}, "place of order 1"),
        ({"n2": 2.5, "n3": 10}, "from_normalized"),
    ],
)
def test_labels_that_contradict_the_positions_are_refused(labelled, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.Moments(pd.Series(labelled))


def test_labels_that_agree_are_read():
    assert ep.Moments(pd.Series({"m1": 2, "m2": 6})) == [2, 6]
    assert ep.Moments.from_normalized(pd.Series({"n2": 2, "n3": 3})) == [1, 2, 6]


def test_a_summary_is_no_sample():
    with pytest.raises(ep.ExactPHError, match="a summary"):
        ep.Moments.from_samples(pd.Series([1.0, 2, 6]).describe(), 1)


def test_phases_in_different_orders_are_refused():
    matrix = pd.DataFrame([[-2, 1], [0, -3]], index=["a", "b"], columns=["a", "b"])
    with pytest.raises(ep.ExactPHError, match="different orders"):
        ep.PH(pd.Series({"b": 0.25, "a": 0.75}), matrix)
