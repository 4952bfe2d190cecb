"""Irrational numbers as sympy atoms whose digits come from balls.

sympy's own evaluation gives up on heavy cancellation, and its `CRootOf` factors and isolates again
what FLINT has already. These atoms are cheap to build, and every digit of their `evalf` is right.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import ClassVar

import mpmath
import sympy
from flint import arb, fmpz
from sympy import AtomicExpr, CRootOf, Expr, Float, PurePoly
from sympy.printing.printer import Printer

from exactph.arithmetic.numbers.balls import accuracy, precisions
from exactph.arithmetic.numbers.decimals import round_ball
from exactph.arithmetic.numbers.enclosure import Enclosed, operands
from exactph.arithmetic.numbers.expression_trees import OWN_FORMS, Result
from exactph.arithmetic.numbers.heights import Height
from exactph.arithmetic.numbers.isolation import Coefficients, RealRoot, isolate
from exactph.arithmetic.numbers.rationals import from_fmpq
from exactph.arithmetic.numbers.sympy_internals import (
    binary_to_float,
    forget_cached_expressions,
    unevaluated,
)
from exactph.errors import UndecidedError

_X = sympy.Symbol("x")
_SHOWN_DIGITS = 12
_DOUBLE_DIGITS = 20
_MPMATH_DIGITS = 100


class _Atom(Enclosed):
    """What sympy asks of a real number, answered from its enclosures."""

    __slots__ = ()

    def accurate_ball(self, bits: int) -> arb:
        for working in precisions(bits + 16, 4 * bits + (1 << 20)):
            ball = self.enclosure(working)
            if accuracy(ball) >= bits:
                return ball
        raise UndecidedError("a number could not be told from zero at any precision tried")

    def _eval_evalf(self, prec: int, **_: object) -> Float:
        mantissa, exponent = self.accurate_ball(prec + 8).mid().man_exp()
        return binary_to_float((int(mantissa), int(exponent)), prec)

    def _eval_conjugate(self) -> "_Atom":
        return self

    def _pythoncode(self, _: object) -> str:
        """Write the number for `sympy.lambdify`."""
        return f"({round_ball(self.accurate_ball, _DOUBLE_DIGITS)})"

    _lambdacode = _numpycode = _cupycode = _jaxcode = _pythoncode

    def _mpmathcode(self, printer: Printer) -> str:
        return str(printer._print(sympy.N(self, max(_MPMATH_DIGITS, mpmath.mp.dps + 10))))


class Root(_Atom, CRootOf):
    """A real root of an irreducible polynomial; equal to sympy's `CRootOf` for the same root."""

    is_real = True
    is_rational = False
    __slots__ = ("_hash", "isolated")
    _hash: int
    isolated: RealRoot

    def __new__(cls, *args: object, **options: object) -> Expr:
        return adopt_root(CRootOf(*args, **options))

    @classmethod
    def of(cls, isolated: RealRoot) -> "Root":
        root = unevaluated(cls)
        root.poly = _pure_polynomial(tuple(isolated.polynomial.coeffs()))
        root.index, root.isolated = isolated.index, isolated
        root._hash = hash((CRootOf.__name__, root.poly, root.index))
        return root

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # sympy recognises and sorts a `CRootOf` by this attribute, not by `isinstance`.
        return CRootOf

    @property
    def func(self) -> type:
        return Root

    def doit(self, **_: object) -> "Root":
        return self

    @property
    def coefficients(self) -> Coefficients:
        return tuple(self.isolated.polynomial.coeffs())

    def enclosure(self, bits: int) -> arb:
        return self.isolated.enclosure(bits)

    def _eval_is_extended_positive(self) -> bool:
        return self.accurate_ball(2) > 0

    def _eval_is_extended_negative(self) -> bool:
        return self.accurate_ball(2) < 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, CRootOf):
            return False
        return self is other or (self.index == other.index and self.poly == other.poly)

    def __hash__(self) -> int:
        return self._hash

    def __reduce_ex__(self, _: object) -> tuple[object, ...]:
        return numbered_root, (self.coefficients, self.index)

    def _printed(self, printer: Printer, pattern: str) -> str:
        coefficients = [from_fmpq(value) for value in self.coefficients]
        terms = [sympy.Mul(value, _X**power) for power, value in enumerate(coefficients[1:], 1)]
        if self.isolated.polynomial.height_bits() < 2_000:
            return pattern % (printer._print(sympy.Add(coefficients[0], *terms)), self.index)
        text = " + ".join(
            f"({printer._print(value)})*{printer._print(_X**power)}"
            for power, value in enumerate(coefficients)
        )
        return pattern % (text, self.index)

    def _sympystr(self, printer: Printer) -> str:
        return self._printed(printer, "CRootOf(%s, %d)")

    def _latex(self, printer: Printer) -> str:
        return self._printed(printer, r"\operatorname{CRootOf}\left(%s, %d\right)")


@lru_cache(maxsize=64)
def _pure_polynomial(coefficients: Coefficients) -> PurePoly:
    return PurePoly.from_list([int(value) for value in reversed(coefficients)], _X, domain="ZZ")


