"""ADPH corollaries 1 and 2: the canonical form CF1.

Statement: An ADPH is the mixture of its paths, and so equals a series of its own phases, sorted by
ascending p. Given p, the initial vector is unique. The form need not have the fewest phases.
Source: ADPH paper, corollaries 1 and 2, property 1, (17), (18) and example 4; thesis, section 4.2.
Proved: The form for orders 1 to 4, with symbolic entries and every ordering of the p; uniqueness
for orders 1 to 5; the moments (17) and (18) for orders 1 to 3.
Tested: Orders up to 5, with the signs of the initial vector; `basic_paths` gives that vector. The
library takes a series for an ADPH exactly if no p is above 1 and no entry below 0.
Refuted: Example 4's vector, whose entries are swapped; property 1 read as "fewest phases".
Guards: `basic_paths`, `canonical` and `match` in discrete time.
"""

from itertools import pairwise, permutations
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, S, cancel, symbols

import exactph as ep
from exactph.strategies import dphs
from proofs_checks.adph_paper.definitions import (
    ascending_chances,
    cf1_vector,
    chain_of,
    mean_and_variance,
    same_law,
    series,
    series_moments,
    survival,
    unknowns,
)
from proofs_checks.checking import SIDES, holds


@pytest.mark.parametrize("n", range(1, 5))
def test_every_triangular_chain_has_a_cf1(n):
    alpha, w, free = unknowns(alpha=n, w=n, jump=n * n)
    p, phases = ascending_chances(w), range(n)
    jumps = [[free[n * i + j] if j > i else 0 for j in phases] for i in phases]
    for rank in permutations(phases):
        matrix = [
            [(i == j) + p[rank[i]] * (jumps[i][j] - (i == j)) for j in phases] for i in phases
        ]
        assert same_law((alpha, matrix), series(cf1_vector(alpha, jumps, rank, w), p))


@pytest.mark.parametrize("n", range(1, 6))
def test_the_first_n_masses_determine_the_initial_vector(n):
    a, p = unknowns(a=n, p=n)
    masses = [x - y for x, y in pairwise(survival(series(a, p), n + 1))]
    for k, mass in enumerate(masses):  # a triangular system with a positive diagonal
        assert all(mass.derivative(i) == 0 for i in range(n - 1 - k))
        assert mass.derivative(n - 1 - k) == prod(p[n - 1 - k :])


@pytest.mark.parametrize("n", range(1, 4))
def test_the_first_two_moments(n):
    a, p = symbols(f"a:{n}"), symbols(f"p:{n}")
    mean, variance = mean_and_variance(series(a, p))
    first, second = series_moments(a, [1 / chance for chance in p])
    assert cancel(mean - first) == 0
    assert cancel(variance + mean**2 - second) == 0


def triangular(matrix):
    """Order the phases so that none leads to an earlier one."""
    left, order = set(range(matrix.rows)), []
    while left:
        order.append(min(j for j in left if not any(matrix[i, j] for i in left - {j})))
        left.remove(order[-1])
    return order


@given(dphs(acyclic=True), st.booleans())
def test_the_vector_is_a_probability_vector_and_the_library_finds_it(d, mirrored):
    order = triangular(d.matrix)
    own = [1 - d.matrix[i, i] for i in order]
    jumps = [[d.matrix[i, j] / (1 - d.matrix[i, i]) * int(i != j) for j in order] for i in order]
    ranking = sorted(range(d.order), key=lambda i: (own[i], -i if mirrored else i))  # ties
    p, rank = sorted(own), [ranking.index(i) for i in range(d.order)]
    w = [x / y for x, y in pairwise([*p, 1])]
    a = cf1_vector([d.alpha[i] for i in order], jumps, rank, w)
    assert min(a) >= 0
    assert same_law(chain_of(d), series(a, p))
    assert [path.probability for path in ep.basic_paths(d)] == a


def test_erratum_example_4_swaps_the_initial_probabilities():
    (alpha,) = unknowns(alpha=2)
    tenth = alpha[0] ** 0 / 10
    chain, p = (alpha, [[3 * tenth, 5 * tenth], [0, 6 * tenth]]), [4 * tenth, 7 * tenth]
    printed = [(2 * alpha[0] + 4 * alpha[1]) / 7, (5 * alpha[0] + 3 * alpha[1]) / 7]
    assert not same_law(chain, series(printed, p))
    assert same_law(chain, series(printed[::-1], p))


def test_erratum_property_1_a_cf1_may_have_phases_to_spare():
    two_phases = series([S.Half, S.Half], [Rational(1, 4), S.Half])
    assert same_law(two_phases, series([1], [Rational(1, 4)]))


@pytest.mark.parametrize("excess", SIDES)
@pytest.mark.parametrize("entry", SIDES)
def test_the_library_decides_where_a_chance_is_1_and_an_entry_0(excess, entry):
    a, p = [S.Half, entry, S.Half - entry], [Rational(1, 5), Rational(1, 4), 1 + excess]
    law, proper = ep.MG(*series(a, p)), excess <= 0 <= entry
    assert holds(ep.match(law.moments(5), "adph", order=3, budget=0)) == proper
    if proper:
        assert chain_of(ep.canonical(law).distribution) == series(a, p)
