"""APH corollary 6: the normalized moments after one more phase.

Statement: With a = m_1 rate, b = a p and S_i = 1 + b sum over j = 1..i of a^(j-1) n_1 ... n_j /
j!, the new normalized moments are n'_i = i S_i / ((1 + b) S_(i-1)).
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
corollary 6.
Proved: For i up to 7 and any moments.
Refuted: p in place of b.
Guards: Nothing. The library goes the other way, by corollary 8.
"""

from math import factorial, prod

from proofs_checks.aph_paper.definitions import (
    extended,
    free_extension,
    normalized,
)


def equation_11(n, a, b):
    terms = [a ** (j - 1) * prod(n[1 : j + 1]) / factorial(j) for j in range(1, len(n))]
    sums = [1 + b * sum(terms[:i]) for i in range(len(n))]
    return [1] + [i * sums[i] / ((1 + b) * sums[i - 1]) for i in range(1, len(n))]


def test_equation_11():
    m, p, rate = free_extension(7)
    a, longer = m[1] * rate, normalized(extended(m, p, rate))
    assert equation_11(normalized(m), a, a * p) == longer
    assert equation_11(normalized(m), a, p) != longer
