"""Bringing the moments of a chain into the box of a wide tolerance, in doubles.

The chain has groups of phases of one mean time, counted from the exit, the fastest first. A group
of n phases multiplies the transform by (1 - t x)^-n, which has a meaning for any real n, so the
sizes can take Gauss-Newton steps along with the times. Nothing here is a proof.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

Floats = NDArray[np.float64]

_AIM = 0.99  # the share of the tolerance that a fit aims at
_ACCEPTED = 0.9995  # and the share at which it stops, which leaves room to round
_MASS = 10  # the weight of the equation that the probabilities add up to 1
_STEPS = 60
_STRIDE = 1.0  # the most that the logarithm of a time changes in a step
_FASTEST = 1e-9
_SPREAD = (1 - np.cos(np.linspace(0, np.pi, 32))) / 2  # where a long group may be entered


class Groups(NamedTuple):
    sizes: Floats
    times: Floats

    @staticmethod
    def of(sizes: "Floats | list[float]", times: "Floats | list[float]") -> "Groups":
        rank = np.argsort(times, kind="stable")
        return Groups(np.array(sizes, dtype=float)[rank], np.array(times, dtype=float)[rank])

    @property
    def order(self) -> int:
        return round(self.sizes.sum())

    def with_sizes(self, sizes: Floats) -> "Groups":
        """Keep the time that it takes to pass each group, and drop the empty ones."""
        kept = sizes > 0
        return Groups.of(sizes[kept], (self.times * self.sizes)[kept] / sizes[kept])


class GroupsFit(NamedTuple):
    """A chain with its best initial vector. An entry's depth is the number of phases it passes."""

    groups: Groups
    depths: Floats
    terms: Floats  # the reduced moments from each entry, in columns
    probabilities: Floats
    excess: float  # how far the errors reach out of the box, as a Euclidean length
    distance: float  # the largest error, in units of the tolerance

    @property
    def matches(self) -> bool:
        return self.distance < _ACCEPTED


@dataclass
class BoxFit:
    """The box where `errors` times the reduced moments, from order 0, is within 1 of `centre`."""

    errors: Floats
    centre: Floats
    fastest: float
    work: int = 0  # least-squares problems solved

    def __post_init__(self) -> None:
        self.fastest = max(self.fastest, _FASTEST)
        count = len(self.centre)
        self._powers = np.arange(1, count + 1)[:, None]
        lags = np.subtract.outer(np.arange(count + 1), np.arange(count + 1))
        self._lags, self._lower = np.maximum(lags, 0), lags >= 0
        # Each moment has a row for its upper limit and one for its lower, each with a slack.
        mass = _MASS * max(np.abs(self.centre).max(), 1) * np.eye(1, count + 1)
        self._rows = np.vstack([self.errors, -self.errors, mass])
        self._goal = np.concatenate([self.centre + _AIM, _AIM - self.centre, mass[0, :1]])
        self._slacks = np.eye(2 * count + 1, 2 * count)

    def fitted(
        self, groups: Groups, resize: bool = False, rival: float = math.inf
    ) -> GroupsFit | None:
        """Descend until the chain matches, stalls, or is too slow to beat the rival's excess."""
        with np.errstate(all="ignore"):
            try:
                fit, damping = self._entered(groups), 1.0
                history: list[float] = []
                while not fit.matches and len(history) < _STEPS:
                    history.append(fit.excess)
                    pace = fit.excess / history[-4] if len(history) > 3 else 0
                    if pace > 0.98 or fit.excess * pace**8 > rival:
                        break
                    moved = self._entered(self._stepped(fit, damping * fit.excess, resize))
                    if moved.excess < fit.excess:
                        fit, damping = moved, damping / 2
                    else:
                        damping *= 4
            except (ValueError, RuntimeError):  # an overflow, or least squares that did not end
                return None
        return fit

    def _product(self, series: Floats, others: Floats) -> Floats:
        return (series[self._lags] * self._lower) @ others

    def _solved(self, system: Floats, goal: Floats) -> tuple[Floats, float]:
        self.work += 1
        lengths = np.sqrt((system * system).sum(axis=0))
        solution, residual = nnls(system / lengths, goal, maxiter=1000)
        return solution / lengths, float(residual)

    def _entered(self, groups: Groups) -> GroupsFit:
        groups = Groups(groups.sizes, np.maximum(groups.times, self.fastest))
        blocks: list[Floats] = []
        depths, passed = [], 0.0
        for size, time in zip(*groups, strict=True):
            inner = (
                np.arange(1.0, size) if size < 40 else np.unique(np.rint(_SPREAD * (size - 2))) + 1
            )
            shapes = np.append(inner, size)
            block = np.ones((len(self._lags), len(shapes)))
            np.cumprod((shapes + (self._powers - 1)) * (time / self._powers), axis=0, out=block[1:])
            blocks.append(self._product(blocks[-1][:, -1], block) if blocks else block)
            depths.append(passed + shapes)
            passed += size
        terms = np.hstack(blocks)
        solution, excess = self._solved(np.hstack([self._rows @ terms, self._slacks]), self._goal)
        weights = solution[: terms.shape[1]] / solution[: terms.shape[1]].sum()
        distance = float(np.abs(self.errors @ (terms @ weights) - self.centre).max())
        return GroupsFit(groups, np.concatenate(depths), terms, weights, excess, distance)

    def _stepped(self, fit: GroupsFit, damping: float, resize: bool) -> Groups:
        """Solve the linearised problem for the probabilities, times and sizes at once."""
        sizes, times = fit.groups
        count, ends, weighted = len(sizes), sizes.cumsum(), fit.terms * fit.probabilities
        powers = np.vstack([np.zeros(count), times**self._powers])
        passed = np.clip(fit.depths[:, None] - (ends - sizes), 0, sizes)
        factors, through = powers, weighted @ passed
        damped, lowest = np.eye(count), np.maximum(np.log(self.fastest / times), -_STRIDE)
        if resize:
            factors = np.hstack([powers, powers / np.vstack([1, self._powers])])
            through = np.hstack([through, weighted @ (fit.depths[:, None] > ends - 1e-9) * sizes])
            # The time to pass a group is damped, and its size less so. The order is held.
            damped = np.block([[damped, damped], [0 * damped, damped / 3]])
            lowest = np.append(lowest, np.maximum(1 / sizes - 1, -0.5))
        slopes = np.einsum("ijg,jg->ig", factors[self._lags], through)
        moves = np.vstack([self._rows @ slopes, damping * damped])
        if resize:
            moves = np.vstack([moves, np.append(0 * sizes, sizes) * self._goal[-1] / ends[-1]])
        fixed = np.hstack([self._rows @ fit.terms, self._slacks])
        system = np.zeros((len(moves), fixed.shape[1] + len(lowest)))
        system[: len(fixed), : fixed.shape[1]], system[:, fixed.shape[1] :] = fixed, moves
        goal = -moves @ lowest
        goal[: len(fixed)] += self._goal
        change = self._solved(system, goal)[0][-len(lowest) :] + lowest
        growth = change[count:] if resize else 0 * sizes
        passages = sizes * times * np.exp(np.minimum(change[:count] + growth, _STRIDE))
        spare = np.maximum(sizes * (1 + growth) - 1, 0)
        if resize and spare.any():
            sizes = 1 + spare * (fit.groups.order - count) / spare.sum()
        return Groups.of(sizes, passages / sizes)
