"""The APH paper's recursion in floating point, to show what rounding does to it.

The equations are those of `matching.horvath_telek.equations`. Nothing here decides a verdict.
"""

from collections.abc import Sequence
from itertools import pairwise

from mpmath import MPContext, mpf
from sympy import Expr

import exactph as ep
from exactph.arithmetic.text.intake import exact
from exactph.matching.horvath_telek.equations import reduced_moments


def rounded_recursion(moments: ep.Moments, digits: int) -> tuple[list[Expr], list[Expr]] | None:
    """Return p and the rates that the largest b gives, or None where the recursion breaks down.

    The rational moments are rounded to `digits` digits, and so is the result of each operation,
    where a root of a polynomial counts as one. The floats come back as the rationals they are.
    """
    context = MPContext()
    context.dps = digits
    mean, *normalized = (
        context.fdiv(value.p, value.q) for value in (moments[0], *moments.normalized)
    )
    p, rates, reached = [], [], context.one
    try:
        while normalized:
            a, b = _step(context, normalized)
            rates.append((1 + b) / mean)
            p.append(reached * (1 - b / a))
            mean, reached = a / rates[-1], reached * b / a
            normalized = _left(normalized, a, b)
        p.append(reached)
        rates.append(1 / mean)
    except (ArithmeticError, context.NoConvergence):
        return None
    return _exactly(p[::-1]), _exactly(rates[::-1])


def _step(context: MPContext, normalized: Sequence[mpf]) -> tuple[mpf, mpf]:
    """Return a and the largest real b (theorems 9 and 10)."""
    r, order = reduced_moments(normalized, context.one), len(normalized) // 2 + 1
    hankel = context.matrix([r[i + 1 : i + 1 + order] for i in range(order)])
    factors, pivots = context.LU_decomp(hankel)  # `lu_solve` would add guard digits
    rule = context.U_solve(factors, context.L_solve(factors, context.matrix(r[:order]), pivots))
    with context.extraprec(2 * context.prec):
        companion = context.matrix(order)
        for i in range(order):
            companion[0, i] = rule[i]
        for i in range(1, order):
            companion[i, i - 1] = 1
        roots = context.eig(companion, right=False)
    real = [+root.real for root in roots if abs(root.imag) <= context.eps * abs(root)]
    if not real:
        raise ArithmeticError("the equation for b has no real root")
    b = max(real) - 1
    return b / (1 - sum(c * x for c, x in zip(rule, r, strict=False)) / (1 + b)), b


def _left(normalized: Sequence[mpf], a: mpf, b: mpf) -> list[mpf]:
    """Return the normalized moments of one phase less, by (15)."""
    return [
        before * (1 + b) * (n * (1 + b) - i) / (a * (before * (1 + b) - (i - 1)))
        for i, (before, n) in enumerate(pairwise([1, *normalized[:-2]]), 2)
    ]


def _exactly(floats: Sequence[mpf]) -> list[Expr]:
    return [exact(value) for value in floats]
