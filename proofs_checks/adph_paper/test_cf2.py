"""ADPH canonical form CF2.

Statement: The CF1 (a, p) equals the chain that starts in its fastest phase, and goes from there to
phase k of the series of the others with probability c_k = a_k p_n.
Source: ADPH paper, definition 3, (20) and (21); thesis, definition 4.3.
Proved: Orders 1 to 6, with symbolic a and p.
Tested: Orders up to 4: `canonical(d, "cf2")` is this chain.
Refuted: c_k = a_k p_k.
Guards: `canonical(d, "cf2")`.
"""

import pytest
from hypothesis import given

import exactph as ep
from exactph.strategies import cf1s
from proofs_checks.adph_paper.definitions import chain_of, same_law, series, unknowns


def cf2(c, p):
    _, others = series(c, p[:-1])
    return [1] + [0] * len(c), [[1 - p[-1], *c], *([0, *row] for row in others)]


def holds(n, entering):
    a, p = unknowns(a=n - 1, p=n)
    c = [a[k] * entering(p, k) for k in range(n - 1)]
    return same_law(series([*a, 1 - sum(a)], p), cf2(c, p))


@pytest.mark.parametrize("n", range(1, 7))
def test_cf2_has_the_law_of_cf1(n):
    assert holds(n, lambda p, k: p[-1])


def test_the_chance_of_the_phase_entered_is_refuted():
    assert not holds(2, lambda p, k: p[k])


@given(cf1s(max_order=4, discrete=True))
def test_the_library_gives_this_form(d):
    p = [1 - q for q in d.matrix.diagonal()]
    expected = cf2([a * p[-1] for a in d.alpha[:-1]], p)
    assert chain_of(ep.canonical(d, "cf2").distribution) == expected
