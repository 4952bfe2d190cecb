"""The E-step for a phase-type law: expected starts, jumps and sojourns, given a sample.

Each expectation is a parameter times a derivative of the log-likelihood, so one pass computes the
likelihood and one pass back differentiates it. The probability of an interval is that of reaching
its lower end and then ending within its width, since a difference of two tails would cancel.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from exactph.fitting.likelihood.em_flow import (
    DifferentiatedFlow,
    Passage,
    binary_digits,
    poisson_terms,
)
from exactph.fitting.sample import Floats, Sample

_BLOCK = 4096  # values handled at once
_LAYOUTS = 8


@dataclass(frozen=True)
class UniformisedRates:
    """`jumps[i, j]` is the rate from phase i to another phase j. The last column is the end."""

    alpha: Floats
    jumps: Floats

    @property
    def rates(self) -> Floats:
        return self.jumps.sum(axis=1)


@dataclass(frozen=True)
class Expectation:
    """Sums over the sample. A censored value counts what happened up to its time."""

    log_likelihood: float
    starts: Floats
    jumps: Floats
    sojourns: Floats


class Observations:
    """A sample laid out for the E-step, with its times over `unit` and its weights over `total`.

    A small one remembers its layouts for a few q. A large one is never copied whole.
    """

    def __init__(self, sample: Sample, unit: float = 1, total: float = 1) -> None:
        self.sample, self.total, self._unit = sample, total, unit
        self._longest = sample.longest / unit
        self._layouts: dict[tuple[float, int], list[_SampleBlock]] = {}

    def expectation(self, chain: UniformisedRates) -> Expectation:
        order = len(chain.alpha)
        flow = DifferentiatedFlow(chain.jumps, self._longest)
        score, starts = 0.0, np.zeros(order)
        leaving, outlasting = np.zeros((2, flow.terms, order))
        by_square = np.zeros((len(flow.squares), order, order))
        for block in self._blocks(flow.q, flow.terms):
            part, entered, reached = block.weigh(chain.alpha, flow, by_square)
            score += part
            starts += entered
            (outlasting if block.censored else leaving)[:] += reached
        exits = chain.jumps[:, -1]
        by_power = leaving[:, :, None] * exits + outlasting[:, :, None]
        by_exit = np.einsum("ki,kij->j", leaving, flow.powers)
        by_jump = np.column_stack([flow.derivative(by_square, by_power), by_exit])
        if len(self.sample.lower):
            part, entered, by_interval = self._intervals(chain, flow)
            score, starts, by_jump = score + part, starts + entered, by_jump + by_interval
        return Expectation(score, chain.alpha * starts, chain.jumps * by_jump, by_jump.diagonal())

    def _intervals(
        self, chain: UniformisedRates, flow: DifferentiatedFlow
    ) -> tuple[float, Floats, Floats]:
        """The log-likelihood of the intervals, and its derivatives by alpha and by [T t]."""
        # Within an interval the end is one more phase, which is never left.
        closed = DifferentiatedFlow(np.pad(chain.jumps, (0, 1)), self._longest)
        before, within = Passage(flow), Passage(closed)
        score, starts = 0.0, np.zeros(len(chain.alpha))
        for piece in self._pieces(len(self.sample.lower)):
            lower, weights = piece.lower, piece.interval_weights
            reached, scale = before.forward(np.tile(chain.alpha, (len(lower), 1)), lower, weights)
            entering = np.column_stack([reached, np.zeros(len(lower))])
            ended = within.forward(entering, piece.upper - lower, weights)[0][:, -1]
            score += scale + float(weights @ np.log(ended))
            behind = np.zeros_like(entering)
            behind[:, -1] = weights / ended
            starts += before.backward(within.backward(behind)[:, :-1]).sum(axis=0)
        by_jump = within.derivative()[:-1]
        by_jump[:, :-1] += before.derivative()
        return score, starts, by_jump

    def _blocks(self, q: float, terms: int) -> Iterable["_SampleBlock"]:
        if len(self.sample.values) + len(self.sample.censored) > _BLOCK:
            return self._cut(q, terms)
        if (q, terms) not in self._layouts:
            if len(self._layouts) == _LAYOUTS:
                self._layouts.clear()
            self._layouts[q, terms] = list(self._cut(q, terms))
        return self._layouts[q, terms]

    def _cut(self, q: float, terms: int) -> Iterator["_SampleBlock"]:
        for piece in self._pieces(len(self.sample.values)):
            yield _SampleBlock(q * piece.values, piece.weights, False, terms)
        for piece in self._pieces(len(self.sample.censored)):
            yield _SampleBlock(q * piece.censored, piece.censored_weights, True, terms)

    def _pieces(self, count: int) -> Iterator[Sample]:
        for first in range(0, count, _BLOCK):
            yield self.sample.scaled(self._unit, self.total, slice(first, first + _BLOCK))


class _SampleBlock:
    """Ascending times by cell."""

    def __init__(self, times: Floats, weights: Floats, censored: bool, terms: int) -> None:
        self.weights, self.censored = weights, censored
        fractions, whole = np.modf(times)
        self.firsts = np.flatnonzero(np.diff(whole, prepend=-1))
        self.sizes = np.diff(self.firsts, append=len(times))
        self.cell_weights = np.add.reduceat(weights, self.firsts)
        self.poisson = poisson_terms(fractions, terms)
        self.digits = binary_digits(whole[self.firsts])

    def weigh(
        self, alpha: Floats, flow: DifferentiatedFlow, by_square: Floats
    ) -> tuple[float, Floats, Floats]:
        """Return the log-likelihood and its derivatives by alpha and by each P^k t.

        Those by the squares are added to `by_square`. For censored values t is a vector of ones.
        """
        ahead = np.repeat(alpha[None], len(self.firsts), axis=0)
        score, trail = flow.advance(ahead, self.digits, self.cell_weights)
        ends = flow.staying if self.censored else flow.exiting
        series = np.repeat(ends.dot(ahead.T), self.sizes, axis=1)
        densities = np.einsum("kx,kx->x", series, self.poisson)
        score += (self.weights * np.log(densities)).sum()
        np.multiply(self.poisson, self.weights / densities, out=series)
        by_term = np.add.reduceat(series, self.firsts, axis=1)
        behind = by_term.T.dot(ends)
        flow.retrace(behind, trail, by_square)
        return float(score), behind.sum(axis=0), by_term.dot(ahead)
