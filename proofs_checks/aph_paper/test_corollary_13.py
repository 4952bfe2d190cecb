"""APH corollary 13: the largest b gives the canonical form.

Statement: If the moments need all N phases and are feasible, the largest b at each step gives the
canonical form. The paper omits the first condition. Its second half, that infeasible moments give
only improper solutions, holds because every solution has the moments.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
corollary 13.
Tested: For N up to 6, with `reduction_tree`; that every solution has the moments, for N up to 4.
Refuted: The smallest b; and the corollary as printed, by an APH(4) whose transform has degree 3.
Guards: `reduction_tree(...).canonical`.
"""

from flint import fmpq
from hypothesis import given

import exactph as ep
from proofs_checks.aph_paper.definitions import (
    b_equation,
    canonical_forms,
    rational,
    raw,
    reduced_moments,
    reductions,
    solutions,
)
from proofs_checks.checking import counterexample


def followed(r, choose):
    if len(r) == 2:
        return [1], [r[1]]
    b, a, rate, rest = choose(reductions(r))
    p, means = followed(rest, choose)
    return [*(b / a * v for v in p), 1 - b / a], [*means, 1 / rate]


@given(canonical_forms(6))
def test_the_largest_b(form):
    p, means, r = form
    assert followed(r, max) == (p, means)
    path = ep.reduction_tree(raw(r)).canonical
    assert ([*map(rational, path.p)], [1 / rational(v) for v in path.rates]) == (p, means)


@given(canonical_forms(4))
def test_every_solution_has_the_moments(form):
    r = form[2]
    assert {tuple(reduced_moments(*found, len(r) - 1)) for found in solutions(r)} == {tuple(r)}


def test_the_smallest_b_does_not_do():
    counterexample(canonical_forms(3), lambda form: followed(form[2], min) == form[:2])


def test_erratum_feasible_moments_of_a_lower_order():
    half = fmpq(1, 2)
    r = reduced_moments([half, 0, 0, half], [fmpq(1, k) for k in (1, 2, 3, 4)], 7)
    assert b_equation(r) == 0
    p, means = followed(r[:6], max)
    assert reduced_moments(p, means, 7) == r
    assert min(p) < 0
