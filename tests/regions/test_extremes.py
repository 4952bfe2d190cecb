import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from sympy import Rational, oo

import exactph as ep
from exactph.effort import Effort
from exactph.regions.extremes.facade import by_search
from exactph.verdicts.family import Family
from exactph.verdicts.problem import FeasibilityProblem


def searched(given, family, order, mean=1, width=10**5, budget=1):
    """Bracket both ends without the shortcut through `bounds`."""
    moments = ep.Moments.from_normalized(given, mean)
    problem = FeasibilityProblem(moments, Family.named(family), order)
    return by_search(problem, fmpq(1, width), 15, Effort(0, budget, None, None))


def by_matrix_powers(law, count):
    """Normalized moments from the witness's own entries, which are rational here."""
    assert all(p >= 0 for p in law.alpha)
    inverse, column, raw = (-law.matrix).inv(), sympy.ones(law.order, 1), [1]
    for k in range(1, count + 1):
        column = k * inverse * column
        raw.append((law.alpha * column)[0])
    return [raw[k] / (raw[k - 1] * raw[1]) for k in range(2, count + 1)]


def random_cf1(chance, order, discrete=False):
    weights = [chance.randint(0, 5) ** 3 for _ in range(order)]
    weights[0] += chance.choice([5, 100, 1000])
    rates = sorted(Fraction(chance.randint(10, chance.choice([15, 60])), 64) for _ in weights)
    return (ep.DPH if discrete else ep.PH).cf1([Fraction(w, sum(weights)) for w in weights], rates)


FIVE_PHASES = ep.PH.cf1(["1/2", "1/4", 0, "1/8", "1/8"], [2, 3, 5, 7, 11]).moments(8).normalized


@pytest.mark.parametrize(
    ("given", "family", "order", "mean"),
    [
        ([], "aph", 4, 1),
        ([], "adph", 3, 7),
        ([], "adph", 5, "7/2"),
        (["1.7"], "aph", 2, 1),
        (["3"], "aph", 2, 1),
        (["1.49"], "aph", 3, 1),
        (["1.6"], "aph", 3, 1),
        (["1.22"], "aph", 5, 1),
        (["1.4"], "aph", 8, 1),
        (["1.5"], "adph", 2, 6),
        (["1.49", "1.99"], "aph", 3, 1),
        (["3", "6"], "aph", 3, 1),
        (["1.49", "1.99", "2.51"], "aph", 3, 1),
    ],
)
def test_the_search_brackets_the_exact_bounds(given, family, order, mean):
    exact = ep.bounds(given, family, order, mean=mean)
    found = searched(given, family, order, mean)
    assert found.lower.proved <= exact.inf <= found.lower.attained
    assert found.upper.attained <= exact.sup <= found.upper.proved
    assert found.lower.outcome == "bracketed"
    assert found.upper.outcome == ("unbounded" if exact.sup is oo else "bracketed")


@pytest.mark.parametrize(
    ("given", "family", "order"),
    [
        ([], "ph", 5),
        (["1.45"], "ph", 3),
        (["1.49", "1.99"], "ph", 3),
        (["1.49", "1.99", "2.51"], "ph", 3),
        (FIVE_PHASES, "aph", 5),
    ],
)
def test_a_loose_bracket_holds_the_exact_bounds_too(given, family, order):
    exact = ep.bounds(given, family, order)
    found = searched(given, family, order, width=10, budget=0.15)
    assert found.lower.proved <= exact.inf <= found.lower.attained
    assert found.upper.attained <= exact.sup <= found.upper.proved
    assert (found.upper.outcome == "unbounded") == (exact.sup is oo)


@pytest.mark.parametrize("seed", range(12))
def test_random_members_lie_inside(seed):
    chance, discrete = random.Random(seed), seed % 3 == 2
    order, count = chance.randint(4, 6), chance.randint(4, 5) - discrete
    moments = random_cf1(chance, order, discrete).moments(count)
    *given, value = moments.normalized
    found = ep.extremes(given, "adph" if discrete else "aph", order, "1e-2", mean=moments[0])
    assert found.lower.proved <= value <= found.upper.proved
    for end in (found.lower, found.upper):
        assert end.outcome in ("bracketed", "unbounded")
        assert end.witness.order <= order
        assert list(end.witness.moments(count).normalized) == [*given, end.attained]


