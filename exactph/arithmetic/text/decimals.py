"""Many decimals at once, held exactly in arrays of integers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

_MOST_DIGITS = 19  # that 64 bits always hold
_TENS = np.array([10**k for k in range(_MOST_DIGITS + 1)], np.uint64)
_EXACT_TENS = np.array([float(10**k) for k in range(23)])
_REACH = 250  # within 10 to this power and its inverse, no step of `_shortest` overflows
_MARGIN = 1e-9  # of the 17th digit, whose rounding errors in `_shortest` are below 1e-13


@dataclass(frozen=True, eq=False)
class Decimals:
    """The numbers `digits * 10**exponents`, none of them negative."""

    digits: NDArray[np.uint64]
    exponents: NDArray[np.int16]

    @staticmethod
    def parse(texts: Sequence[bytes]) -> "Decimals | None":
        """Read texts known to be like 12, 1.5, 1,5 or 1.5e-3, unless one has over 19 digits.

        >>> list(Decimals.parse([b"12", b"0.25", b"1,5E-3"]))
        [12, 1/4, 3/2000]
        """
        size = len(texts)
        places = np.array(texts, "S").view(np.uint8).reshape(size, -1).T.copy()
        digits = np.zeros(size, np.uint64)
        decimals, exponents = np.zeros((2, size), np.int16)
        in_fraction, in_exponent, is_small = np.zeros((3, size), bool)
        for place, characters in enumerate(places):
            figures = characters - np.uint8(ord("0"))
            in_fraction |= (characters == ord(".")) | (characters == ord(","))
            in_exponent |= characters >= ord("E")
            leading = (figures < 10) & ~in_exponent
            if place >= _MOST_DIGITS and (digits[leading] >= _TENS[_MOST_DIGITS - 1]).any():
                return None
            _append(digits, figures, leading)
            decimals += leading & in_fraction
            if in_exponent.any():
                _append(exponents, figures, (figures < 10) & in_exponent)
                is_small |= characters == ord("-")
        return Decimals(digits, np.where(is_small, -exponents, exponents) - decimals)

    @staticmethod
    def of(array: NDArray[Any]) -> "Decimals | None":
        """Read integers, and floats as their shortest decimals, if all are finite and 0 or more.

        >>> list(Decimals.of(np.array([0.1, 3e-5]))), list(Decimals.of(np.float32([0.1])))
        ([1/10, 3/100000], [1/10])
        """
        if array.dtype.kind not in "iuf" or array.itemsize > 8:
            return None
        if not (np.isfinite(array) & (array >= 0)).all():
            return None
        if array.dtype.kind != "f":
            return Decimals(array.astype(np.uint64), np.zeros(len(array), np.int16))
        array = np.abs(array)  # of -0.0
        if array.itemsize < 8:
            return Decimals.parse([str(value).encode() for value in array])
        found, is_proved = _shortest(array)
        if (doubtful := np.flatnonzero(~is_proved)).size:
            printed = Decimals.parse([b"%a" % value for value in array[doubtful].tolist()])
            assert printed is not None
            found.digits[doubtful], found.exponents[doubtful] = printed.digits, printed.exponents
        return found

    def __len__(self) -> int:
        return len(self.digits)

    def __getitem__(self, part: slice) -> "Decimals":
        return Decimals(self.digits[part], self.exponents[part])

    def __iter__(self) -> Iterator[fmpq]:
        return map(fmpq, *self.ratios())

    def ratios(self) -> tuple[list[int], list[int]]:
        """The numerators and the denominators, not in lowest terms."""
        exponents, places = np.unique(self.exponents, return_inverse=True)
        up, down = (
            np.array([10 ** max(sign * k, 0) for k in exponents.tolist()], object)[places]
            for sign in (1, -1)
        )
        return (self.digits.astype(object) * up).tolist(), down.tolist()

    def doubles(self) -> _Floats:
        """Round correctly: one operation on two exact doubles does, and so does `int / int`."""
        sizes = np.abs(self.exponents)
        if self.digits.max() > 2**53 or sizes.max() >= len(_EXACT_TENS):
            return np.fromiter(map(int.__truediv__, *self.ratios()), float, len(self))
        tens = _EXACT_TENS[sizes]
        return np.where(self.exponents < 0, self.digits / tens, self.digits * tens)

    def differences(self) -> "Decimals | None":
        """Each number less the one before, unless one is negative or they need over 19 digits."""
        unit = self.exponents.min()
        shifts = self.exponents - unit
        if shifts.max() > _MOST_DIGITS or (self.digits >= _TENS[_MOST_DIGITS - shifts]).any():
            return None
        aligned = self.digits * _TENS[shifts]
        if (aligned[1:] < aligned[:-1]).any():
            return None
        return Decimals(np.diff(aligned), np.full(len(self) - 1, unit))

    def are_whole(self) -> bool:
        decimals = np.maximum(-self.exponents, 0)
        return bool(decimals.max() <= _MOST_DIGITS and not (self.digits % _TENS[decimals]).any())


def _append(numbers: NDArray[Any], figures: NDArray[np.uint8], chosen: NDArray[np.bool_]) -> None:
    numbers *= chosen * np.uint8(9) + np.uint8(1)
    numbers += chosen * figures


def _shortest(values: _Floats) -> tuple[Decimals, NDArray[np.bool_]]:
    """The shortest decimal of each double, and whether it is proved to be that.

    A value is scaled to 17 whole digits, in twice the precision of a double. The numbers that round
    to it then lie within 0.55 to 11.2 of it, so at most one is a multiple of 100. The answer is the
    nearest multiple of 100, of 10 or of 1: the first of these that lies so near. A comparison
    counts only if it holds by a margin far above the rounding errors.
    """
    in_reach = (values > 10.0**-_REACH) & (values < 10.0**_REACH)
    safe = np.where(in_reach, values, 1.0)
    exponents = np.floor(np.log10(safe)).astype(np.int16) - 16
    scale, scale_error = (part[_REACH + 17 + exponents] for part in _scales())
    scaled = safe * scale
    (a, b), (c, d) = _halves(safe), _halves(scale)
    error = (a * c - scaled + a * d + b * c + b * d) + safe * scale_error  # Dekker's exact product
    whole = scaled.astype(np.int64)
    hundreds = whole // 100 * 100
    rest = whole - hundreds + error
    radius = np.spacing(safe) / 2 * scale

    is_open = in_reach & (scaled >= 1e16) & (scaled < 1e17)
    is_even = np.frexp(safe)[0] != 0.5  # below a power of two, the doubles are twice as dense
    is_proved, ending = values == 0, np.zeros(len(values))
    for step in (100, 10, 1):
        nearest = np.rint(rest / step) * step
        distance = np.abs(rest - nearest)
        inner = np.minimum(np.where(is_even, radius, radius / 2), step / 2)
        is_found = is_open & (distance < inner - _MARGIN)
        ending += is_found * nearest
        is_proved |= is_found
        is_open &= distance > radius + _MARGIN
    digits = (hundreds + ending.astype(np.int64)) * in_reach
    return Decimals(digits.astype(np.uint64), exponents), is_proved


def _halves(values: _Floats) -> tuple[_Floats, _Floats]:
    """Veltkamp's split into two parts of 26 bits, whose products are exact."""
    spread = values * (2**27 + 1)
    high = spread - (spread - values)
    return high, values - high


@cache
def _scales() -> tuple[_Floats, _Floats]:
    """The powers of ten, descending, each as the sum of two doubles."""
    exact = [Fraction(10) ** -k for k in range(-_REACH - 17, _REACH)]
    errors = [float(power - Fraction(float(power))) for power in exact]
    return np.array(exact, float), np.array(errors)
