"""APH corollary 14: the terms of the determinants.

Statement: Each term of the n by n determinant of r_(a_j + i) has n factors, whose indices sum to
a_1 + ... + a_n + n (n + 1) / 2.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
corollary 14.
Proved: For n = 1 to 5 and all distinct a_j from -1 to 5.
Refuted: n (n - 1) / 2.
Guards: Nothing. It is a step towards properties 1 and 2.
"""

from itertools import combinations

import pytest

from proofs_checks.aph_paper.definitions import degrees, determinant, variables


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_degree_and_weight(n):
    r = variables(6 + n)
    for offsets in combinations(range(-1, 6), n):
        whole = determinant([[r[a + i] for a in offsets] for i in range(1, n + 1)])
        weights = {sum(i * power for i, power in enumerate(term)) for term in whole.monoms()}
        assert degrees(whole) == {n}
        assert weights == {sum(offsets) + n * (n + 1) // 2}
        assert sum(offsets) + n * (n - 1) // 2 not in weights
