"""Thesis lemma 4.7: the first phases decide which series is the more variable.

Statement: Let two series of equal mean agree after phase k, and start in the first k phases with
probability s > 0. Their conditional times through those phases have equal means, and the variances
of the wholes differ by s times the difference of theirs. The p need not ascend.
Source: Thesis, lemma 4.7 and the recursions (4.43) and (4.44).
Proved: The lemma and the recursions for orders 2 to 8 and every k, with symbolic entries.
Refuted: The same relation between second moments when the means differ.
Guards: `mdph_steps`, through the check of lemma 4.9.
"""

import pytest

from proofs_checks.adph_paper.definitions import series_moments, unknowns


def differences(n, k):
    """Return s, the mean time after phase k, and how two heads and two wholes differ in moments."""
    a, x, b, y, c, later, (s,) = unknowns(a=k - 1, x=k, b=k - 1, y=k, c=n - k, later=n - k, s=1)
    heads = [([*a, 1 - sum(a)], x), ([*b, 1 - sum(b)], y)]
    wholes = [([*(s * entry for entry in start), *c], times + later) for start, times in heads]

    def difference(pair):
        return [u - v for u, v in zip(*(series_moments(*one) for one in pair), strict=True)]

    return s, sum(later), difference(heads), difference(wholes)


@pytest.mark.parametrize("n", range(2, 9))
def test_with_equal_means_the_second_moments_differ_in_proportion(n):
    for k in range(1, n):
        s, later, (head_mean, head_second), (mean, second) = differences(n, k)
        assert mean == s * head_mean
        assert second == s * head_second + 2 * later * mean


@pytest.mark.parametrize("n", range(2, 9))
def test_the_recursions_for_one_more_phase(n):
    a, x, (share,) = unknowns(a=n - 2, x=n, share=1)  # share = s_(n-1)/s_n
    (m, d), last = series_moments([*a, 1 - sum(a)], x[:-1]), x[-1]
    start = [share * entry for entry in (*a, 1 - sum(a))]
    expected = share * m + last, share * (d + 2 * m * last) + 2 * last**2 - last
    assert series_moments([*start, 1 - share], x) == expected


def test_the_lemma_without_equal_means_is_refuted():
    s, _, (_, head_second), (_, second) = differences(3, 2)
    assert second != s * head_second
