import numpy as np
import pytest

import exactph as ep
from exactph.fitting.likelihood.unicyclic_density import UnicyclicDensity
from exactph.papers import ph3_fitting
from exactph.papers.comparison import Agreement


@pytest.mark.parametrize(
    "coordinates",
    [
        [0, 0, 0, 0, 0, 0],
        [0, 1e-4, 1e-4, 1e-4, 0.3, 0.4],
        [0.5, 0, 1, 0, 0.3, 0.4],
        [0.5, 0, 0.2, 1, 0.3, 0.4],
        [-1, 1.5, 0.5, 0.3, 1, 0],
        [-1, 3, 3, 0, 0.7, 0.7],
    ],
    ids=["erlang", "nearly-erlang", "double-rate", "complex", "real-cycle", "stiff"],
)
def test_the_closed_form_against_ball_arithmetic(coordinates):
    law = UnicyclicDensity.at(np.array([coordinates], dtype=float))
    (x1, x2, x3), x13 = law.rates.ravel(), law.feedback.item()
    entry = [round(p * 10**14) for p in law.entry.ravel()]
    exact = ep.PH([f"{p}/{sum(entry)}" for p in entry], [[-x1, 0, x13], [x2, -x2, 0], [0, x3, -x3]])
    times = [1e-9, 5e-5, 2e-4, 0.1, 1, 30, 2000]
    with np.errstate(all="ignore"):
        found = law.log_density(np.array(times))[0]
    assert found == pytest.approx([float(exact.logpdf(t, digits=15)) for t in times], abs=1e-8)


def test_a_cyclic_law_is_recovered():
    law = ep.PH(["0.2", 0, "0.8"], [[-4, 0, 2], [3, -3, 0], [0, 2, -2]])
    times = np.exp(np.arange(-5000, 1100) / 250)
    masses = law.pdf(times) * times / 250
    result = ep.fit(times, "ph3", weights=masses)
    found = result.distribution
    assert (result.form, result.converged, found.alpha[1]) == ("f3", True, 0)
    # The rates lie on a flat ridge of the likelihood, so it is the density that is recovered.
    assert found.pdf(times[:5500]) == pytest.approx(law.pdf(times[:5500]), rel=2e-3)
    assert result.log_likelihood > masses @ law.logpdf(times) - 1e-8
    assert np.diff(result.history).min(initial=0) > -1e-8
    assert result.history[-1] == pytest.approx(result.log_likelihood, abs=1e-8)


def test_equal_values_give_the_erlang_exactly():
    assert ep.fit([3, 3], "ph3").distribution == ep.PH(
        [0, 0, 1], [[-1, 0, 0], [1, -1, 0], [0, 1, -1]]
    )


def test_a_very_wide_sample_is_fitted_no_worse_than_by_three_exponentials():
    samples = np.logspace(-50, 50, 30)
    floor = ep.fit(samples, "hyperexponential", 3).log_likelihood
    assert ep.fit(samples, "ph3", seed=1).log_likelihood > floor - 1e-3


def test_the_cyclic_forms_beat_the_acyclic_on_the_law_me_as_in_table_1():
    (item,) = ph3_fitting.ITEMS
    rows = item.judge(dict(ph3_fitting.column("ME"))).rows
    statuses = [row.status for row in rows if row.printed and row.values]
    assert statuses == [Agreement.AGREES, Agreement.AGREES, Agreement.EXPLAINED]
