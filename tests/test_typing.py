"""A user's program. mypy checks its types, and pytest that the values have those types.

Each `type: ignore` marks a wrong call: strict mypy fails if that call is no longer reported.
sympy and mpmath carry no types, so `exact=True` can be checked only when it runs.
"""

from fractions import Fraction
from pathlib import Path
from typing import assert_type

import numpy as np
import pytest
from mpmath import mpf
from numpy.typing import NDArray
from sympy import Expr

import exactph as ep
from exactph.arithmetic.numbers.certified_float import CertifiedFloat

Doubles = NDArray[np.float64]
d = ep.PH.erlang(2, rate="1/2")
steps = ep.DPH.geometric(Fraction(1, 3))
me = ep.ME([2, -1], [[-1, 0], [0, -2]])
mg = ep.MG([2, -1], np.diag([0.5, 0.25]))


def test_a_number_gives_a_float() -> None:
    values = [
        assert_type(d.cdf(1), float),
        assert_type(d.sf("1/3"), float),
        assert_type(d.pdf(np.float64(2)), float),
        assert_type(d.ppf(Fraction(1, 2), budget=2), float),
        assert_type(steps.pmf(np.int64(2)), float),
        assert_type(d.probability(1, 2), float),
        assert_type(d.loss(1, order=2), float),
        assert_type(d.median(), float),
        assert_type(d.rvs(random_state=1), float),
    ]
    assert {type(value) for value in values} == {float}


def test_an_array_gives_an_array() -> None:
    arrays = [
        assert_type(d.cdf([1, 2]), Doubles),
        assert_type(d.cdf([[1, "1/2"]]), Doubles),
        assert_type(d.pdf(np.linspace(0, 1, 3)), Doubles),
        assert_type(d.probability(0, [1, 2]), Doubles),
        assert_type(d.laplace((1, 2)), Doubles),
        assert_type(d.to_numpy()[1], Doubles),
    ]
    assert all(array.dtype == np.float64 for array in arrays)


def test_digits_and_exact_choose_the_result() -> None:
    values = [
        assert_type(d.cdf(1, digits=30), CertifiedFloat | mpf),
        assert_type(d.laplace(1, digits=30), CertifiedFloat | mpf),
        assert_type(d.median(digits=30), CertifiedFloat | mpf),
    ]
    assert {type(value) for value in values} == {CertifiedFloat}
    assert assert_type(d.cdf([1, 2], digits=30), NDArray[np.object_]).dtype == object
    assert isinstance(d.cdf(1, exact=True), Expr)


def test_closure_keeps_the_class() -> None:
    continuous = [
        assert_type(d + d, ep.PH),
        assert_type(2 * d / 3, ep.PH),
        assert_type(d.residual(1).equilibrium(), ep.PH),
        assert_type(d.geometric_sum("1/2").order_statistic(1, 2), ep.PH),
        assert_type(d.random_sum(steps), ep.PH),
        assert_type(ep.minimum(d, d), ep.PH),
        assert_type(ep.maximum([d, d]), ep.PH),
        assert_type(ep.mixture([d, d], ["1/3", "2/3"]), ep.PH),
    ]
    assert {type(law) for law in continuous} == {ep.PH}
    assert type(assert_type(2 * steps + steps + 1, ep.DPH)) is ep.DPH


def test_an_operand_that_is_not_markovian_widens_the_class() -> None:
    continuous = [
        assert_type(d + me, ep.ME),
        assert_type(me + d, ep.ME),
        assert_type(d.random_sum(mg), ep.ME),
        assert_type(ep.mixture([d, me]), ep.ME),
    ]
    assert {type(law) for law in continuous} == {ep.ME}
    assert type(assert_type(steps + mg, ep.MG)) is ep.MG
    assert isinstance(assert_type(d.minimal(), ep.ME), ep.ME)


def test_a_queue_gives_distributions() -> None:
    queue = ep.MPH1(d, load="1/2")
    assert type(assert_type(queue.waiting_time(), ep.PH)) is ep.PH
    assert type(assert_type(queue.queue_length(), ep.DPH)) is ep.DPH
    assert type(assert_type(ep.MPH1(me, load="1/2").queue_length(), ep.MG)) is ep.MG


def test_matched_fitted_and_loaded_models(tmp_path: Path) -> None:
    matched = ep.match(d.moments(3)).distribution
    assert type(assert_type(matched, ep.PH | None)) is ep.PH
    fitted = ep.fit([1, 2, 4], order=1).distribution
    assert type(assert_type(fitted, ep.PH)) is ep.PH
    ep.save(d, tmp_path / "model.json")
    loaded = ep.load(tmp_path / "model.json")
    assert assert_type(loaded, ep.ME | ep.MG | ep.MAP | ep.Moments) == d


def test_wrong_calls_are_reported() -> None:
    with pytest.raises(ep.ExactPHError):
        d.cdf(None)  # type: ignore[call-overload]
    with pytest.raises(TypeError):
        d.cdf(1, digit=30)  # type: ignore[call-overload]
    with pytest.raises(AttributeError):
        d.pmf(1)  # type: ignore[attr-defined]
    with pytest.raises(ep.ExactPHError):
        d + steps  # type: ignore[operator]
    with pytest.raises(ep.ExactPHError):
        d + 1  # type: ignore[operator]
    with pytest.raises(ep.ExactPHError):
        d.random_sum(d)  # type: ignore[call-overload]
    with pytest.raises(ep.ExactPHError):
        ep.PH([1], -1)  # type: ignore[arg-type]
    with pytest.raises(ep.ExactPHError):
        ep.minimum(d, 3)  # type: ignore[arg-type]
