"""What balls around the moments of a pair prove, where exact moments would be too long."""

from collections.abc import Sequence
from itertools import islice

from flint import arb, arb_mat
from sympy import Expr

from exactph.arithmetic.algebra.sparse import ball_elimination, negated
from exactph.arithmetic.numbers.balls import accuracy, precisions, working_precision
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.signs import equal, precision_budget
from exactph.distributions.representation.forward import scaled_series, solved_terms
from exactph.distributions.representation.pair import Representation

_AGREEING_BITS = 256
_HANKEL_ORDER = 64
_TELLING_BITS = (128, 2048)


def encloses_series(pair: Representation, terms: Sequence[Expr]) -> bool:
    """Tell whether balls computed from the entries alone meet 1, r_1, r_2, ... to 256 bits."""
    if terms[0] != 1:
        return False
    if pair.symbols:
        return all(map(equal, scaled_series(pair, [1] * (len(terms) - 1)), terms[1:]))
    for bits in precisions(2 * _AGREEING_BITS, precision_budget(pair.values)):
        forward, wanted = _ball_terms(pair, len(terms) - 1, bits), enclose_all(terms[1:], bits)
        if not all(ball.overlaps(goal) for ball, goal in zip(forward, wanted, strict=True)):
            return False
        if min(map(accuracy, forward + wanted)) >= _AGREEING_BITS:
            return True
    return False


def _ball_terms(pair: Representation, count: int, bits: int) -> list[arb]:
    """Enclose r_1, ..., r_count."""
    alpha, rows = pair.balls(bits)
    with working_precision(bits):
        if (solver := ball_elimination(negated(rows))) is None:
            return [arb.nan()] * count
        return list(islice(solved_terms(alpha, solver), count))


def series_differ(first: Representation, second: Representation, count: int) -> bool:
    """Tell whether balls prove that two pairs differ in one of `count` moments."""
    return not (first.symbols or second.symbols) and any(
        not all(map(arb.overlaps, *(_ball_terms(pair, count, bits) for pair in (first, second))))
        for bits in _TELLING_BITS
    )


def has_full_degree(pair: Representation) -> bool:
    """Tell whether balls prove a pair minimal: whether its Hankel determinant is not zero."""
    if pair.symbols or (order := pair.order) > _HANKEL_ORDER:
        return False
    for bits in _TELLING_BITS:
        terms = _ball_terms(pair, 2 * order - 1, bits)
        with working_precision(bits):
            if abs(arb_mat([terms[i : i + order] for i in range(order)]).det()) > 0:
                return True
    return False
