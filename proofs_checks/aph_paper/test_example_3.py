"""APH example 3: the Pareto tail.

Statement: The density is alpha / B exp(-alpha t / B) up to B, and alpha B^alpha exp(-alpha)
t^-(alpha + 1) beyond. The paper prints exp(-alpha t) for exp(-alpha).
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
example 3.
Proved: The density is continuous and has mass 1, at alpha = 7/2 and B = 4.
Refuted: The printed tail, which jumps at B and leaves more than 3% of the mass missing.
Guards: Nothing. It corrects the paper.
"""

import sympy


def test_erratum_the_tail_has_a_constant_factor():
    t = sympy.Symbol("t", positive=True)
    alpha, border = sympy.Rational(7, 2), 4
    body = alpha / border * sympy.exp(-alpha * t / border)
    pareto = alpha * border**alpha * t ** -(alpha + 1)
    below, beyond = body.integrate((t, 0, border)), pareto.integrate((t, border, sympy.oo))
    assert (body - sympy.exp(-alpha) * pareto).subs(t, border) == 0
    assert below + sympy.exp(-alpha) * beyond == 1
    assert (body - sympy.exp(-alpha * t) * pareto).subs(t, border) > 0
    # The printed factor is largest at the border.
    assert below + sympy.exp(-alpha * border) * beyond < sympy.Rational(97, 100)
