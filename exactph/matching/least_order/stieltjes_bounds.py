"""Bounds on the order that cost a few Hankel systems.

For each order, a linear image of the moments must again be the moments of a law on [0, oo). A
polynomial that is not negative there, but would have a negative mean, rules the order out.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial
from math import comb, factorial

from flint import fmpq, fmpq_poly

from exactph.arithmetic.numbers.rationals import from_polynomial
from exactph.matching.least_order.certificates import (
    HIGHEST_ORDER,
    MOST_MOMENTS,
    AcyclicRefutation,
    CyclicRefutation,
)
from exactph.matching.least_order.checker import Leaf, tree_refutes
from exactph.verdicts.certificate import Certificate
from exactph.verdicts.family import Family
from exactph.verdicts.moment_box import Box, negative_square, with_roots
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

Refuter = Callable[[Box, int], Certificate | None]


def by_stieltjes_bounds(problem: FeasibilityProblem, known: OrderBounds) -> OrderBounds:
    """Rule out as many orders as the bounds of the family allow, beyond those `known`."""
    family, bounds = problem.family, OrderBounds(refuted=known.refuted)
    top = int(min(known.phases - 1, HIGHEST_ORDER))
    if not family.markovian or problem.law is not None or top <= known.refuted:
        return OrderBounds()
    box = Box.of(problem).first(MOST_MOMENTS).in_continuous_time()
    if len(box.centres) < 3 or min(box.centres) <= 0:
        return OrderBounds()
    refuters: list[tuple[Refuter, int]] = [(scale_mixture, top)]
    if not family.acyclic:
        acyclic_top = 2 if family.is_acyclic_at(2) else 1
        refuters = [(steepest_increase, top), (convex_order, top)]
        refuters.append((scale_mixture, min(top, acyclic_top)))
    for refuter, highest in refuters:
        bounds |= _highest_refuted(partial(refuter, box), int(bounds.refuted), highest)
    is_proved = bounds.obstacle and bounds.obstacle.proves(problem.at(int(bounds.refuted)))
    return bounds if is_proved else OrderBounds()


def refutes_smaller_last_moments(box: Box, family: Family, order: int) -> bool:
    """Tell whether no member has these moments, nor a smaller last one in their place.

    A polynomial that is not negative on [0, oo) has a positive leading coefficient, so its mean
    falls with the last moment.
    """
    if not family.markovian:
        return negative_square(box, strictly=True) is not None
    box = box.in_continuous_time()
    if family.is_acyclic_at(order):
        found = scale_mixture(box, order)
        return found is not None and tree_refutes(found.tree, order, box, side=-1)
    cyclic = (refuter(box, order) for refuter in (convex_order, steepest_increase))
    return any(found is not None and found.refutes(box) for found in cyclic)


def scale_mixture(box: Box, order: int) -> AcyclicRefutation | None:
    """A sum of n exponentials is an Erlang(n) times a Dirichlet average of their means."""
    shapes = [comb(order + k - 1, k) for k in range(len(box.centres))]
    centres, radii = (
        [term / shape for term, shape in zip(box.reduced(values), shapes, strict=True)]
        for values in (box.centres, box.radii)
    )
    if (found := _negative_polynomial(centres, radii, box.bits)) is None:
        return None
    weights = tuple(c / shape for c, shape in zip(found.coeffs(), shapes, strict=False))
    return AcyclicRefutation(order, (Leaf(weights),))


def steepest_increase(box: Box, order: int) -> CyclicRefutation | None:
    """In a PH(n), f(t) / t^(n-1) does not increase (O'Cinneide's conjecture, proved by Yao)."""
    centres, radii = (
        [value * (order + k) / order for k, value in enumerate(values)]
        for values in (box.centres, box.radii)
    )
    found = _negative_polynomial(centres, radii, box.bits)
    return None if found is None else CyclicRefutation(order, False, from_polynomial(found))


def convex_order(box: Box, order: int) -> CyclicRefutation | None:
    """A PH(n) dominates the Erlang(n) of its mean in convex order (O'Cinneide)."""
    time, centres, radii = (box.centres[1] - box.radii[1]) / order, [], []
    for k in range(2, len(box.centres)):
        erlang = factorial(k) * comb(order + k - 1, k) * time**k
        centres.append((box.centres[k] - erlang) / (k * (k - 1)))
        radii.append(box.radii[k] / (k * (k - 1)))
    found = _negative_polynomial(centres, radii, box.bits) if time > 0 else None
    return None if found is None else CyclicRefutation(order, True, from_polynomial(found))


def _negative_polynomial(centres: list[fmpq], radii: list[fmpq], bits: int) -> fmpq_poly | None:
    found = negative_square(Box(centres, radii, False, bits), strictly=True)
    return None if found is None else with_roots(found[0]) * found[1] ** 2


def _highest_refuted(
    refuter: Callable[[int], Certificate | None], low: int, top: int
) -> OrderBounds:
    """Search the orders above `low` by doubling steps, and then by bisection."""
    refutation, first, step = cache(refuter), low, 1
    while low + step <= top and refutation(low + step):
        low, step = low + step, 2 * step
    between = range(low + 1, min(low + step, top + 1))
    low += bisect_left(between, True, key=lambda order: refutation(order) is None)
    return OrderBounds(refutation(low), low) if low > first else OrderBounds()
