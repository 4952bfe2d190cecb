"""Which laws of order 2 are a DPH(2).

Statement: With eigenvalues a >= b and the chances p1 and p2 of one and two steps, a law of order 2
is a DPH(2) exactly if a and b are real, a < 1, a + b >= 0, p1 >= 0 and p2 >= max(b, 0) p1.
Source: A non-negative matrix of size 2, less its smaller eigenvalue, is non-negative.
Proved: That the eigenvalues are real and b is at most each diagonal entry; that the cyclic form has
the law, with symbolic entries.
Tested: The library's verdict on a grid of laws, which has points on every border. Its certificate
against a law passes the recheck only if the law is no DPH(2).
Refuted: The conditions without p2 >= b p1.
Guards: `match` with two discrete phases, and the recheck of its verdicts.
"""

from itertools import product

import pytest
from sympy import Matrix, Rational, cancel, expand, eye, ones, symbols

import exactph as ep
from exactph.forms.cf1 import CF1
from exactph.realization.dph2 import NotDPH2
from proofs_checks.checking import holds

z = symbols("z")


def test_the_smaller_eigenvalue_is_real_and_below_the_diagonal():
    w, x, y, v = symbols("w x y v")
    characteristic = Matrix([[w, x], [y, v]]).charpoly(z)
    assert expand(characteristic.discriminant() - ((w - v) ** 2 + 4 * x * y)) == 0
    assert [expand(characteristic.as_expr().subs(z, entry)) for entry in (w, v)] == [-x * y] * 2


def second_chance(a, b, p1):
    return (1 - a) * (1 - b) - p1 * (1 - a - b)


def pgf(a, b, p1):
    return (p1 * z + (second_chance(a, b, p1) - (a + b) * p1) * z**2) / (1 - a * z) / (1 - b * z)


def test_the_cyclic_form_has_the_law():
    a, b, p1 = symbols("a b p1")
    matrix = Matrix([[0, 1 - p1], [-a * b / (1 - p1), a + b]])
    exits = (eye(2) - matrix) * ones(2, 1)
    assert cancel(exits[1] - second_chance(a, b, p1) / (1 - p1)) == 0
    assert cancel((z * (eye(2) - z * matrix).inv() * exits)[0] - pgf(a, b, p1)) == 0


A, B, P1 = symbols("a b p1")
FACTORIAL = [pgf(A, B, P1).diff(z, k).subs(z, 1) for k in (1, 2, 3)]


def verdict(a, b, p1):
    factorial = [moment.xreplace({A: a, B: b, P1: p1}) for moment in FACTORIAL]
    return ep.match(ep.Moments.from_factorial(factorial), "dph", budget=0)


QUARTERS = [Rational(k, 4) for k in range(-3, 4)]


@pytest.mark.parametrize("p1", [Rational(k, 8) for k in (-1, 0, 3, 6)])
def test_the_library_decides_by_these_conditions(p1):
    for a, b in product(QUARTERS, repeat=2):
        p2 = second_chance(a, b, p1)
        if a >= b and p2 not in (a * p1, b * p1):  # else the order is 1
            found = verdict(a, b, p1)
            assert holds(found) == (a + b >= 0 and p1 >= 0 and p2 >= max(b, 0) * p1)
            if found:
                assert not NotDPH2(CF1(found.distribution._transform)).proves(found._problem)


def test_the_last_condition_is_needed():
    a, b, p1 = Rational(1, 2), Rational(1, 4), Rational(7, 8)
    assert 0 <= second_chance(a, b, p1) < b * p1
    assert verdict(a, b, p1).status == "infeasible"
