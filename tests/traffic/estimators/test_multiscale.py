from functools import reduce

import numpy as np
import pytest
from scipy import stats

from exactph.errors import ArgumentError
from exactph.traffic import Trace, fractional_gaussian_noise, haar, multifractal


def cascade(p, depth):
    return reduce(np.kron, [[p, 1 - p]] * depth)


@pytest.mark.parametrize("p", [0.1, 0.3, 0.45])
def test_a_binomial_cascade_has_its_closed_form(p):
    result = multifractal(Trace(cascade(p, 12)))
    q = result.q
    total = p**q + (1 - p) ** q
    share = p**q / total
    assert result.partition == pytest.approx(-np.log2(total), abs=1e-7)
    alpha = -share * np.log2(p) - (1 - share) * np.log2(1 - p)
    assert result.alpha == pytest.approx(alpha, abs=1e-7)
    assert result.spectrum == pytest.approx(stats.entropy([share, 1 - share], base=2), abs=1e-6)


def test_erratum_3_16_needs_block_sums_and_the_opposite_slope():
    values, q, n = cascade(0.3, 10), 3, np.arange(11)
    true = -np.log2(0.3**q + 0.7**q)  # by (3.13)

    def slope(aggregate):
        moments = [np.sum(aggregate(values.reshape(-1, 2**j), axis=1) ** q) for j in n]
        return stats.linregress(10 - n, np.log2(moments)).slope

    assert slope(np.mean) == pytest.approx(q - true)
    assert slope(np.sum) == pytest.approx(-true)
    assert multifractal(values, [q]).partition == pytest.approx([true])


def test_the_log_moments_equal_the_formula_at_any_length():
    values = np.random.default_rng(0).standard_cauchy(777)
    result = multifractal(values, q=[-20, -1.5, 0, "1/2", 20], scales=(3, 100))
    assert result.scales == (4, 64)
    for m, logs in zip(result.levels, result.log_moments.T, strict=True):
        sums = [abs(sum(values[i : i + m])) for i in range(0, 778 - m, m)]
        expected = [np.log2(777 / m * np.mean(np.power(sums, q))) for q in result.q]
        assert logs == pytest.approx(expected, abs=1e-8)


def test_fractional_noise_has_a_straight_partition_function():
    result = multifractal(fractional_gaussian_noise(2**17, 0.7, 0), [1, 2, 3], scales=(1, 256))
    assert result.partition == pytest.approx(0.7 * result.q - 1, abs=0.06)


def test_zeros_move_the_default_scales_or_cost_the_negative_orders():
    values = np.random.default_rng(0).exponential(size=2**13)
    values[:70] = 0
    result = multifractal(values)
    assert (result.scales, result.q[0], result.warning) == ((128, 1024), -5, None)
    assert np.isposinf(result.log_moments[0, :7]).all()
    result = multifractal(values, scales=(1, 64))
    assert result.q[0] == 0
    assert result.log_moments[0, 0] == pytest.approx(np.log2(2**13 - 70))
    assert "negative order" in str(result)
    with pytest.raises(ArgumentError, match="give higher scales"):
        multifractal(values, [-1], (1, 64))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"q": []}, "one or more"),
        ({"q": [np.nan]}, "from -20 to 20"),
        ({"q": 2}, "sequence"),
        ({"scales": (3, 7)}, "two powers of two"),
        ({"scales": (1, 4096)}, "needs 4,096 values"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ArgumentError, match=cause):
        multifractal(cascade(0.3, 9), **options)


@pytest.mark.parametrize("size", [2, 3, 64, 101])
def test_haar_equals_the_formula_and_comes_back(size):
    values = np.random.default_rng(0).integers(-9, 9, size).astype(float)
    result = haar(values)
    assert len(result.wavelet) == size.bit_length() - 1
    for j in range(1, size.bit_length()):
        m = 2 ** (j - 1)
        starts = range(0, size - 2 * m + 1, 2 * m)
        halves = [(sum(values[i : i + m]), sum(values[i + m : i + 2 * m])) for i in starts]
        assert list(result.scaling[j]) == [a + b for a, b in halves]
        assert list(result.wavelet[j - 1]) == [a - b for a, b in halves]
        assert result.second_moments[j - 1] == np.mean([(a - b) ** 2 for a, b in halves])
    assert np.array_equal(result.inverse(), values)
    assert values.flags.writeable
    assert not result.scaling[0].flags.writeable
