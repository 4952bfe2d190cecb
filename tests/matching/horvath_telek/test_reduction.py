import dataclasses
import math
import pickle
from itertools import islice, permutations

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import Rational, S, sqrt

import exactph as ep

B = sympy.Symbol("b")
QUICK = settings(derandomize=True, deadline=None, max_examples=40, database=None)

# Horváth and Telek, "Matching more than three moments with acyclic phase type distributions".
EXAMPLE = [1, "42/25", "61614/15625", "4654584/390625", "17249112/390625"]
TABLE_1_STEPS = {
    (1,): "7/12 7/18 100/49 78/25",
    (2,): "39/28 13/12 350/169 1029/325",
    (3,): "32/15 16/9 125/64 231/80",
    (1, 1): "3/4 -1/8",
    (1, 2): "4/3 1/6",
    (2, 1): "1/2 -1/14",
    (2, 2): "2 6/7",
    (3, 1): "2/3 1/15",
    (3, 2): "3/2 3/5",
}
TABLE_1_FORMS = {
    (1, 1): "-1/9 7/9 1/3 25/9 25/12 25/18",
    (1, 2): "1/12 7/12 1/3 25/12 25/9 25/18",
    (2, 1): "-1/9 8/9 2/9 25/9 25/18 25/12",
    (2, 2): "1/3 4/9 2/9 25/18 25/9 25/12",
    (3, 1): "1/12 3/4 1/6 25/12 25/18 25/9",
    (3, 2): "1/3 1/2 1/6 25/18 25/12 25/9",
}
TABLES_2_AND_3 = {
    "D1": [2.5, 10],
    "D2": [2.5, 10, 100, 200],
    "D3": [2.5, 10, 50, 200],
    "D4": [2.5, 10, 100, 400],
    "D5": [2.5, 10, 50, 400],
    "D7": [2.5, 10, 50, 200, 1000, 2000],
    "D8": [2.5, 10, 50, 200, 600, 2000],
    "D9": [2.5, 10, 50, 200, 1000, 2800],
    "D10": [2.5, 10, 50, 200, 600, 2800],
}
DIGITS = 80


def close(first, second, digits=40):
    pairs = zip(first, second, strict=True)
    values = [(sympy.N(x, DIGITS), sympy.N(y, DIGITS)) for x, y in pairs]
    return all(abs(x - y) <= abs(y) / 10**digits for x, y in values)


def series_moments(p, rates, count):
    """Return the moments of any series form, proper or not, from its matrix."""
    means, moments = [S.One] * len(p), []
    for k in range(1, count + 1):
        means = [
            sum(x / r for x, r in zip(means[i:], rates[i:], strict=True)) for i in range(len(p))
        ]
        moments.append(math.factorial(k) * sum(x * y for x, y in zip(p, means, strict=True)))
    return moments


def moments_of(numerator, denominator):
    """Return the 2N - 1 moments of a transform; both lists start at their constant term 1."""
    terms = []
    for k in range(2 * len(denominator) - 2):
        own = S(numerator[k]) if k < len(numerator) else S.Zero
        terms.append(own - sum(q * r for q, r in zip(denominator[1:], terms[::-1], strict=False)))
    return ep.Moments.from_reduced(terms[1:])


def with_roots(*factors):
    x = sympy.Symbol("x")
    whole = math.prod(sympy.Poly(factor, x) for factor in factors).all_coeffs()[::-1]
    return [value / whole[0] for value in whole]


def extension(a, b, normalized):
    """Equation (11): the normalized moments once a phase is appended."""
    sums, term = [S.One], b
    for j, n in enumerate([1, *normalized], 1):
        term *= n / S(j)
        sums.append(sums[-1] + term)
        term *= a
    return [i * sums[i] / ((1 + b) * sums[i - 1]) for i in range(2, len(sums))]


