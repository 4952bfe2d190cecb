"""The least order never passes the order of a member, and its checker rejects false proofs."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import sympy
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational

import exactph as ep
from exactph.effort import Effort
from exactph.matching.least_order.checker import Branch, Leaf, is_nonnegative, tree_refutes
from exactph.matching.least_order.decision import by_branch_and_bound
from exactph.matching.least_order.stieltjes_bounds import by_stieltjes_bounds
from exactph.moments.tolerance import Relative
from exactph.strategies import cf1s, phs
from exactph.verdicts.family import Family
from exactph.verdicts.moment_box import Box
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

MEASURED = ep.Moments.from_normalized(["3.017", "8.743", "13.77", "16.15"])


@pytest.fixture(scope="module")
def fewest():
    return ep.match(MEASURED, order="any")


def lower_bound(moments, family, order, tolerance=None, budget=0.01):
    """Use these bounds alone, without the stages that would settle the problem first."""
    within = tolerance and Relative(tolerance)
    problem = FeasibilityProblem(ep.Moments(moments), family, order, tolerance=within)
    bounds = by_stieltjes_bounds(problem, OrderBounds())
    return bounds | by_branch_and_bound(problem, bounds, Effort(budget=budget))


@given(st.data(), st.booleans(), st.integers(2, 9), st.sampled_from([None, Rational(1, 500)]))
def test_no_member_is_ruled_out(data, discrete, count, tolerance):
    law = data.draw(cf1s(1, 6, discrete=discrete))
    sides = data.draw(st.lists(st.sampled_from([-1, 1]), min_size=count, max_size=count))
    pairs = zip(law.moments(count), sides, strict=True)
    moments = [moment / (1 + side * (tolerance or 0)) for moment, side in pairs]
    family = Family.ADPH if discrete else Family.APH
    assert lower_bound(moments, family, law.order, tolerance).refuted < law.order


@given(phs(1, 5), st.integers(2, 9))
def test_no_cyclic_member_is_ruled_out(law, count):
    assert lower_bound(law.moments(count), Family.PH, law.order).refuted < law.order


@given(cf1s(1, 4), st.integers(1, 9))
def test_a_verdict_bounds_the_order_of_its_source(law, count):
    verdict = ep.match(law.moments(count), budget=0)
    assert verdict.least_order <= law.order
    assert verdict.verify()


@given(st.fractions("6/5", 3, max_denominator=50), st.fractions("1/5", 2, max_denominator=50))
def test_three_moments_agree_with_bobbio_horvath_and_telek(n2, excess):
    moments = ep.Moments.from_normalized([n2, n2 + excess])
    least = ep.match(moments, order="any", method="minimal").order
    assert lower_bound(moments, Family.APH, least).refuted < least


@pytest.mark.parametrize(
    ("n2", "n3"), [("1.49", "1.909"), ("1.3", "1.5"), ("1.4", "2.2"), (3, "3.9")]
)
def test_branch_and_bound_reaches_the_closed_form(n2, n3):
    moments = ep.Moments.from_normalized([n2, n3])
    least = ep.match(moments, order="any", method="minimal").order
    assert lower_bound(moments, Family.APH, least, budget=0.1).refuted == least - 1


@pytest.mark.parametrize("unit", [1, Rational(1, 10**400), sympy.pi])
def test_an_order_below_the_least_is_infeasible(fewest, unit):
    assert (fewest.least_order, fewest.minimal, fewest.verify()) == (fewest.order, True, True)
    fewer = ep.match([m * unit**k for k, m in enumerate(MEASURED, 1)], order=fewest.order - 1)
    assert (fewer.reason, fewer.least_order) == ("order_too_low", fewest.order)
    assert pickle.loads(pickle.dumps(fewer)).verify()


def test_the_scale_mixture_bound_needs_no_budget():
    def hankels_are_positive(n):
        terms = [m / sympy.rf(n, k) for k, m in enumerate([1, *MEASURED])]
        blocks = (sympy.Matrix(3, 3, lambda i, j, s=s: terms[i + j + s]) for s in (0, 1))
        return all(block.is_positive_definite for block in blocks)

    least = next(n for n in range(1, 99) if hankels_are_positive(n))
    verdict = ep.match(MEASURED, order="any", budget=0)
    assert f"at least {least} phases are needed, and these {verdict.order} suffice" in str(verdict)
    assert ep.match(MEASURED).least_order == least
    assert f"At least {least} phases are needed, and" in str(ep.match(MEASURED))


def test_no_order_has_what_is_no_moments():
    verdict = ep.match([1, "1/2", 3])
    assert (verdict.least_order, verdict.verify()) == (None, True)


def test_cycles_get_only_their_own_bounds():
    acyclic, cyclic = (ep.match(MEASURED, family, 3, budget=0) for family in ("aph", "ph"))
    assert cyclic.least_order < acyclic.least_order
    as_ph = replace(acyclic._problem, family=Family.PH).at(acyclic.least_order - 1)
    assert not acyclic._least.obstacle.proves(as_ph)


@pytest.mark.parametrize(
    ("values", "bound"),
    [([0, 0, 0, 1, 9, 10, 11], "steepest_increase"), ([4, 5, 6, 7], "convex_order")],
)
def test_the_bounds_with_cycles(values, bound):
    moments = ep.Moments.from_samples(values, 5)
    found = lower_bound(moments, Family.PH, None)
    problem = FeasibilityProblem(moments, Family.PH, found.refuted)
    assert found.obstacle.witness()["bound"] == bound
    assert found.obstacle.proves(problem)
    assert not found.obstacle.proves(problem.at(found.refuted + 1))
    assert not replace(found.obstacle, refuted=2 * found.refuted).proves(problem)


def test_an_executor_changes_nothing(fewest):
    with ThreadPoolExecutor(2) as pool:
        assert ep.match(MEASURED, order="any", executor=pool)._lower == fewest._lower
    with pytest.raises(ep.ExactPHError, match="executor must be"):
        ep.match(MEASURED, executor=2)


def test_a_changed_tree_proves_nothing(fewest):
    order, tree, box = fewest.order - 1, list(fewest._lower.obstacle.tree), Box.of(fewest._problem)
    assert len(tree) > 1
    assert tree_refutes(tree, order, box)
    assert not tree_refutes(tree, order + 1, box)
    assert not tree_refutes(tree[:-1], order, box)
    assert not tree_refutes([Branch(1, fmpq(1)), *tree, *tree], order, box)
    wide = replace(fewest._problem, tolerance=Relative(Rational(1, 2)))
    assert not tree_refutes(tree, order, Box.of(wide))
    for place, node in enumerate(tree):
        if isinstance(node, Leaf):
            negated = Leaf(tuple(-weight for weight in node.weights))
            assert not tree_refutes([*tree[:place], negated, *tree[place + 1 :]], order, box)


@pytest.mark.parametrize("more", [1, math.inf])
def test_verify_checks_the_least_order(more):
    verdict = ep.match(MEASURED, order="any", budget=0)
    raised = replace(verdict._lower, refuted=verdict._lower.refuted + more)
    assert not replace(verdict, _lower=raised).verify()


@given(st.lists(st.integers(-3, 3), max_size=5), *[st.integers(-1, 1)] * 3)
def test_sturms_test_against_the_least_value(roots, shift, leading, start):
    x = sympy.Symbol("x")
    polynomial = sympy.Poly(leading * math.prod(x - root for root in roots) + shift, x)
    turns = [] if polynomial.degree() < 2 else polynomial.diff().real_roots()
    points = [sympy.N(t, 60) for t in [start, 99, *turns] if t >= start]
    ours = fmpq_poly([int(c) for c in reversed(polynomial.all_coeffs())])
    assert is_nonnegative(ours, fmpq(start)) == bool(min(map(polynomial.eval, points)) > -1e-40)
