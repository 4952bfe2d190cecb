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
