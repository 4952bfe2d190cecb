"""Maximum likelihood for a general PH and for CF1.

Asmussen, Nerman and Olsson, "Fitting phase-type distributions via the EM algorithm"; Olsson,
"Estimation of phase-type distributions from censored data".

Eight starts compete for a few iterations, and the best meets one made from the hyper-Erlang fit.
The moves of `em_moves` follow while one gains. A general PH then gets eight more starts, with
cycles. An iteration is an EM step and some quasi-Newton steps, each kept only if the likelihood
does not fall. It is linear in the sample, cubic in the order, and logarithmic in the fastest rate
times the largest value, which is held below 1e100.

A large sample is searched as a summary that keeps three moments in each bin, and a few plain EM
steps on the sample follow. Intervals are summarised by their means, so there the iterations on the
sample go on until they converge.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from sympy import S

from exactph.arithmetic.text.display import counted
from exactph.distributions.continuous import PH
from exactph.fitting.estimate import Estimate, Settings, short, short_probabilities
from exactph.fitting.likelihood.em_ascent import Ascent, Parametrisation, to_cf1
from exactph.fitting.likelihood.em_expectation import Observations, UniformisedRates
from exactph.fitting.likelihood.em_moves import neighbours
from exactph.fitting.likelihood.em_starts import hyper_erlang_start, starts
from exactph.fitting.likelihood.em_summary import summary
from exactph.fitting.sample import Sample

Heats = tuple[tuple[int, int], ...]  # so many of the best runs go on to so many iterations

_LARGE = 2000  # distinct observations, above which the search runs on a summary
_BFGS_STEPS = 5  # quasi-Newton steps after each EM step
_GENERAL_HEATS = ((8, 4), (5, 12))
_SERIES_HEATS = ((8, 2), (3, 4))
_NEIGHBOUR_HEATS = ((3, 1), (10, 1), (3, 4), (1, 8))
_NEIGHBOURS = 48  # the most that are tried for one move
_MOVES = 12
_WORTH_A_MOVE = 1e-5  # in log-likelihood per observation
_SETTLED = 5  # iterations before a run's neighbours are tried
_SPAN = 2  # iterations that together must gain less than the tolerance
_FINISH = 8  # the most iterations on a large sample itself
_UNUSED = 1e-7  # expected uses, in the lightest value's weight, below which an entry becomes 0


def fit_ph(sample: Sample, order: int, settings: Settings) -> Estimate[PH]:
    return _fit(sample, order, settings, in_series=False)


def fit_cf1(sample: Sample, order: int, settings: Settings) -> Estimate[PH]:
    return _fit(sample, order, settings, in_series=True)


def _fit(sample: Sample, order: int, settings: Settings, in_series: bool) -> Estimate[PH]:
    unit, total = sample.longest, sample.positive_weight
    series = Parametrisation(order, in_series=True, fastest=min(1e100, 1e305 * unit))
    is_large = sample.distinct > _LARGE
    with np.errstate(all="ignore"):  # a BFGS step may overflow; the safeguard then refuses it
        searched = (summary(sample) if is_large else sample).scaled(unit, total)
        search = _SearchAmongMaxima(series, searched, settings)
        run = search.in_series() if in_series else search.general()
        converged = run.has_converged(settings.tolerance, _SPAN)
        if is_large:
            # A summary keeps less of intervals than of values, so they need the faster steps.
            steps, limit = (_BFGS_STEPS, None) if len(sample.lower) else (0, _FINISH)
            run = Ascent(run.parametrisation, Observations(sample, unit, total), run.chain, steps)
            converged &= search.climb(run, limit, span=1).has_converged(settings.tolerance, 1)
        distribution = _rounded(run, unit)
    shift = float(sample.weights.sum()) * math.log(unit)
    history = tuple(total * score - shift for score in run.scores[1:])
    search.report(1)
    # A law of this order has 2 order - 1 degrees of freedom, however many entries represent it.
    return Estimate(distribution, 2 * order - 1, history, converged)


class _SearchAmongMaxima:
    """Runs of EM that compete on one sample, whose largest time is about 1."""

    def __init__(self, series: Parametrisation, sample: Sample, settings: Settings) -> None:
        self._series, self._sample, self._settings = series, sample, settings
        self._observations, self._iterations = Observations(sample), 0
        self._random = np.random.default_rng(settings.seed)

    def in_series(self) -> Ascent:
        """Take the best of the starts, and move to a better neighbour while there is one."""
        series = self._series
        chains = starts(series, self._sample, self._random)
        best = self._race(self._runs(series, chains), _SERIES_HEATS)
        if series.order > 1:
            # This start is already near a maximum, so in the heats it would crowd out better ones.
            rival = self._runs(series, [hyper_erlang_start(series, self._sample, self._settings)])
            best = self._race([best, *rival], ((2, 2),))
            for _ in range(_MOVES):
                if (moved := self._better_neighbour(self.climb(best, _SETTLED))) is None:
                    break
                best = moved
        return self.climb(best)

    def general(self) -> Ascent:
        """The best run with cycles allowed, or one from the best CF1 if that is better."""
        rival, general = self.in_series(), replace(self._series, in_series=False)
        chains = starts(general, self._sample, self._random)
        best = self.climb(self._race(self._runs(general, chains), _GENERAL_HEATS))
        if rival.score > best.score + self._settings.tolerance:
            return self.climb(self._runs(general, [rival.chain])[0])
        return best

    def climb(self, run: Ascent, limit: int | None = None, span: int = _SPAN) -> Ascent:
        most, tolerance = self._settings.max_iterations, self._settings.tolerance
        while run.iterations < min(limit or most, most) and not run.has_converged(tolerance, span):
            # The length of a search is not known ahead; a few hundred iterations are usual.
            self.report(self._iterations / (self._iterations + 100))
            self._iterations += 1
            run.iterate()
        return run

    def report(self, share: float) -> None:
        self._settings.report(f"EM with {counted(self._series.order, 'phase')}", share)

    def _better_neighbour(self, run: Ascent) -> Ascent | None:
        rivals = self._runs(self._series, neighbours(run.chain, _NEIGHBOURS, self._random))
        rivals = _leading(rivals, _NEIGHBOURS // 3)
        for rival in rivals:
            rival.em_step()
        for heat in _NEIGHBOUR_HEATS:
            if (best := self._race(rivals, (heat,))).score > run.score + _WORTH_A_MOVE:
                return best
        return None

    def _runs(self, family: Parametrisation, chains: Iterable[UniformisedRates]) -> list[Ascent]:
        members = (family.member(chain.alpha, chain.jumps) for chain in chains)
        return [Ascent(family, self._observations, chain, _BFGS_STEPS) for chain in members]

    def _race(self, runs: list[Ascent], heats: Heats) -> Ascent:
        for staying, limit in heats:
            runs = [self.climb(run, limit) for run in _leading(runs, staying)]
        return _leading(runs, 1)[0]


def _leading(runs: list[Ascent], count: int) -> list[Ascent]:
    return sorted(runs, key=lambda run: -run.score)[:count]


def _rounded(run: Ascent, unit: float) -> PH:
    """Drop the entries that the sample does not use, and round the others."""
    chain, expected, sample = run.chain, run.expected, run.observations.sample
    kinds = sample.weights, sample.censored_weights, sample.interval_weights
    least = _UNUSED * min(weights.min(initial=np.inf) for weights in kinds) / run.observations.total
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
