import math
import random
from fractions import Fraction

import pytest
import sympy
from scipy.optimize import linprog

import exactph as ep
from exactph.arithmetic.algebra.series import Series
from exactph.effort import Effort
from exactph.matching.search.decision import search_for_match
from exactph.matching.search.fixed_rates import entry_probabilities
from exactph.matching.search.lattice_law import lattice_law
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem
from tests.oracles import cf1_moments, matrix_moments

MEASURED = ep.Moments.from_samples([1, 1, 2, 2, 3, 3, 4, 5, 8, 13, 21], 5)
SAMPLERS = {
    "lognormal": lambda chance: chance.lognormvariate(0, 1),
    "weibull": lambda chance: chance.weibullvariate(1, 2),
    "uniform": lambda chance: chance.random(),
    "bimodal": lambda chance: abs(chance.gauss(chance.choice([1, 5]), 1)),
}


def sampled(name, count=5):
    chance = random.Random(1)
    return ep.Moments.from_samples([round(SAMPLERS[name](chance), 4) for _ in range(500)], count)


def found(moments, family="aph", order="any", **options):
    verdict = ep.match(moments, family, order, **options)
    assert (verdict.status, verdict.reason) == ("feasible", "search")
    assert verdict.verify()
    return verdict.distribution


def assert_rational_match(law, moments):
    p, rates = list(law.alpha), [-law.matrix[i, i] for i in range(law.order)]
    assert all(value.is_Rational and value >= 0 for value in p + rates)
    assert (sum(p), rates) == (1, sorted(rates))
    assert cf1_moments(p, rates, len(moments)) == list(moments)


@pytest.mark.parametrize("name", SAMPLERS)
def test_samples_need_fewer_phases_than_their_erlang_mixture(name):
    moments = sampled(name)
    law, mixture = found(moments, budget=0.1), ep.match(moments, order="any", budget=0)
    assert_rational_match(law, moments)
    assert mixture.reason == "erlang_mixture"
    assert law.order < mixture.distribution.order


@pytest.mark.parametrize(("family", "count"), [("aph", 4), ("aph", 6), ("ph", 5)])
def test_other_counts_and_families(family, count):
    moments = sampled("weibull", count)
    assert_rational_match(found(moments, family, budget=0.2), moments)


def test_a_planted_chain_is_not_exceeded():
    p = [Fraction(w, 40) for w in (9, 1, 1, 1, 20, 1, 1, 1, 1, 4)]
    moments = cf1_moments(p, [1] * 4 + [9] * 6, 5)
    assert searched(ep.Moments(moments)).phases <= 10


def test_as_many_phases_as_moments():
    p = [Fraction(w, 20) for w in (16, 1, 1, 1, 1)]
    moments = cf1_moments(p, [4, 5, 5, 6, 7], 5)
    law = found(moments, order=5)
    assert law.order == 5
    assert_rational_match(law, moments)


def searched(moments, order=None, **effort):
    problem = FeasibilityProblem(moments, Family.APH, order)
    return search_for_match(problem, OrderBounds(), Effort(**effort))


def test_a_limit_is_kept_and_a_failure_proves_nothing():
    fewest = found(MEASURED, budget=0.2).order
    assert found(MEASURED, order=fewest + 2).order <= fewest + 2
    assert searched(MEASURED, fewest - 3, budget=0.2) == OrderBounds()


def test_the_seed_fixes_the_result_and_progress_runs_to_one():
    shares = []
    first = searched(MEASURED, seed=3, budget=0.2, progress=lambda _, share: shares.append(share))
    assert first.found.distribution == searched(MEASURED, seed=3, budget=0.2).found.distribution
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


def test_the_budget_bounds_the_trials():
    steps = []
    ep.match(MEASURED, order="any", budget=0, progress=lambda *step: steps.append(step))
    assert not steps
    searched(MEASURED, budget=0.004, progress=lambda *step: steps.append(step))
    assert 1 < len(steps) <= 8


@pytest.mark.parametrize("unit", [Fraction(1, 10**400), 10**400], ids=["tiny", "huge"])
def test_units_beyond_floats(unit):
    moments = [m * unit**k for k, m in enumerate(MEASURED, 1)]
    assert found(moments, budget=0.2).order == found(MEASURED, budget=0.2).order


def test_irrational_moments():
    moments = [sympy.gamma(1 + sympy.Rational(k, 2)) for k in range(1, 6)]
    law = found(moments, budget=0.2)
    forward = matrix_moments([sympy.N(p, 50) for p in law.alpha], law.matrix, 5)
    assert all(abs(a - sympy.N(b, 50)) < 1e-35 for a, b in zip(forward, moments, strict=True))


def test_discrete_time_beats_the_range_of_the_sample():
    chance = random.Random(2)
    values = [math.ceil(5 * chance.lognormvariate(0, 0.7)) for _ in range(500)]
    moments = ep.Moments.from_samples(values, 5)
    law = found(moments, "adph")
    assert law.order < max(values) / 2
    masses = [float(mass) for mass in law.pmf(range(1, 400))]
    for k, moment in enumerate(moments, 1):
        assert sum(mass * n**k for n, mass in enumerate(masses, 1)) == pytest.approx(float(moment))


@pytest.mark.parametrize("seed", range(40))
def test_whole_number_samples_have_a_law_of_least_range(seed):
    chance = random.Random(seed)
    count = chance.randint(2, 6)
    values = chance.sample(range(1, 14), chance.randint(count // 2 + 2, 7))
    moments = ep.Moments.from_samples(values, count)
    problem = FeasibilityProblem(moments, Family.ADPH, None)
    law = lattice_law(problem, 100)
    assert law.order <= max(values)
    for k, moment in enumerate([1, *moments]):
        assert sum(p * (law.order - i) ** k for i, p in enumerate(law.alpha)) == moment
    assert lattice_law(problem, law.order) == law
    assert lattice_law(problem, law.order - 1) is None
    powers = [[(n / 7) ** k for n in range(1, law.order)] for k in range(count + 1)]
    sides = [float(m) / 7**k for k, m in enumerate([1, *moments])]
    assert not linprog([0] * (law.order - 1), A_eq=powers, b_eq=sides).success


def test_the_only_law_on_the_lattice_is_found():
    law = found(ep.Moments.from_samples([2, 3, 50, 51], 5), "adph", budget=0.05)
    assert law.order == 51
    assert law.pmf(50) == Fraction(1, 4)


def test_moments_of_no_whole_numbers_stay_unmatched():
    moments = ep.Moments.from_samples(["1.4", "1.5", "1.6", "7.4", "7.5", "7.6"], 5)
    assert lattice_law(FeasibilityProblem(moments, Family.ADPH, None), 10_000) is None
    assert ep.match(moments, "adph", "any", budget=0.01).status != "feasible"


def reduced(p, rates):
    moments = [1, *cf1_moments(p, rates, 3)]
    return Series([sympy.Rational(m) / math.factorial(k) for k, m in enumerate(moments)])


def test_only_a_non_negative_initial_vector_is_accepted():
    rates, tiny = [sympy.S(r) for r in (1, 2, 2, 5)], sympy.Rational(1, 10**40)
    p = [tiny, 0, 1 - tiny, 0]
    assert entry_probabilities(reduced(p, rates), rates, range(4)) == p
    assert entry_probabilities(reduced([-tiny, 0, 1 + tiny, 0], rates), rates, range(4)) is None
