"""ADPH theorem 1: every path is a mixture of basic paths.

Statement: If p1 <= ... <= pn, the time through any non-empty set of these phases is a mixture of
the times through the last 1, 2, ..., n of them.
Source: ADPH paper, theorem 1 and example 3; thesis, theorem 4.2.
Proved: Every path of orders 1 to 7, with symbolic p, equal ones included.
Tested: The library gives these weights for every path through four phases, two of them equal.
Refuted: The same claim for the slowest phases in place of the fastest.
Guards: `basic_paths`.
"""

from itertools import pairwise
from math import prod

import pytest
from sympy import Rational, cancel, symbols

import exactph as ep
from proofs_checks.adph_paper.definitions import (
    ascending_chances,
    basic_weights,
    paths,
    unknowns,
)


def numerator(path, p, z):
    """The generating function (9) of a path, times the denominators of all n phases."""
    return prod(p[i] * z if i in path else 1 - (1 - p[i]) * z for i in range(len(p)))


def mixture(weights, p, z):
    return sum(weight * numerator(range(first, len(p)), p, z) for first, weight in weights.items())


@pytest.mark.parametrize("n", range(1, 8))
def test_every_path_is_a_mixture_of_basic_paths(n):
    w, (z,) = unknowns(w=n, z=1)
    p = ascending_chances(w)
    for path in paths(n):
        weights = basic_weights(set(path), w)
        assert sum(weights.values()) == 1
        assert mixture(weights, p, z) == numerator(path, p, z)


def test_example_3_ends_in_the_basic_paths_of_two_to_four_phases():
    (w,) = unknowns(w=5)
    assert set(basic_weights({1, 3}, w)) == {1, 2, 3}


def test_basic_paths_of_the_slowest_phases_are_refuted():
    z, share = symbols("z share")
    descending = [Rational(1, 2), Rational(1, 4)]
    miss = mixture({0: share, 1: 1 - share}, descending, z) - numerator({0}, descending, z)
    assert cancel(miss / (share + 1)).free_symbols == {z}  # only share = -1 fits


@pytest.mark.parametrize("path", paths(4), ids=str)
def test_the_library_has_these_weights(path):
    p = [Rational(1, 5), Rational(1, 2), Rational(1, 2), Rational(1)]
    following = dict(pairwise(path))
    matrix = [
        [int(i == j) * (1 - p[i]) + int(following.get(i) == j) * p[i] for j in range(4)]
        for i in range(4)
    ]
    found = ep.basic_paths(ep.DPH([int(i == path[0]) for i in range(4)], matrix))
    weights = basic_weights(set(path), [x / y for x, y in pairwise([*p, 1])])
    assert [basic.probability for basic in found] == [weights.get(i, 0) for i in range(4)]
