"""EM for a general PH and for CF1."""

import mpmath
import numpy as np
import pytest

import exactph as ep
from exactph.fitting.likelihood.em_ascent import Parametrisation, to_cf1
from exactph.fitting.likelihood.em_expectation import Observations, UniformisedRates
from exactph.fitting.likelihood.em_summary import summary
from exactph.fitting.sample import Sample

METHODS = ["ph", "cf1"]
CYCLIC = UniformisedRates(
    np.array([0.5, 0.3, 0.2]), np.array([[0, 2, 1, 0.5], [1, 0, 3, 0.1], [4, 1, 0, 2]])
)
STIFF = UniformisedRates(CYCLIC.alpha, CYCLIC.jumps * np.array([[1e9], [1], [1e-9]]))
LOOP = UniformisedRates(np.array([0.5, 0.5]), np.array([[0, 1e8, 1e-8], [1e8, 0, 1e-7]]))


def van_loan(chain, sample):
    """The expectations from the exponential of a block matrix, at 60 digits."""
    n, sums = len(chain.alpha), 0
    with mpmath.workdps(60):
        precise = np.vectorize(mpmath.mpf, otypes=[object])
        alpha, jumps = precise(chain.alpha), precise(chain.jumps)
        generator = jumps[:, :n] - np.diag(jumps.sum(axis=1))
        for values, weights, end, seen in (
            (sample.values, sample.weights, jumps[:, n], 1),
            (sample.censored, sample.censored_weights, precise(np.ones(n)), 0),
        ):
            block = np.block([[generator, np.outer(end, alpha)], [0 * generator, generator]])
            for x, weight in zip(values.tolist(), weights.tolist(), strict=True):
                whole = np.array(mpmath.expm(mpmath.matrix(block.tolist()) * x).tolist())
                flow, inner = whole[:n, :n], whole[:n, n:].T
                density = alpha @ flow @ end
                counts = jumps * np.column_stack([inner, alpha @ flow * seen])
                parts = np.concatenate([alpha * (flow @ end), counts.ravel(), inner.diagonal()])
                sums = sums + weight * np.append(mpmath.log(density), parts / density)
    return sums.astype(float)


def flat(expected):
    parts = [[expected.log_likelihood], expected.starts, expected.jumps.ravel(), expected.sojourns]
    return np.concatenate(parts)


@pytest.mark.parametrize(
    ("chain", "times"),
    [
        (CYCLIC, [0.01, 0.02, 0.7, 3]),
        (CYCLIC, [1, 50, 1e4, 1e5]),
        (STIFF, [1e-10, 1, 1e9, 1e12]),
        (LOOP, [1e-9, 1, 1e7, 1e11]),
    ],
    ids=["plain", "far tail", "stiff", "fast loop"],
)
def test_expectations_agree_with_van_loans_integrals(chain, times):
    sample = Sample.of(times, [1, 2, 3, 0.5], [0, 0, 1, 0])
    found = flat(Observations(sample).expectation(chain))
    np.testing.assert_allclose(found, van_loan(chain, sample), rtol=1e-9)


def test_a_large_sample_is_accounted_for_and_its_summary_is_close():
    chance = np.random.default_rng(0)
    times, flags = chance.lognormal(0, 1.5, 20_000), chance.random(20_000) < 0.3
    sample = Sample.of(times, censored=flags)
    expected = Observations(sample).expectation(CYCLIC)
    assert expected.starts.sum() == pytest.approx(len(times), rel=1e-11)
    assert expected.jumps[:, -1].sum() == pytest.approx((~flags).sum(), rel=1e-11)
    assert expected.sojourns.sum() == pytest.approx(times.sum(), rel=1e-11)
    few = summary(sample)
    assert len(few.values) + len(few.censored) <= 1024
    np.testing.assert_allclose(flat(Observations(few).expectation(CYCLIC)), flat(expected), 1e-7)


def test_a_summary_made_block_by_block_keeps_three_moments():
    times = np.random.default_rng(0).lognormal(0, 1.5, 200_000)
    few = summary(Sample.of(times))
    assert len(few.values) <= 512
    for power in range(4):
        assert few.weights @ few.values**power == pytest.approx((times**power).sum(), rel=1e-10)


def test_sorting_the_rates_keeps_the_law():
    alpha, rates = [0.125, 0.25, 0.125, 0.5], [8, 2, 4, 1]
    chain = to_cf1(np.array(alpha), np.array(rates, float))
    assert chain.rates.tolist() == [1, 2, 4, 8]
    before, after = ep.PH.cf1(alpha, rates), ep.PH.cf1(chain.alpha, chain.rates)
    assert before.moments(7) == after.moments(7)


