"""A form that is affine in the times of the phases.

Statement: Let f be a product of two functions that are affine in a time t on [a, b], with slopes u
and v. Then f lies below the line through its ends by u v (t - a)(b - t), which is between 0 and
u v (b - a)^2 / 4. So the vertices of a box, each lowered by those terms, bound f on the whole box.
Source: Interpolation of a quadratic; see docs/bounds.md.
Proved: The identity and the range of its error, for symbolic ends and slopes.
Refuted: That the vertices alone bound f.
"""

from sympy import Rational, expand, factor, symbols

t, a, b, p, q, u, v = symbols("t a b p q u v", real=True)
f = (p + u * t) * (q + v * t)
line = ((b - t) * f.subs(t, a) + (t - a) * f.subs(t, b)) / (b - a)


def test_the_error_of_the_line_through_the_ends():
    assert factor(line - f - u * v * (t - a) * (b - t)) == 0


def test_the_error_is_greatest_in_the_middle():
    assert expand((b - a) ** 2 / 4 - (t - a) * (b - t) - (t - (a + b) / 2) ** 2) == 0


def test_the_vertices_alone_are_not_enough():
    bent = f.subs({p: -1, u: 3, q: -2, v: 3})
    assert min(bent.subs(t, 0), bent.subs(t, 1)) > 0 > bent.subs(t, Rational(1, 2))
