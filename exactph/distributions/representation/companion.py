"""A vector-matrix pair of least order for a transform."""

from itertools import accumulate, pairwise

from sympy import S

from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.domains import to_domain_together, to_sympy, to_sympy_all
from exactph.distributions.representation.pair import Representation


def companion_pair(function: RationalFunction) -> Representation:
    """Return van de Liefvoort's companion pair for P/Q, in a basis that closes with ones.

    The vectors v_j = (-T)^j 1 obey Q's recurrence. Their differences v_j - v_(j+1), with the last
    v itself, sum to 1, and are the basis. deg P may not exceed deg Q.
    """
    order = len(function.denominator) - 1
    if order == 0:  # all the mass is at zero
        return Representation((S.Zero,), ({0: -S.One},))
    padded = function.numerator + (S.Zero,) * (order + 1 - len(function.numerator))
    top, bottom = to_domain_together(padded, function.denominator)
    # alpha v_j are the coefficients of R at infinity: R = mass - sum_(j>=1) alpha v_j / x^j.
    far = RationalFunction(
        *(to_sympy_all(value / bottom[-1] for value in reversed(part)) for part in (top, bottom))
    ).series(order)
    heights = [1 - far[0], *(-value for value in far[1:]), S.Zero]
    alpha = [to_sympy(now - later) for now, later in pairwise(heights)]

    beyond = list(accumulate(-value / bottom[-1] for value in bottom[:-1]))  # v_n in the basis
    rows = [{order - 1: to_sympy(-value)} for value in beyond]
    for i, row in enumerate(rows):
        if order > 1:
            row[order - 2] = to_sympy(beyond[i] - int(i == order - 1))
        if 0 < i < order - 1:
            row[i - 1] = -S.One
    return Representation.of(alpha, rows)