def check_path(moments, path):
    """Hold a whole path to the equations (3), (10) and (11), in floating point."""
    moments = ep.Moments(moments)
    before, built = moments.normalized, []
    for step in path.steps:
        a, b, *left = (sympy.N(x, DIGITS) for x in (step.a, step.b, *step.normalized))
        terms = [sympy.N(term, DIGITS).subs(B, b) for term in step.equation.args]
        assert abs(sum(terms)) <= max(map(abs, terms)) / 10**40
        for _ in range(2):
            known = {sympy.Symbol(f"n{i}"): n for i, n in enumerate(left, 2)}
            left.append(ep.moment_relation(len(left) + 2).xreplace(known))
        assert close(extension(a, b, left), before)
        before = step.normalized
        built.append((a, b))
    p, rates, mean = [S.One], [S.One], S.One
    for a, b in reversed(built):
        p, rates = [x * b / a for x in p] + [1 - b / a], [*rates, a / mean]
        mean = (1 + b) / rates[-1]
    assert all(abs(x - sympy.N(y, DIGITS)) < 1e-40 for x, y in zip(p, path.p, strict=True))
    assert close([rate * mean / moments[0] for rate in rates], path.rates)


def test_table_1():
    paths = list(ep.reduction_tree(EXAMPLE).series_forms())
    steps = {s.index: (s.a, s.b, *s.normalized) for path in paths for s in path.steps}
    assert {index: " ".join(map(str, row)) for index, row in steps.items()} == TABLE_1_STEPS
    forms = [(path.index, " ".join(map(str, path.p + path.rates))) for path in paths]
    assert forms == list(TABLE_1_FORMS.items())
    assert [path.proper for path in paths] == [False, True, False, True, True, True]
    assert ep.reduction_tree(EXAMPLE).canonical == paths[-1]
    for path in paths:
        check_path(EXAMPLE, path)
        assert path.distribution == (ep.PH.cf1(path.p, path.rates) if path.proper else None)


def test_equations():
    tree = ep.reduction_tree(EXAMPLE)
    roots = [Rational(7, 18), Rational(13, 12), Rational(16, 9)]
    assert tree.equation == sympy.expand(math.prod(B - root for root in roots))
    first, second = tree.canonical.steps
    assert first.equation == tree.equation
    assert second.equation == sympy.expand((B - Rational(1, 15)) * (B - Rational(3, 5)))


@pytest.mark.parametrize("name", TABLES_2_AND_3)
def test_irrational_rates_agree_with_match(name):
    moments = ep.Moments.from_normalized(TABLES_2_AND_3[name], mean="3/7")
    path, matched = ep.reduction_tree(moments).canonical, ep.match(moments).distribution
    assert path.distribution == matched
    assert close(path.p, matched.alpha, digits=75)
    assert path.distribution.moments(len(moments)).raw == moments.raw
    check_path(moments, path)


@pytest.mark.parametrize(
    "moments",
    [
        ep.Moments.from_normalized(TABLES_2_AND_3["D2"]),
        moments_of([1, "-1/9"], with_roots([1, -4, 2], [1, -5])),
        moments_of([1, "-1/9"], with_roots([1, -4, 2], [1, -4, 2])),
        moments_of([1, "-1/9"], with_roots([1, -6, 9, -1], [1, -2])),
        moments_of([1, "-1/9", "1/70"], with_roots([1, -4, 2], [1, -5, 3])),
        moments_of([1, 3], with_roots([1, 1, -3], [1, -5])),
    ],
    ids=["cubic", "quadratic", "repeated", "cubic and linear", "two quadratics", "negative"],
)
def test_every_irrational_path(moments):
    paths = list(ep.reduction_tree(moments).series_forms())
    assert sorted(path.index for path in paths) == [path.index for path in paths]
    orders = [tuple(sympy.N(rate, 10) for rate in path.rates) for path in paths]
    assert sorted(orders) == sorted(set(permutations(orders[0])))
    for path in paths:
        check_path(moments, path)


def test_quadratic_rates_come_as_radicals():
    path = ep.reduction_tree(ep.Moments.from_normalized([2.5, 10])).canonical
    assert path.rates == ((14 - 2 * sqrt(34)) / 25, (14 + 2 * sqrt(34)) / 25)
    assert sum(path.p) == 1


def test_zero_probabilities_at_irrational_rates():
    cubic = [1, -6, 9, -1]
    assert ep.reduction_tree(moments_of([1], with_roots(cubic))).canonical.p == (1, 0, 0)
    # Entering at the first or the last of four phases, whose three slowest have the cubic's roots.
    numerator = [1, *(q / 2 for q in with_roots(cubic)[1:])]
    path = ep.reduction_tree(moments_of(numerator, with_roots(cubic, [1, -7]))).canonical
    assert path.p == (S.Half, 0, 0, S.Half)


