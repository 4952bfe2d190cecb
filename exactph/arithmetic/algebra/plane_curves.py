"""Where plane algebraic curves meet, exactly."""

from collections.abc import Iterator
from itertools import count

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from exactph.arithmetic.algebra.cells import factor_roots, irreducible_factors
from exactph.arithmetic.algebra.number_field import Element, generator
from exactph.arithmetic.algebra.polynomials import horner
from exactph.arithmetic.numbers.budget import FRACTION, spend
from exactph.arithmetic.numbers.domains import Number

PLANE = fmpq_mpoly_ctx.get(("x", "y"), "lex")
Point = tuple[Number, Number]


def in_y(curve: fmpq_mpoly) -> list[fmpq_poly]:
    """Return the coefficients of the powers of y, as polynomials in x."""
    width, height = (max(int(degree), 0) + 1 for degree in curve.degrees())
    table = [[0] * width for _ in range(height)]
    for (i, j), value in curve.terms():
        table[j][i] = value
    return [fmpq_poly(row) for row in table]


def shadow(first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_poly:
    """Return a polynomial in x that vanishes under every common point."""
    size = int(first.total_degree() * second.total_degree())
    bits = max(value.height_bits() for curve in (first, second) for value in curve.coeffs())
    spend("intersecting curves", FRACTION * size, size * bits)
    return in_y(first.resultant(second, "y"))[0]


def meeting_points(first: fmpq_mpoly, second: fmpq_mpoly) -> list[Point]:
    """Return the real common points of two curves without a common part.

    Once the plane is sheared so that no two of them lie above each other, each y is a polynomial
    in its x.
    """
    x, y = PLANE.gens()
    for shear in count():
        curves = [curve.compose(x - shear * y, y) for curve in (first, second)]
        if all(curve.degrees()[1] > 0 for curve in curves):
            found = list(_points_above(*curves))
            if None not in found:
                return [(point[0] - shear * point[1], point[1]) for point in found if point]
    raise AssertionError("unreachable")


def _points_above(first: fmpq_mpoly, second: fmpq_mpoly) -> Iterator[Point | None]:
    """Yield the common points, or None for an x with several above it."""
    tables = in_y(first), in_y(second)
    for factor in irreducible_factors([shadow(first, second)]):
        roots = factor_roots(factor)
        if roots:
            x = generator(roots[0])
            common = _gcd(*([horner(part.coeffs(), x) for part in table] for table in tables))
            degree = len(common) - 1
            if degree < 0:
                yield None
            elif degree:
                y = -common[-2] / (degree * common[-1])
                # The gcd must be a power of one linear factor.
                rest = common
                for _ in range(degree):
                    if horner(rest, y):
                        yield None
                    rest = [k * value for k, value in enumerate(rest)][1:]
                yield from ((generator(root), _conjugate(y, generator(root))) for root in roots)


def _conjugate(value: Number, x: Number) -> Number:
    return Element(value.value, x.root, x.modulus) if isinstance(value, Element) else value


def _gcd(first: list[Number], second: list[Number]) -> list[Number]:
    first, second = _trimmed(first), _trimmed(second)
    while second:
        while len(first) >= len(second):  # without a division, which costs far more here
            shifted = [0] * (len(first) - len(second)) + second
            first = _trimmed(
                [a * second[-1] - b * first[-1] for a, b in zip(first, shifted, strict=True)]
            )
        first, second = second, first
    return first


def _trimmed(coefficients: list[Number]) -> list[Number]:
    while coefficients and not coefficients[-1]:
        coefficients = coefficients[:-1]
    return coefficients
