"""APH theorem 15: the largest rate has the largest b.

Statement: Whichever phase is split off, b = rate m'_1 - 1, so b grows with the rate.
Source: Horváth and Telek, Matching more than three moments with acyclic phase type distributions,
theorem 15 and appendix B.
Proved: For every order, since only the first moment enters; and the exchange of two phases in
appendix B.
Refuted: The mean of the new rest as appendix B prints it. It ends in 1 / (the largest rate), and
must end in 1 / (the rate that was last). The theorem stands.
Guards: `reduction_tree(...).canonical`, through the check of corollary 13.
"""

import sympy

from proofs_checks.aph_paper.definitions import extended, free_extension


def test_b_grows_with_the_rate():
    m, p, rate = free_extension(1)
    assert m[1] * rate * p == rate * extended(m, p, rate)[1] - 1


def test_the_exchange_of_two_phases():
    _, s, old, new, p, second = sympy.field("s, old, new, p, second", sympy.QQ)
    slow, fast = old / (s + old), new / (s + new)
    both = second + (1 - p) * (new - old) / new
    assert second * fast * slow + (1 - p) * slow == both * slow * fast + (1 - p) * old / new * fast


def test_erratum_the_mean_of_the_rest_in_appendix_b():
    _, inner, old, new, p, second = sympy.field("inner, old, new, p, second", sympy.QQ)
    mean = (p - second) * inner + p / new + 1 / old
    entered = 1 - (1 - p) * old / new

    def mean_after_exchange(last_term):
        return entered * ((p - second) / entered * inner + last_term) + 1 / new

    assert mean_after_exchange(1 / old) == mean
    assert mean_after_exchange(1 / new) != mean