def test_digits_survive_cancellation():
    moments = moments_of([1, -Rational(1, 10**300)], with_roots([1, -6, 9, -1]))
    path = ep.reduction_tree(moments).canonical
    assert close(path.p[1:2], [path.rates[0] / 10**300], digits=75)
    assert path.p[2] == 0


@pytest.mark.parametrize(
    ("p", "rates"),
    [
        (["1/3", "1/3", "1/3"], [1, sqrt(2), 3]),
        (["1/3", "1/3", "1/3"], [1, sympy.pi, sympy.pi]),
        (["1/3", 0, "1/3", "1/3"], [1, 2, sympy.pi, 5]),
        ([1, 0, 0], [sqrt(2)] * 3),
    ],
)
def test_irrational_moments(p, rates):
    source = ep.PH.cf1(p, rates)
    assert ep.reduction_tree(source.moments(2 * len(p) - 1)).canonical.distribution == source


@pytest.mark.parametrize("order", [2, 3, 5])
def test_lognormal_moments(order):
    moments = [sympy.exp(Rational(k * k, 2)) for k in range(1, 2 * order)]
    path = ep.reduction_tree(moments).canonical
    assert path.proper
    check_path(moments, path)


@st.composite
def series_forms(draw, least_weight=0, most=6):
    order = draw(st.integers(1, most))
    weights = [draw(st.integers(least_weight, 4)) for _ in range(order - 1)]
    weights.insert(0, draw(st.integers(1, 4)) + max(-sum(weights), 0))
    rates = sorted(Rational(draw(st.integers(1, 9)), 3) for _ in range(order))
    return tuple(Rational(w, sum(weights)) for w in weights), tuple(rates)


@QUICK
@given(series_forms(), st.integers(0, 2))
def test_returns_the_cf1_that_the_moments_came_from(form, spare_phases):
    p, rates = form
    moments = ep.Moments(series_moments(p, rates, 2 * (len(p) + spare_phases) - 1))
    assume(moments.revealed_order() == len(p))
    tree = ep.reduction_tree(moments)
    assert (tree.order, tree.canonical.p, tree.canonical.rates) == (len(p), p, rates)
    assert tree.canonical.proper


@QUICK
@given(series_forms(least_weight=-2, most=4))
def test_every_rational_path_has_the_moments(form):
    moments = series_moments(*form, 2 * len(form[0]) - 1)
    for path in ep.reduction_tree(moments).series_forms():
        if path.p is None:
            assert path.reason == "division_by_zero"
        else:
            assert series_moments(path.p, path.rates, len(moments)) == moments
            assert path.proper == (min(path.p) >= 0)


@QUICK
@given(series_forms(least_weight=-1, most=4), st.integers(-3, 3), st.integers(1, 6))
def test_agrees_with_match_near_a_series_form(form, nudge, exponent):
    order = len(form[0])
    *lower, last = series_moments(*form, 2 * order - 1)
    moments = [*lower, last * (1 + Rational(nudge, 10**exponent))]
    tree, verdict = ep.reduction_tree(moments), ep.match(moments)
    assume(tree.order == order)
    assert tree.canonical.proper == bool(verdict)
    assert tree.canonical.distribution == verdict.distribution


@pytest.mark.parametrize(
    ("moments", "reason"),
    [
        ([-2], "negative_rate"),
        ([1, "1/2", 3], "negative_rate"),
        (ep.Moments.from_normalized([2.5, 10, 34.16, 52.23]), "negative_rate"),
        (
            series_moments([Rational(2, 3), -S.One / 3, Rational(2, 3)], [1, 2, 3], 5),
            "negative_probability",
        ),
        ([1, 1, 1], "complex_rates"),
        ([1, 2, 7], "zero_rate"),
        ([1, 3, "27/2"], "singular"),
        ([1, 2, 6, 24, 121], "singular"),
        ([0], "division_by_zero"),
        ([1, 0, 1], "division_by_zero"),
    ],
)
def test_infeasibility_is_a_result(moments, reason):
    tree = ep.reduction_tree(moments)
    path = tree.canonical
    assert (path.reason, path.proper, path.distribution) == (reason, False, None)
    assert not any(form.proper for form in tree.series_forms())
    assert path.message in str(tree)
    assert reason in tree.table()


