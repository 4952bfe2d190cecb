"""Chains with cycles at any order, checked by sympy's own matrix algebra."""

import random

import pytest
import sympy
from sympy import Rational

import exactph as ep
from tests.benchmarks.cycles import random_chain

RING = [[-4, 2, 1], [0, -3, 2], [2, 0, -3]]
LAYERED = ep.PH(
    [1, 0, 0, 0, 0],
    [[-3, 2, 1, 0, 0], [1, -4, 1, 2, 0], [1, 1, -5, 3, 0], [2, 0, 1, -6, 3], [1, 1, 0, 1, -7]],
)


def assert_same_chain(found, law):
    alpha, ones = found.alpha, sympy.ones(found.order, 1)
    stays = found.matrix if found.discrete else found.matrix - sympy.diag(*found.matrix.diagonal())
    ends = int(found.discrete) * ones - found.matrix * ones
    assert min(*alpha, *stays, *ends) >= 0
    rows = [found.alpha, law.alpha]
    for _ in range(found.order + law.order):
        assert sum(rows[0]) == sum(rows[1])
        rows = [rows[0] * found.matrix, rows[1] * law.matrix]


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize("order", [3, 5, 7])
def test_a_dense_law_is_matched_at_its_own_order(order, discrete):
    law = random_chain(random.Random(order), order, 1, discrete)
    verdict = ep.match(law.moments(2 * order - 1), "dph" if discrete else "ph")
    assert (verdict.order, verdict.minimal, verdict.verify()) == (order, True, True)
    if verdict.reason == "cyclic_search":
        assert_same_chain(verdict.distribution, law)


def test_a_density_that_starts_flat_keeps_its_zeros():
    verdict = ep.match(LAYERED.moments(9), "ph")
    assert (verdict.reason, verdict.order) == ("cyclic_search", 5)
    assert_same_chain(verdict.distribution, LAYERED)


def test_a_repeated_rate():
    law = ep.mixture([ep.PH([1, 0, 0], RING), ep.PH.erlang(2, 5)], ["1/2", "1/2"])
    assert_same_chain(ep.match(law.moments(9), "ph").distribution, law)


@pytest.mark.parametrize("count", [6, 8])
def test_cycles_save_phases_with_fewer_moments(count):
    moments = random_chain(random.Random(3), 5, 1, False).moments(count)
    cyclic, acyclic = (ep.match(moments, family, "any", budget=0.2) for family in ("ph", "aph"))
    assert cyclic.order <= min(5, acyclic.order)
    assert cyclic.verify()


@pytest.mark.parametrize("discrete", [False, True])
def test_canonical_makes_any_pair_markovian_and_keeps_its_mass(discrete, tmp_path):
    law = random_chain(random.Random(5), 5, 1, discrete)
    basis = sympy.eye(5) + sympy.Matrix(5, 5, lambda i, j: ((j == 0) - (j == 1)) * 2 * i)
    alpha, matrix = Rational(3, 4) * law.alpha * basis, basis.inv() * law.matrix * basis
    pair = (ep.MG if discrete else ep.ME)(alpha, matrix)
    verdict = ep.canonical(pair, "ph")
    assert (verdict.order, verdict.minimal, verdict.verify()) == (5, True, True)
    assert_same_chain(verdict.distribution, pair)
    ep.save(verdict.distribution, tmp_path / "chain.json")
    assert ep.load(tmp_path / "chain.json") == verdict.distribution


def test_a_chain_on_a_border_stands_for_itself():
    cycle = [[-(i == j) + (j == i + 1) for j in range(6)] for i in range(6)]
    cycle[5][0] = Rational(1, 2)
    law = ep.PH([1, 0, 0, 0, 0, 0], cycle)
    verdict = ep.canonical(law, "ph")
    assert (verdict.order, verdict.minimal, verdict.verify()) == (6, True, True)


def test_without_a_budget_it_stays_undecided():
    verdict = ep.match(LAYERED.moments(9), "ph", budget=0)
    assert (verdict.status, verdict.reason) == ("undecided", "cyclic")


def test_a_negative_eigenvalue_takes_a_cycle():
    moments = ep.DPH([1, 0], [[0, "1/2"], [1, 0]]).moments(3)
    assert 'A cyclic DPH(2) matches them: pass family="dph"' in str(ep.match(moments, "adph"))
    assert ep.match(moments, "dph").reason == "dph2"


@pytest.mark.parametrize(("order", "discrete"), [(2, True), (4, False)])
def test_rounded_moments_of_a_law_with_cycles(order, discrete):
    law = random_chain(random.Random(2), order, 0.6, discrete)
    printed = [f"{float(moment):.11e}" for moment in law.moments(2 * order + 1)]
    verdict = ep.match(printed, "dph" if discrete else "ph", order, tolerance="printed")
    assert verdict
    assert verdict.verify()
