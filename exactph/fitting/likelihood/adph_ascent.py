"""One climb of the likelihood of a discrete CF1: EM steps, and scipy's L-BFGS between them.

L-BFGS moves x and y, where a = x^2 / sum(x^2) and p = 1 / cosh(y)^2. There the borders a = 0 and
p = 1 are ordinary points, and one use of an entry carries the same information at any value of it.
"""

import math

import numpy as np

from exactph.fitting.likelihood.adph_likelihood import ExpectedCounts, Likelihood
from exactph.fitting.likelihood.em_ascent import to_cf1
from exactph.fitting.sample import Floats

_LEAST_SHARE = 1e-30  # no step revives a zero, and with no zero every value can be reached
_SLOWEST, _FASTEST = 1e-30, 1 - 1e-15
_EM_STEPS = 2  # before each run of L-BFGS
_MEMORY = 30


class AdphAscent:
    """`best` is the point reached, and `scores` has the score after each iteration."""

    def __init__(self, counts: ExpectedCounts, a: Floats, p: Floats) -> None:
        self.counts, self.scores, self.converged = counts, list[float](), False
        self.best = self._at(a, p)

    def advance(self, limit: int, tolerance: float, quasi_newton: bool = True) -> None:
        """Go on to `limit` iterations, or until a round gains no more than the tolerance."""
        self.converged = False
        while len(self.scores) < limit and not self.converged and self.best.score > -math.inf:
            before = self.best.score
            for _ in range(min(_EM_STEPS, limit - len(self.scores))):
                self._em_step()
            if quasi_newton and len(self.scores) < limit:
                self._quasi_newton(limit - len(self.scores), tolerance)
            self.converged = self.best.score <= before + tolerance

    def _at(self, a: Floats, p: Floats) -> Likelihood:
        return self.counts.likelihood(
            np.maximum(a / a.sum(), _LEAST_SHARE), np.minimum(np.maximum(p, _SLOWEST), _FASTEST)
        )

    def _keep(self, found: Likelihood) -> None:
        if found.score >= self.best.score:
            self.best = found

    def _em_step(self) -> None:
        """Sorting the chances keeps the law, as it does for rates, and frees entries stuck at 0."""
        at = self.best
        moves = np.maximum(at.moves, np.finfo(float).tiny)
        line = to_cf1(at.starts, moves / (moves + at.stays))
        self._keep(self._at(line.alpha, line.rates))
        self.scores.append(self.best.score)

    def _quasi_newton(self, iterations: int, tolerance: float) -> None:
        from scipy.optimize import minimize

        start, order = self.best, len(self.best.a)
        # A phase that is seldom visited takes longer strides.
        strides = 1 / np.sqrt(np.maximum(start.moves, 1e-6))

        def loss(point: Floats) -> tuple[float, Floats]:
            x, y = point[:order], point[order:] * strides
            at = self._at(x * x, np.cosh(y) ** -2)
            if at.score == -math.inf:  # the line search can step back only from a finite value
                return 1e3, np.zeros_like(point)
            self._keep(at)
            by_x = 2 * x * (at.by_start - at.starts.sum()) / x.dot(x)
            by_y = -2 * at.p * np.tanh(y) * at.by_p
            return start.score - at.score, -np.concatenate([by_x, by_y * strides])

        def record(_: object) -> None:
            self.scores.append(self.best.score)

        y = np.arcsinh(np.sqrt((1 - start.p) / start.p))
        options = {"maxiter": iterations, "maxcor": _MEMORY, "ftol": tolerance / 100, "gtol": 1e-9}
        with np.errstate(all="ignore"):
            minimize(
                loss,
                np.concatenate([np.sqrt(start.a), y / strides]),
                jac=True,
                method="L-BFGS-B",
                callback=record,
                options=options,
            )
        self.scores[-1] = self.best.score  # a last line search may gain without ending
