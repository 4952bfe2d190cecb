"""The M-step, and EM iterations accelerated by quasi-Newton steps.

Plain EM creeps when an entry tends to 0. In the square roots of the entries that boundary is an
ordinary maximum, so the quasi-Newton steps work there, with the gradient that the E-step gives.
"""

import math
from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.likelihood.em_expectation import Expectation, Observations, UniformisedRates
from exactph.fitting.sample import Floats

_LEAST_SHARE = 1e-30  # EM never revives a zero, and with no zero no density underflows
_SLOWEST = 1e-100
_MEMORY = 30  # steps whose change of gradient shapes the next one
_STRIDES = (1, 0.3, 0.05)


@dataclass(frozen=True)
class Parametrisation:
    """All chains of an order with rates up to `fastest`, or those in series."""

    order: int
    in_series: bool
    fastest: float

    @cached_property
    def links(self) -> NDArray[np.bool_]:
        shape = self.order, self.order + 1
        return np.eye(*shape, k=1, dtype=bool) if self.in_series else ~np.eye(*shape, dtype=bool)

    def member(self, starts: Floats, jumps: Floats) -> UniformisedRates:
        alpha = np.maximum(starts / starts.sum(), _LEAST_SHARE)
        jumps = np.minimum(np.maximum(jumps, _SLOWEST), self.fastest) * self.links
        jumps = np.maximum(jumps, _LEAST_SHARE * jumps.max(axis=1, keepdims=True)) * self.links
        return UniformisedRates(alpha, jumps)

    def maximum(self, expected: Expectation) -> UniformisedRates:
        """The M-step: a rate is its expected jumps over the expected time in the phase."""
        chain = self.member(expected.starts, expected.jumps / expected.sojourns[:, None])
        if self.in_series:
            chain = to_cf1(chain.alpha, chain.rates)
        return UniformisedRates(np.maximum(chain.alpha, _LEAST_SHARE), chain.jumps)

    def entries(self, starts: Floats, jumps: Floats) -> Floats:
        return np.concatenate([starts, jumps[self.links]])

    def at(self, entries: Floats) -> UniformisedRates:
        jumps = np.zeros(self.links.shape)
        jumps[self.links] = entries[self.order :]
        return self.member(entries[: self.order], jumps)


def to_cf1(alpha: Floats, rates: Floats) -> UniformisedRates:
    """The same law from phases in series with ascending rates (Cumani).

    An exponential is a faster one, preceded by itself with probability 1 - slow/fast.
    """
    p, r = alpha.tolist(), rates.tolist()
    for last in range(1, len(r)):
        i = last
        while i and r[i - 1] > r[i]:
            kept = p[i] * r[i] / r[i - 1]
            p[i - 1], p[i] = p[i - 1] + (p[i] - kept), kept
            r[i - 1], r[i] = r[i], r[i - 1]
            i -= 1
    return UniformisedRates(np.array(p), np.diag(r, 1)[:-1])


class Ascent:
    """One run. An iteration is an EM step and then up to `bfgs_steps` quasi-Newton steps."""

    def __init__(
        self,
        parametrisation: Parametrisation,
        observations: Observations,
        chain: UniformisedRates,
        bfgs_steps: int,
    ) -> None:
        self.parametrisation, self.observations = parametrisation, observations
        self._bfgs_steps = bfgs_steps
        self.chain, self.expected = chain, self.observations.expectation(chain)
        self.scores = [self.score]
        self._signs = np.ones_like(parametrisation.entries(chain.alpha, chain.jumps))
        self._secants: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)

    @property
    def score(self) -> float:
        found = self.expected.log_likelihood
        return found if math.isfinite(found) else -math.inf

    @property
    def iterations(self) -> int:
        return len(self.scores) - 1

    def has_converged(self, tolerance: float, span: int) -> bool:
        """Whether the last `span` iterations together gained no more than the tolerance."""
        return self.iterations >= span and self.score <= self.scores[-1 - span] + tolerance

    def em_step(self) -> None:
        self._move(self.parametrisation.maximum(self.expected))

    def iterate(self) -> None:
        self.em_step()
        for _ in range(self._bfgs_steps):
            if not self._quasi_newton():
                self._secants.clear()
                break
        self.scores.append(self.score)

    def _quasi_newton(self) -> bool:
        roots, gradient, information = self._gradient()
        direction = _newton_step(gradient, information, self._secants)
        for stride in _STRIDES:
            target = roots + stride * direction
            if self._move(self.parametrisation.at(target**2)):
                self._signs = np.copysign(1, target)
                new_roots, new_gradient, _ = self._gradient()
                step, change = new_roots - roots, gradient - new_gradient
                if (step * change).sum() > 0:
                    self._secants.append((step, change))
                return True
        return False

    def _gradient(self) -> tuple[Floats, Floats, Floats]:
        """The signed roots of the entries, the gradient in them, and the complete information."""
        parametrisation, chain, expected = self.parametrisation, self.chain, self.expected
        roots = self._signs * np.sqrt(parametrisation.entries(chain.alpha, chain.jumps))
        uses = parametrisation.entries(expected.starts, expected.jumps)
        exposures = parametrisation.entries(
            np.full(parametrisation.order, expected.starts.sum()),
            expected.sojourns[:, None] * parametrisation.links,
        )
        return roots, 2 * (uses / roots - exposures * roots), 4 * exposures

    def _move(self, chain: UniformisedRates) -> bool:
        """The safeguard: go to a chain only if its likelihood is no lower."""
        if not np.isfinite(chain.alpha.sum() + chain.jumps.sum()):
            return False
        expected = self.observations.expectation(chain)
        if not self.score <= expected.log_likelihood < math.inf:
            return False
        self.chain, self.expected = chain, expected
        return True


def _newton_step(
    gradient: Floats, information: Floats, secants: deque[tuple[Floats, Floats]]
) -> Floats:
    """Limited-memory BFGS in compact form. With no secants it is, to first order, the EM step."""
    if not secants:
        return gradient / information
    steps, changes = np.array(secants).transpose(1, 0, 2)
    products = np.triu(steps.dot(changes.T))
    try:
        inverse = np.linalg.inv(products)
    except np.linalg.LinAlgError:
        return gradient / information
    shares = inverse.dot(steps.dot(gradient))
    scale = products[-1, -1] / (changes[-1] ** 2 / information).sum()
    plain = scale * (gradient - shares.dot(changes)) / information
    step: Floats = plain + (products.diagonal() * shares - changes.dot(plain)).dot(inverse).dot(
        steps
    )
    return step
