"""Every cell of small maps beside `ep.match`, and the object that holds them."""

import csv
import pickle
import random
from fractions import Fraction
from itertools import combinations

import pytest
from flint import fmpq, fmpq_poly
from matplotlib.figure import Figure
from sympy import Rational, sqrt

import exactph as ep
from exactph.regions.stretches import stretches

FIGURE_10 = ["1.49", "1.99", ("2.495", "2.527"), ("3", "3.1")]
TINY = Rational(1, 10**40)
AXES = list(combinations(range(4), 2))


def by_match(point, family, order):
    if min(point) <= 0:
        return "infeasible"
    verdict = ep.match(ep.Moments.from_normalized(point), family, order, budget=0)
    if not verdict:
        return verdict.status.value
    if family == "ph":
        return verdict.form if verdict.form in ("f2", "f3") else "f1"
    return str(verdict.order) if verdict.minimal else "undecided"


def checked(*request, **options):
    found = ep.region(*request, **options)
    for y, row in zip(found.y, found.labels, strict=True):
        for x, label in zip(found.x, row, strict=True):
            named = found.fixed | dict(zip(found.axes, (x, y), strict=True))
            point = [named[f"n{k + 2}"] for k in range(len(named))]
            assert label == by_match(point, found.family, found.order), point
    return found


def around(point, axes, radius):
    return [(n - radius, n + radius) if k in axes else n for k, n in enumerate(point)]


def test_all_forms_in_figure_10():
    found = checked(["1.49", "1.99", ("2.508", "2.512"), ("3.04", "3.057")], "ph", size=(5, 90))
    assert list(found.counts) == ["infeasible", "f1", "f2", "f3"]


ON_BORDERS = {
    "erlang": ep.PH.erlang(3, 1),
    "double rate": ep.PH.cf1(["1/2", "1/4", "1/4"], [1, 2, 2]),
    "density starts at zero": ep.PH.cf1(["1/2", "1/2", 0], [1, 2, 3]),
    "cycle": ep.PH([1, 0, 0], [[-1, 1, 0], [0, -1, 1], ["1/4", 0, -1]]),
    "second entry zero": ep.PH(["1/2", 0, "1/2"], [[-5, 0, "1/5"], [2, -2, 0], [0, 1, -1]]),
    "two phases": ep.PH.hyperexponential(["1/2", "1/2"], [1, 3]),
    "one phase": ep.PH.exponential(1),
}


@pytest.mark.parametrize("axes", AXES, ids=str)
@pytest.mark.parametrize("name", ON_BORDERS)
def test_grid_points_on_borders(name, axes):
    point = ON_BORDERS[name].moments(5).normalized
    for radius in (Rational(1, 50), TINY):
        found = checked(around(point, axes, radius), "ph", size=(3, 7))
        assert found.labels[3][1] != "infeasible"


@pytest.mark.parametrize("axes", AXES, ids=str)
def test_wide_and_random_windows(axes):
    chance = random.Random(str(axes))
    checked([(-1, 7) if k in axes else k + 2 for k in range(4)], "ph", size=9)
    for family in ("ph", "aph"):
        rates = sorted(chance.sample(range(1, 9), 3))
        point = ep.PH.cf1(["1/2", "1/3", "1/6"], rates).moments(5).normalized
        found = checked(around(point, axes, Rational(1, 100)), family, size=(3, 41))
        assert len(found.counts) > 1


def test_least_order_over_n2_and_n3():
    found = checked([(1, "5/2"), (1, 4)], order=6, size=(19, 19))
    assert list(found.counts) == ["infeasible", *"123456"]
    for corner in [(Rational(4, 3), Rational(5, 3)), (Rational(3), Rational(4))]:
        assert len(checked(around(corner, (0, 1), TINY), size=5).counts) > 1


def test_least_order_of_more_moments_may_be_undecided_without_searches():
    found = checked([(1, 2), 3, (4, 6), 5], order=4, size=3, budget=0)
    assert found.labels[0][2] == "1"
    found = checked(["1.2", "1.5", (2, "2.2"), (3, 4)], order=12, size=3, budget=0)
    assert "undecided" in found.counts
    assert "3" in checked(["1.49", ("1.98", 2), ("2.5", "2.52")], size=3).counts


def test_a_zoom_finds_the_exact_bound():
    end = ep.bounds(["1.49", "1.99", "2.51"], "ph").inf
    low = Rational(str(end.evalf(60))) - TINY / 3
    n4 = Rational("2.51")
    found = checked(["1.49", "1.99", (n4, n4 + TINY), (low, low + TINY)], "ph", size=(2, 11))
    assert [row[0] for row in found.labels] == ["infeasible"] * 4 + ["f3"] * 7


