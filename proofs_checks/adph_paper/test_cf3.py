"""ADPH canonical form CF3.

Statement: Let s_i = a_1 + ... + a_i, with a_1 > 0. The CF1 (a, p) equals the chain that runs from
phase n down to phase 1, going on from phase i with probability p_i s_(i-1)/s_i and ending there
with probability p_i a_i/s_i.
Source: ADPH paper, definition 4 and (22); thesis, (4.39) to (4.42).
Proved: Orders 1 to 6, with symbolic a and p.
Tested: Orders up to 4: `canonical(d, "cf3")` is this chain.
Refuted: The printed form, in which going on and ending are swapped.
Guards: `canonical(d, "cf3")`.
"""

from itertools import accumulate, pairwise
from math import prod

import pytest
from hypothesis import given

import exactph as ep
from exactph.strategies import cf1s
from proofs_checks.adph_paper.definitions import chain_of, same_law, series, unknowns


def cf3(onward, p):
    """`onward[i]` is the chance of going to phase i on leaving phase i + 1."""
    down = range(len(p) - 1, -1, -1)
    rows = [
        [1 - p[i] if j == i else p[i] * onward[j] if j == i - 1 else 0 for j in down] for i in down
    ]
    return [1] + [0] * len(onward), rows


def holds(n, onward):
    ratios, p = unknowns(ratio=n - 1, p=n)  # s_(i-1)/s_i, in which everything is a polynomial
    s = [prod(ratios[i:]) for i in range(n)]
    a = [later - earlier for earlier, later in pairwise([0, *s])]
    return same_law(series(a, p), cf3([onward(ratio) for ratio in ratios], p))


@pytest.mark.parametrize("n", range(1, 7))
def test_cf3_has_the_law_of_cf1(n):
    assert holds(n, lambda ratio: ratio)


@pytest.mark.parametrize("n", range(2, 5))
def test_erratum_going_on_and_ending_are_swapped(n):
    assert not holds(n, lambda ratio: 1 - ratio)  # a_i/s_i


@given(cf1s(max_order=4, discrete=True))
def test_the_library_gives_this_form(d):
    onward = [earlier / later for earlier, later in pairwise(accumulate(d.alpha))]
    expected = cf3(onward, [1 - q for q in d.matrix.diagonal()])
    assert chain_of(ep.canonical(d, "cf3").distribution) == expected
