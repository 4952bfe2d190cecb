"""The factorial moments of the number of arrivals in a window of a stationary MAP.

The k-th is k! times the corner entry of exp(t M), where M chains k arrivals through k - 1 copies of
the generator D = d0 + d1:

    M = [[0, pi d1, 0,  0   ],
         [0, D,     d1, 0   ],
         [0, 0,     D,  d1 1],
         [0, 0,     0,  0   ]]    for k = 3.
"""

import math
from collections.abc import Sequence

import sympy
from flint import arb, arb_mat
from sympy import Expr, S

from exactph.arithmetic.algebra.linear import solve_left
from exactph.arithmetic.algebra.sparse import transposed
from exactph.arithmetic.numbers.balls import working_precision
from exactph.arithmetic.numbers.enclosure import enclose, enclose_all
from exactph.distributions.continuous import PH
from exactph.distributions.operations import assembled
from exactph.distributions.representation.pair import total
from exactph.distributions.representation.shapes import first_phase
from exactph.traffic.map.matrices import Rows, added


def chained(d0: Rows, d1: Rows, after_arrival: Sequence[Expr], k: int) -> Rows:
    """Return M for k of 2 or more; `after_arrival` is pi d1."""
    size, generator = len(d0), added(d0, d1)
    rows: list[dict[int, Expr]] = [
        {1 + j: v for j, v in enumerate(after_arrival) if v is not S.Zero}
    ]
    for copy in range(k - 1):
        start = 1 + copy * size
        for own, arrivals in zip(generator, d1, strict=True):
            onward = arrivals if copy < k - 2 else {0: total(arrivals.values())}
            rows.append(
                {start + j: v for j, v in own.items()}
                | {start + size + j: v for j, v in onward.items()}
            )
    return (*rows, {})


def ball_matrix(rows: Rows, bits: int) -> arb_mat:
    matrix = arb_mat(len(rows), len(rows))
    balls = iter(enclose_all((value for row in rows for value in row.values()), bits))
    for i, row in enumerate(rows):
        for j in row:
            matrix[i, j] = next(balls)
    return matrix


def factorial_ball(chain: Rows, k: int, t: Expr, bits: int) -> arb:
    with working_precision(bits):
        return (
            math.factorial(k)
            * (ball_matrix(chain, bits) * enclose(t, bits)).exp()[0, len(chain) - 1]
        )


def factorial_formula(chain: Rows, k: int, t: Expr) -> Expr:
    """Read the closed form off a phase-type density.

    With h = (I - M)^-1 e_last, the matrix M - I scaled by h is a generator that ends only from the
    last phase, at rate 1. So the corner entry is exp(t) h_0 times its density.
    """
    size = len(chain)
    shifted = added(chain, [{i: -S.One} for i in range(size)])
    (h,) = solve_left(transposed(shifted), [first_phase(size, -S.One)[::-1]])
    rows = ({j: value * h[j] / h[i] for j, value in row.items()} for i, row in enumerate(shifted))
    time = sympy.Dummy("t", positive=True)
    density = PH._of(assembled(first_phase(size), rows)).pdf(time)
    terms = sympy.Add.make_args(sympy.expand_mul(density * sympy.exp(time)))
    return sympy.Add(*(sympy.powsimp(math.factorial(k) * h[0] * term) for term in terms)).subs(
        time, t
    )
