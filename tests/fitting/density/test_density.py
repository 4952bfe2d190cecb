import math
import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import exactph as ep
from exactph.fitting.density.cf1_density import SeriesDensity
from exactph.fitting.density.distances import DISTANCES, Quadrature
from exactph.fitting.density.search import Search
from exactph.fitting.density.tail import fit_tail
from exactph.fitting.estimate import Settings


def test_the_series_density_is_right_for_stiff_rates_and_far_times():
    p, rates = [0.125, 0.25, 0.125, 0.5], [1e-4, 2, 2, 1e6]
    times = np.geomspace(1e-8, 1e8, 40)
    found, _ = SeriesDensity(times, 4)(np.array(p), np.array(rates))
    assert found == pytest.approx(ep.PH.cf1(p, rates).logpdf(times), rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("measure", DISTANCES)
def test_the_gradient_is_that_of_differences(measure):
    law = ep.benchmark_law("P2")
    tail = fit_tail(law, 2, (1e-2, 1e-4), whole=False)
    search = Search(law, Quadrature.of(law, 1e-6, 1), 3, tail, Settings())
    point = np.array([0.3, 0.5, 0.7, 0.9, 0.4, 1.0])
    differences = optimize.approx_fprime(
        point, lambda x: search.objective(x, DISTANCES[measure], 0.1)[0], 1e-6
    )
    gradient = search.objective(point, DISTANCES[measure], 0.1)[1]
    assert gradient == pytest.approx(differences, abs=1e-4)


@pytest.mark.parametrize("measure", DISTANCES)
def test_a_cf1_is_recovered(measure):
    fit = ep.fit_density(ep.PH.cf1(["0.3", "0.7"], [1, 5]), 2, measure, max_iterations=160)
    assert fit.converged
    assert [float(x) for x in fit.distribution.alpha] == pytest.approx([0.3, 0.7], rel=1e-3)
    assert [float(x) for x in fit.distribution.matrix.diagonal()] == pytest.approx([-1, -5], 1e-3)


def test_each_measure_is_least_for_its_own_fit_and_is_that_of_the_rounded_entries():
    law = ep.benchmark_law("W1")
    fits = {measure: ep.fit_density(law, 2, measure, max_iterations=80) for measure in DISTANCES}
    t = np.geomspace(1e-8, law.isf(1e-10), 5000)
    f = law.pdf(t)
    integrands = {
        "relative_entropy": lambda g: f * np.log(f / g),
        "area": lambda g: 2 * np.maximum(f - g, 0),
        "relative_area": lambda g: abs(f - g) / f * (t < law.isf(1e-4)),
    }
    for measure, integrand in integrands.items():
        reached = {
            name: integrate.trapezoid(integrand(fit.distribution.pdf(t)), t)
            for name, fit in fits.items()
        }
        assert min(reached, key=reached.get) == measure
        assert fits[measure].distance == pytest.approx(reached[measure], rel=0.03)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_narrow_law_gives_an_erlang_in_any_unit(scale):
    fit = ep.fit_density(stats.uniform(scale, scale / 1000), 3)
    assert float(fit.distribution.mean()) == pytest.approx(1.0005 * scale, rel=1e-4)
    assert float(fit.distribution.scv()) == pytest.approx(1 / 3, rel=1e-4)


def test_a_density_with_poles_keeps_its_mean():
    fit = ep.fit_density(stats.beta(0.5, 0.5), 2)
    assert fit.measures.mean_error < 1e-3


def test_the_tail_follows_a_power_law_where_the_body_alone_does_not():
    law = ep.benchmark_law("P1")
    t = law.isf(np.geomspace(1e-2, 1e-10, 30))
    for order in (0, 1):
        fit = ep.fit_density(law, order, tail=10)
        assert fit.order == order + 10
        assert fit.distribution.mass_at_zero == 0
        assert fit.distribution.sf(t) == pytest.approx(law.sf(t), rel=0.35)
    assert ep.fit_density(law, 1).distribution.sf(t[-1]) < 1e-20


def test_the_tail_alone_recovers_a_hyperexponential():
    law = ep.PH.hyperexponential(["0.1", "0.9"], ["0.01", 10])
    assert ep.fit_density(law, 0, tail=2).distribution == law


def test_a_fit_is_seeded_and_reports_an_early_stop():
    shares = []
    fit = ep.fit_density("L2", 3, seed=4, max_iterations=4, progress=lambda _, x: shares.append(x))
    assert (fit.converged, fit.iterations) == (False, 4)
    assert "Did not converge in 4 iterations" in str(fit)
    assert shares
    assert pickle.loads(pickle.dumps(fit)) in {ep.fit_density("L2", 3, seed=4, max_iterations=4)}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"order": 0}, "at least 1"),
        ({"order": 51}, "past the limit"),
        ({"measure": "ml"}, "measure must be"),
        ({"cutoff": 0}, "cutoff must be"),
        ({"tail_range": (0.1, 0.01)}, "give tail too"),
        ({"tail": 2, "tail_range": (0.01, 0.1)}, "falling"),
        ({"tail": 3}, "too light"),
        ({"tail": 3, "density": "U1"}, "too light"),
    ],
)
def test_bad_requests_are_refused(arguments, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.fit_density(**{"density": "W1", "order": 2, **arguments})


def test_the_measures_between_exponentials_have_closed_forms():
    found = ep.fit_measures(lambda t: math.exp(-t), ep.PH.exponential(2))
    errors = (found.mean_error, found.variance_error, found.third_moment_error)
    assert errors == pytest.approx((1 / 2, 3 / 4, 7 / 8))
    assert found.area_difference == pytest.approx(1 / 2, abs=1e-5)
    assert (found.cross_entropy, found.entropy) == pytest.approx((2 - math.log(2), 1))


def test_the_measures_of_heavy_tails():
    found = ep.fit_measures(stats.lomax(1.1), ep.PH.exponential(1))
    assert found.cross_entropy == pytest.approx(10, rel=1e-6)
    assert (found.variance_error, found.third_moment_error) == (None, None)
    assert "no such moment" in str(found)
    found = ep.fit_measures(stats.lomax(0.9), ep.PH.exponential(1))
    assert (found.mean_error, found.cross_entropy) == (None, math.inf)


def test_a_symmetric_law_has_an_absolute_third_error():
    found = ep.fit_measures("U2", ep.PH.exponential(1))
    assert found.symmetric
    assert found.third_moment_error == pytest.approx(2)
    assert found.area_difference == pytest.approx(2 * (1 - math.exp(-1) + math.exp(-2)))
