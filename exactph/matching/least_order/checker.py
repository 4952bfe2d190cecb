"""The checks behind a least order, in rationals. They share nothing with the searches.

Phases are counted from the fastest, with mean times t_1 <= ... <= t_n. Every acyclic law of at
most n phases has the transform R = sum_i p_i prod_(l<=i) 1/(1 - t_l x). The proofs are in
docs/methods/searches.md.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, compress, groupby, pairwise, product
from math import comb, factorial
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from exactph.verdicts.moment_box import Box

MOST_INTERVALS = 8  # in one case: a leaf is checked at each of their 2^8 vertices


class Branch(NamedTuple):
    """Two subtrees follow: the one where t_(phase + 1) <= `time`, and the one where it is >=."""

    phase: int
    time: fmpq


class Leaf(NamedTuple):
    """A linear form y in the coefficients of a power series, which separates R from the laws.

    With `slopes`, one for each interval, y varies with the times: it gains a slope at the upper end
    of that interval, and loses it at the lower.
    """

    weights: tuple[fmpq, ...]
    slopes: tuple[tuple[fmpq, ...], ...] = ()


Tree = Sequence[Branch | Leaf]
Interval = tuple[fmpq, fmpq]


class _Times(NamedTuple):
    """The fastest and the slowest times lie in intervals, and the others between two bounds."""

    fastest: list[Interval]
    threshold: fmpq
    ceiling: fmpq | None
    slowest: list[Interval]


def tree_refutes(
    tree: Tree,
    order: int,
    box: Box,
    *,
    side: int = 0,
    ceiling: fmpq | None = None,
    tail: fmpq | None = None,
) -> bool:
    """Check that no acyclic law of up to `order` phases has moments in the box.

    The tree is listed in preorder. In discrete time every time is at least 1. With a `side` of -1
    or 1, the last moment may also be any smaller or any greater one. With a `ceiling`, no time is
    above it. With a `tail`, the law has one more phase, whose time is at least that.
    """
    raw = box.in_continuous_time()
    centres, radii = (
        [v / factorial(k) for k, v in enumerate(vs)] for vs in (raw.centres, raw.radii)
    )
    terms = Box(centres, radii, False, box.bits)  # of R
    cases = [_Times([], fmpq(int(box.discrete)), ceiling, [])]
    if tail is not None and ceiling is not None:
        return False
    for node in tree:
        if not cases:
            return False
        case = cases.pop()
        if len(case.fastest) + len(case.slowest) > MOST_INTERVALS:
            return False
        if isinstance(node, Leaf):
            if not _separates(node, case, order, terms, side, tail):
                return False
        elif halves := _halves(case, node, order):
            cases += halves
        else:
            return False
    return not cases


def _halves(case: _Times, branch: Branch, order: int) -> list[_Times]:
    """Return the case above the branch's time, and then the one below it."""
    (fastest, threshold, ceiling, slowest), (phase, time) = case, branch
    first_slow = order - len(slowest)

    def raised(intervals: list[Interval], first: int) -> list[Interval]:
        return [(max(a, time) if i >= phase else a, b) for i, (a, b) in enumerate(intervals, first)]

    def lowered(intervals: list[Interval], first: int) -> list[Interval]:
        return [(a, min(b, time) if i <= phase else b) for i, (a, b) in enumerate(intervals, first)]

    if 0 <= phase <= min(len(fastest), first_slow - 1):
        bounded = [*fastest, (threshold, time)] if phase == len(fastest) else fastest
        return [
            _Times(raised(fastest, 0), max(threshold, time), ceiling, raised(slowest, first_slow)),
            _Times(lowered(bounded, 0), threshold, ceiling, slowest),
        ]
    if ceiling is not None and max(first_slow - 1, 0) <= phase < order:
        bounded = [(threshold, ceiling), *slowest] if phase < first_slow else slowest
        return [
            _Times(fastest, threshold, ceiling, raised(bounded, order - len(bounded))),
            _Times(
                lowered(fastest, 0), threshold, min(ceiling, time), lowered(slowest, first_slow)
            ),
        ]
    return []


class _Form(NamedTuple):
    """A linear form, as the polynomial whose product with a series has its value as last term.

    Between the vertices, a value lies below their interpolation by a share of each of the `bends`.
    """

    vertex: fmpq_poly
    bends: list[fmpq_poly]


