"""ADPH lemma 1: a slow phase is a mixture of a faster one and of both.

Statement: With G(p) = pz/(1 - (1 - p)z) and w = p1/p2, G(p1) = w G(p2) + (1 - w) G(p1) G(p2).
No other weight does this, and it is a probability exactly when p1 <= p2.
Source: ADPH paper, lemma 1 and (12); thesis, lemma 4.3.
Proved: The identity and the uniqueness of w, for all p1 and p2.
Refuted: The weight q2/q1, from the chances of staying.
Guards: `basic_paths`, through the check of theorem 1.
"""

from sympy import cancel, solve, symbols

p1, p2, z, w = symbols("p1 p2 z w")


def difference(weight):
    slow, fast = (p * z / (1 - (1 - p) * z) for p in (p1, p2))
    return cancel(slow - weight * fast - (1 - weight) * slow * fast)


def test_the_identity_holds_for_this_weight_alone():
    assert difference(p1 / p2) == 0
    assert solve(difference(w), w) == [p1 / p2]


def test_the_ratio_of_the_chances_of_staying_is_refuted():
    assert difference((1 - p2) / (1 - p1)) != 0