@pytest.mark.parametrize("in_series", [False, True])
def test_em_never_lowers_the_likelihood_even_without_the_safeguard(in_series):
    chance = np.random.default_rng(1)
    data = Observations(Sample.of(chance.weibull(0.6, 200), censored=chance.random(200) < 0.2))
    family = Parametrisation(3, in_series, fastest=1e100)
    chain, scores = family.member(CYCLIC.alpha, CYCLIC.jumps), []
    for _ in range(60):
        expected = data.expectation(chain)
        scores.append(expected.log_likelihood)
        chain = family.maximum(expected)
    assert np.diff(scores).min() > 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [1500, 20_000])
def test_a_law_is_recovered_through_censoring(method, size):
    truth = ep.PH.cf1(["3/10", "7/10"], [1, 6])
    times = truth.rvs(size, 0)
    limits = np.random.default_rng(1).exponential(2, size)
    times, flags = np.minimum(times, limits), limits < times
    result = ep.fit(times, method, 2, censored=flags)
    assert result.converged
    assert (
        result.log_likelihood > truth.logpdf(times[~flags]).sum() + truth.logsf(times[flags]).sum()
    )
    grid = np.linspace(0, 4, 50)
    assert np.abs(result.distribution.cdf(grid) - truth.cdf(grid)).max() < 1.5 / size**0.5
    assert list(result.history) == sorted(result.history)
    assert result.history[-1] == pytest.approx(result.log_likelihood, abs=1e-3)


def test_a_cycle_is_found_where_it_pays():
    truth = ep.PH([1, 0, 0], [[-1, 1, 0], [0, -1, 1], ["4/5", 0, -1]])
    grid = np.arange(0.125, 200, 0.25)
    weights = 2500 * truth.pdf(grid)
    cyclic, acyclic = (ep.fit(grid, method, 3, weights=weights) for method in METHODS)
    assert cyclic.log_likelihood > weights @ truth.logpdf(grid) - 0.01
    assert cyclic.log_likelihood > acyclic.log_likelihood + 1


def test_cf1_has_ascending_rates_in_series():
    d = ep.fit(np.random.default_rng(2).lognormal(0, 1, 100), "cf1", 4).distribution
    rates = [-d.matrix[i, i] for i in range(4)]
    assert d.matrix == ep.PH.cf1(d.alpha, sorted(rates)).matrix


@pytest.mark.parametrize("method", METHODS)
def test_one_value_gives_an_erlang_law_in_any_unit(method):
    for value in (1e-290, 2, 1e290):
        d = ep.fit([value], method, 4).distribution
        assert float(d.scv()) == pytest.approx(1 / 4, rel=1e-4)
        assert float(d.mean()) / value == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_one_phase_divides_the_ends_by_the_exposure(method):
    result = ep.fit([1, 2, 3, 10], method, 1, censored=[0, 1, 0, 1])
    assert result.distribution == ep.PH.exponential("1/8")


@pytest.mark.parametrize("method", METHODS)
def test_iterations_are_bounded_and_reported(method):
    shares = []
    result = ep.fit(
        [1, 2, 9, 40, 41], method, 3, max_iterations=2, progress=lambda _, x: shares.append(x)
    )
    assert (result.iterations, result.converged) == (2, False)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize("method", METHODS)
def test_rounding_keeps_a_phase_that_is_never_seen_to_end(method):
    result = ep.fit([1, 1e6], method, 3, weights=[1, 3], censored=[0, 1])
    assert result.log_likelihood == pytest.approx(result.history[-1], abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_an_outlier_takes_one_phase_and_leaves_the_others_to_the_body(method):
    body = ep.PH.erlang(2, 1)
    times = body.rvs(200, 0)
    result = ep.fit([*times, 1e9], method, 3)
    assert result.log_likelihood > body.logpdf(times).sum() - np.log(201 * 1e9) - 2.1


@pytest.mark.parametrize("method", METHODS)
def test_no_worse_than_the_hyper_erlang_fit_of_the_same_order(method):
    times = ep.PH.hyper_erlang(["1/5", "2/5", "2/5"], [2, 3, 1], [300, 10, 1]).rvs(300, 0)
    floor = ep.fit(times, "hyper_erlang", 6).log_likelihood
    assert ep.fit(times, method, 6, max_iterations=3).log_likelihood > floor - 1e-3


def test_one_phase_is_reported_in_the_singular():
    steps = set()
    ep.fit([1, 2], "cf1", 1, progress=lambda step, _: steps.add(step))
    assert steps == {"EM with 1 phase"}
