import json
from dataclasses import replace
from functools import cache

import mpmath
import pytest
import sympy
from sympy import Rational

import exactph as ep
from exactph.cli.reports import reproduce as reproduce_report
from exactph.papers.aph import pareto_like_moments
from exactph.papers.catalogue import ITEMS, select
from exactph.papers.comparison import Agreement, last_place
from exactph.papers.fixed_precision import rounded_recursion

NAMES = [item.name for item in select([])]
ERRATA = {"aph-table-3": 1, "ph3-example-2": 3, "adph-example-4": 1, "adph-table-3": 3}


@cache
def computed(name):
    (item,) = select([name])
    return item, dict(item.compute())


def test_names_are_unique():
    assert len({item.name for item in ITEMS}) == len(ITEMS)


@pytest.mark.parametrize("name", NAMES)
def test_nothing_differs(name):
    item, values = computed(name)
    statuses = [row.status for row in item.judge(values).rows]
    assert Agreement.DIFFERS not in statuses
    assert statuses.count(Agreement.ERRATUM) == ERRATA.get(name, 0)
    assert statuses.count(Agreement.EXPLAINED) == (8 if name == "aph-precision" else 0)


@pytest.mark.parametrize("name", NAMES)
def test_every_row_is_reported(name):
    item, values = computed(name)
    outcomes = [item.judge(values)]
    text = reproduce_report.text(outcomes, in_full=True)
    assert all(label in text for label in (item.printed if item.claim else values))
    (document,) = json.loads(reproduce_report.document(outcomes))["items"]
    assert [row["label"] for row in document["rows"] if row["computed"]] == list(values)


def tampered(printed):
    """Change the last entry by little more than its rule allows."""
    *others, last = printed.text.split(", ")
    if last[0] == "[" or (last.isalpha() and len(last) > 1):
        last = "other"
    elif printed.rule.kind == "exact":
        last += " + 1e-80"
    elif printed.rule.kind == "at most":
        last = "1e-99"
    else:
        unit = last_place(last)
        moved = Rational(last) - 3 * max(unit, Rational(printed.rule.margin))
        last = f"{moved / unit}e{1 - len(str(unit.q))}"
    return replace(printed, text=", ".join([*others, last]))


@pytest.mark.parametrize("name", NAMES)
def test_every_tampered_printed_value_differs(name):
    item, values = computed(name)
    forged = replace(item, printed={key: tampered(value) for key, value in item.printed.items()})
    statuses = [row.status for row in forged.judge(values).rows if row.printed]
    assert statuses == [Agreement.DIFFERS] * len(item.printed)


@pytest.mark.parametrize("name", [*ERRATA, "aph-precision"])
def test_a_departure_does_not_excuse_a_wrong_result(name):
    item, values = computed(name)
    for row in item.judge(values).rows:
        if row.reason:
            wrong = tuple(Rational(9) + getattr(value, "inf", value) for value in row.values)
            assert row.printed.judge(wrong) is Agreement.DIFFERS


def test_the_pareto_like_moments_against_quadrature():
    def integral(k):
        body = mpmath.quad(lambda t: t**k * 3.5 / 4 * mpmath.exp(-3.5 * t / 4), [0, 4])
        tail = mpmath.quad(lambda t: t ** (k - 4.5), [4, 10, 100, 1000, 10_000])
        return body + 3.5 * 4**3.5 * mpmath.exp(-3.5) * tail

    expected = [float(integral(k) / integral(0)) for k in range(1, 8)]
    assert [float(value) for value in pareto_like_moments(7)] == pytest.approx(expected, rel=1e-9)


def test_the_queue_of_d1_against_pollaczek_and_khinchine():
    """P(1) = (1 - load)(1 - a) / a, where a is the chance of no arrival during a service."""
    load = Rational(4, 5)
    a = ep.match(ep.Moments.from_normalized([2.5, 10])).distribution.laplace(load)
    expected = sympy.simplify((1 - load) * (1 - a) / a)
    assert expected in computed("aph-example-1")[1]["D1 P(queue = 1, 10, 100)"][0]


@pytest.mark.parametrize("digits", [16, 32, 48])
def test_the_rounded_recursion_works_at_its_own_precision(digits):
    before = mpmath.mp.prec
    p, rates = ["1/3", "1/2", "1/6"], ["25/18", "25/12", "25/9"]
    found = rounded_recursion(ep.PH.cf1(p, rates).moments(5), digits)
    error = max(abs(x - Rational(y)) for x, y in zip(found[0] + found[1], p + rates, strict=True))
    assert Rational(10) ** (-digits - 2) < error < Rational(10) ** (5 - digits)
    assert mpmath.mp.prec == before


def test_the_rounded_recursion_breaks_down_on_complex_rates_and_on_a_lower_order():
    assert rounded_recursion(ep.Moments.from_normalized(["1.4", "1.7"]), 16) is None
    assert rounded_recursion(ep.Moments([1, 2, 6]), 16) is None


def test_a_group_leaves_out_its_slow_items_unless_it_has_no_others():
    assert not any(item.slow for item in select(["adph-table"]))
    assert {item.slow for item in select(["thesis-fitting"])} == {True}
