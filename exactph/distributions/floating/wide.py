"""Arrays of floats with an exponent of their own, so that nothing underflows or overflows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

LN2 = math.log(2)
# ln 2 in two parts. The first has so few bits that its multiples are exact (Cody and Waite).
_LN2_HEAD = 2977044471 / 2**32
_LN2_REST = 1.9082149292705877e-10
_BEYOND_FLOATS = 2200
_NEAR_UNDERFLOW = 2.0**-900
_BATCH = 1 << 18


@dataclass(eq=False)
class Wide:
    """The numbers mantissa * 2^exponent. Zero has the exponent -inf.

    The caller silences numpy's floating-point warnings.
    """

    mantissa: Floats
    exponent: Floats

    @staticmethod
    def of(values: ArrayLike, exponent: Floats | float = 0.0) -> "Wide":
        mantissa, shift = np.frexp(values)
        return Wide(mantissa, np.where(mantissa == 0, -np.inf, shift + exponent))

    @staticmethod
    def of_balls(balls: Iterable[arb]) -> "Wide":
        parts = np.array([_split(ball) for ball in balls]).reshape(-1, 2)
        return Wide.of(parts[:, 0], parts[:, 1])

    @staticmethod
    def exp(power: Floats) -> "Wide":
        twos = np.rint(power / LN2)
        rest = power - twos * _LN2_HEAD - twos * _LN2_REST
        return Wide.of(np.exp(np.clip(rest, -1, 1)), twos)

    @staticmethod
    def joined(parts: list["Wide"]) -> "Wide":
        return Wide(
            np.concatenate([part.mantissa for part in parts]),
            np.concatenate([part.exponent for part in parts]),
        )

    def floats(self, unit: Floats | float = 0.0) -> Floats:
        """Round to floats, in units of 2^unit."""
        shift = np.fmin(np.fmax(self.exponent - unit, -_BEYOND_FLOATS), _BEYOND_FLOATS)
        return np.ldexp(self.mantissa, shift.astype(np.int32))

    def log(self, unit: Floats | float = 0.0) -> Floats:
        """Return the natural logarithm, in units of 2^unit."""
        twos = self.exponent - unit
        near = np.clip(twos, -1000, 1000)
        rest = np.where(self.mantissa == 0, 0, twos - near)
        return np.log(Wide(self.mantissa, near).floats()) + rest * LN2

    def __len__(self) -> int:
        return len(self.mantissa)

    def __getitem__(self, index: Any) -> "Wide":
        return Wide(self.mantissa[index], self.exponent[index])

    def __setitem__(self, index: Any, values: "Wide") -> None:
        self.mantissa[index], self.exponent[index] = values.mantissa, values.exponent

    def reshape(self, *shape: int) -> "Wide":
        return Wide(self.mantissa.reshape(shape), self.exponent.reshape(shape))

    def transpose(self) -> "Wide":
        return Wide(self.mantissa.T, self.exponent.T)

    def __abs__(self) -> "Wide":
        return Wide(np.abs(self.mantissa), self.exponent)

    def __add__(self, other: "Wide") -> "Wide":
        unit = np.maximum(self.exponent, other.exponent)
        return Wide.of(self.floats(unit) + other.floats(unit), unit)

    def __sub__(self, other: "Wide") -> "Wide":
        return self + Wide(-other.mantissa, other.exponent)

    def __mul__(self, other: "Wide | Floats | float") -> "Wide":
        other = other if isinstance(other, Wide) else Wide.of(other)
        return Wide.of(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def __truediv__(self, other: "Wide") -> "Wide":
        return Wide.of(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def sum(self, axis: int) -> "Wide":
        unit = self.exponent.max(axis, keepdims=True)
        return Wide.of(self.floats(unit).sum(axis), unit.squeeze(axis))

    def run_sums(self, starts: Indices, run: Indices) -> "Wide":
        """Sum consecutive runs of entries, given where each starts and the run of each entry."""
        unit = np.maximum.reduceat(self.exponent, starts)
        return Wide.of(np.add.reduceat(self.floats(unit[run]), starts), unit)

    def __matmul__(self, other: "Wide") -> "Wide":
        """Multiply scaled rows by scaled columns, and redo the entries that underflow."""
        left, right = self.exponent.max(1, keepdims=True), other.exponent.max(0, keepdims=True)
        scaled = self.floats(left) @ other.floats(right)
        product = Wide.of(scaled, left + right)
        paths = np.abs(self.mantissa) @ np.abs(other.mantissa)
        rows, columns = np.nonzero((np.abs(scaled) < _NEAR_UNDERFLOW) & (paths > 0))
        for part in batches(len(rows), _BATCH // len(other)):
            i, j = rows[part], columns[part]
            product[i, j] = (self[i] * other.transpose()[j]).sum(1)
        return product


def batches(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def _split(ball: arb) -> tuple[float, float]:
    mantissa, exponent = map(int, ball.mid().man_exp())
    length = mantissa.bit_length()
    return mantissa / (1 << length), float(exponent + length)
