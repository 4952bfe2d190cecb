"""Exact values in JSON. Irrational ones refer to a table of definitions, which they share.

Reading builds only the operations listed here, so a file can never run code.

A definition is an `op` on rationals and earlier places: `add`, `mul`, `pow`, `constant`,
`function`, `symbol`, `root` or `member`. A `root` has a `polynomial`, from the constant term up,
and an `index` among its real roots. A `member` is one of a family of numbers that one computation,
such as `newton` or `real_roots`, yields from its `inputs`.
"""

from itertools import chain
from typing import Any

import sympy
from flint import fmpz, fmpz_poly
from sympy import Expr

from exactph.arithmetic.numbers.enclosure import CONSTANTS, FUNCTIONS
from exactph.arithmetic.numbers.expression_trees import fold
from exactph.arithmetic.numbers.lazy_reals import (
    ExactReal,
    LazyRealVector,
    Root,
    definition,
    numbered_root,
    regroup,
)
from exactph.arithmetic.numbers.rationals import fraction_text
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.intake import exact
from exactph.errors import FileError
from exactph.files.stored_names import LAZY_NUMBERS, NAME_OF_CLASS
from exactph.limits import FORMULA_TERMS, MOMENTS, NESTING, NUMBER_DIGITS

# A rational as "p/q", or the place of a definition in the table.
Reference = str | int

_CONSTANTS = {str(constant): constant for constant in CONSTANTS}
_FUNCTIONS = {(function.__name__, count): function for function, count in FUNCTIONS}
_ASSUMPTIONS = ("real", "positive", "nonnegative", "negative", "nonpositive", "nonzero", "integer")


class _Extents:
    """The depth and the size of each definition. sympy recurses, and revisits shared parts."""

    def __init__(self) -> None:
        self._depths: dict[Reference, int] = {}
        self._sizes: dict[Reference, int] = {}

    def check_next(self, node: dict[str, Any]) -> None:
        place, args = len(self._depths), node.get("args", [])
        parts = [*args, *chain.from_iterable(node.get("inputs", [])), node.get("of", "")]
        depth = 1 + max(self._depths.get(part, 0) for part in parts)
        size = 1 + sum(self._sizes.get(part, 0) for part in args)
        self._depths[place] = NESTING.check(depth, f"the nesting of definition {place}")
        self._sizes[place] = FORMULA_TERMS.check(size, f"the size of definition {place}")


class ValueWriter:
    """Writes values, collecting the definitions that they need in `table`."""

    def __init__(self, digits: int) -> None:
        self.table: list[dict[str, Any]] = []
        self._digits = digits
        self._extents = _Extents()
        self._places: dict[object, int] = {}
        self._entries: dict[Expr, object] = {}

    def entry(self, value: Expr) -> object:
        """Return "p/q", or an object with a decimal for other programs and the exact value."""
        if value.is_Rational:
            return fraction_text(value)
        if value not in self._entries:
            decimal = None if value.free_symbols else str(rounded(value, self._digits))
            self._entries[value] = {"decimal": decimal, "exact": self.reference(value)}
        return self._entries[value]

    def reference(self, value: Expr) -> Reference:
        return fold(
            [value], lambda node: () if node in self._places else definition(node), self._add
        )[0]

    def _add(self, node: Any, parts: list[Reference]) -> Reference:
        if isinstance(node, sympy.Rational):
            return fraction_text(node)
        if node not in self._places:
            self._places[node] = len(self.table)
            self.table.append(_describe(node, parts))
            self._extents.check_next(self.table[-1])  # what is saved must load
        return self._places[node]


