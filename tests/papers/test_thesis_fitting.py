from itertools import islice

import pytest

from exactph.papers.comparison import Status
from exactph.papers.thesis_fitting import ITEMS

EXPECTED = {
    "w2": [Status.ERRATUM, Status.AGREES],
    "l1": [Status.ERRATUM, Status.AGREES],
    "l2": [Status.ERRATUM, Status.AGREES],
    "me": [Status.AGREES, Status.EXPLAINED],
}


@pytest.mark.parametrize("item", ITEMS, ids=lambda item: item.name)
def test_the_entropy_and_the_first_fit(item):
    rows = item.judge(dict(islice(item.compute(), 2))).rows[:2]
    assert [row.status for row in rows] == EXPECTED.get(item.name[-2:], [Status.AGREES] * 2)
