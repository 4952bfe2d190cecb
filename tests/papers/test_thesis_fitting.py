from itertools import islice

import pytest

from exactph.papers.comparison import Status
from exactph.papers.thesis_fitting import ITEMS


def first_rows(item, count):
    return item.judge(dict(islice(item.compute(), count))).rows[:count]


@pytest.mark.parametrize("item", ITEMS, ids=lambda item: item.name)
def test_the_entropy(item):
    misprinted = item.name.endswith(("w2", "l1", "l2"))
    assert first_rows(item, 1)[0].status == (Status.ERRATUM if misprinted else Status.AGREES)


@pytest.mark.parametrize(("law", "status"), [("u1", Status.AGREES), ("me", Status.EXPLAINED)])
def test_the_first_fit(law, status):
    (item,) = [item for item in ITEMS if item.name.endswith(law)]
    assert first_rows(item, 2)[1].status == status
