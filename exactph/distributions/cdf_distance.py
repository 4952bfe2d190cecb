"""A proved bound on how far two distribution functions lie apart.

The difference g of two survival functions with g(0) = 0 has max g^2 <= |g| |g'|, in the norm of
L2. Both norms follow from the transform of g by Routh's table (Åström, Jury and Agniel 1970). In
discrete time the same holds with sums and differences.
"""

from typing import NamedTuple

from flint import arb, fmpq, fmpq_poly

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import accuracy, midpoint, precisions, working_precision
from exactph.arithmetic.numbers.rationals import all_rational, to_polynomial
from exactph.errors import NumberError

_S = fmpq_poly([0, 1])
_MOST_BITS = 8192


class Survival(NamedTuple):
    """alpha (sI - T)^-1 1, the transform of a survival function. In discrete time s = z - 1."""

    top: fmpq_poly
    bottom: fmpq_poly

    @staticmethod
    def of(function: RationalFunction) -> "Survival":
        if not all_rational(function.numerator + function.denominator):
            raise NumberError("a tolerance needs a law whose moments are rational; leave it out")
        top, bottom = (to_polynomial(p)(-_S) for p in (function.numerator, function.denominator))
        lead = bottom[bottom.degree()]
        return Survival((bottom - top) // _S / lead, bottom / lead)

    def function(self) -> RationalFunction:
        top, bottom = (self.bottom - _S * self.top)(-_S), self.bottom(-_S)
        common = top.gcd(bottom)
        return RationalFunction.from_flint(top // common, bottom // common)

    @property
    def order(self) -> int:
        return int(self.bottom.degree())

    @property
    def start(self) -> fmpq:
        """P(X > 0)."""
        return self.top[self.order - 1] / self.bottom[self.order]


def cdf_distance(first: Survival, second: Survival, discrete: bool) -> fmpq | None:
    """Bound max |F(x) - G(x)| for laws with one mass at zero. None unless both provably decay."""
    top = first.top * second.bottom - second.top * first.bottom
    bottom = first.bottom * second.bottom
    if first.start != second.start:
        return None
    parts = [top, top * _S]
    if discrete:
        order = bottom.degree()
        parts, bottom = [_bilinear(part, order - 1) for part in parts], _bilinear(bottom, order)
        if bottom.degree() < order:
            return None
    for bits in precisions(128, _MOST_BITS):
        with working_precision(bits):
            size, slope = (_squared_norm(part, bottom) for part in parts)
            if size is None or slope is None:
                return None
            product = size * slope * (4 if discrete else 1)
            if accuracy(product) > 20:
                return midpoint(product.sqrt().sqrt().upper())
    return None


def _bilinear(polynomial: fmpq_poly, degree: int) -> fmpq_poly:
    """Put z = (1 + w) / (1 - w), which maps the unit disc to the left half-plane."""
    terms = (
        c * (2 * _S) ** k * (1 - _S) ** (degree - k) for k, c in enumerate(polynomial.coeffs())
    )
    return sum(terms, fmpq_poly())


def _squared_norm(top: fmpq_poly, bottom: fmpq_poly) -> arb | None:
    """Integrate the square of the function with this transform. None if it does not decay."""
    order = bottom.degree()
    a = [arb(bottom[k]) for k in range(order, -1, -1)]
    b = [arb(top[k]) for k in range(order - 1, -1, -1)]
    integral = arb(0)
    for k in range(order):
        if a[k] * a[k + 1] <= 0:
            return None
        alpha, beta = a[k] / a[k + 1], b[k] / a[k + 1]
        integral += beta * beta / (2 * alpha)
        for j in range(k + 2, order, 2):
            a[j] -= alpha * a[j + 1]
            b[j] -= beta * a[j + 1]
    return integral
