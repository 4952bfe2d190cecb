"""Which laws have a monocyclic form.

Statement: A law with a rational transform is phase-type exactly if its density is positive for
t > 0 and one real rate is slower than all others. It is then a series of feedback Erlang blocks and
an Erlang tail. The block of n phases with the rates a ± ib has the real rate a - b tan(pi/n).
Source: O'Cinneide, "Characterization of phase-type distributions"; Mocanu and Commault, "Sparse
representations of phase-type distributions".
Proved: With symbolic entries: the transform from each phase of a block of 3 to 5 phases; the rates
of a block of any size; that a phase of the tail keeps the law, at order 2. That some tail makes the
initial vector non-negative is cited, and the library proves the signs of each result.
Tested: The library's verdict on the densities exp(-t) + c exp(-at) cos(t), on both sides of each
condition and on the border a = 1.
Refuted: That a positive density is enough.
Guards: `canonical(d, "monocyclic")`.
"""

import pytest
from sympy import Matrix, Rational, cancel, cos, diag, expand_trig, eye, ones, sin, symbols

import exactph as ep

x, z, rate = symbols("x z rate")


def transforms(matrix):
    """E exp(xX) from each phase."""
    size = matrix.rows
    return (-matrix - x * eye(size)).LUsolve(-matrix * ones(size, 1))


@pytest.mark.parametrize("size", [3, 4, 5])
def test_the_transform_from_each_phase_of_a_block(size):
    block = rate * Matrix(size, size, lambda i, j: int(j == i + 1) - int(j == i))
    block[-1, 0] = z * rate
    u = 1 - x / rate
    for j, found in enumerate(transforms(block)):
        assert cancel(found - u**j * (1 - z) / (u**size - z)) == 0


def test_the_rates_of_a_block():
    """They are centre - radius w for the roots of unity w, and `half` is pi / n."""
    a, b, half = symbols("a b half")
    radius = b / sin(2 * half)
    centre = a + radius * cos(2 * half)
    gap = expand_trig(centre - radius - (a - b * sin(half) / cos(half)))
    assert cancel(gap.subs(cos(half) ** 2, 1 - sin(half) ** 2)) == 0


def test_a_phase_of_the_tail_keeps_the_law():
    matrix = Matrix(2, 2, symbols("t:4"))
    before = Matrix(symbols("r:2"))  # the transforms, which solve (-T - x) r = exits
    exits = (-matrix - x * eye(2)) * before
    after = ((eye(2) + matrix / rate) * before + exits / rate) * rate / (rate - x)
    assert (after - before).applyfunc(cancel).is_zero_matrix


def verdict(c, a):
    matrix = Matrix([[-1, 0, 0], [0, -a, 1], [0, -1, -a]])
    start, masses = Matrix([[1, c, 0]]), -matrix.inv() * Matrix([1, 1, 0])
    scale = diag(*masses)
    law = ep.ME(list(start * scale / (start * masses)[0]), (scale.inv() * matrix * scale).tolist())
    return ep.canonical(law, "monocyclic")


@pytest.mark.parametrize("a", [Rational(1, 2), 1, Rational(3, 2), 3])
@pytest.mark.parametrize("c", [Rational(-9, 8), -1, Rational(-1, 2), 1])
def test_the_library_decides_by_these_conditions(c, a):
    """For a > 1 and |c| <= 1 the density is positive after 0. For c < -1 it starts negative."""
    found = verdict(c, a)
    assert (found.status, found.verify()) == (
        "feasible" if a > 1 and c >= -1 else "infeasible",
        True,
    )


def test_a_positive_density_is_not_enough():
    assert verdict(Rational(1, 2), 1).reason == "complex_slowest_rate"
