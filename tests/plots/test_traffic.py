import numpy as np
import pytest
from matplotlib.figure import Figure

import exactph as ep
from exactph.plots.traffic import KINDS, draw_comparison
from tests.traffic.examples import BURSTY

TRACE = BURSTY.simulate(100_000, random_state=0)


def draw(given, *kind, **options):
    return ep.plot(given, *kind, ax=Figure().add_subplot(), **options)


@pytest.mark.parametrize("kind", KINDS)
def test_a_trace_lies_on_the_curve_of_its_process(kind):
    ax = draw({"model": BURSTY, "run": TRACE}, kind)
    run, model = (line.get_xydata() for line in ax.lines)
    assert [text.get_text() for text in ax.get_legend().texts] == ["run", "model"]
    x, y = run[:5].T
    assert y == pytest.approx(np.interp(x, *model.T), rel=0.08, abs=0.01)


def test_a_fit_is_drawn_over_its_trace():
    ax = draw(ep.traffic.fit_cube(TRACE, 1), "queue", load=0.5)
    assert [line.get_label() for line in ax.lines] == ["trace", "cube"]
    assert ax.lines[1].get_xydata()[0].tolist() == [1, 0.5]


def test_a_comparison_keeps_the_panels_that_a_regular_trace_allows():
    figure = Figure()
    draw_comparison({"trace": ep.traffic.Trace([1] * 64), "model": BURSTY}, 0.5, figure)
    panels = dict(zip(KINDS, figure.axes, strict=True))
    assert "regular" in panels.pop("autocorrelation").texts[0].get_text()
    assert all(len(ax.lines) == 2 for ax in panels.values())


def test_an_estimate_is_drawn():
    assert draw(ep.traffic.hill(TRACE)).lines


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        (BURSTY, {"kind": "density"}, "variance_time"),
        (ep.MAP.poisson("1e-200"), {"kind": "haar"}, "unit of time"),
        (ep.traffic.Trace([1] * 64), {"kind": "tail"}, "too regular"),
        (BURSTY, {"load": 0.5}, "queue"),
        ([BURSTY, ep.PH.exponential(1)], {}, "PH cannot be drawn"),
        (ep.traffic.Trace([1, 2]), {}, "too short"),
    ],
)
def test_refusals(given, options, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        draw(given, **options)
