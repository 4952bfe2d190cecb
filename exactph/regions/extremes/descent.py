"""Pushing the next moment to one side in floats, over the times and weights of a chain.

Phases are counted from the exit, the fastest first, in blocks of one time. A block's weight is the
probability of entering at its slowest phase.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize, nnls

from exactph.effort import Effort
from exactph.matching.search.group_times import Floats, MomentTarget, PhaseGroups
from exactph.regions.extremes.question import NextMoment

Numbers = NDArray[Any]  # doubles or balls

_BLOCKS = 16
_STEPS = 150
_STARTS = 24
_MOVES = 16
_NEAR = 1e-3
_FEASIBLE = 1e-9
_GAIN = 1e-11
_SLOWEST = 1e4
_SLOWEST_IF_UNBOUNDED = 30


class Chain(NamedTuple):
    """`next_term` is the term of the transform that follows the given ones."""

    counts: tuple[int, ...]
    times: Floats
    weights: Floats
    next_term: float


def columns(counts: Sequence[int], times: Numbers, size: int) -> Numbers:
    """Return a row for each block: the series of the chain that is entered there."""
    found = np.zeros((len(counts), size), times.dtype)
    series = np.array([1, *[0] * (size - 1)], times.dtype)
    for block, (count, time) in enumerate(zip(counts, times, strict=True)):
        erlang = np.array([math.comb(count + k - 1, k) * time**k for k in range(size)])
        found[block] = series = np.convolve(series, erlang)[:size]
    return found


def time_slopes(counts: Sequence[int], times: Numbers, weights: Numbers, rows: Numbers) -> Numbers:
    """Return a row for each block: the derivative of the transform by its time."""
    passing = np.cumsum((weights[:, None] * rows)[::-1], axis=0)[::-1]
    slopes = np.zeros_like(rows)
    for k in range(1, rows.shape[1]):
        slopes[:, k] = times * slopes[:, k - 1] + passing[:, k - 1]
    return slopes * np.array(counts, rows.dtype)[:, None]


class Descent:
    """Local searches by sequential quadratic programming. It keeps the best chain met.

    Where the next term `is_unbounded`, it starts with a slow phase, and stops that from escaping.
    """

    def __init__(self, question: NextMoment, is_unbounded: bool = False) -> None:
        self._is_unbounded = is_unbounded
        self._side, self._order = question.side, question.order
        self._terms = np.array([float(term) for term in question.terms()])
        self._fastest = float(question.fastest)
        self._target = MomentTarget.of(list(self._terms), self._fastest)
        self._ratio = self._terms[-1] / self._terms[-2]
        self.best: Chain | None = None

    def explore(self, effort: Effort) -> None:
        """Descend from random times, and then move single phases of the best chain elsewhere."""
        chance, order = np.random.default_rng([effort.seed, self._order]), self._order
        starts, moves = (math.ceil(count * min(effort.budget, 10)) for count in (_STARTS, _MOVES))
        for turn in range(starts + moves):
            effort.report("looking for extreme members", turn / (starts + moves))
            if turn < starts or self.best is None:
                times = self._random_times(chance)
            else:
                times = np.repeat(self.best.times, self.best.counts)
                first = chance.integers(order)
                moved = slice(first, first + chance.integers(1, order // 8 + 2))
                times[moved] = chance.choice([*np.unique(times.round(3)), 0.1 / order])
            self.improves((times + 0.01 / order) * np.exp(chance.normal(0, 0.05, order)))

    def _random_times(self, chance: np.random.Generator) -> Floats:
        """Draw a few groups of equal times. Half the time they lie near an Erlang law's."""
        order, groups = self._order, chance.integers(2, len(self._terms) + 2)
        if chance.random() < 0.5:
            logs = chance.normal(-math.log(order), chance.uniform(0.1, 0.7), groups)
        else:
            low = -math.log(order) - chance.uniform(0, 2)
            logs = chance.uniform(low, max(math.log(self._ratio), low + 1), groups)
        shares = chance.dirichlet(np.full(groups, 0.5))
        slow = [math.log(_SLOWEST_IF_UNBOUNDED * self._ratio / 2)] * self._is_unbounded
        return np.exp(np.r_[slow, logs, chance.choice(logs, order, p=shares)][:order])

    def improves(self, times: Floats) -> bool:
        """Descend from these times of the phases, and tell whether that beats the best chain."""
        with np.errstate(all="ignore"):
            try:
                found = self._descended(times)
            except (ValueError, RuntimeError, OverflowError, np.linalg.LinAlgError):
                return False
        if found is None or (self.best and not self._beats(found, self.best)):
            return False
        self.best = found
        return True

    def _beats(self, chain: Chain, other: Chain) -> bool:
        return self._side * (chain.next_term / other.next_term - 1) > _GAIN

    def _descended(self, times: Floats) -> Chain | None:
        if self._target is None:
            return None
        counts = _block_sizes(self._order)
        times = np.add.reduceat(np.sort(times), np.cumsum([0, *counts[:-1]])) / counts
        groups = self._target.fitted(PhaseGroups.of(counts, list(times)))
        if groups.distance > _NEAR:
            return None
        # Sorting the times widens the hull of the columns, so there may be more to gain.
        for _ in range(3):
            found = self._optimised(self._target.metric, groups)
            if found is None or (np.diff(found.times) > -_NEAR * found.times[1:] - _GAIN).all():
                return found
            groups = PhaseGroups.of(found.counts, list(found.times))
        return None

    def _optimised(self, metric: Floats, groups: PhaseGroups) -> Chain | None:
        """A point lists the blocks' shares, and then their times on a scale that starts linear."""
        counts, blocks, pace = groups.counts, len(groups.counts), 1 / self._order
        start, given = np.maximum(groups.times, self._fastest), self._terms

        @lru_cache(maxsize=1)
        def evaluated(key: bytes) -> tuple[Floats, Floats, Chain]:
            point = np.frombuffer(key)
            stretch = pace * np.exp(point[blocks:])
            times = self._fastest + stretch - pace
            rows = columns(counts, times, len(given) + 1)
            lengths = column_lengths(rows, given[-1])
            weights = point[:blocks] / lengths
            slopes = time_slopes(counts, times, weights, rows)
            slopes -= (_length_slopes(counts, times, rows) / given[-1] * weights / lengths) @ rows
            terms = weights @ rows
            jacobian = np.vstack([rows / lengths[:, None], slopes * stretch[:, None]])
            return terms, jacobian, Chain(counts, times, weights, terms[-1])

        rows = columns(counts, start, len(given) + 1)
        shares = nnls(metric @ rows[:, :-1].T / column_lengths(rows, given[-1]), metric @ given)[0]
        point = np.r_[shares, np.log1p((start - self._fastest) / pace)]
        # The given terms all but fix the next. What they leave free must be of size 1.
        terms, jacobian, _ = evaluated(point.tobytes())
        aim = self._side * np.r_[np.linalg.lstsq(jacobian[:, :-1], jacobian[:, -1])[0], -1]
        aim /= np.linalg.norm(jacobian @ aim)
        whitening = np.linalg.inv(np.linalg.qr(jacobian[:, :-1]).R).T
        reach = _SLOWEST_IF_UNBOUNDED if self._is_unbounded else _SLOWEST
        slowest = math.log(reach * max(self._ratio, 1) / pace)
        result = minimize(
            lambda x: aim @ (evaluated(x.tobytes())[0] - terms),
            point,
            jac=lambda x: evaluated(x.tobytes())[1] @ aim,
            method="SLSQP",
            bounds=[(0, None)] * blocks + [(0, slowest)] * blocks,
            constraints={
                "type": "eq",
                "fun": lambda x: whitening @ (evaluated(x.tobytes())[0][:-1] - given),
                "jac": lambda x: whitening @ evaluated(x.tobytes())[1][:, :-1].T,
            },
            options={"maxiter": _STEPS, "ftol": _GAIN},
        )
        reached, _, chain = evaluated(result.x.tobytes())
        return chain if abs(metric @ (reached[:-1] - given)).max() < _FEASIBLE else None


def column_lengths(rows: Floats, last_given: float) -> Floats:
    """A weight times this is a block's share, by which a rare slow phase counts as well."""
    return 1 + rows[:, -2] / last_given


def _length_slopes(counts: Sequence[int], times: Floats, rows: Floats) -> Floats:
    """Return the derivative of the last given term of each column (across) by each time (down)."""
    powers = times[:, None] ** np.arange(rows.shape[1] - 2)[::-1]
    return np.triu(powers @ rows[:, :-2].T) * np.array(counts)[:, None]


def _block_sizes(order: int) -> tuple[int, ...]:
    """Give each phase a block. In a long chain, only those near its ends have their own."""
    if order <= _BLOCKS:
        return (1,) * order
    inner = np.linspace(0, order - 4, _BLOCKS - 3).round().astype(int)
    return (1, 1, *map(int, np.diff(inner)), 1, 1)
