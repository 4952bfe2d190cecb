"""EM for observations that are only known to lie in intervals."""

import math

import mpmath
import numpy as np
import pytest
from scipy.optimize import minimize

import exactph as ep
from exactph.fitting.estimate import Settings
from exactph.fitting.likelihood.em import fit_cf1, fit_ph
from exactph.fitting.likelihood.em_expectation import Observations
from exactph.fitting.sample import Sample
from tests.fitting.likelihood.test_em import CYCLIC, LOOP, STIFF, flat

ESTIMATORS = [fit_ph, fit_cf1]


def differentiated(chain, sample):
    """Each parameter times a difference quotient of the log-likelihood, at 120 digits."""
    n = len(chain.alpha)

    def score(entries):
        alpha, jumps = entries[:n], entries[n:-n].reshape(n, n + 1)
        generator = jumps[:, :n] + np.diag(entries[-n:])
        matrix = mpmath.matrix(generator.tolist())
        ending = mpmath.lu_solve(-matrix, jumps[:, n].tolist())
        return sum(
            weight
            * mpmath.log(alpha @ list((mpmath.expm(matrix * a) - mpmath.expm(matrix * b)) * ending))
            for a, b, weight in zip(
                sample.lower, sample.upper, sample.interval_weights.tolist(), strict=True
            )
        )

    with mpmath.workdps(120):
        precise = np.vectorize(mpmath.mpf, otypes=[object])
        jumps, step = precise(chain.jumps), mpmath.mpf("1e-50")
        entries = np.concatenate([precise(chain.alpha), jumps.ravel(), -jumps.sum(axis=1)])
        base = score(entries)
        slopes = [(score(entries + step * unit) - base) / step for unit in np.eye(len(entries))]
        factors = np.append(entries[:-n], np.ones(n))
        return np.append(base, factors * slopes).astype(float)


@pytest.mark.parametrize(
    ("chain", "lower", "upper"),
    [
        (CYCLIC, [0, 0.5], [1e-9, 3]),
        (CYCLIC, [1, 1e4], [1 + 1e-13, 1e5]),
        (STIFF, [0, 1e9], [1, 1e12]),
        (LOOP, [1e-9, 1e11], [1e7, 1e11 + 1]),
    ],
    ids=["plain", "narrow and far", "stiff", "fast loop"],
)
def test_expectations_are_derivatives_of_the_likelihood(chain, lower, upper):
    sample = Sample.of(lower, [2, 0.5], upper=upper)
    found = flat(Observations(sample).expectation(chain))
    np.testing.assert_allclose(found, differentiated(chain, sample), rtol=1e-9)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("unit", [1e-290, 1, 1e290])
def test_two_bins_give_the_known_mean(estimator, unit):
    sample = Sample.of([0, 10 * unit], [90, 10], upper=[10 * unit, 20 * unit])
    found = estimator(sample, 1, Settings())
    assert float(found.distribution.mean()) / unit == pytest.approx(10 / math.log(11), rel=1e-5)
    assert found.history[-1] == pytest.approx(100 * math.log(10) - 110 * math.log(11))


def directly_maximised(lower, upper, weights):
    """The best of two phases in series, by the simplex method on the closed form."""
    exact = lower == upper

    def loss(point):
        entered, (slow, fast) = 1 / (1 + np.exp(-point[0])), np.exp(point[1:])
        share = entered * fast / (fast - slow)
        terms = [(share, slow), (1 - share, fast)]
        density = sum(c * rate * np.exp(-rate * lower) for c, rate in terms)
        mass = sum(c * (np.exp(-rate * lower) - np.exp(-rate * upper)) for c, rate in terms)
        return -weights @ np.log(np.where(exact, density, mass))

    return -minimize(loss, [0, -1, 1], method="Nelder-Mead", tol=1e-7).fun


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("kind", ["histogram", "inspections", "many inspections"])
def test_the_maximum_is_that_of_a_direct_search(estimator, kind):
    chance = np.random.default_rng(0)
    times = ep.PH.cf1(["3/10", "7/10"], ["1/2", 4]).rvs(5000 if "many" in kind else 300, 0)
    if kind == "histogram":
        edges = np.array([0, 0.1, 0.3, 0.5, 1, 2, 4, np.inf])
        lower, upper, weights = edges[:-1], edges[1:], np.histogram(times, edges)[0]
    else:
        gap, phase, fate = chance.random((3, len(times)))
        lower = np.maximum(times - 2 * gap * phase, 0)
        upper, weights = times + 2 * gap * (1 - phase), np.ones(len(times))
        lower[fate < 0.1] = upper[fate < 0.1] = times[fate < 0.1]
        lower[times > 4], upper[times > 4] = 4, np.inf
    sample = Sample.of(lower, weights, upper=upper)
    found = estimator(sample, 2, Settings())
    best = directly_maximised(lower, upper, weights)
    assert found.converged
    assert sample.log_likelihood(found.distribution) == pytest.approx(best, abs=1e-3)
    assert found.history[-1] == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    ("lower", "upper", "rival"),
    [
        ([0], [1], ep.PH.exponential(20)),
        ([0, 1], [1, math.inf], ep.PH.exponential(math.log(2))),
        ([0, 1e4], [1e-4, 1e5], ep.PH.hyper_erlang([0.5, 0.5], [1, 2], [1e6, 5e-5])),
        ([1, 7], [1 + 1e-9, 7 + 1e-9], ep.PH.hyper_erlang([0.4, 0.6], [1, 2], [1, 0.33])),
    ],
    ids=["one bin", "one inspection", "far apart", "narrow"],
)
def test_scant_intervals_are_fitted_no_worse_than_by_hand(estimator, lower, upper, rival):
    sample = Sample.of(lower, upper=upper)
    found = estimator(sample, 3, Settings(max_iterations=20))
    score = sample.log_likelihood(found.distribution)
    assert score > sample.log_likelihood(rival) - 1e-5
    assert score == pytest.approx(found.history[-1], abs=1e-4)
