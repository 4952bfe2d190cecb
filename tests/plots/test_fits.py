import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import exactph as ep
from exactph.fitting.sample import Sample

ERLANG = ep.PH.erlang(3, 2)
KINDS = ("density", "tail", "qq", "cdf")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def over(law, *data):
    """A known law in the place of an estimate, so that the right picture is known."""
    return ep.Fit(law, "given", 0.0, 1, True, (), None, Sample.of(*data))


def line(ax, start):
    (found,) = (line for line in ax.lines if line.get_label().startswith(start))
    return found.get_data()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def censored_draws(size):
    generator = np.random.default_rng(0)
    times = generator.gamma(3, 0.5, size)
    ends = np.minimum(generator.exponential(3, size), 2.5)
    return np.minimum(times, ends), ends < times


def test_the_histogram_is_numpys_with_weights_and_zeros(ax):
    generator = np.random.default_rng(0)
    x = generator.exponential(1, 500) * (generator.random(500) < 0.8)
    weights = generator.integers(1, 5, 500)
    assert ep.plot(ep.fit(x, order=1, weights=weights), ax=ax) is ax
    heights, edges, _ = ax.patches[0].get_data()
    counts, _ = np.histogram(x[x > 0], edges, weights=weights[x > 0])
    np.testing.assert_allclose(heights * np.diff(edges), counts / weights.sum(), atol=1e-12)
    assert any(text.startswith("P(X = 0) = ") for text in legend(ax))


@pytest.mark.parametrize(("kind", "name"), [("tail", "sf"), ("cdf", "cdf")])
def test_censored_values_follow_scipys_kaplan_meier(ax, kind, name):
    times, flags = censored_draws(300)
    times = np.ceil(times * 10) / 10  # ties between values and censored times
    x, y = line(ep.plot(over(ERLANG, times, None, flags), kind, ax), "data (Kaplan-Meier)")
    estimate = stats.ecdf(stats.CensoredData.right_censored(times, flags))
    np.testing.assert_allclose(y, getattr(estimate, name).evaluate(x), atol=1e-12)
    assert x[-1] == times.max()


def test_a_censored_histogram_is_unbiased_up_to_its_last_bin(ax):
    times, flags = censored_draws(200_000)
    heights, edges, _ = ep.plot(over(ERLANG, times, None, flags), ax=ax).patches[0].get_data()
    np.testing.assert_allclose(heights, np.diff(ERLANG.cdf(edges)) / np.diff(edges), atol=0.03)
    assert edges[-1] == 2.5


def test_whole_numbers_get_a_bar_each(ax):
    ep.plot(over(ep.DPH.geometric("1/2"), [0, 1, 1, 2, 4]), ax=ax)
    heights, edges, _ = ax.patches[0].get_data()
    np.testing.assert_allclose(heights[:5], [0.2, 0.4, 0.2, 0, 0.2])
    assert list(edges[:2]) == [-0.5, 0.5]


def test_rounded_values_get_bins_of_whole_steps(ax):
    x = np.ceil(ERLANG.rvs(5000, 0) * 4) / 4
    _, edges, _ = ep.plot(over(ERLANG, x), ax=ax).patches[0].get_data()
    np.testing.assert_allclose(edges % 0.25, 0.125)


def test_many_decades_get_a_logarithmic_axis(ax):
    law = ep.PH.hyperexponential(["1/2", "1/2"], [10**5, "1e-5"])
    ep.plot(over(law, law.rvs(2000, 0)), ax=ax)
    x, y = line(ax, "fitted")
    heights, edges, _ = ax.patches[0].get_data()
    assert ax.get_xscale() == "log"
    assert np.trapezoid(y, np.log(x)) == pytest.approx(1, abs=0.02)
    assert heights @ np.diff(np.log(edges)) == pytest.approx(1, abs=0.02)


def test_quantiles_pair_with_order_statistics(ax):
    ep.plot(over(ERLANG, [3, 1, 2, 0.5]), "qq", ax, ms=7)
    expected, observed = ax.lines[0].get_data()
    np.testing.assert_allclose(expected, stats.gamma(3, scale=0.5).ppf(np.arange(1, 8, 2) / 8))
    assert list(observed) == [0.5, 1, 2, 3]
    assert ax.lines[0].get_markersize() == 7


