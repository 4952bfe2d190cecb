"""APH theorem 11: feasibility, one phase at a time.

Statement: 2N - 1 moments are those of an APH(N) exactly if some reduction has 0 < b <= a and
leaves moments of an APH(N - 1).
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
theorem 11.
Proved: For N = 2 to 6, splitting off the last phase of a series form leaves its other phases,
entered with p = b / a = 1 - p_N.
Tested: For N up to 4, on canonical forms with one entry set to 0, just below 0 or far below. Such
moments are feasible only if no entry is negative, as the canonical form is unique. `match`
agrees.
Refuted: b < a, which loses the Erlang distribution.
Guards: `match` with 2N - 1 moments.
"""

import operator

import pytest
from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

import exactph as ep
from proofs_checks.aph_paper.definitions import (
    canonical_forms,
    free_form,
    hankel,
    rational,
    raw,
    reduced_moments,
    reductions,
)


def feasible(r, below=operator.le):
    if len(r) == 2:
        return r[1] > 0
    return any(b > 0 and below(b, a) and feasible(rest, below) for b, a, _, rest in reductions(r))


@pytest.mark.parametrize("order", [2, 3, 4, 5, 6])
def test_the_rest_is_a_series_form(order):
    p, means = free_form(order)
    r = reduced_moments(p, means, 2 * order - 1)
    rest = reduced_moments(p[:-1], means[:-1], 2 * order - 1)
    assert rest == [1 - p[-1], *(r[i] - means[-1] * r[i - 1] for i in range(1, 2 * order))]


@given(canonical_forms(4), st.integers(0, 3), st.sampled_from(["0", "0", "-1e-30", "-1/7"]))
def test_the_recursion_decides(form, place, entry):
    p, means, _ = form
    p[place % len(p)] = rational(entry)
    assume(sum(p) > 0)
    r = reduced_moments([v / sum(p) for v in p], means, 2 * len(p) - 1)
    assume(min(r) > 0 and hankel(r[:-1]) != 0)
    assert feasible(r) == (min(p) >= 0)
    verdict = ep.match(raw(r), family="aph", order=len(p))
    assert verdict.status == ("feasible" if min(p) >= 0 else "infeasible")


def test_b_may_equal_a():
    erlang = reduced_moments([1, 0, 0], [fmpq(1)] * 3, 5)
    assert feasible(erlang)
    assert not feasible(erlang, operator.lt)
