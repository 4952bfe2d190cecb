"""Row vectors times exp(Tx) for many x at once, and the derivatives of what follows from them.

In steps of 1/q, with q above every rate, a time is a whole number, its cell, plus a fraction.
Squares of exp(T/q) reach the cell by its binary digits, and the Poisson series in P = I + T/q
covers the fraction. Every sum has terms of one sign, and the cost grows with the logarithm of q.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.sample import Floats

Rows = NDArray[np.intp]
Trail = list[tuple[int, Rows, Floats, Floats | None]]  # level, rows, their values, their divisors

_MOST_TERMS = 40  # 1/40! is far below the least probability that the M-step allows
_FADED = 1e-10  # a square of exp(T/q) below this is held as a logarithm and a scaled matrix


class DifferentiatedFlow:
    """The powers of P, and exp(2^l T/q) as exp(logs[l]) squares[l]."""

    def __init__(self, jumps: Floats, longest: float) -> None:
        order, rates = len(jumps), jumps.sum(axis=1)
        self.q = 2.0 ** math.frexp(rates.max())[1]
        self.terms = min(order + 17, _MOST_TERMS)
        self.powers = _powers(jumps[:, :-1] / self.q + np.diag(1 - rates / self.q), self.terms)
        self.exiting, self.staying = self.powers @ jumps[:, -1], self.powers.sum(axis=2)
        self.poisson = np.cumprod(np.append(1 / math.e, 1 / np.arange(1, self.terms)))
        square = np.einsum("k,kij->ij", self.poisson, self.powers)
        # With the end as one more phase, rows sum to 1. Holding them to it keeps the digits of a
        # slow rate, which plain squaring loses in proportion to the fastest one.
        closed, ones = np.eye(order + 1), np.ones((order + 1, 1))
        closed[:-1, :-1] = square
        closed[:-1, -1] = self.poisson[1:] @ self.exiting[:-1].cumsum(axis=0) / self.q
        self.squares, self.logs, self.divisors = [square], [0.0], [1.0]
        for _ in range(1, math.frexp(self.q * longest)[1]):
            if log := 2 * self.logs[-1]:
                square = square.dot(square)
            else:
                closed = closed.dot(closed)
                closed /= closed.dot(ones)
                square = closed[:-1, :-1].copy()
            divisor = 1.0
            if log or (square[0, 0] < _FADED and square.max() < _FADED):
                square /= (divisor := square.max())
                log += np.log(divisor)
            self.squares.append(square)
            self.logs.append(log)
            self.divisors.append(divisor)

    def advance(self, ahead: Floats, digits: list[Rows], weights: Floats) -> tuple[float, Trail]:
        """Carry each row to its cell, in place. Return the weighted logarithm of the rescaling."""
        scale, trail = 0.0, Trail()
        for level, cells in enumerate(digits):
            before, mass = ahead.take(cells, axis=0), None
            after = before.dot(self.squares[level])
            if self.logs[level]:
                mass = after.sum(axis=1, keepdims=True)
                after /= mass
                scale += (weights[cells] * (np.log(mass[:, 0]) + self.logs[level])).sum()
            ahead[cells] = after
            trail.append((level, cells, before, mass))
        return scale, trail

    def retrace(self, behind: Floats, trail: Trail, by_square: Floats) -> None:
        """Carry derivatives by the rows back through `advance`, and add those by the squares."""
        for level, cells, before, mass in reversed(trail):
            after = behind.take(cells, axis=0)
            if mass is not None:
                after /= mass
            by_square[level] += before.T.dot(after)
            behind[cells] = after.dot(self.squares[level].T)

    def derivative(self, by_square: Floats, by_power: Floats) -> Floats:
        """Carry derivatives by the squares and by the powers of P back to one by T."""
        for level in range(len(self.squares) - 1, 0, -1):
            outer, root = by_square[level] / self.divisors[level], self.squares[level - 1].T
            by_square[level - 1] += outer.dot(root) + root.dot(outer)
        by_power = by_power + self.poisson[:, None, None] * by_square[0]
        order = by_power.shape[1]
        for known, more in reversed(_doublings(self.terms)):
            low, high = (
                slice(1, more + 1),
                by_power[known + 1 : known + more + 1].reshape(-1, order),
            )
            by_power[low] += high.dot(self.powers[known].T).reshape(more, order, order)
            by_power[known] += self.powers[low].reshape(-1, order).T.dot(high)
        by_step: Floats = by_power[1]
        return by_step / self.q


class Passage:
    """Rows that each flow for a time of their own. Every `backward` follows its `forward`."""

    def __init__(self, flow: DifferentiatedFlow) -> None:
        self._flow, self._by_power = flow, np.zeros_like(flow.powers)
        self._by_square = np.zeros((len(flow.squares), *flow.squares[0].shape))

    def forward(self, rows: Floats, times: Floats, weights: Floats) -> tuple[Floats, float]:
        """Return the rows after these times, and the weighted logarithm of their rescaling."""
        flow = self._flow
        fractions, cells = np.modf(flow.q * times)
        self._ahead, self._poisson = rows.copy(), poisson_terms(fractions, flow.terms)
        scale, self._trail = flow.advance(self._ahead, binary_digits(cells), weights)
        return np.einsum("kx,kxj->xj", self._poisson, self._ahead @ flow.powers), scale

    def backward(self, by_result: Floats) -> Floats:
        """Turn derivatives by the rows that came out into those by the rows that went in."""
        by_term = self._poisson[:, :, None] * by_result
        self._by_power += self._ahead.T @ by_term
        behind: Floats = (by_term @ self._flow.powers.transpose(0, 2, 1)).sum(axis=0)
        self._flow.retrace(behind, self._trail, self._by_square)
        return behind

    def derivative(self) -> Floats:
        """The derivative by T, summed over all passes."""
        return self._flow.derivative(self._by_square, self._by_power)


def poisson_terms(fractions: Floats, terms: int) -> Floats:
    poisson = np.empty((terms, len(fractions)))
    poisson[0] = np.exp(-fractions)
    for k in range(1, terms):
        np.multiply(poisson[k - 1], fractions / k, out=poisson[k])
    return poisson


def binary_digits(cells: Floats) -> list[Rows]:
    """For each l, the places of the cells whose binary digit l is 1."""
    digits = []
    while cells.any():
        halves = np.floor(cells / 2)
        digits.append(np.flatnonzero(cells != 2 * halves))
        cells = halves
    return digits


def _powers(matrix: Floats, count: int) -> Floats:
    order = len(matrix)
    powers = np.empty((count, order, order))
    powers[0], powers[1] = np.eye(order), matrix
    for known, more in _doublings(count):
        low, high = powers[1 : more + 1], powers[known + 1 : known + more + 1]
        low.reshape(-1, order).dot(powers[known], out=high.reshape(-1, order))
    return powers


@cache
def _doublings(count: int) -> list[tuple[int, int]]:
    """Pairs (k, m): the powers 1 to m, times the power k, give the next m below `count`."""
    return [(2**i, min(2**i, count - 1 - 2**i)) for i in range((count - 2).bit_length())]
