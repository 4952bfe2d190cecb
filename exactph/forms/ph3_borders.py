"""The polynomials at whose zeros the verdict on a transform of order 3 can change.

Everything here runs on numbers and on polynomials in unknown moments alike.
"""

from collections.abc import Sequence

from exactph.arithmetic.numbers.domains import Number, sign_of
from exactph.forms.unicyclic import Invariants, Outcome, classify


def scaled_invariants(r: Sequence[Number], q: Sequence[Number]) -> Invariants:
    """Return the invariants without a division, in a unit of time that is -q3 times as long.

    `r` starts with the reduced moments r1 and r2, and `q` is q1, q2, q3.
    """
    q1, q2, q3 = q
    p1, p2 = r[0] + q1, r[1] + q1 * r[0] + q2
    a0, a1, d2 = q3 * q3, q1 * q3, p1 * q3 - q2 * p2
    return Invariants(a0, a1, q2, p2, d2, a0 - q2 * d2 - a1 * p2)


def outcome_at(r: Sequence[Number], q: Sequence[Number]) -> Outcome:
    """Classify a transform of order 3 in lowest terms."""
    return Outcome.UNSTABLE if sign_of(q[2]) >= 0 else classify(scaled_invariants(r, q))


def is_member(outcome: Outcome, acyclic: bool) -> bool:
    return outcome == Outcome.F1 or (not acyclic and outcome in (Outcome.F2, Outcome.F3))


def borders(r: Sequence[Number], q: Sequence[Number], acyclic: bool) -> list[Number]:
    """Return polynomials whose zeros, with those of the Hankel determinant, hold the border."""
    v = scaled_invariants(r, q)
    a0, a1, a2, d1, d2, d3 = v
    spread = a2 * a2 - 3 * a1
    discriminant = 4 * spread**3 - (9 * a2 * a1 - 2 * a2**3 - 27 * a0) ** 2
    if acyclic:
        return [q[2], discriminant, d1, v.at_gamma2()[1]]
    plain, factor = v.third_at_minimum()
    second = (3 * d2 + a2 * d1) ** 2 - 4 * spread * d1 * d1
    return [
        q[2],
        discriminant,
        d1,
        spread,
        second,
        d1 * d3 - d2 * d2,
        plain**2 - factor**2 * spread,
    ]


def switches(r: Sequence[Number], q: Sequence[Number]) -> list[Number]:
    """Return the borders of both families and those between the forms.

    With them come the polynomials that take over on a line along which one of those is zero.
    """
    v = scaled_invariants(r, q)
    a0, a1, a2, d1, d2, _ = v
    further = [a2, 9 * a2 * a1 - 2 * a2**3 - 27 * a0, d2, 3 * d2 + a2 * d1, *v.third_at_minimum()]
    return [*borders(r, q, acyclic=False), *v.at_gamma2(), *further]