def numbered_root(coefficients: Coefficients, index: int) -> Root:
    """Return the real root of an irreducible polynomial with `index` real roots below it."""
    return Root.of(isolate(coefficients)[index])


def adopt_root(value: Expr) -> Expr:
    """Replace each real `CRootOf` in an expression by its `Root`."""
    replacements = {root: _own_root(root) for root in value.atoms(CRootOf) if type(root) is CRootOf}
    if replacements:
        forget_cached_expressions()  # the equal ones hold sympy's own roots
    return value.xreplace(replacements)


def _own_root(root: CRootOf) -> Expr:
    coefficients = tuple(fmpz(int(term)) for term in reversed(root.poly.all_coeffs()))
    is_real = root.index < len(isolate(coefficients))
    return numbered_root(coefficients, root.index) if is_real else root


OWN_FORMS[CRootOf] = _own_root


class _Key(sympy.Tuple):
    """A tuple that keeps its hash, which every member of a long vector asks for."""

    __hash__ = sympy.Basic.__hash__


class LazyRealVector(ABC):
    """Real numbers that one computation yields together from lists of exact inputs."""

    name: ClassVar[str]
    is_algebraic: ClassVar[bool] = True  # whether algebraic inputs always give algebraic members
    may_cancel: ClassVar[bool] = True  # whether a formula in the members can come out short

    def __init__(self, *inputs: Sequence[Expr]) -> None:
        self.inputs = tuple(tuple(values) for values in inputs)
        self.key = _Key(sympy.Symbol(self.name), *map(_tuple, self.inputs))
        self._best: tuple[int, list[arb]] = (0, [])

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def _enclose(self, bits: int) -> list[arb] | None:
        """Return a ball for each member, or None where this precision is too low."""

    def heights(self, inputs: list[list[Height]]) -> list[Height] | None:
        """Return separation data for each member, where the vector has any."""
        return None

    def explicit(self, index: int) -> Expr | None:
        """Return a member as a formula in the inputs, where there is one."""
        return None

    def enclosures(self, bits: int) -> list[arb]:
        best = self._best
        if best[0] < bits:
            best = self._best = bits, self._enclose(bits) or [arb.nan()] * len(self)
        return best[1]

    def members(self) -> list[Expr]:
        return [ExactReal(self, index) for index in range(len(self))]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LazyRealVector) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self.inputs


def _tuple(values: Sequence[Expr]) -> sympy.Tuple:
    return sympy.Tuple(*values, sympify=False)


class ExactReal(_Atom, AtomicExpr):
    """A member of a `LazyRealVector`. It prints by its first digits; `doit()` gives its formula."""

    is_real = True
    is_number = True
    is_commutative = True
    __slots__ = ("index", "vector")
    vector: LazyRealVector
    index: int

    def __new__(cls, vector: LazyRealVector, index: int) -> "ExactReal":
        member = super().__new__(cls)
        member.vector, member.index = vector, index
        return member

    def __reduce_ex__(self, _: object) -> tuple[object, ...]:
        return ExactReal, (self.vector, self.index)

    def _hashable_content(self) -> tuple[object, ...]:
        return self.index, self.vector.key

    def enclosure(self, bits: int) -> arb:
        return self.vector.enclosures(bits)[self.index]

    def sort_key(self, order: str | None = None) -> tuple[object, ...]:
        return self.class_key(), (1, (f"{self.index:06}",)), sympy.S.One.sort_key(), sympy.S.One

    def doit(self, **hints: object) -> Expr:
        formula = self.vector.explicit(self.index)
        return self if formula is None else formula.doit(**hints)

    def _eval_is_algebraic(self) -> bool | None:
        inputs = (value for values in self.vector.inputs for value in values)
        return (self.vector.is_algebraic and all(x.is_algebraic for x in inputs)) or None

    def _sympystr(self, _: object) -> str:
        return f"ExactReal(~{round_ball(self.accurate_ball, _SHOWN_DIGITS)})"

    def _latex(self, _: object) -> str:
        return rf"\left(\approx {round_ball(self.accurate_ball, _SHOWN_DIGITS).latex()}\right)"

    _sympyrepr = _sympystr


def is_opaque(values: Iterable[Expr]) -> bool:
    """Tell whether any value holds a number without a formula, in which formulas would swell."""
    return any(not value.is_Rational and value.has(CRootOf, ExactReal) for value in values)


def never_cancels(values: Iterable[Expr]) -> bool:
    """Tell whether any value holds a number in which formulas are not worth writing out."""
    atoms = (atom for value in values if not value.is_Rational for atom in value.atoms(ExactReal))
    return any(not atom.vector.may_cancel for atom in atoms)


def definition(node: Expr | LazyRealVector) -> Sequence[Expr | LazyRealVector]:
    """Return the parts of a node, looking through atoms to what defines them."""
    if isinstance(node, ExactReal):
        return (node.vector,)
    if isinstance(node, LazyRealVector):
        return [value for values in node.inputs for value in values]
    return operands(node)


def regroup(vector: LazyRealVector, flat: list[Result]) -> list[list[Result]]:
    """Cut results for the parts of a vector into one list for each of its inputs."""
    results = iter(flat)
    return [[next(results) for _ in values] for values in vector.inputs]
