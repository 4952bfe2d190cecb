"""PH(3) paper, P3: the density next to the origin.

Statement: For a Markovian pair, d1 = -vH1 >= 0, and d1 = 0 implies d2 = -vH^2 1 >= 0.
Source: Horváth and Telek, "On the canonical representation of phase type distributions", section 4.
Proved: Orders 1 to 5. d1 is a sum of non-negative terms, and d2 subtracts only multiples of them.
Tested: The library, where d1 or d2 is 0 or a hair to either side.
Refuted: d2 > 0 in place of d2 >= 0; figure 3's rejection of vH1 < 0.
Guards: The verdict "negative_density" for three phases.
"""

import pytest
from sympy import Matrix, diag, expand, ones, symbols

from proofs_checks.checking import SIDES, holds
from proofs_checks.ph3_paper.definitions import ERLANG, EXAMPLE_1, Law, pair, unicyclic


@pytest.mark.parametrize("n", range(1, 6))
def test_p3(n):
    v, exits = Matrix([symbols(f"v:{n}")]), Matrix(symbols(f"t:{n}"))
    moves = Matrix(n, n, lambda i, j: 0 if i == j else symbols(f"h{i}{j}"))
    rates = moves * ones(n, 1) + exits
    H = moves - diag(*rates)
    d1, d2 = (-(v * H**i * ones(n, 1))[0] for i in (1, 2))
    terms = [v[i] * exits[i] for i in range(n)]
    assert expand(d1 - sum(terms)) == 0
    assert expand(d2 - (v * moves * exits)[0] + rates.dot(terms)) == 0


def test_a_strict_inequality_is_refuted():
    law = Law.of(*ERLANG)
    assert law.d1 == law.d2 == 0


def test_erratum_figure_3_rejects_the_normal_case():
    v, H = EXAMPLE_1
    assert (v * H * ones(3, 1))[0] < 0
    law = Law.of(v, H)
    assert law.is_markovian(law.canonical_x1)


@pytest.mark.parametrize("first", SIDES)
@pytest.mark.parametrize("second", SIDES)
def test_the_library_refuses_what_p3_forbids(first, second):
    law = Law.of(*pair([first, second, 1 - first - second], unicyclic(4, 3, 2, 1)))
    forbidden = (law.d1 or law.d2) < 0
    assert (law.match().reason == "negative_density") == forbidden
    assert not (holds(law.match()) and forbidden)