def test_complex_rates_are_named():
    tree = ep.reduction_tree([1, 1, 1])
    assert tree.equation == B**2 - 2 * B + 3
    assert "2.00000 ± 1.41421i" in str(tree)


@pytest.mark.parametrize("slow", [[1, -5, 6], [1, -6, 7]])
def test_a_path_that_divides_by_zero_does_not_end_the_others(slow):
    denominator = with_roots(slow, [1, -1])
    moments = moments_of([1, 1 + denominator[1], "1/50"], denominator)  # the mean is 1, so b = 0
    paths = list(ep.reduction_tree(moments).series_forms())
    assert [path.index for path in paths] == [(1,), (2, 1), (2, 2), (3, 1), (3, 2)]
    assert (paths[0].reason, paths[0].p) == ("division_by_zero", None)
    assert "b = 0" in paths[0].message


def test_an_improper_form_of_lower_order_does_not_rule_out_more_phases():
    moments = ep.PH.cf1(["1/2", 0, 0, "1/2"], [1, 2, 3, 4]).moments(7)
    tree = ep.reduction_tree(moments)
    assert (tree.order, tree.canonical.reason) == (3, "negative_probability")
    assert "APH(4) may have them" in str(tree)


@pytest.mark.parametrize(
    "moments",
    [
        series_moments([Rational(1, 12)] * 12, [S(k * k + 1) for k in range(1, 13)], 23),
        [math.factorial(2 * k) for k in range(1, 24)],
    ],
    ids=["rational", "irrational"],
)
def test_paths_come_one_at_a_time(moments):
    paths = list(islice(ep.reduction_tree(moments).series_forms(), 3))
    assert [path.index for path in paths] == [(1,) * 9 + end for end in [(1, 1), (1, 2), (2, 1)]]
    for path in paths:
        p, rates = ([sympy.N(x, 200) for x in part] for part in (path.p, path.rates))
        assert close(series_moments(p, rates, 23), moments)


def test_long_numbers_print():
    long = Rational(10**5000 + 1, 3 * 10**5000)
    path = ep.reduction_tree(ep.PH.cf1([long, 1 - long], [1, 2]).moments(3)).canonical
    assert len(str(path.p)) > 20_000
    assert "0.333333" in str(path)


@pytest.mark.parametrize("moments", [EXAMPLE, ep.Moments.from_normalized(TABLES_2_AND_3["D2"])])
def test_results_are_values(moments):
    tree = ep.reduction_tree(moments)
    path = tree.canonical
    for value in (tree, path, path.steps[0]):
        copy = pickle.loads(pickle.dumps(value))
        assert (copy, hash(copy), repr(copy)) == (value, hash(value), repr(value))
        assert value._repr_latex_().count(r"\begin") == value._repr_latex_().count(r"\end") > 0
        with pytest.raises(dataclasses.FrozenInstanceError):
            value.index = ()
    assert pickle.loads(pickle.dumps(path)).distribution == path.distribution


def test_an_irrational_form_can_be_built_again_from_its_construction():
    distribution = ep.reduction_tree(
        ep.Moments.from_normalized([2.5, 10, 50, 200])
    ).canonical.distribution
    construction = distribution._construction
    assert ep.PH._built(construction) == distribution
    for index in [(3,), (4, 1), (1, 1), (3, 2, 1)]:
        with pytest.raises(ep.ExactPHError, match="path"):
            dataclasses.replace(construction, index=index).pair()


def test_table_shows_each_step_once_and_says_that_more_follow():
    lines = ep.reduction_tree(EXAMPLE).table(3).splitlines()
    assert [line.split()[0] for line in lines] == ["index", "1", "1,1", "1,2", "2", "2,1", "..."]


@pytest.mark.parametrize(
    ("moments", "cause"),
    [
        ([], "no moments"),
        ([1, 2], "2N - 1"),
        ([1, "x", 6], "m2"),
        ([1, float("nan"), 6], "m2"),
        ([1, 2, sympy.Symbol("y")], "m3 holds the symbol y"),
        (3, "sequence"),
        ([1] * 101, "limit of 99"),
    ],
)
def test_refuses(moments, cause):
    with pytest.raises(ep.ExactPHError, match=cause):
        ep.reduction_tree(moments)
