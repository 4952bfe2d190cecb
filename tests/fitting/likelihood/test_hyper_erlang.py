from itertools import islice, product

import numpy as np
import pytest
from scipy import stats

import exactph as ep
from exactph.fitting.likelihood.hyper_erlang import points_of
from exactph.fitting.likelihood.hyper_erlang_em import Mixtures, ascent, em_step, log_spreads
from exactph.fitting.likelihood.hyper_erlang_shapes import first_shapes, neighbours, reallocated
from exactph.fitting.sample import Sample

LOGNORMAL = np.random.default_rng(0).lognormal(0, 1, 500)
POINTS, _ = points_of(Sample.of(LOGNORMAL))
ROWS = [[(1, 0.2, 0.1), (3, 0.5, 1.0), (4, 0.3, 9.0)], [(2, 0.9, 30.0), (6, 0.1, 0.01)]]


def drawn(weights, shapes, rates, size):
    chance = np.random.default_rng(1)
    branch = chance.choice(len(weights), size, p=weights)
    return chance.gamma(np.array(shapes)[branch]) / np.array(rates)[branch]


@np.errstate(divide="ignore", invalid="ignore")
def test_em_step_against_scipy():
    scores, stepped = em_step(Mixtures.of(ROWS), POINTS)
    x = POINTS.values
    for i, row in enumerate(ROWS):
        parts = np.array([w * stats.gamma.pdf(x, k, scale=m / k) for k, w, m in row])
        shares = parts / parts.sum(0)
        assert scores[i] == pytest.approx(np.log(parts.sum(0)).mean())
        assert stepped.weights[i, : len(row)] == pytest.approx(shares.mean(1))
        assert stepped.means[i, : len(row)] == pytest.approx(shares @ x / shares.sum(1))


@np.errstate(divide="ignore", invalid="ignore")
def test_em_never_lowers_the_likelihood():
    scores = np.array([score for score, _ in islice(ascent(Mixtures.of(ROWS), POINTS), 40)])
    assert np.diff(scores, axis=0).min() > -1e-13
    assert (scores[-1] > scores[0] + 0.1).all()


@np.errstate(divide="ignore", invalid="ignore")
def test_em_on_bins_bounds_the_likelihood_from_below():
    bins = POINTS.binned(1e-3, 100)
    lost = em_step(Mixtures.of(ROWS), POINTS)[0] - em_step(Mixtures.of(ROWS), bins)[0]
    assert len(bins.values) <= 100
    assert ((lost > 0) & (lost < 1e-3)).all()


def test_reallocation_against_every_allocation():
    spreads = log_spreads(Mixtures.of(ROWS[:1]), POINTS)

    def expected(shape):
        return sum(
            w * (stats.gamma.logpdf(1, k, scale=1 / k) - (k - 1) * spread)
            for k, (_, w, _), spread in zip(shape, ROWS[0], spreads, strict=True)
        )

    best = max((s for s in product(range(1, 11), repeat=3) if sum(s) == 12), key=expected)
    assert tuple(k for k, _, _ in reallocated(ROWS[0], POINTS, 12)) == best


def test_every_shape_tried_has_the_order():
    assert [len(first_shapes(order)) for order in (1, 8, 12)] == [1, 22, 77]
    for order in (13, 24, 25, 200):
        assert all(sum(shape) == order and min(shape) > 0 for shape in first_shapes(order))
    moved = list(neighbours(ROWS[0], POINTS, np.random.default_rng(0)))
    assert {sum(k for k, _, _ in row) for row in moved} == {8}
    assert {len(row) for row in moved} == {2, 3, 4}


@pytest.mark.parametrize(("shapes", "rates"), [((2, 5), (8, 1)), ((14, 2, 9), (140, 2, 0.5))])
def test_a_hyper_erlang_is_recovered(shapes, rates):
    weights = [1 / len(shapes)] * len(shapes)
    result = ep.fit(drawn(weights, shapes, rates, 20_000), order=sum(shapes))
    found = result.distribution
    assert result.form == f"shapes {', '.join(map(str, shapes))}"
    assert [-float(x) for x in found.matrix.diagonal()] == pytest.approx(
        np.repeat(rates, shapes), rel=0.03
    )
    assert [float(p) for p in found.alpha if p] == pytest.approx(weights, abs=0.02)
    assert result.converged
    assert result.history[-1] == pytest.approx(result.log_likelihood, abs=1e-4)


def test_a_hyperexponential_is_recovered():
    found = ep.fit(drawn([0.7, 0.3], [1, 1], [5, 0.2], 20_000), "hyperexponential", 2).distribution
    assert [float(x) for x in (*found.alpha, *found.matrix.diagonal())] == pytest.approx(
        [0.7, 0.3, -5, -0.2], rel=0.04
    )


def test_the_iteration_limit_and_progress():
    shares = []
    result = ep.fit(LOGNORMAL, order=8, max_iterations=1, progress=lambda _, s: shares.append(s))
    assert (result.iterations, result.converged) == (1, False)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_the_whole_range_of_doubles():
    result = ep.fit(np.logspace(-299, 299, 30), order=13, seed=1)
    assert result.history[-1] == pytest.approx(result.log_likelihood, abs=1e-3)


def test_merging_the_close_values_of_a_huge_sample_keeps_the_fit(monkeypatch):
    times = np.random.default_rng(0).lognormal(0, 0.3, 100_000)
    whole = ep.fit(times, "hyper_erlang", 12)
    monkeypatch.setattr("exactph.fitting.likelihood.hyper_erlang._HUGE", 70_000)
    assert len(points_of(Sample.of(times))[0].values) < 30_000
    merged = ep.fit(times, "hyper_erlang", 12)
    assert merged.log_likelihood == pytest.approx(whole.log_likelihood, abs=1e-3)
    assert merged.history[-1] == pytest.approx(merged.log_likelihood, abs=1e-3)
