"""The paper's quantities, and exact signs at a first rate x1 that may be irrational."""

from typing import NamedTuple

from flint import ctx, fmpq, fmpq_poly
from sympy import ImmutableMatrix, Rational, ones, symbols

from exactph.strategies import phs

x1, x2, x3, x4, x13, x14 = symbols("x1:5 x13 x14")
UNICYCLIC = ImmutableMatrix([[-x1, 0, x13], [x2, -x2, 0], [0, x3, -x3]])
A0, A1, A2 = (x1 - x13) * x2 * x3, x1 * x2 + x2 * x3 + x3 * x1, x1 + x2 + x3  # (9)
SHAPE_A = ImmutableMatrix([[-x1, 0, x13, x14], [x2, -x2, 0, 0], [0, x3, -x3, 0], [0, 0, x4, -x4]])
SHAPE_A_COEFFICIENTS = (  # a0 to a3, by (27)-(30)
    (x1 - x13 - x14) * x2 * x3 * x4,
    (x1 - x13) * x2 * x3 + x1 * x2 * x4 + x1 * x3 * x4 + x2 * x3 * x4,
    x1 * x2 + x1 * x3 + x2 * x3 + x1 * x4 + x2 * x4 + x3 * x4,
    x1 + x2 + x3 + x4,
)
X = fmpq_poly([0, 1])


def pair(v, H):
    return ImmutableMatrix([v]), ImmutableMatrix(H)


EXAMPLE_1 = pair([Rational(k, 10) for k in (1, 5, 4)], [[-5, 2, 1], [1, -2, 1], [1, 0, -4]])
ERLANG = pair([0, 0, 1], [[-1, 0, 0], [1, -1, 0], [0, 1, -1]])
ONE_OF_EACH_FORM = {
    "f1": pair([Rational(1, 3)] * 3, [[-3, 0, 0], [0, -2, 0], [0, 0, -1]]),
    "f2": pair([0, 1, 0], [[-2, 0, 1], [2, -2, 0], [0, 1, -1]]),
    "f3": pair([1, 0, 0], [[-3, 0, 1], [2, -2, 0], [0, 1, -1]]),
}


def markovian_pairs(*, acyclic=False):
    return phs(3, 3, acyclic=acyclic).map(lambda d: (d.alpha, d.matrix))


def similar(v, H, B):
    return v * B, B.inv() * H * B


def rational(value):
    return fmpq(int(value.p), int(value.q))


class Root(NamedTuple):
    """The largest real root of a rational polynomial."""

    polynomial: fmpq_poly

    def sign(self, of):
        """Return the sign of a polynomial there: a remainder proves 0, and a ball the rest."""
        of = fmpq_poly(of)
        factors = [factor for factor, _ in self.polynomial.factor()[1]]
        bits = 32
        while True:
            bits *= 2
            with ctx.workprec(bits):
                real = [
                    (z.real, f) for f in factors for z, _ in f.complex_roots() if z.imag.is_zero()
                ]
                ball, minimal = max(real, key=lambda root: root[0].mid())
                if not all(other is ball or other < ball for other, _ in real):
                    continue
                if of % minimal == 0:
                    return 0
                value = (of % minimal).numer()(ball)
                if value > 0 or value < 0:
                    return 1 if value > 0 else -1

    def at_least(self, bound):
        return self if self.sign(X - bound) >= 0 else Root(X - bound)


class Law(NamedTuple):
    """The coefficients (6) and the derivatives d_i = -v H^i 1, which is all the figures use."""

    a0: fmpq
    a1: fmpq
    a2: fmpq
    d1: fmpq
    d2: fmpq
    d3: fmpq

    @staticmethod
    def of(v, H):
        derivatives = [-(v * H**i * ones(3, 1))[0] for i in (1, 2, 3)]
        return Law(*map(rational, [*H.charpoly().all_coeffs()[:0:-1], *derivatives]))

    @property
    def cubic(self):
        return fmpq_poly([-self.a0, self.a1, -self.a2, 1])

    @property
    def spread(self):
        return self.a2**2 - 3 * self.a1

    @property
    def gamma_u(self):
        return Root((3 * X - self.a2) ** 2 - 4 * self.spread)

    @property
    def gamma_l(self):
        real = self.cubic.resultant(self.cubic.derivative()) <= 0  # minus the discriminant
        return Root(self.cubic if real else self.cubic.derivative())

    @property
    def canonical_x1(self):
        """(16), with gamma_2 = -vH^2 1 / vH1 = -d2/d1."""
        return self.gamma_l.at_least(-self.d2 / self.d1) if self.d1 > 0 else self.gamma_l

    def has_markovian_generator(self, first):
        """Tell whether (8) gives real x1 >= x2 >= x3 > 0 and 0 <= x13 < x1."""
        total, product = self.a2 - X, X**2 - self.a2 * X + self.a1  # of x2 and x3
        real, x13_numerator = total**2 - 4 * product, X * product - self.a0
        ordered = [2 * X - total, X**2 - total * X + product]
        return all(first.sign(p) > 0 for p in (total, product, self.a0)) and all(
            first.sign(p) >= 0 for p in (real, x13_numerator, *ordered)
        )

    def is_markovian(self, first):
        """Tell whether, besides, the numerators of (13)-(15) are not negative."""
        total, product = self.a2 - X, X**2 - self.a2 * X + self.a1
        second = X * self.d1 + self.d2
        # Twice the numerator of (15) is plain + second * sqrt(total^2 - 4 product).
        plain = second * total + 2 * (X * self.d2 + self.d3)
        excess = second**2 * (total**2 - 4 * product) - plain**2
        return (
            self.has_markovian_generator(first)
            and self.d1 >= 0
            and first.sign(second) >= 0
            and (first.sign(plain) >= 0 or first.sign(excess) >= 0)
        )
