"""The series r_0, r_1, ... of an M/G/1 queue's laws, from that of the service time."""

import math
from collections.abc import Sequence

from sympy import Expr, S

from exactph.arithmetic.algebra.sparse import dot
from exactph.arithmetic.numbers.domains import Number, cancel, to_domain_together, to_sympy_all


def waiting_series(service: Sequence[Expr], rate: Expr, load: Expr) -> tuple[Expr, ...]:
    """Return one term fewer than the service time has, by Takács' recursion.

    w_k = rate / (1 - load) * (r_2 w_(k-1) + ... + r_(k+1) w_0).
    """
    terms, (arrivals, busy) = to_domain_together(service, [rate, load])
    waits: list[Number] = [1]
    for k in range(1, len(terms) - 1):
        waits.append(cancel(arrivals / (1 - busy) * dot(terms[2 : k + 2], reversed(waits))))
    return to_sympy_all(waits)


def count_series(time: Sequence[Expr], rate: Expr) -> tuple[Expr, ...]:
    """Return the series of the number of Poisson arrivals during a time.

    Its binomial moments are rate^k r_k, and the series holds the rising ones.
    """
    terms, (arrivals,) = to_domain_together(time, [rate])
    binomial = [term * arrivals**k for k, term in enumerate(terms)][1:]
    rising = (
        sum(math.comb(n, k) * binomial[k] for k in range(n + 1)) for n in range(len(binomial))
    )
    return (S.One, *to_sympy_all(rising))
