import numpy as np
import pytest
from scipy import integrate, linalg

import exactph as ep
from exactph.traffic import fractional_arima, fractional_gaussian_noise


class Basis(np.random.Generator):
    """Gives a unit vector for the normal draws, which lays bare a column of the linear map."""

    def __init__(self, place):
        super().__init__(np.random.PCG64(0))
        self.place = place

    def standard_normal(self, size):
        return (np.arange(size) == self.place).astype(float)


def covariance(draw, size, parameter):
    columns = np.array([draw(size, parameter, Basis(place)) for place in range(4 * size + 4)])
    return columns.T @ columns


@pytest.mark.parametrize("size", [1, 2, 3, 14])
@pytest.mark.parametrize("hurst", [0.05, 0.5, 0.6, 0.9, 0.999])
def test_the_noise_sums_to_fractional_brownian_motion_exactly(hurst, size):
    s, t = np.meshgrid(*[np.arange(1, size + 1)] * 2)
    motion = (s ** (2 * hurst) + t ** (2 * hurst) - abs(s - t) ** (2 * hurst)) / 2
    ours = covariance(fractional_gaussian_noise, size, hurst)
    assert ours.cumsum(axis=0).cumsum(axis=1) == pytest.approx(motion)


@pytest.mark.parametrize("d", [-0.4, 0, 0.1, 0.4])
def test_arima_has_exactly_the_covariance_of_its_spectrum(d):
    def at(lag):
        def smooth(w):
            return np.sinc(w / 2 / np.pi) ** (-2 * d) * np.cos(lag * w) / np.pi

        return integrate.quad(smooth, 0, np.pi, weight="alg", wvar=(-2 * d, 0))[0]

    expected = linalg.toeplitz([at(lag) for lag in range(12)])
    assert covariance(fractional_arima, 12, d) == pytest.approx(expected, abs=1e-8)


def test_a_long_draw_has_the_right_autocovariance():
    x = fractional_gaussian_noise(200_000, 0.7, 0)
    for lag in (0, 1, 10):
        expected = ((lag + 1) ** 1.4 - 2 * lag**1.4 + abs(lag - 1) ** 1.4) / 2
        assert np.mean(x[lag:] * x[: len(x) - lag]) == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("draw", [fractional_gaussian_noise, fractional_arima])
def test_seeds_and_bad_input(draw):
    assert np.array_equal(draw(9, "3/10", 4), draw(9, 0.3, np.random.default_rng(4)))
    assert not np.array_equal(draw(9, 0.3, 4), draw(9, 0.3, 5))
    assert draw(0, 0.3).shape == (0,)
    for arguments, cause in [
        ((9, 1), "must be above"),
        ((9, float("nan")), "(?i)nan"),
        ((-1, 0.3), "at least 0"),
        ((10**12, 0.3), "past the limit"),
        ((9, 0.3, "seed"), "the seed must be"),
    ]:
        with pytest.raises(ep.ExactPHError, match=cause):
            draw(*arguments)
