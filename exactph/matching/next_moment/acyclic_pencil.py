"""The last moment of APH(N) for N from 4 on, where the Hankel matrix is regular.

P and Q are then coprime for every x. So p_1, a multiple of P at a root of Q, is never zero; x is
infeasible where Q loses its degree; and everywhere else the feasible set is closed.
"""

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq, fmpq_poly

from exactph.arithmetic.algebra.cells import cell_points, cuts
from exactph.arithmetic.algebra.roots import has_only_positive_roots
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import midpoint, precisions
from exactph.arithmetic.numbers.budget import FRACTION, spend
from exactph.arithmetic.numbers.isolation import Located, RealRoot, in_order
from exactph.arithmetic.numbers.rationals import from_fmpq, height
from exactph.arithmetic.numbers.signs import sign
from exactph.forms.cf1 import CF1
from exactph.matching.next_moment.crossings import Line, crossing, discriminant
from exactph.matching.next_moment.pencil import Pencil
from exactph.matching.next_moment.stretches import Stretches
from exactph.moments.sequence import Moments
from exactph.verdicts.family import Family

EXACT_ORDER = 5
_MOST_BITS = 2048


class AcyclicPencil(Pencil):
    """A pencil whose cells are cut by a polynomial for each initial probability."""

    @cached_property
    def bottom(self) -> Line:
        assert self.denominator is not None
        return Line(*(fmpq_poly([1 - k, *(q[k] for q in self.denominator)]) for k in (0, 1)))

    @cached_property
    def top(self) -> Line:
        known = fmpq_poly([term[0] for term in self.terms[: self.order]])
        return Line(*((part * known).truncate(self.order) for part in self.bottom))

    @cached_property
    def _discriminant(self) -> fmpq_poly:
        return discriminant(self.bottom)

    @cached_property
    def coarse(self) -> list[Located]:
        """Where a rate turns complex or infinite, or p_N is zero; and 1, below which no x lies."""
        n = self.order
        if self.bottom.degree() < n:
            return []
        leading = [self.bottom.coefficient(n), self.top.coefficient(n - 1)]
        found = cuts([fmpq_poly([-1, 1]), self._discriminant, *leading])
        return found[next(k for k, x in enumerate(found) if x == 1) :]

    @cached_property
    def has_rates(self) -> list[bool]:
        """For each gap of the coarse cuts, whether it has x > 1 and N positive rates."""
        return [x > 1 and self._has_rates_at(x) for x in gap_points(self.coarse)]

    def _has_rates_at(self, x: fmpq) -> bool:
        bottom = self.bottom.at(x)
        spend("testing the rates", 2 * FRACTION * self.order**2, self.order * height(bottom))
        return has_only_positive_roots(tuple(map(from_fmpq, bottom.coeffs())))

    @cached_property
    def hopeful(self) -> list[bool]:
        """For each such gap, whether p_1 and p_N, whose signs are fixed in it, are not negative."""
        return [
            real and all(sign(self.form_at(x).probabilities[i]) >= 0 for i in (0, -1))
            for x, real in zip(gap_points(self.coarse), self.has_rates, strict=True)
        ]

    def form_at(self, x: fmpq) -> CF1:
        return CF1(RationalFunction.from_flint(self.top.at(x), self.bottom.at(x)))

    @cached_property
    def _crossings(self) -> list[fmpq_poly]:
        """For each of p_2, ..., p_(N-1), a polynomial that vanishes wherever it does."""
        return [crossing(self.top, self.bottom, i) for i in range(2, self.order)]

    @cached_property
    def critical(self) -> list[Located]:
        if not any(self.hopeful):
            return self.coarse
        inner = cuts(self._crossings)
        fresh = [x for x in inner if not self.is_coarse(x) and self.hopeful[self.gap_of(x)]]
        return in_order([*self.coarse, *fresh])

    def is_coarse(self, x: Located) -> bool:
        return identity(x) in map(identity, self.coarse)

    def gap_of(self, x: Located) -> int:
        """Return how many coarse cuts lie below x."""
        others = [cut for cut in self.coarse if identity(cut) != identity(x)]
        return next(k for k, y in enumerate(in_order([x, *others])) if y is x)

    def cells(self) -> list[bool]:
        gaps = [self.hopeful[self.gap_of(x)] and self.holds(x) for x in gap_points(self.critical)]
        marks = gaps[:1]
        for x, before, after in zip(self.critical, gaps, gaps[1:], strict=False):
            marks += [self.keeps_degree(x) if before or after else self.holds(x), after]
        return marks

    def keeps_degree(self, x: Located) -> bool:
        return isinstance(x, RealRoot) or self.bottom.at(x).degree() == self.order

    def holds(self, x: Located) -> bool:
        if isinstance(x, RealRoot) and self._is_ruled_out(x):
            return False
        return self.keeps_degree(x) and self._is_matched(x)

    def _is_ruled_out(self, x: RealRoot) -> bool:
        """Look for a complex rate or a negative probability at x from a gap beside it."""
        gap, is_cut = self.gap_of(x), self.is_coarse(x)
        gaps = {side: gap + side * is_cut for side in (0, 1)}
        side = next((side for side in gaps if self.has_rates[gaps[side]]), None)
        if side is None:  # a lone double root parts into two real ones on one side
            return not is_cut or self.has_one_double_rate(x)
        if not self.hopeful[gaps[side]]:  # neither p_1 nor p_N turns zero at an irrational x
            return True
        if self.order <= EXACT_ORDER and self._stays_negative(x, side):
            return True
        for bits in precisions(128, _MOST_BITS):
            ends = bracket(x, bits)
            if self.gap_of(ends[side]) == gaps[side]:
                balls = Stretches(self.top, self.bottom, 4 * bits)
                if -1 in balls.signs(1 / ends[1], 1 / ends[0], 1 / ends[side]):
                    return True
        return False

    def _stays_negative(self, x: RealRoot, side: int) -> bool:
        """A p_i that is negative beside x is so at x too, unless its crossing vanishes there."""
        place = list(map(identity, self.critical)).index(identity(x))
        beside = self.form_at(gap_points(self.critical)[place + side]).probabilities[1:-1]
        return any(
            sign(p) < 0 and not x.is_root_of(polynomial)
            for p, polynomial in zip(beside, self._crossings, strict=True)
        )

    def has_one_double_rate(self, x: RealRoot) -> bool:
        factor = fmpq_poly(x.polynomial)
        return not self._discriminant % factor and bool(self._discriminant % factor**2)

    def feasible_point(self) -> Located | None:
        """Try the coarse gaps first: they cost far less than the crossings."""
        for x, hopeful in zip(gap_points(self.coarse), self.hopeful, strict=True):
            if hopeful and self.holds(x):
                return x
        marked = list(zip(cell_points(self.critical), self.cells(), strict=True))
        return next((x for x, inside in marked[::2] + marked[1::2] if inside), None)


def identity(x: Located) -> object:
    return (tuple(x.polynomial.coeffs()), x.index) if isinstance(x, RealRoot) else x


def bracket(x: Located, bits: int) -> tuple[fmpq, fmpq]:
    """Return rationals below and above a positive x, or x twice if it is rational."""
    if not isinstance(x, RealRoot):
        return x, x
    middle = midpoint(x.enclosure(bits + 8))
    return middle - middle / 2**bits, middle + middle / 2**bits


def gap_points(roots: Sequence[Located]) -> list[fmpq]:
    return [x for x in cell_points(roots)[::2] if isinstance(x, fmpq)]


def pencil_of(moments: Moments, family: Family) -> Pencil:
    """Return the pencil that can decide the last moment after these."""
    pencil = Pencil(moments, family)
    is_plain = pencil.order <= 3 or pencil.denominator is None
    return pencil if is_plain else AcyclicPencil(moments, family)
