"""The search for parameters that make a unicyclic form of order 4 Markovian.

Once the outer rate is chosen the rest is a PH(3) problem, in which the least admissible first rate
is the best. So the search runs along one line, which the roots of a few polynomials cut into cells
where no condition changes. It tries a short rational in each cell, and then the cuts themselves.
Long floats propose, and a proposal counts once its exact pair has passed as a Markov chain.
"""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice, pairwise

from flint import arb, fmpq, fmpq_mpoly_ctx, fmpq_poly
from sympy import Expr

from exactph.arithmetic.algebra.polynomials import Polynomial, derivative, horner
from exactph.arithmetic.algebra.roots import all_real_roots, exact_root
from exactph.arithmetic.algebra.series import RationalFunction
from exactph.arithmetic.numbers.balls import midpoint, working_precision
from exactph.arithmetic.numbers.domains import to_domain, to_sympy, to_sympy_all
from exactph.arithmetic.numbers.enclosure import enclose_all
from exactph.arithmetic.numbers.isolation import Located, RealRoot, locate, real_roots
from exactph.arithmetic.numbers.rationals import all_rational, from_fmpq
from exactph.arithmetic.numbers.shortest import simplest_between
from exactph.distributions.representation.checks import is_chain
from exactph.distributions.representation.construction import Construction
from exactph.errors import ArgumentError, UndecidedError
from exactph.forms.ph4_shapes import (
    REDUCIBLE,
    Cycle,
    Unicyclic4,
    check_shape,
    laplace_coefficients,
    outer_rates,
)
from exactph.limits import whole_number

_TRIALS = 160  # outer rates, for a budget of 1
_PROOFS = 6  # exact pairs, likewise
_BITS = 512
_BLUR = fmpq(1, 1 << 128)  # a triple root keeps a third of the bits
_EXACT_BITS = 2_000
_CUT_DEGREE = 4
_REACHES = [fmpq(1, 1 << bits) for bits in (1, 3, 6, 10, 16, 24, 40, 64)]


def markovian_form(
    function: RationalFunction, shape: str = "A", seed: int = 0, budget: float = 1
) -> Construction | None:
    """Return a proved Markovian form for a denominator of degree 4, or None, which proves nothing.

    `budget` scales the number of trials, and `seed` orders the cells.
    """
    check_shape(shape)
    generator = random.Random(whole_number(seed, "seed", least=0))
    if isinstance(budget, bool) or not isinstance(budget, int | float) or not 0 < budget < 1e9:
        raise ArgumentError(f"budget must be a number above 0 and below 1e9, not {budget!r}")
    if len(function.denominator) != 5 or len(function.numerator) > 5:
        return None
    proposals = _proposals(function, shape, generator, math.ceil(budget * _TRIALS))
    with suppress(UndecidedError):
        for form in islice(proposals, math.ceil(budget * _PROOFS)):
            with suppress(UndecidedError):
                real = not form.is_degenerate and form.discriminant_sign >= 0
                if real and is_chain(form.pair(), discrete=False):
                    return form
    return None


def _proposals(
    function: RationalFunction, shape: str, generator: random.Random, trials: int
) -> Iterator[Unicyclic4]:
    n, a = laplace_coefficients(function)
    if any(ball < 0 for ball in enclose_all([*a, n[0], n[3]], _BITS)):
        return
    for kind, outer, value in islice(_trials(n, a, shape, generator), trials):
        acyclic_cycle = shape == "A14" or kind == "acyclic"
        kind = ("A24" if shape == "A24" else "A13") if kind in ("acyclic", "eigenvalue") else shape
        for first in _first_rates(n, a, kind, value, acyclic_cycle):
            yield Unicyclic4(function, kind, first, outer)


def _trials(
    n: Polynomial, a: Polynomial, shape: str, generator: random.Random
) -> Iterator[tuple[str, Expr | int, Expr]]:
    """Yield what kind of outer rate to try, its name in the construction, and its value."""
    rates = outer_rates(a, "A13")
    if sum(count for _, count in rates) == 4:  # Cumani's form has every shape
        place = len(rates) - 1 if shape == "A24" else 0
        yield "acyclic", place, rates[place][0]
    cuts = [] if shape in REDUCIBLE else _cuts(n, a)
    ends = [fmpq(0), *(midpoint(locate(cut, _BITS)) for cut in cuts)]
    cells = [simplest_between(low, high) for low, high in pairwise(ends) if low < high]
    generator.shuffle(cells)
    yield from (("free", value, value) for value in map(from_fmpq, cells))
    yield from (("eigenvalue", place, rate) for place, (rate, _) in enumerate(rates))
    for cut in sorted(cuts, key=_degree):
        if _degree(cut) <= _CUT_DEGREE:
            yield "free", exact_root(cut), exact_root(cut)


