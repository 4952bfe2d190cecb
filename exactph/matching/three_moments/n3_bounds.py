"""The third normalized moments that an APH(n) without mass at zero can have, given its second.

Bobbio, Horváth and Telek, "Matching three moments with minimal acyclic phase type distributions".
Their lower end is written here with one square root, as the least n3 of an exponential that
follows an optional Erlang(n-1).

n3 has an upper end for n2 <= n/(n-1). For n2 >= (n+4)/(n+1) its lower end is (n+1) n2/n, which no
APH(n) attains, the exponential apart. All other ends are attained.
"""

from dataclasses import dataclass

from sympy import Expr, FiniteSet, Interval, Rational, S, Set

from exactph.arithmetic.algebra.formulas import cancellation_safe
from exactph.arithmetic.algebra.roots import square_root
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import compare, equal, is_zero, sign


@dataclass(frozen=True)
class End:
    """An end of the range of n3: offset + factor * sqrt(radicand), with factor at least 0."""

    attained: bool
    offset: Expr
    factor: Expr = S.Zero
    radicand: Expr = S.Zero

    @property
    def formula(self) -> Expr:
        """The end as it stands, for arithmetic or for a symbol n2."""
        radicand = to_sympy(self.radicand)
        return self.offset + self.factor * (0 if is_zero(radicand) else square_root(radicand))

    @property
    def value(self) -> Expr:
        """The end as a number to show."""
        return cancellation_safe(self.formula)

    def side_of(self, n3: Expr) -> int:
        """Return the sign of n3 minus this end, with no root taken."""
        gap = n3 - self.offset
        return -1 if sign(gap) < 0 else sign(to_sympy(gap**2 - self.factor**2 * self.radicand))


@dataclass(frozen=True)
class Range:
    """The feasible n3. `upper` is None where there is no upper end."""

    lower: End
    upper: End | None

    def side_of(self, n3: Expr) -> int:
        """Return -1 if n3 is too low, 1 if it is too high, and 0 if it is feasible."""
        if self.lower.side_of(n3) < (0 if self.lower.attained else 1):
            return -1
        return int(self.upper is not None and self.upper.side_of(n3) > 0)


def least_n2(order: int) -> Expr:
    """Return the n2 of an Erlang, the least of any PH of its order (Aldous and Shepp)."""
    return Rational(order + 1, order)


def n3_range(order: int, n2: Expr) -> Range | None:
    """Return the range of n3 at a number n2, or None if no APH of this order has that n2.

    >>> ends = n3_range(2, Rational(3, 2))
    >>> ends.lower.value, ends.upper.value
    (2, 2)
    """
    if order == 1:
        return _EXPONENTIAL if equal(n2, S(2)) else None
    if compare(n2, least_n2(order)) < 0:
        return None
    if compare(n2, least_n2(order - 1)) <= 0:
        return Range(_curved_lower(order, n2), _upper(order, n2))
    curved = compare(n2, Rational(order + 4, order + 1)) < 0
    return Range((_curved_lower if curved else _straight_lower)(order, n2), None)


def n3_pieces(order: int, n2: Expr) -> list[tuple[Set, Range]]:
    """Return the range as formulas in a symbol n2, each with the set of n2 where it holds."""
    if order == 1:
        return [(FiniteSet(2), _EXPONENTIAL)]
    bounded = Interval(least_n2(order), least_n2(order - 1))
    curved = Interval.open(bounded.sup, Rational(order + 4, order + 1))
    pieces = [
        (bounded, Range(_curved_lower(order, n2), _upper(order, n2))),
        (curved, Range(_curved_lower(order, n2), None)),
        (
            Interval(bounded.inf, S.Infinity) - bounded - curved,
            Range(_straight_lower(order, n2), None),
        ),
    ]
    return [piece for piece in pieces if not piece[0].is_empty]


_EXPONENTIAL = Range(End(True, S(3)), End(True, S(3)))


def _straight_lower(n: int, n2: Expr) -> End:
    """An Erlang(n-1) with mass at zero, which the last phase only approaches as it gets faster."""
    return End(False, least_n2(n) * n2)


def _curved_lower(n: int, n2: Expr) -> End:
    c, factor = Rational(2 * (n + 1), 3 * n), 6 * (2 - n2) / n2
    return End(True, 3 - c * factor, factor, c * (c - n2 / 2))


def _upper(n: int, n2: Expr) -> End:
    """An Erlang(n-1) and a slower exponential in series."""
    excess, scale = n * n2 - n - 1, n**2 * n2
    offset = (n + 2) * (3 * n * n2 - 2 * n - 2) / scale
    return End(True, offset, 2 * (n - 2) * excess / scale, excess / (n - 1))
