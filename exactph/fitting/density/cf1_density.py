"""The log-density of phases in series at fixed times, with its gradient.

exp(Qt) is found on a geometric grid, each octave as the square of the one before. No step
subtracts, so rates may lie many decades apart. The log-density is smooth in log t, and is
interpolated from that grid. The gradient runs back through the same squares.
"""

import math
from collections.abc import Callable

import numpy as np

from exactph.fitting.sample import Floats

_STENCIL = 8
_FIRST_STEP = 2.0**-7  # the largest rate times the step at which a cubic stands for exp
_TINY = 1e-280

# From the derivatives of a function by each log-density to those by p and by the log-rates.
Pullback = Callable[[Floats], tuple[Floats, Floats]]


class SeriesDensity:
    def __init__(self, times: Floats, order: int) -> None:
        self._per_octave = per_octave = max(6, math.ceil(2 * math.sqrt(order)))
        self._start = times.min() * 2 ** (-_STENCIL / 2 / per_octave)
        place = np.log2(times / self._start) * per_octave
        steps = np.arange(_STENCIL)
        self._near = np.maximum(place.astype(int) - _STENCIL // 2 + 1, 0)[:, None] + steps
        gaps = place[:, None] - self._near
        self._lagrange = np.column_stack(
            [np.prod(gaps[:, steps != j] / (j - steps[steps != j]), axis=1) for j in steps]
        )
        self._octaves = int(self._near.max()) // per_octave + 1

    def __call__(self, p: Floats, rates: Floats) -> tuple[Floats, Pullback]:
        lead = max(4, math.ceil(math.log2(2 * self._start * rates.max() / _FIRST_STEP)))
        octave = np.arange(-lead, self._octaves)[:, None]
        times = self._start * 2 ** (octave + np.arange(self._per_octave) / self._per_octave)
        step = times[0, :, None, None] * (np.diag(rates[:-1], 1) - np.diag(rates))
        flows, scales = _squares(step, times, rates)
        last = flows[lead:, :, :, -1]
        alive = last @ p + _TINY
        on_grid = np.log(alive) + scales[lead:] + math.log(rates[-1])

        def pullback(slopes: Floats) -> tuple[Floats, Floats]:
            spread = (self._lagrange * slopes[:, None]).ravel()
            by_node = np.bincount(self._near.ravel(), spread, alive.size).reshape(alive.shape)
            by_alive = (by_node / alive)[:, :, None]
            by_step = _back(step, flows, scales, by_alive * p)
            by_matrix = (times[0, :, None, None] * by_step).sum(axis=0)
            by_rates = rates * (np.append(by_matrix.diagonal(1), 0) - by_matrix.diagonal())
            by_rates[-1] += slopes.sum()
            return (by_alive * last).sum(axis=(0, 1)), by_rates

        return (self._lagrange * on_grid.ravel()[self._near]).sum(axis=1), pullback


def _squares(step: Floats, times: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """Return exp(Qt) as flows times exp(scales). The diagonal is known, and is put in as such."""
    order = len(rates)
    flows, scales = np.empty((*times.shape, order, order)), np.zeros(times.shape)
    diagonals = flows.reshape(*times.shape, -1)[:, :, :: order + 1]
    exponents = -times[:, :, None] * rates
    decays, fading = np.exp(exponents), exponents[:, -1].max(axis=1) < -50
    unit = np.eye(order)
    flows[0] = unit + step @ (unit + step @ (unit + step / 3) / 2)
    for j in range(1, len(times)):
        np.matmul(flows[j - 1], flows[j - 1], out=flows[j])
        if fading[j]:
            largest = flows[j].max(axis=(1, 2)) + _TINY
            flows[j] /= largest[:, None, None]
            scales[j] = 2 * scales[j - 1] + np.log(largest)
            decays[j] = np.exp(np.minimum(exponents[j] - scales[j, :, None], 0))
        diagonals[j] = decays[j]
    return flows, scales


def _back(step: Floats, flows: Floats, scales: Floats, by_last: Floats) -> Floats:
    """Carry derivatives by the last columns of the later flows back to the first step."""
    lead, slope = len(flows) - len(by_last), np.zeros_like(step)
    turned = np.ascontiguousarray(flows.swapaxes(2, 3))
    growth, rescaled = np.exp(2 * scales[:-1] - scales[1:]), np.any(scales != 0, axis=1)
    for j in range(len(flows) - 1, 0, -1):
        if j >= lead:
            slope[:, :, -1] += by_last[j - lead]
        slope = slope @ turned[j - 1] + turned[j - 1] @ slope
        if rescaled[j]:
            slope *= growth[j - 1, :, None, None]
    a = step.swapaxes(1, 2)
    once = slope @ a + a @ slope
    return slope + once / 2 + (once @ a + a @ a @ slope) / 6