def _separates(
    leaf: Leaf, case: _Times, order: int, terms: Box, side: int, tail: fmpq | None
) -> bool:
    """Check y(R W) < 0, although y is not negative on any term of R W.

    W is the product of 1 - t x over the times that lie in intervals.
    """
    size, intervals, slow = len(leaf.weights), [*case.fastest, *case.slowest], len(case.slowest)
    if not 0 < size <= len(terms.centres) or len(leaf.slopes) not in (0, len(intervals)):
        return False
    if any(len(slope) != size for slope in leaf.slopes):
        return False

    def weights(form: fmpq_poly) -> list[fmpq]:
        return [form[size - 1 - k] for k in range(size)]

    def on_moments(form: fmpq_poly) -> fmpq:
        return terms.highest(fmpq_poly(weights(form)))

    count, on_chains = order - len(intervals), {}
    for ends in _vertices(intervals, is_symmetric=not leaf.slopes):
        forms = _times_factors(leaf, intervals, ends)
        y, (whole, bends) = weights(forms[0].vertex), forms[-1]
        if size == len(terms.centres) and side * y[-1] > 0:
            return False
        if tail is not None and not _holds_for_tail(y, tail):
            return False
        if on_moments(whole) + sum(max(on_moments(-bend), fmpq(0)) for bend in bends) >= 0:
            return False
        # A law that is entered among the fastest phases leaves a product of factors.
        for vertex, bends in forms[slow:-1]:
            if vertex[size - 1] < sum(max(bend[size - 1], fmpq(0)) for bend in bends):
                return False
        # One that is entered later leaves a chain of the phases between, times some slow factors.
        for factors, form in enumerate(forms[: slow + bool(count)]):
            on_chains[factors, ends if leaf.slopes else ends[len(ends) - factors :]] = form
    return all(
        _holds_for_chains(weights(vertex - sum(compress(bends, taken))), case, count, k == slow)
        for (k, _), (vertex, bends) in on_chains.items()
        for taken in product((False, True), repeat=len(bends))
    )


def _vertices(intervals: list[Interval], is_symmetric: bool) -> Iterator[tuple[int, ...]]:
    """Choose an end of each interval. Among equal ones, only the number of upper ends matters."""
    runs = (
        [len(list(run)) for _, run in groupby(intervals)] if is_symmetric else [1] * len(intervals)
    )
    choices = [[(0,) * (run - k) + (1,) * k for k in range(run + 1)] for run in runs]
    return (tuple(chain(*ends)) for ends in product(*choices))


def _times_factors(leaf: Leaf, intervals: list[Interval], ends: tuple[int, ...]) -> list[_Form]:
    """Return y at a vertex, and its products with the factors 1 - t x from the slowest on."""
    size, slopes = len(leaf.weights), [fmpq_poly(list(slope[::-1])) for slope in leaf.slopes]
    y = fmpq_poly(list(leaf.weights[::-1]))
    y += sum((s if end else -s for s, end in zip(slopes, ends, strict=False)), fmpq_poly())
    forms, so_far = [_Form(y, [])], fmpq_poly([1])
    for place, (low, high) in reversed(list(enumerate(intervals))):
        factor = fmpq_poly([1, -(high if ends[place] else low)])
        bends = [bend.mul_low(factor, size) for bend in forms[-1].bends]
        if slopes:  # y and the factor are both affine in this time
            bends.append(slopes[place].mul_low(so_far * fmpq_poly([0, (low - high) / 2]), size))
            so_far = so_far.mul_low(factor, size)
        forms.append(_Form(forms[-1].vertex.mul_low(factor, size), bends))
    return forms


def _holds_for_chains(y: list[fmpq], case: _Times, count: int, shorter: bool) -> bool:
    """Check y on every chain of `count` phases between the bounds, and perhaps on `shorter` ones.

    A full chain is a mixture of Erlang laws of `count` phases between the bounds. A shorter one
    needs those of fewer phases at the threshold too.
    """
    if not count:
        return bool(y[0] >= 0)
    in_shape, term = fmpq_poly(), fmpq_poly([1])
    for k, weight in enumerate(y if shorter else []):
        in_shape += term * weight
        term *= fmpq_poly([k, 1]) * case.threshold / (k + 1)
    if any(in_shape(shape) < 0 for shape in range(1, count if case.threshold else 2)):
        return False
    in_time = fmpq_poly([weight * comb(count + k - 1, k) for k, weight in enumerate(y)])
    if case.ceiling is None:
        return is_nonnegative(in_time, case.threshold)
    stretched = in_time(fmpq_poly([case.ceiling, case.threshold - case.ceiling]))
    return is_nonnegative(fmpq_poly(stretched.coeffs()[::-1]), fmpq(1))


def _holds_for_tail(y: list[fmpq], tail: fmpq) -> bool:
    """Check y on every x^k / (1 - tail x). A law that passes a slower phase is a sum of those."""
    return min(accumulate(reversed(y), lambda value, weight: value * tail + weight)) >= 0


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
    if box.discrete or convex.length() > len(box.centres) or mean <= 0:
        return False
    at_erlang = sum(
        c * factorial(k) * comb(order + k - 1, k) * (mean / order) ** k
        for k, c in enumerate(convex.coeffs())
    )
    return is_nonnegative(polynomial, fmpq(0)) and box.highest(convex) < at_erlang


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
