"""Exact arithmetic in the field that one real algebraic number generates."""

from flint import arb, arb_poly, fmpq_mat, fmpq_poly
from sympy import Expr

from exactph.arithmetic.numbers.balls import ball_sign, precisions, working_precision
from exactph.arithmetic.numbers.budget import FRACTION, spend
from exactph.arithmetic.numbers.domains import Number, to_sympy
from exactph.arithmetic.numbers.isolation import Located, RealRoot
from exactph.arithmetic.numbers.lazy_reals import Root
from exactph.arithmetic.numbers.rationals import from_polynomial, height

_STEP = "computing with algebraic numbers"


class Element:
    """A polynomial in a root, reduced by the root's own. It is zero only if that polynomial is.

    This makes a zero test free, where an expression would need a root-separation bound.
    """

    __slots__ = ("modulus", "root", "value")

    def __init__(self, value: fmpq_poly, root: RealRoot, modulus: fmpq_poly) -> None:
        self.value, self.root, self.modulus = value, root, modulus

    def _with(self, value: fmpq_poly) -> "Element":
        spend(_STEP, FRACTION + 2 * len(value), height(value))
        return Element(value, self.root, self.modulus)

    def __add__(self, other: Number) -> "Element":
        return self._with(self.value + _plain(other))

    def __sub__(self, other: Number) -> "Element":
        return self._with(self.value - _plain(other))

    def __rsub__(self, other: Number) -> "Element":
        return self._with(_plain(other) - self.value)

    def __neg__(self) -> "Element":
        return self._with(-self.value)

    def __mul__(self, other: Number) -> "Element":
        return self._with(self.value * _plain(other) % self.modulus)

    def __pow__(self, exponent: int) -> "Element":
        return self._with(self.value**exponent % self.modulus)

    def __truediv__(self, other: Number) -> "Element":
        return self * (1 / other) if isinstance(other, Element) else self._with(self.value / other)

    def __rtruediv__(self, other: Number) -> "Element":
        if not self:
            raise ZeroDivisionError("an algebraic number is zero")
        # Solving for the quotient is many times quicker than FLINT's extended gcd.
        degree, columns = self.modulus.degree(), [self.value]
        spend(_STEP, FRACTION * degree**2, degree * (height(self.value) + height(self.modulus)))
        while len(columns) < degree:
            columns.append(columns[-1].left_shift(1) % self.modulus)
        matrix = fmpq_mat([[column[k] for column in columns] for k in range(degree)])
        unit = fmpq_mat([[int(k == 0)] for k in range(degree)])
        return self._with(fmpq_poly(matrix.solve(unit).entries())) * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return not self.value.is_zero()

    def enclosure(self, bits: int) -> arb:
        point = self.root.enclosure(bits)
        with working_precision(bits):
            return arb_poly(self.value.numer().coeffs())(point) / self.value.denom()

    def sign(self) -> int:
        signs = (ball_sign(self.enclosure(bits)) for bits in precisions(128))
        return next(found for found in signs if found is not None)


def _plain(value: Number) -> Number:
    return value.value if isinstance(value, Element) else value


def generator(root: Located) -> Number:
    """Return a root as a number to compute with: itself if it is rational."""
    if not isinstance(root, RealRoot):
        return root
    return Element(fmpq_poly([0, 1]), root, fmpq_poly(root.polynomial))


def expression(value: Number) -> Expr:
    """Return an element, or a number of any other domain, as a sympy value."""
    if not isinstance(value, Element):
        return to_sympy(value)
    root = Root.of(value.root)
    return to_sympy(sum(c * root**k for k, c in enumerate(from_polynomial(value.value))))
