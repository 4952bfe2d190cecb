"""The E-step for a phase-type law: expected starts, jumps and sojourns, given a sample.

Each expectation is a parameter times a derivative of the log-likelihood, so one pass computes the
likelihood and one pass back differentiates it. In steps of 1/q, with q above every rate, a value is
a whole number, its cell, plus a fraction. Squares of exp(T/q) reach the cell by its binary digits,
and the Poisson series in P = I + T/q covers the fraction. Every sum has terms of one sign, and the
cost grows only with the logarithm of q.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.sample import Floats, Sample

_BLOCK = 4096  # values handled at once
_MOST_TERMS = 40  # 1/40! is far below the least probability that the M-step allows
_FADED = 1e-10  # a square of exp(T/q) below this is held as a logarithm and a scaled matrix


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
    """A sample laid out for the E-step. A small one remembers its layout for the last q."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._key, self._kept = (0.0, 0), list[_SampleBlock]()

    def expectation(self, chain: UniformisedRates) -> Expectation:
        order = len(chain.alpha)
        flow = _BlockFlow(chain, self.sample.longest)
        score, starts = 0.0, np.zeros(order)
        leaving, outlasting = np.zeros((2, flow.terms, order))
        by_square = np.zeros((len(flow.squares), order, order))
        for block in self._blocks(flow.q, flow.terms):
            part, entered, reached = flow.weigh(block, by_square)
            score += part
            starts += entered
            (outlasting if block.censored else leaving)[:] += reached
        exits = chain.jumps[:, -1]
        by_power = leaving[:, :, None] * exits + outlasting[:, :, None]
        by_generator = flow.derivative(by_square, by_power)
        by_exit = np.einsum("ki,kij->j", leaving, flow.powers)
        jumps = chain.jumps * np.column_stack([by_generator, by_exit])
        return Expectation(score, chain.alpha * starts, jumps, by_generator.diagonal())

    def _blocks(self, q: float, terms: int) -> Iterable["_SampleBlock"]:
        if len(self.sample.values) + len(self.sample.censored) > _BLOCK:
            return self._cut(q, terms)
        if self._key != (q, terms):
            self._key, self._kept = (q, terms), list(self._cut(q, terms))
        return self._kept

    def _cut(self, q: float, terms: int) -> Iterator["_SampleBlock"]:
        for values, weights, censored in (
            (self.sample.values, self.sample.weights, False),
            (self.sample.censored, self.sample.censored_weights, True),
        ):
            for first in range(0, len(values), _BLOCK):
                part = slice(first, first + _BLOCK)
                yield _SampleBlock(q * values[part], weights[part], censored, terms)


class _SampleBlock:
    """Ascending times by cell. `digits[l]` lists the cells whose binary digit l is 1."""

    def __init__(self, times: Floats, weights: Floats, censored: bool, terms: int) -> None:
        self.weights, self.censored = weights, censored
        fractions, whole = np.modf(times)
        self.firsts = np.flatnonzero(np.diff(whole, prepend=-1))
        self.sizes = np.diff(self.firsts, append=len(times))
        self.cell_weights = np.add.reduceat(weights, self.firsts)
        self.poisson = np.empty((terms, len(times)))
        self.poisson[0] = np.exp(-fractions)
        for k in range(1, terms):
            np.multiply(self.poisson[k - 1], fractions / k, out=self.poisson[k])
        self.digits: list[NDArray[np.intp]] = []
        cells = whole[self.firsts]
        while cells[-1]:
            halves = np.floor(cells / 2)
            self.digits.append(np.flatnonzero(cells != 2 * halves))
            cells = halves


