import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from exactph import traffic
from exactph.errors import ArgumentError
from exactph.plots.estimates import draw_analysis, draw_estimate

GAPS = np.random.default_rng(0).pareto(1.4, 50_000)


def drawn(result, kind=None):
    return draw_estimate(result, kind, Figure().add_subplot())


def fitted(ax):
    (line,) = (line for line in ax.lines if line.get_label().startswith("slope"))
    return line.get_data()


def test_the_lines_have_the_slopes_of_the_estimates_and_pass_through_the_points():
    noise = traffic.fractional_gaussian_noise(20_000, 0.8, 0)
    for result in (traffic.variance_time(noise), traffic.rescaled_range(noise)):
        ax = drawn(result)
        assert tuple(fitted(ax)[0]) == result.scales
        line = np.polyfit(*np.log(fitted(ax)), 1)
        assert line == pytest.approx(np.polyfit(*np.log(ax.lines[0].get_data()), 1))
    result = traffic.static_qq(GAPS, k=40_000)
    ax = drawn(result)
    assert np.polyfit(*fitted(ax), 1)[0] == pytest.approx(1 / result.index)
    assert len(ax.lines[0].get_xdata()) < 1000
    assert ax.lines[0].get_ydata()[-1] == pytest.approx(np.log(GAPS.max()))


def test_the_multifractal_kinds():
    result = traffic.multifractal(GAPS, q=[0, 1, 2])
    assert drawn(result, "partition").lines[0].get_ydata()[0] == pytest.approx(-1)
    assert drawn(result, "legendre").lines[0].get_ydata().max() == pytest.approx(1)
    squares = drawn(result, "log_moments").lines[0].get_ydata()[0]
    assert squares == pytest.approx(np.log2(GAPS @ GAPS))


def test_bad_requests():
    with pytest.raises(ArgumentError, match="one of log_moments, partition, legendre"):
        drawn(traffic.multifractal(GAPS), "density")
    with pytest.raises(ArgumentError, match="kind does not apply"):
        drawn(traffic.hill(GAPS), "legendre")
    with pytest.raises(ArgumentError, match="not list"):
        drawn([1, 2])


@pytest.mark.parametrize(("gaps", "panels"), [(GAPS.round(), 12), (np.ones(2000), 2), ([1], 1)])
def test_every_panel_is_labelled_or_says_why_it_is_empty(gaps, panels):
    figure = Figure(figsize=(15, 11))
    draw_analysis(traffic.analyze(gaps), figure)
    figure.set_layout_engine("none")
    figure.savefig(io.BytesIO(), format="raw", dpi=20)
    assert sum(ax.axison for ax in figure.axes) == panels
    for ax in figure.axes:
        if ax.axison:
            assert all([ax.get_title(), ax.get_xlabel(), ax.get_ylabel()])
            assert max(len(line.get_xdata()) for line in ax.lines) < 1000
        else:
            assert ax.texts[0].get_text().startswith("Skipped")