def test_a_million_values_are_thinned_but_keep_their_extremes():
    x = np.random.default_rng(0).pareto(1.5, 10**6)
    fit = over(ERLANG, x)
    tail, qq = Figure().subplots(2)
    at, y = line(ep.plot(fit, "tail", tail), "data")
    assert len(at) < 10_000
    np.testing.assert_allclose(y, 1 - np.searchsorted(np.sort(x), at, "right") / 1e6, atol=1e-9)
    assert set(np.sort(x)[-10:]) <= set(at)
    observed = ep.plot(fit, "qq", qq).lines[0].get_ydata()
    assert len(observed) < 1000
    assert (observed[0], observed[-1], qq.get_yscale()) == (x.min(), x.max(), "log")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "fit",
    [
        over(ERLANG, [2]),
        over(ERLANG * 10**40, [1e40, 3e40], [0.01, 0.02]),
        over(ERLANG, [1, 50], None, [0, 1]),
        over(ep.DPH.deterministic(1), [1, 1]),
    ],
)
def test_the_smallest_samples_are_in_view(ax, fit, kind):
    ep.plot(fit, kind, ax)
    low, high = ax.get_ylim() if kind == "qq" else ax.get_xlim()
    assert low <= fit._sample.values[0] < high


@pytest.mark.parametrize(("kind", "name"), [("density", "pdf"), ("tail", "sf"), ("cdf", "cdf")])
def test_a_target_law_is_drawn_with_upright_jumps(ax, kind, name):
    x, y = line(ep.plot(ep.fit_density("U2", 1), kind, ax), "U2")
    np.testing.assert_allclose(y, getattr(stats.uniform(1, 1), name)(x))
    assert np.isclose(x, 2, rtol=1e-8).sum() >= 2


def test_a_discretised_law_is_counted_in_steps(ax):
    x, y = line(ep.plot(ep.fit_discretized("EX", "1/4", 1), ax=ax), "EX")
    np.testing.assert_allclose(y, np.exp(-x / 4) / 4)
    assert "0.25" in ax.get_xlabel()


def test_label_range_and_style_are_for_the_fit(ax):
    ep.plot(over(ERLANG, [1, 2, 3]), "cdf", ax, label="mine", xlim=(1, 2), color="red")
    assert (legend(ax), ax.get_xlim(), ax.lines[0].get_color()) == (["mine", "data"], (1, 2), "red")


def test_phases_are_those_of_the_distribution():
    first, second = Figure().subplots(2)
    ep.plot(over(ERLANG, [1]), "phases", first)
    ep.plot(ERLANG, "phases", second)
    assert [t.get_text() for t in first.texts] == [t.get_text() for t in second.texts] != []


@pytest.mark.parametrize(
    ("kind", "options", "cause"),
    [("pie", {}, "qq"), ("tail", {"xlim": (0, 1)}, "above 0"), ("qq", {"colour": 1}, "style")],
)
def test_bad_requests(ax, kind, options, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.plot(over(ERLANG, [1, 2]), kind, ax, **options)


@pytest.mark.parametrize("end", [np.inf, 1e4])
def test_bins_of_a_law_are_drawn_on_that_law(end):
    edges = np.array([0, 0.01, 0.5, 1, 3, 20, end])
    counts = -1e4 * np.diff(np.exp(-edges / 2))
    found = ep.fit(edges[:-1], order=1, upper=edges[1:], weights=counts)
    qq, tail, density = (
        ep.plot(found, kind, Figure().add_subplot()) for kind in ("qq", "tail", "density")
    )
    for quantiles in qq.lines[0].get_data():
        assert quantiles == pytest.approx(edges[1:-1], rel=1e-3)
    x, y = next(line for line in tail.lines if "Turnbull" in line.get_label()).get_data()
    assert y == pytest.approx(np.exp(-x / 2), abs=1e-6)
    assert y.all()
    assert density.get_xscale() == "log"
    assert density.patches[0].get_data().edges[1:5] == pytest.approx(edges[2:6])
