"""A form that is affine in the times of the phases.

Statement: Let f be a product of two functions that are affine in a time t on [a, b], with slopes u
and v. Then f lies below the line through its ends by u v (t - a)(b - t), which is between 0 and
u v (b - a)^2 / 4. So the vertices of a box, each lowered by those terms, bound f on the whole box.
Source: Interpolation of a quadratic.
Proved: The identity and the range of its error, for symbolic ends and slopes.
Tested: The checker on a form whose error in the middle just makes up for its vertices.
Refuted: That the vertices alone bound f.
Guards: The checker of branch and bound, on leaves with slopes.
"""

import pytest
from flint import fmpq
from sympy import Rational, expand, factor, symbols

from exactph.matching.least_order.checker import Branch, Leaf, tree_refutes
from proofs_checks.checking import SIDES
from proofs_checks.least_order.definitions import box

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


@pytest.mark.parametrize("step", SIDES)
def test_the_library_allows_for_exactly_this_error(step):
    """For one phase of time t in [0, 2], the form is -(t - 1)^2 - step. It is 0 at t = 1."""
    sloped = Leaf((fmpq(0), fmpq(1), fmpq(-1)), ((fmpq(0), fmpq(1), fmpq(0)),))
    tree = [Branch(0, fmpq(2)), sloped, Leaf((fmpq(-2), fmpq(1)))]
    assert tree_refutes(tree, 1, box([1, 2 * (1 + step)])) == (step > 0)
