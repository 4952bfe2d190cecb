"""The n3 of a PH(3): those of an APH(3), and up to n2 = 3/2 a strip above them that needs a cycle.

docs/methods/bounds.md gives the proof; proofs_checks/bounds/test_ph3_third_moment.py checks it.
"""

from dataclasses import replace

from sympy import Expr, Interval, S, Set

from exactph.arithmetic.algebra.roots import square_root
from exactph.arithmetic.numbers.domains import to_sympy
from exactph.arithmetic.numbers.signs import compare
from exactph.distributions.continuous import PH
from exactph.matching.three_moments.n3_bounds import End, Range, n3_range
from exactph.regions.piecewise import n3_formulas


def _greatest(n2: Expr) -> Expr:
    """Return the n3 of an Erlang(3) that may start again."""
    return 4 + n2 / 2 - 4 / n2


def ph3_range(n2: Expr) -> Range | None:
    """Return the range of n3 at a number n2, or None if no PH(3) has that n2."""
    ends = n3_range(3, n2)
    return replace(ends, upper=End(True, _greatest(n2))) if ends and ends.upper else ends


def ph3_formulas(n2: Expr) -> Set:
    """Return the intervals of n3 for a symbol n2, each with the range of n2 where it holds."""
    return n3_formulas(3, n2).replace(
        lambda part: isinstance(part, Interval) and part.end is not S.Infinity,
        lambda bounded: Interval(bounded.start, _greatest(n2)),
    )


def feedback_witness(n2: Expr, n3: Expr, mean: Expr) -> PH | None:
    """Return a PH(3) with these moments if they need a cycle, and None otherwise.

    It is a series that may start again. One phase is slower than the other two, by a `spread`
    that vanishes at the greatest n3.
    """
    acyclic = n3_range(3, n2)
    if acyclic is None or acyclic.side_of(n3) <= 0:
        return None
    side = compare(n3, _greatest(n2))
    if side > 0:
        return None
    spread = square_root(to_sympy(2 * n2 * (_greatest(n2) - n3))) / (2 - n2) if side else S.Zero
    fast = 2 / ((2 - n2) * (1 - spread) * mean)
    slow = fast * (1 - 2 * spread) / (1 + spread)
    leaving = 3 * (1 - spread) / ((1 - 2 * spread) * mean)
    return PH([1, 0, 0], [[-slow, slow, 0], [0, -fast, fast], [fast - leaving, 0, -fast]])
