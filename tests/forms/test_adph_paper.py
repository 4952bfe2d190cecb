"""The worked examples of Bobbio, Horváth, Scarpa and Telek, "Acyclic discrete phase type
distributions", and of the dissertation that extends it."""

from itertools import accumulate

import pytest
from sympy import Matrix, Rational, cancel, exp, floor, symbols

import exactph as ep

R = Rational
z, alpha1, alpha2 = symbols("z alpha1 alpha2")
FIGURE_2 = [["0.3", "0.5"], [0, "0.6"]]
A, P = [R(1, 10), R(8, 10), R(1, 10)], [R(4, 10), R(6, 10), R(7, 10)]
CF1 = ep.DPH.cf1(A, P)


def same(first, second):
    return cancel(first - second) == 0


def test_example_1_two_phases_in_series():
    x, y, m = symbols("x y m", positive=True)
    continuous, discrete = ep.PH.hypoexponential([x, y]).scv(), ep.DPH.cf1([1, 0], [x, y]).scv()
    assert same(continuous, (x**2 + y**2) / (x + y) ** 2)
    assert same(discrete, (x**2 - x**2 * y + y**2 - x * y**2) / (x + y) ** 2)
    assert same(continuous.diff(y).subs(y, x), 0)
    assert same(discrete.diff(y).subs(y, x * (2 + x) / (2 - x)), 0)
    at_mean = discrete.subs(x, y / (m * y - 1))
    assert same(at_mean, (2 - 2 * m * y - m * y**2 + m**2 * y**2) / (m * y) ** 2)
    assert same(at_mean.diff(y).subs(y, 2 / m), 0)
    assert at_mean.subs({m: 7, y: R(2, 7)}) == ep.min_scv_dph(2, 7) == R(1, 2) - R(1, 7)


def test_example_2_paths():
    r1, r2, r3 = ep.paths(ep.DPH([alpha1, alpha2], FIGURE_2))
    assert [r.probability for r in (r1, r2, r3)] == [2 * alpha1 / 7, 5 * alpha1 / 7, alpha2]
    first, second = 7 * z / (10 - 3 * z), 4 * z / (10 - 6 * z)
    assert same(r1.distribution.pgf(z), first)
    assert same(r2.distribution.pgf(z), first * second)
    assert same(r3.distribution.pgf(z), second)


def test_example_3_one_path_as_basic_paths():
    p = [R(k, 7) for k in (1, 2, 3, 5, 6)]
    matrix = Matrix.diag(*(1 - chance for chance in p))
    matrix[1, 3] = p[1]
    (path,) = ep.paths(ep.DPH([0, 1, 0, 0, 0], matrix))
    assert path.vector == (0, 1, 0, 1, 0)
    leaves = {basic.vector for basic in path.basic_paths if basic.probability}
    assert leaves == {(0, 0, 0, 1, 1), (0, 0, 1, 1, 1), (0, 1, 1, 1, 1)}
    assert path.basic_paths[3].probability == p[1] / p[4]


def test_example_4_has_its_two_weights_swapped():
    d = ep.DPH([alpha1, alpha2], FIGURE_2)
    r1, r2, r3 = ep.paths(d)
    assert [r.vector for r in (r1, r2, r3)] == [(0, 1), (1, 1), (1, 0)]
    assert [basic.probability for basic in r3.basic_paths] == [R(3, 7), R(4, 7)]
    printed = [(2 * alpha1 + 4 * alpha2) / 7, (5 * alpha1 + 3 * alpha2) / 7]
    assert all(map(same, (basic.probability for basic in ep.basic_paths(d)), printed[::-1]))
    d = ep.DPH([1, 0], FIGURE_2)
    assert ep.canonical(d).distribution == ep.DPH.cf1(["5/7", "2/7"], ["0.4", "0.7"])
    assert not d.equivalent(ep.DPH.cf1(["2/7", "5/7"], ["0.4", "0.7"]))


