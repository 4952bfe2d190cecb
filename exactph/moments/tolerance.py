"""The moments that count as near given ones: within a relative distance, or their last digits."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb, arb_mat, fmpq
from sympy import Expr

from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq
from exactph.arithmetic.numbers.signs import ascending, equal, rounded, sign
from exactph.arithmetic.text.display import brief
from exactph.arithmetic.text.half_units import looks_rounded
from exactph.arithmetic.text.intake import exact
from exactph.errors import ArgumentError
from exactph.moments.views import SPREADS, VIEWS


class Tolerance(ABC):
    """A closed set of moment sequences around a given one."""

    @property
    @abstractmethod
    def scale(self) -> fmpq:
        """The finest relative distance that matters."""

    @abstractmethod
    def admits(self, given: Sequence[Expr], raw: Sequence[Expr]) -> bool:
        """Decide exactly whether the moments `raw` are in the set."""

    @abstractmethod
    def radii(self, centres: Sequence[fmpq], bits: int) -> list[fmpq]:
        """Bound how far each raw moment in the set lies from the given one, or its `centre`."""

    @abstractmethod
    def weights(self, centres: Sequence[fmpq], bits: int) -> arb_mat:
        """Return W such that, to first order, the set is where |W (raw - centres)| <= `scale`."""

    @abstractmethod
    def __str__(self) -> str: ...

    @property
    def has_exact_values(self) -> bool:
        return False

    def pinned(self, raw: Sequence[Expr]) -> tuple[Expr, ...]:
        """Move the first moments of a proposal onto the values that allow no distance at all."""
        return tuple(raw)


@dataclass(frozen=True)
class Relative(Tolerance):
    """Each raw moment may be off by this share of itself."""

    distance: Expr

    @property
    def scale(self) -> fmpq:
        return to_fmpq(self.distance)

    def admits(self, given: Sequence[Expr], raw: Sequence[Expr]) -> bool:
        return all(
            _is_within(found, centre, self.distance * centre * sign(centre))
            for found, centre in zip(raw, given, strict=True)
        )

    def radii(self, centres: Sequence[fmpq], bits: int) -> list[fmpq]:
        return [self.scale * abs(centre) for centre in centres]

    def weights(self, centres: Sequence[fmpq], bits: int) -> arb_mat:
        return diagonal([1 / arb(centre) for centre in centres])

    def __str__(self) -> str:
        """Write the distance without trailing zeros."""
        exact = (d for d in range(1, 7) if rounded(self.distance, d).as_rational() == self.scale)
        return brief(self.distance, next(exact, None))


@dataclass(frozen=True)
class Printed(Tolerance):
    """The values as they were given, in one of the `VIEWS`, each right to its half unit."""

    view: str
    values: tuple[Expr, ...]
    half_units: tuple[fmpq, ...]

    def first(self, count: int) -> "Printed | None":
        kept = self.half_units[:count]
        return Printed(self.view, self.values[:count], kept) if any(kept) else None

    @property
    def looks_rounded(self) -> bool:
        return not self.lacks_spread and any(map(looks_rounded, self.values, self.half_units))

    @property
    def lacks_spread(self) -> bool:
        """Whether the spread is given as 0. The view has no derivative there."""
        return self.view in SPREADS and len(self.values) > 1 and self.values[1] == 0

    @property
    def scale(self) -> fmpq:
        pairs = zip(self.values, self.half_units, strict=True)
        return min(half / max(abs(to_fmpq(value)), 2 * half) for value, half in pairs if half)

    def admits(self, given: Sequence[Expr], raw: Sequence[Expr]) -> bool:
        view = VIEWS[self.view]
        stated = zip(view.from_raw(raw), self.values, self.half_units, strict=True)
        return all(map(equal, to_sympy_all(view.to_raw(self.values)), given)) and all(
            _is_within(found, value, from_fmpq(half)) for found, value, half in stated
        )

    def radii(self, centres: Sequence[fmpq], bits: int) -> list[fmpq]:
        if self.view == "raw":
            return list(self.half_units)
        values = enclose_all(self.values, bits)
        with working_precision(bits):
            widened = [v + arb(0, h) for v, h in zip(values, self.half_units, strict=True)]
            pairs = zip(VIEWS[self.view].to_raw(widened), centres, strict=True)
            return [midpoint(abs(ball - centre).upper()) for ball, centre in pairs]

    def weights(self, centres: Sequence[fmpq], bits: int) -> arb_mat:
        from_raw, nudge = VIEWS[self.view].from_raw, arb(2) ** (-bits // 2)
        raw = [arb(centre) for centre in centres]
        values, slopes = from_raw(raw), []
        for k, moment in enumerate(raw):
            moved = from_raw([*raw[:k], moment * (1 + nudge), *raw[k + 1 :]])
            slopes.append([(b - a) / (moment * nudge) for a, b in zip(values, moved, strict=True)])
        # An exact value weighs heavily, so that pinning it afterwards moves the others little.
        scales = [
            arb(self.scale / half) if half else 1024 / max(abs(value).mid(), nudge.sqrt().mid())
            for value, half in zip(values, self.half_units, strict=True)
        ]
        return (diagonal(scales) * arb_mat(slopes).transpose()).mid()

    @property
    def has_exact_values(self) -> bool:
        return not all(self.half_units)

    def pinned(self, raw: Sequence[Expr]) -> tuple[Expr, ...]:
        view, count = VIEWS[self.view], len(self.values)
        stated = zip(view.from_raw(raw[:count]), self.values, self.half_units, strict=False)
        moved = view.to_raw([found if half else value for found, value, half in stated])
        return (*to_sympy_all(moved), *raw[count:])

    def __str__(self) -> str:
        return "their printed digits"


def read_tolerance(tolerance: object, printed: Printed | None) -> Tolerance | None:
    """Read a user's `tolerance`. None means that the moments have to be met exactly."""
    if tolerance is None:
        return None
    if isinstance(tolerance, str) and tolerance.strip()[:1].isalpha():
        if tolerance.strip().lower() != "printed":
            raise ArgumentError(f'tolerance must be a number or "printed", not {tolerance[:40]!r}')
        if printed and printed.lacks_spread:
            raise ArgumentError("the spread is printed as 0; give it more digits, or a tolerance")
        return printed
    value = exact(tolerance, "tolerance")
    if not value.is_Rational or not 0 <= value < 1:
        raise ArgumentError(f"tolerance must be a rational from 0 to below 1, not {brief(value)}")
    return Relative(value) if value else None


def relative_distance(given: Sequence[Expr], raw: Sequence[Expr]) -> Expr:
    errors = [to_sympy(found / centre - 1) for found, centre in zip(raw, given, strict=True)]
    return max((error * sign(error) for error in errors), key=ascending)


def diagonal(values: Sequence[arb]) -> arb_mat:
    matrix = arb_mat(len(values), len(values))
    for k, value in enumerate(values):
        matrix[k, k] = value
    return matrix


def _is_within(value: Expr, centre: Expr, radius: Expr) -> bool:
    return all(sign(to_sympy(radius + side * (value - centre))) >= 0 for side in (1, -1))
