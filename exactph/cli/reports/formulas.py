"""A transform as one line of text."""

import sympy
from sympy import Expr

from exactph.arithmetic.text.display import Show

_LONG_LEAD = 10_000


def formula_text(formula: Expr, show: Show) -> str:
    """Write a rational function in its own shape, with each coefficient written by `show`."""

    def factor(part: Expr) -> str:
        text = formula_text(part, show)
        return f"({text})" if text.startswith("-") or any(c in text for c in " /") else text

    if formula.is_Symbol or not formula.free_symbols:
        return show(formula)
    constant, rest = formula.as_independent(*formula.free_symbols, as_Add=bool(formula.is_Add))
    if formula.is_Add:
        terms = sorted(sympy.Add.make_args(rest), key=_power, reverse=True)
        texts = [formula_text(term, show) for term in terms]
        return " + ".join(texts + [show(constant)] * (constant != 0)).replace("+ -", "- ")
    powers = [part.as_base_exp() for part in sympy.Mul.make_args(rest)]
    if any(not n.is_Integer or not (b.is_Symbol or b.is_Add) for b, n in powers):
        return show(formula)
    for i, (base, n) in enumerate(powers):  # a long common scale would hide the coefficients
        lead = max(sympy.Add.make_args(base), key=_power).as_coeff_Mul()[0]
        if abs(lead) > _LONG_LEAD:
            constant, powers[i] = constant * lead**n, (base / lead, n)
    above, below = (
        [factor(b) + f"**{abs(n)}" * (abs(n) != 1) for b, n in powers if n * side > 0]
        for side in (1, -1)
    )
    minus = constant.could_extract_minus_sign()
    size = -constant if minus else constant
    top = "*".join([factor(size)] * (size != 1) + above) or "1"
    return "-" * minus + "/".join([top, *below])


def _power(term: Expr) -> int:
    """Return the degree of a monomial, to sort by."""
    powers = (part.as_base_exp() for part in sympy.Mul.make_args(term))
    return sum(int(n) for base, n in powers if base.is_Symbol and n.is_Integer)
