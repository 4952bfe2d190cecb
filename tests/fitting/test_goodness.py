import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import exactph as ep
from exactph.fitting.empirical import empirical_law
from exactph.fitting.sample import Sample

HEAVY = np.random.default_rng(0).pareto(1.7, 3000) + 1


@pytest.mark.parametrize("values", [HEAVY, HEAVY[:7], np.round(HEAVY)])
def test_the_distance_and_the_errors_of_a_fit(values):
    found = ep.fit(values, order=3)
    assert found.ks_distance == pytest.approx(stats.kstest(values, found.distribution.cdf)[0])
    reached = map(float, found.distribution.moments(3))
    errors = [m / np.mean(values**k) - 1 for k, m in enumerate(reached, 1)]
    assert found.moment_errors == pytest.approx(errors, abs=1e-9)


def test_the_distance_of_a_discrete_fit_with_zeros():
    counts = np.random.default_rng(0).poisson(3, 500)
    found, steps = ep.fit(counts, "adph", 2), np.arange(30.0)
    gaps = found.distribution.cdf(steps) - (counts[:, None] <= steps).mean(axis=0)
    assert found.ks_distance == pytest.approx(abs(gaps).max())


def test_a_poor_fit_warns_in_one_line_and_its_advice_works():
    found = ep.fit(HEAVY, max_order=4)
    (warning,) = [line for line in str(found).splitlines() if line.startswith("Warning")]
    assert warning.endswith("too low: try order=8, moments=3.")
    assert found.stopped_at_max_order
    assert "try max_order=8" in str(found)
    better = ep.fit(HEAVY, order=8, moments=3)
    assert better.ks_distance < found.ks_distance
    assert better.moment_errors == (0, 0, 0)


def test_a_good_fit_does_not_warn():
    found = ep.fit(ep.PH.erlang(2, 1).rvs(2000, random_state=0))
    assert "Warning" not in str(found)
    assert not found.stopped_at_max_order


def test_censored_values_are_counted_and_compared_by_kaplan_and_meier():
    chance = np.random.default_rng(0)
    times, limits = chance.gamma(2, 1, 200), chance.uniform(1, 5, 200)
    values, flags = np.minimum(times, limits), times > limits
    found = ep.fit(values, order=1, censored=flags)
    assert (found.censored, found.moment_errors) == (flags.sum(), ())
    assert f"{flags.sum()} were censored" in str(found)
    estimate = stats.ecdf(stats.CensoredData.right_censored(values, flags)).sf
    points = np.r_[values, values - 1e-12]
    gaps = estimate.evaluate(points) - found.distribution.sf(points)
    assert found.ks_distance == pytest.approx(abs(gaps).max())


def test_bins_are_compared_at_their_edges():
    found = ep.fit([0, 10], order=1, upper=[10, 20], weights=[90, 10])
    assert float(found.distribution.mean()) == pytest.approx(10 / np.log(11), rel=1e-4)
    assert found.ks_distance == pytest.approx(10 / 11 - 0.9, rel=1e-3)
    assert "100 lie in intervals" in str(found)
    assert ep.plot(found, ax=Figure().add_subplot()).patches


def test_turnbull_s_estimate_of_overlapping_intervals():
    """The likelihood p^2 (p + q) q has its maximum at p = 2/3."""
    law = empirical_law(Sample.of([0, 0, 0, 2], upper=[1, 1.5, 4, 3]))
    assert (list(law.starts), list(law.values)) == ([0, 2], [1, 3])
    assert law.tails == pytest.approx([1 / 3, 0], abs=1e-6)


@pytest.mark.parametrize("size", [500, 600_000])
def test_a_match_from_samples_says_how_far_its_cdf_is(size):
    values = np.random.default_rng(0).pareto(2.2, size) + 1
    verdict = ep.match(ep.Moments.from_samples(values)[:2], order="any")
    expected = stats.kstest(values, verdict.distribution.cdf)[0]
    assert expected - 1e-3 * (size > 500) - 1e-12 < verdict.ks_distance < expected + 1e-12
    third = float(verdict.distribution.moments(3)[2]) / np.mean(values**3) - 1
    assert verdict.moment_errors == pytest.approx((0, 0, third))
    assert str(verdict).endswith("try fit(samples, moments=3).")
    assert ep.plot(verdict, "qq", Figure().add_subplot()).get_xlabel().startswith("quantile")


def test_a_match_without_samples_has_no_distance():
    assert ep.match([1, 2, 6]).ks_distance is None
    assert ep.match(ep.Moments.from_samples([1, 1, 1], 3)).ks_distance is None


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (np.arange(2, 16), {"order": 2}),
        (np.arange(5, 16), {"max_order": 2}),
        (np.arange(1, 12), {"method": "ph3"}),
        ([1, 2, 3, 9, 4], {"method": "hyperexponential", "order": 2}),
        ([0, 0, 1, 2, 3, 4], {"order": 1}),
        ([1, 5, 2, 8, 9], {"method": "adph", "order": 1}),
    ],
)
def test_the_advice_to_keep_moments_can_be_followed(values, options):
    (warning,) = (advice for advice in ep.fit(values, **options)._advice() if "Warn" in advice.fact)
    advised = eval(f"dict({warning.in_python.removeprefix('try ')})")
    assert ep.fit(values, **options | advised).moment_errors == (0, 0, 0)


@pytest.mark.parametrize("values", [[3], [0, 0, 7, 7], [99, 100, 101]])
def test_moments_that_no_fit_can_keep_are_not_advised(values):
    assert "too high: try order=4.\n" in str(ep.fit(values, order=2))


def test_the_limit_of_a_search_is_the_one_that_was_given():
    assert "allowed, 1, and" in str(ep.fit(HEAVY, max_order=1))
    assert "allowed, 4, and" in str(ep.fit([3, 3, 3], "adph", moments=2, max_order=4))
    assert not ep.fit(HEAVY[:9], "ph3").stopped_at_max_order


def test_a_refusal_with_zeros_speaks_of_the_positive_values():
    assert ep.match(ep.Moments.from_samples([0, 0, 0, 1, 2], 2), order=2)
    with pytest.raises(ep.ExactPHError, match="2 moments of the sample's positive values"):
        ep.fit([0, 0, 0, 1, 2], order=2, moments=2)


def test_censored_data_with_nothing_censored_keeps_its_moments():
    found = ep.fit(stats.CensoredData(uncensored=[1, 2, 3, 14]), order=3, moments=2)
    assert found.distribution.moments(2) == ep.Moments([5, "105/2"])


def test_a_missing_upper_end_is_told_how_to_be_open():
    with pytest.raises(ep.ExactPHError, match="upper end 2 is NaN; write inf"):
        ep.fit([0, 1], upper=[1, np.nan])


def test_an_error_that_rounds_to_zero_has_no_sign():
    assert "errors: m1 0.0%," in str(ep.fit([1, 2, 3, 6], order=1))