class _BlockFlow:
    """The powers of P, and exp(2^l T/q) as exp(logs[l]) squares[l]."""

    def __init__(self, chain: UniformisedRates, longest: float) -> None:
        order, rates = len(chain.alpha), chain.rates
        self.alpha = chain.alpha
        self.q = 2.0 ** math.frexp(rates.max())[1]
        self.terms = min(order + 17, _MOST_TERMS)
        self.powers = _powers(
            chain.jumps[:, :-1] / self.q + np.diag(1 - rates / self.q), self.terms
        )
        self.exiting, self.staying = self.powers @ chain.jumps[:, -1], self.powers.sum(axis=2)
        self.poisson = np.cumprod(np.append(1 / math.e, 1 / np.arange(1, self.terms)))
        square = np.einsum("k,kij->ij", self.poisson, self.powers)
        ended = self.poisson[1:] @ self.exiting[:-1].cumsum(axis=0) / self.q
        self.squares, self.logs, self.divisors = [square], [0.0], [1.0]
        for _ in range(1, math.frexp(self.q * longest)[1]):
            if not self.logs[-1]:
                # Rows that sum to 1 with the ended mass keep the digits of a slow rate, which
                # plain squaring loses in proportion to the fastest one.
                ended = ended + square.dot(ended)
                square = square.dot(square)
                total = square.sum(axis=1) + ended
                square /= total[:, None]
                ended /= total
            else:
                square = square.dot(square)
            top = square.max()
            divisor = top if self.logs[-1] or top < _FADED else 1.0
            square /= divisor
            self.squares.append(square)
            self.logs.append(2 * self.logs[-1] + np.log(divisor))
            self.divisors.append(divisor)

    def weigh(self, block: _SampleBlock, by_square: Floats) -> tuple[float, Floats, Floats]:
        """Return a block's log-likelihood and its derivatives by alpha and by each P^k t.

        Those by the squares are added to `by_square`. For censored values t is a vector of ones.
        """
        ahead = np.repeat(self.alpha[None], len(block.firsts), axis=0)
        score, trail = 0.0, []
        for level, cells in enumerate(block.digits):
            before, mass = ahead.take(cells, axis=0), None
            after = before.dot(self.squares[level])
            if self.logs[level]:
                mass = after.sum(axis=1, keepdims=True)
                after /= mass
                score += (block.cell_weights[cells] * (np.log(mass[:, 0]) + self.logs[level])).sum()
            ahead[cells] = after
            trail.append((level, cells, before, mass))

        ends = self.staying if block.censored else self.exiting
        series = np.repeat(ends.dot(ahead.T), block.sizes, axis=1)
        densities = np.einsum("kx,kx->x", series, block.poisson)
        score += (block.weights * np.log(densities)).sum()
        np.multiply(block.poisson, block.weights / densities, out=series)
        by_term = np.add.reduceat(series, block.firsts, axis=1)

        behind = by_term.T.dot(ends)
        for level, cells, before, mass in reversed(trail):
            after = behind.take(cells, axis=0)
            if mass is not None:
                after /= mass
            by_square[level] += before.T.dot(after)
            behind[cells] = after.dot(self.squares[level].T)
        return float(score), behind.sum(axis=0), by_term.dot(ahead)

    def derivative(self, by_square: Floats, by_power: Floats) -> Floats:
        """Carry derivatives by the squares and by the powers of P back to one by T."""
        for level in range(len(self.squares) - 1, 0, -1):
            outer, root = by_square[level] / self.divisors[level], self.squares[level - 1].T
            by_square[level - 1] += outer.dot(root) + root.dot(outer)
        by_power = by_power + self.poisson[:, None, None] * by_square[0]
        step = self.powers[1].T
        for k in range(self.terms - 2, 0, -1):
            by_power[k] += by_power[k + 1].dot(step)
        by_step: Floats = (self.powers[:-1].transpose(0, 2, 1) @ by_power[1:]).sum(axis=0)
        return by_step / self.q


def _powers(matrix: Floats, count: int) -> Floats:
    powers = np.empty((count, *matrix.shape))
    powers[0], known = np.eye(len(matrix)), 1
    while known < count:
        more = min(known, count - known)
        np.matmul(powers[:more], matrix, out=powers[known : known + more])
        matrix, known = matrix.dot(matrix), known + more
    return powers
