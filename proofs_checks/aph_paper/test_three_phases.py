"""APH section 4: the two equations for three phases.

Statement: Equations (17) and (18) give n'_4 and n'_5 of an APH(3) from the lower normalized
moments, a and b.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
section 4.
Proved: For every series form of order 3.
Refuted: Each equation with p in place of b.
Guards: Nothing. The library uses theorems 9 and 10, which hold at every order.
"""

import sympy

from proofs_checks.aph_paper.definitions import extended, normalized, reduced_moments
from proofs_checks.checking import vanishes


def equation_17(a, b, n2, n3):
    c = 1 + b
    top = (
        9 * a * (-2 + c * n2) * (4 + n2 * (-4 + c**2 * n2))
        - 12 * a * b * n2 * (-2 - b + c**2 * n2) * n3
    )
    top += 2 * b * c * n2 * (-6 * n3 + n2 * (9 + c * n3 * (-3 + c * n3)))
    return 2 * top / (3 * b * c * n2 * (-2 * (c + a * b) + c**2 * n2) * n3)


def equation_18(b, n2, n3, n4):
    c = 1 + b
    top = -72 * n3 * n4 + 2 * n2**2 * (
        4 * (-3 + c * n3) * (9 + c**2 * n3**2) - 3 * c**2 * n3 * (-3 + 2 * c * n3) * n4
    )
    top += (
        3
        * n2
        * n3
        * (96 - 12 * b * n4 + n3 * (-16 * (2 + b) + 4 * c * (2 + b) * n4 + b * c**2 * n4**2))
    )
    return 5 * top / (6 * c * n3 * (-12 - 3 * c**2 * n2**2 + 2 * n2 * (6 + b * (3 + c * n3))) * n4)


def three_phases():
    """Return a, p and the normalized moments; the last rate is 1, which sets the unit of time."""
    p, first, x, y = sympy.symbols("p first x y")
    r = reduced_moments([first, 1 - first], [x, y], 5)
    m = [value * sympy.factorial(i).p for i, value in enumerate(r)]
    return m[1], p, normalized(extended(m, p, sympy.S.One))


def test_equation_17():
    a, p, n = three_phases()
    assert vanishes(equation_17(a, a * p, *n[2:4]) - n[4])
    assert not vanishes(equation_17(a, p, *n[2:4]) - n[4])


def test_equation_18():
    a, p, n = three_phases()
    assert vanishes(equation_18(a * p, *n[2:5]) - n[5])
    assert not vanishes(equation_18(p, *n[2:5]) - n[5])
