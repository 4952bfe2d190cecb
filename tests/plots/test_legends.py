"""Every label is shown, though matplotlib hides those that start with an underscore."""

import pytest
from matplotlib.figure import Figure

import exactph as ep


@pytest.mark.parametrize("model", [ep.PH.erlang(2, 1), ep.MAP([[-1]], [[1]])])
def test_a_name_may_start_with_an_underscore(model):
    ax = Figure().gca()
    ax.plot([1, 2], [1, 2])
    ep.plot({"_a": model, "b": model}, ax=ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["_a", "b"]
