"""Certificates of infeasibility that hold for all moments within a tolerance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from flint import arb_mat, fmpq_mat
from sympy import Expr, Symbol

from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.rationals import from_fmpq, from_polynomial, to_fmpq, to_polynomial
from exactph.arithmetic.text.display import Show, counted
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.moment_box import Box, negative_square, with_roots
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

_LARGEST_MATRIX = 16


@dataclass(frozen=True)
class NegativeExpectation(Certificate):
    """A square times a factor with these roots: not negative on the support, but in the mean."""

    holds_within_tolerance = True
    roots: tuple[int, ...]
    squared: tuple[Expr, ...]
    highest: Expr

    @property
    def reason(self) -> str:
        return "not_moments"

    @property
    def forbids_every_order(self) -> bool:
        return True

    def proves(self, problem: FeasibilityProblem) -> bool:
        box, roots = Box.of(problem), self.roots
        on_lattice = roots == (1,) or (len(roots) == 2 and roots[1] == roots[0] + 1)
        if not (roots in ((), (0,)) or (problem.discrete and on_lattice)):
            return False
        if not all(isinstance(root, int) for root in roots):
            return False
        if not self.squared or self.squared[-1] == 0 or self._degree >= len(box.centres):
            return False
        polynomial = with_roots(roots) * to_polynomial(self.squared) ** 2
        highest = box.highest(polynomial)
        # A power of X has a positive mean, because a match has no mass at zero.
        is_power = not any(polynomial.coeffs()[:-1])
        return from_fmpq(highest) == self.highest and (highest < 0 or (highest == 0 and is_power))

    @property
    def _degree(self) -> int:
        return len(self.roots) + 2 * len(self.squared) - 2

    def witness(self) -> Mapping[str, Any]:
        x = Symbol("x")
        square = sum(c * x**k for k, c in enumerate(self.squared)) ** 2
        polynomial = math.prod(x - root for root in self.roots) * square
        return {"polynomial": polynomial, "highest_expectation": self.highest}

    def explain(self, show: Show) -> str:
        return (
            f"No distribution comes that near: a polynomial of degree {self._degree} that is not "
            f"negative on the support would have a mean of at most {show(self.highest)}."
        )


@dataclass(frozen=True)
class TooRegular(Certificate):
    """Aldous and Shepp: n phases have n2 >= (n + 1)/n. In discrete time n2 is (m2 + m1)/m1^2."""

    holds_within_tolerance = True
    least_order: int

    @property
    def reason(self) -> str:
        return "order_too_low"

    def proves(self, problem: FeasibilityProblem) -> bool:
        box, most = Box.of(problem), self.least_order - 1
        if problem.allows(most + 1) or not problem.family.markovian or len(box.centres) < 3:
            return False
        mean, second = box.centres[1] - box.radii[1], box.centres[2] + box.radii[2]
        return mean > 0 and most * (second + int(box.discrete) * mean) < (most + 1) * mean**2

    def witness(self) -> Mapping[str, Any]:
        return {"least_order": self.least_order}

    def explain(self, show: Show) -> str:
        least = counted(self.least_order, "phase")
        return f"Throughout the tolerance the variance is too low for fewer than {least}."


def order_for_variance(box: Box) -> int:
    """Return the fewest phases that the largest variance in the box allows; 1 if it has none."""
    if len(box.centres) < 3 or (mean := box.centres[1] - box.radii[1]) <= 0:
        return 1
    excess = (box.centres[2] + box.radii[2] + int(box.discrete) * mean) / mean**2 - 1
    return int((1 / excess).ceil()) if excess > 0 else 1


@dataclass(frozen=True)
class RegularHankel(Certificate):
    """Every Hankel matrix H + E in the box is regular, so no shorter recurrence holds.

    The proof is a positive vector that |H^-1| |E| shrinks: the spectral radius is then below 1.
    """

    holds_within_tolerance = True
    vector: tuple[Expr, ...]

    @property
    def reason(self) -> str:
        return "order_too_low"

    def proves(self, problem: FeasibilityProblem) -> bool:
        size = len(self.vector)
        if problem.allows(size) or size > min(len(problem.moments) // 2 + 1, _LARGEST_MATRIX):
            return False
        centres, radii = Box.of(problem).hankel(size)
        if centres.det() == 0:
            return False
        inverse = fmpq_mat(size, size, [abs(entry) for entry in centres.inv().entries()])
        vector = fmpq_mat(size, 1, [to_fmpq(entry) for entry in self.vector])
        image = inverse * (radii * vector)
        return all(0 <= image[k, 0] < vector[k, 0] for k in range(size))

    def witness(self) -> Mapping[str, Any]:
        return {"least_order": len(self.vector), "vector": self.vector}

    def explain(self, show: Show) -> str:
        return (
            f"The Hankel matrix of size {len(self.vector)} is regular throughout the tolerance, "
            "and with fewer phases than that it would be singular."
        )


def _regular_hankel(box: Box, size: int) -> RegularHankel | None:
    centres, radii = box.hankel(size)
    with working_precision(box.bits + 16 * size):
        try:
            inverse = arb_mat(centres).inv()
        except ZeroDivisionError:
            return None
        growth = arb_mat(size, size, [abs(entry) for entry in inverse.entries()]) * arb_mat(radii)
        vector = arb_mat(size, 1, [1] * size)
        for _ in range(8):
            vector = (growth * vector).mid()
        pairs = zip((growth * vector).entries(), vector.entries(), strict=True)
        if not all(after < before for after, before in pairs):
            return None
    return RegularHankel(tuple(from_fmpq(midpoint(entry)) for entry in vector.entries()))


def box_obstacle(problem: FeasibilityProblem) -> OrderBounds:
    """Return the strongest obstacle found that holds for all moments within the tolerance."""
    box = Box.of(problem)
    if negative := negative_square(box):
        roots, squared = negative
        highest = from_fmpq(box.highest(with_roots(roots) * squared**2))
        return OrderBounds(NegativeExpectation(roots, from_polynomial(squared), highest), math.inf)
    least = 1 if not problem.family.markovian else order_for_variance(box)
    for size in range(min(len(problem.moments) // 2 + 1, _LARGEST_MATRIX), least, -1):
        if regular := _regular_hankel(box, size):
            return OrderBounds(regular, size - 1)
    return OrderBounds(TooRegular(least), least - 1) if least > 1 else OrderBounds()
