"""APH tables 2 and 3: figures that are cut off.

Statement: D1 and D6 have orders 2 and 3, and their last two moments are derived. They are cut
off, except D6's n_7, which is rounded up. Taken exactly, the rows fit no APH(3) and no APH(4).
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
tables 2 and 3.
Proved: By exact rationals, and by balls around the only candidate for a canonical form.
Refuted: That the figures are rounded, and that all are cut off.
Guards: Nothing. It corrects the paper.
"""

import pytest
from flint import ctx, fmpq

from proofs_checks.aph_paper.definitions import (
    b_equation,
    from_normalized,
    hankel,
    rational,
    relation,
    vector_for,
)

D1 = [*map(rational, ["2.5", "10", "34.16", "52.23"])]
D6 = [*map(rational, ["2.5", "10", "50", "200", "429.46", "560.28"])]


def derived(row):
    n = row[:-2]
    for _ in range(2):
        top, bottom = relation(n)
        n.append(top / bottom)
    return n[-2:]


def candidate(n):
    """Enclose the rates and the vector of the only canonical form that can have these moments."""
    r = from_normalized(n)
    assert hankel(r[:-1]) != 0
    with ctx.workprec(300):
        roots = [root for root, _ in b_equation(r).complex_roots()]
        assert all(root.imag == 0 for root in roots)
        rates = sorted(1 + root.real for root in roots)
        return rates, vector_for(r, [1 / rate for rate in rates])


def test_erratum_the_derived_moments_are_cut_off():
    exact, printed = [*derived(D1), derived(D6)[0]], [*D1[-2:], D6[-2]]
    assert [(100 * v).floor() for v in exact] == [100 * v for v in printed]
    assert exact[0] - printed[0] > fmpq(1, 200)


def test_erratum_the_last_moment_of_d6_is_rounded():
    assert 0 < D6[-1] - derived(D6)[1] < fmpq(1, 200)


def test_erratum_the_vector_of_d1_is_cut_off():
    _, p = candidate(D1[:2])
    assert rational("0.99755") < p[1] < rational("0.9976")  # printed as 0.9975


@pytest.mark.parametrize("row", [D1, D6], ids=["D1", "D6"])
def test_erratum_the_printed_rows_are_infeasible(row):
    assert any(value < 0 for values in candidate(row) for value in values)
    assert all(value > 0 for values in candidate(row[:-2]) for value in values)
