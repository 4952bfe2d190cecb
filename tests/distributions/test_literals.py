import re

import pytest
import sympy

import exactph as ep

X = sympy.Symbol("x")
# All of these belong to LaTeX itself.
PLAIN = {"alpha", "begin", "choose", "end", "frac", "left", "mathrm", "mbox", "quad", "right"}


@pytest.mark.parametrize(
    "rate",
    [
        sympy.CRootOf(X**5 - X - 1, 0),
        sympy.erf(1) + sympy.atan(2),
        sympy.binomial(sympy.Rational(7, 2), sympy.Rational(4, 3), evaluate=False),
    ],
)
def test_latex_needs_no_package(rate):
    assert set(re.findall(r"\\([A-Za-z]+)", ep.PH.exponential(rate).to_latex())) <= PLAIN
