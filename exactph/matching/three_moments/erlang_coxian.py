"""Erlang-Coxian matches of a mean of 1, n2 and n3, for any n3 > n2 > 1.

Osogami and Harchol-Balter, "Closed form solutions for mapping general distributions to
quasi-minimal PH distributions".
"""

from sympy import Expr, S

from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.signs import compare, is_zero
from exactph.errors import UndecidedError
from exactph.matching.three_moments.erlang_blocks import Block, ErlangBlocks, with_phases
from exactph.matching.three_moments.minimal_forms import (
    coxian_blocks,
    erlang_first,
    three_moment_form,
)
from exactph.matching.three_moments.moment_bounds import (
    HIGHEST_ORDER,
    least_aph_order,
    least_order,
    least_ph_order,
)
from exactph.matching.three_moments.n3_bounds import least_n2


def complete_solution(n2: Expr, n3: Expr) -> ErlangBlocks | None:
    """Return mass at zero, or else an Erlang and a Coxian of two phases; None if far too long."""
    side = compare(n3, 2 * n2 - 1)
    if side < 0:
        chance = to_sympy(1 / (2 * n2 - n3))
    elif side > 0 and _erlang_order(n2):
        chance = to_sympy((n2**2 + 2 * n2 - 1) / (2 * n2**2))
    else:
        chance = S.One
    blocks = _simple_solution(1 / chance, chance * n2, chance * n3, chance)
    return ErlangBlocks.of(*blocks) if blocks else None


def positive_solution(n2: Expr, n3: Expr) -> ErlangBlocks | None:
    """Return a match whose mass at zero has given way to an exponential, mixed or in series.

    Where n2 is an Erlang's and n3 is higher, the paper has none; the minimal form serves there.
    """
    side = compare(n3, 2 * n2 - 1)
    if side > 0 and _erlang_order(n2):
        return three_moment_form(least_aph_order(n2, n3), n2, n3)
    if side >= 0:
        return complete_solution(n2, n3)
    k = least_order(lambda n: compare(n3, least_n2(n) * n2) > 0, 2) - 2
    if k + 2 > HIGHEST_ORDER:
        return None
    if compare(n3, ((k + 1) * n2 + k + 4) * n2 / (2 * (k + 2))) < 0:
        return erlang_first(k + 2, n2, n3)
    ratio = to_sympy((2 - n2) / (6 - 4 * n3 / n2))
    chance = to_sympy((2 - n2) ** 2 / ((2 - n2) ** 2 + 4 * (2 * n2 - 1 - n3)))
    mean = to_sympy(1 / (chance + (1 - chance) * ratio))
    blocks = _simple_solution(mean, 2 * ratio, 4 * ratio - 1, chance)
    return ErlangBlocks.of(*blocks, Block(1, ratio * mean, 1 - chance)) if blocks else None


def _erlang_order(n2: Expr) -> int | None:
    """Return the shape of the Erlang that has this n2, if one has."""
    shape = least_ph_order(n2)
    return shape if is_zero(n2 - least_n2(shape)) else None


def _simple_solution(mean: Expr, n2: Expr, n3: Expr, entry: Expr) -> list[Block] | None:
    """Return an Erlang(n-2) and a Coxian X, for n3 of at least 2 n2 - 1."""
    if (shape := _erlang_order(n2)) and is_zero(n3 - 2 * n2 + 1):
        return [Block(shape, mean / shape, entry, S.Zero)]
    n = least_order(lambda order: compare(n2, least_n2(order - 1)) > 0, 2)
    if n > HIGHEST_ORDER:
        return None
    x2 = ((n - 3) * n2 - (n - 2)) / ((n - 2) * n2 - (n - 1))
    time = to_sympy(mean * (x2 - 1) / ((n - 2) * x2 - (n - 3)))
    terms = to_sympy_all([1, mean, n2 * mean**2 / 2, n2 * n3 * mean**3 / 6])
    if (coxian := coxian_blocks(with_phases(terms, 2 - n, time))) is None:
        raise UndecidedError("the moments could not be told from the border of their order")
    return [Block(n - 2, time, entry), *coxian]
