"""Maximum likelihood for a general PH and for CF1.

Asmussen, Nerman and Olsson, "Fitting phase-type distributions via the EM algorithm"; Olsson,
"Estimation of phase-type distributions from censored data".
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from sympy import S

from exactph.arithmetic.text.display import counted
from exactph.distributions.continuous import PH
from exactph.fitting.estimate import Estimate, Settings, short, short_probabilities
from exactph.fitting.likelihood.em_ascent import Ascent, Parametrisation, to_cf1
from exactph.fitting.likelihood.em_expectation import UniformisedRates
from exactph.fitting.likelihood.em_summary import summary
from exactph.fitting.likelihood.hyper_erlang import searched_branches
from exactph.fitting.sample import Floats, Sample

_LARGE = 2000  # distinct values, above which the search runs on a summary
_BFGS_STEPS = 5  # quasi-Newton steps after each EM step
_ROUNDS = ((4, 5), (12, 1))  # after so many iterations, so many runs stay
_SPAN = 2  # iterations that together must gain less than the tolerance
_FINISH = 8  # the most iterations on a large sample itself
_UNUSED = 1e-7  # expected uses, in the lightest value's weight, below which an entry becomes 0
_TINY = 1e-200


def fit_ph(sample: Sample, order: int, settings: Settings) -> Estimate[PH]:
    return _fit(sample, order, settings, in_series=False)


def fit_cf1(sample: Sample, order: int, settings: Settings) -> Estimate[PH]:
    return _fit(sample, order, settings, in_series=True)


def _fit(sample: Sample, order: int, settings: Settings, in_series: bool) -> Estimate[PH]:
    unit = sample.longest
    total = sample.positive_weight
    parametrisation = Parametrisation(order, in_series, fastest=min(1e100, 1e305 * unit))
    with np.errstate(all="ignore"):  # a BFGS step may overflow; the safeguard then refuses it
        scaled = Sample(
            np.maximum(sample.values / unit, _TINY),
            np.maximum(sample.weights / total, _TINY),
            np.maximum(sample.censored / unit, _TINY),
            np.maximum(sample.censored_weights / total, _TINY),
        )
        run, converged = _best_run(parametrisation, scaled, settings)
        distribution = _rounded(run, unit)
    shift = float(sample.weights.sum()) * math.log(unit)
    history = tuple(total * score - shift for score in run.scores[1:])
    settings.report(f"EM with {counted(order, 'phase')}", 1)
    # A law of this order has 2 order - 1 degrees of freedom, however many entries represent it.
    return Estimate(distribution, 2 * order - 1, history, converged)


def _best_run(
    parametrisation: Parametrisation, sample: Sample, settings: Settings
) -> tuple[Ascent, bool]:
    is_large = len(sample.values) + len(sample.censored) > _LARGE
    searched = summary(sample) if is_large else sample
    step, most = f"EM with {counted(parametrisation.order, 'phase')}", settings.max_iterations

    def climb(run: Ascent, limit: int, span: int, shares: tuple[float, float]) -> bool:
        while run.iterations < min(limit, most) and not run.has_converged(settings.tolerance, span):
            settings.report(step, shares[0] + (shares[1] - shares[0]) * run.iterations / limit)
            run.iterate()
        return run.has_converged(settings.tolerance, span)

    runs = [
        Ascent(parametrisation, searched, start, _BFGS_STEPS)
        for start in _starts(parametrisation, searched, np.random.default_rng(settings.seed))
    ]
    for round_, (limit, staying) in enumerate(_ROUNDS):
        marks = (round_ + np.linspace(0, 1, len(runs) + 1)) / (2 * len(_ROUNDS))
        for k, run in enumerate(runs):
            climb(run, limit, _SPAN, (float(marks[k]), float(marks[k + 1])))
        runs = sorted(runs, key=lambda run: -run.score)[:staying]
    best = runs[0]
    converged = climb(best, most, _SPAN, (0.5, 0.8))
    if parametrisation.order > 1 and not len(sample.censored):
        # This start is already near a maximum, so in the rounds it would crowd out better ones.
        rival = Ascent(
            parametrisation,
            searched,
            _hyper_erlang_start(parametrisation, sample, settings),
            _BFGS_STEPS,
        )
        climb(rival, _ROUNDS[0][0], _SPAN, (0.8, 0.8))
        if rival.score > best.score + settings.tolerance:
            best, converged = rival, climb(rival, most, _SPAN, (0.8, 0.9))
    if not is_large:
        return best, converged
    finish = Ascent(parametrisation, sample, best.chain, bfgs_steps=0)
    return finish, climb(finish, _FINISH, 1, (0.9, 1)) and converged


def _starts(
    parametrisation: Parametrisation, sample: Sample, random: np.random.Generator
) -> Iterator[UniformisedRates]:
    """Phases in series, with random leaks if cycles are allowed. The largest value is 1."""
    order, mean = parametrisation.order, sample.mean
    even, phase = np.full(order, 1 / order), np.eye(order)
    shares = sample.weights.cumsum() / sample.weights.sum()

    def quantiles(levels: Floats) -> Floats:
        return np.interp(levels, shares, sample.values)

    def series(alpha: Floats, means: Floats, leak: float = 0.01) -> UniformisedRates:
        line = to_cf1(alpha, 1 / means)
        noise = leak * random.random(line.jumps.shape) / order
        return parametrisation.member(line.alpha, line.jumps + noise * line.rates[:, None])

    yield series(even / 20 + phase[0], mean * even)  # nearly an Erlang law
    if order == 1:
        return
    least, low, median = quantiles(np.array([0.25 / order, 0.125, 0.5]))
    rest = np.full(order - 1, 1 / (order - 1))
    # One slow phase, for the outliers or for most values, before an Erlang law for the others.
    yield series(even / 20 + phase[1], np.append(1 / 2, median * rest))
    yield series(even / 20 + phase[0] + phase[1] / 3, np.append(mean, low * rest))
    # Phases that span the sample, by its quantiles or by equal ratios, and then random ones.
    yield series(even, quantiles(1 - (np.arange(order) + 0.5) * even))
    yield series(even, np.geomspace(1 / 2, least / 2, order))
    for means, leak in (
        (mean * random.uniform(1, 3, order) * even, 0.1),
        (quantiles(random.random(order)), 0.4),
        (least ** random.random(order), 1.6),
    ):
        yield series(random.dirichlet(np.ones(order)), np.sort(means)[::-1], leak)


def _hyper_erlang_start(
    parametrisation: Parametrisation, sample: Sample, settings: Settings
) -> UniformisedRates:
    """The hyper-Erlang fit in series: put each branch last in turn, sort the rates, and mix."""
    branches = searched_branches(sample, parametrisation.order, replace(settings, progress=None))
    rates = np.concatenate([np.full(k, k / mean) for k, _, mean in branches])
    alpha, phase = np.zeros(parametrisation.order), np.eye(parametrisation.order)
    for k, weight, _ in branches:
        rates = np.roll(rates, -k)
        alpha += weight * to_cf1(phase[-k], rates).alpha
    return parametrisation.member(alpha, np.diag(np.sort(rates), 1)[:-1])


def _rounded(run: Ascent, unit: float) -> PH:
    """Drop the entries that the sample does not use, and round the others."""
    chain, expected, sample = run.chain, run.expected, run.observations.sample
    least = _UNUSED * min(sample.weights.min(), sample.censored_weights.min(initial=1))
    alpha = np.where(expected.starts < least, 0, chain.alpha)
    if run.parametrisation.in_series:
        line = to_cf1(alpha, chain.rates)
        return PH.cf1(short_probabilities(line.alpha), [short(rate / unit) for rate in line.rates])
    jumps = np.where(expected.jumps < least, 0, chain.jumps)
    can_end = jumps[:, -1] > 0
    for _ in alpha:
        can_end |= jumps[:, :-1][:, can_end].any(axis=1)
    jumps[~can_end, -1] = chain.jumps[~can_end, -1]
    rows = [[short(rate / unit) for rate in row] for row in jumps]
    for i, row in enumerate(rows):
        row[i] = -sum(row, S.Zero)
    return PH(short_probabilities(alpha), [row[:-1] for row in rows])
