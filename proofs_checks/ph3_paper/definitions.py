"""The paper's quantities, and exact signs at a first rate x1 that may be irrational."""

import itertools
from functools import lru_cache
from math import factorial
from typing import NamedTuple

from flint import ctx, fmpq, fmpq_mat, fmpq_poly
from hypothesis import strategies as st
from sympy import ImmutableMatrix, Rational, symbols

import exactph as ep
from exactph.strategies import phs, probability_vectors, rates
from proofs_checks.checking import HAIR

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


def unicyclic(first, second, third, feedback):
    return [[-first, 0, feedback], [second, -second, 0], [0, third, -third]]


# Between them: every tie of the rates, with and without feedback, for real and complex eigenvalues.
BORDER_RATES = [
    (3, 2, 1, 0),
    (2, 2, 1, 0),
    (4, 1, 1, 0),
    (1, 1, 1, 0),
    (10, 2, 1, 1),
    (4, 3, 2, 1),
    (2, 2, 1, 1),
    (3, 1, 1, 1),
    (2, 2, 2, 1),
]
BORDER_VECTORS = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (Rational(1, 3), 0, Rational(2, 3))]


@st.composite
def border_pairs(draw):
    """Unicyclic pairs in which rates tie, and the feedback or initial probabilities vanish."""
    third = draw(rates())
    second = third + draw(st.just(0) | rates())
    first = second + draw(st.just(0) | rates())
    share = draw(st.sampled_from([0, HAIR, Rational(1, 10), Rational(1, 2), 1 - HAIR]))
    return pair(draw(probability_vectors(3)), unicyclic(first, second, third, share * first))


def similar(v, H, B):
    return v * B, B.inv() * H * B


def rational(value):
    return fmpq(int(value.p), int(value.q))


@lru_cache
def real_roots(coefficients, bits):
    """Return a ball and the minimal polynomial of each real root."""
    factors = [factor for factor, _ in fmpq_poly(list(coefficients)).factor()[1]]
    with ctx.workprec(bits):
        return [(z.real, f) for f in factors for z, _ in f.complex_roots() if z.imag.is_zero()]


class Root(NamedTuple):
    """The largest real root of a rational polynomial."""

    polynomial: fmpq_poly

    def sign(self, of):
        """Return the sign of a polynomial there: a remainder proves 0, and a ball the rest."""
        of = fmpq_poly(of)
        bits = 32
        while True:
            bits *= 2
            with ctx.workprec(bits):
                real = real_roots(tuple(self.polynomial.coeffs()), bits)
                ball, minimal = max(real, key=lambda root: root[0].mid())
                if not all(other is ball or other < ball for other, _ in real):
                    continue
                if of % minimal == 0:
                    return 0
                value = (of % minimal).numer()(ball)
                if value > 0 or value < 0:
                    return 1 if value > 0 else -1

    def is_near(self, value):
        """Tell whether a positive sympy number agrees with it to 40 digits."""
        centre, share = rational(Rational(value.evalf(50))), fmpq(1, 10**40)
        return self.sign(X - centre * (1 - share)) > 0 > self.sign(X - centre * (1 + share))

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
        v, H = (fmpq_mat(*M.shape, [*map(rational, M)]) for M in (v, H))
        derivatives = [-sum((v * H**i).entries()) for i in (1, 2, 3)]
        return Law(*H.charpoly().coeffs()[:3], *derivatives)

    def neighbours(self):
        """Yield the laws a hair away in each free direction, which cross any border it is on."""
        for name, step in itertools.product(self._fields[:5], (-HAIR, HAIR)):
            a0, a1, a2, d1, d2, _ = self._replace(**{name: getattr(self, name) + rational(step)})
            yield Law(a0, a1, a2, d1, d2, a0 - a2 * d2 - a1 * d1)

    @property
    def needs_three_phases(self):
        numerator = self.d1 * X**2 - (self.d2 + self.a2 * self.d1) * X + self.a0
        return numerator.gcd(self.cubic) == 1

    def match(self):
        """Ask the library for a PH(3) with its five moments, which Cayley and Hamilton give."""
        r = [-self.d2, self.d1, fmpq(1)]
        for _ in range(5):
            r.append((r[-3] - self.a2 * r[-2] + self.a1 * r[-1]) / self.a0)
        moments = [value * factorial(k) for k, value in enumerate(r[3:], 1)]
        return ep.match([Rational(int(m.p), int(m.q)) for m in moments], "ph", order=3, budget=0)

    @property
    def is_ph3(self):
        """Theorem 2, for a law that needs three phases."""
        return self.spread >= 0 and self.is_markovian(self.canonical_x1)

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
