"""The signs of the initial probabilities of P/Q over a whole stretch of the last moment x.

The parameter is u = 1/x, so that an unbounded stretch is one like any other.
"""

from collections.abc import Sequence
from itertools import pairwise

from flint import acb_poly, arb, arb_poly, fmpq

from exactph.arithmetic.numbers.balls import ball_sign, magnitude, power_of_two, working_precision
from exactph.arithmetic.numbers.budget import spend
from exactph.arithmetic.numbers.isolation import complex_boxes
from exactph.matching.next_moment.crossings import Line

_WIDENINGS = 12
_USUAL_ROUNDS = 16


class Stretches:
    """Ball arithmetic on P/x and Q/x, at one precision."""

    def __init__(self, top: Line, bottom: Line, bits: int) -> None:
        self.bits, self.order = bits, bottom.degree()
        with working_precision(bits):
            self._top, self._bottom = (
                [arb_poly([arb(value) for value in part.coeffs()]) for part in line]
                for line in (top, bottom)
            )

    def signs(self, low: fmpq, high: fmpq, inner: fmpq) -> list[int | None]:
        """Return the signs of p_2, ..., p_(N-1), each None unless it is proved for all the stretch.

        Q must have real roots and its full degree at `inner`, and the claim covers the u that can
        be reached from there, between `low` and `high`, while that stays so.
        """
        spend("enclosing the probabilities", 40 * self.order**2, self.bits)
        with working_precision(self.bits):
            centre, ends = arb(inner), (arb(low), arb(high))
            shift = (ends[0] - centre).union(ends[1] - centre)
            rates = self._rates(centre)
            if rates is None:
                return [None] * (self.order - 2)
            nodes, (slope, base) = [rate.mid() for rate in rates], self._top
            there, slopes = _newton(slope * centre + base, nodes), _newton(slope, nodes)
            differences = [a + shift * b for a, b in zip(there, slopes, strict=True)]
            sides = [self._bottom_at(end) for end in ends]
            pull, tangent = self._bottom[0], self._bottom_at(centre).derivative()
            moving = []
            for j, node in enumerate(nodes):
                guess = abs(shift * pull(node) / tangent(node)) + 4 * rates[j].rad()
                move = _confined(node, guess.upper(), sides)
                moving.append(node + move)
                if j < self.order - 1:
                    _move_node(differences, nodes, j, move)
            # Two close rates move fast, in ways that cancel. Only the derivative sees that.
            for k in range(1, self.order - 1):
                if differences[k].contains(0):
                    value = _newton(slope * centre + base, rates)[k]
                    differences[k] = value + shift * self._slope(centre + shift, moving, k + 1)
            return [ball_sign((-1) ** k * differences[k]) for k in range(1, self.order - 1)]

    def _slope(self, u: arb, rates: Sequence[arb], i: int) -> arb:
        """Differentiate P[λ_1, ..., λ_i] by u.

        Let Q = FG, where F is monic with those roots, and let S be the quotient of P by F. The
        derivative is the divided difference of dP/du - S (dQ/du) / G.
        """
        quotient = arb_poly(_divided(self._top[0] * u + self._top[1], rates[:i])[i:])
        values = _newton(quotient * self._bottom[0], rates[:i])
        for pole in rates[i:]:
            for k in range(i):
                values[k] = (values[k] - (values[k - 1] if k else 0)) / (rates[k] - pole)
        return _newton(self._top[0], rates[:i])[-1] - values[-1] / self._bottom_at(u)[self.order]

    def _bottom_at(self, u: arb) -> arb_poly:
        return self._bottom[0] * u + self._bottom[1]

    def _rates(self, u: arb) -> list[arb] | None:
        boxes = complex_boxes(acb_poly(self._bottom_at(u)), power_of_two(-self.bits // 2))
        rates = sorted((box.real for box in boxes or []), key=arb.mid)
        # FLINT takes about one round for each bit that two roots share.
        shared = (magnitude(b) - magnitude(b - a) for a, b in pairwise(rates))
        rounds = max(shared, default=self.bits // 8)
        spend("parting close rates", 8 * max(rounds - _USUAL_ROUNDS, 0) * self.order**3, self.bits)
        return rates or None


def _newton(polynomial: arb_poly, nodes: Sequence[arb]) -> list[arb]:
    """Return the divided differences at the first node, the first two, and so on."""
    return _divided(polynomial, nodes)[: len(nodes)]


def _divided(polynomial: arb_poly, nodes: Sequence[arb]) -> list[arb]:
    """Divide by s - node for each node. Return the remainders, then the last quotient."""
    values = [polynomial[k] for k in range(max(len(nodes), len(polynomial)))]
    for j, node in enumerate(nodes):
        for k in reversed(range(j, len(values) - 1)):
            values[k] += node * values[k + 1]
    return values


def _confined(node: arb, guess: arb, sides: Sequence[arb_poly]) -> arb:
    """Bound how far a root moves. Q is linear in u: one sign at both ends bars it from a point."""
    reach = guess * 1.125
    for _ in range(_WIDENINGS):
        if all(sides[0](z) * sides[1](z) > 0 for z in (node - reach, node + reach)):
            return reach.union(-reach)
        reach = (2 * reach).upper()
    return arb("nan")


def _move_node(differences: list[arb], nodes: Sequence[arb], j: int, move: arb) -> None:
    """Move node j in the divided differences that hold it, by the mean value form."""
    slope = arb(0)
    for k in reversed(range(j, len(nodes))):
        before = differences[k]
        differences[k] += move * slope
        slope = before + (nodes[j] - nodes[k] + move) * slope
