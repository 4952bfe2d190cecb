"""The least change that makes rounded entries those of a Markov chain.

Rounding breaks two conditions: an entry falls just below 0, or a sum misses its target. The noise
of floats is always absorbed. Anything larger is changed only within the user's tolerance.
"""

import inspect
import warnings
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple, TypeVar

from sympy import Expr, Rational, S

from exactph.aliases import NumberLike
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.intake import exact
from exactph.distributions.representation.pair import total
from exactph.errors import ArgumentError, RepresentationError, RoundingWarning

Model = TypeVar("Model")

_COARSEST = Rational(1, 100)  # a larger fault is not put down to rounding
_FINEST = Rational(1, 10**9)  # and a smaller mass always is
_LISTED_CHANGES = 4


class Entry(NamedTuple):
    """A number as it was given. `bits` is the precision of a float."""

    value: Expr
    name: str
    bits: int | None = None
    is_decimal: bool = False


Line = Mapping[int, Entry]


def read_tolerance(tolerance: NumberLike | None) -> Rational:
    """None is 0."""
    if isinstance(tolerance, str) and tolerance == "printed":
        raise ArgumentError('tolerance "printed" is for moments; give a model a number, like 1e-4')
    value = S.Zero if tolerance is None else exact(tolerance, "the tolerance")
    if not value.is_Rational or not 0 <= value < 1:
        raise ArgumentError(
            f"the tolerance is {brief(value)}; it must be a rational from 0 to below 1, like 1e-4"
        )
    return value


def upper_text(bound: Rational, digits: int = 2) -> str:
    """Write a positive bound, rounded up."""
    exponent = rounded(bound, digits).exponent
    return f"{Decimal(f'{-(-bound // Rational(10) ** exponent)}e{exponent}').normalize():e}"


