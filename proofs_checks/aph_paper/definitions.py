"""The plain definitions of Horváth and Telek's paper on matching more than three moments.

Lists of moments start at index 0. The reduced moments are r_i = m_i / i!. A series form is a vector
p and the means 1 / rate of its phases, so that its moments are polynomials.
"""

from functools import cache
from itertools import accumulate
from math import factorial, prod

import sympy
from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from exactph.strategies import cf1s


def variables(count):
    return list(fmpq_mpoly_ctx.get(("x", count), "lex").gens())


def rational(value):
    return fmpq(*map(int, sympy.Rational(value).as_numer_denom()))


def determinant(rows):
    """Expand by minors, which needs no division."""

    @cache
    def minor(columns):
        if not columns:
            return 1
        row = rows[-len(columns)]
        return sum(
            (-1) ** i * row[j] * minor(columns[:i] + columns[i + 1 :])
            for i, j in enumerate(columns)
        )

    return minor(tuple(range(len(rows))))


def hankel(terms):
    """Return the Hankel determinant of an odd number of terms."""
    size = (len(terms) + 1) // 2
    return determinant([terms[i : i + size] for i in range(size)])


def reduced_moments(p, means, last):
    """Return p (-T)^-i 1 for i = 0, ..., last."""
    found, vector = [], [1] * len(p)
    for _ in range(last + 1):
        found.append(sum(chance * v for chance, v in zip(p, vector, strict=True)))
        vector = list(accumulate(x * v for x, v in zip(means[::-1], vector[::-1], strict=True)))
        vector.reverse()
    return found


def raw(r):
    """Return m_1, m_2, ... as the library takes them."""
    return [sympy.Rational(int(v.p), int(v.q)) * factorial(i) for i, v in enumerate(r)][1:]


def normalized(m):
    """Equation (1)."""
    return [1] + [m[i] / (m[i - 1] * m[1]) for i in range(1, len(m))]


def from_normalized(n):
    """Equation (2): the reduced moments at mean 1, from n_2, n_3, ..."""
    return [fmpq(1), fmpq(1)] + [prod(n[: i - 1]) / factorial(i) for i in range(2, len(n) + 2)]


def relation(n):
    """Equations (20) and (21): the top and bottom of F_k, from n_2, ..., n_(k-1)."""
    k, r = len(n) + 2, from_normalized(n)
    terms = r[k % 2 :]
    return -k * hankel([*terms, 0]), r[-1] * hankel(terms[:-1])


def degrees(polynomial):
    return {sum(powers) for powers in polynomial.monoms()}


def extended(m, p, rate):
    """Equation (8)."""
    return [
        factorial(i)
        * (1 + p * sum(rate**j * m[j] / factorial(j) for j in range(1, i + 1)))
        / rate**i
        for i in range(len(m))
    ]


def free_extension(last):
    """Return free moments m_0 = 1, ..., m_last, and a free p and rate, as rational functions."""
    field, p, rate, *m = sympy.field(f"p, rate, m1:{last + 1}", sympy.QQ)
    return [field.one, *m], p, rate


def differences(r, rate):
    """Equation (12): p r_1, p r_2, ... of the rest, times the rate of the phase split off."""
    return [rate * r[i] - r[i - 1] for i in range(1, len(r))]


def b_equation(r):
    """Return the polynomial in b = rate m_1 - 1 that gives the rest one phase less."""
    return hankel(differences(r, fmpq_poly([1, 1]) / r[1]))


def reductions(r):
    """Yield b, a, the rate and the rest's reduced moments, by ascending b; the roots are rational.

    A root at which the paper's formulas divide by zero yields nothing.
    """
    for b in sorted(root for root, _ in b_equation(r).roots()):
        rate = (1 + b) / r[1]
        d = [value / rate for value in differences(r, rate)[:-1]]
        p = -hankel([0, *d]) / hankel(d[1:])
        if b != 0 and p != 0:
            yield b, b / p, rate, [fmpq(1), *(value / p for value in d[:-1])]


def solutions(r):
    """Yield the vector and the means at each leaf of figure 3, that of the largest b last."""
    if len(r) == 2:
        yield [fmpq(1)], [r[1]]
        return
    for b, a, rate, rest in reductions(r):
        for p, means in solutions(rest):
            yield [*(b / a * chance for chance in p), 1 - b / a], [*means, 1 / rate]


def vector_for(r, means):
    """Return the only vector that gives these phases the first moments, by Cramer's rule."""
    order = len(means)
    units = [[int(i == j) for j in range(order)] for i in range(order)]
    rows = [reduced_moments(unit, means, order - 1) for unit in units]
    whole = determinant(rows)
    return [determinant([*rows[:i], r[:order], *rows[i + 1 :]]) / whole for i in range(order)]


def canonical_forms(max_order, min_order=2):
    """Draw the vector, means and 2N - 1 reduced moments of forms that need all N phases."""

    def plain(d):
        p, means = [*map(rational, d.alpha)], [-1 / rational(v) for v in d.matrix.diagonal()]
        return p, means, reduced_moments(p, means, 2 * d.order - 1)

    return cf1s(min_order, max_order).map(plain)


def free_form(order):
    """Return a vector that sums to 1 and means, all free."""
    free = variables(2 * order - 1)
    return [*free[order:], 1 - sum(free[order:])], free[:order]
