"""Hyperexponential and hyper-Erlang fits (Pérez and Riaño, "jPhase", 4.2).

The search runs on a few hundred bins of the sample. Only its winner meets the values themselves.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from exactph.distributions.continuous import PH
from exactph.fitting.estimate import Estimate, Settings, short, short_probabilities
from exactph.fitting.likelihood.hyper_erlang_em import Mixtures, Points, ascent, climb
from exactph.fitting.likelihood.hyper_erlang_shapes import Branches, best_shape, preselect, starts
from exactph.fitting.sample import Sample, blocks

_COARSE_BINS, _FINE_BINS = 256, 4096
_HUGE = 2**20  # distinct values
_ALIKE = 5e-5  # in logarithm


def fit_hyperexponential(sample: Sample, order: int, settings: Settings) -> Estimate[PH]:
    """Fit a mixture of `order` exponentials."""

    def search(points: Points) -> Mixtures:
        chance = np.random.default_rng(settings.seed)
        return preselect(starts([1] * order, points, chance), points, settings)[1]

    return replace(_fit(sample, search, 1, settings), form=None)


def fit_hyper_erlang(sample: Sample, order: int, settings: Settings) -> Estimate[PH]:
    """Fit a mixture of Erlang laws with `order` phases in all, and choose their shapes."""
    return _fit(sample, lambda points: best_shape(points, order, settings), order, settings)


def searched_branches(sample: Sample, order: int, settings: Settings) -> Branches:
    """The phases, weight and mean of each branch, as the search on bins leaves them."""
    points, unit = points_of(sample)
    mixture = best_shape(_coarse(points, order), order, settings)
    return [(k, weight, mean * unit) for k, weight, mean in mixture.branches()]


def _coarse(points: Points, longest: int) -> Points:
    return points.binned(1 / math.sqrt(longest) / 6, _COARSE_BINS)


def points_of(sample: Sample) -> tuple[Points, float]:
    """The sample in a unit midway between its extremes, and that unit.

    In a huge sample, values merge where they are too close for any branch to tell them apart.
    """
    unit, total = math.sqrt(sample.values[0]) * math.sqrt(sample.values[-1]), sample.weights.sum()

    def points(part: slice) -> Points:
        values = sample.values[part] / unit
        shares = np.maximum(sample.weights[part] / total, np.finfo(float).tiny)
        return Points(values, np.log(values), shares)

    if len(sample.values) <= _HUGE:
        return points(slice(None)), unit
    bins = (points(part).binned(_ALIKE, _HUGE) for part in blocks(sample.values))
    return Points(*np.hstack([(part.values, part.logs, part.shares) for part in bins])), unit


def _fit(
    sample: Sample, search: Callable[[Points], Mixtures], longest: int, settings: Settings
) -> Estimate[PH]:
    settings.report("searching on bins", 0)
    with np.errstate(all="ignore"):
        points, unit = points_of(sample)
        spread = 1 / math.sqrt(longest)  # of log x in the narrowest branch
        mixture = search(_coarse(points, longest))
        settings.report("EM on the sample", 0.8)
        fine = points.binned(spread / 200, _FINE_BINS)
        if len(fine.values) < len(points.values) / 2:
            mixture = climb(mixture, fine, settings.max_iterations, settings.tolerance / 2)[1]
        mixture, scores, converged = _polished(mixture, points, settings)
    settings.report("EM on the sample", 1)
    shapes, weights, means = zip(*mixture.branches(), strict=True)
    negligible = 1e-12 * points.shares.min()
    distribution = PH.hyper_erlang(
        short_probabilities(weight * (weight > negligible) for weight in weights),
        shapes,
        [short(k / mean / unit) for k, mean in zip(shapes, means, strict=True)],
    )
    history = tuple(sample.positive_weight * (score - math.log(unit)) for score in scores)
    form = f"shapes {', '.join(map(str, shapes))}"
    return Estimate(distribution, 2 * len(shapes) - 1, history, converged, form)


def _polished(
    mixture: Mixtures, points: Points, settings: Settings
) -> tuple[Mixtures, list[float], bool]:
    """Iterate on the values, and say whether the gain fell to the tolerance."""
    steps = ascent(mixture, points)
    scores = [float(next(steps)[0][0])]
    for score, mixture in islice(steps, settings.max_iterations):
        scores.append(float(score[0]))
        if scores[-1] - scores[-2] <= settings.tolerance:
            return mixture, scores[1:], True
    return mixture, scores[1:], False
