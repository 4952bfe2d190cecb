"""The law of a sample in doubles, by which a model of it is judged and drawn."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sympy import Expr

Floats = NDArray[np.float64]

COMPARED_MOMENTS = 3
_MOST_GROUPS = 2**15
_BUFFERED = 2**18


@dataclass(frozen=True, eq=False)
class EmpiricalLaw:
    """`tails` is P(X > value) at the ascending positive values, and `positive` is P(X > 0).

    With `starts`, the mass of a value is only known to lie in (start, value]. Past `end`, the
    largest time seen, nothing is known. `count` is the number of observations that ended.
    """

    values: Floats
    tails: Floats
    positive: float
    end: float
    count: float
    starts: Floats | None = None

    @property
    def masses(self) -> Floats:
        return -np.diff(self.tails, prepend=self.positive)

    def sf(self, x: float | Floats) -> Floats:
        """P(X > x), with the mass of an interval spread evenly."""
        tails = np.append(self.positive, self.tails)
        if self.starts is None:
            return tails[np.searchsorted(self.values, x, "right")]
        knots = np.column_stack([self.starts, self.values]).ravel()
        return np.asarray(np.interp(x, knots, np.column_stack([tails[:-1], tails[1:]]).ravel()))

    def quantile(self, share: float) -> float:
        """A quantile of the positive values that were seen."""
        below = self.positive - self.tails
        return float(self.values[np.searchsorted(below, share * below[-1])])


class Observed(NamedTuple):
    """What a match is compared with: the law of a sample, and its first moments."""

    law: EmpiricalLaw
    moments: tuple[Expr, ...]


class Sketch:
    """Gathers the law of a stream in bounded memory, by merging values that share leading bits."""

    def __init__(self) -> None:
        self._groups = np.zeros((3, 0))  # the least value, the greatest and the count of each
        self._buffer: list[Floats] = []
        self._size, self._buffered, self._dropped_bits = 0, 0, 0

    def add(self, given: ArrayLike) -> None:
        values = np.asarray(given, dtype=float)
        self._buffer.append(values[values > 0])
        self._size, self._buffered = self._size + len(values), self._buffered + len(values)
        if self._buffered >= _BUFFERED:
            self._merge()

    def law(self) -> EmpiricalLaw | None:
        """Return None where no value is positive, or one is beyond the range of doubles."""
        self._merge()
        least, values, counts = self._groups
        if not len(values) or not 1e-300 < least[0] <= values[-1] < 1e300:
            return None
        tails = (counts.sum() - counts.cumsum()) / self._size
        starts = np.nextafter(least, 0) if self._dropped_bits else None
        return EmpiricalLaw(
            values, tails, counts.sum() / self._size, values[-1], self._size, starts
        )

    def _merge(self) -> None:
        values = np.sort(np.concatenate([np.zeros(0), *self._buffer]))
        self._buffer, self._buffered = [], 0
        if len(values):
            new = self._grouped(values, values, np.ones(len(values)))
            both = np.hstack([self._groups, new])
            self._groups = self._grouped(*both[:, both[0].argsort(kind="stable")])

    def _grouped(self, least: Floats, greatest: Floats, counts: Floats) -> Floats:
        """Positive doubles ascend as their bits do."""
        while True:
            keys = np.ascontiguousarray(least).view(np.int64) >> self._dropped_bits
            if len(firsts := np.flatnonzero(np.diff(keys, prepend=-1))) <= _MOST_GROUPS:
                ends = np.maximum.reduceat(greatest, firsts)
                return np.array([least[firsts], ends, np.add.reduceat(counts, firsts)])
            self._dropped_bits = max(self._dropped_bits + 1, 36)