def _describe(node: Any, parts: list[Reference]) -> dict[str, Any]:
    if isinstance(node, LazyRealVector):
        if type(node) not in NAME_OF_CLASS:
            raise FileError(f"a model file has no way to hold a number of the kind {node.name}")
        return {"op": NAME_OF_CLASS[type(node)], "inputs": regroup(node, parts)}
    if isinstance(node, ExactReal):
        return {"op": "member", "of": parts[0], "index": node.index}
    if isinstance(node, Root):
        return {"op": "root", "polynomial": list(map(str, node.coefficients)), "index": node.index}
    if node.is_Symbol and not node.is_Dummy:
        known = [name for name in _ASSUMPTIONS if node.assumptions0.get(name)]
        if node == sympy.Symbol(node.name, **dict.fromkeys(known, True)):
            return {"op": "symbol", "name": node.name, "assumptions": known}
    if node.is_Add or node.is_Mul or node.is_Pow:
        return {"op": node.func.__name__.lower(), "args": parts}
    if node in CONSTANTS:
        return {"op": "constant", "name": str(node)}
    if (node.func, len(parts)) in FUNCTIONS:
        return {"op": "function", "name": node.func.__name__, "args": parts}
    raise FileError(f"a model file has no way to hold {node if node.is_Atom else node.func}")


class ValueReader:
    """Reads values back. A malformed table raises the errors of the lookups that fail."""

    def __init__(self, table: list[dict[str, Any]]) -> None:
        extents = _Extents()
        for node in table:
            extents.check_next(node)
        self._built: list[Any] = []
        for node in table:
            self._built.append(self._build(node))

    def entry(self, stored: Any, name: str) -> Expr:
        if not isinstance(stored, dict):
            return exact(stored, name)
        value = self.value(stored["exact"])
        exact(value, name, symbols=True)  # refuses what is not a finite real number
        return value

    def value(self, reference: Reference) -> Expr:
        return exact(reference) if isinstance(reference, str) else self._defined(reference, Expr)

    def _defined(self, place: int, kind: type) -> Any:
        if not 0 <= place < len(self._built) or not isinstance(self._built[place], kind):
            raise FileError(f"there is no fitting definition number {place}")
        return self._built[place]

    def _build(self, node: dict[str, Any]) -> Any:
        args = [self.value(part) for part in node.get("args", [])]
        match node["op"]:
            case "add":
                return sympy.Add(*args)
            case "mul":
                return sympy.Mul(*args)
            case "pow":
                return _power(*args)
            case "constant":
                return _CONSTANTS[node["name"]]
            case "function":
                return _FUNCTIONS[node["name"], len(args)](*args, evaluate=False)
            case "symbol":
                known = {name: True for name in _ASSUMPTIONS if name in node["assumptions"]}
                return sympy.Symbol(node["name"], **known)
            case "root":
                return _root(node["polynomial"], node["index"])
            case "member":
                vector = self._defined(node["of"], LazyRealVector)
                return ExactReal(vector, range(len(vector)).index(node["index"]))
            case name if name in LAZY_NUMBERS:
                kind, input_count = LAZY_NUMBERS[name]
                if len(node["inputs"]) == input_count:
                    return kind(*(list(map(self.value, part)) for part in node["inputs"]))
        raise FileError(f"the operation {node['op']!r} is not known")


def _power(base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Rational:
        scale = base.as_coeff_Mul()[0]
        digits = (
            abs(exponent.p) // exponent.q * max(scale.p.bit_length(), scale.q.bit_length()) // 4
        )
        NUMBER_DIGITS.check(digits, "the length of a power", least=0)
    return base**exponent


def _root(stored: list[str], index: int) -> Expr:
    MOMENTS.check(len(stored), "the length of a polynomial", least=3)
    values = [exact(value, "a coefficient") for value in stored]
    polynomial = fmpz_poly([fmpz(value.p) for value in values])
    if any(value.q != 1 for value in values) or polynomial.factor() != (1, [(polynomial, 1)]):
        raise FileError("the polynomial of a root must be irreducible, with whole coefficients")
    if index < 0 or polynomial.degree() < 2:
        raise FileError("a root has a negative index or a linear polynomial")
    return numbered_root(tuple(polynomial.coeffs()), index)
