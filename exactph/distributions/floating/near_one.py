"""The logarithm of a density near 1, where floats would lose its digits.

Such points crowd around the few crossings of 1, so they share Taylor polynomials in balls.
"""

import numpy as np
from flint import arb, arb_poly

from exactph.arithmetic.numbers.balls import accuracy, working_precision
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.text.parsing import parse_rational
from exactph.distributions.evaluation.certified import Balls
from exactph.distributions.evaluation.modes import times_matrix
from exactph.distributions.evaluation.propagation import Flow, inner
from exactph.distributions.floating.wide import Floats

_BITS = 128
_TERMS = 32
_FEW_POINTS = 4
_DOUBLE_BITS = 53


def log_densities(flow: Flow, x: Floats) -> Floats:
    """Evaluate at ascending points x >= 0. NaN marks those left to be evaluated one by one."""
    logs = np.full(len(x), np.nan)
    with working_precision(_BITS):
        balls, rows = Balls(flow, _BITS), flow.pair.balls(_BITS)[1]
        norm = max(sum(map(abs, row.values()), arb(0)).abs_upper() for row in rows)
        first, width = 0, float(1 / norm)
        while first < len(x):
            end = int(np.searchsorted(x, x[first] + width, side="right"))
            if end - first >= _FEW_POINTS:
                logs[first:end] = _from_first(balls, rows, norm, x[first:end])
            first = end
    return logs


def _from_first(balls: Balls, rows: list[dict[int, arb]], norm: arb, x: Floats) -> list[float]:
    """Expand v exp(T h) t, whose tail from term n is at most |v| |t| (|T| h)^n exp(|T| h) / n!."""
    points = [parse_rational(repr(value)) for value in x.tolist()]
    vector, exits = balls.state(from_fmpq(points[0])).phases, balls.weights(1)
    reach = norm * (points[-1] - points[0])
    size = sum(map(abs, vector.values()), arb(0)) * max(t.abs_upper() for t in exits.values())
    tail = arb(0, (size * reach**_TERMS * reach.exp() / arb.fac_ui(_TERMS)).abs_upper())
    coefficients = []
    for k in range(_TERMS):
        coefficients.append(inner(vector, exits) / arb.fac_ui(k))
        vector = times_matrix(vector, rows)
    density = arb_poly(coefficients) + tail
    logs = (density(arb(point - points[0])).log() for point in points)
    return [float(log) if accuracy(log) >= _DOUBLE_BITS else np.nan for log in logs]
