"""The moments within a tolerance of given ones, as rational intervals."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import arb_mat, fmpq, fmpq_mat, fmpq_poly

from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.rationals import to_fmpq
from exactph.arithmetic.numbers.signs import accurate_ball
from exactph.moments.conversions import factorial_from_raw
from exactph.verdicts.problem import FeasibilityProblem

_HIGHEST_DEGREE = 31


@dataclass(frozen=True)
class Box:
    """Rational intervals that hold every moment allowed, from order 0."""

    centres: list[fmpq]
    radii: list[fmpq]
    discrete: bool
    bits: int

    @staticmethod
    def of(problem: FeasibilityProblem) -> "Box":
        """Return the box of a problem, which keeps it as it does its cached properties."""
        kept = vars(problem)
        box: Box = kept.get("box") or kept.setdefault("box", Box._around(problem))
        return box

    @staticmethod
    def _around(problem: FeasibilityProblem) -> "Box":
        tolerance = problem.tolerance
        bits = 256 + (2 * (1 / tolerance.scale).floor().bit_length() if tolerance else 0)
        centres, errors = [], []
        for moment in problem.moments:
            ball = None if moment.is_Rational else accurate_ball(moment, bits)
            centres.append(to_fmpq(moment) if ball is None else midpoint(ball))
            errors.append(fmpq(0) if ball is None else midpoint(ball.rad()))
        allowed = tolerance.radii(centres, bits) if tolerance else [0] * len(centres)
        # A relative radius is a share of the true moment, so the centre's error counts twice.
        radii = [radius + 2 * error for radius, error in zip(allowed, errors, strict=True)]
        return Box([fmpq(1), *centres], [fmpq(0), *radii], problem.discrete, bits)

    def first(self, count: int) -> "Box":
        return Box(self.centres[: count + 1], self.radii[: count + 1], self.discrete, self.bits)

    def in_continuous_time(self) -> "Box":
        """The rising factorial moments of a DPH are the moments of a PH with the same phases."""
        if not self.discrete:
            return self
        centres, radii = (
            [v[0], *factorial_from_raw(v[1:], step=1)] for v in (self.centres, self.radii)
        )
        return Box(centres, radii, False, self.bits)

    def highest(self, polynomial: fmpq_poly) -> fmpq:
        """Return the largest expectation of a polynomial over the box."""
        terms = zip(polynomial.coeffs(), self.centres, self.radii, strict=False)
        return sum((c * centre + abs(c) * radius for c, centre, radius in terms), fmpq(0))

    def reduced(self, values: Sequence[fmpq]) -> list[fmpq]:
        """Turn raw moments into terms of the transform. No weight is negative, so radii too."""
        moments = [values[0], *factorial_from_raw(values[1:], step=1)] if self.discrete else values
        return [value / math.factorial(k) for k, value in enumerate(moments)]

    def hankel(self, size: int) -> tuple[fmpq_mat, fmpq_mat]:
        """Return the centres and the radii of the Hankel matrix of the transform's terms."""
        centres, radii = (self.reduced(v[: 2 * size - 1]) for v in (self.centres, self.radii))
        return _hankel(centres, size), _hankel(radii, size)


def _hankel(terms: Sequence[fmpq], size: int) -> fmpq_mat:
    return fmpq_mat([list(terms[row : row + size]) for row in range(size)])


def with_roots(roots: Sequence[int]) -> fmpq_poly:
    return math.prod((fmpq_poly([-root, 1]) for root in roots), start=fmpq_poly([1]))


def negative_square(box: Box, strictly: bool = False) -> tuple[tuple[int, ...], fmpq_poly] | None:
    """Find a polynomial that is not negative on the support, and has no positive mean in the box.

    It is a square times a factor. Return the roots of the factor, and what is squared.
    """
    for roots, squared in _polynomials(box):
        polynomial = with_roots(roots) * squared**2
        # A power of X has a positive mean, because a match has no mass at zero.
        may_vanish = not strictly and not any(polynomial.coeffs()[:-1])
        if (highest := box.highest(polynomial)) < 0 or (highest == 0 and may_vanish):
            return roots, squared
    return None


def _polynomials(box: Box) -> Iterator[tuple[tuple[int, ...], fmpq_poly]]:
    """Propose the roots of the factor, and the polynomial to be squared."""
    count = len(box.centres)
    for k, centre in enumerate(box.centres):
        if centre <= 0:
            yield (0,) * (k % 2), fmpq_poly([0, 1]) ** (k // 2)
    if box.discrete and count > 2:
        whole = int(box.centres[1].floor())
        yield (whole, whole + 1), fmpq_poly([1])
    for degree in range(1, min(count, _HIGHEST_DEGREE + 1)):
        roots, size = (int(box.discrete),) * (degree % 2), degree // 2
        # Positive roots make the coefficients alternate, which tells the worst corner of the box.
        pairs = enumerate(zip(box.centres[: degree + 1], box.radii, strict=False))
        corner = [centre + (-1) ** (degree - k) * radius for k, (centre, radius) in pairs]
        terms = [corner[k + 1] - roots[0] * corner[k] for k in range(degree)] if roots else corner
        try:
            with working_precision(box.bits):
                last = arb_mat(size, 1, terms[size : 2 * size])
                lower = arb_mat(_hankel(terms, size)).solve(last, algorithm="approx").entries()
        except ZeroDivisionError:
            continue
        yield roots, fmpq_poly([*(-midpoint(c) for c in lower), 1])
