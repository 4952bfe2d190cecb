"""The log-likelihood of discrete phases in series, and its derivatives, in the time domain.

The pmf is f(k) = a P^(k-1) e, where e is the exit from the last phase (Bobbio, Horváth, Scarpa and
Telek, "Acyclic discrete phase type distributions", (31)). Squares of P reach k - 1 by its binary
digits, and values with the same leading digits share that work. One pass back gives all the
derivatives of (34). Squares and rows are scaled, so a far value does not underflow, and every sum
has terms of one sign.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from exactph.fitting.sample import Floats

_BLOCK = 4096  # values handled at once


@dataclass(frozen=True)
class Likelihood:
    """The weighted sum of log f at `a` and `p`, or -inf where a value is out of reach.

    The derivatives are by a, by P's diagonal 1 - p and by the entries p, as if each were free.
    Times its entry, a derivative is the expected number of uses of that entry.
    """

    a: Floats
    p: Floats
    score: float
    by_start: Floats
    by_stay: Floats
    by_move: Floats

    @property
    def by_p(self) -> Floats:
        return self.by_move - self.by_stay

    @property
    def starts(self) -> Floats:
        return self.a * self.by_start

    @property
    def stays(self) -> Floats:
        return (1 - self.p) * self.by_stay

    @property
    def moves(self) -> Floats:
        return self.p * self.by_move


@dataclass(frozen=True)
class _SquaringLevel:
    """The distinct prefixes that end at one binary digit, and the weight of the values under each.

    With m shorter prefixes, `places` is a prefix's parent, plus m if its last digit is 1.
    """

    digit: int
    places: NDArray[np.int64]
    weights: Floats
    weight_of_ones: float


class ExpectedCounts:
    """Distinct positive whole numbers in ascending order, with weights."""

    def __init__(self, values: Floats, weights: Floats) -> None:
        self.values, self.weights = values, weights
        steps = values.astype(np.int64) - 1
        self._digits = max(int(steps[-1]).bit_length(), 1)
        self._trees = [
            _prefixes(steps[first : first + _BLOCK], weights[first : first + _BLOCK], self._digits)
            for first in range(0, len(steps), _BLOCK)
        ]

    def likelihood(self, a: Floats, p: Floats) -> Likelihood:
        total = self.weights.sum()
        with np.errstate(all="ignore"):
            squares, divisors, logs = _squares(p, self._digits)
            by_square, by_start = np.zeros_like(squares), np.zeros_like(a)
            score = total * np.log(p[-1])
            for tree in self._trees:
                part, entered = _weigh(tree, a, squares, logs, by_square)
                score, by_start = score + part, by_start + entered
            for digit in range(self._digits - 1, 0, -1):
                outer, root = by_square[digit] / divisors[digit], squares[digit - 1].T
                by_square[digit - 1] += outer.dot(root) + root.dot(outer)
            by_stay = by_square[0].diagonal()
            by_move = np.append(by_square[0].diagonal(1), total / p[-1])
            reached = math.isfinite(score + (by_start + by_stay + by_move).sum())
        return Likelihood(a, p, float(score) if reached else -math.inf, by_start, by_stay, by_move)


def _prefixes(steps: NDArray[np.int64], weights: Floats, digits: int) -> list[_SquaringLevel]:
    """The levels of the tree of binary digits, from its root down."""
    levels = []
    for digit in range(digits):
        ones = steps & 1
        steps, parents = np.unique(steps >> 1, return_inverse=True)
        levels.append(
            _SquaringLevel(digit, parents + ones * len(steps), weights, float(weights @ ones))
        )
        weights = np.bincount(parents, weights).astype(float)
    return levels[::-1]


def _squares(p: Floats, count: int) -> tuple[Floats, list[float], list[float]]:
    """P^(2^l) is exp(logs[l]) squares[l]; squares[l] is the one before, squared, over a divisor."""
    order = len(p)
    squares, log_stays = np.zeros((count, order, order)), np.log1p(-p)
    flat = squares.reshape(count, -1)
    flat[0, :: order + 1], flat[0, 1 :: order + 1] = 1 - p, p[:-1]
    divisors, logs = [1.0], [0.0]
    for digit in range(1, count):
        square = squares[digit - 1].dot(squares[digit - 1])
        divisors.append(square.max())
        logs.append(2 * logs[-1] + np.log(divisors[-1]))
        np.divide(square, divisors[-1], out=squares[digit])
        # Squaring 1 - p would lose the digits of a small p.
        flat[digit, :: order + 1] = np.exp(2.0**digit * log_stays - logs[-1])
    return squares, divisors, logs


def _weigh(
    tree: list[_SquaringLevel], a: Floats, squares: Floats, logs: list[float], by_square: Floats
) -> tuple[float, Floats]:
    """Return the weighted sum of the log-chances to be in the last phase, and its derivative by a.

    The derivatives by the squares are added to `by_square`.
    """
    rows, score, trail = a[None], 0.0, []
    ones = np.ones((len(a), 1))
    for level in tree:
        after = np.concatenate([rows, rows.dot(squares[level.digit])]).take(level.places, axis=0)
        masses = after.dot(ones)
        score += level.weights.dot(np.log(masses))[0] + level.weight_of_ones * logs[level.digit]
        trail.append((level, rows, masses))
        rows = after / masses
    weights = tree[-1].weights
    score += weights.dot(np.log(rows[:, -1]))

    behind = np.zeros_like(rows)
    behind[:, -1] = weights / rows[:, -1]
    for level, rows, masses in reversed(trail):
        both = np.zeros((2 * len(rows), len(a)))
        both[level.places] = behind / masses
        stayed, advanced = both[: len(rows)], both[len(rows) :]
        by_square[level.digit] += rows.T.dot(advanced)
        behind = stayed + advanced.dot(squares[level.digit].T)
    return score, behind[0]
