"""APH theorem 5: the moments after one more phase.

Statement: A time that is taken with probability p, and then an exponential phase, have the
moments m'_i = i! rate^-i (1 + p sum over j = 1..i of rate^j m_j / j!).
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
theorem 5.
Proved: For i up to 10 and any moments, from the transform (9).
Tested: Against the matrix moments of series forms of orders 2 to 6.
Refuted: p and 1 - p swapped.
Guards: `reduction_tree`, through the check of theorem 9.
"""

from math import factorial

from hypothesis import given

from proofs_checks.aph_paper.definitions import (
    canonical_forms,
    extended,
    free_extension,
    reduced_moments,
)


def has_transform_9(longer, m, p, rate):
    """Compare the powers of -s in (s + rate) g(s) = rate (p f(s) + 1 - p)."""
    f, g = ([value / factorial(i) for i, value in enumerate(row)] for row in (m, longer))
    return g[0] == 1 and all(rate * g[i] - g[i - 1] == rate * p * f[i] for i in range(1, len(m)))


def test_equation_8():
    m, p, rate = free_extension(10)
    assert has_transform_9(extended(m, p, rate), m, p, rate)
    assert not has_transform_9(extended(m, 1 - p, rate), m, p, rate)


@given(canonical_forms(6))
def test_the_last_phase_of_a_series_form(form):
    vector, means, r = form
    p = 1 - vector[-1]
    rest = reduced_moments([v / p for v in vector[:-1]], means[:-1], len(r) - 1)
    m, longer = ([v * factorial(i) for i, v in enumerate(row)] for row in (rest, r))
    assert extended(m, p, 1 / means[-1]) == longer
