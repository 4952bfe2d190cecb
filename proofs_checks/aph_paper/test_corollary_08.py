"""APH corollary 8: the normalized moments before the last phase.

Statement: n_i = n'_(i-1) (1 + b) (n'_i (1 + b) - i) / (a (n'_(i-1) (1 + b) - (i - 1))), for i >
1.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
corollary 8.
Proved: For i = 2 to 7 and any moments.
Refuted: i in place of i - 1 in the denominator.
Guards: `reduction_tree`, through the check of theorem 9.
"""

from proofs_checks.aph_paper.definitions import extended, free_extension, normalized


def test_equation_15():
    m, p, rate = free_extension(7)
    n, longer = normalized(m), normalized(extended(m, p, rate))
    a = m[1] * rate
    b = a * p
    for i in range(2, 8):
        top = longer[i - 1] * (1 + b) * (longer[i] * (1 + b) - i)
        assert n[i] == top / (a * (longer[i - 1] * (1 + b) - (i - 1)))
        assert n[i] != top / (a * (longer[i - 1] * (1 + b) - i))
