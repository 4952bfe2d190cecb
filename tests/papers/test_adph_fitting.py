from itertools import islice

import pytest
from sympy import Rational

import exactph as ep
from exactph.papers.adph_fitting import ITEMS, rows
from exactph.papers.comparison import Agreement

TABLES = dict(enumerate(ITEMS, 6))
AGREES, ERRATUM, EXPLAINED = Agreement.AGREES, Agreement.ERRATUM, Agreement.EXPLAINED


def statuses(table, law, count):
    outcome = TABLES[table].judge(dict(islice(rows(table, law), count)))
    return [row.status for row in outcome.rows[:count]]


def printed(table, label):
    return Rational(TABLES[table].printed[label].text)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (6, [AGREES, AGREES, AGREES]),
        (7, [AGREES, ERRATUM, AGREES]),
        (8, [AGREES, AGREES, EXPLAINED]),
        (9, [AGREES, AGREES, AGREES]),
        (10, [AGREES, AGREES]),
    ],
)
def test_the_fits_of_two_phases_to_l3(table, expected):
    assert statuses(table, "L3", len(expected)) == expected


def test_a_whole_row_of_table_9():
    assert statuses(9, "EX", 13) == [AGREES] * 7 + [AGREES, EXPLAINED] * 3


@pytest.mark.parametrize("law", ["W2", "L1"])
def test_erratum_table_9_misprints_two_entropies(law):
    assert statuses(9, law, 1) == [ERRATUM]


@pytest.mark.parametrize(
    ("law", "step"), [("W2", "0.1"), ("W2", "0.05"), ("L1", "0.1"), ("L1", "0.05"), ("EX", "0.05")]
)
def test_erratum_table_9_is_below_the_entropy_of_the_stated_grid(law, step):
    """By Gibbs's inequality no fit does that. On 100 points two phases are as good as printed."""
    figure = printed(9, f"{law}, 2 phases, step {step}")
    assert ep.fit_discretized(law, step, 1).measures.entropy > figure + 0.002
    assert ep.fit_discretized(law, step, 2, points=100).measures.cross_entropy < figure


@pytest.mark.parametrize("order", [2, 4])
def test_erratum_table_7_is_below_the_least_variance_of_a_dph(order):
    """The least variance grows with the mean, so the lower of table 6's two means decides."""
    label = f"L3, {order} phases, step 0.1"
    mean = 10 * (1 - printed(6, label))
    least = ep.min_scv_dph(order, mean) * (mean / 10) ** 2
    assert least / ep.benchmark_law("L3").var() - 1 > 2 * printed(7, label)
