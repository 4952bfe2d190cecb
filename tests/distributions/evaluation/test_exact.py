"""Closed forms and residual times, against the balls and against calculus."""

import pickle

import pytest
import sympy
from sympy import Rational, exp, log

import exactph as ep

x, k = sympy.symbols("x k")
a, b, t = sympy.symbols("a b t", positive=True)

LAWS = {
    "repeated": ep.PH.cf1([0.2, 0.3, 0.1, 0.3], [1, 2, 2, 1]),
    "radical": ep.PH([0.5, 0.25], [[-2, 1], [1, -3]]),
    "complex": ep.PH([1, 0, 0], [[-2, 2, 0], [0, -2, 2], ["1/4", 0, -2]]),
    "cubic with complex roots": ep.PH([1, 0, 0], [[-1, 1, 0], [0, -2, 2], [1, 0, -3]]),
    "repeated complex": ep.PH([1, 0, 0], [[-1, 1, 0], [0, -2, 2], [1, 0, -3]]).random_sum(
        ep.DPH.deterministic(2)
    ),
    "matched": ep.match(ep.Moments.from_normalized([2.5, 10, 100, 200])).distribution,
    "irrational entries": ep.PH([1, 0], [[-sympy.sqrt(2), 1], [1, -sympy.pi]]),
    "ME": ep.ME([2, -1], [[-1, 0], [0, -2]]),
    "finite": ep.DPH.uniform(0, 7),
    "negative binomial": ep.DPH.negative_binomial(3, 0.4) + ep.DPH.deterministic(1),
    "discrete cyclic": ep.DPH([0.5, 0.3], [[0.2, 0.5], [0.3, 0.1]]),
    "periodic": ep.DPH([1, 0, 0], [[0, 1, 0], [0, 0, 1], ["1/8", 0, 0]]),
    "discrete cubic": ep.DPH([0.5, 0, 0], [[0.1, 0.9, 0], [0, 0.2, 0.8], [0.5, 0, 0]]),
    "MG": ep.DPH([0.5, 0.3], [[0.2, 0.5], [0.4, 0.1]]).similar([[3, -2], [0, 1]]),
}


def same(value, certified):
    return abs(sympy.N(value, 40, chop=1e-60) - sympy.Float(certified, 40)) < 1e-28


@pytest.mark.parametrize("name", LAWS)
def test_formulas_are_real_and_agree_with_the_balls(name):
    d = LAWS[name]
    for function in (
        d.pmf if d.discrete else d.pdf,
        d.cdf,
        d.loss,
        lambda *p, **o: d.loss(*p, 2, **o),
    ):
        formula = function(x)
        assert not formula.has(sympy.I, sympy.Float)
        for point in (0, 1, 6):
            assert same(formula.subs(x, point), function(point, digits=30))
    assert same(d.hazard(x).subs(x, 3), d.hazard(3, digits=30))
    assert same(d.sf(40, exact=True), d.sf(40, digits=30))


def test_formulas_with_symbolic_parameters():
    assert ep.PH.erlang(3, a).pdf(x) == a**3 * x**2 * exp(-a * x) / 2
    wanted = (b * exp(-a * x) - a * exp(-b * x)) / (b - a)
    assert sympy.simplify(ep.PH.hypoexponential([a, b]).sf(x) - wanted) == 0
    loop = ep.PH([1, 0], [[-a, a], [b, -b - 1]])
    numbers = ep.PH([1, 0], [[-2, 2], [3, -4]])
    assert same(loop.pdf(x).subs({a: 2, b: 3, x: 1}), numbers.pdf(1, digits=30))
    assert ep.DPH.geometric(a).sf(k) == (1 - a) ** k
    assert sympy.expand(ep.DPH.negative_binomial(2, a).pmf(3, exact=True)) == 2 * a**2 - 2 * a**3
    assert ep.PH.exponential(a).median(exact=True) == log(2) / a
    with pytest.raises(ep.ExactPHError, match="no closed form"):
        ep.PH([1, 0, 0], [[-a, a, 0], [0, -2, 2], [1, 0, -3]]).pdf(x)


def test_discrete_values_are_rational():
    assert LAWS["discrete cubic"].cdf(100, exact=True).is_Rational
    assert ep.DPH.geometric("1/3").pmf(100, exact=True) == Rational(2**99, 3**100)


def test_exact_quantiles():
    half = ep.PH(["1/2"], [[-1]])
    assert half.ppf("2/3", exact=True) == log(Rational(3, 2))
    assert [half.ppf(x).subs(x, q) for q in (Rational(1, 4), Rational(3, 4))] == [0, log(2)]
    assert LAWS["ME"].ppf("1/4", exact=True) == log(2)
    erlang = ep.PH.erlang(2, 1)
    median = erlang.median(exact=True)
    assert same(median, (-1 - sympy.LambertW(-exp(-1) / 2, -1)).evalf(40))
    assert pickle.loads(pickle.dumps(median)) == median
    with pytest.raises(ep.ExactPHError, match="no closed form"):
        erlang.ppf(x)


@pytest.mark.parametrize("name", LAWS)
def test_a_residual_time_evaluates_combines_and_is_saved(name, tmp_path):
    d = LAWS[name]
    rest = d.residual(2)
    assert type(rest) is type(d)
    assert rest.mass_at_zero == 0
    left = sympy.Float(d.sf(2, digits=40), 40)
    wanted = sympy.Float(d.sf(5, digits=40), 40) / left
    assert same(wanted, rest.sf(3, digits=30))
    assert same(wanted / sympy.Float(rest.sf(1, digits=40), 40), rest.residual(1).sf(2, digits=30))
    assert same(rest.sf(3, exact=True), wanted)
    assert rest.sf(3) == pytest.approx(float(wanted), rel=1e-12)
    assert same((rest + d).mean() - d.mean(), sympy.Float(d.loss(2, digits=40), 40) / left)
    ep.save(rest, tmp_path / "rest.json")
    assert ep.load(tmp_path / "rest.json") == rest == pickle.loads(pickle.dumps(rest))