def test_stretches_hold_no_root():
    chance = random.Random(0)
    for _ in range(300):
        roots = [fmpq(chance.randrange(-8, 130), chance.choice([1, 4, 7])) for _ in range(4)]
        p = fmpq_poly([1, 0, 1])
        for root in roots:
            p *= fmpq_poly([-root, 1]) ** chance.randint(1, 2)
        found = stretches([p, fmpq_poly([])], range(30))
        assert [i for rows in found for i in rows] == list(range(30))
        assert not any(r[0] <= root <= r[-1] for r in found if len(r) > 1 for root in roots)
        assert len(found) <= 9


def test_the_result_is_a_value():
    found = ep.region(FIGURE_10, "ph", size=(33, 21))
    assert (found.x[1], found.y[-1]) == (Rational("2.496"), Rational("3.1"))
    assert found.fixed == {"n2": Rational("1.49"), "n3": Rational("1.99")}
    cells = [label for row in found.labels for label in row]
    assert found.counts == {label: cells.count(label) for label in set(cells)}
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, hash(copy), copy.labels) == (found, hash(found), found.labels)
    assert repr(found).startswith("Region(family='ph', order=3, axes=('n4', 'n5')")
    for name in ("x", "labels", "order", "_columns"):
        with pytest.raises(AttributeError):
            setattr(found, name, ())


def test_csv_tells_cells_apart_in_a_zoom(tmp_path):
    found = ep.region(around([Rational(3), Rational(4)], (0, 1), TINY), size=(4, 7))
    found.to_csv(tmp_path / "map.csv")
    rows = list(csv.DictReader((tmp_path / "map.csv").read_text().splitlines()))
    assert [row["label"] for row in rows] == [label for row in found.labels for label in row]
    assert tuple(Rational(row["n2_exact"]) for row in rows[:4]) == found.x
    for row in rows:
        assert abs(Fraction(row["n3"]) - Fraction(row["n3_exact"])) < TINY / 3000


def test_the_plot_shows_each_label_in_its_legend_colour():
    found = ep.region(FIGURE_10, "ph", size=(40, 90))
    ax = ep.plot(found, ax=Figure().add_subplot())
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$n_{4}$", "$n_{5}$")
    patches = ax.get_legend().get_patches()
    colours = [[round(255 * c) for c in patch.get_facecolor()] for patch in patches]
    legend = dict(zip(found.counts, colours, strict=True))
    assert ax.images[0].get_array().tolist() == [[legend[c] for c in row] for row in found.labels]
    with pytest.raises(ep.ExactPHError, match="only ax"):
        ep.plot(found, "cdf")


def test_a_zoom_is_drawn_as_offsets():
    found = ep.region(around([Rational("2.5"), Rational(4)], (0, 1), TINY), size=3)
    ax = ep.plot(found, ax=Figure().add_subplot())
    assert ax.get_xlabel().endswith("$10^{-40}$, where c = 2.5")
    assert ax.get_xlim() == (-1.5, 1.5)


@pytest.mark.parametrize(
    ("normalized", "options", "message"),
    [
        ([(1, 2), 3], {}, "exactly two"),
        ([(1, 2), (3, 3)], {}, "n3 must rise"),
        ([(1, 2, 3), (3, 4)], {}, "two ends"),
        ([(1, sqrt(2)), (3, 4)], {}, "must be rational"),
        ([(1, 2), (3, 4), float("nan")], {}, "n4"),
        ([(1, 2), (3, 4)], {"family": "ph"}, "needs n2 to n5"),
        (FIGURE_10, {"family": "ph", "order": 4}, "order 3"),
        (FIGURE_10, {"family": "me"}, "one of aph, ph"),
        (FIGURE_10, {"size": 1}, "at least 2"),
        (FIGURE_10, {"size": 10**12}, "limit of 10,000"),
        (FIGURE_10, {"size": 6000}, "limit of 25,000,000"),
        (FIGURE_10, {"order": 101}, "limit of 100"),
        (FIGURE_10, {"budget": -1}, "budget"),
        (FIGURE_10, {"seed": -1}, "seed"),
        (FIGURE_10, {"executor": 2}, "Executor"),
        (FIGURE_10, {"progress": True}, "progress"),
        (FIGURE_10, {"checkpoint": 3}, "path"),
    ],
)
def test_bad_requests(normalized, options, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.region(normalized, **options)
