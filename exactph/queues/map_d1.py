"""The MAP/D/1 queue in floats, with the service time as the unit of time.

Whoever is in service has left one unit later, and whoever waits or arrives has not. So the number
in the system, seen at whole times, obeys N' = max(N - 1, 0) + arrivals: a chain of M/G/1 type
whose stationary law is that of the queue at any moment. Ramaswami's recursion solves it.
"""

import math

import numpy as np
from scipy.linalg import schur

from exactph.errors import LimitError, UndecidedError
from exactph.fitting.sample import Floats

_NEGLIGIBLE = 1e-40
_MOST_WORK = 2e11  # multiplications in one convolution
_BALANCE = 1e-6
_TERMS = 36  # of the series for a short step; at a light load the tail rests on all of them
_UNSOLVED = (
    "the queue cannot be solved in floats: the load is too near 1, or the time scales of the MAP "
    "are too far apart"
)


class QueueChain:
    """u_1 holds the lengths 0 and 1, and u_k = u_(k-1) R_1 + u_(k-2) R_2 + ... the length k."""

    def __init__(self, d0: Floats, d1: Floats, load: float) -> None:
        try:
            self._solve(_arrival_blocks(d0, d1), load)
        except np.linalg.LinAlgError:
            raise UndecidedError(_UNSOLVED) from None

    def _solve(self, blocks: Floats, load: float) -> None:
        passage = _first_passage(blocks)
        order = len(passage)
        identity = np.eye(order)
        returns = _horner(blocks, passage)
        visits = np.linalg.inv(identity - returns[1])
        steps = np.maximum(returns[2:] @ visits, 0)
        empty = (1 - load) * _stationary(passage)
        alone = np.maximum(empty @ returns[1] @ visits, 0)
        first = empty + alone
        # The mass that one unit in u_k stands for, at length k and all above it.
        onward = np.linalg.solve(identity - steps.sum(axis=0), np.ones(order))
        beyond = np.cumsum((steps @ onward)[::-1], axis=0)[::-1]
        waiting = float(first @ beyond[0])
        if not abs(alone.sum() + waiting - load) < _BALANCE * load or onward.min() <= 0:
            raise UndecidedError(_UNSOLVED)
        total = np.linalg.solve((identity - steps.sum(axis=0)).T, first)
        self.mean = float(load + total @ beyond.sum(axis=0))
        self._steps = np.concatenate(steps[::-1])
        self._beyond = beyond[::-1].ravel()
        self._recent = np.append(np.zeros(len(self._steps) - order), first)
        self._pmf = [1 - load, float(alone.sum())]
        self._sf = [load, waiting]

    def tables(self, longest: int) -> tuple[Floats, Floats]:
        """Return the pmf and the sf up to this length, or up to where they vanish."""
        recent, pmf, sf = self._recent, list(self._pmf), list(self._sf)
        while len(pmf) <= longest and sf[-1] > 1e-300:
            level = recent @ self._steps
            recent = np.concatenate((recent[len(level) :], level))
            pmf.append(level.sum())
            sf.append(recent @ self._beyond)
        self._recent, self._pmf, self._sf = recent, pmf, sf
        return np.array(pmf), np.array(sf)


def _arrival_blocks(d0: Floats, d1: Floats) -> Floats:
    """Return A_k, the chance of k arrivals in one unit with the phases at its ends.

    A short step is uniformised and then doubled, so nothing is subtracted.
    """
    order, fastest = len(d0), -d0.diagonal().min()
    doublings = max(math.ceil(math.log2(fastest)), 0)
    quiet, loud = np.eye(order) + d0 / fastest, d1 / fastest
    jumps = fastest / 2**doublings
    term = np.zeros((_TERMS, order, order))
    term[0] = np.eye(order)
    blocks = term.copy()
    for k in range(1, len(term)):
        term[1:], term[0] = term[1:] @ quiet + term[:-1] @ loud, term[0] @ quiet
        term *= jumps / k
        blocks += term
    blocks = _trimmed(blocks)
    for _ in range(doublings):
        if len(blocks) ** 2 * max(order, 10) ** 3 > _MOST_WORK:
            raise LimitError(
                f"over {len(blocks):,} arrivals can fall within one service time, too many for the "
                f"queue of a MAP of order {order}; drive it by a simulated trace"
            )
        doubled = np.zeros((2 * len(blocks) - 1, order, order))
        stacked = blocks.reshape(-1, order)
        for k, block in enumerate(blocks):
            doubled[k : k + len(blocks)] += (stacked @ block).reshape(blocks.shape)
        blocks = _trimmed(doubled)
    return blocks


def _trimmed(blocks: Floats) -> Floats:
    kept = np.flatnonzero(blocks.max(axis=(1, 2)) > _NEGLIGIBLE)[-1] + 1
    return blocks[: max(kept, _TERMS)] / blocks.sum(axis=(0, 2))[:, None]


def _first_passage(blocks: Floats) -> Floats:
    """Solve G = A_0 + A_1 G + A_2 G^2 + ... by Newton's method, as slow phases stall others."""
    passage, before = np.zeros_like(blocks[0]), math.inf
    for _ in range(200):
        sums = _horner(blocks, passage)
        change = _newton_step(sums[1:], passage, sums[0] - passage)
        passage = passage + change
        size = np.abs(change).max()
        if size < 1e-15 or before <= size < _BALANCE:
            break
        before = size
    passage = np.maximum(passage, 0)
    for _ in range(8):  # these steps subtract nothing, and so mend the tiny entries of a light load
        passage = _horner(blocks, passage)[0]
    return passage / passage.sum(axis=1, keepdims=True)


def _newton_step(sums: Floats, passage: Floats, residual: Floats) -> Floats:
    """Solve X - sum of S_j X G^j = residual, a column at a time in the Schur basis of G."""
    order = len(passage)
    triangle, basis = schur(passage, output="complex")
    powers = np.empty(sums.shape, complex)
    powers[0] = np.eye(order)
    for j in range(1, len(sums)):
        powers[j] = powers[j - 1] @ triangle
    beside = np.hstack(list(sums))
    systems = np.eye(order) - np.tensordot(powers.diagonal(axis1=1, axis2=2).T, sums, 1)
    columns = residual @ basis
    for k in range(order):
        known = (powers[:, :k, k] @ columns[:, :k].T).ravel()
        right = columns[:, k] + beside @ known.real + 1j * (beside @ known.imag)
        columns[:, k] = np.linalg.solve(systems[k], right)
    return (columns @ basis.conj().T).real


def _horner(blocks: Floats, passage: Floats) -> Floats:
    """Return the sums A_k + A_(k+1) G + A_(k+2) G^2 + ... for every k."""
    sums = blocks.copy()
    for k in reversed(range(len(sums) - 1)):
        sums[k] += sums[k + 1] @ passage
    return sums


def _stationary(chain: Floats) -> Floats:
    """The diagonal is not read, as it may be 1 to within rounding."""
    system = chain - np.diag(chain.diagonal())
    system -= np.diag(system.sum(axis=1))
    system /= np.abs(system).max() or 1
    system[:, -1] = 1
    return np.linalg.solve(system.T, np.eye(len(chain))[-1])
