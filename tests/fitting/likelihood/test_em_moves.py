"""The search among the local maxima of the CF1 likelihood."""

import numpy as np
import pytest

import exactph as ep
from exactph.fitting.likelihood.em_ascent import to_cf1
from exactph.fitting.likelihood.em_moves import neighbours


def test_a_neighbour_has_moved_a_phase_between_two_stages():
    chain = to_cf1(np.array([0.5, 0, 0.5, 0, 0]), np.array([2.0, 2, 30, 30, 30]))
    found = neighbours(chain, 99, np.random.default_rng(0))
    rates = [other.rates.round(9).tolist() for other in found]
    assert sorted(rates[:2]) == [[1, 40, 40, 40, 40], [3, 3, 3, 20, 20]]
    assert all(len(r) == 5 and r == sorted(r) for r in rates)
    assert [other.alpha.sum() for other in found] == pytest.approx([1] * len(found))
    assert len(neighbours(chain, 3, np.random.default_rng(0))) == 3


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("alpha", "rates"),
    [
        (["1/10", "3/10", "3/5", 0, 0, 0, 0, 0], ["1/20", "1/2", *[6] * 6]),
        (["1/20", "1/2", 0, 0, "9/20", 0, 0, 0], ["1/10", 3, 3, 3, *[80] * 4]),
    ],
)
def test_the_stages_of_a_law_are_found_from_its_own_density(alpha, rates, seed):
    truth = ep.PH.cf1(alpha, rates)
    grid = np.geomspace(1e-3, 400, 150)
    weights = 100 * grid * truth.pdf(grid)
    found = ep.fit(grid, "cf1", len(rates), seed, weights=weights)
    assert found.log_likelihood > weights @ truth.logpdf(grid) - 1e-3


def test_cycles_never_lower_the_likelihood():
    times = 1 + np.random.default_rng(0).pareto(1.3, 200)
    cyclic, acyclic = (ep.fit(times, method, 6).log_likelihood for method in ("ph", "cf1"))
    assert cyclic > acyclic - 1e-4
