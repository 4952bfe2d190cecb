"""From a representation to its moments: r_k = alpha (-T)^-k 1, and m_k = k! r_k."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import gmpy2
from flint import fmpq, fmpq_mat, fmpz_mat
from gmpy2 import mpq, mpz
from sympy import Expr

from exactph.arithmetic.balls import accuracy, precisions, working_precision
from exactph.arithmetic.enclosure import enclose_all
from exactph.arithmetic.fields import Number, finished, settled, vanishes, working
from exactph.arithmetic.rationals import smooth_ratio
from exactph.arithmetic.signs import equal, precision_budget
from exactph.arithmetic.sparse import Elimination, Rows, dot
from exactph.distributions.pair import Pair

_AGREEING_BITS = 256

# r_k as a numerator, a denominator, and a short number with all the denominator's primes.
_Unreduced = tuple[Any, Any, Any]


def scaled_series(pair: Pair, weights: Sequence[int]) -> tuple[Expr, ...]:
    """Return w_k r_k for k = 1, 2, ..., one for each weight.

    The choice of algorithm. Adding long fractions spends its time on gcds, so rational pairs work
    on integers over a common denominator and reduce once: by back substitution if acyclic, else
    through the dense inverse. A few moments of a cyclic pair need no inverse, only solutions.
    """
    pair, count = pair.visited, len(weights)
    if pair.is_rational and pair.acyclic_order is not None:
        unreduced = _acyclic_terms(pair, pair.acyclic_order)
    elif pair.is_rational and count > max(pair.order // 4, 4) * (1 + 3 * pair.is_sparse):
        unreduced = _inverse_terms(pair)
    else:
        terms = (
            _dense_terms(pair) if pair.is_rational and not pair.is_sparse else _exact_terms(pair)
        )
        return tuple(finished(w * term) for w, term in zip(weights, terms, strict=False))
    return tuple(
        smooth_ratio(top * weight, bottom, primes)
        for weight, (top, bottom, primes) in zip(weights, unreduced, strict=False)
    )


def encloses_series(pair: Pair, terms: Sequence[Expr]) -> bool:
    """Tell whether balls computed from the entries alone meet 1, r_1, r_2, ... to 256 bits."""
    if terms[0] != 1:
        return False
    if pair.symbols:
        return all(map(equal, scaled_series(pair, [1] * (len(terms) - 1)), terms[1:]))
    for bits in precisions(2 * _AGREEING_BITS, precision_budget(pair.values)):
        (alpha, rows), wanted = pair.balls(bits), enclose_all(terms[1:], bits)
        with working_precision(bits):
            solver = Elimination(negated(rows), lambda ball: ball.is_zero())
            forward = list(islice(_solved_terms(alpha, solver), len(wanted)))
        if not all(ball.overlaps(goal) for ball, goal in zip(forward, wanted, strict=True)):
            return False
        if min(map(accuracy, forward + wanted)) >= _AGREEING_BITS:
            return True
    return False


def negated(rows: Rows) -> list[dict[int, Number]]:
    return [{j: -value for j, value in row.items()} for row in rows]


def _exact_terms(pair: Pair) -> Iterator[Number]:
    alpha, rows = pair.numbers()
    return _solved_terms(alpha, Elimination(negated(rows), vanishes))


def _solved_terms(alpha: Sequence[Number], solver: Elimination) -> Iterator[Number]:
    vector: list[Number] = [1] * len(alpha)
    while True:
        vector = [settled(value) for value in solver.solve(vector)]
        yield dot(alpha, vector)


def _dense_terms(pair: Pair) -> Iterator[fmpq]:
    matrix, alpha = -pair.dense(), fmpq_mat([working(pair.alpha)])
    vector = fmpq_mat([[1]] * pair.order)
    while True:
        vector = matrix.solve(vector)
        yield (alpha * vector)[0, 0]


def _inverse_terms(pair: Pair) -> Iterator[_Unreduced]:
    inverse, step = (-pair.dense()).inv().numer_denom()
    alpha, start = fmpq_mat([working(pair.alpha)]).numer_denom()
    vector, bottom = fmpz_mat([[1]] * pair.order), mpz(int(start))
    while True:
        vector, bottom = inverse * vector, bottom * int(step)
        yield mpz(int((alpha * vector)[0, 0])), bottom, int(start * step)


def _acyclic_terms(pair: Pair, order: Sequence[int]) -> Iterator[_Unreduced]:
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