def _degree(root: Located) -> int:
    return int(root.polynomial.degree()) if isinstance(root, RealRoot) else 1


def _cuts(n: Polynomial, a: Polynomial) -> list[Located]:
    """Return the positive x4 at which a condition on x3, or the order of two, can change."""
    values = to_domain(n + a) if all_rational(n + a) else []
    if not values or max(value.height_bits() for value in values) > _EXACT_BITS:
        values = list(map(midpoint, enclose_all(n + a, _BITS // 2)))
    x3, x4 = fmpq_mpoly_ctx.get(("x3", "x4")).gens()
    cycle = Cycle.of(values[:4], values[4:], x4, "A")
    total, product = cycle.others(x3)  # of x1 and x2
    slope = cycle.q2 * (total + x3) - cycle.q1  # q2 times the x1 at which pi2 = 0
    conditions = [
        x3 * product - cycle.c0,  # x13
        horner([cycle.q0, -cycle.q1, cycle.q2], x3),  # pi3
        total * total - 4 * product,  # x1 = x2
        slope * slope - slope * cycle.q2 * total + cycle.q2 * cycle.q2 * product,  # pi2
    ]
    conditions = [condition for condition in conditions if condition.degrees()[0] > 0]
    borders = [cycle.start, cycle.closing, *(c.discriminant("x3") for c in conditions)]
    borders += [left.resultant(right, "x3") for left, right in combinations(conditions, 2)]
    whole = fmpq_poly([1])
    for border in filter(None, borders):
        terms = border.to_dict()
        whole *= fmpq_poly([terms.get((0, k), 0) for k in range(border.degrees()[1] + 1)])
    return [root for root, _ in real_roots(whole.numer()) if locate(root, 64) > 0]


def _first_rates(
    n: Polynomial, a: Polynomial, shape: str, outer: Expr, acyclic: bool
) -> Iterator[Expr]:
    """Yield first rates that may do: a short rational from the least one up, then the least."""
    balls = enclose_all([*n, *a, outer], _BITS)
    with working_precision(_BITS):
        cycle = Cycle.of(balls[:4], balls[4:8], balls[8], shape)
        if not all(ball.is_finite() for ball in balls) or not balls[8] > 0:
            return
        if cycle.start < 0 or cycle.closing < 0 or cycle.q2 < 0 or not cycle.c2 > 0:
            return
        bounds = _lower_bounds(cycle)
        source = max(bounds, key=bounds.__getitem__)
        least = bounds[source]
        blurred = arb(least) * arb(1, _BLUR)
        if least <= 0 or not _may_be_markovian(cycle, blurred):
            return
        if acyclic and not (blurred * cycle.others(blurred)[1] - cycle.c0).contains(0):
            return
        low = least * (1 - _BLUR)
        nearby = [] if acyclic else [simplest_between(low, low * (1 + r)) for r in _REACHES]
        short = next((x for x in nearby if _may_be_markovian(cycle, arb(x))), None)
    if short is not None:
        yield from_fmpq(short)
    exact = Cycle(*to_sympy_all(Cycle.of(n, a, outer, shape)))
    if acyclic and shape in REDUCIBLE:
        rates = [rate for rate, count in outer_rates(a, shape) for _ in range(count)]
        rates.remove(outer)
        yield from rates[2:]
    elif acyclic or source == "x13":
        yield from (all_real_roots(exact.cubic) or [])[-1:]
    elif source == "pi2":
        yield to_sympy(exact.c2 - exact.q1 / exact.q2)
    else:
        yield from (all_real_roots(derivative(exact.cubic)) or [])[-1:]


def _lower_bounds(cycle: Cycle) -> dict[str, fmpq]:
    """Return roughly the first rates at which x13 = 0, x1 = x2 and pi2 = 0."""
    c0, c1, c2 = map(midpoint, cycle[:3])
    cubic = fmpq_poly([-c0, c1, -c2, 1])
    bounds = {
        name: midpoint(locate(roots[-1][0], _BITS))
        for name, polynomial in (("x13", cubic), ("x2", cubic.derivative()))
        if (roots := real_roots(polynomial.numer()))
    }
    return bounds | ({"pi2": midpoint(cycle.c2 - cycle.q1 / cycle.q2)} if cycle.q2 > 0 else {})


def _may_be_markovian(cycle: Cycle, first: arb) -> bool:
    total, product = cycle.others(first)
    discriminant = total * total - 4 * product
    if discriminant < 0 or not (total > 0 and product > 0):
        return False
    third = 2 * product / (total + discriminant.nonnegative_part().sqrt())
    return not any(x < 0 for x in (first * product - cycle.c0, *cycle.weights(first, third)))
