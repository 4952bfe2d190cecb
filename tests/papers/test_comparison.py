import pytest
from sympy import Interval, Rational, S, sqrt

from exactph.papers.comparison import (
    CUT_OFF,
    EXACT,
    ROUNDED,
    Agreement,
    Departure,
    PrintedValue,
    Rule,
)
from exactph.papers.item import Item


@pytest.mark.parametrize(
    ("rule", "text", "inside", "outside"),
    [
        (EXACT, "0.1", "1/10", "0.1000000000000000000001"),
        (ROUNDED, "0.250", "0.2495 0.2505", "0.24949 0.25051"),
        (CUT_OFF, "9.975e-1", "0.9975 0.99759", "0.99749 0.9976"),
        (CUT_OFF, "-1.2", "-1.2 -1.29", "-1.19 -1.3"),
        (CUT_OFF, "0.0", "0 0.09 -0.09", "0.1 -0.1"),
        (Rule("within", "0.1"), "2", "1.9 2.1", "1.89 2.11"),
        (Rule("at most", "0.1", relative=True), "-2", "-9 -1.8", "-1.79"),
        (Rule("at least", "0.1"), "2", "1.9 9", "1.89"),
    ],
)
def test_rules_at_their_borders(rule, text, inside, outside):
    assert all(rule.holds(text, (Rational(value),)) for value in inside.split())
    assert not any(rule.holds(text, (Rational(value),)) for value in outside.split())


def test_every_entry_and_both_ends_of_an_enclosure_count():
    assert ROUNDED.holds("1.414, 2", (sqrt(2), S(2)))
    assert not ROUNDED.holds("1.414, 2", (sqrt(2), S(3)))
    assert not ROUNDED.holds("1.414, 2", (sqrt(2),))
    assert not ROUNDED.holds("1.4", (Interval(sqrt(2), Rational("1.46")),))


def test_a_miss_is_explained_only_while_it_is_as_recorded():
    miss = Departure("A local optimum.", {"1.0": "1.2"}, Agreement.EXPLAINED)
    printed = PrintedValue("1.0", Rule("at most", "0.05"), miss)
    statuses = [printed.judge((Rational(value),)) for value in ("0.5", "1.2", "1.3")]
    assert statuses == [Agreement.AGREES, Agreement.EXPLAINED, Agreement.DIFFERS]


def test_a_printed_value_that_is_not_computed_differs():
    item = Item(
        "name", "paper", "place", "title", lambda: iter([("x", 1)]), {"y": PrintedValue("1")}
    )
    assert [row.status for row in item.run().rows] == [Agreement.NOT_PRINTED, Agreement.DIFFERS]
