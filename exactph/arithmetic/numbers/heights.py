"""Root-separation bounds: how close to zero an algebraic expression can be without being zero.

A value is held as a quotient of algebraic integers, with bounds on all their conjugates. The
product of the conjugates of a non-zero algebraic integer is at least 1, which bounds the value from
below (Liouville's inequality).
"""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

# A factor of a denominator: what identifies it, and log2 of a bound on its conjugates.
Factor = tuple[Hashable, int]
# A root that was adjoined: what identifies its polynomial, that polynomial's degree, its index.
Generator = tuple[Hashable, int, int]


def _bits(denominator: Counter[Factor]) -> int:
    return sum(bits * power for (_, bits), power in denominator.items())


@dataclass(frozen=True, eq=False)
class Height:
    """Bounds that follow a value through arithmetic, in place of the value itself."""

    bits: int
    denominator: Counter[Factor]
    generators: frozenset[Generator] = frozenset()

    @staticmethod
    def of_rational(top: int, bottom: int = 1) -> "Height":
        factors = [(bottom, bottom.bit_length())] if bottom > 1 else []
        return Height(top.bit_length(), Counter[Factor](factors))

    @staticmethod
    def of_root(coefficients: Sequence["Height"], polynomial: Hashable, index: int) -> "Height":
        """Bound a root: times the leading coefficient it is an integer within Cauchy's bound."""
        total = sum(coefficients[1:], coefficients[0])
        return Height(
            total.bits + 1,
            Counter[Factor]([(("leading", polynomial), total.bits)]),
            total.generators | {(polynomial, len(coefficients) - 1, index)},
        )

    def __add__(self, other: "Height | int") -> "Height":
        other = _lift(other)
        common = self.denominator | other.denominator
        bits = max(side.bits + _bits(common - side.denominator) for side in (self, other))
        return Height(bits + 1, common, self.generators | other.generators)

    def __mul__(self, other: "Height | int") -> "Height":
        other = _lift(other)
        return Height(
            self.bits + other.bits,
            self.denominator + other.denominator,
            self.generators | other.generators,
        )

    def __neg__(self) -> "Height":
        return self

    def __truediv__(self, other: "Height | int") -> "Height":
        return self * _lift(other) ** -1

    def __pow__(self, exponent: int) -> "Height":
        if exponent < 0:
            factor = Counter[Factor]([(self, self.bits)])
            return Height(_bits(self.denominator), factor, self.generators) ** -exponent
        powers = Counter({factor: power * exponent for factor, power in self.denominator.items()})
        return Height(self.bits * exponent, powers, self.generators)

    __radd__ = __sub__ = __rsub__ = __add__
    __rmul__ = __mul__

    def radical(self, degree: int, radicand: Hashable) -> "Height":
        """Bound a root of the value: (a/b)^(1/k) = (a b^(k-1))^(1/k) / b."""
        bits = (self.bits + (degree - 1) * _bits(self.denominator)) // degree + 1
        return Height(bits, self.denominator, self.generators | {((radicand, degree), degree, 0)})

    def separation(self) -> int:
        """Return b such that the value is zero or at least 2^-b in size."""
        adjoined = Counter((polynomial, degree) for polynomial, degree, _ in self.generators)
        degree = math.prod(math.perm(degree, count) for (_, degree), count in adjoined.items())
        return self.bits * (degree - 1) + _bits(self.denominator)


def _lift(value: Height | int) -> Height:
    return value if isinstance(value, Height) else Height.of_rational(value)
