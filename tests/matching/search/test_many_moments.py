import random
from fractions import Fraction

import pytest
from flint import arb

import exactph as ep
from exactph.arithmetic.numbers.balls import working_precision
from exactph.effort import Effort
from exactph.matching.search import many_moments
from exactph.matching.search.gamma_mixture import GammaMixture
from exactph.matching.search.many_moments import search_many_moments
from exactph.matching.search.moment_climb import column, dot, moved
from exactph.matching.search.series_chain import SeriesChain
from exactph.matching.search.shape_descent import FrontWeight, PricedMixture
from exactph.verdicts.family import Family
from exactph.verdicts.order_bounds import OrderBounds
from exactph.verdicts.problem import FeasibilityProblem

HYPER_ERLANG = ep.PH.hyper_erlang(["1/3", "2/3"], [9, 21], ["0.12345678901234567", 3])


def searched(law, count, family=Family.APH, **effort):
    problem = FeasibilityProblem(law.moments(count), family, law.order)
    return search_many_moments(problem, OrderBounds(), Effort(**effort)).found


@pytest.mark.parametrize(("count", "family"), [(20, "aph"), (20, "me"), (40, "ph")])
def test_a_hyper_erlang_law_is_recognised(count, family):
    verdict = ep.match(HYPER_ERLANG.moments(count), family=family, order=30)
    assert verdict.verify()
    assert verdict.distribution.equivalent(HYPER_ERLANG)


def test_a_mixture_of_negative_binomial_laws_is_recognised():
    branches = [ep.DPH.negative_binomial(5, "1/7"), ep.DPH.negative_binomial(14, "9/10")]
    law = ep.mixture(branches, ["1/4", "3/4"])
    assert searched(law, 20, Family.ADPH).distribution.equivalent(law)


@pytest.mark.parametrize(("kind", "family"), [(ep.PH, Family.APH), (ep.DPH, Family.ADPH)])
def test_a_long_chain_is_matched_within_its_phases(kind, family, monkeypatch):
    monkeypatch.setattr(many_moments, "FEW_PHASES", 0)
    monkeypatch.setattr(many_moments, "_MIXTURE_WORK", 1)
    law = kind.cf1(["1/2"] + ["1/48"] * 24, [Fraction(k, 50) for k in range(20, 45)])
    found = searched(law, 12, family).distribution
    assert found.order <= law.order
    assert found.moments(12) == law.moments(12)


def test_many_long_branches_share_their_phases(monkeypatch):
    monkeypatch.setattr(many_moments, "FEW_PHASES", 0)
    monkeypatch.setattr(many_moments, "_MIXTURE_WORK", 1)
    monkeypatch.setattr(many_moments, "_CHAIN_WORK", 1)  # leaves the descent alone
    law = ep.PH.hyper_erlang(["1/5"] * 5, [6, 9, 7, 8, 6], [1, 2, 3, 9, 20])
    found = searched(law, 12).distribution
    assert found.order <= law.order
    assert found.moments(12) == law.moments(12)


def test_few_moments_and_no_budget_are_left_alone():
    steps = []
    assert searched(HYPER_ERLANG, 11, progress=lambda *step: steps.append(step)) is None
    assert searched(HYPER_ERLANG, 20, budget=0) is None
    assert not steps
    assert searched(HYPER_ERLANG, 24, progress=lambda *step: steps.append(step))
    assert steps


@pytest.mark.parametrize(
    "model",
    [
        SeriesChain(0),
        SeriesChain(1),
        GammaMixture(),
        FrontWeight(SeriesChain(0)),
        PricedMixture(frozenset({0}), [(1, 1), (2, 3)]),
    ],
)
def test_derivatives_agree_with_differences(model):
    chance, nudge = random.Random(1), arb(2) ** -60
    point, y, direction = ([arb(chance.uniform(0.2, 2)) for _ in range(6)] for _ in range(3))
    step = column(direction)
    with working_precision(400):
        below, at, above = (
            dot(column(y), column(model.terms(moved(model, point, step * (k * nudge)), 6)))
            for k in (-1, 0, 1)
        )
        slopes, hessian = model.derivatives(point, 6)
        slope, bend = dot(step, slopes * column(y)), dot(step, hessian(y)(step))
        assert abs((above - below) / (2 * nudge) / slope - 1) < 1e-25
        assert abs((above - 2 * at + below) / nudge**2 / bend - 1) < 1e-25