def test_the_fourth_moment_of_four_phases():
    given = [Rational("1.3"), Rational("1.62")]
    found = ep.extremes(given, order=4, digits=200)
    for end, side in ((found.lower, -1), (found.upper, 1)):
        assert by_matrix_powers(end.witness, 4) == [*given, end.attained]
        assert 0 < side * (end.proved - end.attained) < end.attained / 10**6
    assert (found.lower.proved_digits, found.upper.proved_digits) == ("1.95847", "1.9628")
    assert str(found.lower.structure) == "rates r1 < r2 < r3 = r4, entered at phase 1"
    # The cumulants of a sum with the times a, b, c, c give the extreme.
    a, b, c = sympy.symbols("a b c")
    m2, m3 = given[0], given[0] * given[1]
    sums = [1, m2 - 1, (m3 - 3 * m2 + 2) / 2]
    equations = [a**k + b**k + 2 * c**k - total for k, total in enumerate(sums, 1)]
    times = sympy.nsolve(equations, [a, b, c], [0.42, 0.27, 0.15], prec=230)
    fourth = 6 * (times[0] ** 4 + times[1] ** 4 + 2 * times[2] ** 4)
    m4 = fourth + 4 * m3 + 3 * m2**2 - 12 * m2 + 6
    assert abs(m4 / m3 - found.lower.attained) < Rational(1, 10**200)


def test_no_upper_bound():
    found = ep.extremes(["1.5", "2.1"], order=4)
    assert (found.upper.proved, found.upper.outcome) == (oo, "unbounded")
    assert found.upper.attained > 2 * found.lower.attained
    assert ep.match(ep.Moments.from_normalized(["1.5", "2.1", 10**4]), order=4)
    assert "n4 has no upper bound." in str(found)


def test_exact_ends_are_passed_on():
    exact, found = ep.bounds(["1.49", "1.99"], "ph"), ep.extremes(["1.49", "1.99"], "ph", 3)
    assert (found.lower.proved, found.upper.proved) == (exact.inf, exact.sup)
    assert {found.lower.outcome, found.upper.outcome} == {"exact"}


@pytest.mark.parametrize(("digits", "width"), [(3, Rational(1, 10**40)), (400, Rational(1, 10))])
def test_ends_that_are_only_enclosed_meet_the_width(digits, width):
    member = ep.PH.cf1([Rational(k, 18) for k in (5, 2, 0, 3, 7, 1)], [1, 3, 4, 9, 11, 15])
    *given, last = member.moments(10).normalized
    found = ep.extremes([*given, last + Rational(1, 10**25)], order=6, width=width, digits=digits)
    assert found.upper.outcome == "bracketed"
    assert found.upper.width <= width


def test_a_forced_moment():
    *given, value = ep.PH.hypoexponential([1, 2, 3, 4]).moments(8).normalized
    found = ep.extremes(given, order=4)
    assert found.lower.proved == found.upper.attained == value


def test_moments_that_are_already_infeasible():
    found = ep.extremes(["1.3", "1.9"], order=4)
    assert (found.status, found.lower, found.upper) == ("infeasible", None, None)
    assert found.verdict.verify()


def test_a_small_budget_is_said_to_have_ended():
    found = ep.extremes(["1.5", "2.1", "2.8"], order=6, budget="1/100")
    assert found.lower.outcome == "budget"
    assert found.lower.proved < Rational("3.522") < found.lower.attained * Rational("1.001")
    assert "ended before the width" in str(found)


def test_the_gap_of_a_cyclic_family_is_shown():
    found = ep.extremes(["1.5", "2.1"], "ph", 4, budget="1/4")
    assert found.lower.outcome == "loose"
    assert "The relative gap is 0.1" in str(found)


def test_an_executor_changes_nothing():
    with ThreadPoolExecutor(2) as executor:
        shared = ep.extremes(["1.3", "1.62"], width="1e-4", executor=executor)
    assert shared == ep.extremes(["1.3", "1.62"], width="1e-4")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"width": 0}, "width must be positive"),
        ({"digits": 10**6}, "digits"),
        ({"family": "adph"}, "mean"),
        ({"normalized": [sympy.Symbol("x")]}, "not symbols"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ep.ExactPHError, match=message):
        ep.extremes(**{"normalized": [2], **arguments})
