"""What is left of a CF1 once its fastest phases are divided out.

Statement: The transform times the factors 1 - t_l x of the j fastest phases is a mixture of
products of those factors and of chains of the other phases. A chain of at most m phases with times
of at least T is a mixture of Erlang laws at T and of chains of exactly m such phases.
Source: Multiplying out; Cumani's identity, by which a slow phase is a fast one and perhaps itself.
Proved: Both, for up to 4 phases with symbolic times.
Tested: The checker takes a form for a proof only where it holds on the Erlang laws at T too.
Refuted: Leaving out the Erlang laws at T.
Guards: The checker of branch and bound.
"""

from math import prod

import pytest
from flint import fmpq
from sympy import Matrix, Rational, binomial, symbols

from exactph.matching.least_order.checker import Leaf, tree_refutes
from proofs_checks.checking import SIDES, vanishes
from proofs_checks.least_order.definitions import box

x, T = symbols("x T")


def chain(times):
    return prod(1 / (1 - t * x) for t in times)


@pytest.mark.parametrize(("n", "j"), [(n, j) for n in range(1, 5) for j in range(n + 1)])
def test_dividing_out_the_fastest_phases(n, j):
    t, p = symbols(f"t:{n}"), symbols(f"p:{n}")
    for i in range(1, n + 1):
        left = 1 / chain(t[i:j]) if i <= j else chain(t[j:i])
        assert vanishes(p[i - 1] * (chain(t[:i]) / chain(t[:j]) - left))


def spread(at_threshold, others, m):
    """Yield (weight, times). With T <= t, both T/t and 1 - T/t are probabilities."""
    if not others or at_threshold + len(others) == m:
        yield 1, [T] * at_threshold + others
        return
    share = T / others[0]
    for weight, rest in ((share, others[1:]), (1 - share, others)):
        yield from ((weight * w, times) for w, times in spread(at_threshold + 1, rest, m))


@pytest.mark.parametrize(("m", "k"), [(m, k) for m in range(1, 5) for k in range(1, m + 1)])
def test_a_short_chain_is_a_mixture_of_full_ones_and_of_erlangs_at_the_threshold(m, k):
    t = list(symbols(f"t:{k}"))
    parts = list(spread(0, t, m))
    assert all(len(times) == m or set(times) == {T} for _, times in parts)
    assert vanishes(sum(weight * chain(times) for weight, times in parts) - chain(t))


def test_the_erlangs_at_the_threshold_are_needed():
    """The mean of Erlang(2) laws at or above T = 1 is at least 2; one phase of time 1 has less."""
    form = Matrix([[-Rational(3, 2), 1]])
    time = symbols("s", nonnegative=True) + 1
    assert (form * Matrix([1, binomial(2, 1) * time]))[0].is_positive
    assert (form * Matrix([1, chain([1]).diff(x).subs(x, 0)]))[0] < 0


@pytest.mark.parametrize("step", SIDES)
def test_the_library_tries_the_erlangs_at_the_threshold(step):
    """In discrete time T is 1, and one phase of that time has the mean 1."""
    mean = box([1 + step], discrete=True)
    assert not tree_refutes([Leaf((fmpq(-3, 2), fmpq(1)))], 2, mean)
    assert tree_refutes([Leaf((fmpq(-1), fmpq(1)))], 2, mean) == (step < 0)
