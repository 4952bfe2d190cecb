import itertools

import numpy as np
import pytest
import sympy
from matplotlib.figure import Figure
from scipy import stats

import exactph as ep
from exactph.plots.phase_layout import layout

ERLANG = ep.PH.erlang(3, 2)


@pytest.fixture
def ax():
    return Figure().add_subplot()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(("kind", "name"), [("density", "pdf"), ("cdf", "cdf"), ("tail", "sf")])
@pytest.mark.parametrize("rate", [2, 1e-40, 1e40])
def test_curves_at_any_scale(ax, kind, name, rate):
    assert ep.plot(ep.PH.erlang(3, rate), kind, ax) is ax
    x, y = ax.lines[0].get_data()
    law = stats.gamma(3, scale=1 / rate)
    np.testing.assert_allclose(y, getattr(law, name)(x), rtol=1e-8)
    assert 1e-2 < law.sf(x[-1]) / (1e-9 if kind == "tail" else 0.005) <= 1
    assert ax.get_xscale() == ax.get_yscale() == ("log" if kind == "tail" else "linear")
    assert ax.get_xlabel() == "x"


def test_discrete_laws_are_stems_and_steps(ax):
    d = ep.DPH.geometric("1/4")
    stems, steps = ep.plot(d, "cdf", ep.plot(d, ax=ax)).lines
    k = stems.get_xdata()
    assert list(k) == list(range(len(k)))
    np.testing.assert_allclose(stems.get_ydata(), stats.geom(0.25).pmf(k), atol=1e-14)
    assert (stems.get_linestyle(), steps.get_drawstyle()) == ("None", "steps-post")


def test_a_wide_discrete_law_takes_few_points(ax):
    assert len(ep.plot(ep.DPH.geometric("1e-7"), ax=ax).lines[0].get_xdata()) < 1000


@pytest.mark.parametrize("kind", ["density", "cdf"])
@pytest.mark.parametrize(("alpha", "mass"), [("3/4", "1/4"), (0, "1")])
def test_mass_at_zero_is_shown(ax, kind, alpha, mass):
    assert legend(ep.plot(ep.PH([alpha], [[-1]]), kind, ax)) == [f"P(X = 0) = {mass}"]


def test_several_with_labels_range_and_style(ax):
    ep.plot({"a": ERLANG, "b": ep.PH.exponential(1)}, ax=ax, xlim=("1/2", 2), ls="--")
    assert legend(ax) == ["a", "b"]
    assert {(*line.get_xdata()[[0, -1]], line.get_ls()) for line in ax.lines} == {(0.5, 2, "--")}


def test_without_axes_pyplot_gets_a_figure():
    from matplotlib import pyplot

    ax = ep.plot(ERLANG)
    assert pyplot.gcf() is ax.figure
    pyplot.close(ax.figure)


def test_the_diagram_holds_every_entry():
    found = layout(ep.DPH(["1/3", "2/3"], [["1/4", "1/5"], ["1/7", 0]]))
    assert found.moves == {(0, 1): "1/5", (1, 0): "1/7"}
    assert [{k: text for k, (text, _) in p.spokes.items()} for p in found.phases.values()] == [
        {"entry": "1/3", "loop": "1/4", "exit": "11/20"},
        {"entry": "2/3", "exit": "6/7"},
    ]


@pytest.mark.parametrize(
    "d",
    [
        ep.DPH.cf1(["1/2", "1/4", "1/4"], ["1/5", "1/2", "2/3"]),
        ep.PH.hyper_erlang(["1/2", "1/2"], [300, 2], [1, 2]),
        ep.PH(["1/4"] * 4, np.ones((4, 4), int) - 6 * np.eye(4, dtype=int)),
        ep.PH.erlang(2, sympy.Symbol("mu", positive=True)),
    ],
)
def test_no_two_labels_overlap(d):
    ax = ep.plot(d, "phases", Figure(figsize=layout(d).inches).add_subplot())
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) >= 5
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_equal_phases_share_a_circle():
    names = [phase.name for phase in layout(ep.PH.erlang(5000, 1)).phases.values()]
    assert names == ["1", "2-\n4999", "5000"]


@pytest.mark.parametrize(
    ("given", "options", "cause"),
    [
        (ERLANG, {"kind": "pdf"}, "kind must be"),
        (ERLANG, {"xlim": (2, 1)}, "lower first"),
        (ERLANG, {"kind": "tail", "xlim": (0, 1)}, "above 0"),
        (ERLANG, {"colour": "red"}, "colour"),
        ([], {}, "no distribution"),
        ([ERLANG, ERLANG], {"kind": "phases"}, "one distribution"),
        (ep.ME([1], [[-1]]), {"kind": "phases"}, "no Markov chain"),
        (ep.PH.hypoexponential(range(1, 301)), {"kind": "phases"}, "unreadable"),
        (ep.PH.exponential("1e-305"), {}, "outside the range"),
        (ep.PH.exponential(sympy.Symbol("mu", positive=True)), {}, "symbols"),
    ],
)
def test_refusals_leave_the_axes_empty(ax, given, options, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.plot(given, ax=ax, **options)
    assert not ax.has_data()


@pytest.mark.parametrize("kind", ["density", "tail"])
def test_a_rare_slow_branch_does_not_hide_the_bulk(ax, kind):
    x = ep.plot(ep.PH.hyperexponential([0.99, 0.01], [1000, 0.01]), kind, ax).lines[0].get_xdata()
    assert x[0] < 1e-4
    assert x[-1] > 1000 if kind == "tail" else x[-1] < 0.05


@pytest.mark.parametrize("slow", ["1/300", "1e-6"])
def test_no_spike_is_hidden(ax, slow):
    parts = [ep.DPH.deterministic(33), ep.DPH.deterministic(7), ep.DPH.geometric(slow)]
    heights = dict(
        zip(*ep.plot(ep.mixture(parts, [0.1, 0.1, 0.8]), ax=ax).lines[0].get_data(), strict=True)
    )
    assert min(heights[33], heights[7]) > 0.1 > 30 * max(heights[32], heights[34])


def test_every_tooth_of_a_periodic_law_is_drawn(ax):
    k, heights = ep.plot(30 * ep.DPH.geometric("1/100"), ax=ax).lines[0].get_data()
    assert list(k[heights > 0]) == list(range(30, int(k[-1]) + 1, 30))


def test_a_narrow_peak_keeps_its_area(ax):
    d = ep.mixture([ep.PH.erlang(40, 40), ep.PH.exponential("1/3000")], [0.2, 0.8])
    x, y = ep.plot(d, ax=ax).lines[0].get_data()
    assert (np.diff(x) * (y[1:] + y[:-1]) / 2).sum() == pytest.approx(d.cdf(x[-1]), abs=3e-3)
    assert y.max() == pytest.approx(d.pdf(39 / 40), rel=0.02)


def test_a_steep_tail_ends_in_time_and_its_labels_stand_apart():
    ax = ep.plot(ep.PH.erlang(2000, 0.4), "tail", Figure(figsize=(4, 3)).add_subplot())
    assert 0.9e-9 < ax.lines[0].get_ydata()[-1] <= 1e-9
    ax.figure.draw_without_rendering()
    boxes = [t.get_window_extent() for t in ax.get_xticklabels(which="both") if t.get_text()]
    assert len(boxes) > 3
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
