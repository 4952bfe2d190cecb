"""With the rates of a CF1 fixed, its moments are linear in the initial vector.

Entered at phase j, the chain has the transform prod_(i >= j) 1 / (1 - x / rate_i).
"""

from collections.abc import Sequence

from flint import fmpq
from sympy import Expr, S

from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.algebra.series import Series
from exactph.arithmetic.numbers.domains import to_domain, to_sympy
from exactph.arithmetic.numbers.signs import sign


def entry_probabilities(
    series: Series, rates: Sequence[Expr], entries: Sequence[int]
) -> list[Expr] | None:
    """Solve for the initial vector that is zero off `entries`; None if it has a negative entry.

    The rates are rational, and as many terms are matched as there are entries.
    """
    terms, rows = [fmpq(1)] + [fmpq(0)] * (len(entries) - 1), []
    for place, rate in reversed(list(enumerate(to_domain(rates)))):
        for k in range(1, len(terms)):
            terms[k] += terms[k - 1] / rate
        if place in entries:
            rows.append(dict(enumerate(map(to_sympy, terms))))
    try:
        (solution,) = solve_left(rows, [series.terms[: len(entries)]])
    except ZeroDivisionError:
        return None
    p = [S.Zero] * len(rates)
    for place, value in zip(sorted(entries, reverse=True), solution, strict=True):
        if sign(value) < 0:
            return None
        p[place] = value if sign(value) else S.Zero
    return p