def warn(message: str) -> None:
    """Issue a `RoundingWarning` at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("exactph."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RoundingWarning, stacklevel=level)


def mended(
    build: Callable[["Mending"], Model], tolerance: NumberLike | None, file: bool = False
) -> Model:
    """Build a model and say what was changed; or refuse it, with a tolerance that would work."""
    mending = Mending(read_tolerance(tolerance))
    try:
        model = build(mending)
    except RepresentationError as error:
        trial = Mending(_COARSEST)
        try:
            build(trial)
        except RepresentationError as deeper:
            raise (deeper if trial.needed > mending.tolerance else error) from None
        if not trial.needed:
            raise
        raise RepresentationError(
            f"{error}. If the entries were rounded, {_option(trial.needed, file)} mends them"
        ) from None
    if changes := mending.changes:
        rest = len(changes) - _LISTED_CHANGES
        listed = "; ".join(changes[:_LISTED_CHANGES] + [f"and {rest} more"] * (rest > 0))
        warn(f"the model was mended, by at most {upper_text(mending.largest)}: {listed}")
    for name, mass, change in mending.doubts:
        warn(
            f"{name} leaves a mass of {brief(mass, 3)} at zero. If that comes from rounding, "
            f"{_option(change, file)} removes it; if it is meant, write the entries as fractions"
        )
    return model


def _option(change: Rational, file: bool) -> str:
    exponent = rounded(change, 1).exponent
    value = f"1e{exponent + bool(change > Rational(10) ** exponent)}"
    return f"tolerance={value}" + (f" (or --tolerance {value})" if file else "")


class Mending:
    """Mends the vectors and rows of one model, and keeps account of the changes."""

    def __init__(self, tolerance: Rational = S.Zero) -> None:
        self.tolerance = tolerance
        self.changes: list[str] = []
        self.largest = S.Zero
        self.needed = S.Zero  # the largest change without which the model would be refused
        self.doubts: list[tuple[str, Rational, Rational]] = []

    def probabilities(self, line: Line, name: str, signed: bool = False) -> list[Expr]:
        """Mend a vector that may have been meant to sum to 1."""
        line = line if signed else self._non_negative(line, S.One)
        values = without_noise(line, S.One)
        if all_rational(values.values()) and (mass := 1 - total(values.values())):
            change = _relative(mass, values)
            if change <= self.tolerance:
                values = self._scaled(values, S.One, name, needed=mass < 0 and not signed)
            elif _looks_rounded(line, abs(mass)):
                self.doubts.append((name, mass, change))
        return list(values.values())

    def chances(self, line: Line) -> list[Expr]:
        """Mend probabilities that have nothing to do with each other."""
        kept = self._non_negative(line, S.One).values()
        return [self.row({0: entry}, S.One, entry.name)[0] for entry in kept]

    def rates(self, line: Line) -> list[Expr]:
        return [entry.value for entry in self._non_negative(line, S.Zero).values()]

    def row(
        self, line: Line, target: Expr, name: str, diagonal: int | None = None, closed: bool = False
    ) -> dict[int, Expr]:
        """Mend a row that sums to at most `target`, or if `closed` to just that.

        Only the entry at `diagonal` may be negative.
        """
        line = self._non_negative(line, target, diagonal)
        values = without_noise(line, target)
        if self.tolerance and all_rational(values.values()):
            miss = target - total(values.values())
            if (miss < 0 or (closed and miss)) and _relative(miss, values) <= self.tolerance:
                return self._scaled(values, target, name, needed=True)
        return values

    def _non_negative(self, line: Line, scale: Expr, diagonal: int | None = None) -> Line:
        """A `scale` of 0 stands for the largest entry."""
        kept = dict(line)
        for j, entry in line.items():
            if j != diagonal and entry.value.is_Rational and entry.value.p < 0:
                scale = scale or _largest(line)
                change = -entry.value / scale
                is_noise = entry.bits and change <= _noise(entry.bits, len(line))
                if is_noise or change <= self.tolerance:
                    kept[j] = entry._replace(value=S.Zero)
                if not is_noise and change <= self.tolerance:
                    self._note(f"{entry.name} was {brief(entry.value, 3)} and is now 0", change)
        return kept

    def _scaled(
        self, values: dict[int, Expr], target: Expr, name: str, needed: bool
    ) -> dict[int, Expr]:
        """Move every entry by the same share of its size: no smaller share reaches the target."""
        miss = target - total(values.values())
        share = miss / total(map(abs, values.values()))
        side = "below" if miss > 0 else "above"
        text = f"{name} summed to {brief(abs(miss), 3)} {side} {target} and now sums to {target}"
        self._note(text, abs(share), needed)
        return {j: value + share * abs(value) for j, value in values.items()}

    def _note(self, text: str, change: Rational, needed: bool = True) -> None:
        self.changes.append(text)
        self.largest = max(self.largest, change)
        if needed:
            self.needed = max(self.needed, change)


def without_noise(line: Line, target: Expr) -> dict[int, Expr]:
    """If floats miss the target sum by their own rounding alone, the largest absorbs that."""
    values = {j: entry.value for j, entry in line.items()}
    floats = {j: entry.bits for j, entry in line.items() if entry.bits and entry.value}
    if floats and all_rational(values.values()) and (miss := target - total(values.values())):
        largest = max(floats, key=lambda j: abs(values[j]))
        noise = total(abs(values[j]) * _noise(bits, len(floats)) for j, bits in floats.items())
        if abs(miss) <= min(noise, abs(values[largest]) / 16):
            values[largest] += miss
        elif -miss == values[largest] > 0 and -miss <= _noise(floats[largest], 1) * _largest(line):
            values[largest] = S.Zero  # a computed zero beside exact entries
    return values


def _noise(bits: int, count: int) -> Rational:
    return min(Rational(2 * (4 + count // 8), 2**bits), Rational(1, 16))


def _largest(line: Line) -> Rational:
    return max((abs(e.value) for e in line.values() if e.value.is_Rational), default=S.Zero)


def _relative(miss: Rational, values: Mapping[int, Expr]) -> Expr:
    size = total(map(abs, values.values()))
    return abs(miss) / size if size else S.Infinity


def _looks_rounded(line: Line, miss: Rational) -> bool:
    """Tell whether decimals miss their sum by less than a unit in the last place of each."""
    decimals = [entry.value for entry in line.values() if entry.is_decimal and entry.value]
    if not decimals or miss >= _COARSEST:
        return False
    written = [Decimal(str(rounded(value, 17))).normalize() for value in decimals]
    digits = max(len(value.as_tuple().digits) for value in written)
    units = total(Rational(10) ** (value.adjusted() + 1 - digits) for value in written)
    last_place = Rational(10) ** min(int(value.as_tuple().exponent) for value in written)
    return bool(miss < max(units, len(written) * last_place, _FINEST))
