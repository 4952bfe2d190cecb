"""APH corollary 12: the solutions permute the rates.

Statement: For moments that need N phases, the recursion gives one solution for each order of the
rates, except where a step has b = 0 or p = 0 and so divides by zero. The paper omits the
exception.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
corollary 12 and table 1.
Tested: For N up to 4, against vectors from a linear system and the library's tree; and table 1.
Refuted: N! solutions whenever the rates differ, by a hyperexponential whose mean is that of one
phase.
Guards: `reduction_tree(...).series_forms()`.
"""

from itertools import permutations
from math import factorial

from flint import fmpq
from hypothesis import given

import exactph as ep
from proofs_checks.aph_paper.definitions import (
    b_equation,
    canonical_forms,
    rational,
    raw,
    reduced_moments,
    solutions,
    vector_for,
)


def can_be_reached(p, means):
    return all(all(reduced_moments(p[:k], means[:k], 1)) for k in range(1, len(p)))


@given(canonical_forms(4))
def test_each_order_of_the_rates_appears_once(form):
    _, means, r = form
    forms = [(vector_for(r, turned), list(turned)) for turned in set(permutations(means))]
    assert sorted(solutions(r)) == sorted(form for form in forms if can_be_reached(*form))
    paths = [path for path in ep.reduction_tree(raw(r)).series_forms() if path.p]
    found = [([*map(rational, path.p)], [1 / rational(v) for v in path.rates]) for path in paths]
    assert found == list(solutions(r))


def test_table_1():
    m = ["1", "1", "42/25", "61614/15625", "4654584/390625", "17249112/390625"]
    found = list(solutions([rational(v) / factorial(i) for i, v in enumerate(m)]))
    assert [" ".join(map(str, p)) for p, _ in found] == [
        "-1/9 7/9 1/3",
        "1/12 7/12 1/3",
        "-1/9 8/9 2/9",
        "1/3 4/9 2/9",
        "1/12 3/4 1/6",
        "1/3 1/2 1/6",
    ]
    assert {tuple(25 * x for x in means) for _, means in found} == set(permutations([9, 12, 18]))


def test_erratum_some_paths_divide_by_zero():
    r = [fmpq(1 + 2**i + 3**i, 3) for i in range(6)]  # equal shares of the means 1, 2 and 3
    assert b_equation(r)(0) == 0
    assert len(list(solutions(r))) == 4
