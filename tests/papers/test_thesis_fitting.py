import math
from itertools import islice

import pytest
from scipy import stats

from exactph.papers.comparison import Agreement
from exactph.papers.thesis_fitting import ITEMS


def first_rows(item, count):
    return item.judge(dict(islice(item.compute(), count))).rows[:count]


@pytest.mark.parametrize("item", ITEMS, ids=lambda item: item.name)
def test_the_entropy(item):
    misprinted = item.name.endswith(("w2", "l1", "l2"))
    assert first_rows(item, 1)[0].status == (Agreement.ERRATUM if misprinted else Agreement.AGREES)


@pytest.mark.parametrize(
    ("name", "law", "right"),
    [
        ("w2", stats.weibull_min(0.5), 1.1159),
        ("l1", stats.lognorm(1.8, scale=math.exp(-1.62)), 0.3867),
        ("l2", stats.lognorm(0.8, scale=math.exp(-0.32)), 0.8758),
    ],
)
def test_erratum_three_entropies_are_not_those_of_the_closed_forms(name, law, right):
    (row,) = first_rows(next(item for item in ITEMS if item.name.endswith(name)), 1)
    assert float(row.values[0]) == pytest.approx(law.entropy(), abs=1e-5)
    assert round(law.entropy(), 4) == right
    assert abs(float(row.printed.text) - right) > 0.01


@pytest.mark.parametrize(("law", "status"), [("u1", Agreement.AGREES), ("me", Agreement.EXPLAINED)])
def test_the_first_fit(law, status):
    (item,) = [item for item in ITEMS if item.name.endswith(law)]
    assert first_rows(item, 2)[1].status == status
