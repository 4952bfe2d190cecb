"""Three moments and a correlation. `proofs_checks/map2` tests the range on many more cases."""

import pickle
from dataclasses import replace

import pytest
from sympy import E, FiniteSet, Interval, Rational, S, Symbol, pi, sqrt

import exactph as ep
from exactph.traffic import correlation_bounds, match_map

MMPP = ["1/3", "10/33", "58/121"]
STEADY = [1, "1.8", "4.7"]
REASONS = ["matched", "moments_infeasible", "correlation_too_low", "correlation_too_high"]


def test_an_mmpp_is_found_again():
    verdict = match_map(MMPP, "20/209")
    assert (bool(verdict), verdict.status, verdict.reason) == (True, "feasible", "matched")
    assert verdict.process == ep.MAP.mmpp([[-1, 1], [1, -1]], [1, 5])
    assert verdict.process.autocorrelation(2) == Rational(100, 2299)


@pytest.mark.parametrize("moments", [MMPP, STEADY, [1, 3, 15], [1.5, 7.123456789, 81.987654321]])
@pytest.mark.parametrize("correlation", [-0.005, 0, 0.02, 1e-60])
def test_rational_values_give_rational_rates(moments, correlation):
    verdict = match_map(moments, correlation)
    assert all(rate.is_Rational for rate in [*verdict.process.d0, *verdict.process.d1])
    assert verdict.verify()


@pytest.mark.parametrize(
    "gap", [ep.PH.exponential(3), ep.PH.erlang(2, 2), ep.PH([1, 0], [[-1, 1], [0, -sqrt(2)]])]
)
def test_some_moments_leave_the_gaps_independent(gap):
    moments = gap.moments(3)
    assert correlation_bounds(moments) == FiniteSet(0)
    verdict = match_map(moments, 0)
    assert (verdict.process.order, verdict.verify()) == (gap.order, True)
    for correlation, reason in [(1e-30, "correlation_too_high"), (-1e-30, "correlation_too_low")]:
        verdict = match_map(moments, correlation)
        assert (verdict.reason, verdict.verify()) == (reason, True)


@pytest.mark.parametrize(
    "moments",
    [[1, 2, 7], [1, 2, 5], [1, 3, 13.5], [1, 1.4, 2.5], [1, 1.5, 3.001], [1, 1, 1], [0, 0, 0]],
)
def test_moments_outside_aph2(moments):
    verdict = match_map(moments, 0)
    assert correlation_bounds(moments) == S.EmptySet
    assert (bool(verdict), verdict.status, verdict.process) == (False, "infeasible", None)
    assert (verdict.reason, verdict.verify()) == ("moments_infeasible", True)
    assert "whatever the correlation" in str(verdict)


def test_the_advice_on_moments_works():
    moments = [1, 3, 10]
    assert "adjust=True" in str(match_map(moments, 0))
    assert match_map(ep.match(moments, order=2, adjust=True).moments, 0)
    renewal = ep.MAP.renewal(ep.match(moments, order="any").distribution)
    assert renewal.interarrival().moments(3) == moments
    assert "No number of phases" in str(match_map([1, 3, 5], 0))


def test_the_ends_of_a_range():
    alternating = match_map([1, 3, 15], "-1/4")
    assert alternating.verify()
    assert alternating.process.autocorrelation(2) == Rational(1, 4)
    assert "never change its phase" in str(match_map([1, 3, 15], "1/4"))
    assert "is 1.00000e-20 below" in str(match_map([1, 3, 15], "-0.25000000000000000001"))
    assert str(match_map(STEADY, "1/24")).splitlines() == [
        "Infeasible: no MAP(2) has these 3 moments and the lag-1 correlation 1/24.",
        "These moments allow correlations from -0.00500850 to 1/48; "
        "this one is 1/48 above that range.",
        "The nearest that can be matched is correlation_bounds(m).sup.",
    ]


@pytest.mark.parametrize("moments", [MMPP, STEADY, [1, sqrt(3), 4.32], [pi, 3 * pi**2, 20 * pi**3]])
def test_an_irrational_end_is_matched_and_saved(moments, tmp_path):
    bounds = correlation_bounds(moments)
    verdict = match_map(moments, bounds.inf)
    assert verdict.verify()
    ep.save(verdict.process, tmp_path / "map.json")
    assert ep.load(tmp_path / "map.json") == verdict.process
    beyond = bounds.inf - Rational(1, 10**200)
    assert beyond not in bounds
    assert match_map(moments, beyond).reason == "correlation_too_low"


@pytest.mark.parametrize("moments", [[1, pi, 20], [1, E - 1, 4.23]])
def test_transcendental_moments(moments):
    verdicts = [match_map(moments, correlation) for correlation in (0.01, 0.3)]
    assert [(bool(v), v.verify()) for v in verdicts] == [(True, True), (False, True)]


def test_a_hidden_zero_leaves_the_verdict_undecided():
    zero = sqrt(pi**2 + 2 * pi + 1) - pi - 1
    verdict = match_map([1, 3, 15], Rational(1, 4) + zero)
    assert (bool(verdict), verdict.status, verdict.process) == (False, "undecided", None)
    assert str(verdict).startswith("Undecided")


@pytest.mark.parametrize(
    ("moments", "correlation"), [(MMPP, 0.1), (MMPP, 0.3), (STEADY, -0.1), ([1, 2, 7], 0)]
)
def test_a_changed_reason_fails_the_check(moments, correlation):
    verdict = pickle.loads(pickle.dumps(match_map(moments, correlation)))
    passing = [r for r in [*REASONS, "other"] if replace(verdict, reason=r).verify()]
    assert passing == [verdict.reason]


def test_a_changed_match_fails_the_check():
    verdict = match_map(MMPP, 0.1)
    larger = verdict.process + ep.MAP.ipp(1, 1, 1)
    changes = [
        {"correlation": Rational(1, 11)},
        {"moments": ep.Moments([*MMPP[:2], "1/2"])},
        {"process": None},
        {"bounds": Interval(0, 1)},
        {
            "process": larger,
            "moments": larger.interarrival().moments(3),
            "correlation": larger.autocorrelation(1),
        },
    ]
    assert not any(replace(verdict, **change).verify() for change in changes)


@pytest.mark.parametrize("moments", [MMPP, STEADY, [1, 3, 14], [1, 3, 15], [1, 1.92, 5.376]])
def test_a_changed_range_fails_the_check(moments):
    verdict = match_map(moments, 1)
    low, high, _, is_open = verdict.bounds.args
    step = Rational(1, 10**40)
    ranges = [Interval(low + k * step, high, False, is_open) for k in (-1, 1)]
    ranges += [Interval(low, high + k * step, False, is_open) for k in (-1, 1)]
    ranges += [Interval(low, high, True, is_open), Interval(low, high, False, not is_open)]
    ranges += [Interval(low, S.Infinity), FiniteSet(0), S.EmptySet, None]
    assert verdict.verify()
    assert not any(replace(verdict, bounds=bounds).verify() for bounds in ranges)
    assert not replace(verdict, correlation=S.Zero).verify()


@pytest.mark.parametrize(
    ("moments", "correlation", "cause"),
    [
        ([1, 3], 0, "not to 2 moments"),
        ([1, 3, 15, 200], 0, r"m\[:3\]"),
        ([1, Symbol("m"), 15], 0, "m2 holds a symbol"),
        (MMPP, Symbol("r"), "the correlation"),
        (MMPP, float("nan"), "the correlation"),
        (MMPP, [0.1], "the correlation"),
    ],
)
def test_bad_input_is_named(moments, correlation, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        match_map(moments, correlation)