def test_cf2_by_equations_20_and_21():
    rows = [[1 - P[2], A[0] * P[2], A[1] * P[2]], [0, 1 - P[0], P[0]], [0, 0, 1 - P[1]]]
    assert ep.canonical(CF1, "cf2").distribution == ep.DPH([1, 0, 0], rows)
    assert ep.DPH([1, 0, 0], rows).equivalent(CF1)


def test_cf3_is_printed_with_the_exits_leading_on():
    def coxian(onward):
        rows = [[1 - P[2], onward(2), 0], [0, 1 - P[1], onward(1)], [0, 0, 1 - P[0]]]
        return ep.DPH([1, 0, 0], rows)

    s, form = list(accumulate(A)), ep.canonical(CF1, "cf3").distribution
    assert form == coxian(lambda i: s[i - 1] * P[i] / s[i])
    assert form.equivalent(CF1)
    assert list(form.exits) == [A[i] * P[i] / s[i] for i in (2, 1, 0)]
    assert not coxian(lambda i: A[i] * P[i] / s[i]).equivalent(CF1)


@pytest.mark.parametrize(("whole", "order"), [(1, 8), (2, 24), (3, 48), (4, 80), (5, 120)])
def test_table_1_needs_equality_in_24(whole, order):
    mean = whole + R(whole, 1 + 2 * whole)
    assert ep.crossover_order(integer_part=whole) == ep.crossover_order(mean) == order
    assert ep.mdph(order, mean).scv() == ep.PH.erlang(order, 1).scv()


def test_example_5_a_fixed_mean():
    assert {ep.min_scv_dph(order, "4.5") for order in range(5, 100)} == {R(1, 81)}
    assert ep.min_scv_dph(4, "4.5") == R(1, 36)
    assert ep.crossover_order("40/9") == 80


def test_example_6_a_fixed_order():
    assert [ep.min_scv_dph(5, mean) for mean in range(1, 7)] == [0, 0, 0, 0, 0, R(1, 30)]
    assert 0 < R(1, 5) - ep.min_scv_dph(5, 10**9) < R(1, 10**8)


@pytest.mark.parametrize(
    ("order", "lower", "upper"),
    [(4, 0.2092, 0.3333), (8, 0.0842, 0.1429), (12, 0.0425, 0.0909), (16, 0.0217, 0.0667)],
)
def test_table_2_steps_for_the_lognormal(order, lower, upper):
    steps = ep.step_bounds(order, 1, exp(R(1, 25)) - 1)
    assert (round(float(steps.inf), 4), round(float(steps.sup), 4)) == (lower, upper)


def test_dissertation_recursions_4_43_to_4_45():
    times, s = ep.conditional_times(CF1), list(accumulate(A))
    assert times[0] == ep.DPH.geometric(P[0])
    for i in (1, 2):
        before, after, p, kept = times[i - 1], times[i], P[i], s[i - 1] / s[i]
        assert after.mean() == kept * before.mean() + 1 / p
        assert after.moment(2) == kept * (before.moment(2) + 2 * before.mean() / p) + (2 - p) / p**2
        assert same(after.pgf(z), (kept * before.pgf(z) + A[i] / s[i]) * p * z / (1 - (1 - p) * z))


def test_dissertation_example_4_5_whose_figures_are_cut_off():
    first, second, third = steps = ep.mdph_steps(CF1)
    assert [floor(100 * step.mean()) for step in steps] == [317] * 3
    assert [floor(1000 * step.scv()) for step in steps] == [285, 98, 18]
    assert first == CF1
    assert second == ep.DPH.cf1([R(9, 10) * R(17, 18), R(9, 10) / 18, "0.1"], [1, 1, "0.7"])
    # The printed 0.946 is 3 / 3.17, from the mean after it was cut off.
    assert third == ep.DPH.negative_binomial(3, R(84, 89))
