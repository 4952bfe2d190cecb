"""The mean log-likelihood of a tied chain and its slopes, from the E-steps of the free fits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactph.fitting.likelihood.adph import few_counts
from exactph.fitting.likelihood.constrained.chain import TiedChain
from exactph.fitting.likelihood.em_expectation import Observations, UniformisedRates
from exactph.fitting.likelihood.em_summary import summary
from exactph.fitting.likelihood.hyper_erlang_em import Mixtures, Points, expectations
from exactph.fitting.sample import Floats, Sample


class Score(NamedTuple):
    """The expected starts in the entered phases; for each group, its slope and expected jumps."""

    value: float
    starts: Floats
    by_log: Floats
    uses: Floats


Scorer = Callable[[TiedChain], Score]


def _summarised(sample: Sample, unit: float) -> Sample:
    few = summary(sample)
    return Sample(few.values / unit, few.weights / few.weights.sum(), np.empty(0), np.empty(0))


def any_chain(sample: Sample, unit: float) -> Scorer:
    observations = Observations(_summarised(sample, unit))

    def score(chain: TiedChain) -> Score:
        found = observations.expectation(UniformisedRates(chain.alpha, chain.jumps))
        slopes = chain.by_group(found.jumps - chain.jumps * found.sojourns[:, None])
        return Score(found.log_likelihood, found.starts, slopes, chain.by_group(found.jumps))

    return score


def branches(sample: Sample, unit: float) -> Scorer:
    few = _summarised(sample, unit)
    points = Points(few.values, np.log(few.values), few.weights)

    def score(chain: TiedChain) -> Score:
        shapes, rates = np.bincount(chain.ties), chain.rates[chain.entered]
        mixture = Mixtures(shapes[None], chain.alpha[chain.entered][None], (shapes / rates)[None])
        (value,), ((starts,), (totals,)) = expectations(mixture, points)
        return Score(value, starts, shapes * starts - rates * totals, shapes * starts)

    return score


def discrete_series(sample: Sample) -> Scorer:
    counts = few_counts(sample)

    def score(chain: TiedChain) -> Score:
        found = counts.likelihood(chain.alpha, np.minimum(chain.rates, 1 - 1e-15))
        return Score(found.score, found.starts, found.p * found.by_p, found.moves)

    return score
