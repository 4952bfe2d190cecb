"""Cancelling in expressions, by treating them as rational functions of their irrational parts.

What cancels here is truly equal. What does not may still be equal, so no decision rests on it.
"""

import math
from collections.abc import Sequence

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

from exactph.arithmetic.numbers.expression_trees import fold
from exactph.arithmetic.numbers.lazy_reals import ExactReal, Root
from exactph.arithmetic.numbers.rationals import from_fmpq, to_fmpq

_MOST_TERMS = 5_000
_MOST_EXPONENT = 20_000

_Quotient = tuple[fmpq_mpoly, fmpq_mpoly]


class _TooLargeError(Exception):
    """Multiplying out would cost more than it can give."""


def tidy(value: Expr) -> Expr:
    """Return the same value over one denominator, with common factors cancelled.

    >>> tidy(sympy.gamma(sympy.Rational(8, 3)) / sympy.gamma(sympy.Rational(5, 3)))
    5/3
    >>> tidy(1 / (1 + sympy.sqrt(2)))
    -1 + sqrt(2)
    """
    if value.is_Atom or all(map(_is_lazy_term, sympy.Add.make_args(value))):
        return value
    try:
        top, bottom = _cancel(value)
        if bottom.is_Add and _square_roots_only(bottom):
            top, bottom = _rationalize(top, bottom)
    except _TooLargeError:
        return value
    if bottom == 0:
        raise ZeroDivisionError("the expression divides by zero")
    if top.free_symbols or bottom.free_symbols:
        content, primitive = top.as_content_primitive()
        return sympy.factor_terms(primitive) / bottom * content
    return top / bottom if bottom.is_Add else sympy.expand_mul(top / bottom, deep=False)


def _is_lazy_term(term: Expr) -> bool:
    """Tell a rational multiple of 1 or of a lazy real. sympy collects those by itself."""
    return term.is_Rational or isinstance(term.as_coeff_Mul(rational=True)[1], ExactReal)


def _parts(node: Expr) -> Sequence[Expr]:
    if node.is_Add or node.is_Mul:
        return node.args
    if node.is_Pow and node.exp.is_Integer and abs(node.exp) <= _MOST_EXPONENT:
        return (node.base,)
    rewritten = _rewritten(node)
    return () if rewritten is None else (rewritten,)


def _rewritten(node: Expr) -> Expr | None:
    """Express a node through the generator that it shares with its relatives."""
    if node.func is sympy.gamma and node.args[0].is_Rational and 1 < node.args[0] < 10_000:
        whole = node.args[0].p // node.args[0].q
        if (rest := node.args[0] - whole) == 0:  # left unevaluated; gamma(0) is no generator
            return sympy.factorial(whole - 1)
        return from_fmpq(math.prod(to_fmpq(rest) + k for k in range(whole))) * sympy.gamma(rest)
    if node.is_Pow or node.func is sympy.exp:
        base, exponent = node.as_base_exp()
        if exponent.is_Rational and exponent.p != 1 and abs(exponent.p) <= _MOST_EXPONENT:
            return sympy.Pow(base ** sympy.Rational(1, exponent.q), exponent.p, evaluate=False)
    return None


def _cancel(value: Expr) -> tuple[Expr, Expr]:
    found: dict[Expr, int] = {}

    def collect(node: Expr, parts: list[None]) -> None:
        if not parts and not node.is_Rational:
            found[node] = len(found)

    fold([value], _parts, collect)
    ring = fmpq_mpoly_ctx.get(("g", max(len(found), 1)), "lex")
    one = ring.constant(1)

    def combine(node: Expr, parts: list[_Quotient]) -> _Quotient:
        if node.is_Rational:
            return ring.constant(to_fmpq(node)), one
        if not parts:
            return ring.gen(found[node]), one
        if node.is_Pow and node.exp.is_Integer:
            return _power(parts[0], node.exp.p)
        top, bottom = parts[0]
        for other_top, other_bottom in parts[1:]:
            if node.is_Add:
                top = _product(top, other_bottom) + _product(other_top, bottom)
            else:
                top = _product(top, other_top)
            bottom = _product(bottom, other_bottom)
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    top, bottom = fold([value], _parts, combine)[0]
    generators = list(found) or [sympy.S.One]
    if (constant := _rational_value(top, bottom, generators)) is not None:
        return constant, sympy.S.One
    if not value.free_symbols:
        scale = bottom.leading_coefficient()
        return _expression(top / scale, generators), _expression(bottom / scale, generators)
    scale, factors = bottom.factor()
    powers = [_expression(factor, generators) ** int(power) for factor, power in factors]
    return _expression(top / scale, generators), sympy.Mul(*powers)


def _rational_value(top: fmpq_mpoly, bottom: fmpq_mpoly, generators: list[Expr]) -> Expr | None:
    """Return the quotient if the minimal polynomials of the roots in it make it rational."""
    roots = [
        (x, root)
        for x, root in zip(top.context().gens(), generators, strict=True)
        if isinstance(root, Root)
    ]
    for x, root in roots:
        if max(*top.degrees(), *bottom.degrees()) >= len(root.coefficients) - 1:
            minimal = sum(value * x**power for power, value in enumerate(root.coefficients))
            top, bottom = top % minimal, bottom % minimal
    if not roots or bottom.is_zero():
        return None
    ratio = top.leading_coefficient() / bottom.leading_coefficient()
    return from_fmpq(ratio) if top == bottom * ratio else None


def _product(first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
    if len(first) * len(second) > 200 * _MOST_TERMS or len(result := first * second) > _MOST_TERMS:
        raise _TooLargeError
    return result


def _power(base: _Quotient, exponent: int) -> _Quotient:
    top, bottom = base if exponent > 0 else base[::-1]
    if bottom.is_zero():
        raise ZeroDivisionError("the expression divides by zero")
    terms = max(len(top), len(bottom))
    if math.comb(terms + abs(exponent) - 1, terms - 1) > 200 * _MOST_TERMS:
        raise _TooLargeError
    return _product(top ** abs(exponent), top**0), _product(bottom ** abs(exponent), bottom**0)


def _expression(polynomial: fmpq_mpoly, generators: list[Expr]) -> Expr:
    terms = []
    for powers, coefficient in polynomial.terms():
        factors = [base ** int(power) for base, power in zip(generators, powers, strict=True)]
        term = sympy.Mul(from_fmpq(coefficient), *factors)
        # The square of sqrt(1 + sqrt(2)) comes back as a sum inside the product.
        terms.append(sympy.expand_mul(term, deep=False) if term.is_Mul else term)
    return sympy.Add(*terms)


def _is_square_root(node: Expr) -> bool:
    return node.is_Pow and node.base.is_Integer and node.exp is sympy.S.Half


def _square_roots_only(total: Expr) -> bool:
    """Tell a short sum of rational multiples of square roots, which sympy can rationalize."""
    rests = [term.as_coeff_Mul()[1] for term in total.args]
    return len(rests) <= 4 and all(rest == 1 or _is_square_root(rest) for rest in rests)


def _rationalize(top: Expr, bottom: Expr) -> tuple[Expr, Expr]:
    if len(bottom.args) == 2:
        conjugate = bottom.args[0] - bottom.args[1]
        if (norm := bottom.args[0] ** 2 - bottom.args[1] ** 2) != 0:
            return _cancel(top * conjugate / norm)
    return _cancel(top * sympy.radsimp(1 / bottom))
