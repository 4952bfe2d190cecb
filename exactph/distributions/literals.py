"""One exact number in the syntax of another language."""

import re

import sympy
from sympy import Expr, S
from sympy.printing.latex import LatexPrinter
from sympy.printing.mathematica import MCodePrinter

from exactph.arithmetic.numbers.lazy_reals import ExactReal, Root
from exactph.arithmetic.numbers.rationals import fraction_text
from exactph.arithmetic.numbers.signs import rounded
from exactph.arithmetic.text.doubles import finite_double
from exactph.errors import ArgumentError

_WHOLE_DOUBLES = 2**53
_FORMULA_ORDER = 5
_FALLBACK_DIGITS = 30


def double_literal(value: Expr, digits: int | None = None) -> str:
    """Write what MATLAB and R read as the nearest double, in digits that are the value's own."""
    double = finite_double(value)
    if digits is not None:
        return str(rounded(value, digits))
    if value.is_Rational and max(abs(value.p), value.q) <= _WHOLE_DOUBLES:
        return fraction_text(value)  # both parts are doubles, and division rounds correctly
    # Seventeen digits can lie across a tie from the value itself.
    texts = (str(rounded(value, count)) for count in range(17, 41))
    return next((text for text in texts if float(text) == double), repr(double))


def latex_literal(value: Expr, digits: int | None = None) -> str:
    """Write LaTeX that needs no package, where sympy's needs amsmath."""
    formula = _formula(value, digits)
    if formula is not None:
        text = _Latex({"order": "none"}).doprint(formula)
        return text.replace(r"\operatorname{", r"\mathrm{").replace(r"\text{", r"\mbox{")
    mark = "" if digits else r"\approx "
    return mark + rounded(value, digits or _FALLBACK_DIGITS).latex()


def mathematica_literal(value: Expr, digits: int | None = None) -> str:
    """Write a formula, or a decimal that carries its precision."""
    formula = _formula(value, digits)
    if formula is not None:
        return _Mathematica({"order": "none"}).doprint(formula)
    digits = digits or _FALLBACK_DIGITS
    significand, _, exponent = str(rounded(value, digits)).partition("e")
    if significand == "0":
        return significand
    return f"{significand}`{digits}" + (f"*^{exponent}" if exponent else "")


def _formula(value: Expr, digits: int | None) -> Expr | None:
    """Return the value spelled out, or None where it is to be a decimal."""
    if digits is not None and not value.free_symbols:
        return None
    members = value.atoms(ExactReal)
    if members and all(len(member.vector) <= _FORMULA_ORDER for member in members):
        value = value.doit()
    return None if value.has(ExactReal) and not value.free_symbols else value


class _Latex(LatexPrinter):
    """sympy's printer, for numbers of any length."""

    def _print_binomial(self, expr: Expr, exp: str | None = None) -> str:
        top, bottom = map(self._print, expr.args)
        return rf"{{{top} \choose {bottom}}}" + (f"^{{{exp}}}" if exp else "")

    def _print(self, expr: object, **options: object) -> str:
        if not isinstance(expr, sympy.Rational):
            return super()._print(expr, **options)
        top, _, bottom = fraction_text(expr).removeprefix("-").partition("/")
        return "-" * (expr.p < 0) + (rf"\frac{{{top}}}{{{bottom}}}" if bottom else top)


class _Mathematica(MCodePrinter):
    """sympy's printer, for numbers of any length and for roots."""

    def _print(self, expr: object, **options: object) -> str:
        if isinstance(expr, sympy.Rational):
            return fraction_text(expr)
        if isinstance(expr, Root):  # both number the real roots first, in ascending order
            terms = (f"{c}*#^{k}" if k else str(c) for k, c in enumerate(expr.coefficients) if c)
            return f"Root[{' + '.join(terms).replace('+ -', '- ')} &, {expr.index + 1}]"
        if isinstance(expr, ExactReal):
            return f"({mathematica_literal(expr, _FALLBACK_DIGITS)})"
        if isinstance(expr, sympy.Pow) and expr.exp is S.Half:
            return f"Sqrt[{self._print(expr.base)}]"
        if isinstance(expr, sympy.Symbol):
            return _mathematica_name(expr.name)
        return super()._print(expr, **options)


def _mathematica_name(name: str) -> str:
    """Capitals may be built-in names, and an underscore would make a pattern."""
    if name == "alpha" or not re.fullmatch("[a-z][A-Za-z0-9]*", name):
        raise ArgumentError(
            f"the symbol {name[:40]!r} would mean something else in Mathematica: "
            "use letters and digits, start in lower case, and avoid 'alpha'"
        )
    return name
