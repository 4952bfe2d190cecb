"""Climbing the likelihood with the moments as constraints, by sequential quadratic programming.

The coordinates are the roots of the initial probabilities, in which a zero is an ordinary point,
and the logarithms of the rates, scaled so that each carries the same information.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from exactph.fitting.estimate import Settings
from exactph.fitting.likelihood.constrained.chain import TiedChain
from exactph.fitting.likelihood.constrained.scores import Scorer
from exactph.fitting.sample import Floats

_LEAST_SHARE = 1e-30
_REVIVED = 1e-7  # the initial probability with which an unused phase starts
_REACH = 7  # the most that the logarithm of a rate moves
_MOST_STEPS = 300
_FEASIBLE, _FAR = 1e-5, 1e-3
_PATIENCE = 8


class ConstrainedRun(NamedTuple):
    chain: TiedChain
    scores: list[float]
    converged: bool


def climb(
    start: TiedChain, scorer: Scorer, terms: Floats, settings: Settings
) -> ConstrainedRun | None:
    """Return a chain with nearly the terms r_0 = 1, r_1, ..., or None if none was reached."""
    if len(start.entered) + start.ties.max() < len(terms) - 1:  # fewer parameters than moments
        return None
    with np.errstate(all="ignore"):
        try:
            return _climb(start, scorer, terms, settings)
        except (ValueError, np.linalg.LinAlgError):  # an overflow
            return None


def _climb(
    start: TiedChain, scorer: Scorer, terms: Floats, settings: Settings
) -> ConstrainedRun | None:
    entered, count = start.entered, len(start.entered)
    strides = 2 / np.sqrt(np.maximum(scorer(start).uses, 1e-3))

    def chain_at(point: Floats) -> TiedChain:
        alpha = np.zeros_like(start.alpha)
        alpha[entered] = np.maximum(point[:count] ** 2, _LEAST_SHARE)
        return start.moved(alpha / alpha.sum(), point[count:] * strides)

    def by_roots(point: Floats, shares: Floats) -> Floats:
        """Turn slopes by the logarithms of the probabilities into slopes by their roots."""
        roots = point[:count]
        inverses = roots / np.maximum(roots**2, _LEAST_SHARE)
        return 2 * (shares * inverses - roots / (roots @ roots))

    @lru_cache(maxsize=1)
    def loss(key: bytes) -> tuple[float, Floats]:
        point = np.frombuffer(key)
        found = scorer(chain_at(point))
        slope = np.r_[by_roots(point, found.starts), found.by_log * strides]
        if not math.isfinite(found.value + slope.sum()):
            return 1e3, np.zeros_like(point)  # the line search steps back only from a finite value
        return -found.value / 4, -slope / 4

    @lru_cache(maxsize=1)
    def errors(key: bytes) -> tuple[Floats, Floats]:
        point = np.frombuffer(key)
        chain = chain_at(point)
        by_alpha, by_log = (part[1:] for part in chain.linearised(len(terms)))
        reached = by_alpha @ chain.alpha
        shares = (by_alpha * chain.alpha)[:, entered] / reached[:, None]
        slopes = np.hstack([by_roots(point, shares), by_log * strides / reached[:, None]])
        return np.log(reached / terms[1:]), slopes

    last = start.linearised(len(terms))[0][-1] / terms[-1]
    roots = np.sqrt(np.maximum(start.alpha, _REVIVED / (1 + last))[entered])
    highest = -np.log(start.rates) if start.discrete else _REACH
    scores: list[float] = []
    misses: list[float] = []

    def record(point: Floats) -> None:
        scores.append(-4 * loss(point.tobytes())[0])
        misses.append(abs(errors(point.tobytes())[0]).max())
        earlier, recent = misses[:-_PATIENCE], misses[-_PATIENCE:]
        is_mixture = count < len(start.alpha)
        if is_mixture and earlier and min(recent) > 0.9 * min(earlier) > _FAR:
            raise StopIteration  # the moments are out of the reach of these branches

    first = np.r_[roots, np.zeros_like(strides)]
    # Neighbouring moments move almost alike. The constraints are combined so that they do not.
    slopes = errors(first.tobytes())[1]
    padded = np.vstack([slopes.T, 1e-6 * abs(slopes).max() * np.eye(len(slopes))])
    whitening = np.linalg.inv(np.linalg.qr(padded, mode="r")).T
    result = minimize(
        lambda x: loss(x.tobytes()),
        first,
        jac=True,
        method="SLSQP",
        bounds=[(None, None)] * count
        + list(zip(-_REACH / strides, highest / strides, strict=True)),
        constraints={
            "type": "eq",
            "fun": lambda x: whitening @ errors(x.tobytes())[0],
            "jac": lambda x: whitening @ errors(x.tobytes())[1],
        },
        callback=record,
        options={"maxiter": min(settings.max_iterations, _MOST_STEPS), "ftol": settings.tolerance},
    )
    if not abs(errors(result.x.tobytes())[0]).max() < _FEASIBLE or result.fun >= 1e3:
        return None
    return ConstrainedRun(chain_at(result.x), [*scores[:-1], -4 * result.fun], bool(result.success))
