"""Everything that reaches past the public interfaces of sympy and mpmath.

Each function is here because the public way rounds, re-sorts, or takes a gcd of long numbers again.
`tests/arithmetic/numbers/test_sympy_internals.py` states what each assumes. The documented hooks
for subclasses (`_eval_*`, `_sympystr`, `_latex` and its `printer._print`) stay in their classes.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import mpmath
from mpmath import libmp
from sympy import EXRAW, AccumBounds, Basic, Expr, Float, ImmutableMatrix, Rational
from sympy.core.cache import clear_cache
from sympy.core.sympify import converter
from sympy.multipledispatch import dispatch
from sympy.polys.matrices import DomainMatrix

# The number mantissa * 2**exponent. One that is returned has an odd mantissa, or is (0, 0).
Binary = tuple[int, int]

_Mpf = TypeVar("_Mpf", bound=mpmath.mpf)


def is_binary(value: object) -> bool:
    """Tell whether mpmath takes a value for a real floating-point number, finite or not."""
    return hasattr(value, "_mpf_")


def binary_of(value: mpmath.mpf | Float) -> Binary:
    """Return the exact value of a finite float. `mpf.man_exp` would lose its sign."""
    return _signed(value._mpf_)


def mantissa_bits(value: mpmath.mpf) -> int:
    return int(value._mpf_[3])


def precision_of(value: Float) -> int:
    """Return the bits that a `Float` was made with, which its value alone does not show."""
    return int(value._prec)


def digits_in(bits: int) -> int:
    """Return the decimal digits that sympy and mpmath show at a precision."""
    return int(libmp.prec_to_dps(bits))


def round_binary(number: Binary, bits: int) -> Binary:
    return _signed(libmp.from_man_exp(*number, bits, "n"))


def round_ratio(top: int, bottom: int, bits: int) -> Binary:
    return _signed(libmp.from_rational(top, bottom, bits, "n"))


def binary_text(number: Binary, digits: int) -> str:
    """Write `digits` significant digits, trailing zeros included."""
    return str(libmp.to_str(libmp.from_man_exp(*number), digits, strip_zeros=False))


def binary_to_double(number: Binary) -> float:
    return float(libmp.to_float(libmp.from_man_exp(*number), rnd="n"))


def binary_to_mpf(number: Binary, kind: type[_Mpf]) -> _Mpf:
    """Build an `mpf`, or one of a subclass, without rounding to mpmath's global precision."""
    value = object.__new__(kind)
    value._mpf_ = libmp.from_man_exp(*number)
    return value


def binary_to_float(number: Binary, bits: int) -> Float:
    """Round to a `Float` of this precision, whatever the exponent. Zero stays exact."""
    return Float._new(libmp.from_man_exp(*number, bits, "n"), bits)


def decimal_to_float(significand: int, exponent: int, digits: int) -> Float:
    """Return the `Float` that prints significand * 10**exponent with `digits` digits."""
    bits = libmp.dps_to_prec(digits)
    scale, shift = _signed(libmp.mpf_pow_int(libmp.from_int(10), exponent, 2 * bits + 64))
    return binary_to_float((significand * scale, shift), bits)


def _signed(parts: tuple[int, int, int, int]) -> Binary:
    negative, mantissa, exponent, _ = parts
    return int(-mantissa if negative else mantissa), int(exponent)


def reduced_rational(top: int, bottom: int, kind: type[Rational] = Rational) -> Rational:
    """Build a fraction that is in lowest terms already, without another gcd."""
    return kind.from_coprime_ints(top, bottom)


def unevaluated(kind: type[Basic], *args: Basic) -> Basic:
    """Build a node from its arguments, past its class's own checks and simplifications."""
    return Basic.__new__(kind, *args)


def presorted(kind: type[Expr], args: Sequence[Expr], commutative: bool | None = None) -> Expr:
    """Build a sum or a product of arguments that are collected and in sympy's order already."""
    return kind._from_args(args, commutative)


def rebuilt(kind: type[Expr], value: Expr) -> Expr:
    """Give the same arguments, in the same order, to another class."""
    if value.is_Add or value.is_Mul:
        return presorted(kind, value.args)
    node = unevaluated(kind, *value.args)
    if value.is_Pow:
        node.is_commutative = value.is_commutative
    return node


def lookalike_class(kind: type, *mixins: type, **members: object) -> type:
    """Derive a class that sympy hashes and sorts as `kind`, which it does by the class's name."""
    members = {"__slots__": (), "func": property(lambda _: kind), **members}
    return type(kind)(kind.__name__, (*mixins, kind), members)


def matrix_as_given(
    kind: type[ImmutableMatrix], shape: tuple[int, int], entries: Mapping[tuple[int, int], Expr]
) -> ImmutableMatrix:
    """Build a matrix that keeps these very objects, where sympy would convert the fractions."""
    return kind._fromrep(DomainMatrix.from_dok(entries, shape, EXRAW))


def forget_cached_expressions() -> None:
    """Keep sympy from answering with an equal expression that it built before."""
    clear_cache()


def register_conversion(kind: type, convert: Callable[..., Expr]) -> None:
    """Make `sympify` use `convert`, ahead of its rule for a base class."""
    converter[kind] = convert


def register_comparison(kind: type, side: Callable[[Expr, Expr], int | None]) -> None:
    """Make inequalities with a `kind` on either side go by the sign that `side` gives."""

    def _eval_is_ge(first: Expr, second: Expr) -> bool | None:  # sympy finds it by this name
        found = side(first, second)
        return None if found is None else found >= 0

    for other in kind, AccumBounds, Expr:
        dispatch(kind, other, on_ambiguity=lambda *_: None)(_eval_is_ge)
        dispatch(other, kind, on_ambiguity=lambda *_: None)(_eval_is_ge)
