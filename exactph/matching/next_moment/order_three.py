"""Which fourth and fifth moments complete given ones to an APH(3) or a PH(3).

The denominator Q is linear in the fifth moment. With the fourth free as well, Q runs through a
plane on which the fourth moment is a linear function, so its range is the shadow of a plane set.
"""

from functools import cached_property
from itertools import combinations

from flint import fmpq, fmpq_mpoly, fmpq_poly

from exactph.arithmetic.algebra.cells import cell_points, cuts
from exactph.arithmetic.algebra.number_field import Element, generator
from exactph.arithmetic.algebra.plane_curves import PLANE, Point, in_y, meeting_points, shadow
from exactph.arithmetic.algebra.polynomials import horner
from exactph.arithmetic.numbers.balls import precisions
from exactph.arithmetic.numbers.budget import FRACTION, spend
from exactph.arithmetic.numbers.domains import Number
from exactph.arithmetic.numbers.isolation import Located, RealRoot, isolate
from exactph.arithmetic.numbers.rationals import from_fmpq, height
from exactph.forms.ph3_borders import borders, is_member, outcome_at, switches
from exactph.verdicts.family import Family

_BORDER_COST = 100 * FRACTION


class Plane:
    """The denominators Q with r3 + q1 r2 + q2 r1 + q3 = 0, for a mean of 1.

    The coordinates are x, the fourth normalized moment, and y, one coefficient of Q. The first
    three moments must not be those of the exponential.
    """

    def __init__(self, r2: Number, r3: Number, family: Family) -> None:
        self.r, self.family = (1, r2, r3), family

    def denominator(self, x: Number, y: Number) -> tuple[Number, Number, Number]:
        _, r2, r3 = self.r
        rest = x * r3 / 4 - r3  # is q1 (r2 - r3) + q2 (1 - r2)
        q1, q2 = (y, (rest - y * (r2 - r3)) / (1 - r2)) if r2 != 1 else (rest / (r2 - r3), y)
        return q1, q2, -(q1 * r2 + q2 + r3)

    def in_expressions(self) -> "Plane":
        """The same plane, for coordinates that are sympy values."""
        return Plane(from_fmpq(self.r[1]), from_fmpq(self.r[2]), self.family)

    def holds(self, x: Number, y: Number) -> bool:
        return is_member(outcome_at(self.r, self.denominator(x, y)), self.family.acyclic)

    @cached_property
    def singular(self) -> fmpq | None:
        """The x of the transform of order 2. There P and Q share a factor, whatever y is."""
        _, r2, r3 = self.r
        return 4 * (r3 * r3 - 2 * r2 * r3 + r2**3) / ((r2 - 1) * r3) if r2 != 1 else None

    def height_above(self, x: fmpq) -> Located | None:
        """Return a y that is in the family above a regular x, a rational one if there is any."""
        line = self.denominator(fmpq_poly([x]), fmpq_poly([0, 1]))
        spend("deciding a cell", _BORDER_COST, 2 * max(map(height, line)))
        whole = borders(self.r, line, self.family.acyclic)
        points = cell_points(
            cuts(switches(self.r, line) if any(p.is_zero() for p in whole) else whole)
        )
        return next((y for y in points[::2] + points[1::2] if self.holds(x, generator(y))), None)

    @cached_property
    def curves(self) -> list[fmpq_mpoly]:
        spend("finding the borders", _BORDER_COST, 16 * max(r.height_bits() for r in self.r[1:]))
        found = borders(self.r, self.denominator(*PLANE.gens()), self.family.acyclic)
        factors = [factor for curve in found for factor, _ in curve.factor()[1]]
        return [factor for k, factor in enumerate(factors) if factor not in factors[:k]]

    @cached_property
    def _slanted(self) -> list[fmpq_mpoly]:
        return [curve for curve in self.curves if curve.degrees()[1] > 0]

    @cached_property
    def _pairs(self) -> list[tuple[fmpq_mpoly, fmpq_mpoly, fmpq_poly]]:
        """Two curves, or a curve and its slope, with the shadow of their common points."""
        slopes = [
            (curve, curve.derivative("y")) for curve in self._slanted if curve.degrees()[1] > 1
        ]
        return [(f, g, shadow(f, g)) for f, g in [*combinations(self._slanted, 2), *slopes]]

    @cached_property
    def _escapes(self) -> list[fmpq_poly]:
        """Where the set can leave through an infinite y or rate. Elsewhere it is closed."""
        infinite = self.denominator(*PLANE.gens())[2]
        found = [in_y(curve)[-1] for curve in self.curves]
        found += [shadow(infinite, curve) for curve in self._slanted if infinite.degrees()[1] > 0]
        return found + ([] if self.singular is None else [fmpq_poly([-self.singular, 1])])

    @cached_property
    def critical(self) -> list[Located]:
        """The x at which the cells of the plane can change."""
        return cuts([*self._escapes, *(below for _, _, below in self._pairs)])

    def _may_escape(self, x: RealRoot) -> bool:
        return any(_divides(x, polynomial) for polynomial in self._escapes)

    def point_above(self, x: RealRoot, thorough: bool = True) -> Point | None:
        """Return a point of the family above an irrational x.

        Unless `thorough`, only the corners there are tried, which is enough for an isolated x.
        """
        pairs = [(f, g) for f, g, below in self._pairs if _divides(x, below)]
        if thorough:
            upright = horner(x.polynomial.coeffs(), PLANE.gen(0))
            norms = (shadow(_swapped(curve), _swapped(upright)) for curve in self._slanted)
            for y in cell_points(cuts(norms))[::2]:
                if self.holds(generator(x), y):
                    return generator(x), y
            pairs += [(curve, upright) for curve in self._slanted]
        corners = (
            point for f, g in pairs for point in self._corners(f, g) if _lies_above(point, x)
        )
        return next((point for point in corners if self.holds(*point)), None)

    @cached_property
    def _known_corners(self) -> dict[tuple[str, str], list[Point]]:
        return {}

    def _corners(self, first: fmpq_mpoly, second: fmpq_mpoly) -> list[Point]:
        key = str(first), str(second)
        if key not in self._known_corners:
            self._known_corners[key] = meeting_points(first, second)
        return self._known_corners[key]

    def cells(self, at_singular: bool) -> list[bool]:
        """Mark the cells of the x-axis that have a point of the family above them."""
        points = cell_points(self.critical)
        inside = [
            at_singular
            if x == self.singular
            else not isinstance(x, RealRoot) and self.height_above(x) is not None
            for x in points
        ]
        for place, x in enumerate(points):
            if isinstance(x, RealRoot):
                escapes = self._may_escape(x)
                beside = inside[place - 1] or inside[place + 1]
                inside[place] = (beside and not escapes) or self.point_above(x, escapes) is not None
        return inside


def _divides(x: RealRoot, polynomial: fmpq_poly) -> bool:
    return not polynomial.is_zero() and x.is_root_of(polynomial)


def _swapped(curve: fmpq_mpoly) -> fmpq_mpoly:
    return curve.compose(*PLANE.gens()[::-1])


def _lies_above(point: Point, x: RealRoot) -> bool:
    if not isinstance(point[0], Element) or horner(x.polynomial.coeffs(), point[0]):
        return False
    for bits in precisions():
        near = [
            root
            for root in isolate(tuple(x.polynomial.coeffs()))
            if root.enclosure(bits).overlaps(point[0].enclosure(bits))
        ]
        if len(near) == 1:
            break
    return near[0].index == x.index
