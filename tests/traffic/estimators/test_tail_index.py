import math

import numpy as np
import pytest
from scipy import stats

import exactph as ep
from exactph.errors import ArgumentError
from exactph.traffic import aggregation_scaling, dynamic_qq, hill, static_qq

ORDER_STATISTICS = hill, static_qq, dynamic_qq


def pareto(index, size, seed=0):
    return 1 + np.random.default_rng(seed).pareto(index, size)


def naive_hill(values, k):
    order = sorted(values)
    return k / sum(math.log(order[-1 - i]) - math.log(order[-1 - k]) for i in range(k))


def naive_qq(largest):
    k = len(largest)
    quantiles = [-math.log(1 - j / (k + 1)) for j in range(1, k + 1)]
    return 1 / stats.linregress(quantiles, np.log(largest)).slope


def test_the_estimates_and_their_paths_equal_the_formulas():
    values = pareto(1.3, 400)
    order = np.sort(values)
    assert hill(values, 37).index == pytest.approx(naive_hill(values, 37))
    assert static_qq(values, 37).index == pytest.approx(naive_qq(order[-37:]))
    path = hill(values)
    assert path.indices == pytest.approx([naive_hill(values, k) for k in path.ks])
    path = dynamic_qq(values)
    assert path.indices[::5] == pytest.approx([naive_qq(order[-k:]) for k in path.ks[::5]])


def test_a_long_sample_is_only_partly_sorted_with_the_same_answer():
    values = pareto(1.3, 1_100_000)
    result, order = hill(values), np.sort(values)
    assert result.k == round(1_100_000**0.6)
    assert result.index == pytest.approx(naive_hill(order[-5000:], result.k))


def test_erratum_3_5_must_plot_the_largest_values_not_the_smallest():
    order = np.sort(pareto(1.5, 20_000))
    assert naive_qq(order[:1000]) > 50
    assert static_qq(order, 1000).index == pytest.approx(1.5, abs=0.2)


@pytest.mark.parametrize("index", [0.7, 1.1, 1.5, 2.5])
@pytest.mark.parametrize("estimator", ORDER_STATISTICS)
def test_a_pareto_index_is_recovered(estimator, index):
    estimates = [estimator(pareto(index, 30_000, seed)).index for seed in range(10)]
    assert np.mean(estimates) == pytest.approx(index, rel=0.06)


@pytest.mark.parametrize("index", [0.7, 1.1, 1.5])
def test_scaling_recovers_a_stable_index(index):
    samples = stats.levy_stable.rvs(index, 0, size=(8, 30_000), random_state=0)
    estimates = [aggregation_scaling(sample).index for sample in samples]
    assert np.median(estimates) == pytest.approx(index, abs=0.12)


def test_scaling_survives_one_value_that_outweighs_the_rest():
    values = pareto(0.6, 30_000)
    values[17] = 1e6 * values.sum()
    assert aggregation_scaling(values).index == pytest.approx(0.6, abs=0.1)


def test_scaling_equals_a_loop_over_the_tails():
    values = pareto(1.2, 4096)
    centred, found = values - values.mean(), []
    for m in (1, 2, 4, 8, 16):
        fine, coarse = (np.sort(centred.reshape(-1, k).sum(axis=1)) for k in (m, 2 * m))
        for x in fine[-(len(fine) // 10) :]:
            tail = np.mean(fine >= x)
            if x <= 0 or x > coarse[-1] or tail < 1 / len(coarse):
                continue
            rise = math.log(np.mean(coarse >= x) / tail)
            moved = np.quantile(
                coarse, min(1 - tail + 1 / len(coarse), 1), method="interpolated_inverted_cdf"
            )
            if abs(rise / math.log(2) - 1) < 0.1:
                found.append(math.log(2) / math.log(moved / x))
    result = aggregation_scaling(values)
    assert (result.points, result.index) == (len(found), pytest.approx(np.mean(found)))


def test_a_light_tail_is_told_apart():
    light = np.random.default_rng(0).exponential(size=100_000)
    assert "drifts with k" in str(hill(light))
    assert "finite variance" in str(aggregation_scaling(light))
    heavy = pareto(1.2, 100_000)
    assert hill(heavy).warning is None
    assert aggregation_scaling(heavy).warning is None
    with pytest.raises(ArgumentError, match="no heavy tail"):
        aggregation_scaling([0, 1] * 1000)


@pytest.mark.parametrize("estimator", [*ORDER_STATISTICS, aggregation_scaling])
def test_ties_and_zeros_do_no_harm(estimator):
    values = pareto(1.2, 50_000).round()
    values[np.random.default_rng(1).random(len(values)) < 0.3] = 0
    assert estimator(ep.traffic.Trace(values)).index == pytest.approx(1.2, abs=0.2)


@pytest.mark.parametrize("estimator", ORDER_STATISTICS)
def test_values_cut_off_at_a_maximum_give_a_finite_index(estimator):
    assert 0 < estimator(pareto(1.2, 2000).clip(max=4)).index < math.inf


def test_a_k_that_the_values_do_not_allow():
    with pytest.raises(ArgumentError, match="the 3 largest values are equal"):
        hill([1, 5, 5, 5], k=2)
    with pytest.raises(ArgumentError, match="needs 5 values, and has 4"):
        hill([1, 2, 3, 4], k=4)
    with pytest.raises(ArgumentError, match="needs 3 values above zero, and has 2"):
        static_qq([0, 0, 3, 4], k=3)
    with pytest.raises(ArgumentError, match="k must be a whole number"):
        static_qq([1, 2, 3, 4], k=2.5)
