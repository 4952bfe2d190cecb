"""PH(3) paper, theorem 1: every PH(3) has a unicyclic form.

Statement: For a Markovian (v, H) of order 3, take x1 = max(phi, gamma_l), where phi is the largest
rate on the diagonal. Then (7) and (8) give H B = B A and B 1 = 1, and (v B, A) is Markovian with
x1 >= x2 >= x3. B may be singular, so the form has the same law but need not be similar.
Source: Horváth and Telek, "On the canonical representation of phase type distributions",
theorem 1 and figure 2, after He and Zhang.
Proved: H B = B A and B 1 = 1 for every H of order 3; (8) solves (9).
Tested: The form is Markovian, and the library gives it with this x1.
Refuted: x1 = phi or x1 = gamma_l alone; figure 2 without its divisions; similarity for H = -I.
Guards: `canonical(d, "unicyclic")`.
"""

from hypothesis import example, given
from sympy import Matrix, cancel, eye, sqrt, symbols

import exactph as ep
from proofs_checks.checking import holds
from proofs_checks.ph3_paper.definitions import (
    A0,
    A1,
    A2,
    ERLANG,
    EXAMPLE_1,
    ONE_OF_EACH_FORM,
    UNICYCLIC,
    Law,
    Root,
    X,
    markovian_pairs,
    rational,
    similar,
    x1,
    x2,
    x3,
    x13,
)

h = symbols("h")  # stands for H: each column of B is a polynomial in H, applied to 1
CHARACTERISTIC = h**3 + A2 * h**2 + A1 * h + A0  # vanishes at H, by Cayley and Hamilton
DIVISORS = [x13 - x1, (x13 - x1) * x2, (x13 - x1) * x2 * x3]
NUMERATORS = [h, (x1 + h) * h, (x2 + h) * (x1 + h) * h]


def phi(H):
    return rational(max(-H.diagonal()))


def transforms(columns):
    B = Matrix([columns])
    residuals = [*(h * B - B * UNICYCLIC), sum(B) - 1]
    return all(not cancel(r / CHARACTERISTIC).as_numer_denom()[1].has(h) for r in residuals)


def test_the_columns_7_transform_any_matrix():
    assert (UNICYCLIC.charpoly(h).as_expr() - CHARACTERISTIC).expand() == 0
    assert transforms([top / bottom for top, bottom in zip(NUMERATORS, DIVISORS, strict=True)])


def test_8_solves_9():
    a0, a1, a2 = symbols("a0:3")
    product = x1**2 - a2 * x1 + a1
    root = sqrt((a2 - x1) ** 2 - 4 * product)
    rates = {x13: x1 - a0 / product, x2: (a2 - x1 + root) / 2, x3: (a2 - x1 - root) / 2}
    assert [cancel(a.subs(rates).expand()) for a in (A0, A1, A2)] == [a0, a1, a2]


@given(markovian_pairs())
@example(ERLANG)
@example(EXAMPLE_1)
def test_the_form_is_markovian(pair):
    law = Law.of(*pair)
    first = law.gamma_l.at_least(phi(pair[1]))
    assert law.is_markovian(first)
    if law.needs_three_phases:
        found = ep.canonical(ep.PH(*pair), "unicyclic")
        assert holds(found)
        assert first.is_near(-found.distribution.matrix[0, 0])


def test_it_needs_a_markovian_pair_as_example_1_says():
    z, G = similar(*EXAMPLE_1, Matrix([[1, 0, 0], [-4, 5, 0], [2, 0, -1]]))
    assert Law.of(z, G).gamma_u.sign(X - phi(G)) < 0


def test_erratum_figure_2_needs_its_divisions():
    assert not transforms([top * bottom for top, bottom in zip(NUMERATORS, DIVISORS, strict=True)])
    product = x1**2 - A2 * x1 + A1
    assert cancel(x1 - A0 / product) == x13 != cancel(x1 - A0 * product)


def test_erratum_figure_2_needs_the_larger_of_phi_and_gamma_l():
    assert not Law.of(*EXAMPLE_1).is_markovian(Root(X - phi(EXAMPLE_1[1])))
    v, H = ONE_OF_EACH_FORM["f3"]
    law = Law.of(v, H)
    assert not law.is_markovian(law.gamma_l)
    assert law.is_markovian(law.gamma_l.at_least(phi(H)))


def test_erratum_the_form_need_not_be_similar():
    H = -eye(3)
    law = Law.of(Matrix([[1, 0, 0]]), H)
    assert law.gamma_l.at_least(phi(H)).sign(X - 1) == 0
    A = UNICYCLIC.subs({x1: 1, x2: 1, x3: 1, x13: 0})
    assert A.charpoly() == H.charpoly()
    assert (A + eye(3)).rank() != (H + eye(3)).rank()