@pytest.mark.parametrize("name", ["repeated", "radical", "complex", "matched", "discrete cyclic"])
def test_a_residual_time_after_a_symbol(name, tmp_path):
    d = LAWS[name]
    rest = d.residual(t)
    assert same(rest.mean().subs(t, 2), sympy.N(d.residual(2).mean(), 40))
    ep.save(rest, tmp_path / "rest.json")
    assert ep.load(tmp_path / "rest.json") == rest


def test_residual_times_by_hand():
    assert ep.PH.exponential(3).residual(t) == ep.PH.exponential(3)
    assert list(ep.PH.erlang(2, 1).residual(t).alpha) == [1 / (t + 1), t / (t + 1)]
    mixed = ep.PH.hyperexponential([0.5, 0.5], [1, 2])
    assert sympy.simplify(mixed.residual(1).alpha[0] - 1 / (1 + exp(-1))) == 0
    assert mixed.residual(10**12).sf(1) == pytest.approx(float(exp(-1)))
    assert ep.DPH.uniform(1, 6).residual(2).equivalent(ep.DPH.uniform(1, 4))


@pytest.mark.parametrize(
    ("d", "time", "message"),
    [
        (LAWS["radical"], -1, "negative"),
        (LAWS["finite"], 0.5, "whole"),
        (LAWS["finite"], 7, "is 0"),
        (ep.PH([0], [[-1]]), 1, "is 0"),
    ],
)
def test_a_residual_time_that_does_not_exist(d, time, message):
    with pytest.raises(ep.ExactPHError, match=message):
        d.residual(time)


@pytest.mark.parametrize("d", [ep.PH.erlang(60, 2), ep.DPH.negative_binomial(60, "2/3")])
def test_a_long_line_entered_anywhere(d):
    rest, left = d.residual(25), d.sf(25, exact=True)
    for point in (1, 40, 90):
        assert same(d.probability(25, 25 + point, exact=True) / left, rest.cdf(point, digits=30))
        assert same(d.sf(25 + point, exact=True) / left, rest.sf(point, digits=30))


def test_ties_in_long_chains():
    assert list(ep.DPH.uniform(1, 2000).ppf([0.3, 0.5, 1])) == [600, 1000, 2000]
    assert ep.DPH.negative_binomial(1000, 0.5).median() == 1999


def test_ties_of_a_finite_law():
    assert list(ep.DPH.uniform(1, 1000).ppf([k / 10 for k in range(11)])) == [*range(0, 1001, 100)]
    d = ep.DPH.uniform(0, 3) + ep.mixture(
        [ep.DPH.uniform(2, 4), ep.DPH.deterministic(9)], [0.5, 0.3]
    )
    for k in (0, 1, 4, 7, 9, 11):
        level = d.cdf(k, exact=True)
        assert d.ppf(level, exact=True) == k < d.ppf(level + sympy.exp(-99), exact=True)


@pytest.mark.parametrize("rate", [1, 1600, sympy.Rational(1, 1000)])
def test_the_formula_of_a_long_chain_can_be_printed(rate):
    t, d = sympy.Symbol("t"), ep.PH.erlang(1600, rate)
    formula = d.pdf(t)
    assert "factorial(1599)" in repr(formula)
    assert float(formula.subs(t, d.mean()).evalf(30)) == pytest.approx(d.pdf(d.mean()), rel=1e-10)


def test_a_long_path_has_the_transform_of_its_parts():
    s, half = sympy.Symbol("s"), sympy.S.Half
    d = ep.PH.cf1([half] + [0] * 69, [2] * 40 + [3] * 30)
    assert d.laplace(s).subs(s, 5) == d.laplace(5)
    assert ep.DPH.negative_binomial(70, "1/3").pgf(s).subs(s, half) == sympy.Rational(1, 4**70)


def test_floats_where_a_difference_cancels():
    d, with_mass = ep.PH.exponential(1), ep.PH(["4/5"], [[-1]])
    assert d.logpdf([0, 1e-12, 1e-17]) == pytest.approx([0, -1e-12, -1e-17], rel=1e-14, abs=0)
    for function, points in [
        (ep.DPH.geometric("0.999999999999").logpmf, [1]),
        (with_mass.ppf, [0.200000000001]),
        (with_mass.isf, [0.799999999999]),
        (d.ppf, [0.999999999999]),
        (d.probability, [1.1, 1.100000000001]),
    ]:
        wanted = float(function(*points, digits=20))
        assert function(*points) == pytest.approx(wanted, rel=1e-13, abs=0)


@pytest.mark.parametrize("module", ["math", "numpy", "scipy", "mpmath"])
def test_formulas_with_atoms_can_be_lambdified(module):
    t = sympy.Symbol("t")
    d = ep.match(ep.Moments.from_normalized([2.5, 10, 100, 200])).distribution
    assert all(name in repr(d.sf(t)) for name in ("CRootOf", "ExactReal"))
    assert float(sympy.lambdify(t, d.sf(t), module)(2)) == pytest.approx(d.sf(2), rel=1e-12)


def test_a_symbol_between_whole_numbers():
    n, d = sympy.Symbol("n", integer=True), ep.DPH(["1/2"], [["2/3"]])
    for function in (d.pmf, d.cdf, d.hazard, d.loss):
        assert function(n + sympy.S.Half).subs(n, 2) == function("5/2", exact=True)
    assert d.pmf(sympy.Symbol("x", integer=False)) == 0
