"""From a representation to its moments: r_k = alpha (-T)^-k 1, and m_k = k! r_k."""

import math
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import chain
from operator import add
from typing import Any

import gmpy2
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from gmpy2 import mpq, mpz
from sympy import Expr

from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.algebra.sparse import Elimination, diagonal_blocks, dot, negated
from exactph.arithmetic.numbers.domains import Number, cancel, to_domain, to_sympy, vanishes
from exactph.arithmetic.numbers.lazy_reals import never_cancels
from exactph.arithmetic.numbers.rationals import smooth_ratio
from exactph.distributions.representation.pair import Representation, total

_SMALL_BLOCK = 64

# r_k as a numerator, a denominator, and a short number with all the denominator's primes.
_Unreduced = tuple[fmpz, fmpz, fmpz]


def scaled_series(pair: Representation, weights: Sequence[int]) -> tuple[Expr, ...]:
    """Return w_k r_k for k = 1, 2, ..., one for each weight.

    The choice of algorithm. Adding long fractions spends its time on gcds, so rational pairs work
    on integers over common denominators and reduce once: phase by phase if acyclic, else through
    the inverse of each cyclic block. For a few moments, a large block is only solved, not inverted.
    """
    pair, count = pair.visited, len(weights)
    blocks = diagonal_blocks(pair.rows) if pair.is_rational and pair.acyclic_order is None else []
    largest = max(map(len, blocks), default=0)
    if pair.is_rational and pair.acyclic_order is not None:
        unreduced = _acyclic_terms(pair, pair.acyclic_order)
    elif blocks and largest <= max(_SMALL_BLOCK, 4 * count):
        unreduced = _block_terms(pair, blocks)
    else:
        terms = _dense_terms(pair) if blocks and not pair.is_sparse else _exact_terms(pair)
        return tuple(to_sympy(w * term) for w, term in zip(weights, terms, strict=False))
    return tuple(
        smooth_ratio(top * weight, bottom, primes)
        for weight, (top, bottom, primes) in zip(weights, unreduced, strict=False)
    )


def _exact_terms(pair: Representation) -> Iterator[Number]:
    if never_cancels(pair.values) and not pair.symbols:
        return _lazy_terms(pair)
    alpha, rows = pair.numbers()
    return solved_terms(alpha, Elimination(negated(rows), vanishes))


def _lazy_terms(pair: Representation) -> Iterator[Expr]:
    rows, vector = negated(pair.rows), list(pair.alpha)
    while True:
        (vector,) = solve_left(rows, [vector])
        yield total(vector)


def solved_terms(alpha: Sequence[Number], solver: Elimination) -> Iterator[Number]:
    vector: list[Number] = [1] * len(alpha)
    while True:
        vector = [cancel(value) for value in solver.solve(vector)]
        yield dot(alpha, vector)


def _dense_terms(pair: Representation) -> Iterator[fmpq]:
    matrix, alpha = -pair.dense(), fmpq_mat([to_domain(pair.alpha)])
    vector, bottom = fmpz_mat([[1]] * pair.order), fmpz(1)
    while True:
        # FLINT would multiply the matrix by the long denominators of a fractional right side.
        vector, scale = matrix.solve(fmpq_mat(vector)).numer_denom()
        bottom *= scale
        yield (alpha * vector)[0, 0] / bottom


def _block_terms(pair: Representation, blocks: list[list[int]]) -> Iterator[_Unreduced]:
    """Solve x_B = (-T_BB)^-1 (v_B + sum_C T_BC x_C) again and again, block by block."""
    alpha, rows = pair.numbers()
    home = {i: place for place, block in enumerate(blocks) for i in block}

    def part(first: list[int], second: list[int]) -> fmpq_mat:
        return fmpq_mat([[rows[i].get(j, 0) for j in second] for i in first])

    inverses = [(-part(block, block)).inv().numer_denom() for block in blocks]
    links = [
        [
            (c, *part(block, blocks[c]).numer_denom())
            for c in {home[j] for i in block for j in rows[i]} - {b}
        ]
        for b, block in enumerate(blocks)
    ]
    starts: list[Any] = [
        (b, *fmpq_mat([[alpha[i] for i in block]]).numer_denom()) for b, block in enumerate(blocks)
    ]
    scales = {scale for *_, scale in chain(inverses, starts, *links)}
    primes = gmpy2.lcm(1, *map(int, scales))
    vector = [(fmpz_mat([[1]] * len(block)), fmpz(1)) for block in blocks]

    def products(factors: list[Any]) -> list[tuple[fmpz_mat, fmpz]]:
        return [(matrix * vector[c][0], scale * vector[c][1]) for c, matrix, scale in factors]

    while True:
        for b, (inverse, scale) in enumerate(inverses):
            top, bottom = _over_one_denominator([vector[b], *products(links[b])])
            vector[b] = inverse * top, scale * bottom
        top, bottom = _over_one_denominator(
            products([s for s in starts if not s[1].is_zero()] or starts)
        )
        yield mpz(int(top[0, 0])), mpz(int(bottom)), primes


def _over_one_denominator(terms: list[tuple[fmpz_mat, fmpz]]) -> tuple[fmpz_mat, fmpz]:
    common = reduce(fmpz.lcm, (bottom for _, bottom in terms))
    return reduce(add, (top * (common // bottom) for top, bottom in terms)), common


def _acyclic_terms(pair: Representation, order: Sequence[int]) -> Iterator[_Unreduced]:
    """Solve x_i = v_i / rate_i + sum_j jump_ij x_j again and again, in integers."""
    sojourns = [mpq(rate.q, rate.p) for rate in pair.rates]
    jumps = [
        [(j, mpq(value.p, value.q) * sojourns[i]) for j, value in row.items() if j != i]
        for i, row in enumerate(pair.rows)
    ]
    along_paths = [mpz(1)] * pair.order  # denominators of the products of jumps from each phase
    for i in order:
        along_paths[i] = gmpy2.lcm(1, *(p.denominator * along_paths[j] for j, p in jumps[i]))
    paths = gmpy2.lcm(1, *along_paths)
    step = paths * gmpy2.lcm(1, *(time.denominator for time in sojourns))
    weights = [(time * step).numerator for time in sojourns]
    start = math.lcm(*(value.q for value in pair.alpha))
    alpha = [(i, value.p * (start // value.q)) for i, value in enumerate(pair.alpha) if value.p]

    vector, bottom = [mpz(1)] * pair.order, mpz(start)
    while True:
        for i in order:
            value = vector[i] * weights[i]
            for j, p in jumps[i]:
                value += vector[j] if p == 1 else vector[j] // p.denominator * p.numerator
            vector[i] = value
        spare = gmpy2.gcd(paths, *vector) if paths != 1 else 1
        if spare != 1:
            vector = [value // spare for value in vector]
        bottom *= step // spare
        yield sum((vector[i] * weight for i, weight in alpha), mpz(0)), bottom, start * step
