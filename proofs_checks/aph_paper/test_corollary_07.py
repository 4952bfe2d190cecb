"""APH corollary 7: the moments before the last phase.

Statement: m_i = (rate m'_i - i m'_(i-1)) / (rate p), for i >= 1.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
corollary 7.
Proved: For i up to 10 and any moments.
Refuted: i - 1 in place of the factor i; and the formula at i = 0.
Guards: `reduction_tree`, through the check of theorem 9.
"""

from proofs_checks.aph_paper.definitions import extended, free_extension


def test_equation_12():
    m, p, rate = free_extension(10)
    longer = extended(m, p, rate)
    for i in range(1, 11):
        assert m[i] == (rate * longer[i] - i * longer[i - 1]) / (rate * p)
        assert m[i] != (rate * longer[i] - (i - 1) * longer[i - 1]) / (rate * p)
    assert m[0] != rate * longer[0] / (rate * p)
