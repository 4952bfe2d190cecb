"""The chain of the queue length in floats, for functions that are asked for no digits.

It is `Fluid.count_pair` with every difference taken in balls beforehand. Floats then only add,
multiply and divide numbers that are not negative, so each entry keeps its relative accuracy at any
load. See Grassmann, Taksar and Heyman, "Regenerative analysis and steady state distributions".
"""

import numpy as np

from exactph.arithmetic.numbers.balls import accuracy
from exactph.queues.fluid import Fluid
from exactph.queues.matrices import Array

_BITS = 56
_RANGE = 1e100


def count_steps(fluid: Fluid, passage: Array, with_service: bool) -> Array:
    """Return the rows of B and then alpha, each with the chance of ending as its last entry.

    Raise `FloatingPointError` where the balls are too wide, or a number is too far from 1.
    """
    escapes = _rounded(1 - passage.sum(axis=1, keepdims=True))
    shares, returns = _rounded(fluid.time_shares()), _rounded(passage)
    gap, ends, starts, service, done = map(
        _rounded, (fluid.gap, fluid.gap_ends, fluid.gap_starts, fluid.service, fluid.service_ends)
    )
    falling, rising, order = np.eye(len(gap)), np.eye(len(service)), passage.shape[1]
    with np.errstate(all="raise"):
        both = np.kron(gap, rising) + np.kron(falling, service)
        table = np.hstack([both, np.kron(ends, rising), np.kron(falling, done)])
        gap_first, service_first = np.hsplit(np.kron(starts, rising) @ _absorbed(table), [order])
        gap_first += np.eye(order) * _rounded(np.array(fluid.zero_gap))
        climbs = _absorbed(np.hstack([returns @ service_first, returns @ gap_first, escapes]))
        steps = np.zeros((order + 1, order + 1))
        steps[:-1, :-1], steps[-1, -1] = gap_first, 1
        steps[:-1] += service_first @ climbs
        start = shares @ np.hstack([returns, escapes])
        steps[-1] = start if with_service else start @ steps
    return steps


def _rounded(balls: Array) -> Array:
    values = balls.astype(float)
    sizes = abs(values[balls != 0])
    if min(map(accuracy, balls.flat)) < _BITS or ((sizes < 1 / _RANGE) | (sizes > _RANGE)).any():
        raise FloatingPointError("the balls do not round to floats")
    return values


def _absorbed(table: Array) -> Array:
    """From rates among n states and then to some ends, return the chance of each end.

    The diagonal is not read. The first half of the states is eliminated, and then the rest.
    """
    if len(table) == 1:
        return np.asarray(table[:, 1:] / table[:, 1:].sum())
    half = len(table) // 2
    first = _absorbed(table[:half])
    rest = _absorbed(table[half:, half:] + table[half:, :half] @ first)
    return np.concatenate([first[:, len(rest) :] + first[:, : len(rest)] @ rest, rest])
