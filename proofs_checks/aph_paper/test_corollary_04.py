"""APH corollary 4: series forms share their rates.

Statement: If a distribution needs all N phases, its series forms of order N differ only in the
order of their rates. The paper omits that condition.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
corollary 4.
Proved: For N = 1 to 4, the determinant that the moments give is the product of (rate mean_i - 1),
times a factor free of the rate.
Tested: For N up to 5, that factor is not zero, a permutation of the rates keeps the moments, and
a changed rate does not.
Refuted: The corollary as printed, by an exponential written with two phases.
Guards: The rates that `match` returns.
"""

from math import prod

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import exactph as ep
from proofs_checks.aph_paper.definitions import (
    canonical_forms,
    differences,
    hankel,
    rational,
    raw,
    reduced_moments,
    variables,
    vector_for,
)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_the_moments_give_the_rates(order):
    rate, *free = variables(2 * order + 1)
    p, means = free[:order], free[order:]
    r = reduced_moments(p, means, 2 * order - 1)
    assert hankel(differences(r, rate)) == hankel(r[:-1]) * prod(rate * x - 1 for x in means)


@given(canonical_forms(5), st.data())
def test_only_permutations_keep_the_moments(form, data):
    _, means, r = form
    assert hankel(r[:-1]) != 0
    found = ep.match(raw(r)).distribution.matrix.diagonal()
    assert [-1 / rational(entry) for entry in found] == means
    turned = data.draw(st.permutations(means))
    changed = [turned[0] * (1 + fmpq(1, 10**40)), *turned[1:]]
    assert reduced_moments(vector_for(r, turned), turned, len(r) - 1) == r
    assert reduced_moments(vector_for(r, changed), changed, len(r) - 1) != r


def test_erratum_a_spare_phase_can_have_any_larger_rate():
    for rate in (2, 3):
        p, means = [1 - fmpq(1, rate), fmpq(1, rate)], [1, fmpq(1, rate)]
        assert reduced_moments(p, means, 4) == [1] * 5  # 2 + 1 moments decide
