"""Exact work that can run long gives an answer, or ends as undecided within its budget."""

import pytest
from sympy import FiniteSet, Rational

import exactph as ep
from exactph.cli.application import run

LONG = [Rational(n, 100) + Rational(7**350 + n, 10**300) for n in (149, 199)]


def mixed(rates):
    return ep.PH.cf1([Rational(1, len(rates))] * len(rates), rates)


def last_moment(order, digits, **options):
    rates = [k + Rational(k * k, 10**digits + k) for k in range(1, order + 1)]
    return ep.bounds(mixed(rates).moments(2 * order - 2).normalized, order=order, **options)


def queue_length(load):
    return ep.MPH1(ep.PH.erlang(5, 1), load=load).queue_length()


def test_rates_that_nearly_coincide():
    e = Rational(1, 10**30)
    source = ep.PH.cf1(["1/2", 0, 0, "1/2"], [1, 1 + e, 1 + 2 * e, 1 + 3 * e])
    *given, n7 = source.moments(7).normalized
    reports = []
    assert ep.bounds(given, order=4, progress=lambda *r: reports.append(r)) == FiniteSet(n7)
    shares = [share for _, share in reports]
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] <= 1


@pytest.mark.parametrize(
    "call",
    [
        lambda **options: ep.bounds(LONG, **options),
        lambda **options: ep.bounds(LONG, "ph", **options),
        lambda **options: ep.bound_witness(LONG, "2.51", "ph", **options),
        lambda **options: last_moment(5, 100, **options),
        lambda **options: last_moment(12, 30, **options),
        lambda **options: queue_length("0.9999").sf(30_000, exact=True, **options),
        lambda **options: queue_length("0.999999999").ppf("0.99", exact=True, **options),
        lambda **options: mixed([1, 2, 3]).median(digits=20_000, **options),
    ],
)
def test_a_small_budget_ends_as_undecided(call):
    with pytest.raises(ep.UndecidedError, match=r"budget of 0\.0001 ran out while .* budget="):
        call(budget="1e-4")
    assert 2 in ep.bounds([1.49])  # no budget stays in force


def test_a_step_past_the_usual_budget_is_not_begun():
    with pytest.raises(ep.UndecidedError, match="budget of 1 ran out"):
        ep.MPH1(ep.PH.erlang(50, 1), load="0.999").queue_length().sf(3000, exact=True)


def test_a_far_exact_tail_agrees_with_the_matrix_power():
    d = queue_length("0.99")
    assert d.sf(70, exact=True) == sum(d.alpha * d.matrix**70)


@pytest.mark.parametrize("options", [{"budget": -1}, {"budget": "much"}, {"progress": 3}])
def test_bad_options(options):
    for call in (ep.bounds, ep.PH.exponential(1).median):
        with pytest.raises(ep.ExactPHError, match=next(iter(options))):
            call(**options)


def test_the_command(capsys):
    assert run(["bounds", *map(str, LONG), "--budget", "0.001"]) == 4
    assert "--budget" in capsys.readouterr().err
