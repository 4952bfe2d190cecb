"""The checks behind a least order, in rationals. They share nothing with the searches.

Phases are counted from the fastest, with mean times t_1 <= ... <= t_n. Every acyclic law of at
most n phases has the transform R = sum_i p_i prod_(l<=i) 1/(1 - t_l x). docs/least-order.md gives
the proofs.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import comb, factorial
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from exactph.verdicts.moment_box import Box


class Branch(NamedTuple):
    """Two subtrees follow: the one where t_(phase + 1) <= `time`, and the one where it is >=."""

    phase: int
    time: fmpq


class Leaf(NamedTuple):
    """A linear form y in the coefficients of a power series, which separates R from the laws."""

    weights: tuple[fmpq, ...]


Interval = tuple[fmpq, fmpq]


def tree_refutes(tree: Sequence[Branch | Leaf], order: int, box: Box) -> bool:
    """Check that no acyclic law of up to `order` phases has moments in the box.

    The tree is listed in preorder. A case puts the fastest times in intervals, and the others at
    or above a threshold. In discrete time every time is at least 1.
    """
    raw = box.in_continuous_time()
    centres, radii = (
        [v / factorial(k) for k, v in enumerate(vs)] for vs in (raw.centres, raw.radii)
    )
    terms = Box(centres, radii, False, box.bits)  # of R
    cases: list[tuple[list[Interval], fmpq]] = [([], fmpq(int(box.discrete)))]
    for node in tree:
        if not cases:
            return False
        fastest, threshold = cases.pop()
        if isinstance(node, Leaf):
            if not _separates(list(node.weights), fastest, threshold, order, terms):
                return False
            continue
        phase, time = node
        if not 0 <= phase <= min(len(fastest), order - 1):
            return False
        above = [(max(a, time) if i >= phase else a, b) for i, (a, b) in enumerate(fastest)]
        bounded = [*fastest, (threshold, time)] if phase == len(fastest) else fastest
        below = [(a, min(b, time) if i <= phase else b) for i, (a, b) in enumerate(bounded)]
        cases += [(above, max(threshold, time)), (below, threshold)]
    return not cases


def _separates(
    y: list[fmpq], fastest: list[Interval], threshold: fmpq, order: int, terms: Box
) -> bool:
    """Check y(R prod_l (1 - t_l x)) < 0, although y is not negative on any term of that product."""
    if not 0 < len(y) <= len(terms.centres):
        return False
    if not _holds_for_slow_phases(y, threshold, order - len(fastest)):
        return False
    # Each product is affine in every time, so the vertices of the intervals suffice. A form is
    # keyed by the times that it has been multiplied by, in which it is symmetric.
    forms: dict[tuple[fmpq, ...], list[fmpq]] = {(): y}
    for interval in reversed(fastest):
        if any(form[0] < 0 for form in forms.values()):
            return False
        forms = {
            tuple(sorted((*times, t))): [a - t * b for a, b in pairwise([*form, 0])]
            for times, form in forms.items()
            for t in interval
        }
    return all(terms.highest(fmpq_poly(form)) < 0 for form in forms.values())


def _holds_for_slow_phases(y: list[fmpq], threshold: fmpq, count: int) -> bool:
    """Check y on every chain of 1 to `count` phases whose times are at least the threshold.

    Such a chain is a mixture of Erlang laws: those of 1 to `count` phases at the threshold, and
    those of `count` phases above it.
    """
    if not count:
        return True
    in_shape, term = fmpq_poly(), fmpq_poly([1])
    for k, weight in enumerate(y):
        in_shape += term * weight
        term *= fmpq_poly([k, 1]) * threshold / (k + 1)
    in_time = fmpq_poly([weight * comb(count + k - 1, k) for k, weight in enumerate(y)])
    shapes = range(1, count + 1 if threshold else 2)
    return all(in_shape(shape) >= 0 for shape in shapes) and is_nonnegative(in_time, threshold)


def density_bound_refutes(polynomial: fmpq_poly, order: int, box: Box) -> bool:
    """Check a bound with cycles: a PH(n) is Z times a beta(n, 1) variable, for some Z >= 0."""
    in_x = fmpq_poly([c * (order + k) / order for k, c in enumerate(polynomial.coeffs())])
    return (
        not box.discrete
        and polynomial.length() <= len(box.centres)
        and is_nonnegative(polynomial, fmpq(0))
        and box.highest(in_x) < 0
    )


def convex_order_refutes(polynomial: fmpq_poly, order: int, box: Box) -> bool:
    """Check a bound with cycles: an increasing convex function has its least mean at the Erlang."""
    convex, mean = polynomial.integral().integral(), box.centres[1] - box.radii[1]
    at_erlang = sum(
        c * factorial(k) * comb(order + k - 1, k) * (mean / order) ** k
        for k, c in enumerate(convex.coeffs())
    )
    return (
        not box.discrete
        and convex.length() <= len(box.centres)
        and mean > 0
        and is_nonnegative(polynomial, fmpq(0))
        and box.highest(convex) < at_erlang
    )


def is_nonnegative(polynomial: fmpq_poly, start: fmpq) -> bool:
    """Tell whether a polynomial is not negative on [start, oo), by Sturm's theorem."""
    if polynomial.degree() < 1 or polynomial[polynomial.degree()] < 0:
        return polynomial.degree() < 1 and polynomial[0] >= 0
    for factor, power in polynomial.factor_squarefree()[1]:
        if power % 2:  # only here can the sign change
            chain = [factor, factor.derivative()]
            while chain[-1].degree() > 0:
                chain.append(-(chain[-2] % chain[-1]))
            at_start = _sign_changes([member(start) for member in chain])
            if at_start != _sign_changes([member[member.degree()] for member in chain]):
                return False
    return True


def _sign_changes(values: list[fmpq]) -> int:
    return sum((a > 0) != (b > 0) for a, b in pairwise(filter(None, values)))
