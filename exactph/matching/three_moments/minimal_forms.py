"""The representations of fewest phases for two or three moments.

Each takes the terms r_k of a transform, and so serves both kinds of time: in discrete time a phase
must last at least one step on average.
"""

from collections.abc import Iterator, Sequence

from sympy import Dummy, Expr, Poly, Rational, S, factorial, ff

from exactph.arithmetic.algebra.roots import exact_root, square_root
from exactph.arithmetic.algebra.series import integer_polynomial
from exactph.arithmetic.numbers.balls import precisions
from exactph.arithmetic.numbers.domains import to_sympy, to_sympy_all
from exactph.arithmetic.numbers.isolation import real_roots
from exactph.arithmetic.numbers.rationals import all_rational
from exactph.arithmetic.numbers.signs import ascending, compare, is_zero, rounded_rational, sign
from exactph.errors import UndecidedError
from exactph.matching.three_moments.erlang_blocks import Block, ErlangBlocks, with_phases
from exactph.matching.three_moments.n3_bounds import n3_range

_MOST_DIGITS = 4_096


def exponential(mean: Expr) -> ErlangBlocks:
    return ErlangBlocks.of(Block(1, mean, S.One))


def two_moment_form(order: int, mean: Expr, n2: Expr, discrete: bool) -> ErlangBlocks:
    """Match two moments at their least order.

    Two phases take a Coxian whose first phase has half the mean (Marie), or is a single step. More
    take a mixture of Erlang(n) and Erlang(n-1) of one rate (Tijms).
    """
    if order == 1:
        return exponential(mean)
    if order == 2 and (not discrete or compare(n2, S(2)) > 0):
        first = S.One if discrete else mean / 2
        _, s1, s2 = with_phases([S.One, mean, n2 * mean**2 / 2], -1, first)
        return ErlangBlocks.of(Block(1, first, S.One, s1**2 / s2), Block(1, s2 / s1))
    scv = n2 - 1
    skipped = to_sympy((order * scv - _root(order * (n2 - order * scv))) / n2)
    time = mean / (order - skipped)
    return ErlangBlocks.of(Block(1, time, 1 - skipped), Block(order - 1, time, skipped))


def three_moment_form(order: int, n2: Expr, n3: Expr) -> ErlangBlocks:
    """Match a mean of 1, n2 and n3 at their least order (Bobbio, Horváth and Telek)."""
    if order == 1:
        return exponential(S.One)
    if found := erlang_first(order, n2, n3):
        return found
    terms = to_sympy_all([1, 1, n2 / 2, n2 * n3 / 6])
    found = (_exponential_first if all_rational(terms) else _near_exponential_first)(order, terms)
    if found is None:
        raise UndecidedError("the moments could not be told from the border of their order")
    return found


def erlang_first(order: int, n2: Expr, n3: Expr) -> ErlangBlocks | None:
    """Return an optional Erlang(n-1) and then an exponential, with a mean of 1, if there is one."""
    for share in _erlang_shares(order, n2, n3):
        second = to_sympy(n2 / 2 - 1 + share)
        if min(sign(share), sign(1 - share), sign(second)) > 0:
            time = to_sympy(2 * second / (order * share))
            entry = to_sympy(share / ((order - 1) * time))
            if (skipped := sign(1 - entry)) >= 0:
                entry = entry if skipped else S.One
                return ErlangBlocks.of(
                    Block(order - 1, time, entry), Block(1, 1 - share, 1 - entry)
                )
    return None


def coxian_blocks(terms: Sequence[Expr]) -> list[Block] | None:
    """Return the Coxian of at most two phases with the terms 1, r1, r2, r3, not yet entered."""
    _, mean, r2, r3 = terms
    if sign(mean) <= 0 or sign(r2) <= 0:
        return None
    n2, n3 = to_sympy(2 * r2 / mean**2), to_sympy(3 * r3 / (mean * r2))
    if is_zero(n2 - 2) and is_zero(n3 - 3):
        return [Block(1, mean, onward=S.Zero)]
    if (form := erlang_first(2, n2, n3)) is None:
        return None
    optional, certain = form.scaled(mean).blocks
    return [Block(1, certain.time, onward=optional.entry), Block(1, optional.time, onward=S.Zero)]


def _erlang_shares(n: int, n2: Expr, n3: Expr) -> list[Expr]:
    """Solve for v, the Erlang block's share of the mean; the larger first.

    Taking off the exponential leaves terms s_k, and an optional Erlang(n-1) has s1 s3 = c s2^2.
    """
    ends = n3_range(n, n2)
    if ends and ends.upper and n > 2 and ends.upper.side_of(n3) == 0:
        return [to_sympy((1 - _root(ends.upper.radicand)) * Rational(n - 1, n))]
    c, r2, r3 = Rational(2 * (n + 1), 3 * n), n2 / 2, n2 * n3 / 6
    square, linear, constant = to_sympy_all([c - r2, r3 - r2 - 2 * c * (r2 - 1), c * (r2 - 1) ** 2])
    if is_zero(square):
        return [] if is_zero(linear) else [to_sympy(constant / linear)]
    if is_zero(constant):
        return [to_sympy(linear / square)]
    if sign(discriminant := to_sympy(linear**2 - 4 * square * constant)) < 0:
        return []
    root = _root(discriminant)
    shares = to_sympy_all((linear + side * root) / (2 * square) for side in (1, -1))
    return sorted(shares, key=ascending, reverse=True)


def _exponential_first(order: int, terms: Sequence[Expr]) -> ErlangBlocks | None:
    """Return an optional exponential and then an Erlang(n-1), for rational terms."""
    for time in _erlang_times(order, terms):
        _, s1, s2, _ = with_phases(terms, 1 - order, time)
        if sign(s1) > 0 and sign(s2 - s1**2) >= 0:
            entry = to_sympy(s1**2 / s2)
            return ErlangBlocks.of(Block(1, s2 / s1, entry), Block(order - 1, time, 1 - entry))
    return None


def _erlang_times(order: int, terms: Sequence[Expr]) -> Iterator[Expr]:
    """Solve a quartic: taking off the Erlang leaves an optional exponential if s1 s3 = s2^2."""
    time = Dummy()
    signed = [(-1) ** j * ff(order - 1, j) / factorial(j) for j in range(4)]
    s1, s2, s3 = (
        Poly([signed[j] * terms[k - j] for j in range(k, -1, -1)], time) for k in (1, 2, 3)
    )
    quartic = integer_polynomial(tuple((s1 * s3 - s2**2).all_coeffs()[::-1]))
    roots = (exact_root(root) for root, _ in real_roots(quartic))
    return (root for root in roots if sign(root) > 0)


def _near_exponential_first(order: int, terms: Sequence[Expr]) -> ErlangBlocks | None:
    """For irrational terms, round the time of n - 2 phases, and let a Coxian take up the rest."""
    for digits in precisions(8, _MOST_DIGITS):
        if near := _exponential_first(order, [rounded_rational(term, digits) for term in terms]):
            time = rounded_rational(near.times[-1], digits)
            if rest := coxian_blocks(with_phases(terms, 2 - order, time)):
                return ErlangBlocks.of(Block(order - 2, time, S.One), *rest)
    return None


def _root(value: Expr) -> Expr:
    return S.Zero if is_zero(value) else square_root(to_sympy(value))
